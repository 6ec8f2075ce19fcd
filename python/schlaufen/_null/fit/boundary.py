"""Parameters whose estimate is infinite: rows, columns and blocks that are empty or full."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from .classes import Classes, Margins


@dataclass(frozen=True)
class Boundary:
    #: Zero for a finite parameter, else its sign. Where two infinite parameters meet in a dyad,
    #: the one with the larger absolute rank was found first, and decides it.
    ranks: Margins
    #: The parameters that are left to estimate.
    live: Margins
    #: The arcs, and the dyads, that these parameters decide.
    arcs: Margins
    dyads: Margins

    @property
    def forces_everything(self) -> bool:
        """If so, the network is alone in its reference set."""
        return not self.dyads.blocks.any()


def peel(classes: Classes) -> Boundary:
    """Sets aside what is empty or full, again and again, since that can empty or fill more."""
    live = Margins(*(flags.copy() for flags in classes.present))
    arcs = Margins(*(counts.copy() for counts in classes.observed))
    rank = np.iinfo(np.int32).max // 2
    ranks = Margins(*(np.where(flags, 0, -rank).astype(np.int32) for flags in live))
    dyads, quiet = classes.capacity(live), 0
    for family in itertools.cycle(range(3)):
        empty = live[family] & (arcs[family] == 0)
        full = live[family] & ~empty & (arcs[family] == dyads[family])
        if not (empty.any() or full.any()):
            if (quiet := quiet + 1) == 3:
                break
            continue
        quiet, rank = 0, rank - 1
        ranks[family][empty], ranks[family][full] = -rank, rank
        if full.any():
            forced = classes.capacity(live._replace(**{Margins._fields[family]: full}))
            for remaining, taken in zip(arcs, forced, strict=True):
                remaining -= taken
        live[family][empty | full] = False
        dyads = classes.capacity(live)
    return Boundary(ranks, live, arcs, dyads)
