"""The paper's tests: goodness of fit, and the locally best test against a benefit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from .._base.errors import InputError
from .._network.network import Network, describe
from .._null.null_fit import NullFit
from .._statistics.benefits import Benefit, as_benefit
from .._statistics.measure import Measure
from .._statistics.named import as_single_measure
from .._statistics.score import Score
from .hints import reciprocity_notes
from .result import Result, result_of
from .settings import Settings
from .study import Networks, Study, pool


def score_test(
    network: Networks,
    benefit: Benefit | str,
    *,
    fit: Any = None,
    null: str = "groups",
    controls: Any = None,
    missing_controls: str = "raise",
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
    controls
        Terms whose totals the draws keep too: "reciprocity", a column of the network's dyads,
        of node attributes "same(a)", "gap(a)", "distance(x, y)" and "great_circle(lat, lon)", and
        of other terms "log(x)", "log1p(x)", "sqrt(x)" and the product "a:b". The test is
        exact for reciprocity and indicators, and nearly exact for continuous terms.
    missing_controls
        "raise", or "fixed" to hold the dyads fixed at which a control is missing.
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
    checked = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    study, benefit = Study.of(network, checked, workers, progress), as_benefit(benefit)
    result = run_test(study, [Score(benefit, own) for own in _fits(study, fit)])
    return replace(result, _oracle=fit is not None)


def adequacy_test(
    network: Networks,
    statistic: str | Callable[[Network], float] | Measure,
    *,
    null: str = "groups",
    controls: Any = None,
    missing_controls: str = "raise",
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
    checked = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    study = Study.of(network, checked, workers, progress)
    return run_test(study, [as_single_measure(statistic)] * len(study.nulls))


def _fits(study: Study, fit: Any) -> list[Any]:
    if fit is None:
        return list(map(NullFit, study.nulls))
    if study.names is None:
        return [fit]
    if isinstance(fit, Mapping) and set(fit) == set(study.names):
        return [fit[name] for name in study.names]
    if not isinstance(fit, list | tuple) or len(fit) != len(study.networks):
        raise InputError(
            f"for {len(study.networks)} networks, fit must be a list with one fit each"
        )
    return list(fit)


def run_test(study: Study, measures: Sequence[Measure]) -> Result:
    """The test of the sum of one measure for each network."""
    settings, samples = study.settings, study.sample([[measure] for measure in measures])
    pooled = pool(samples, settings.method)
    concerns = study.report_concerns(samples, pooled)
    name = measures[0].names[0]
    notes = reciprocity_notes(study.nulls, [name])
    members = [
        result_of(name, sample, 0, settings, describe(net), _network=net, _terms=measure.terms(net))
        for sample, net, measure in zip(samples, study.networks, measures, strict=True)
    ]
    if study.names is None:
        return replace(members[0], warnings=concerns, _notes=notes)
    named = tuple(zip(study.names, members, strict=True))
    return result_of(
        name,
        pooled,
        0,
        settings,
        study.description,
        warnings=concerns,
        _members=named,
        _notes=notes,
    )
