"""The fit's data, with the nodes that must share their parameters merged into classes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...._base.types import Array, Floats, Integers
from ...._input.parts.dyads import Dyads
from ...._input.parts.groups import Groups


class Margins(NamedTuple):
    """One value for each parameter: by sending class, by receiving class, by pair of groups."""

    rows: Array
    columns: Array
    blocks: Array


@dataclass(frozen=True)
class Classes:
    """The classes of nodes that share their parameters, with their counts of arcs.

    Nodes with the same group and free degrees, and without fixed pairs, form a class. Classes are
    numbered by group. An undirected network is fitted as the symmetric digraph.
    """

    of_node: Integers
    sizes: Floats
    groups: Integers
    n_groups: int
    #: The classes that send, those that receive, and all blocks.
    present: Margins
    #: The free arcs.
    observed: Margins
    #: Dyads between present classes that are not free: sending class, receiving class, number.
    excluded: tuple[Integers, Integers, Floats]

    @classmethod
    def of(cls, dyads: Dyads, groups: Groups, arcs: Integers) -> Classes:
        n = len(groups.codes)
        senders, receivers = arcs[dyads.are_free(arcs)].T
        fixed = dyads.both_ways(dyads.fixed)
        alone = np.zeros(n, np.int64)
        alone[fixed] = fixed + 1
        sent, received = (np.bincount(ends, minlength=n) for ends in (senders, receivers))
        traits = np.stack([alone, dyads.sends, dyads.receives, sent, received, groups.codes])
        order = np.lexsort(traits)
        is_first = np.concatenate([[True], np.diff(traits[:, order]).any(axis=0)])
        of_node = np.empty(n, np.int64)
        of_node[order] = np.cumsum(is_first) - 1
        member, k = order[is_first], len(groups.labels)
        sizes = np.bincount(of_node).astype(float)
        blocks = np.bincount(groups.codes[senders] * k + groups.codes[receivers], minlength=k * k)
        loops = np.flatnonzero((dyads.sends & dyads.receives)[member])
        return cls(
            of_node,
            sizes,
            groups.codes[member].astype(np.int64),
            k,
            Margins(dyads.sends[member], dyads.receives[member], np.ones((k, k), bool)),
            Margins(
                sizes * sent[member], sizes * received[member], blocks.reshape(k, k).astype(float)
            ),
            (
                np.concatenate([loops, of_node[fixed[:, 0]]]),
                np.concatenate([loops, of_node[fixed[:, 1]]]),
                np.concatenate([sizes[loops], np.ones(len(fixed))]),
            ),
        )

    def capacity(self, within: Margins) -> Margins:
        """The number of free dyads whose row, column and block are all flagged in `within`."""
        k, groups = self.n_groups, self.groups
        senders = np.where(within.rows, self.sizes, 0)
        receivers = np.where(within.columns, self.sizes, 0)
        sending, receiving = np.bincount(groups, senders, k), np.bincount(groups, receivers, k)
        c, d, number = self.excluded
        are_within = within.rows[c] & within.columns[d] & within.blocks[groups[c], groups[d]]
        number = np.where(are_within, number, 0)
        return Margins(
            senders * (within.blocks @ receiving)[groups] - np.bincount(c, number, len(groups)),
            receivers * (sending @ within.blocks)[groups] - np.bincount(d, number, len(groups)),
            np.where(within.blocks, np.outer(sending, receiving), 0)
            - np.bincount(groups[c] * k + groups[d], number, k * k).reshape(k, k),
        )
