"""The paper's tests: goodness of fit, and the locally best test against a benefit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ..._base.errors import InputError
from ..._base.types import ControlTerms, Seed
from ..._network.network import Network, describe
from ..._statistics.benefits import Benefit, as_benefit
from ..._statistics.measure import Measure
from ..._statistics.named import as_single_measure
from ..._statistics.score import Score
from ..study.settings import Settings
from ..study.study import Networks, Study
from .hints import reciprocity_notes
from .result import Result, result_of


def score_test(
    network: Networks,
    benefit: Benefit | str,
    *,
    fit: Any = None,
    null: str = "groups",
    controls: ControlTerms = None,
    missing_controls: str = "raise",
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Seed = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> Result:
    """Tests whether agents link strategically, out of a taste for `benefit`.

    The null hypothesis is that links form independently, given each node's tendency to send and to
    receive them and any homophily between the groups. All networks with the observed degrees and
    link counts between groups (the *reference set*) are then equally likely. The test draws from
    them, and compares their *score* with the observed one. The score adds up what each possible
    link is worth by the benefit, times how surprising its presence or absence is. Against a weak
    taste no statistic has more power.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones, such as villages. Each of those gets its own
        draws, and the test is of the sum of their statistics.
    benefit : str or Benefit
        What agents may gain from a link: "reciprocity", "transitivity", "support", "closure",
        "cycles", "bridging", "connections", "betweenness", "popularity", "competition", or an
        object from `schlaufen.benefits`.
    fit : NullFit or array of shape (N, N), optional
        The links' probabilities under the null, if they are known. By default they are fitted.
    null : {"groups", "degrees", "density", "pairs"}, default "groups"
        What every draw keeps: the degrees and the link counts between groups, the degrees alone, or
        the number of links alone. "pairs" keeps the degrees and each pair's number of arcs in a
        directed network. It allows any homophily, seen or hidden, but has little power.
    controls : str or list of str, optional
        Terms whose totals over the links the draws keep too. A term is "reciprocity"; a column of
        the network's dyads; "same(a)", "gap(a)", "distance(x, y)" or "great_circle(lat, lon)" of
        node attributes; or "log(x)", "log1p(x)", "sqrt(x)" or the product "x:y" of other terms.
        The test stays exact for reciprocity and for categories, and is nearly so for other numbers.
    missing_controls : {"raise", "fixed"}, default "raise"
        Whether a pair of nodes that lacks a control's value is an error, or stays as it is
        observed.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        Which values count against the null: high ones, low ones, or both.
    n_resamples : int, default 9999
        The number of draws. The smallest possible p-value is 1 / (1 + `n_resamples`).
    rng : int or numpy.random.Generator, optional
        A seed, or anything else that ``numpy.random.default_rng`` takes. The result records one.
    method : {"hybrid", "schlaufen", "exact"}, default "hybrid"
        Our fast chain, the paper's chain, or a list of all networks, if the network is tiny.
    steps : int, optional
        The length of the chain's run for each draw. Raise it after a `MixingWarning`. Too few steps
        cost power, but never validity.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar. By default a long run does, on a terminal or in a notebook.

    Returns
    -------
    Result
        The p-value, the observed score and its values on the draws.

    Warns
    -----
    MixingWarning
        If the draws seem not to cover the reference set.
    DegenerateWarning
        If the network or the score never changed, so that the test cannot reject.

    See Also
    --------
    estimate : How strong the taste is.
    adequacy_test : The same test on any statistic.

    References
    ----------
    Pelican, A. and Graham, B. S. An optimal test for strategic interaction in social and economic
    network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    In a ring where everyone knows the next two, there are far more triangles than the degrees
    explain.

    >>> import schlaufen as sl
    >>> edges = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    >>> net = sl.Network.from_edgelist(edges, directed=False)
    >>> result = sl.score_test(net, "transitivity", n_resamples=999, rng=1)
    >>> result.pvalue
    0.001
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
    controls: ControlTerms = None,
    missing_controls: str = "raise",
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Seed = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> Result:
    """Tests whether degrees, homophily and the controls explain a statistic of the network.

    It compares the statistic with its values on networks drawn at random from those that have the
    observed degrees and link counts between groups. A rejection says that the null is wrong, not
    why.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones, such as villages. Each of those gets its own
        draws, and the test is of the sum of their statistics.
    statistic : str or callable
        A function that takes a `Network` and returns a number, or a name: "reciprocity_index",
        "transitivity_index", "support_index", "betweenness_gap", "diameter", "mean_distance",
        "components", "strong_components", "degree_assortativity", a class of triad such as
        "triad_030T", a row of a curve such as "geodesics_3", or for bipartite networks "c_score",
        "s_bar_squared" and "nodf".
    null : {"groups", "degrees", "density", "pairs"}, default "groups"
        What every draw keeps: the degrees and the link counts between groups, the degrees alone, or
        the number of links alone. "pairs" keeps the degrees and each pair's number of arcs in a
        directed network. It allows any homophily, seen or hidden, but has little power.
    controls : str or list of str, optional
        Terms whose totals over the links the draws keep too, such as "reciprocity", "kinship" or
        "log(distance)". `score_test` lists them.
    missing_controls : {"raise", "fixed"}, default "raise"
        Whether a pair of nodes that lacks a control's value is an error, or stays as it is
        observed.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        Which values count against the null: high ones, low ones, or both.
    n_resamples : int, default 9999
        The number of draws. The smallest possible p-value is 1 / (1 + `n_resamples`).
    rng : int or numpy.random.Generator, optional
        A seed, or anything else that ``numpy.random.default_rng`` takes. The result records one.
    method : {"hybrid", "schlaufen", "exact"}, default "hybrid"
        Our fast chain, the paper's chain, or a list of all networks, if the network is tiny.
    steps : int, optional
        The length of the chain's run for each draw. Raise it after a `MixingWarning`. Too few steps
        cost power, but never validity.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar. By default a long run does, on a terminal or in a notebook.

    Returns
    -------
    Result
        The p-value, the observed statistic and its values on the draws.

    See Also
    --------
    catalog : Many statistics at once.
    explain : One statistic under nested nulls.

    References
    ----------
    Pelican, A. and Graham, B. S. An optimal test for strategic interaction in social and economic
    network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    In a ring where everyone knows the next two, there are far more triangles than the degrees
    explain.

    >>> import schlaufen as sl
    >>> edges = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    >>> net = sl.Network.from_edgelist(edges, directed=False)
    >>> result = sl.adequacy_test(net, "transitivity_index", n_resamples=999, rng=1)
    >>> result.statistic, result.pvalue
    (0.5, 0.001)
    """
    checked = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    study = Study.of(network, checked, workers, progress)
    return run_test(study, [as_single_measure(statistic)] * len(study.nulls))


def _fits(study: Study, fit: Any) -> list[Any]:
    """Returns each network's null probabilities: the user's, or else the null to fit."""
    if fit is None:
        return list(study.nulls)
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
    """Tests the sum of one measure for each network."""
    found = study.measure(study.null_sources(), [[measure] for measure in measures])
    settings, samples, concerns = study.settings, found.samples, found.warnings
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
        found.pooled,
        0,
        settings,
        study.description,
        warnings=concerns,
        _members=named,
        _notes=notes,
    )
