"""The null with a hidden trait as a source of draws."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .... import _core
from ...._base.executors import Dispatcher
from ...._base.progress import Progress
from ...._base.types import Floats
from ...._network.network import Network, nodes_of
from ...._null.diagnostics import Diagnostics
from ...._null.hubs import Batches
from ...._null.sampler import Chain
from ...._statistics.measure import Measure
from ...study.draws import continuous_totals, evaluate_draws
from ...study.source import Provenance, Sample, sample_of
from .settling import Settling

#: A task builds the chain again, which fewer draws would not repay.
_FEWEST_DRAWS = 8


@dataclass(frozen=True)
class HiddenTrait:
    """Equal classes of nodes, which multiply the odds of a link inside them."""

    n_classes: int
    odds_ratio: float


def n_alike_pairs(network: Network, n_classes: int) -> tuple[int, int]:
    """Counts the ordered pairs that any deal puts inside classes, and all that it deals."""
    classes, n_rows = np.arange(network.n_nodes) % n_classes, nodes_of(network).n_rows or 0
    rows, others = (np.bincount(part, minlength=n_classes) for part in np.split(classes, [n_rows]))
    if n_rows:
        return int(rows @ others), n_rows * (network.n_nodes - n_rows)
    return int(others @ (others - 1)), network.n_nodes * (network.n_nodes - 1)


@dataclass(frozen=True)
class TraitSample(Sample):
    """A sample, with the check of its runs; None if the network is rigid."""

    settling: Settling | None = None


@dataclass(frozen=True)
class TraitSource:
    """Draws of one network, each under a new deal of its nodes into the trait's classes."""

    chain: Chain
    trait: HiddenTrait
    #: The length of a draw's run, as a multiple of the shortest.
    steps: int
    n_draws: int
    provenance: Provenance

    def deals(self) -> _core.Deals:
        trait, n_rows = self.trait, nodes_of(self.chain.null.network).n_rows or 0
        sampler = self.chain.build()
        return _core.Deals(sampler, trait.n_classes, trait.odds_ratio, n_rows, self.steps)

    def sample(
        self, measures: Sequence[Measure], workers: int | Executor, progress: Progress
    ) -> TraitSample:
        network = self.chain.null.network
        with_totals = [*measures, *continuous_totals(self.chain)]
        observed = np.concatenate([own.observed(network) for own in with_totals])
        if self.chain.null.is_provably_rigid:
            draws, settling = np.tile(observed, (self.n_draws, 1)), None
            diagnostics = Diagnostics.without_chain(found_other_networks=False)
            progress.advance(self.n_draws)
        else:
            parts = self._parts(with_totals, workers, progress)
            draws, runs = map(np.concatenate, zip(*parts, strict=True))
            settling = Settling.of(runs)
            diagnostics = settling.diagnostics(self.steps)
        batches = Batches((self.n_draws,))
        sample = sample_of(
            network, measures, observed, draws, diagnostics, batches, self.provenance
        )
        return TraitSample(**vars(sample), settling=settling)

    def _parts(
        self, measures: Sequence[Measure], workers: int | Executor, progress: Progress
    ) -> list[tuple[Floats, Floats]]:
        if not isinstance(workers, Executor):
            return [self._evaluate(measures, range(self.n_draws), workers, progress)]
        dispatcher = Dispatcher(workers)
        parts = dispatcher.divide(self.n_draws, (self.chain, measures), _FEWEST_DRAWS, setup=1)
        tasks = [(functools.partial(self._evaluate, measures, part), len(part)) for part in parts]
        return dispatcher.run(tasks, progress)

    def _evaluate(
        self,
        measures: Sequence[Measure],
        draws: range,
        threads: int = 1,
        progress: Progress | None = None,
    ) -> tuple[Floats, Floats]:
        """Makes the numbered draws, and returns their values and how their runs settled."""
        deals, network = self.deals(), self.chain.null.network
        progress = progress or Progress.silent()
        values = evaluate_draws(deals, network, measures, draws, threads, progress)
        return values, np.array(deals.settling())
