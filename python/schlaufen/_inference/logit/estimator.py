"""The conditional logit of the paper's appendix, from covariates to result."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_count
from ..._base.errors import DataWarning, InputError, MixingWarning, listing, warn
from ..._base.limits import MAX_DRAWS
from ..._base.progress import Progress
from ..._null.hypothesis import Null
from ..._null.terms import RECIPROCITY, common_columns, hold_missing, parse_terms
from .. import pvalue as _pvalue
from ..draws import Sample, Totals
from ..estimation.crew import Crew
from ..estimation.design import Design
from ..estimation.solver import Budget, solve
from ..panel import shared_ids
from ..settings import Settings
from ..study import Networks, Study, pool
from .covariates import read_covariates
from .equations import LogitEquations
from .result import LogitResult

#: The draws of a round. They are cheap beside building a chain, so the rounds are long.
_ROUND_DRAWS = 400
#: A Monte Carlo error above this share of the standard error gets a warning.
_TOLERATED_ERROR = 0.1
#: Squared distances this close are tied.
_TIED_DISTANCE = 1e-8


def conditional_logit(
    network: Networks,
    covariates: Any,
    rng: Any = None,
    *,
    columns: Sequence[str] | None = None,
    null: str = "groups",
    missing_controls: str = "raise",
    n_draws: int = 5000,
    n_resamples: int = 9999,
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> LogitResult:
    """Estimates β in P(d_ij = 1) = F(A_i + B_j + X_i′ΛX_j + Z_ij′β), given degrees and cross links.

    Conditioning removes the fixed effects, and with them the bias of the joint MLE.

    Parameters
    ----------
    network
        The observed network, or a list or dictionary of separate networks. These share β, and each
        has its own effects.
    covariates
        Terms, as for `controls` in `score_test`, of which "reciprocity" gives ρ. Or a dictionary
        from names to N × N matrices, or a frame with a row for each dyad: the two ids, and the
        covariates. Several networks take terms only.
    rng
        Anything that `numpy.random.default_rng` takes.
    columns
        The covariates of a dictionary or frame to use; by default, all.
    null
        "groups", or "degrees" to leave out Λ.
    n_draws
        The draws of the weighted chain behind the estimate.
    n_resamples
        The uniform draws behind the exact test of β = 0.
    steps
        Sweeps per draw, for both; with reciprocity, for the uniform draws only.
    missing_controls, workers, progress
        As in `score_test`. The weighted draws of one network run on up to four workers.
    """
    null = check_choice("null", null, ("groups", "degrees"))
    settings, generator = Settings.checked(null, "two-sided", n_resamples, "hybrid", steps, rng)
    n_draws = check_count("n_draws", n_draws, MAX_DRAWS, least=100)
    study = Study.of(network, (settings, generator), workers, progress)
    design = _design(study, covariates, columns, missing_controls)
    moving = [(member.null, member.chain_fit) for member in design.members if member.chain_fit]
    n_all = (n_draws + 2 * _ROUND_DRAWS) * len(moving)
    with Progress(n_all, progress) as bar, Crew(study.workers, bar) as crew:
        equations = LogitEquations(design, settings.steps, generator, crew)
        budget = Budget(_ROUND_DRAWS, _ROUND_DRAWS, n_draws, target=0)
        solution = solve(equations, design.coefficients, design.information, budget)
    equations.check_surrounded(solution.gaps)
    uniform = replace(study, nulls=[own for own, _ in moving])
    sample = pool(
        uniform.sample([[Totals(chain_fit.columns)] for _, chain_fit in moving]), "hybrid"
    )

    concerns = list(filter(None, [sample.diagnostics.concern()]))
    if noisy := list(compress(design.names, solution.relative_errors > _TOLERATED_ERROR)):
        concerns.append(
            f"the Monte Carlo error of {listing(noisy, 20)} is over a tenth of its standard "
            "error; raise n_draws or steps"
        )
    for message in concerns:
        warn(message, MixingWarning)
    if study.names and (panel := shared_ids(study.networks, study.names)):
        concerns.append(panel)
        warn(panel, DataWarning)
    scales, pairs = design.scales, np.outer(design.scales, design.scales)
    return LogitResult(
        design.names,
        _exact_pvalue(sample),
        settings,
        n_draws,
        solution.coefficients / scales,
        solution.covariance / pairs,
        solution.monte_carlo_error / scales,
        design.coefficients / scales,
        np.linalg.inv(design.information) / pairs,
        sample.diagnostics,
        tuple(concerns),
        study.description,
    )


def _design(study: Study, covariates: Any, columns: Sequence[str] | None, missing: str) -> Design:
    """The covariates of each network, and their joint MLE."""
    if isinstance(covariates, str | list | tuple):
        if not (terms := parse_terms(covariates)):
            raise InputError("there are no covariates; give at least one")
        networks = [hold_missing(network, terms, missing) for network in study.networks]
        nulls = [Null(network, study.settings.null) for network in networks]
        return Design.of(nulls, common_columns(networks, terms), RECIPROCITY in terms)
    if len(study.nulls) > 1:
        raise InputError(
            "several networks take their covariates as terms; give each its matrices with "
            "Network.with_dyads, and pass their names"
        )
    matrices = read_covariates(study.networks[0], covariates, columns)
    return Design.of(study.nulls, [matrices], reciprocity=False)


def _exact_pvalue(sample: Sample) -> float:
    """Ranks the networks by their Mahalanobis distance from the mean of ΣdZ.

    The mean and the covariance include the observed network, so all are treated alike.
    """
    values = np.vstack([sample.observed, sample.draws])
    left, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    varying = sizes > sample.tolerance.max() * np.sqrt(len(values))
    distances = len(values) * np.sum(left[:, varying] ** 2, axis=1)
    return float(_pvalue.pvalues(distances[:1], distances, _TIED_DISTANCE, "greater")[0])
