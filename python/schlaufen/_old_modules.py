"""The private modules that stored pickles name, which have since moved."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from ._base.errors import InputTypeError, MissingFileError
from ._base.format_1 import OldMargins, OldPart
from ._display.report import Reportable
from ._statistics.benefits.base import _Named
from ._statistics.named import _ArcsBetween

#: Every name that a pickle of format 1 can hold, and the bare classes and functions of format 2.
_OLD_MODULES = {
    "_benefits.base": "Benefit Sum",
    "_benefits.by_name": "_Named marginal_benefit",
    "_benefits.custom": "Marginal Utility",
    "_benefits.entry": "Competition NearbyCompetition OwnNearby RouteMap",
    "_benefits.network": "Betweenness Bridging Connections Popularity Reciprocity Support "
    "Transitivity",
    "_catalog": "CatalogResult catalog",
    "_compare": "to_frame to_latex",
    "_contributions": "Contributions ScoreTerms",
    "_diagnostics": "Diagnostics",
    "_dyads": "Dyads",
    "_enumerate": "enumerate_networks",
    "_errors": "CallableError ConvergenceError DataWarning DegenerateWarning InputError "
    "InputTypeError LimitError LongRunWarning MissingExtraError MissingFileError MixingWarning "
    "SchlaufenError SchlaufenWarning",
    "_fit.classes": "Classes Margins",
    "_fit.null_fit": "NullFit fit_null",
    "_inference.catalog": "catalog",
    "_inference.catalog_result": "CatalogResult",
    "_inference.explain": "ExplainResult explain",
    "_inference.logit.estimator": "conditional_logit",
    "_inference.logit.result": "LogitResult",
    "_inference.power": "PowerResult paper_design power_analysis",
    "_inference.pvalue": "CriticalValue",
    "_inference.result": "Result plot_nulls",
    "_inference.settings": "Settings",
    "_inference.simulate": "simulate_network",
    "_inference.testing": "adequacy_test score_test",
    "_input.assemble": "Nodes",
    "_input.groups": "Groups quantile_bins",
    "_logit.estimator": "conditional_logit",
    "_logit.result": "LogitResult",
    "_network": "Network",
    "_plots": "plot_nulls",
    "_power": "PowerResult paper_design power_analysis",
    "_pvalue": "CriticalValue",
    "_read.reader": "read_network",
    "_report": "Reportable",
    "_result": "Result",
    "_sampler": "Sampler",
    "_score": "ScoreStatistic",
    "_settings": "Settings",
    "_simulate": "simulate_network",
    "_statistics": "_ArcsBetween arcs_between",
    "_testing": "adequacy_test score_test",
}


def provide_old_modules(*public_modules: ModuleType) -> None:
    """Puts the old modules into `sys.modules`, where pickle looks after it imports the package."""
    things: Mapping[str, Any] = {
        **{name: getattr(module, name) for module in public_modules for name in module.__all__},
        **dict.fromkeys(("Classes", "Dyads", "Groups", "Nodes", "ScoreTerms"), OldPart),
        "Margins": OldMargins,
        "Reportable": Reportable,
        "_ArcsBetween": _ArcsBetween,
        "_Named": _Named,
        "InputTypeError": InputTypeError,
        "MissingFileError": MissingFileError,
    }
    for path, names in _OLD_MODULES.items():
        _module(path.rpartition(".")[0] or path)
        vars(_module(path)).update({name: things[name] for name in names.split()})


def _module(path: str) -> ModuleType:
    """Today's module of that name, which the package has imported by now, or an empty one."""
    name = f"schlaufen.{path}"
    return sys.modules.setdefault(name, ModuleType(name))
