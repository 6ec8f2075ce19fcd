"""The conditional logit of the paper's appendix, from covariates to result."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_count
from ..._base.errors import MixingWarning, warn
from ..._base.executors import check_workers
from ..._base.limits import MAX_DRAWS
from ..._base.progress import Progress
from ..._network.network import Network, check_network
from ..._null.hubs import Hubs
from ..._null.hypothesis import Null
from .. import pvalue as _pvalue
from ..draws import Sample, take_sample
from ..settings import Settings, chain_of
from .conditional import DyadicSums, conditional_mle
from .covariates import read_covariates
from .joint import Design, joint_mle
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
        A dictionary from names to N × N matrices, or a frame with a row for each dyad: the two
        ids, and the covariates.
    rng
        Anything that `numpy.random.default_rng` takes.
    columns
        The covariates to use; by default, all.
    null
        "groups", or "degrees" to leave out Λ.
    n_draws
        The draws of the weighted chain behind the estimate.
    n_resamples
        The uniform draws behind the exact test of β = 0.
    steps
        Sweeps per draw, for both.
    workers, progress
        As in `score_test`. The weighted chain runs on one thread.
    """
    network, workers = check_network(network), check_workers(workers)
    null = check_choice("null", null, ("groups", "degrees"))
    settings, generator = Settings.checked(null, "two-sided", n_resamples, "hybrid", steps, rng)
    n_draws = check_count("n_draws", n_draws, MAX_DRAWS, least=100)
    matrices = read_covariates(network, covariates, columns)
    hypothesis = Null(network, null)
    design = Design.of(hypothesis, matrices)
    joint, information = joint_mle(design)
    sums, chain = DyadicSums(design, network), chain_of(hypothesis, settings, generator)
    with Progress(n_draws + n_resamples, progress) as bar:
        weighted = replace(
            chain_of(hypothesis, settings, generator), steps=steps or _sweeps(network)
        )
        estimate = conditional_mle(design, sums, weighted, (joint, information), n_draws, bar)
        hubs = Hubs.choose(n_resamples, network.n_arcs, generator)
        sample = take_sample(chain, [sums], hubs, workers, bar)
    concerns = list(filter(None, [sample.diagnostics.concern()]))
    noisy = estimate.monte_carlo_error > 0.1 * np.sqrt(np.diag(estimate.covariance))
    if noisy.any():
        concerns.append(
            f"the Monte Carlo error of {design.along(noisy * 1.0)} is over a tenth of its standard "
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
        joint / scales,
        np.linalg.inv(information) / pairs,
        sample.diagnostics,
        tuple(concerns),
    )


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
