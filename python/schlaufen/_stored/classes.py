"""What each class stores: a line for each.

A new dataclass field needs only a default; if it holds a private class, give it a `record` too.
Stored keys never change, so a renamed attribute keeps its old one through `keys`.
"""

from __future__ import annotations

from typing import Any

from .._base.errors import InputTypeError, MissingFileError
from .._inference.catalog_result import CatalogResult
from .._inference.estimation.result import EstimateResult
from .._inference.explain import ExplainResult
from .._inference.logit import LogitResult
from .._inference.power import PowerResult
from .._inference.result import Result
from .._inference.settings import Settings
from .._input.parts.assemble import Nodes
from .._input.parts.covariates import Covariate
from .._input.parts.dyads import Dyads
from .._input.parts.groups import Groups
from .._network.network import Network
from .._null.diagnostics import Diagnostics
from .._null.fit.classes import Classes, Margins
from .._null.fit.controlled_fit import ControlledFit
from .._null.fit.effects import Effects
from .._null.hypothesis import Null
from .._null.null_fit import NullFit
from .._statistics.benefits.base import Benefit, Sum, _Named
from .._statistics.benefits.custom import _Custom
from .._statistics.benefits.entry import RouteMap, _Spatial
from .._statistics.benefits.network import Bridging, Connections
from .._statistics.contributions import Contributions, ScoreTerms
from .._statistics.named import _ArcsBetween
from .._statistics.score import Score, ScoreStatistic
from .layout import Codec, Layout, State, record


def _load_sparse(state: Any) -> Any:
    import scipy.sparse

    if not isinstance(state, dict):
        return state
    return scipy.sparse.csr_array(
        (state["data"], state["indices"], state["indptr"]), state["shape"]
    )


def _save_sparse(matrix: Any) -> State:
    """SciPy's own pickles do not survive every one of its releases."""
    return {name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")}


_COVARIATE = record(Covariate)
_COVARIATES = Codec(
    lambda columns: {name: _COVARIATE.save(column) for name, column in columns.items()},
    lambda columns: {name: _COVARIATE.load(column) for name, column in columns.items()},
)
_NODES = record(Nodes, groups=record(Groups), dyads=record(Dyads), covariates=_COVARIATES)
_MARGINS = record(Margins)
_CLASSES = record(Classes, present=_MARGINS, observed=_MARGINS)
_EFFECTS = record(Effects, classes=_CLASSES, values=_MARGINS, ranks=_MARGINS)
_CONTROLLED = record(ControlledFit, base=_EFFECTS)
_MODEL = Codec(
    lambda model: (_EFFECTS if isinstance(model, Effects) else _CONTROLLED).save(model),
    lambda state: (_CONTROLLED if isinstance(state, dict) and "base" in state else _EFFECTS).load(
        state
    ),
)
_TERMS = record(ScoreTerms)
_NAMED_TERMS = Codec(
    lambda members: [(name, _TERMS.save(terms)) for name, terms in members],
    lambda members: [(name, _TERMS.load(terms)) for name, terms in members],
)

LAYOUTS = [
    Layout(Network, "_links", _nodes=_NODES),
    Layout(
        NullFit,
        "network",
        "null",
        "log_likelihood",
        _model=_MODEL,
        _null=record(Null),
        keys={"_null": "hypothesis"},
    ),
    Layout(Settings),
    Layout(Diagnostics),
    Layout(Result, _terms=_TERMS),
    Layout(CatalogResult),
    Layout(ExplainResult),
    Layout(LogitResult),
    Layout(EstimateResult),
    Layout(PowerResult),
    Layout(Contributions, "_pooled", _members=_NAMED_TERMS),
    Layout(ScoreStatistic, "benefit", "fit", derived={"_score": lambda s: Score(s.benefit, s.fit)}),
    Layout(_ArcsBetween, "_attribute", "_ends", "names"),
    Layout(Benefit),
    Layout(Sum, "_terms"),
    Layout(_Named, "_key"),
    Layout(_Custom, "function", "_name"),
    Layout(Bridging, "phi"),
    Layout(Connections, "decay", "cutoff", "phi"),
    Layout(_Spatial, "_labels", _nearby=Codec(_save_sparse, _load_sparse)),
    Layout(RouteMap, "_key", "_ends", "_labels"),
]

#: Users hold objects of these classes, which have no public name to be stored under.
UNNAMED: dict[str, type[Any]] = {
    "arcs between": _ArcsBetween,
    "benefit by name": _Named,
    "wrong type": InputTypeError,
    "missing file": MissingFileError,
}
