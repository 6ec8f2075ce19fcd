"""Evaluates measures on the observed network and on draws that are exchangeable with it."""

from __future__ import annotations

import functools
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from . import _core
from ._diagnostics import Diagnostics, measure_mixing
from ._errors import CallableError
from ._executors import local_threads, run_tasks, split
from ._fit.boundary import peel
from ._fit.classes import Classes
from ._measure import Measure
from ._network import Network
from ._progress import Progress
from ._sampler import Chain
from ._types import Floats

#: Values closer than this, relative to the terms summed, are tied.
_SUM_TOLERANCE = 1e-10
_VALUE_TOLERANCE = 1e-13
_SLOW_REMEDY = "lower n_resamples, raise workers, or choose a cheaper statistic"


@dataclass(frozen=True)
class Sample:
    """The values of some measures: one column for each of their names."""

    observed: Floats
    draws: Floats
    tolerance: Floats
    diagnostics: Diagnostics


def take_sample(
    chain: Chain,
    measures: Sequence[Measure],
    n_draws: int,
    workers: int | Executor,
    progress: Progress,
) -> Sample:
    network, threads = chain.network, local_threads(workers)
    in_parallel = 1 if any(measure._needs_python for measure in measures) else threads
    rounds = n_draws / in_parallel
    progress.expect(rounds * sum(measure._seconds(network) for measure in measures), _SLOW_REMEDY)
    for measure in measures:
        measure._to_core(network)
    started = time.perf_counter()
    observed = np.concatenate([measure._values(network) for measure in measures])
    seconds = rounds * (time.perf_counter() - started)

    sampler = chain.build()
    diagnostics = Diagnostics.of_rigid_network(sampler.steps)
    if not is_provably_rigid(network, chain.null):
        started = time.perf_counter()
        hub = sampler.hub()
        progress.expect(seconds + n_draws / threads * (time.perf_counter() - started), _SLOW_REMEDY)
        diagnostics = measure_mixing(hub, sampler.steps, network.n_arcs, n_draws, threads)
    if diagnostics.found_other_networks and isinstance(workers, Executor):
        parts = split(n_draws, least=8)
        tasks = [
            (functools.partial(_draw_elsewhere, chain, measures, part), len(part)) for part in parts
        ]
        draws = np.concatenate(run_tasks(workers, tasks, progress))
    elif diagnostics.found_other_networks:
        draws = evaluate_draws(hub, network, measures, range(n_draws), threads, progress)
    else:
        # Copies of the observed network give p = 1, which is valid whatever the draws would be.
        draws = np.tile(observed, (n_draws, 1))
        progress.advance(n_draws)
    return Sample(observed, draws, tie_tolerance(network, measures, observed, draws), diagnostics)


def _draw_elsewhere(chain: Chain, measures: Sequence[Measure], draws: range) -> Floats:
    """The hub follows from the seed, so each task finds it again rather than being sent it."""
    return evaluate_draws(chain.build().hub(), chain.network, measures, draws, 1, Progress.silent())


def is_provably_rigid(network: Network, null: str) -> bool:
    """Whether empty and full rows, columns and blocks leave no dyad to choose."""
    return null != "density" and peel(Classes.of(network, null)).forces_everything


def tie_tolerance(
    network: Network, measures: Sequence[Measure], observed: Floats, draws: Floats
) -> Floats:
    values = np.vstack([observed, draws[:1000]])
    if not (np.isfinite(observed).all() and np.isfinite(draws).all()):
        raise CallableError("a statistic overflowed; scale down the benefit's weights or values")
    magnitudes = [measure._magnitude(network) for measure in measures]
    terms = np.repeat(magnitudes, [len(measure._names) for measure in measures])
    typical = np.maximum(np.abs(observed), np.median(np.abs(values), axis=0))
    return np.maximum(_SUM_TOLERANCE * terms, _VALUE_TOLERANCE * typical)


def evaluate_draws(
    source: _core.Hub,
    network: Network,
    measures: Sequence[Measure],
    draws: range,
    threads: int,
    progress: Progress,
) -> Floats:
    """One row of values for each of the numbered draws."""
    ends = np.cumsum([len(measure._names) for measure in measures])
    columns = [range(end - len(m._names), end) for m, end in zip(measures, ends, strict=True)]
    cores = [
        (measure._to_core(network), place) for measure, place in zip(measures, columns, strict=True)
    ]
    in_rust = [core for core, _ in cores if core is not None]
    rust_columns = [column for core, place in cores if core is not None for column in place]
    in_python = [
        (m, place[0]) for m, place in zip(measures, columns, strict=True) if m._needs_python
    ]
    if not in_python:
        values, _ = source.evaluate(in_rust, draws.start, len(draws), threads, progress.show)
        progress.advance(len(draws))
        return values

    values = np.zeros((len(draws), ends[-1]))
    batch = max(threads, min(256, 2**20 // (network.n_arcs + 1)))
    for first in range(0, len(draws), batch):
        rows = values[first : first + batch]
        rows[:, rust_columns] = source.evaluate(in_rust, draws[first], len(rows), threads, None)[0]
        for row, links in zip(rows, source.links(draws[first], len(rows), threads)[0], strict=True):
            draw = network._with_links(links.reshape(-1, 2))
            for measure, column in in_python:
                row[column] += measure._in_python(draw)
            progress.advance(1)
    return values
