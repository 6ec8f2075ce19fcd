"""Tests, the catalog, the logit, simulation and power, each with its result."""
