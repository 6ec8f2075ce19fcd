"""Exact tests for strategic interaction in networks (Pelican and Graham, arXiv:2009.00212).

>>> import schlaufen as sl
>>> net = sl.read_network("arcs.csv", nodes="nodes.csv", groups=["wealth", "religion"])
>>> print(sl.score_test(net, "transitivity").summary())
"""

from . import benefits
from ._benefits import marginal_benefit
from ._catalog import CatalogResult, catalog
from ._compare import to_frame, to_latex
from ._contributions import Contributions
from ._core import VERSION as _VERSION
from ._diagnostics import Diagnostics
from ._enumerate import enumerate_networks
from ._errors import (
    CallableError,
    ConvergenceError,
    DataWarning,
    DegenerateWarning,
    InputError,
    LimitError,
    LongRunWarning,
    MissingExtraError,
    MixingWarning,
    SchlaufenError,
    SchlaufenWarning,
)
from ._fit import NullFit, fit_null
from ._input.groups import quantile_bins
from ._logit import LogitResult, conditional_logit
from ._network import Network
from ._plots import plot_nulls
from ._power import PowerResult, paper_design, power_analysis
from ._pvalue import CriticalValue
from ._read import read_network
from ._result import Result
from ._sampler import Sampler
from ._score import ScoreStatistic
from ._settings import Settings
from ._simulate import simulate_network
from ._statistics import arcs_between
from ._testing import adequacy_test, score_test

__version__: str = _VERSION

__all__ = [
    "CallableError",
    "CatalogResult",
    "Contributions",
    "ConvergenceError",
    "CriticalValue",
    "DataWarning",
    "DegenerateWarning",
    "Diagnostics",
    "InputError",
    "LimitError",
    "LogitResult",
    "LongRunWarning",
    "MissingExtraError",
    "MixingWarning",
    "Network",
    "NullFit",
    "PowerResult",
    "Result",
    "Sampler",
    "SchlaufenError",
    "SchlaufenWarning",
    "ScoreStatistic",
    "Settings",
    "adequacy_test",
    "arcs_between",
    "benefits",
    "catalog",
    "conditional_logit",
    "enumerate_networks",
    "fit_null",
    "marginal_benefit",
    "paper_design",
    "plot_nulls",
    "power_analysis",
    "quantile_bins",
    "read_network",
    "score_test",
    "simulate_network",
    "to_frame",
    "to_latex",
]
