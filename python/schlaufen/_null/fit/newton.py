"""Newton's method for a likelihood whose maximum may lie at infinity."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.types import Floats

#: The fitted degrees and cross links match the observed ones to this relative error.
_TOLERANCE = 1e-11
#: Makes the information matrix invertible, although the effects are not identified.
_RIDGE = 1e-10
#: The direction of a drift to infinity is measured over this many steps.
_DRIFT_STEPS = 4
#: The most that a parameter moves in the first step.
_FIRST_RADIUS = 8.0


class Expansion(Protocol):
    """A log-likelihood at one parameter vector, to second order."""

    parameters: Floats
    log_likelihood: float
    gradient: Floats
    #: The diagonal of the information matrix.
    curvature: Floats

    def information_times(self, vector: Floats) -> Floats: ...


class Objective(Protocol):
    """A log-likelihood that can be maximised."""

    @property
    def observed(self) -> Floats: ...

    def expand(self, parameters: Floats) -> Expansion: ...


def maximise(model: Objective, start: Floats, max_iterations: int = 300) -> tuple[Floats, float]:
    """The parameters at the maximum, and the log-likelihood there.

    Dyads can be forced in combination, with no row, column or block empty or full. The maximum
    is then at infinity. The other dyads converge as usual, while the log-odds of the forced ones
    drift by about 1 a step and the gain per step falls only geometrically. Once that is all that
    happens, a leap along the drift takes their probabilities to exactly 0 or 1.
    """
    here = model.expand(start)
    radius = _FIRST_RADIUS
    # The gain in sight, and the parameters, at each step since the last leap.
    gains: list[float] = []
    visited: list[Floats] = []
    scale = 1 + np.abs(model.observed)
    for _ in range(max_iterations):
        error = (np.abs(here.gradient) / scale).max()
        if error < _TOLERANCE:
            return here.parameters, here.log_likelihood
        step = solve(
            here.information_times,
            here.curvature,
            here.gradient,
            0.02 if error > 0.01 else 1e-5,
            _TOLERANCE / 30 * scale,
        )
        gains.append(float(here.gradient @ step))
        visited.append(here.parameters)
        if _is_drifting(gains):
            drift = here.parameters - visited[-1 - _DRIFT_STEPS]
            here = _line_search(model, here, 20 * drift, slack=1e-3)
            gains, visited = [], []
        else:
            step *= min(1, radius / np.abs(step).max())
            before, here = here, _line_search(model, here, step, slack=0)
            # Where forced dyads nest, the parameters must move far for the log-odds to move by 1.
            radius = max(_FIRST_RADIUS, 2 * np.abs(here.parameters - before.parameters).max())
    raise ConvergenceError(
        f"the null fit did not converge (relative error {error:.1e}); try fewer groups or fewer "
        "controls or, without controls, pass your own probabilities as fit="
    )


def _is_drifting(gains: list[float]) -> bool:
    """Whether the gains are tiny but fall only geometrically, as on the way to infinity."""
    return (
        len(gains) > _DRIFT_STEPS
        and gains[-1] < 1e-6
        and gains[-1] > 0.1 * gains[-2] > 0.01 * gains[-3]
    )


def _line_search(model: Objective, here: Expansion, step: Floats, slack: float) -> Expansion:
    """Halves the step until the log-likelihood falls by no more than `slack` and rounding."""
    slack += 1e-9 * float(1 + np.abs(here.parameters) @ np.abs(model.observed))
    for _ in range(40):
        there = model.expand(here.parameters + step)
        if there.log_likelihood >= here.log_likelihood - slack:
            return there
        step = step / 2
    return here


def solve(
    times: Callable[[Floats], Floats],
    curvature: Floats,
    gradient: Floats,
    reduction: float,
    floor: Floats,
) -> Floats:
    """Preconditioned conjugate gradients, until the residual is reduced or is rounding noise.

    SciPy's solver has no such floor, and without it noise grows along the unidentified directions.
    """
    diagonal = curvature + _RIDGE
    step, residual = np.zeros_like(diagonal), gradient.copy()
    direction = residual / diagonal
    size = first_size = residual @ direction
    for _ in range(min(2 * len(step) + 50, 2000)):
        image = times(direction) + _RIDGE * direction
        if (bend := direction @ image) <= 0:
            break
        length = size / bend
        step += length * direction
        residual -= length * image
        scaled = residual / diagonal
        previous, size = size, residual @ scaled
        if size <= reduction**2 * first_size or (np.abs(residual) <= floor).all():
            break
        direction = scaled + size / previous * direction
    return step if step.any() else direction
