"""Exact tests and estimates of strategic interaction in networks.

Do people link to their friends' friends because they value closed triangles, or only because some
are sociable and like attracts like? schlaufen draws networks from the *reference set*: all
networks with the observed degrees and the observed link counts between groups (the *cross
links*). Without strategic interaction, the observed network is as likely as any other of these, so
comparing a statistic with its values on the draws gives an exact p-value.

A *benefit* is the part of an agent's payoff that depends on the other links, such as
"reciprocity" or "transitivity", and γ is its weight. The *score* is the statistic with the most
power against a small γ. A *control* is a covariate of pairs, such as kinship or distance, whose
total over the links the draws keep too.

Where to start:

- `read_network` and `Network` build a network from files or from objects in memory.
- `score_test` tests for a benefit from `schlaufen.benefits`, and `estimate` estimates its γ.
- `adequacy_test` tests any statistic, and `catalog` many at once.
- `explain` shows how much of a statistic the degrees, the groups and each control explain.
- `sensitivity` finds how strong a hidden trait would have to be to end a rejection.
- `conditional_logit` estimates the effects of covariates of pairs.
- `Sampler` draws networks from the reference set, and `fit_null` fits the model with γ = 0.
- `simulate_network` and `power_analysis` help to plan a study.
- ``schlaufen --help``, in a shell, describes the command line.

References
----------
Pelican, A. and Graham, B. S. An optimal test for strategic interaction in social and economic
network formation between heterogeneous agents. arXiv:2009.00212.

Examples
--------
In this simulated network of 30 people in two groups, about half of the arcs are returned. That is
far more than the degrees and the groups explain:

>>> import schlaufen as sl
>>> import numpy as np
>>> rng = np.random.default_rng(1)
>>> arcs = rng.random((30, 30)) < 0.15
>>> arcs |= arcs.T & (rng.random((30, 30)) < 0.4)
>>> np.fill_diagonal(arcs, False)
>>> net = sl.Network(arcs, groups=["farmer", "trader"] * 15)
>>> result = sl.score_test(net, "reciprocity", n_resamples=199, rng=1)
>>> bool(result.pvalue < 0.05)
True

``print(result.summary())`` gives the full report.
"""

import sys as _sys

from . import _old_modules, benefits
from ._base.class_names import _restore as _restore
from ._base.errors import (
    CallableError,
    ConvergenceError,
    DataWarning,
    DegenerateWarning,
    FitWarning,
    InputError,
    LimitError,
    LongRunWarning,
    MissingExtraError,
    MixingWarning,
    SchlaufenError,
    SchlaufenWarning,
)
from ._core import VERSION as _VERSION
from ._inference.compare import to_frame, to_latex
from ._inference.estimation.differences import ComparisonResult
from ._inference.estimation.estimator import estimate
from ._inference.estimation.logit import conditional_logit
from ._inference.estimation.logit_result import LogitResult
from ._inference.estimation.result import EstimateResult
from ._inference.estimation.what_if_result import WhatIfResult
from ._inference.simulation.equilibria import simulate_network
from ._inference.simulation.paper import paper_design
from ._inference.simulation.power import power_analysis
from ._inference.simulation.power_result import PowerResult
from ._inference.study.settings import Settings
from ._inference.testing.catalog import catalog
from ._inference.testing.catalog_result import CatalogResult
from ._inference.testing.explain import ExplainResult, explain
from ._inference.testing.pvalue import CriticalValue
from ._inference.testing.result import Result, plot_nulls
from ._inference.testing.sensitivity.analysis import sensitivity
from ._inference.testing.sensitivity.result import SensitivityResult
from ._inference.testing.tests import adequacy_test, score_test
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
    "ComparisonResult",
    "Contributions",
    "ConvergenceError",
    "CriticalValue",
    "DataWarning",
    "DegenerateWarning",
    "Diagnostics",
    "EstimateResult",
    "ExplainResult",
    "FitWarning",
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
    "SensitivityResult",
    "Settings",
    "WhatIfResult",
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
    "sensitivity",
    "simulate_network",
    "to_frame",
    "to_latex",
]

_old_modules.provide_old_modules(_sys.modules[__name__], benefits)
