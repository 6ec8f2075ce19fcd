"""Sets up a stationary estimate: its design, and which of its coefficients can be estimated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...._base.errors import DataWarning
from ...._base.types import Floats
from ...._statistics.benefits.closure import DEFAULT_DECAY
from ...study.study import Study
from ...study.task_runner import TaskRunner
from ..design import Design, covariate_terms
from ..solver import Budget, search
from .chains import Chains
from .equations import StationaryEquations
from .extremes import absence_error, absence_warning, absent_tastes
from .levels import Levels
from .potential import DECAY, Potential, Taste

#: The decay is estimated only if a γ that has it is so many standard errors from 0. At γ = 0 it has
#: no meaning, and a search for it would make the interval of γ too short.
_CLEAR_TASTE = 3.0
#: Nor is it if its standard error would be larger than this, so that an interval rules nothing out.
_LARGEST_DECAY_ERROR = 0.5
#: But it is if the data point so many such errors away from the default, as a few cliques do.
_CLEAR_STEP = 3.0
#: A variance below this is rounding error.
_NO_INFORMATION = 1e-10


def stationary_design(study: Study, levels: Levels | None = None) -> Design:
    """Fits a study's covariates. Without any there is nothing to fit, and no N × N matrix."""
    if covariate_terms(study.settings):
        design = Design.of_study(study)
    else:
        design = Design.without_controls(study.nulls_without_controls)
    if levels is None:
        return design
    members = [replace(own, levels=levels.codes(own.null.network)) for own in design.members]
    return replace(design, members=members, warnings=(*design.warnings, *levels.warnings))


def stationary_equations(
    study: Study,
    tastes: tuple[Taste, ...],
    decays: Mapping[str, float],
    levels: Levels | None,
    budget: Budget,
    runner: TaskRunner,
) -> StationaryEquations:
    """Builds the equations, in which the `decays` are fixed. Another is freed if the data allow."""
    design = stationary_design(study, levels)
    chains = Chains(design.moving, study.settings.steps, study.generator, runner)
    is_open = DECAY not in decays and any(own.decay == DECAY for own in tastes)
    held = {**decays, DECAY: DEFAULT_DECAY} if is_open else decays
    equations = starting_equations(
        design, Potential(tastes, tuple(design.controls), held, levels), chains
    )
    absent = [name for name in equations.potential.held if name not in held]
    if not equations.parameters:
        raise absence_error(absent)
    if is_open:
        equations = _with_decay(equations, budget, runner)
    if absent:
        equations.concerns.append((absence_warning(absent), DataWarning))
    return equations


def starting_equations(design: Design, potential: Potential, chains: Chains) -> StationaryEquations:
    """Starts from the fit without tastes, and holds at −∞ a taste of which there is none."""
    start = {name: 0.0 for own in potential.tastes for name in own.names}
    start |= dict(zip(design.names, design.coefficients.tolist(), strict=True))
    equations = StationaryEquations(design, potential, chains, start)
    if absent := absent_tastes(chains, equations.models(equations.start)):
        return StationaryEquations(design, potential.holding(absent), chains, start)
    return equations


def _with_decay(
    fixed: StationaryEquations, budget: Budget, runner: TaskRunner
) -> StationaryEquations:
    """Searches at the default decay, and frees it if the data say something about it."""
    potential, names, n_networks = fixed.potential, fixed.parameters.names, len(fixed.kept)
    sharing = [name for own in potential.tastes if own.decay == DECAY for name in own.names]
    kept = f"the decay was kept at {DEFAULT_DECAY}"
    if not set(sharing) & set(names):
        fixed.notes.append(f"{kept}, since it is not identified where γ is minus infinity")
        return fixed
    fixed.start, fixed.information, _ = search(
        fixed, fixed.start, fixed.information, budget, lambda n: runner.forecast(n * n_networks)
    )
    zscores = dict(
        zip(names, fixed.start / np.sqrt(np.diag(_covariance(fixed.information))), strict=True)
    )
    remedy = "to try another, pass benefits.Closure(decay=…) (--decay)"
    if all(abs(zscores.get(name, 0)) < _CLEAR_TASTE for name in sharing):
        fixed.notes.append(
            f"{kept}, since it is not identified unless γ is {_CLEAR_TASTE:.0f} standard errors "
            f"from 0; {remedy}"
        )
        return fixed
    values = potential.values(fixed.start)
    free = StationaryEquations(fixed.design, potential.freeing(DECAY), fixed.chains, values)
    trial = free.draw(free.start, budget.round_draws, is_averaged=False)
    free.information, place = trial.information, free.parameters.names.index(DECAY)
    covariance = _covariance(trial.information)
    error, step = np.sqrt(covariance[place, place]), covariance[place] @ trial.gaps.mean(axis=0)
    if error > _LARGEST_DECAY_ERROR and abs(step) < _CLEAR_STEP * error:
        fixed.notes.append(
            f"{kept}, since it is not identified where so few links have two shared partners; "
            f"{remedy}"
        )
        return fixed
    return free


def _covariance(information: Floats) -> Floats:
    """The inverse, which is huge along a direction without information."""
    variances, directions = np.linalg.eigh(information)
    return directions / np.maximum(variances, _NO_INFORMATION) @ directions.T
