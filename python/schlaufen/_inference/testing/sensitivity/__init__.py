"""How strong a hidden trait would have to be to end a rejection."""
