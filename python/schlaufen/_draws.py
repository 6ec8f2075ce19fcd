"""Evaluates measures on the observed network, and on its draws or its whole reference set."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from . import _core
from ._diagnostics import Diagnostics, measure_mixing
from ._errors import CallableError
from ._executors import local_threads, run_tasks, split
from ._fit.boundary import is_provably_rigid
from ._measure import Measure
from ._network import Network
from ._progress import Progress, timed
from ._sampler import Chain
from ._types import Floats

#: Values closer than this, relative to the terms summed or to their own size, are tied.
_SUM_TOLERANCE = 1e-10
_VALUE_TOLERANCE = 1e-13
_SLOW_REMEDY = "lower n_resamples, raise workers, or choose a cheaper statistic"


@dataclass(frozen=True)
class Sample:
    """The values of some measures: one column for each of their names."""

    observed: Floats
    #: A row for each draw or, if the method is "exact", for each network of the reference set.
    draws: Floats
    tolerance: Floats
    diagnostics: Diagnostics


def take_sample(
    chain: Chain,
    measures: Sequence[Measure],
    n_draws: int,
    workers: int | Executor,
    progress: Progress,
    n_pooled: int = 1,
) -> Sample:
    """`n_pooled` is the number of networks in the study, this one included."""
    network, threads, exact = chain.network, local_threads(workers), chain.method == "exact"
    per_thread = n_pooled * n_draws / threads
    rounds = per_thread * (threads if any(measure._needs_python for measure in measures) else 1)
    progress.expect(rounds * sum(measure._seconds(network) for measure in measures), _SLOW_REMEDY)
    observed, measuring = timed(
        lambda: np.concatenate([m._values(network) for m in measures]), rounds
    )

    source: _core.Hub | _core.Enumeration | None = None
    if is_provably_rigid(network, chain.null):
        diagnostics = Diagnostics.without_chain(found_other_networks=False)
    elif exact:
        source = _core.Enumeration(network._reference_set(chain.null))
        n_draws, diagnostics = len(source), Diagnostics.without_chain(len(source) > 1)
        progress.extend(n_draws)
    else:
        sampler = chain.build()
        hub, drawing = timed(sampler.hub, per_thread)
        progress.expect(measuring + drawing, _SLOW_REMEDY)
        source, diagnostics = (
            hub,
            measure_mixing(hub, sampler.steps, network.n_arcs, n_draws, threads),
        )

    if source is None or (n_pooled == 1 and not diagnostics.found_other_networks):
        # Copies of the observed network give p = 1, which is valid whatever the draws would be. In
        # a pooled test that holds only if the network is known to be rigid.
        draws = np.tile(observed, (1 if exact else n_draws, 1))
        progress.advance(0 if exact else n_draws)
    elif isinstance(workers, Executor):
        parts = split(n_draws, least=20_000 if exact else 8)
        tasks = [
            (functools.partial(_work_elsewhere, chain, measures, part), len(part)) for part in parts
        ]
        draws = np.concatenate(run_tasks(workers, tasks, progress))
    else:
        draws = evaluate_draws(source, network, measures, range(n_draws), threads, progress)
    return Sample(observed, draws, tie_tolerance(network, measures, observed, draws), diagnostics)


def _work_elsewhere(chain: Chain, measures: Sequence[Measure], draws: range) -> Floats:
    """The hub follows from the seed, so each task finds it again rather than being sent it."""
    network = chain.network
    source = (
        _core.Enumeration(network._reference_set(chain.null))
        if chain.method == "exact"
        else chain.build().hub()
    )
    return evaluate_draws(source, network, measures, draws, 1, Progress.silent())


def tie_tolerance(
    network: Network, measures: Sequence[Measure], observed: Floats, draws: Floats
) -> Floats:
    if not (np.isfinite(observed).all() and np.isfinite(draws).all()):
        raise CallableError("a statistic overflowed; scale down the benefit's weights or values")
    magnitudes = [measure._magnitude(network) for measure in measures]
    terms = np.repeat(magnitudes, [len(measure._names) for measure in measures])
    typical = np.maximum(np.abs(observed), np.median(np.abs(draws[:1000]), axis=0))
    # Counts are exact, however large.
    are_counts = (draws[:1000] % 1 == 0).all(axis=0) & (observed % 1 == 0)
    return np.maximum(
        _SUM_TOLERANCE * terms,
        np.minimum(_VALUE_TOLERANCE * typical, np.where(are_counts, 0.25, np.inf)),
    )


def evaluate_draws(
    source: _core.Hub | _core.Enumeration,
    network: Network,
    measures: Sequence[Measure],
    draws: range,
    threads: int,
    progress: Progress,
) -> Floats:
    """One row of values for each of the numbered draws."""
    in_rust, rust_columns, in_python, width = [], list[int](), [], 0
    for measure in measures:
        if (core := measure._to_core(network)) is not None:
            in_rust.append(core)
            rust_columns += range(width, width + len(measure._names))
        if measure._needs_python:
            in_python.append((measure, width))
        width += len(measure._names)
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
            draw = network._with_links(links.reshape(-1, 2))
            for measure, column in in_python:
                row[column] += measure._in_python(draw)
            progress.advance(1)
    return values
