"""Notices pooled networks that are not independent, such as the waves of a panel."""

from __future__ import annotations

import string
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._input.columns.pairs import are_among
from ..._network.network import Network, all_arcs


def shared_ids(networks: Sequence[Network], names: Sequence[Any]) -> str | None:
    """Words a warning about the first two networks that seem to have the same nodes."""
    latest: dict[Any, int] = {}
    for number, network in enumerate(networks):
        seen = Counter(latest[label] for label in network.labels if label in latest)
        for other, n_shared in seen.most_common(1):
            pair = networks[other], network
            if 2 * n_shared > min(net.n_nodes for net in pair) and (
                not all(map(_is_numbered, pair)) or _arcs_persist(*pair)
            ):
                return (
                    f"the networks {names[other]!r} and {names[number]!r} share most of their ids, "
                    "as the waves of a panel do. Pooled networks must be independent, or the test "
                    "rejects too often; test each by itself, or give other people other ids"
                )
        latest.update(dict.fromkeys(network.labels, number))
    return None


def _is_numbered(network: Network) -> bool:
    """Whether the ids are running numbers, with some gaps, perhaps after a prefix as in h01.

    Those start anew in each village, and so prove nothing.
    """
    texts = [str(label) for label in network.labels]
    prefix = texts[0].rstrip(string.digits)
    numbers = (text.removeprefix(prefix) for text in texts)
    return all(number.isdecimal() and int(number) <= 2 * len(texts) for number in numbers)


def _arcs_persist(first: Network, second: Network) -> bool:
    """Whether the second has far more of the first's arcs than its degrees would give it."""
    places = {label: place for place, label in enumerate(second.labels)}
    arcs = np.array([places.get(label, -1) for label in first.labels])[all_arcs(first)]
    arcs, own = arcs[(arcs >= 0).all(axis=1)], all_arcs(second)
    stubs = second.out_degrees[arcs[:, 0]] * second.in_degrees[arcs[:, 1]].astype(float)
    expected = np.minimum(1, stubs / max(len(own), 1)).sum()
    # Mutual arcs persist in pairs, which doubles the variance.
    allowed = 1.25 * expected + 4 * np.sqrt(2 * expected) + 4
    return bool(are_among(arcs, own).sum() > allowed)
