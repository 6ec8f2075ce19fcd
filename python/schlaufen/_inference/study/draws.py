"""The null as a source of draws: those of its chain, or its whole reference set."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ... import _core
from ..._base.errors import MixingWarning
from ..._base.executors import Dispatcher, local_threads
from ..._base.progress import Progress, timed
from ..._base.types import Floats
from ..._network.network import Network, with_links
from ..._null.columns import Columns
from ..._null.diagnostics import Diagnostics, diagnose
from ..._null.hubs import Hubs
from ..._null.sampler import Chain, too_many_counts
from ..._statistics.measure import Measure
from .source import Provenance, Sample, sample_of

#: A task builds the chain or lists the reference set again, which fewer networks would not repay.
_FEWEST_DRAWS = 8
_FEWEST_MEMBERS = 20_000
_SLOW_REMEDY = "lower n_resamples, raise workers, or choose a cheaper statistic"


class Totals(Measure):
    """The totals of some controls, in the chain's units."""

    def __init__(self, columns: Columns) -> None:
        self.names, self._columns = columns.names, columns

    def to_core(self, network: Network) -> _core.Statistic:
        arrays = {"covariates": self._columns.stacked(np.float64)}
        if self._columns.reciprocity:
            arrays["reciprocity"] = np.ones(1)
        return _core.Statistic("dyadic_sums", network.n_nodes, arrays)

    def magnitude(self, network: Network) -> float:
        return float(network.n_arcs)


def continuous_totals(chain: Chain) -> list[Measure]:
    """Lists the measures that a `Correction` needs; none if the test is exact."""
    if not (chain.holding and chain.holding.looseness):
        return []
    columns = chain.holding.chain_fit.columns
    return [Totals(columns.only(list(compress(columns.names, ~columns.are_counts))))]


@dataclass(frozen=True)
class NullSource:
    """Draws from the null, which are exchangeable with the observed network."""

    chain: Chain
    hubs: Hubs
    provenance: Provenance
    #: The networks in the study, this one included.
    n_pooled: int = 1
    #: The checks take a sixth of a test's time, which a simulation need not pay for every network.
    checks_mixing: bool = True

    def sample(
        self, measures: Sequence[Measure], workers: int | Executor, progress: Progress
    ) -> Sample:
        chain, hubs, threads = self.chain, self.hubs, local_threads(workers)
        network, is_enumerated = chain.null.network, chain.method == "exact"
        n_draws, with_totals = sum(hubs.sizes), [*measures, *continuous_totals(chain)]
        per_thread = self.n_pooled * n_draws / threads
        rounds = per_thread * (threads if any(own.needs_python for own in with_totals) else 1)
        progress.expect(rounds * sum(own.seconds(network) for own in with_totals), _SLOW_REMEDY)
        observed, measuring = timed(
            lambda: np.concatenate([own.observed(network) for own in with_totals]), rounds
        )

        start: _core.Hub | _core.Enumeration | None = None
        concern = None
        if chain.null.is_provably_rigid:
            diagnostics = Diagnostics.without_chain(found_other_networks=False)
        elif is_enumerated:
            start = chain.null.members()
            n_draws, diagnostics = len(start), Diagnostics.without_chain(len(start) > 1)
            progress.extend(n_draws)
        else:
            sampler = chain.build()
            if concern := too_many_counts(sampler):
                progress.warn_once(concern, MixingWarning)
            hub, drawing = timed(sampler.hub, per_thread)
            progress.expect(measuring + drawing, _SLOW_REMEDY)
            start, diagnostics = hub, Diagnostics.without_chain(found_other_networks=True)
            if self.checks_mixing:
                diagnostics = diagnose(chain.null, hub, n_draws, threads)

        diagnostics = replace(diagnostics, n_turnable_arcs=chain.null.n_turnable_arcs)

        # Copies of the observed network give p = 1, which is valid whatever the draws would be. In
        # a pooled test that holds only if the network is known to be rigid.
        is_stuck_alone = self.n_pooled == 1 and not diagnostics.found_other_networks
        if start is None or diagnostics.rigid or is_stuck_alone:
            draws = np.tile(observed, (1 if is_enumerated else n_draws, 1))
            progress.advance(0 if is_enumerated else n_draws)
        else:
            draws = self._evaluate(start, with_totals, n_draws, workers, progress)
        sample = sample_of(
            network, measures, observed, draws, diagnostics, hubs.batches, self.provenance
        )
        return replace(sample, warnings=(concern,) if concern else (), dropped=chain.null.dropped)

    def _evaluate(
        self,
        start: _core.Hub | _core.Enumeration,
        measures: Sequence[Measure],
        n_draws: int,
        workers: int | Executor,
        progress: Progress,
    ) -> Floats:
        """Returns a row of values for each draw from a hub, or each member of an enumeration."""
        chain, hubs, is_enumerated = self.chain, self.hubs, isinstance(start, _core.Enumeration)
        if isinstance(workers, Executor):
            dispatcher = Dispatcher(workers)
            least = _FEWEST_MEMBERS if is_enumerated else _FEWEST_DRAWS
            parts = dispatcher.divide(n_draws, (chain, measures), least, setup=len(hubs.sizes))
            tasks = [
                (functools.partial(_work_elsewhere, chain, hubs, measures, part), len(part))
                for part in parts
            ]
            return np.concatenate(dispatcher.run(tasks, progress))
        numbers = range(n_draws)
        rows = start if isinstance(start, _core.Enumeration) else hubs.spine(start, numbers)
        return evaluate_draws(rows, chain.null.network, measures, numbers, workers, progress)


def _work_elsewhere(chain: Chain, hubs: Hubs, measures: Sequence[Measure], draws: range) -> Floats:
    """Makes some draws on an executor. It finds the hubs again from the seed."""
    network = chain.null.network
    source = (
        chain.null.members() if chain.method == "exact" else hubs.spine(chain.build().hub(), draws)
    )
    return evaluate_draws(source, network, measures, draws, 1, Progress.silent())


def evaluate_draws(
    source: _core.Spine | _core.Enumeration | _core.Deals,
    network: Network,
    measures: Sequence[Measure],
    draws: range,
    threads: int,
    progress: Progress,
) -> Floats:
    """Makes the numbered draws, and returns a row of values for each."""
    in_rust, rust_columns, in_python, width = [], list[int](), [], 0
    for measure in measures:
        columns = range(width, width + len(measure.names))
        if (core := measure.to_core(network)) is not None:
            in_rust.append(core)
            rust_columns += columns
        if measure.needs_python:
            in_python.append((measure, slice(columns.start, columns.stop)))
        width += len(measure.names)
    if not in_python:
        values = source.evaluate(in_rust, draws.start, len(draws), threads, progress.show)
        progress.advance(len(draws))
        return values

    values = np.zeros((len(draws), width))
    batch = max(threads, min(256, 2**20 // (network.n_arcs + 1)))
    for first in range(0, len(draws), batch):
        rows = values[first : first + batch]
        rows[:, rust_columns] = source.evaluate(in_rust, draws[first], len(rows), threads, None)
        for row, links in zip(rows, source.links(draws[first], len(rows), threads), strict=True):
            draw = with_links(network, links.reshape(-1, 2))
            for measure, place in in_python:
                row[place] += measure.in_python(draw)
            progress.advance(1)
    return values
