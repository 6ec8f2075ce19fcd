"""The statistics that a test can take: built in, by name, or a user's own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import check_choice
from .._base.errors import InputError, InputTypeError, listing
from .._input.columns.frames import as_list, find_column
from .._input.columns.labels import id_key
from .._input.parts.alignment import by_node
from .._network.network import Network, nodes_of
from .measure import Measure, call_users, finite_number, name_of
from .score import Score, ScoreStatistic

TRIADS = [f"triad_{name}" for name in _core.triad_names()]
_NEED_ARGUMENTS = ("arcs_between", "dyadic_sums")
#: Seconds for each node and arc, where a statistic searches from every node.
_SEARCH_COSTS = {"betweenness_gap": 1.5e-9, "diameter": 3e-10, "mean_distance": 3e-10}


class _BuiltIn(Measure):
    def __init__(self, name: str) -> None:
        self.names = (name,)

    def to_core(self, network: Network) -> _core.Statistic:
        n_rows = np.array([nodes_of(network).n_rows or network.n_nodes], float)
        return _core.Statistic(self.names[0], network.n_nodes, {"n_rows": n_rows})

    def seconds(self, network: Network) -> float:
        return _SEARCH_COSTS.get(self.names[0], 0) * network.n_nodes * network.n_arcs


class Triads(Measure):
    """Some classes of the triad census, counted in one pass."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)

    def to_core(self, network: Network) -> _core.Statistic:
        classes = np.array([TRIADS.index(name) for name in self.names], float)
        return _core.Statistic("triad_census", network.n_nodes, {"classes": classes})


class _ArcsBetween(Measure):
    def __init__(self, attribute: Any, source: Any, target: Any) -> None:
        named = isinstance(attribute, str)
        self._attribute = (
            attribute if named or hasattr(attribute, "iloc") else as_list(attribute, "attribute")
        )
        self._ends = {"senders": source, "receivers": target}
        self.names = (f"arcs {attribute + ': ' if named else ''}{source} to {target}",)

    def _column(self, network: Network) -> list[Any]:
        if isinstance(self._attribute, str):
            attributes = nodes_of(network).attributes
            return attributes[find_column(attributes, self._attribute, "the node table")]
        column = by_node(self._attribute, nodes_of(network).labels, "attribute")
        if len(column) != network.n_nodes:
            raise InputError(
                f"attribute has {len(column):,} values for {network.n_nodes:,} nodes; give one each"
            )
        return column

    def check(self, networks: Sequence[Network]) -> None:
        present = {id_key(value): value for network in networks for value in self._column(network)}
        for value in self._ends.values():
            if id_key(value) not in present:
                raise InputError(
                    f"no node has the value {value!r}; choose from: {listing(present.values(), 20)}"
                )

    def to_core(self, network: Network) -> _core.Statistic:
        keys = list(map(id_key, self._column(network)))
        flags = {
            role: np.array([key == id_key(value) for key in keys], float)
            for role, value in self._ends.items()
        }
        return _core.Statistic("arcs_between", network.n_nodes, flags)

    def __call__(self, network: Network) -> float:
        return float(self.values(network)[0])

    def __repr__(self) -> str:
        return f"<Statistic: {self.names[0]}>"


def arcs_between(attribute: Any, source: Any, target: Any) -> Callable[[Network], float]:
    """The statistic that counts the arcs from nodes with one value of an attribute to another.

    `attribute` is a column of the node table, or one value for each node. An edge counts once.
    """
    return _ArcsBetween(attribute, source, target)


class _UsersOwn(Measure):
    needs_python = True

    def __init__(self, function: Callable[[Network], float]) -> None:
        self._function, self.names = function, (name_of(function),)

    def in_python(self, network: Network) -> float:
        what = f"the statistic {self.names[0]!r}"
        return finite_number(call_users(self._function, what, network), what)


def statistic_names() -> list[str]:
    return [name for name in _core.statistic_names() if name not in _NEED_ARGUMENTS] + TRIADS


def as_measure(statistic: object) -> Measure:
    if isinstance(statistic, Measure):
        return statistic
    if isinstance(statistic, ScoreStatistic):
        return Score(statistic.benefit, statistic.fit)
    if isinstance(statistic, str):
        name = check_choice("statistic", statistic, statistic_names())
        if name.startswith("triad_"):
            return Triads(TRIADS if name == "triad_census" else [name])
        return _BuiltIn(name)
    if callable(statistic):
        return _UsersOwn(statistic)
    raise InputTypeError(
        f"a statistic is a name or a function of a Network, not {statistic!r}; for a benefit, use "
        "score_test"
    )


def as_single_measure(statistic: object) -> Measure:
    measure = as_measure(statistic)
    if len(measure.names) > 1:
        raise InputError(
            f"{statistic!r} is several statistics; use catalog, or pick one of "
            f"{', '.join(measure.names)}"
        )
    return measure
