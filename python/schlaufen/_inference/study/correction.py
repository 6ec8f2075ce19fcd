"""Moves each draw's statistic to the observed totals of the continuous controls.

The chain aims those totals at targets with noise from the seed. That noise shifts a statistic on
all draws alike, so more draws would not average it out. The statistic is therefore regressed on the
totals, over the draws and the observed network together. Its corrected value is its residual plus a
constant, which treats all networks alike and so keeps the rank uniform.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..._base.types import Floats

#: With fewer networks than this for each coefficient, a regression would fit away the statistic.
_NETWORKS_PER_COEFFICIENT = 4
#: The chain holds covariates in single precision, so a correction is only about this accurate.
_PRECISION = 1e-5


@dataclass(frozen=True)
class Correction:
    """What is to be added to the draws' values, with a column for each statistic."""

    shifts: Floats
    #: The variance over seeds of what is left of the shift that all draws share.
    variance: Floats

    @classmethod
    def of(cls, values: Floats, totals: Floats) -> Correction | None:
        """Regresses `values` on `totals`; None if there are too few networks.

        Both have a row for each network, the observed one first.
        """
        n_networks, n_totals = totals.shape
        if n_networks < _NETWORKS_PER_COEFFICIENT * (n_totals + 1):
            return None
        centred = totals - totals.mean(axis=0)
        basis, sizes, _ = np.linalg.svd(centred, full_matrices=False)
        basis = basis[:, sizes > _PRECISION * np.sqrt(n_networks)]
        deviations = values - values.mean(axis=0)
        explained = basis @ (basis.T @ deviations)
        leverage = basis[0] @ basis[0]
        return cls(explained[0] - explained[1:], leverage * (deviations - explained).var(axis=0))

    def __add__(self, other: Correction) -> Correction:
        """The correction of the sums over two independent networks."""
        return Correction(self.shifts + other.shifts, self.variance + other.variance)

    def tolerance(self, values: Floats, tolerance: Floats) -> Floats:
        """How close corrected values must be to count as tied.

        A count that was tied stays so until it is moved nearer to its next value. Otherwise the
        seed's noise would decide all ties in one direction.
        """
        gaps = np.diff(np.sort(values, axis=0), axis=0)
        are_tied = gaps <= tolerance
        step = np.where(are_tied, np.inf, gaps).min(axis=0)
        is_discrete = are_tied.any(axis=0) & np.isfinite(step)
        rounding = tolerance + _PRECISION * np.ptp(self.shifts, axis=0)
        return np.where(is_discrete, np.maximum(step / 2, rounding), rounding)
