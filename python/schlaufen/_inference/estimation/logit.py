"""The conditional logit of the paper's appendix, from covariates to result."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_count
from ..._base.errors import InputError, MixingWarning, warn_all
from ..._base.limits import MAX_DRAWS
from ..._base.types import Floats, Seed
from ..._null.columns import Columns
from ..._null.pairs import refuse_pairs
from ..._null.terms import RECIPROCITY, common_columns, parse_terms
from ..study.draws import Totals
from ..study.settings import Settings
from ..study.source import Sample, pool
from ..study.study import Networks, Study
from ..study.task_runner import TaskRunner
from ..testing import pvalue as _pvalue
from .covariates import read_covariates
from .design import Design
from .driver import Listing, Precision, fit_model
from .logit_result import LogitResult
from .separation import separation_error
from .solver import Budget
from .stationary.chains import Chains
from .stationary.equations import StationaryEquations
from .stationary.potential import Potential, tastes_of

#: The draws of a round. They are cheap beside building a chain, so the rounds are long.
_ROUND_DRAWS = 400
#: A Monte Carlo error above this share of the standard error gets a warning.
_TOLERATED_ERROR = 0.1
#: Squared distances this close are tied.
_TIED_DISTANCE = 1e-8


def conditional_logit(
    network: Networks,
    covariates: Any,
    rng: Seed = None,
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
        The Markov chain's sweeps over the network between two draws. By default they grow until
        the draws are nearly independent. Raise it if a warning says that mixing is poor.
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
        or every estimate is infinite.
    ConvergenceError
        If the estimate does not settle, or the draws do not vary in a covariate.

    Warns
    -----
    MixingWarning
        If the chain mixed poorly, or a Monte Carlo error is over a tenth of its standard error.
    DataWarning
        If a covariate separates. Its coefficient is then infinite, and the dyads that it decides
        are held as they are.

    See Also
    --------
    estimate : Estimates tastes, such as one for closure, beside the covariates.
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
    refuse_pairs(null, "conditional_logit")
    null = check_choice("null", null, ("groups", "degrees"))
    terms = parse_terms(covariates) if isinstance(covariates, str | list | tuple) else None
    settings, generator = Settings.checked(
        null, "two-sided", n_resamples, "hybrid", steps, rng, terms, missing_controls
    )
    n_draws = check_count("n_draws", n_draws, MAX_DRAWS, least=100)
    study = Study.of(network, (settings, generator), workers, progress)
    nulls = study.nulls_without_controls
    matrices, reciprocity = (
        _matrices(study, covariates, terms, columns),
        RECIPROCITY in settings.controls,
    )

    def build(runner: TaskRunner) -> StationaryEquations:
        return _equations(Design.of(nulls, matrices, reciprocity), study, runner)

    budget = Budget(_ROUND_DRAWS, _ROUND_DRAWS, n_draws, target=0, has_exact_slope=True)
    fitted = fit_model(study, build, Precision(budget, _TOLERATED_ERROR, "n_draws"))
    uniform = replace(study, nulls=nulls, settings=replace(settings, controls=()))
    sample = _uniform_totals(uniform, matrices, reciprocity)
    poor_mixing = sample.diagnostics.concern(" in the exact test")
    joint_covariance = np.linalg.inv(fitted.model.design.information)
    return LogitResult(
        **fitted.fields,
        pvalue=_exact_pvalue(sample),
        settings=settings,
        n_draws=n_draws,
        warnings=fitted.warnings + warn_all([(poor_mixing, MixingWarning)] if poor_mixing else []),
        _joint_covariance=Listing(fitted.model).covariance(joint_covariance),
        _description=study.description,
    )


def _equations(design: Design, study: Study, runner: TaskRunner) -> StationaryEquations:
    """Returns the equations of the stationary model without closure, starting at the joint MLE."""
    if not design.names:
        raise separation_error(list(design.infinite))
    chain_fit = design.moving[0].chain_fit
    benefits = [RECIPROCITY] if chain_fit and chain_fit.columns.reciprocity else []
    potential = Potential(tastes_of(benefits, {}), tuple(design.controls))
    chains = Chains(design.moving, study.settings.steps, study.generator, runner)
    start = dict(zip(design.names, design.coefficients.tolist(), strict=True))
    return StationaryEquations(design, potential, chains, start)


def _matrices(
    study: Study, covariates: Any, terms: Sequence[str] | None, columns: Sequence[str] | None
) -> list[dict[str, Floats]]:
    """Returns the covariates of each network, from terms or else as they were given."""
    if terms is not None:
        if not terms:
            raise InputError("there are no covariates; give at least one")
        return list(common_columns(study.networks, terms))
    if len(study.nulls) > 1:
        raise InputError(
            "several networks take their covariates as terms; give each its matrices with "
            "Network.with_dyads, and pass their names"
        )
    return [read_covariates(study.networks[0], covariates, columns)]


def _uniform_totals(
    study: Study, matrices: Sequence[dict[str, Floats]], reciprocity: bool
) -> Sample:
    """Draws the covariates' totals under the null that every coefficient is 0."""
    copies = [{name: np.array(z, float) for name, z in own.items()} for own in matrices]
    columns = Columns.common(copies, reciprocity, [null.dyads for null in study.nulls])
    return pool(study.sample(study.null_sources(), [[Totals(own)] for own in columns]), "hybrid")


def _exact_pvalue(sample: Sample) -> float:
    """Ranks the networks by their Mahalanobis distance from the mean of ΣdZ.

    The mean and the covariance include the observed network, so all are treated alike.
    """
    values = np.vstack([sample.observed, sample.draws])
    left, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    varying = sizes > sample.tolerance.max() * np.sqrt(len(values))
    distances = len(values) * np.sum(left[:, varying] ** 2, axis=1)
    return float(_pvalue.pvalues(distances[:1], distances, _TIED_DISTANCE, "greater")[0])
