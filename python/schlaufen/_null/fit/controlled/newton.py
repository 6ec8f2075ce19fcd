"""Newton's method with controls. No step and no test in it depends on a covariate's units."""

from __future__ import annotations

import numpy as np

from ...._base.errors import ConvergenceError
from .dyad_likelihood import Point, Step
from .pooled import Pool, PoolExpansion

#: Log-odds that drift to infinity gain at least 1 a step and are certain at 40, so this leaves
#: room for several drifts in turn.
_MAX_STEPS = 300
#: The fit has converged when the slope along Newton's step, twice the gain in sight, is below this.
_TOLERANCE = 1e-16
#: It has also converged when the slope is below this and has not fallen for so many steps, as
#: rounding then prevents that. In single precision, the solver's own error takes its place.
_LOOSE_TOLERANCE, _PATIENCE = 1e-9, 5
#: A covariate is centred anew once the effects explain all but this share of its variance.
_LEAST_SHARE = 1e-3
#: A step must gain this share of what its slope promises (Armijo's rule), less rounding, which is
#: this share of the log-likelihood.
_LEAST_GAIN, _ROUNDING = 0.1, 1e-10
#: Enough to shorten a step by the ratio of an outlier to the ordinary values, up to 1e24.
_MAX_HALVINGS = 80
#: A full step leaves 1/e of its slope where log-odds drift to infinity, and next to none near a
#: finite maximum. Past this share, longer steps are tried.
_DRIFTING = 0.25
#: Drifting log-odds move by about 1 a step, so this many steps take them past certainty.
_LONGEST = 64
#: A slope above this is zero but for rounding.
_FLAT = -1e-13


def centred(model: Pool, point: Point) -> PoolExpansion:
    """The expansion at a point, in coordinates where the effects hide no covariate."""
    return _recentred(PoolExpansion(model, point))


def _recentred(here: PoolExpansion) -> PoolExpansion:
    """Takes out of the covariates what the effects absorb under the present weights, if needed."""
    is_hidden = np.diag(here.eliminated.covariance) < _LEAST_SHARE * here.independent_variances
    hidden = np.flatnonzero(is_hidden & ~here.model.are_counts)
    if not len(hidden):
        return here
    parts = here.point.parts.copy()
    parts[hidden] = here.absorbed_parts(hidden)
    return PoolExpansion(here.model, here.point.with_parts(parts))


def maximise_with_controls(model: Pool, start: Point) -> PoolExpansion:
    """The expansion at the maximum. If that is at infinity, at a point so far out that what is
    forced has probability 0 or 1."""
    here, least, n_idle = centred(model, start), np.inf, 0
    for _ in range(_MAX_STEPS):
        step = _newton_step(here)
        slope = here.gradient.dot(step)
        is_near = slope < max(_LOOSE_TOLERANCE, here.relative_error)
        n_idle = n_idle + 1 if is_near and slope > least / 2 else 0
        least = min(least, slope) if is_near else np.inf
        if slope < _TOLERANCE or n_idle == _PATIENCE:
            return here
        here = _recentred(_line_search(here, step, slope))
    raise ConvergenceError(
        f"the null fit did not converge (its log-likelihood could still rise by {slope / 2:.1e}); "
        "try fewer groups or fewer controls"
    )


def _newton_step(here: PoolExpansion) -> Step:
    """Computes Newton's step, without the combinations of controls that no longer vary."""
    for_effects, explained, covariance = here.eliminated
    units = np.sqrt(here.noise() + here.relative_error * here.model.penalties)
    information = (covariance + np.diag(here.model.penalties)) / np.outer(units, units)
    sizes, directions = np.linalg.eigh(information)
    directions = directions[:, sizes > 1] / units[:, None]
    gradient = here.gradient.theta - explained @ here.gradient.effects
    theta = directions @ (gradient @ directions / sizes[sizes > 1])
    return Step(for_effects - theta @ explained, theta)


def _line_search(here: PoolExpansion, step: Step, slope: float) -> PoolExpansion:
    """Halves a step that gains too little, and doubles one that ends on a steep slope."""
    rounding = _ROUNDING * (1 + abs(here.log_likelihood))
    for length in 0.5 ** np.arange(_MAX_HALVINGS):
        there = PoolExpansion(here.model, here.point.moved(step, length))
        if there.log_likelihood - here.log_likelihood >= _LEAST_GAIN * length * slope - rounding:
            break
    else:
        return here
    if length == 1 and there.gradient.dot(step) > _DRIFTING * slope:
        while length < _LONGEST:
            length *= 2
            further = PoolExpansion(here.model, here.point.moved(step, length))
            if further.gradient.dot(step) < _FLAT:
                break
            there = further
    return there
