"""The replications of a power analysis: each simulates a network, and tests it three ways."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._base.errors import MixingWarning, warn
from ..._base.executors import Dispatcher, local_threads, split
from ..._base.progress import Progress, timed
from ..._network.network import Network, refuse_several
from ..._null.null_fit import NullFit
from ..._statistics.benefits import Benefit
from ..._statistics.benefits.base import seconds
from ..._statistics.measure import Measure
from ..._statistics.score import Score
from ..study.draws import NullSource
from ..study.settings import Settings, chain_of, hubs_for, null_for
from ..study.source import Provenance
from ..testing import pvalue as _pvalue
from .equilibria import Baseline
from .stationary import Observed

#: Simulates a network from its kind of design, the benefit and its weight γ. It must pickle.
Simulator: TypeAlias = Callable[[Any, Benefit, float, np.random.Generator], Network]

#: The first so many networks at each γ get the diagnostics of a test.
N_DIAGNOSED = 8
#: On threads, the networks at each γ make at least so many tasks, of at most so many networks.
_FEWEST_PARTS = 64
_LONGEST_PART = 4


class Replication(NamedTuple):
    """The tests of one simulated network."""

    #: Of the oracle, the feasible and the ad hoc test.
    pvalues: list[float]
    mixes_poorly: bool
    #: What a test of it would have warned of before its draws.
    warnings: tuple[str, ...]
    n_links: int
    #: The links of the network that its baseline was fitted to, if there is one.
    observed_links: int | None


@dataclass(frozen=True)
class Experiment:
    """All that a worker needs to simulate networks and test them."""

    design: Baseline | Observed | Callable[[np.random.Generator], Any]
    benefit: Benefit
    statistic: Measure
    simulate: Simulator
    settings: Settings
    key: list[int]

    def run(self, gamma: float, replications: range) -> list[Replication]:
        return [self._replicate(gamma, number) for number in replications]

    def _replicate(self, gamma: float, number: int) -> Replication:
        """Simulates one network, and runs the three tests on it.

        Replication `number` has the same shocks at every γ, which smooths the curves.
        """
        generator, settings = np.random.default_rng([*self.key, number]), self.settings
        model = (
            self.design
            if isinstance(self.design, Baseline | Observed)
            else as_baseline(self.design(generator), settings)
        )
        network = self.simulate(model, self.benefit, gamma, generator)
        null = null_for(network, settings)
        fits = model.oracle(), NullFit(null)
        measures = [*(Score(self.benefit, fit) for fit in fits), self.statistic]
        chain = chain_of(null, settings, generator)
        hubs, provenance = (
            hubs_for(settings, network.n_arcs, generator),
            Provenance.of_null(settings),
        )
        source = NullSource(chain, hubs, provenance, checks_mixing=number < N_DIAGNOSED)
        sample = source.sample(measures, 1, Progress.silent()).corrected
        mixing = sample.diagnostics
        is_poor = mixing.concern() is not None or not (mixing.found_other_networks or mixing.rigid)
        columns = np.vstack([sample.observed, sample.draws]).T
        pvalues = [
            _pvalue.pvalues(values[:1], values, tolerance, settings.alternative)[0]
            for values, tolerance in zip(columns, sample.tolerance, strict=True)
        ]
        return Replication(pvalues, is_poor, sample.warnings, network.n_arcs, model.observed_links)


def as_baseline(design: Any, settings: Settings) -> Baseline:
    """Reads any design but a function as baseline utilities."""
    if isinstance(design, Network):
        design = NullFit(null_for(design, settings))
    refuse_several(design)
    return (
        Baseline.of(*design)
        if isinstance(design, tuple) and len(design) == 2
        else Baseline.of(design)
    )


def run_all(
    experiment: Experiment,
    template: Network,
    grid: tuple[float, ...],
    n_networks: int,
    workers: int | Executor,
    progress: Progress,
) -> list[Replication]:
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
