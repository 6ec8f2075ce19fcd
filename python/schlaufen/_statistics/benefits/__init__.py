"""Network benefits, and their marginals s_ij."""

# Importing these registers the classes that their names stand for.
from . import closure, entry, network
from .base import Benefit, as_benefit, benefit_names, marginal_benefit

__all__ = [
    "Benefit",
    "as_benefit",
    "benefit_names",
    "closure",
    "entry",
    "marginal_benefit",
    "network",
]
