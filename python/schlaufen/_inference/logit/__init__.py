"""The dyadic logit with covariates: its conditional and joint estimates."""

from .estimator import conditional_logit
from .result import LogitResult

__all__ = ["LogitResult", "conditional_logit"]
