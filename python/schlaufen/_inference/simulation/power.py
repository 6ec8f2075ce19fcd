"""How often the tests reject on simulated networks."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..._base.arguments import (
    METHODS,
    check_choice,
    check_count,
    check_fraction,
    check_number,
    draw_key,
)
from ..._base.errors import Concern, DataWarning, InputError, MixingWarning, warn_all
from ..._base.executors import check_workers
from ..._base.limits import MAX_DRAWS
from ..._base.progress import Progress
from ..._base.types import ControlTerms, Seed
from ..._network.network import Network
from ..._null.hypothesis import MODELLED, warn_of_dropped
from ..._null.null_fit import NullFit
from ..._null.pairs import refuse_pairs
from ..._null.terms import RECIPROCITY
from ..._statistics.benefits import Benefit, as_benefit
from ..._statistics.named import as_single_measure
from ..estimation.tastes import STATIONARY
from ..study.settings import Settings, null_for
from ..study.task_runner import TaskRunner
from .drift import drift
from .equilibria import EQUILIBRIA, Baseline, BestResponses
from .experiment import N_DIAGNOSED, Experiment, Simulator, as_baseline, run_all
from .paper import paper_design
from .power_result import PowerResult
from .stationary import Observed, StationaryDraws, check_stationary

# Pickles name all three by this module.
__all__ = ["PowerResult", "paper_design", "power_analysis"]

_AD_HOC = {
    "reciprocity": "reciprocity_index",
    "support": "support_index",
    "bridging": "betweenness_gap",
    "betweenness": "betweenness_gap",
}


def power_analysis(
    design: Network | NullFit | Callable[[np.random.Generator], Any] | Any,
    benefit: Benefit | str,
    gammas: Iterable[float],
    *,
    statistic: str | Callable[[Network], float] | None = None,
    n_networks: int = 1000,
    alpha: float = 0.05,
    shocks: str = "logistic",
    equilibrium: str = "least",
    null: str = "groups",
    controls: ControlTerms = None,
    missing_controls: str = "raise",
    alternative: str = "greater",
    n_resamples: int = 99,
    rng: Seed = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> PowerResult:
    """Simulates how often the tests detect a taste, at each of several strengths γ.

    Each simulated network gets three tests. The *feasible* test is `score_test` as you would run
    it, with fitted probabilities. The *oracle* test is given the true ones. The *ad hoc* test is
    `adequacy_test` on a familiar index. At γ = 0 the rejection rate is a test's size, and above 0
    its power.

    Parameters
    ----------
    design : Network, NullFit, array_like, tuple or callable
        Where the baseline utilities μ_ij come from: your own network, to which `null` is fitted, a
        fit, the matrix μ, a pair (μ, groups), or a function such as `paper_design` that takes a
        NumPy generator and returns one of these for each simulated network. The benefit comes on
        top of μ, so networks grow denser than yours as γ rises. The stationary equilibrium
        takes only a network, and keeps what `null` holds fixed of it.
    benefit : str or Benefit
        What agents value: a name such as "transitivity", or an object from `schlaufen.benefits`.
    gammas : list of float
        The benefit's weights γ at which networks are simulated.
    statistic : str or callable, optional
        The ad hoc test's statistic. By default it is the index that goes with the benefit, and
        otherwise "transitivity_index", or "c_score" for a bipartite network.
    n_networks : int, default 1000
        The number of networks simulated at each γ.
    alpha : float, default 0.05
        The level: a test rejects if p ≤ alpha.
    shocks : {"logistic", "normal"}, default "logistic"
        The distribution of the shocks to utility. The tests assume logistic ones.
    equilibrium : {"least", "greatest", "stationary"}, default "least"
        Whether agents start from the empty network or the complete one, as in `simulate_network`,
        or keep revising their links. Then γ is on the scale of a stationary `estimate`, the benefit
        is "reciprocity", "closure", "cycles" or a weighted sum of them, and the controls have their
        conditional estimates given each γ. The oracle test gets the fit to your own network.
    null : {"groups", "degrees", "density"}, default "groups"
        What the tests' draws keep: the degrees and the link counts between groups, the degrees
        only, or the number of links.
    controls : str or list of str, optional
        Terms whose totals the draws keep too, such as "log(distance)". `score_test` lists them;
        "reciprocity" is allowed only in the stationary equilibrium.
    missing_controls : {"raise", "fixed"}, default "raise"
        What to do where a term has no value: raise an error, or leave those dyads as observed.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        Whether the tests look for a taste, a distaste, or either.
    n_resamples : int, default 99
        The number of draws in each test.
    rng : int or numpy.random.Generator, optional
        The seed, or anything else that `numpy.random.default_rng` takes. By default a new one.
    method : {"hybrid", "schlaufen"}, default "hybrid"
        The Markov chain. "schlaufen" is the paper's alone; "hybrid" adds faster moves.
    steps : int, optional
        The chain's steps for each draw, as `Sampler` counts them. Too few understate the power.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar. By default long runs do, on a terminal or in a notebook.

    Returns
    -------
    PowerResult
        The p-values and the rejection rates of the three tests at each γ, and the simulated
        networks' numbers of links.

    Warns
    -----
    DataWarning
        If the design is a network or a fit, and at some γ more than 5% of the simulated networks
        have over 1.5 times its links, or under two thirds. The rejection rates there are not the
        power on a network like yours.
    MixingWarning
        If the chain mixed poorly on some of the first networks, which are checked, or if at
        some γ the stationary simulation does not forget your network.

    References
    ----------
    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    A strong taste for reciprocity is detected in most networks of 30 nodes:

    >>> import schlaufen as sl
    >>> import numpy as np
    >>> utility = np.full((30, 30), -2.0)
    >>> power = sl.power_analysis(utility, "reciprocity", [0, 2], n_networks=10, rng=1)
    >>> rates = power.to_frame().set_index(["gamma", "test"])["rejection_rate"]
    >>> bool(rates[2, "feasible"] > 0.5)
    True
    """
    benefit, workers = as_benefit(benefit), check_workers(workers)
    grid = tuple(
        check_number("gamma", gamma)
        for gamma in (gammas if isinstance(gammas, Iterable) else [gammas])
    )
    n_networks, alpha = (
        check_count("n_networks", n_networks, MAX_DRAWS),
        check_fraction("alpha", alpha),
    )
    refuse_pairs(null, "power_analysis")
    check_choice("null", null, MODELLED)
    settings, generator = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    check_choice("method", method, METHODS)
    if check_choice("equilibrium", equilibrium, (*EQUILIBRIA, STATIONARY)) == STATIONARY:
        check_stationary(design, null, shocks)
    elif RECIPROCITY in settings.controls:
        raise InputError(
            f"the {equilibrium} equilibrium is not simulated with reciprocity; leave that control "
            "out, or use equilibrium='stationary'"
        )
    if isinstance(design, Network):
        hypothesis = null_for(design, settings)
        warn_of_dropped([hypothesis])
        design = NullFit(hypothesis)
    if not grid:
        raise InputError("gammas is empty; give at least one value")
    if alpha * (n_resamples + 1) < (2 if alternative == "two-sided" else 1) - 1e-9:
        raise InputError(
            f"with {n_resamples} draws no p-value can reach {alpha:g}; raise n_resamples"
        )
    first: Baseline | Observed
    simulate: Simulator
    concerns: list[Concern] = []
    if equilibrium == STATIONARY:
        first = Observed(NullFit(hypothesis))
        with TaskRunner(workers, Progress.silent()) as runner:
            simulate = draws = StationaryDraws.of(hypothesis, benefit, grid, generator, runner)
        concerns += draws.concerns
    else:
        example = design(np.random.default_rng(0)) if callable(design) else design
        first, simulate = as_baseline(example, settings), BestResponses(shocks, equilibrium)
    if statistic is None:
        statistic = _AD_HOC.get(
            benefit.name, "c_score" if first.template.bipartite else "transitivity_index"
        )
    experiment = Experiment(
        design if callable(design) else first,
        benefit,
        as_single_measure(statistic),
        simulate,
        settings,
        draw_key(generator),
    )
    with Progress(len(grid) * n_networks, progress, "network") as bar:
        outcomes = run_all(experiment, first.template, grid, n_networks, workers, bar)
    if isinstance(design, NullFit) and _holds_less(null, design.null):
        message = (
            f"the networks come from a fit of the null {design.null!r}, but {null!r} is tested, so "
            "γ = 0 is not the null hypothesis; pass the network itself to simulate the tested null"
        )
        concerns.append((message, DataWarning))
    if n_poor := sum(outcome.mixes_poorly for outcome in outcomes):
        message = (
            f"mixing is poor on {n_poor} of the {len(grid) * min(n_networks, N_DIAGNOSED)} "
            "simulated networks that were checked, so the power may be understated; raise steps"
        )
        concerns.append((message, MixingWarning))
    shape = len(grid), n_networks
    n_links = np.reshape([outcome.n_links for outcome in outcomes], shape)
    observed = np.array([outcome.observed_links for outcome in outcomes], float).reshape(shape)
    if unlike := drift(grid, n_links, observed):
        concerns.append((unlike, DataWarning))
    observed_links = None if np.isnan(observed).any() else float(observed.mean())
    pvalues = np.reshape([outcome.pvalues for outcome in outcomes], (*shape, -1))
    name, given = experiment.statistic.names[0], warn_all(concerns)
    return PowerResult(
        grid, alpha, pvalues, name, settings, given, n_links, observed_links, equilibrium
    )


def _holds_less(null: str, other: str) -> bool:
    """Whether `null` holds less fixed than `other` does."""
    return MODELLED.index(null) > MODELLED.index(other)
