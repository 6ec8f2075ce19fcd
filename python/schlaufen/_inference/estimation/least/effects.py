"""Fits the node effects and the homophily of the game to the degrees and the cross links."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...._base.types import Flags, Floats, Integers
from ...._network.network import all_arcs
from ...._null.hypothesis import Null

#: Rounds over A, B and Λ in one call. The fit goes on from there after the next draws.
_MOST_PASSES = 8
#: They end sooner if no fitted degree is further than this from where it should be.
_ARCS_OFF = 0.02
#: The most that an effect moves in one pass, since Newton's method overshoots far from the root.
_LONGEST_STEP = 1.5
#: The least variance of a prior. It is as good as 0, from which the estimate could not come back.
_LEAST_VARIANCE = 1e-3
#: A variance this large is as good as no prior, but keeps the effects finite.
_FLAT_VARIANCE = 1e4


@dataclass(frozen=True)
class FreeArcs:
    """What the effects are fitted to: the free arcs. An edge is an arc both ways."""

    free: Flags
    groups: Integers
    sent: Floats
    received: Floats
    by_block: Floats
    directed: bool

    @classmethod
    def of(cls, null: Null) -> FreeArcs:
        arcs, groups, k = all_arcs(null.network), null.groups.codes, len(null.groups.labels)
        i, j = arcs[null.dyads.are_free(arcs)].T
        sent, received = (np.bincount(ends, minlength=len(groups)).astype(float) for ends in (i, j))
        by_block = (
            np.bincount(groups[i] * k + groups[j], minlength=k * k).reshape(k, k).astype(float)
        )
        return cls(null.dyads.mask(), groups, sent, received, by_block, null.network.directed)

    @cached_property
    def members(self) -> Floats:
        """A row for each node, with a 1 in the column of its group."""
        return np.eye(len(self.by_block))[self.groups]


@dataclass(frozen=True)
class ShrunkEffects:
    """A or B, with the variance of its normal prior."""

    values: Floats
    variance: float

    def improved(self, gaps: Floats, curvature: Floats, shrinks: bool) -> ShrunkEffects:
        """Takes a Newton step on each effect. `gaps` are the degrees less the fitted ones."""
        precision = 1 / (self.variance if shrinks else _FLAT_VARIANCE)
        step = (gaps - precision * self.values) / (curvature + precision)
        values = self.values + np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
        return ShrunkEffects(values, self.variance)

    def centred(self, curvature: Floats, margins: FreeArcs) -> tuple[ShrunkEffects, Floats]:
        """The effects less their groups' means, with the variance estimated anew, and those means.

        The variance is the sum of squares over the effective number of effects (MacKay's rule).
        """
        groups, takes_part = margins.groups, curvature > 0
        sizes = np.maximum(takes_part @ margins.members, 1)
        means = np.where(takes_part, self.values, 0) @ margins.members / sizes
        values = np.where(takes_part, self.values - means[groups], 0)
        n_effective = (curvature / (curvature + 1 / self.variance)) @ (1 - 1 / sizes[groups])
        variance = float(values @ values / n_effective) if n_effective else self.variance
        return ShrunkEffects(values, min(max(variance, _LEAST_VARIANCE), _FLAT_VARIANCE)), means


@dataclass(frozen=True)
class GameEffects:
    """The node effects and the homophily of one network's game."""

    sending: ShrunkEffects
    receiving: ShrunkEffects
    homophily: Floats

    @classmethod
    def starting_at(cls, sending: Floats, receiving: Floats, homophily: Floats) -> GameEffects:
        return cls(ShrunkEffects(sending, 1.0), ShrunkEffects(receiving, 1.0), homophily)

    def matrix(self, groups: Integers) -> Floats:
        """A_i + B_j + Λ for the groups of i and j."""
        by_sender = self.sending.values[:, None] + self.homophily[groups]
        return np.asarray(by_sender.take(groups, axis=1) + self.receiving.values, float)

    def fitted(self, odds: Floats, margins: FreeArcs, shrinks: bool) -> tuple[GameEffects, Floats]:
        """Better effects, and the probabilities at them.

        `odds` are the dyads' odds at these effects, and 0 where a dyad is not free. With `shrinks`,
        A and B have normal priors whose variances are estimated too.
        """
        sending, receiving, homophily = self.sending, self.receiving, self.homophily
        odds, groups, members = odds.copy(), margins.groups, margins.members
        for _ in range(_MOST_PASSES):
            p, variance = _moments(odds)
            by_row = variance.sum(axis=1)
            better = sending.improved(margins.sent - p.sum(axis=1), by_row, shrinks)
            odds *= np.exp(better.values - sending.values)[:, None]
            arcs_off = np.abs((better.values - sending.values) * by_row).max()
            sending, row_means = better.centred(by_row, margins)

            p, variance = _moments(odds)
            by_column = variance.sum(axis=0)
            better = receiving.improved(margins.received - p.sum(axis=0), by_column, shrinks)
            odds *= np.exp(better.values - receiving.values)
            arcs_off = max(arcs_off, np.abs((better.values - receiving.values) * by_column).max())
            receiving, column_means = better.centred(by_column, margins)

            p, variance = _moments(odds)
            gaps = margins.by_block - members.T @ p @ members
            step = gaps / (members.T @ variance @ members + 1 / _FLAT_VARIANCE)
            step = np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)
            odds *= np.exp(step)[groups].take(groups, axis=1)
            homophily = homophily + step + row_means[:, None] + column_means
            if arcs_off < _ARCS_OFF:
                break
        if not margins.directed:
            values = (sending.values + receiving.values) / 2
            sending = receiving = ShrunkEffects(values, (sending.variance + receiving.variance) / 2)
            homophily = (homophily + homophily.T) / 2
        p, _ = _moments(odds)
        return GameEffects(sending, receiving, homophily), p


def _moments(odds: Floats) -> tuple[Floats, Floats]:
    """p and p(1 − p)."""
    against = 1 / (1 + odds)
    p = odds * against
    return p, p * against
