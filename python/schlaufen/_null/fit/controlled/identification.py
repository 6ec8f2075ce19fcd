"""Which controls the dyads that are left to chance can tell apart from the effects and each other.

At the fit without controls, one that they cannot is redundant. At the fit with controls, it has no
finite coefficient.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...._base.types import Flags, Floats
from .dyad_likelihood import Point
from .newton import centred
from .pooled import Pool

#: Outcomes with log-odds below minus this count as ruled out. Newton's method leaves those that
#: are at probabilities of 1e-10 or less, and this is 1.5e-8.
_RULED_OUT = 18.0
#: A variance counts if it is this many times the arithmetic's error.
_MARGIN = 100.0
#: A control takes part in fixing another if it has this share of the largest weight.
_LEAST_PART = 0.01


def ordinary_sizes(model: Pool) -> Floats:
    """Each covariate's median distance from its centre, among the values that have any."""
    by_covariate = list(zip(*(own.columns.matrices for own in model.networks), strict=True))
    sizes = np.ones(len(by_covariate))
    for k, matrices in enumerate(by_covariate):
        if not model.are_counts[k]:
            values = np.concatenate([matrix[matrix != 0] for matrix in matrices])
            if len(values):
                sizes[k] = np.median(np.abs(values, out=values), overwrite_input=True)
    return sizes


def _covariance(model: Pool, point: Point) -> Floats:
    """A matrix with the rank of the totals' covariance, in units where noise is below 1."""
    ordinary = ordinary_sizes(model)
    damped = [replace(own, certain=_RULED_OUT, ordinary=ordinary) for own in model.networks]
    here = centred(Pool(damped), point)
    units = np.sqrt(here.noise(_MARGIN))
    return here.eliminated.covariance / np.outer(units, units)


def _regress(covariance: Floats, k: int, others: list[int]) -> tuple[Floats, bool]:
    """The weights of some independent totals in total k, and whether only noise is left of it."""
    weights = np.linalg.solve(covariance[np.ix_(others, others)], covariance[others, k])
    left = covariance[k, k] - weights @ covariance[others, k]
    return np.asarray(weights, float), bool(left <= 1 + weights @ weights)


def _independent(covariance: Floats, candidates: list[int]) -> list[int]:
    """Those of the candidates that the earlier ones do not fix."""
    kept: list[int] = []
    for k in candidates:
        _, is_fixed = _regress(covariance, k, kept)
        if not is_fixed:
            kept.append(k)
    return kept


def redundant(model: Pool, start: Point) -> dict[str, list[str]]:
    """The controls that the margins fix, each with the earlier controls that it takes to do so."""
    names, covariance = model.names, _covariance(model, start)
    kept, dropped = _independent(covariance, list(range(len(names)))), dict[str, list[str]]()
    for k, name in enumerate(names):
        if covariance[k, k] <= 1:
            dropped[name] = []
        elif k not in kept:
            earlier = [m for m in kept if m < k]
            weights, _ = _regress(covariance, k, earlier)
            sizes = np.abs(weights) * np.sqrt(covariance[earlier, earlier])
            matter = np.flatnonzero(sizes > _LEAST_PART * sizes.max())
            dropped[name] = [names[earlier[m]] for m in matter]
    return dropped


def unbounded(model: Pool, maximum: Point) -> Flags:
    """Flags the controls that have no finite coefficient."""
    covariance = _covariance(model, maximum)
    everyone, flags = range(len(covariance)), np.zeros(len(covariance), bool)
    for k in everyone:
        others = _independent(covariance, [m for m in everyone if m != k])
        _, flags[k] = _regress(covariance, k, others)
    return flags
