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
from ..study.draws import Sample, Totals
from ..study.panel import shared_ids
from ..study.settings import Settings
from ..study.study import Networks, Study, pool
from ..study.task_runner import TaskRunner
from ..testing import pvalue as _pvalue
from .covariates import read_covariates
from .design import Design
from .logit_result import LogitResult
from .solver import Budget, solve
from .stationary.equations import LogitEquations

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
    """Estimates how covariates such as distance or kinship change the odds of a link.

    The model is P(d_ij = 1) = F(A_i + B_j + X_i′ΛX_j + Z_ij′β), with F logistic. A and B are
    effects of the sender and the receiver, Λ is homophily between the groups X, and Z holds the
    covariates. Each unit of a covariate multiplies the odds of a link by exp(β).

    The estimate of β is conditional on the degrees and on the link counts between groups. That
    removes A, B and Λ, and with them the bias that comes of estimating an effect for every node.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones. These share β, and each has its own effects.
    covariates : str, list of str, dict or DataFrame
        Terms such as "kinship", "log(distance)", "gap(age)" and "reciprocity", which `score_test`
        lists for its controls. Or a dictionary from names to N × N matrices, or a frame with a row
        for each dyad: the two ids, and the covariates. Several networks take terms only.
    rng : int or numpy.random.Generator, optional
        The seed, or anything else that `numpy.random.default_rng` takes. By default a new one.
    columns : list of str, optional
        The covariates of a dictionary or frame to use; by default, all.
    null : {"groups", "degrees"}, default "groups"
        Whether the model has homophily between the network's groups, or node effects only.
    missing_controls : {"raise", "fixed"}, default "raise"
        What to do where a term has no value: raise an error, or leave those dyads as observed.
    n_draws : int, default 5000
        The number of draws behind the estimate, at least 100. More lower its Monte Carlo error.
    n_resamples : int, default 9999
        The number of draws behind the exact test that every coefficient is 0.
    steps : int, optional
        The Markov chain's sweeps over the network between two draws; with "reciprocity", for the
        test's draws only. Raise it if a warning says that mixing is poor.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. The estimate for one network uses
        up to four.
    progress : bool, optional
        Whether to show a progress bar. By default long runs do, on a terminal or in a notebook.

    Returns
    -------
    LogitResult
        The coefficients with their standard errors, and the p-value of the exact test.

    Raises
    ------
    InputError
        If a covariate varies only by sender, by receiver or by pair of groups, some are collinear,
        or an estimate is infinite.
    ConvergenceError
        If the estimate does not settle, or the draws do not vary in a covariate.

    Warns
    -----
    MixingWarning
        If the chain mixed poorly, or a Monte Carlo error is over a tenth of its standard error.

    See Also
    --------
    estimate : Estimates tastes for reciprocity, transitivity or support beside the covariates.
    fit_null : Estimates the node effects and the homophily too.

    References
    ----------
    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    A simulated network of 30 nodes along a line, in which distance has the coefficient −0.2:

    >>> import schlaufen as sl
    >>> import numpy as np
    >>> distance = np.abs(np.subtract.outer(np.arange(30), np.arange(30)))
    >>> net = sl.simulate_network(-0.2 * distance, rng=1)
    >>> fit = sl.conditional_logit(net, {"distance": distance}, rng=1, n_draws=500, n_resamples=99)
    >>> bool(-0.35 < fit.params["distance"] < -0.1)
    True
    >>> fit.pvalue
    0.01
    """
    null = check_choice("null", null, ("groups", "degrees"))
    settings, generator = Settings.checked(null, "two-sided", n_resamples, "hybrid", steps, rng)
    n_draws = check_count("n_draws", n_draws, MAX_DRAWS, least=100)
    study = Study.of(network, (settings, generator), workers, progress)
    design = _design(study, covariates, columns, missing_controls)
    moving = [(member.null, member.chain_fit) for member in design.members if member.chain_fit]
    n_all = (n_draws + 2 * _ROUND_DRAWS) * len(moving)
    with Progress(n_all, progress) as bar, TaskRunner(study.workers, bar) as runner:
        equations = LogitEquations(design, settings.steps, generator, runner)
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
        names=design.names,
        pvalue=_exact_pvalue(sample),
        settings=settings,
        n_draws=n_draws,
        _estimates=solution.coefficients / scales,
        _covariance=solution.covariance / pairs,
        _monte_carlo_error=solution.monte_carlo_error / scales,
        _joint_estimates=design.coefficients / scales,
        _joint_covariance=np.linalg.inv(design.information) / pairs,
        diagnostics=sample.diagnostics,
        warnings=tuple(concerns),
        _description=study.description,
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
