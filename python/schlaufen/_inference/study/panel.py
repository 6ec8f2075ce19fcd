"""Notices pooled networks that are not independent, such as the waves of a panel."""

from __future__ import annotations

import math
import string
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.types import Floats, Integers
from ..._input.columns.pairs import are_among
from ..._network.network import Network, all_arcs, nodes_of

#: The share of arcs that may recur beyond chance. It covers the error of the rough expectations,
#: which in large networks would be significant.
_MARGIN = 0.02
#: Moving a pair to the neighbouring ids takes a fifth of the pairs out of a clique of ten.
_CLIQUE_EDGES = 1.25
#: The log-likelihood ratio above which arcs recur too often. It is that of a z-score of 4.
_EVIDENCE = 8.0


def shared_ids(networks: Sequence[Network], names: Sequence[Any]) -> str | None:
    """Words a warning about the first two networks that seem to have the same nodes."""
    latest: dict[Any, int] = {}
    for number, network in enumerate(networks):
        seen = Counter(latest[label] for label in network.labels if label in latest)
        for other, n_shared in seen.most_common(1):
            pair = networks[other], network
            if 2 * n_shared > min(net.n_nodes for net in pair) and _have_same_nodes(*pair):
                return (
                    f"the networks {names[other]!r} and {names[number]!r} share most of their ids, "
                    "as the waves of a panel do. Pooled networks must be independent, or the test "
                    "rejects too often; test each by itself, or give other people other ids"
                )
        latest.update(dict.fromkeys(network.labels, number))
    return None


def _have_same_nodes(first: Network, second: Network) -> bool:
    """Whether the ids that two networks share seem to name the same people.

    Running numbers start anew in each village, so they count only if arcs recur too.
    """
    numbers = _running_numbers(second)
    if numbers is None or _running_numbers(first) is None:
        return True
    return _evidence(first, second, numbers) > _EVIDENCE


def _running_numbers(network: Network) -> Integers | None:
    """Reads the ids as running numbers, with some gaps, perhaps after a prefix as in h01."""
    texts = [str(label) for label in network.labels]
    prefix = texts[0].rstrip(string.digits)
    numbers = [text.removeprefix(prefix) for text in texts]
    if all(number.isdecimal() and int(number) <= 2 * len(texts) for number in numbers):
        return np.array([int(number) for number in numbers])
    return None


def _evidence(first: Network, second: Network, numbers: Integers) -> float:
    """The log-likelihood ratio for the first's arcs recurring in the second beyond chance.

    Independent networks share arcs too, if both number their nodes by group or by neighbourhood.
    """
    places = {label: place for place, label in enumerate(second.labels)}
    arcs = np.array([places.get(label, -1) for label in first.labels])[_free_arcs(first)]
    arcs = arcs[(arcs >= 0).all(axis=1)]
    arcs, own = arcs[nodes_of(second).dyads.are_free(arcs)], _free_arcs(second)
    if not len(arcs) or not len(own):
        return 0.0
    by_groups = _share_by_groups(arcs, own, nodes_of(second).groups.codes)
    by_neighbours = _CLIQUE_EDGES * _share_by_neighbours(arcs, own, numbers)
    chance = max(by_groups, by_neighbours) + _MARGIN
    recurring = float(are_among(arcs, own).mean())
    if recurring <= chance:
        return 0.0
    divergence = recurring * math.log(recurring / chance)
    if recurring < 1:
        divergence += (1 - recurring) * math.log((1 - recurring) / (1 - chance))
    # The two arcs of a dyad that is mutual in both networks recur together, and so count once.
    return len(arcs) * divergence / (1 + _mutual_share(arcs) * _mutual_share(own))


def _free_arcs(network: Network) -> Integers:
    arcs = all_arcs(network)
    return arcs[nodes_of(network).dyads.are_free(arcs)]


def _mutual_share(arcs: Integers) -> float:
    return float(are_among(arcs[:, ::-1], arcs).mean())


def _share_by_groups(pairs: Integers, arcs: Integers, groups: Integers) -> float:
    """The share of the pairs that would be arcs, given the degrees and the cross links."""
    n_groups = int(groups.max()) + 1

    def share_of_group(ends: Integers) -> Floats:
        degrees = np.bincount(ends, minlength=len(groups))
        return degrees / np.maximum(np.bincount(groups, degrees), 1)[groups]

    def block(ends: Integers) -> Integers:
        return groups[ends[:, 0]].astype(np.int64) * n_groups + groups[ends[:, 1]]

    sent, received = share_of_group(arcs[:, 0]), share_of_group(arcs[:, 1])
    blocks, wanted = np.sort(block(arcs)), block(pairs)
    cross_links = blocks.searchsorted(wanted, "right") - blocks.searchsorted(wanted)
    expected = cross_links * sent[pairs[:, 0]] * received[pairs[:, 1]]
    return float(np.minimum(expected, 1).mean())


def _share_by_neighbours(pairs: Integers, arcs: Integers, numbers: Integers) -> float:
    """The share of the pairs that are arcs, once both ends move one id up or one id down."""
    in_order = np.argsort(numbers, kind="stable")
    ranks = np.argsort(in_order)[pairs]
    moved = np.concatenate([ranks - 1, ranks + 1])
    moved = moved[((moved >= 0) & (moved < len(numbers))).all(axis=1)]
    return float(are_among(in_order[moved], arcs).mean()) if len(moved) else 0.0
