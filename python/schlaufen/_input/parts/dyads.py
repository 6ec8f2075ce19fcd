"""Which dyads of a network are free to change."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._base.types import Flags, Integers
from ..columns.pairs import are_among, sorted_pairs

NO_PAIRS = np.empty((0, 2), np.uint32)
NO_NODES = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Dyads:
    """The free dyads: those whose link may differ between draws.

    The dyad (i, j) is free if i ≠ j, i sends, j receives and the pair is not in `fixed`. The
    flags describe bipartite networks and non-respondents without listing their dyads.
    """

    sends: Flags
    receives: Flags
    fixed: Integers
    directed: bool

    @classmethod
    def all(cls, n_nodes: int, directed: bool) -> Dyads:
        everyone = np.ones(n_nodes, bool)
        return cls(everyone, everyone, NO_PAIRS, directed)

    def without(self, pairs: Integers, nodes: Integers, both_roles: bool = False) -> Dyads:
        """Leaves out some pairs, and all that some nodes send (and receive, if asked)."""
        sends, receives = self.sends.copy(), self.receives.copy()
        sends[nodes] = False
        if both_roles or not self.directed:
            receives[nodes] = False
        pairs = np.concatenate([self.fixed, pairs])
        pairs = pairs[sends[pairs[:, 0]] & receives[pairs[:, 1]] & (pairs[:, 0] != pairs[:, 1])]
        return Dyads(sends, receives, sorted_pairs(pairs, self.directed), self.directed)

    def both_ways(self, links: Integers) -> Integers:
        """Converts links to arcs: an edge gives two."""
        return links if self.directed else np.concatenate([links, links[:, ::-1]])

    def are_free(self, pairs: Integers) -> Flags:
        i, j = pairs.T
        free = self.sends[i] & self.receives[j] & (i != j)
        if len(self.fixed):
            free &= ~are_among(pairs, self.both_ways(self.fixed))
        return free

    def mask(self) -> Flags:
        """Returns the N × N matrix that is True at the free dyads."""
        free = np.outer(self.sends, self.receives)
        np.fill_diagonal(free, False)
        free[tuple(self.both_ways(self.fixed).T)] = False
        return free

    @property
    def n_free_senders(self) -> int:
        """The number of nodes that send at least one free dyad."""
        n_fixed = np.bincount(self.both_ways(self.fixed)[:, 0], minlength=len(self.sends))
        n_others = self.receives.sum() - self.receives
        return int((self.sends & (n_others > n_fixed)).sum())

    @property
    def n_free(self) -> int:
        """The number of free dyads: ordered pairs if directed, else unordered."""
        n_loops = int((self.sends & self.receives).sum())
        ordered = int(self.sends.sum()) * int(self.receives.sum()) - n_loops
        return (ordered if self.directed else ordered // 2) - len(self.fixed)

    def same_as(self, other: Dyads) -> bool:
        return self is other or (
            self.directed == other.directed
            and np.array_equal(self.sends, other.sends)
            and np.array_equal(self.receives, other.receives)
            and np.array_equal(self.fixed, other.fixed)
        )

    def to_core(self) -> _core.Dyads:
        fixed = _core.Graph(len(self.sends), self.fixed, self.directed)
        return _core.Dyads(self.sends, self.receives, fixed)
