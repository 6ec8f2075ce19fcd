"""Reads the states of format 1, which were each object's `__dict__`."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

#: Attributes that are now kept elsewhere, or made anew.
_GONE = {
    "NullFit": ("_classes", "_values", "_ranks", "n_forced_dyads"),
    "ScoreStatistic": ("_names", "_python_parts", "_needs_python", "_bound"),
    "_ArcsBetween": ("_names",),
}


class OldPart:
    """Stands in for a private dataclass, until its owner turns it into a dict."""


class OldMargins(NamedTuple):
    rows: Any
    columns: Any
    blocks: Any


def from_format_1(kind: str, old: dict[str, Any], unknown: Collection[str]) -> dict[str, Any]:
    """Converts a state to format 2, whose keys are mostly the old names without their underscores.

    `kind` names the class, and `unknown` the attributes that it does not store today.
    """
    others = {name: old[name] for name in unknown if name not in _GONE.get(kind, ())}
    state = {name.lstrip("_"): _plain(value) for name, value in old.items() if name not in others}
    if kind == "NullFit":
        model = {key: state[key] for key in ("classes", "values", "ranks", "log_likelihood")}
        state["model"] = {**model, "keeps_degrees": state["null"] != "density"}
        state["hypothesis"] = {"network": state["network"], "name": state["null"]}
    elif kind == "Contributions":
        state["members"] = [(name, _plain(terms)) for name, terms in state["members"]]
    return {**state, "other attributes": others}


def _plain(value: Any) -> Any:
    if isinstance(value, OldPart):
        return {name: _plain(inner) for name, inner in vars(value).items()}
    return value._asdict() if isinstance(value, OldMargins) else value
