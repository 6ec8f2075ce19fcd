"""The analyses: tests, estimates and simulations, all on the pipeline of `study`."""
