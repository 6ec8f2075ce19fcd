"""Evaluates measures on the observed network, and on its draws or its whole reference set."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ... import _core
from ..._base.errors import CallableError, MixingWarning
from ..._base.executors import Dispatcher, local_threads
from ..._base.progress import Progress, timed
from ..._base.types import Floats
from ..._network.network import Network, with_links
from ..._null.columns import Columns
from ..._null.diagnostics import Diagnostics, diagnose
from ..._null.hubs import Hubs
from ..._null.sampler import Chain, too_many_counts
from ..._statistics.measure import Measure
from .correction import Correction

#: Values closer than this, relative to the terms summed or to their own size, are tied.
_SUM_TOLERANCE = 1e-10
_VALUE_TOLERANCE = 1e-13
#: A task builds the chain or lists the reference set again, which fewer networks would not repay.
_FEWEST_DRAWS = 8
_FEWEST_MEMBERS = 20_000
_SLOW_REMEDY = "lower n_resamples, raise workers, or choose a cheaper statistic"


@dataclass(frozen=True)
class Sample:
    """The values of some measures: one column for each of their names."""

    observed: Floats
    #: A row for each draw or, if the method is "exact", for each network of the reference set.
    draws: Floats
    tolerance: Floats
    diagnostics: Diagnostics
    hubs: Hubs
    #: None without continuous controls.
    correction: Correction | None = None
    #: The warnings that were given before the draws.
    warnings: tuple[str, ...] = ()
    #: The networks that the values are summed over.
    n_networks: int = 1

    @functools.cached_property
    def corrected(self) -> Sample:
        """The sample that a p-value is taken from: at the observed totals of the controls."""
        if self.correction is None:
            return self
        values = np.vstack([self.observed, self.draws])
        tolerance = self.correction.tolerance(values, self.tolerance)
        draws = self.draws + self.correction.shifts
        return replace(self, draws=draws, tolerance=tolerance, correction=None)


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


def sample_of(
    network: Network,
    measures: Sequence[Measure],
    observed: Floats,
    draws: Floats,
    diagnostics: Diagnostics,
    hubs: Hubs,
) -> Sample:
    """Makes a sample from the values of `measures`, and then those of `continuous_totals`."""
    width, correction = sum(len(measure.names) for measure in measures), None
    tolerance = _tie_tolerance(network, measures, observed[:width], draws[:, :width])
    if len(observed) > width:
        correction = Correction.of(*np.hsplit(np.vstack([observed, draws]), [width]))
    observed, draws = observed[:width], draws[:, :width]
    if diagnostics.steps:
        diagnostics = diagnostics.with_draws(draws, tolerance, hubs)
    return Sample(observed, draws, tolerance, diagnostics, hubs, correction)


def take_sample(
    chain: Chain,
    statistics: Sequence[Measure],
    hubs: Hubs,
    workers: int | Executor,
    progress: Progress,
    n_pooled: int = 1,
) -> Sample:
    """Evaluates the statistics on one network and its draws, and checks the chain.

    `n_pooled` is the number of networks in the study, this one included.
    """
    n_draws, measures = sum(hubs.sizes), [*statistics, *continuous_totals(chain)]
    network, threads, exact = chain.null.network, local_threads(workers), chain.method == "exact"
    per_thread = n_pooled * n_draws / threads
    rounds = per_thread * (threads if any(measure.needs_python for measure in measures) else 1)
    progress.expect(rounds * sum(measure.seconds(network) for measure in measures), _SLOW_REMEDY)
    observed, measuring = timed(
        lambda: np.concatenate([m.observed(network) for m in measures]), rounds
    )

    source: _core.Hub | _core.Enumeration | None = None
    concern = None
    if chain.null.is_provably_rigid:
        diagnostics = Diagnostics.without_chain(found_other_networks=False)
    elif exact:
        source = chain.null.members()
        n_draws, diagnostics = len(source), Diagnostics.without_chain(len(source) > 1)
        progress.extend(n_draws)
    else:
        sampler = chain.build()
        if concern := too_many_counts(sampler):
            progress.warn_once(concern, MixingWarning)
        hub, drawing = timed(sampler.hub, per_thread)
        progress.expect(measuring + drawing, _SLOW_REMEDY)
        source, diagnostics = hub, diagnose(chain.null, hub, n_draws, threads)

    if (
        source is None
        or diagnostics.rigid
        or (n_pooled == 1 and not diagnostics.found_other_networks)
    ):
        # Copies of the observed network give p = 1, which is valid whatever the draws would be. In
        # a pooled test that holds only if the network is known to be rigid.
        draws = np.tile(observed, (1 if exact else n_draws, 1))
        progress.advance(0 if exact else n_draws)
    elif isinstance(workers, Executor):
        dispatcher, least = Dispatcher(workers), _FEWEST_MEMBERS if exact else _FEWEST_DRAWS
        parts = dispatcher.divide(n_draws, (chain, measures), least, setup=len(hubs.sizes))
        tasks = [
            (functools.partial(_work_elsewhere, chain, hubs, measures, part), len(part))
            for part in parts
        ]
        draws = np.concatenate(dispatcher.run(tasks, progress))
    else:
        rows = (
            source if isinstance(source, _core.Enumeration) else hubs.spine(source, range(n_draws))
        )
        draws = evaluate_draws(rows, network, measures, range(n_draws), threads, progress)
    sample = sample_of(network, statistics, observed, draws, diagnostics, hubs)
    return replace(sample, warnings=(concern,) if concern else ())


def _work_elsewhere(chain: Chain, hubs: Hubs, measures: Sequence[Measure], draws: range) -> Floats:
    """Makes some draws on an executor. It finds the hubs again from the seed."""
    network = chain.null.network
    source = (
        chain.null.members() if chain.method == "exact" else hubs.spine(chain.build().hub(), draws)
    )
    return evaluate_draws(source, network, measures, draws, 1, Progress.silent())


def _tie_tolerance(
    network: Network, measures: Sequence[Measure], observed: Floats, draws: Floats
) -> Floats:
    """Returns, for each column, how close two values must be to count as tied."""
    if not (np.isfinite(observed).all() and np.isfinite(draws).all()):
        raise CallableError("a statistic overflowed; scale down the benefit's weights or values")
    magnitudes = [measure.magnitude(network) for measure in measures]
    terms = np.repeat(magnitudes, [len(measure.names) for measure in measures])
    sizes = np.sort(np.abs(draws[:1000]), axis=0)
    median = sizes[(len(sizes) - 1) // 2] / 2 + sizes[len(sizes) // 2] / 2
    typical = np.maximum(np.abs(observed), median)
    # Counts are exact, however large.
    are_counts = (draws[:1000] % 1 == 0).all(axis=0) & (observed % 1 == 0)
    return np.maximum(
        _SUM_TOLERANCE * terms,
        np.minimum(_VALUE_TOLERANCE * typical, np.where(are_counts, 0.25, np.inf)),
    )


def evaluate_draws(
    source: _core.Spine | _core.Enumeration,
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
