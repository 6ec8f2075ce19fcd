"""How the chain holds the controls' totals, and how long it runs. All follows from the fit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.types import Flags, Floats
from .columns import Columns
from .fit.controlled_fit import ControlledFit

#: Swaps that a default draw tries for each link, with reciprocity, with covariates and with both.
_SWAPS = (15, 30, 60)
_LEAST_SWAPS = 1500
#: Counts stray as far as they can, within these σ, while a draw still has this many visits.
_COUNT_SPREADS = (3.0, 2.0, 1.5, 1.0, 0.8, 0.65, 0.5, 0.4)
_VISITS = 1000
#: A continuous total's σ is two links' worth, but at most this share of its own spread.
_LOOSEST = 0.25


@dataclass(frozen=True)
class Holding:
    names: tuple[str, ...]
    are_counts: Flags
    coefficients: Floats
    covariance: Floats
    spreads: Floats
    #: σ over the total's own standard deviation, for the continuous totals; 0 if there are none.
    looseness: float
    swaps: float
    moves_per_visit: float

    @classmethod
    def of(cls, fit: ControlledFit, columns: Columns, n_links: int) -> Holding:
        counts, precision = columns.are_counts, np.linalg.pinv(fit.covariance, hermitian=True)
        looseness = min(_LOOSEST, 2 / math.sqrt(fit.n_loose + 1e-9))
        continuous = looseness / np.sqrt(np.diag(precision) + 1e-300)
        swaps = default_swaps(fit, n_links)
        for spread in _COUNT_SPREADS:
            spreads = np.where(counts, spread, continuous)
            # The totals are roughly normal, each given those before it.
            straying = np.linalg.inv(precision + np.diag(spreads**-2))[np.ix_(counts, counts)]
            widths = math.sqrt(2 * math.pi) * np.diag(np.linalg.cholesky(straying))
            moves_per_visit = float(np.prod(np.maximum(widths, 1)))
            if swaps >= _VISITS * moves_per_visit:
                break
        swaps = max(swaps, _VISITS * moves_per_visit)
        looseness *= not counts.all()
        return cls(
            fit.names, counts, fit.tilt, fit.covariance, spreads, looseness, swaps, moves_per_visit
        )

    def apply(self, sampler: _core.Sampler, controls: _core.Controls, key: list[int]) -> None:
        """The continuous totals' targets get noise from the seed, and θ is fitted to those targets
        by a Newton step. The chain then depends on the observed totals only through them."""
        noise = np.random.default_rng(key).normal(0, self.spreads) * ~self.are_counts
        theta = self.coefficients + np.linalg.lstsq(self.covariance, noise, rcond=None)[0]
        offsets = [None if count else z for count, z in zip(self.are_counts, noise, strict=True)]
        holds = list(zip(theta, self.spreads, offsets, strict=True))
        sampler.set_controls(controls, holds, self.swaps, self.moves_per_visit)


def default_swaps(fit: ControlledFit, n_links: int) -> float:
    """A swap needs two open dyads, so a crowded network gets more tries."""
    crowding = min(4.0, 0.7 * n_links / (fit.n_loose + 1e-9))
    per_link = _SWAPS[0 if fit.offset is None else 1 if fit.rho is None else 2]
    return max(_LEAST_SWAPS, per_link * n_links * max(1.0, crowding))
