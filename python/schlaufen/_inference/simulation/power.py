"""How often the tests reject on simulated networks."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._base.arguments import (
    METHODS,
    check_choice,
    check_count,
    check_fraction,
    check_number,
    draw_key,
)
from ..._base.errors import DataWarning, InputError, MixingWarning, warn
from ..._base.executors import Dispatcher, check_workers, local_threads, split
from ..._base.limits import MAX_DRAWS
from ..._base.progress import Progress, timed
from ..._base.stored import StoredAttributes
from ..._base.types import ControlTerms, Floats, Integers, Seed
from ..._display.plots import plot_power
from ..._display.report import Report, Reportable, hide_private_fields, record, share_text
from ..._network.network import Network, refuse_several
from ..._null.hypothesis import HELD_FIXED, warn_of_dropped
from ..._null.null_fit import NullFit
from ..._null.terms import RECIPROCITY
from ..._statistics.benefits import Benefit, as_benefit
from ..._statistics.benefits.base import seconds
from ..._statistics.measure import Measure
from ..._statistics.named import as_single_measure
from ..._statistics.score import Score
from ..study.draws import NullSource
from ..study.settings import Settings, chain_of, hubs_for, null_for, seed_text
from ..study.source import Provenance
from ..testing import pvalue as _pvalue
from .equilibria import EQUILIBRIA, SHOCKS, Baseline, Game

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

#: The first so many networks at each γ get the diagnostics of a test.
_N_DIAGNOSED = 8
#: On threads, the networks at each γ make at least so many tasks, of at most so many networks.
_FEWEST_PARTS = 64
_LONGEST_PART = 4
TESTS = ("oracle", "feasible", "ad hoc")
_AD_HOC = {
    "reciprocity": "reciprocity_index",
    "support": "support_index",
    "bridging": "betweenness_gap",
    "betweenness": "betweenness_gap",
}


def paper_design(rng: np.random.Generator, n_nodes: int = 100) -> tuple[Floats, Integers]:
    """Draws the baseline utilities and the groups of the paper's Monte Carlo experiments.

    The utility of a link is μ_ij = A_i + B_j + Λ, as the appendix prints it: A_i is ±0.7, B_j is
    ±0.5, and Λ is −2 within each of two groups and −4 between them. Each node's signs and group
    are chosen by fair coins.

    Parameters
    ----------
    rng : int or numpy.random.Generator
        The seed, or anything else that `numpy.random.default_rng` takes.
    n_nodes : int, default 100
        The number of nodes.

    Returns
    -------
    utility : numpy.ndarray
        The square matrix μ_ij.
    groups : numpy.ndarray
        Each node's group, 0 or 1.

    See Also
    --------
    simulate_network : Simulates a network from these utilities.
    power_analysis : Takes this function as its design.

    References
    ----------
    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    >>> import schlaufen as sl
    >>> utility, groups = sl.paper_design(1, n_nodes=50)
    >>> sl.simulate_network(utility, "transitivity", 0.02, groups, rng=1).n_nodes
    50
    """
    sender, receiver, groups = np.random.default_rng(rng).integers(2, size=(3, n_nodes))
    homophily = np.where(groups[:, None] == groups, -2.0, -4.0)
    return 0.7 * (2 * sender[:, None] - 1) + 0.5 * (2 * receiver - 1) + homophily, groups


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class PowerResult(Reportable):
    """How often each test rejected on the networks that `power_analysis` simulated.

    `to_frame` gives the rejection rates, and `plot` draws them as power curves.

    Attributes
    ----------
    gammas : tuple of float
        The weights γ at which networks were simulated.
    alpha : float
        The tests' level.
    pvalues : numpy.ndarray
        Every p-value, in the shape (gammas, networks, 3). The last axis holds the oracle, the
        feasible and the ad hoc test, which `power_analysis` describes.
    statistic : str
        The name of the ad hoc test's statistic.
    settings : Settings
        The tests' arguments, and the seed that repeats the run.
    warnings : tuple of str
        The warnings that the run gave.
    """

    gammas: tuple[float, ...]
    alpha: float
    pvalues: Floats
    statistic: str
    settings: Settings
    warnings: tuple[str, ...] = ()

    _stored = StoredAttributes()

    def to_frame(self) -> pd.DataFrame:
        """Returns a table of the rejection rates, with a row for each γ and test.

        Returns
        -------
        pandas.DataFrame
            The columns are ``gamma``, ``test``, ``rejection_rate``, its ``standard_error``, and
            ``n_networks``.
        """
        import pandas as pd

        n_networks = self.pvalues.shape[1]
        rates = (self.pvalues <= self.alpha + 1e-12).mean(axis=1).ravel()
        return pd.DataFrame(
            {
                "gamma": np.repeat(self.gammas, len(TESTS)),
                "test": TESTS * len(self.gammas),
                "rejection_rate": rates,
                "standard_error": np.sqrt(rates * (1 - rates) / n_networks),
                "n_networks": n_networks,
            }
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plots each test's rejection rate against γ, with two standard errors either side.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return plot_power(self.to_frame(), self.statistic, self.alpha, ax)

    def to_dict(self) -> dict[str, Any]:
        """Returns the rejection rates as plain data, with the settings that repeat the run.

        Returns
        -------
        dict
            What `to_json` writes. Its ``"rates"`` are the rows of `to_frame`.
        """
        rates = self.to_frame().to_dict("records")
        return record(
            rates=rates,
            alpha=self.alpha,
            statistic=self.statistic,
            **asdict(self.settings),
            warnings=self.warnings,
        )

    def _report(self) -> Report:
        rates = self.to_frame().to_dict("records")
        feasible = [row for row in rates if row["test"] == "feasible"]
        strongest = max(feasible, key=lambda row: abs(row["gamma"]))
        title = (
            f"At γ = {strongest['gamma']:g}, the score test rejects on "
            f"{share_text(strongest['rejection_rate'])} of the simulated networks "
            f"(level {self.alpha:g})"
        )
        facts = [
            ("oracle", "the score test, given the true link probabilities"),
            ("feasible", "the score test as you would run it, with fitted probabilities"),
            ("ad hoc", f"the test of {self.statistic}"),
            ("seed", seed_text(self.settings)),
            *(("warning", message) for message in self.warnings),
        ]
        return Report(title, facts, rates)


class _Replication(NamedTuple):
    """The tests of one simulated network."""

    #: In the order of `TESTS`.
    pvalues: list[float]
    mixes_poorly: bool
    #: What a test of it would have warned of before its draws.
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Experiment:
    """All that a worker needs to simulate networks and test them."""

    design: Baseline | Callable[[np.random.Generator], Any]
    benefit: Benefit
    statistic: Measure
    shocks: str
    equilibrium: str
    settings: Settings
    key: list[int]

    def run(self, gamma: float, replications: range) -> list[_Replication]:
        return [self._replicate(gamma, number) for number in replications]

    def _replicate(self, gamma: float, number: int) -> _Replication:
        """Simulates one network, and runs the three tests on it.

        Replication `number` has the same shocks at every γ, which smooths the curves.
        """
        generator, settings = np.random.default_rng([*self.key, number]), self.settings
        model = (
            self.design
            if isinstance(self.design, Baseline)
            else _as_model(self.design(generator), settings)
        )
        game = Game(model, self.benefit, gamma, self.equilibrium)
        network = game.play(model.shocks(self.shocks, generator), generator)
        null = null_for(network, settings)
        fits = model.probabilities(), NullFit(null)
        measures = [*(Score(self.benefit, fit) for fit in fits), self.statistic]
        chain = chain_of(null, settings, generator)
        hubs, provenance = (
            hubs_for(settings, network.n_arcs, generator),
            Provenance.of_null(settings),
        )
        source = NullSource(chain, hubs, provenance, checks_mixing=number < _N_DIAGNOSED)
        sample = source.sample(measures, 1, Progress.silent()).corrected
        mixing = sample.diagnostics
        is_poor = mixing.concern() is not None or not (mixing.found_other_networks or mixing.rigid)
        columns = np.vstack([sample.observed, sample.draws]).T
        pvalues = [
            _pvalue.pvalues(values[:1], values, tolerance, settings.alternative)[0]
            for values, tolerance in zip(columns, sample.tolerance, strict=True)
        ]
        return _Replication(pvalues, is_poor, sample.warnings)


def _as_model(design: Any, settings: Settings) -> Baseline:
    if isinstance(design, Network):
        design = NullFit(null_for(design, settings))
    refuse_several(design)
    return (
        Baseline.of(*design)
        if isinstance(design, tuple) and len(design) == 2
        else Baseline.of(design)
    )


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
        top of μ, so networks grow denser than yours as γ rises.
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
    equilibrium : {"least", "greatest"}, default "least"
        Whether agents start from the empty network or the complete one; see `simulate_network`.
    null : {"groups", "degrees", "density"}, default "groups"
        What the tests' draws keep: the degrees and the link counts between groups, the degrees
        only, or the number of links.
    controls : str or list of str, optional
        Terms whose totals the draws keep too, such as "log(distance)". `score_test` lists them;
        "reciprocity" is not allowed here.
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
        The p-values and the rejection rates of the three tests at each γ.

    Warns
    -----
    MixingWarning
        If the chain mixed poorly on some of the first networks, which are checked.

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
    settings, generator = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    check_choice("method", method, METHODS)
    if RECIPROCITY in settings.controls:
        raise InputError("equilibria are not simulated with reciprocity; leave that control out")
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
    first = _as_model(design(np.random.default_rng(0)) if callable(design) else design, settings)
    if statistic is None:
        statistic = _AD_HOC.get(
            benefit.name, "c_score" if first.template.bipartite else "transitivity_index"
        )
    experiment = _Experiment(
        design if callable(design) else first,
        benefit,
        as_single_measure(statistic),
        check_choice("shocks", shocks, SHOCKS),
        check_choice("equilibrium", equilibrium, EQUILIBRIA),
        settings,
        draw_key(generator),
    )
    with Progress(len(grid) * n_networks, progress, "network") as bar:
        outcomes = _run(experiment, first.template, grid, n_networks, workers, bar)
    concerns: dict[str, type[Warning]] = {}
    if isinstance(design, NullFit) and _holds_less(null, design.null):
        message = (
            f"the networks come from a fit of the null {design.null!r}, but {null!r} is tested, so "
            "γ = 0 is not the null hypothesis; pass the network itself to simulate the tested null"
        )
        concerns[message] = DataWarning
    if n_poor := sum(outcome.mixes_poorly for outcome in outcomes):
        message = (
            f"mixing is poor on {n_poor} of the {len(grid) * min(n_networks, _N_DIAGNOSED)} "
            "simulated networks that were checked, so the power may be understated; raise steps"
        )
        concerns[message] = MixingWarning
    for message, category in concerns.items():
        warn(message, category)
    name = experiment.statistic.names[0]
    pvalues = np.reshape([outcome.pvalues for outcome in outcomes], (len(grid), n_networks, -1))
    return PowerResult(grid, alpha, pvalues, name, settings, tuple(concerns))


def _holds_less(null: str, other: str) -> bool:
    """Whether `null` holds less fixed than `other` does."""
    from_most_to_least = list(HELD_FIXED)
    return from_most_to_least.index(null) > from_most_to_least.index(other)


def _run(
    experiment: _Experiment,
    template: Network,
    grid: tuple[float, ...],
    n_networks: int,
    workers: int | Executor,
    progress: Progress,
) -> list[_Replication]:
    """Runs all the replications, and returns them for each γ in turn."""
    rounds = len(grid) * n_networks / local_threads(workers)
    remedy = "lower n_networks or n_resamples, or pass a cluster's executor as workers"
    progress.expect(
        rounds * 2 * experiment.settings.n_resamples * seconds(experiment.benefit, template), remedy
    )
    # One replication here finds bad arguments at once, and shows how long the rest will take.
    (first,), expected_seconds = timed(lambda: experiment.run(grid[0], range(1)), rounds)
    for message in first.warnings:
        warn(message, MixingWarning)
    progress.expect(expected_seconds, remedy)

    with contextlib.ExitStack() as stack:
        if isinstance(workers, Executor):
            dispatcher = Dispatcher(workers)
            parts = dispatcher.divide(n_networks, experiment)
        else:
            # Short tasks, and no waiting for them at the end, keep Ctrl-C prompt.
            threads = ThreadPoolExecutor(workers)
            stack.callback(threads.shutdown, wait=False)
            dispatcher = Dispatcher(threads)
            n_parts = max(_FEWEST_PARTS, math.ceil(n_networks / _LONGEST_PART))
            parts = split(n_networks, n_parts)
        tasks = [
            (functools.partial(experiment.run, gamma, part), len(part))
            for gamma in grid
            for part in parts
        ]
        return [outcome for part in dispatcher.run(tasks, progress) for outcome in part]
