"""The equations of the least equilibrium."""
