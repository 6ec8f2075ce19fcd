"""The null model's maximum likelihood estimate."""
