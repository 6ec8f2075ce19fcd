"""Notices a network that is really several, as when villages share one file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import _core
from ..._base.errors import ConvergenceError, LimitError
from ..._base.types import Integers
from ..._input.columns.pairs import sorted_pairs
from ..._network.network import Network, core_graph
from ..._network.split import components
from ..._null.hypothesis import Null
from ..._null.pairs import PAIRS

#: A component is large if it has this many ties more than a tree. A random network has one such
#: component or none, however many trees lie beside it.
_SPARE_TIES = 3
#: The null would join the parts if it expects this many links between them.
_JOINING_LINKS = 10
#: If all parts but one have fewer nodes than this, it must expect this share of all links. Ten
#: closed households beside one of the published villages account for less.
_HOUSEHOLD_NODES, _JOINING_SHARE = 25, 0.25
#: Dyads between the parts that are sampled to estimate that number.
_SAMPLED_DYADS = 20_000


def separate_parts(nulls: Sequence[Null], names: Sequence[Any] | None) -> str | None:
    """Words a warning about the first network with large parts that its null would join."""
    for number, null in enumerate(nulls):
        if null.name == PAIRS:
            continue
        part = _large_parts(null.network)
        sizes = np.sort(np.bincount(part[part >= 0]))
        if len(sizes) < 2:
            continue
        share = _JOINING_SHARE if sizes[-2] < _HOUSEHOLD_NODES else 0
        n_links = _expected_between(null, part)
        if n_links >= max(_JOINING_LINKS, share * null.network.n_arcs):
            which = f"the network {names[number]!r}" if names else "the network"
            return (
                f"{which} falls into {len(sizes):,} large parts with no link between them, "
                f"where the null expects about {n_links:,.0f}. If they are separate populations, "
                "such as villages, that alone looks like a taste for triangles; pool them with "
                "network.split and the attribute that tells them apart or, without one, with "
                'network.split("component") (--split component)'
            )
    return None


def _large_parts(network: Network) -> Integers:
    """Each node's large component, numbered from 0, or −1. A lone one may be overlooked."""
    n_components = _core.Statistic("components", network.n_nodes, {}).evaluate(core_graph(network))
    n_isolates = np.count_nonzero(network.out_degrees + network.in_degrees == 0)
    if n_components[0] - n_isolates < 2:
        return np.full(network.n_nodes, -1)
    component = components(network.n_nodes, network.arcs)
    sizes, ties = np.bincount(component), sorted_pairs(network.arcs, directed=False)
    is_large = np.bincount(component[ties[:, 0]], minlength=len(sizes)) >= sizes - 1 + _SPARE_TIES
    return np.where(is_large, np.cumsum(is_large) - 1, -1)[component]


def _expected_between(null: Null, part: Integers) -> float:
    """The links that the null's fit expects between different large parts."""
    members, generator = np.flatnonzero(part >= 0), np.random.default_rng(0)
    # One end is outside the largest part, which might otherwise take nearly all the sample.
    largest = np.bincount(part[members]).argmax()
    others = members[part[members] != largest]
    i, j = generator.choice(others, _SAMPLED_DYADS), generator.choice(members, _SAMPLED_DYADS)
    into_largest = part[j] == largest
    pairs = np.column_stack([np.append(i, j[into_largest]), np.append(j, i[into_largest])])
    pairs = pairs[(part[pairs[:, 0]] != part[pairs[:, 1]]) & null.dyads.are_free(pairs)]
    try:
        total = null.fit.at(*pairs.T).sum()
    except (ConvergenceError, LimitError):
        return 0.0
    n_arcs = float(total) * len(others) * len(members) / _SAMPLED_DYADS
    return n_arcs if null.network.directed else n_arcs / 2
