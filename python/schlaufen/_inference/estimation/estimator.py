"""The estimate of γ, from networks to result."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_count
from ..._base.errors import DataWarning, MixingWarning, listing, warn
from ..._base.executors import local_threads
from ..._base.limits import MAX_DRAWS, check_memory, check_size
from ..._base.progress import Progress
from ..._null.terms import MAX_COVARIATE_NODES, SPLIT_REMEDY
from ..._statistics.benefits import Benefit
from ..settings import Settings
from ..study import Networks, Study
from .crew import Crew, chains_for_each
from .game import GameEquations, covariate_terms, game_design
from .joint import joint_mle
from .mixing import check_mixing
from .result import EstimateResult
from .solver import Budget, Solution, solve
from .tastes import benefits_to_estimate

#: The run ends when each Monte Carlo error is at most this share of its standard error.
TARGET_ERROR = 0.05
#: The draws of a round. Their gap is then known to a fifth of a standard error or so.
_ROUND_DRAWS = 96
#: Far from the root a round only needs to know the information, which many networks give sooner.
_FEWEST_DRAWS = 16
#: The progress bar expects as many draws as Nyakatoke takes.
_USUAL_DRAWS = 3000
#: N × N matrices that a running chain takes, and that a network's fit keeps besides its covariates.
_MATRICES_PER_RUN, _MATRICES_PER_NETWORK = 24, 16


def estimate(
    network: Networks,
    benefits: Benefit | str | Iterable[Benefit | str],
    *,
    null: str = "groups",
    controls: Any = None,
    missing_controls: str = "raise",
    max_draws: int = 20_000,
    rng: Any = None,
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> EstimateResult:
    """Estimates how strong some tastes are: their weights γ, with approximate intervals.

    The model is the game d_ij = 1 where μ_ij + γ′s_ij(d) ≥ U_ij, at its least equilibrium, with
    logistic shocks U and γ ≥ 0. The estimate is conditional on the degrees and the cross links.

    Parameters
    ----------
    network
        The observed network, or a list or dictionary of separate networks. These share γ and the
        controls' coefficients, and each has its own node effects and homophily.
    benefits
        One or more of "reciprocity", "transitivity" and "support".
    null
        "groups", or "degrees" to leave out homophily between the groups.
    controls
        Terms as in `score_test`, whose coefficients are estimated too. "reciprocity" among them
        counts as the benefit.
    max_draws
        The run ends when every Monte Carlo error is at most 0.05 of a standard error, or else
        after so many draws, with a warning.
    steps
        The moves tried between two draws. The default depends on the size of the network.
    missing_controls, rng, workers, progress
        As in `score_test`. One network runs on up to four workers.

    Returns
    -------
    EstimateResult
        The benefits' γ and then the controls' coefficients, with their standard errors.

    Raises
    ------
    InputError
        If a benefit cannot be estimated, two coincide, or an estimate is infinite.
    ConvergenceError
        If the estimate does not settle.
    """
    null = check_choice("null", null, ("groups", "degrees"))
    max_draws = check_count("max_draws", max_draws, MAX_DRAWS, least=100)
    settings, generator = Settings.checked(
        null, "greater", max_draws, "hybrid", steps, rng, controls, missing_controls
    )
    study = Study.of(network, (settings, generator), workers, progress)
    names, warnings = benefits_to_estimate(benefits, settings.controls, study.networks)
    _check_room(study, len(covariate_terms(settings)))
    for doubt in study.doubts():
        warn(doubt, DataWarning)
        warnings.append(doubt)
    design = game_design(study)
    nulls = [member.null for member in design.members]

    with Progress(_USUAL_DRAWS * len(nulls), progress) as bar, Crew(study.workers, bar) as crew:
        equations = GameEquations(design, names, settings.steps, generator, crew)
        information = np.pad(design.information, (len(names), 0))
        far_draws = max(_FEWEST_DRAWS, _ROUND_DRAWS // len(equations.games))
        budget = Budget(_ROUND_DRAWS, far_draws, max_draws, TARGET_ERROR)
        solution = solve(equations, equations.games[0].theta, information, budget)
        joint = joint_mle(equations, solution, generator, crew)
    moving = study.names and [
        n for n, m in zip(study.names, design.members, strict=True) if m.chain_fit
    ]
    diagnostics, poor_mixing = check_mixing(equations, solution, moving)
    for message in filter(None, [poor_mixing, _imprecision(equations.names, solution)]):
        warn(message, MixingWarning)
        warnings.append(message)

    scales = np.concatenate([np.ones(len(names)), design.scales])
    for game in equations.games:
        game.move_to(solution.coefficients, shrinks=True)
    fitted = {id(game.null): game.log_odds() for game in equations.games}
    return EstimateResult(
        benefits=tuple(names),
        names=equations.names,
        strategic_share=equations.strategic_share,
        settings=settings,
        n_draws=len(solution.gaps),
        diagnostics=diagnostics,
        warnings=tuple(warnings),
        _estimates=solution.coefficients / scales,
        _covariance=solution.covariance / np.outer(scales, scales),
        _monte_carlo_error=solution.monte_carlo_error / scales,
        _joint_estimates=joint / scales,
        _description=study.description,
        _networks=tuple(study.networks),
        _log_odds=tuple(
            fitted[id(own)] if id(own) in fitted else own.effects.utility() for own in nulls
        ),
    )


def _check_room(study: Study, n_terms: int) -> None:
    cells = [network.n_nodes**2 for network in study.networks]
    largest = max(network.n_nodes for network in study.networks)
    check_size(largest, MAX_COVARIATE_NODES, "nodes in one network of an estimate", SPLIT_REMEDY)
    n_chains = chains_for_each(len(cells))
    running = min(local_threads(study.workers), n_chains * len(cells)) * max(cells)
    kept = (n_chains * _MATRICES_PER_NETWORK + 2 * n_terms) * sum(cells)
    check_memory(
        _MATRICES_PER_RUN * running + kept, "the estimate", f"use fewer workers, or {SPLIT_REMEDY}"
    )


def _imprecision(names: tuple[str, ...], solution: Solution) -> str | None:
    errors = solution.relative_errors
    if errors.max() <= TARGET_ERROR:
        return None
    noisy = [name for name, error in zip(names, errors, strict=True) if error > TARGET_ERROR]
    return (
        f"after {len(solution.gaps):,} draws the Monte Carlo error of {listing(noisy, 20)} is up "
        f"to {errors.max():.2f} of a standard error, and not yet {TARGET_ERROR}; raise max_draws "
        "or steps"
    )
