"""Reads format 1, which was each object's `__dict__` under the name of its private module."""

from __future__ import annotations

import sys
from types import ModuleType
from typing import Any, NamedTuple

from .._display.report import Reportable
from .classes import UNNAMED
from .layout import Layout, State

#: Every name that a pickle of format 1 can hold.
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
#: Attributes that are now kept elsewhere, or made anew.
_GONE = {
    "NullFit": ("_classes", "_values", "_ranks", "n_forced_dyads"),
    "ScoreStatistic": ("_names", "_python_parts", "_needs_python", "_bound"),
    "_ArcsBetween": ("_names",),
}


class _Part:
    """Stands in for a private dataclass, until its owner turns it into a dict."""


class _Margins(NamedTuple):
    rows: Any
    columns: Any
    blocks: Any


def provide_old_modules(public: dict[str, Any]) -> None:
    """Pickle imports the package before its module, and then finds the module in `sys.modules`."""
    things = {
        **public,
        **dict.fromkeys(("Classes", "Dyads", "Groups", "Nodes", "ScoreTerms"), _Part),
        "Margins": _Margins,
        "Reportable": Reportable,
        "_ArcsBetween": UNNAMED["arcs between"],
        "_Named": UNNAMED["benefit by name"],
        "InputTypeError": UNNAMED["wrong type"],
        "MissingFileError": UNNAMED["missing file"],
    }
    for path, names in _OLD_MODULES.items():
        _module(path.partition(".")[0])
        vars(_module(path)).update({name: things[name] for name in names.split()})


def _module(path: str) -> ModuleType:
    """Today's module of that name, which the package has imported by now, or an empty one."""
    name = f"schlaufen.{path}"
    return sys.modules.setdefault(name, ModuleType(name))


def from_format_1(layout: Layout, old: State) -> State:
    """The state in format 2, whose keys are mostly the old names without their underscores."""
    kind = layout.kind.__name__
    others = {
        name: value for name, value in layout.others(old).items() if name not in _GONE.get(kind, ())
    }
    state = {name.lstrip("_"): _plain(value) for name, value in old.items() if name not in others}
    if kind == "NullFit":
        model = {key: state[key] for key in ("classes", "values", "ranks", "log_likelihood")}
        state["model"] = {**model, "keeps_degrees": state["null"] != "density"}
        state["hypothesis"] = {"network": state["network"], "name": state["null"]}
    elif kind == "Contributions":
        state["members"] = [(name, _plain(terms)) for name, terms in state["members"]]
    return {**state, "other attributes": others}


def _plain(value: Any) -> Any:
    if isinstance(value, _Part):
        return {name: _plain(inner) for name, inner in vars(value).items()}
    return value._asdict() if isinstance(value, _Margins) else value
