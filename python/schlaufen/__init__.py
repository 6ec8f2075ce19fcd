"""Exact tests for strategic interaction in networks (Pelican and Graham, arXiv:2009.00212).

>>> import schlaufen as sl
>>> net = sl.read_network("arcs.csv", nodes="nodes.csv", groups=["wealth", "religion"])
>>> print(sl.score_test(net, "transitivity").summary())
"""

import sys as _sys

from . import _old_modules, benefits
from ._base.class_names import _restore as _restore
from ._base.errors import (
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
from ._core import VERSION as _VERSION
from ._inference.catalog import catalog
from ._inference.catalog_result import CatalogResult
from ._inference.compare import to_frame, to_latex
from ._inference.estimation.estimator import estimate
from ._inference.estimation.result import EstimateResult
from ._inference.explain import ExplainResult, explain
from ._inference.logit import LogitResult, conditional_logit
from ._inference.power import PowerResult, paper_design, power_analysis
from ._inference.pvalue import CriticalValue
from ._inference.result import Result, plot_nulls
from ._inference.settings import Settings
from ._inference.simulate import simulate_network
from ._inference.testing import adequacy_test, score_test
from ._input.parts.groups import quantile_bins
from ._network.network import Network
from ._network.reader import read_network
from ._null.diagnostics import Diagnostics
from ._null.enumeration import enumerate_networks
from ._null.null_fit import NullFit, fit_null
from ._null.sampler import Sampler
from ._statistics.benefits import marginal_benefit
from ._statistics.contributions import Contributions
from ._statistics.named import arcs_between
from ._statistics.score import ScoreStatistic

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
    "EstimateResult",
    "ExplainResult",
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
    "estimate",
    "explain",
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

_old_modules.provide_old_modules(_sys.modules[__name__], benefits)
