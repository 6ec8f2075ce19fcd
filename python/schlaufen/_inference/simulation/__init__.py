"""Networks simulated from the model, and the power of the tests on them."""
