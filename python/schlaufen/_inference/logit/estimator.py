"""The conditional logit of the paper's appendix, from covariates to result."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_count
from ..._base.errors import InputError, MixingWarning, listing, warn
from ..._base.executors import check_workers
from ..._base.limits import MAX_DRAWS
from ..._base.progress import Progress
from ..._network.network import Network, all_arcs, check_network
from ..._null.columns import Columns
from ..._null.fit.controlled import fit_controls
from ..._null.fit.controlled_fit import ControlledFit
from ..._null.hubs import Hubs
from ..._null.hypothesis import Null
from .. import pvalue as _pvalue
from ..draws import Sample, take_sample
from ..settings import Settings, chain_of
from .conditional import DyadicSums, conditional_mle
from .covariates import read_covariates
from .result import LogitResult

#: Sweeps between draws of the weighted chain. They need not be independent.
_SWEEPS = 4


def conditional_logit(
    network: Network,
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
        The observed network.
    covariates
        Terms, as for `controls` in `score_test`, of which "reciprocity" gives ρ. Or a dictionary
        from names to N × N matrices, or a frame with a row for each dyad: the two ids, and the
        covariates.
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
        As in `score_test`. The weighted chain runs on one thread.
    """
    network, workers = check_network(network), check_workers(workers)
    null = check_choice("null", null, ("groups", "degrees"))
    settings, generator = Settings.checked(null, "two-sided", n_resamples, "hybrid", steps, rng)
    n_draws = check_count("n_draws", n_draws, MAX_DRAWS, least=100)
    if isinstance(covariates, str | list | tuple):
        controlled = Null.of(network, null, covariates, missing_controls)
        hypothesis, design = Null(controlled.network, null), controlled.columns
    else:
        hypothesis = Null(network, null)
        design = Columns.of(read_covariates(network, covariates, columns), False, hypothesis.dyads)
    fit, sums = _joint_mle(hypothesis, design), DyadicSums(design)
    chain = chain_of(hypothesis, settings, generator)
    with Progress(n_draws + n_resamples, progress) as bar:
        sweeps = None if design.reciprocity else _sweeps(network)
        weighted = replace(chain_of(hypothesis, settings, generator), steps=sweeps)
        if steps and not design.reciprocity:
            weighted = replace(weighted, steps=steps)
        estimate = conditional_mle(fit, sums, weighted, n_draws, bar)
        hubs = Hubs.choose(n_resamples, network.n_arcs, generator)
        sample = take_sample(chain, [sums], hubs, workers, bar)
    concerns = list(filter(None, [sample.diagnostics.concern()]))
    noisy = estimate.monte_carlo_error > 0.1 * np.sqrt(np.diag(estimate.covariance))
    if noisy.any():
        concerns.append(
            f"the Monte Carlo error of {sums.along(noisy * 1.0)} is over a tenth of its standard "
            "error; raise n_draws or steps"
        )
    for message in concerns:
        warn(message, MixingWarning)
    scales, pairs = design.scales, np.outer(design.scales, design.scales)
    return LogitResult(
        tuple(design.names),
        _exact_pvalue(sample),
        settings,
        n_draws,
        estimate.coefficients / scales,
        estimate.covariance / pairs,
        estimate.monte_carlo_error / scales,
        fit.coefficients,
        np.linalg.inv(fit.covariance) / pairs,
        sample.diagnostics,
        tuple(concerns),
    )


def _joint_mle(null: Null, design: Columns) -> ControlledFit:
    """The estimate alongside the fixed effects, if there is one."""
    if not design.names:
        raise InputError("there are no covariates; give at least one")
    if null.is_provably_rigid:
        raise InputError(
            "the degrees and cross links force every dyad, so no coefficient can be estimated; "
            "use fewer groups"
        )
    fit = fit_controls(null.effects, null.dyads, all_arcs(null.network), design)
    for name, others in fit.dropped.items():
        raise InputError(
            f"the covariates {listing([*others, name], 20)} are collinear, given the fixed "
            "effects; drop one of them"
            if others
            else f"the covariate {name!r} is absorbed by the fixed effects: it varies only by "
            "sender, by receiver or by pair of groups, or not at all; drop it or, if it goes by "
            "groups, use a null without them"
        )
    if not np.isfinite(fit.coefficients).all():
        raise DyadicSums(design).separation(~np.isfinite(fit.coefficients) * 1.0)
    return fit


def _sweeps(network: Network) -> int:
    """A tiny network gets more, and with them the schlaufen steps that it needs."""
    return max(_SWEEPS, min(16, 400 // network.n_arcs))


def _exact_pvalue(sample: Sample) -> float:
    """Ranks the networks by their Mahalanobis distance from the mean of ΣdZ.

    The mean and the covariance include the observed network, so all are treated alike.
    """
    values = np.vstack([sample.observed, sample.draws])
    left, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    varying = sizes > sample.tolerance.max() * np.sqrt(len(values))
    distances = len(values) * np.sum(left[:, varying] ** 2, axis=1)
    return float(_pvalue.pvalues(distances[:1], distances, 1e-8, "greater")[0])
