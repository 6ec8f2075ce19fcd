"""The statistics that a test can take: built in, by name, or a user's own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import check_choice
from .._base.errors import InputError, InputTypeError, listing
from .._base.printing import printable
from .._base.stored import Stored, StoredAttributes
from .._input.columns.frames import as_list, find_column
from .._input.columns.labels import id_key
from .._input.parts.alignment import by_node
from .._network.network import Network, nodes_of
from .curves import CURVES, Curve, curve_row
from .measure import SEARCH_SECONDS, Measure, core_statistic
from .score import Score, ScoreStatistic
from .users_own import UsersOwn

TRIADS = [f"triad_{name}" for name in _core.triad_names()]
_NEED_ARGUMENTS = ("arcs_between", "dyadic_sums")
#: The time of the statistics that search from every node, in plain searches.
_SEARCHES = {"betweenness_gap": 5, "diameter": 1, "mean_distance": 1}


class _BuiltIn(Measure):
    def __init__(self, name: str) -> None:
        self.names = (name,)

    def to_core(self, network: Network) -> _core.Statistic:
        return core_statistic(self.names[0], network)

    def check(self, networks: Sequence[Network]) -> None:
        if self.names == ("nodf",) and not all(network.bipartite for network in networks):
            raise InputError(
                "nodf needs a bipartite network; read it with bipartite=True (--bipartite), or "
                "build it with Network.from_biadjacency"
            )

    def seconds(self, network: Network) -> float:
        return _SEARCHES.get(self.names[0], 0) * SEARCH_SECONDS * network.n_nodes * network.n_arcs


class Triads(Measure):
    """Some classes of the triad census, counted in one pass."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)

    def to_core(self, network: Network) -> _core.Statistic:
        classes = np.array([TRIADS.index(name) for name in self.names], float)
        return _core.Statistic("triad_census", network.n_nodes, {"classes": classes})


class _ArcsBetween(Measure, Stored, stored_as="arcs between"):
    _stored = StoredAttributes("_attribute", "_ends", "names")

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
        return printable(f"<Statistic: {self.names[0]}>")


def arcs_between(attribute: Any, source: Any, target: Any) -> Callable[[Network], float]:
    """Makes a statistic that counts the arcs from one kind of node to another.

    It tests for homophily on an attribute that is not among the groups. (Counts between groups are
    the same in every draw.) In an undirected network, an edge counts once.

    Parameters
    ----------
    attribute : str or array_like
        The name of a node attribute, or one value for each node.
    source : object
        The senders' value of the attribute.
    target : object
        The receivers' value of the attribute.

    Returns
    -------
    callable
        A statistic for `adequacy_test`, `catalog` or `explain`. Called on a network, it returns
        the count.

    Examples
    --------
    >>> import schlaufen as sl
    >>> net = sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("bob", "cy")])
    >>> women_to_men = sl.arcs_between(["f", "m", "m"], "f", "m")
    >>> women_to_men(net)
    1.0
    """
    return _ArcsBetween(attribute, source, target)


def statistic_names() -> list[str]:
    return [name for name in _core.statistic_names() if name not in _NEED_ARGUMENTS] + TRIADS


def as_measure(statistic: object, other_names: Sequence[str] = ()) -> Measure:
    """Converts a name, a function or a score to a `Measure`.

    `other_names` are those that the caller takes too, which an error should list.
    """
    if isinstance(statistic, Measure):
        return statistic
    if isinstance(statistic, ScoreStatistic):
        return Score(statistic.benefit, statistic.fit)
    if isinstance(statistic, str):
        return curve_row(statistic) or _by_name(
            check_choice("statistic", statistic, [*statistic_names(), *other_names])
        )
    if callable(statistic):
        return UsersOwn(statistic)
    raise InputTypeError(
        f"a statistic is a name or a function of a Network, not {statistic!r}; for a benefit, use "
        "score_test"
    )


def _by_name(name: str) -> Measure:
    if name in CURVES:
        return Curve(name)
    if name.startswith("triad_"):
        return Triads(TRIADS if name == "triad_census" else [name])
    return _BuiltIn(name)


def as_single_measure(statistic: object, other_names: Sequence[str] = ()) -> Measure:
    measure = as_measure(statistic, other_names)
    measure.check_single()
    return measure
