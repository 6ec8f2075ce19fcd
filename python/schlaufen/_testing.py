"""The paper's tests: goodness of fit, and the locally best test against a benefit."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ._benefits import Benefit, as_benefit
from ._draws import Sample, take_sample
from ._errors import DegenerateWarning, MixingWarning, warn
from ._executors import check_workers
from ._fit import fit_null
from ._measure import Measure, as_measure
from ._network import Network, check_network
from ._progress import Progress
from ._result import Result
from ._score import ScoreStatistic
from ._settings import Settings


def score_test(
    network: Network,
    benefit: Benefit | str,
    *,
    fit: Any = None,
    null: str = "groups",
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Any = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> Result:
    """The locally best test of no strategic interaction, against a taste for `benefit`.

    Parameters
    ----------
    network
        The observed network.
    benefit
        A name such as "transitivity", or an object from `schlaufen.benefits`.
    fit
        The null probabilities, as a `NullFit` or an N × N matrix, for the oracle test. By default
        the model that matches `null` is fitted.
    null
        What the draws keep: "groups" (degrees and cross links), "degrees" or "density".
    alternative
        "greater" (agents like the benefit), "less" or "two-sided".
    n_resamples
        The number of draws. The smallest possible p-value is 1 / (1 + n_resamples).
    rng
        Anything that `numpy.random.default_rng` takes.
    method, steps
        The chain and its run length, as for `Sampler`. Too few steps cost power, never validity.
    workers
        The number of threads (-1 for every core), or a `concurrent.futures.Executor`. The result
        does not depend on it.
    progress
        Whether to show a progress bar. By default a long run shows one on a terminal or in a
        notebook.
    """
    network, benefit = check_network(network), as_benefit(benefit)
    settings, generator = Settings.checked(null, alternative, n_resamples, method, steps, rng)
    score = ScoreStatistic(benefit, fit_null(network, null) if fit is None else fit)
    return _test(network, score, settings, generator, workers, progress)


def adequacy_test(
    network: Network,
    statistic: str | Callable[[Network], float],
    *,
    null: str = "groups",
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Any = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> Result:
    """An exact test of whether the null model explains a statistic of the network.

    `statistic` is a name such as "transitivity_index", or a function that takes a `Network` and
    returns a number. The other arguments are those of `score_test`.
    """
    network, measure = check_network(network), as_measure(statistic)
    settings, generator = Settings.checked(null, alternative, n_resamples, method, steps, rng)
    return _test(network, measure, settings, generator, workers, progress)


def _test(
    network: Network,
    measure: Measure,
    settings: Settings,
    generator: np.random.Generator,
    workers: int | Executor,
    show: bool | None,
) -> Result:
    with Progress(settings.n_resamples, show) as progress:
        chain = settings._chain(network, generator)
        sample = take_sample(
            chain, [measure], settings.n_resamples, check_workers(workers), progress
        )
    concerns = _concerns(sample)
    for message, category in concerns:
        warn(message, category)
    return Result(
        measure._names[0],
        float(sample.observed[0]),
        sample.draws[:, 0],
        sample.diagnostics,
        settings,
        tuple(message for message, _ in concerns),
        float(sample.tolerance[0]),
        network._description(),
    )


def _concerns(sample: Sample) -> list[tuple[str, type[Warning]]]:
    mixing = sample.diagnostics
    if not mixing.found_other_networks:
        message = (
            "no other network was found in the reference set, so p = 1: what the null holds fixed "
            "makes the network rigid; use fewer groups or a weaker null"
        )
        return [(message, DegenerateWarning)]
    concerns: list[tuple[str, type[Warning]]] = []
    if not mixing.forgot_hub:
        message = (
            f"mixing is poor: draws keep {mixing.hub_overlap:.1%} of the hub's arcs, against "
            f"{mixing.long_run_overlap:.1%} in the long run; the p-value is valid but the test "
            f"loses power, so raise steps (now {mixing.steps:,})"
        )
        concerns.append((message, MixingWarning))
    if len(sample.draws) > 1 and np.ptp(sample.draws[:, 0]) <= sample.tolerance[0]:
        message = (
            "the statistic is constant over the draws, so it says little about this null; choose "
            "another statistic or a weaker null"
        )
        concerns.append((message, DegenerateWarning))
    return concerns
