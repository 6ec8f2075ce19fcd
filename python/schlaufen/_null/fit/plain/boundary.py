"""Parameters whose estimate is infinite: rows, columns and blocks that are empty or full."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from .classes import Classes, Margins


@dataclass(frozen=True)
class Boundary:
    """Which parameters are infinite, and what is left for the finite ("live") ones to fit."""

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
        """Whether no dyad is left to chance, so that no other network has these margins."""
        return not self.dyads.blocks.any()


def find_boundary(classes: Classes) -> Boundary:
    """Finds the infinite parameters, by setting aside empty or full rows, columns and blocks.

    It repeats until nothing changes, since setting one aside can empty or fill others.
    """
    live = Margins(*(flags.copy() for flags in classes.present))
    arcs = Margins(*(counts.copy() for counts in classes.observed))
    rank = np.iinfo(np.int32).max // 2
    ranks = Margins(*(np.where(flags, 0, -rank).astype(np.int32) for flags in live))
    dyads, n_unchanged = classes.capacity(live), 0
    for family, name in itertools.cycle(enumerate(Margins._fields)):
        empty = live[family] & (arcs[family] == 0)
        full = live[family] & ~empty & (arcs[family] == dyads[family])
        if not (empty.any() or full.any()):
            n_unchanged += 1
            if n_unchanged == len(Margins._fields):
                break
            continue
        n_unchanged, rank = 0, rank - 1
        ranks[family][empty], ranks[family][full] = -rank, rank
        if full.any():
            forced = classes.capacity(live._replace(**{name: full}))
            for remaining, taken in zip(arcs, forced, strict=True):
                remaining -= taken
        live[family][empty | full] = False
        dyads = classes.capacity(live)
    return Boundary(ranks, live, arcs, dyads)
