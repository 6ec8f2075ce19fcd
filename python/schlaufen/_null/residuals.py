"""The arcs' frequencies over some draws, less their probabilities, as N × N matrices.

A small network gets dense matrices. A large one gets sparse ones, in which a weighted sample of
the dyads stands in for the probabilities.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.types import Floats, Integers
from .._input.columns.pairs import rows_where
from .._network.network import Network, all_arcs, nodes_of

#: p_ij at some free dyads, given as senders and receivers that broadcast together.
Frequencies = Callable[[Integers, Integers], Floats]

#: Probabilities are asked for in pieces whose temporary arrays take a few megabytes.
_DYADS_AT_A_TIME = 1 << 17
#: The share of a sample that ignores the cross links, so that it reaches every pair of groups. It
#: raises the sample's variance by a ninth at most.
_BLIND_SHARE = 0.1


@dataclass(frozen=True)
class Residuals:
    """Three matrices, all dense or all sparse, which are 0 where a dyad is not free."""

    #: Frequency less probability.
    values: Any
    #: p(1 − p).
    variances: Any
    #: The variance that sampling the dyads adds to `values`; None if they were not sampled.
    sampling_variances: Any = None


class AllDyads:
    """Gives exact residuals, in dense matrices."""

    def __init__(self, network: Network, frequencies: Frequencies) -> None:
        n, self._directed = network.n_nodes, network.directed
        self._free = nodes_of(network).dyads.mask()
        self._p = np.zeros((n, n), np.float32)
        everyone, n_rows = np.arange(n), max(1, _DYADS_AT_A_TIME // n)
        for first in range(0, n, n_rows):
            rows = slice(first, first + n_rows)
            p = frequencies(everyone[rows, None], everyone)
            self._p[rows] = np.where(self._free[rows], p, 0)
        self._variances = self._p * (1 - self._p)

    def residuals(self, draws: Sequence[Integers]) -> Residuals:
        senders, receivers = np.concatenate(draws).T
        cells = senders.astype(np.intp) * len(self._p) + receivers
        values = np.zeros_like(self._p)
        np.add.at(values.reshape(-1), cells, np.float32(1))
        if not self._directed:
            values += values.T
        values /= len(draws)
        values -= self._p
        values[~self._free] = 0
        return Residuals(values, self._variances)


class SampledDyads:
    """Gives unbiased residuals, in sparse matrices, by importance sampling.

    Dyads are sampled in proportion to their nodes' degrees and their groups' cross links, which is
    close to the probabilities of a sparse network. A node without free arcs is taken to have none
    in expectation. Each call of `residuals` takes a new sample, as large as its draws.
    """

    def __init__(self, network: Network, frequencies: Frequencies) -> None:
        import scipy.sparse

        nodes, arcs = nodes_of(network), all_arcs(network)
        self._dyads, self._frequencies = nodes.dyads, frequencies
        self._groups = nodes.groups.codes
        self._senders, self._receivers = (
            _Ends(ends, self._groups) for ends in arcs[self._dyads.are_free(arcs)].T
        )
        self._n_arcs = len(self._senders.groups)
        self._cross_links = scipy.sparse.csr_array(
            (np.ones(self._n_arcs), (self._senders.groups, self._receivers.groups))
        )
        self._generator = np.random.default_rng(0)

    def residuals(self, draws: Sequence[Integers]) -> Residuals:
        import scipy.sparse

        # The sampled dyads come first and the draws' arcs after them, so that the three matrices
        # can share their indices.
        n_sampled = len(draws) * self._n_arcs
        ends = np.empty((2, 2 * n_sampled), np.int32)
        senders, receivers = ends
        values = np.full(2 * n_sampled, 1 / len(draws), np.float32)
        variances = np.empty(n_sampled, np.float32)
        for first in range(0, n_sampled, _DYADS_AT_A_TIME):
            piece = slice(first, min(first + _DYADS_AT_A_TIME, n_sampled))
            i, j = senders[piece], receivers[piece] = self._sample(piece.stop - first)
            p = self._frequencies(i, j)
            weights = p / (n_sampled * self._chance(i, j))
            values[piece], variances[piece] = -weights, weights * (1 - p)
        for number, draw in enumerate(draws):
            first = n_sampled + number * self._n_arcs
            piece = slice(first, first + self._n_arcs)
            links = rows_where(draw, self._dyads.are_free(draw))
            senders[piece], receivers[piece] = self._dyads.both_ways(links).T
        barred = np.flatnonzero(~self._dyads.are_free(ends[:, :n_sampled].T))
        values[barred] = variances[barred] = 0

        def matrix(entries: Floats) -> Any:
            places = senders[: len(entries)], receivers[: len(entries)]
            return scipy.sparse.coo_array((entries, places), shape=(len(self._groups),) * 2)

        return Residuals(matrix(values), matrix(variances), matrix(values[:n_sampled] ** 2))

    def _sample(self, size: int) -> tuple[Integers, Integers]:
        """Takes the groups of a random arc, or of two if blind, and then a node of each."""
        generator = self._generator
        arcs, others = generator.integers(self._n_arcs, size=(2, size))
        is_blind = generator.random(size) < _BLIND_SHARE
        sending = self._senders.groups[arcs]
        receiving = self._receivers.groups[np.where(is_blind, others, arcs)]
        return self._senders.pick(sending, generator), self._receivers.pick(receiving, generator)

    def _chance(self, i: Integers, j: Integers) -> Floats:
        """The probability that one sampled dyad is (i, j)."""
        senders, receivers, g, h = self._senders, self._receivers, self._groups[i], self._groups[j]
        by_groups = self._cross_links[g, h] / (senders.totals[g] * receivers.totals[h])
        by_pair = (1 - _BLIND_SHARE) * by_groups + _BLIND_SHARE / self._n_arcs
        return by_pair * senders.degrees[i] * receivers.degrees[j] / self._n_arcs


class _Ends:
    """The senders of all arcs, or their receivers."""

    def __init__(self, nodes: Integers, group_of_node: Integers) -> None:
        self.groups = group_of_node[nodes]
        self.degrees = np.bincount(nodes)
        #: The number of ends in each group.
        self.totals = np.bincount(self.groups)
        self._starts = np.cumsum(self.totals) - self.totals
        self._by_group = nodes[np.argsort(self.groups, kind="stable")]

    def pick(self, groups: Integers, generator: np.random.Generator) -> Integers:
        """A node from each of these groups, in proportion to its degree."""
        places = (generator.random(len(groups)) * self.totals[groups]).astype(np.intp)
        return self._by_group[self._starts[groups] + places]
