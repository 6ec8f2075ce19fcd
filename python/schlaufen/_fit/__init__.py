"""The null model's maximum likelihood estimate."""

from .null_fit import NullFit, fit_null

__all__ = ["NullFit", "fit_null"]
