"""Benefits as Python objects; `schlaufen.benefits` exports the public ones."""

from .base import Benefit, Sum
from .by_name import as_benefit, benefit_names, marginal_benefit

__all__ = ["Benefit", "Sum", "as_benefit", "benefit_names", "marginal_benefit"]
