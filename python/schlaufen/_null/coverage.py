"""Holds the chain against the fit, which owes nothing to it.

The fitted probabilities are close to the arcs' frequencies over the reference set. A chain that
stays in a part of the set, however briskly it moves there, misses them in one of two ways: some
arcs never move, or the cross links within a part of the mask stay as they were.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._base.types import Flags, Floats, Integers
from .._network.links import are_among
from .._network.network import Network, all_arcs, nodes_of

#: p_ij at some free dyads, given as senders and receivers that broadcast together.
Frequencies = Callable[[Integers, Integers], Floats]

#: The fit is only approximate. It may miss a count by this many arcs and standard deviations,
_SLACK_ARCS = 0.75
_SLACK_DEVIATIONS = 0.25
#: and the arcs that never move by this many in all.
_SLACK_STUCK = 2.0
#: Arcs as likely as this may well be forced, by whole numbers that the fit knows nothing of.
_LIKELY = 0.75
_MOST_REGIONS = 32
#: The dyads whose probabilities are summed over all regions.
_MOST_DYADS = 30_000_000


def fit_gap(network: Network, batches: Iterable[Integers], frequencies: Frequencies) -> float:
    """The draws' largest miss, as a multiple of what the fit's error and chance allow.

    Each batch has the shape (draws, arcs, 2).
    """
    dyads = nodes_of(network).dyads
    barred = dyads.both_ways(dyads.fixed)
    regions = [_Region(network, *ends, barred, frequencies) for ends in _regions(network, barred)]
    first = always = None
    n_draws = 0
    for batch in batches:
        for region in regions:
            region.count(batch if network.directed else np.hstack([batch, batch[..., ::-1]]))
        for draw in batch:
            if first is None or always is None:
                first = draw[dyads.are_free(draw)]
                always = np.arange(len(first))
            if not len(always):
                break
            always = always[are_among(first[always], draw)]
        n_draws += len(batch)
    assert first is not None
    return max([_stuck(frequencies(*first.T), always, n_draws), *(r.gap() for r in regions)])


def _stuck(p: Floats, always: Any, n_draws: int) -> float:
    """From the first draw's free arcs: their probabilities, and those that all draws have."""
    missed = np.where(p < _LIKELY, 1 - p, 0)
    by_chance = float(missed @ p ** (n_draws - 1))
    return float(missed[always].sum()) / (_SLACK_STUCK + 3 * by_chance + 4 * by_chance**0.5)


class _Region:
    """Counts some senders' arcs by pair of groups, to some receivers and to the others."""

    def __init__(
        self,
        network: Network,
        sending: Flags,
        receiving: Flags,
        barred: Integers,
        frequencies: Frequencies,
    ) -> None:
        groups, senders = nodes_of(network).groups.codes.astype(np.int64), np.flatnonzero(sending)
        self._sending, self._columns = sending, 2 * groups + receiving
        self._rows = 2 * network.n_groups * groups
        p = frequencies(senders[:, None], np.arange(network.n_nodes))
        p = p * nodes_of(network).dyads.receives
        p[np.arange(len(senders)), senders] = 0
        own = barred[sending[barred[:, 0]]]
        p[np.searchsorted(senders, own[:, 0]), own[:, 1]] = 0
        arcs = all_arcs(network)
        kept = arcs[sending[arcs[:, 0]] & ~nodes_of(network).dyads.are_free(arcs)]
        p[np.searchsorted(senders, kept[:, 0]), kept[:, 1]] = 1
        expected = np.bincount((self._rows[senders, None] + self._columns).ravel(), p.ravel())
        self._cells = np.flatnonzero(expected)
        self._expected = expected[self._cells]
        self._counts: list[Integers] = []

    def count(self, draws: Integers) -> None:
        number, place = np.nonzero(self._sending[draws[..., 0]])
        i, j = draws[number, place].T
        width = len(self._cells) + 1
        cells = number * width + np.searchsorted(self._cells, self._rows[i] + self._columns[j])
        self._counts.append(np.bincount(cells, minlength=len(draws) * width).reshape(-1, width))

    def gap(self) -> float:
        import scipy.special

        counts = np.vstack(self._counts)[:, :-1]
        n, n_cells = counts.shape
        chance = -scipy.special.stdtrit(n - 1, 1e-5 / max(n_cells, 1)) / np.sqrt(n)
        allowed = _SLACK_ARCS + (_SLACK_DEVIATIONS + chance) * counts.std(axis=0, ddof=1)
        return float((np.abs(counts.mean(axis=0) - self._expected) / allowed).max(initial=0))


def _regions(network: Network, barred: Integers) -> Iterator[tuple[Flags, Flags]]:
    """Senders and receivers near some node: those who may link to it, and those it may link to.

    The nodes with most fixed dyads go first, and those in an earlier region wait their turn.
    """
    if not len(barred):
        return
    dyads, n = nodes_of(network).dyads, network.n_nodes
    n_barred = np.bincount(barred.ravel(), minlength=n)
    # Ties are scattered, so that the regions do not crowd at one end of a band.
    waiting = np.lexsort([np.arange(n) * 0.618034 % 1, -n_barred])[: np.count_nonzero(n_barred)]
    turns, budget, seen = np.zeros(n, int), _MOST_DYADS, set()
    for _ in range(min(_MOST_REGIONS, len(waiting))):
        node = waiting[turns[waiting].argmin()]
        sending, receiving = dyads.sends.copy(), dyads.receives.copy()
        sending[barred[barred[:, 1] == node, 0]] = False
        receiving[barred[barred[:, 0] == node, 1]] = False
        # In a bipartite network, the node's own side is near through one of its partners.
        if not dyads.receives[node] and receiving.any():
            sending[barred[barred[:, 1] == receiving.argmax(), 0]] = False
        if not dyads.sends[node] and sending.any():
            receiving[barred[barred[:, 0] == sending.argmax(), 1]] = False
        turns += sending | receiving
        turns[node] += _MOST_REGIONS
        key, cost = sending.tobytes() + receiving.tobytes(), int(sending.sum()) * n
        if key not in seen and 0 < cost <= budget:
            seen.add(key)
            budget -= cost
            yield sending, receiving
