"""How pooled networks differ, from each one's gap u and information V at the common estimate.

Alone, a network would move the estimate by V⁺u. Leaving it out moves it by −(ΣV − V)⁻¹u.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from ..._base.types import Floats

#: With fewer networks than this the jackknife's own error is too large to report it.
FEWEST_NETWORKS = 5
#: A network with less than this share of the information in a direction has none.
_NO_SHARE = 1e-6


@dataclass(frozen=True)
class Spread:
    """Each network's own estimates, and what their differences mean for the pooled one."""

    #: Of the networks that are not rigid.
    names: tuple[Any, ...]
    #: A row for each network, with NaN where it says nothing about a coefficient.
    estimates: Floats
    errors: Floats
    #: The jackknife's. NaN if there are too few networks, or one alone has a coefficient.
    covariance: Floats
    #: The χ² statistic of the null that all networks have the same coefficients.
    statistic: float
    freedom: int
    #: The place among all the networks, and the name, of each that is rigid.
    rigid: tuple[tuple[int, Any], ...] = ()

    @classmethod
    def of(cls, names: Sequence[Any], root: Floats, gaps: Floats, informations: Floats) -> Spread:
        """Takes each network's mean gap and information near the root, in the solver's units."""
        total = informations.sum(axis=0)
        # The gaps were measured near the root, and one on a bound does not sum to 0.
        step = np.linalg.solve(total, gaps.sum(axis=0))
        gaps = gaps - informations @ step
        own = [_Inverse(information, total) for information in informations]
        without = [_Inverse(total - information, total) for information in informations]
        shifts = np.array([inverse.solve(gap) for inverse, gap in zip(without, gaps, strict=True)])
        shifts -= shifts.mean(axis=0)
        covariance = shifts.T @ shifts * (len(gaps) - 1) / len(gaps)
        pairs = list(zip(own, gaps, strict=True))
        return cls(
            names=tuple(names),
            estimates=root + np.array([inverse.solve(gap) for inverse, gap in pairs]),
            errors=np.array([inverse.errors for inverse in own]),
            covariance=covariance if len(gaps) >= FEWEST_NETWORKS else covariance * np.nan,
            statistic=float(sum(gap @ inverse.matrix @ gap for inverse, gap in pairs)),
            freedom=sum(inverse.rank for inverse in own) - len(root),
        )

    @property
    def pvalue(self) -> float:
        import scipy.special

        return (
            float(scipy.special.chdtrc(self.freedom, self.statistic)) if self.freedom else math.nan
        )


class _Inverse:
    """The pseudo-inverse of a part of the total information, whatever the coefficients' units."""

    def __init__(self, part: Floats, total: Floats) -> None:
        import scipy.linalg

        shares, axes = scipy.linalg.eigh(part, total)
        is_informed = shares > _NO_SHARE
        self.rank = int(is_informed.sum())
        self.matrix: Floats = axes[:, is_informed] / shares[is_informed] @ axes[:, is_informed].T
        # A coefficient is identified unless a direction without information moves it.
        squares = axes**2
        self._is_known = squares[:, ~is_informed].sum(axis=1) < _NO_SHARE * squares.sum(axis=1)

    def solve(self, gap: Floats) -> Floats:
        return np.where(self._is_known, self.matrix @ gap, np.nan)

    @property
    def errors(self) -> Floats:
        return np.where(self._is_known, np.sqrt(np.diag(self.matrix)), np.nan)


def completed(robust: Floats, plain: Floats) -> Floats:
    """Fills in a robust covariance for the coefficients that only the plain one has.

    Each of those keeps its plain regression on the others, and the variance that this leaves.
    """
    has_robust = np.isfinite(np.diag(robust))
    known = np.ix_(has_robust, has_robust)
    slopes = np.linalg.solve(plain[known], plain[has_robust]).T
    return plain + slopes @ (robust[known] - plain[known]) @ slopes.T


def quantile(alpha: float, freedom: float = math.inf) -> float:
    """The standard errors on each side of an interval: Student's, or else the normal's."""
    if freedom == math.inf:
        return NormalDist().inv_cdf(1 - alpha / 2)
    import scipy.special

    return float(scipy.special.stdtrit(freedom, 1 - alpha / 2))


def wald_pvalue(estimates: Floats, covariance: Floats, freedom: float) -> float:
    """Tests that some estimates are all 0: by χ², or by Hotelling's T² if `freedom` is finite."""
    import scipy.special

    n = len(estimates)
    if freedom < n:
        return math.nan
    statistic = estimates @ np.linalg.solve(covariance, estimates)
    if freedom == math.inf:
        return float(scipy.special.chdtrc(n, statistic))
    left = freedom - n + 1
    return float(scipy.special.fdtrc(n, left, statistic * left / (n * freedom)))
