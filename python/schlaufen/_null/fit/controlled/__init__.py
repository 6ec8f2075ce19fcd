"""The fit with controls, of one network or of several that share their coefficients."""
