"""The null hypothesis: what it holds fixed, its fit, its sampler and the diagnostics."""
