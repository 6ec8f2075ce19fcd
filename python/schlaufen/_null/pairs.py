"""The null "pairs": what it takes, what it refuses, and what it cannot test.

It lets each pair have any effect of its own, the same both ways, and its own reciprocity. That
holds each pair's number of arcs with the degrees, so only the directions of one-way arcs vary.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from .._base.errors import InputError
from .._network.network import Network, nodes_of
from .term_values import RECIPROCITY, some_dyads, term_values

PAIRS = "pairs"
#: Where every refusal points.
SENSITIVITY_REMEDY = "sensitivity finds how strong hidden homophily would have to be"
NOTHING_TURNS = (
    "no arc can turn, since no cycle is made of one-way arcs whose pairs are free: the null "
    f"'pairs' allows only the observed network, and a test has p = 1; {SENSITIVITY_REMEDY}"
)

#: Statistics that turning a cycle cannot change: they count the ties, or who reaches whom.
_HELD_STATISTICS = (
    "reciprocity_index",
    "reciprocity score",
    "components",
    "strong_components",
    "geodesics_inf",
    "triad_003",
    "triad_012",
    "triad_102",
    "triad_201",
    "triad_210",
    "triad_300",
)
_HELD_CURVE = "rich_club_"
#: Matrices that were computed are often symmetric only up to rounding.
_ROUNDING = 1e-9


def check_has_directions(network: Network) -> None:
    """Refuses a network whose links cannot turn."""
    if network.bipartite or not network.directed:
        kind = "bipartite" if network.bipartite else "undirected"
        raise InputError(
            f"the null 'pairs' draws only the directions of arcs, and this network is {kind}; "
            f"use the null 'groups', where {SENSITIVITY_REMEDY}"
        )


def check_symmetric(network: Network, terms: Sequence[str]) -> None:
    """Refuses a control that differs between a pair's two directions. All others are absorbed."""
    nodes = nodes_of(network)
    for term in terms:
        if term == RECIPROCITY:
            continue
        free = nodes.dyads.mask()
        values, _ = term_values(nodes, term, free)
        differs = free & free.T & ~np.isclose(values, values.T, rtol=_ROUNDING, atol=0)
        if differs.any():
            raise InputError(
                f"the null 'pairs' absorbs only controls that are the same both ways, but {term!r} "
                f"is asymmetric at {some_dyads(nodes, differs)}; leave it out, or keep it under "
                f"the null 'groups', where {SENSITIVITY_REMEDY}"
            )


def refuse_pairs(null: object, analysis: str) -> None:
    """Refuses this null on behalf of an analysis that does not take it."""
    if isinstance(null, str) and null == PAIRS:
        raise InputError(
            f"{analysis} does not take the null 'pairs', which is only for tests and their draws; "
            f"use the null 'groups', where {SENSITIVITY_REMEDY}"
        )


def held_statistics(names: Iterable[str]) -> list[str]:
    """Picks the statistics that this null is known to hold fixed."""
    return [name for name in names if name in _HELD_STATISTICS or name.startswith(_HELD_CURVE)]
