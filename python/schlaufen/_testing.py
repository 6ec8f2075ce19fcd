"""The paper's tests: goodness of fit, and the locally best test against a benefit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ._benefits import Benefit, as_benefit
from ._errors import InputError
from ._fit import fit_null
from ._measure import Measure
from ._network import Network
from ._result import Result
from ._score import ScoreStatistic
from ._settings import Settings
from ._statistics import as_single_measure
from ._study import Networks, Study, pool


def score_test(
    network: Networks,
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
        The observed network, or a list or dictionary of separate networks. Each of these has its
        own reference set and fit, and the test is of the sum of their statistics.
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
        The method "exact" enumerates the reference set of a tiny network instead.
    workers
        The number of threads (-1 for every core), or a `concurrent.futures.Executor`. The result
        does not depend on it.
    progress
        Whether to show a progress bar. By default a long run shows one on a terminal or in a
        notebook.
    """
    study, benefit = Study.of(network), as_benefit(benefit)
    settings, generator = Settings.checked(null, alternative, n_resamples, method, steps, rng)
    fits = _fits(study, fit, null)
    scores: list[Measure] = [ScoreStatistic(benefit, own) for own in fits]
    result = _test(
        study, scores, settings, generator, workers, progress, fits if fit is None else None
    )
    return replace(result, _oracle=fit is not None)


def adequacy_test(
    network: Networks,
    statistic: str | Callable[[Network], float] | Measure,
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
    study, measure = Study.of(network), as_single_measure(statistic)
    settings, generator = Settings.checked(null, alternative, n_resamples, method, steps, rng)
    return _test(study, [measure] * len(study.networks), settings, generator, workers, progress)


def _fits(study: Study, fit: Any, null: str) -> list[Any]:
    if fit is None:
        return [fit_null(network, null) for network in study.networks]
    if study.names is None:
        return [fit]
    if isinstance(fit, Mapping) and set(fit) == set(study.names):
        return [fit[name] for name in study.names]
    if not isinstance(fit, list | tuple) or len(fit) != len(study.networks):
        raise InputError(
            f"for {len(study.networks)} networks, fit must be a list with one fit each"
        )
    return list(fit)


def _test(
    study: Study,
    measures: list[Measure],
    settings: Settings,
    generator: np.random.Generator,
    workers: int | Executor,
    progress: bool | None,
    fits: list[Any] | None = None,
) -> Result:
    samples = study.sample(
        [[measure] for measure in measures],
        settings,
        generator,
        workers,
        progress,
        fits or [None] * len(measures),
    )
    pooled = pool(samples, settings.method)
    concerns = study.report_concerns(samples, pooled)
    name = measures[0]._names[0]
    members = [
        Result._of(
            name, sample, 0, settings, net._description(), _network=net, _terms=measure._terms(net)
        )
        for sample, net, measure in zip(samples, study.networks, measures, strict=True)
    ]
    if study.names is None:
        return replace(members[0], warnings=concerns)
    named = tuple(zip(study.names, members, strict=True))
    return Result._of(
        name, pooled, 0, settings, study.description, warnings=concerns, _members=named
    )
