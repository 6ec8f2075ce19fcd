"""Ways to time draws and tests, and to read a process's memory."""

import functools
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import schlaufen as sl

T = TypeVar("T")
Job = Callable[[], object]
#: From this many draws on, the diagnostics are as long as they get.
FEW_DRAWS = 1024


def rest_of_a_test(network: sl.Network) -> float:
    """The seconds that a transitivity test takes besides its draws."""
    options: dict[str, Any] = {"n_resamples": FEW_DRAWS, "rng": 0, "workers": 1}
    test = functools.partial(sl.score_test, network, "transitivity", **options)
    whole, draws = in_turns(test, scored_draws(network, FEW_DRAWS), rounds=10)
    return whole - draws


def processor_time(job: Callable[[], T]) -> tuple[T, float]:
    """A job's result, and the processor seconds that it took on all threads."""
    started = time.process_time()
    return job(), time.process_time() - started


def in_turns(*jobs: Job, rounds: int) -> list[float]:
    """Each job's mean seconds. They take turns, so that a machine whose speed drifts slows all."""
    totals = [0.0] * len(jobs)
    for _ in range(rounds):
        for number, job in enumerate(jobs):
            started = time.perf_counter()
            job()
            totals[number] += time.perf_counter() - started
    return [total / rounds for total in totals]


def scored_draws(network: sl.Network, n: int, controls: object = None, **options: Any) -> Job:
    """Makes `n` draws with their transitivity scores, as a test does between its other work."""
    model = "degrees" if options.get("null") == "pairs" else "groups"
    score = sl.ScoreStatistic("transitivity", sl.fit_null(network, model, controls=controls))._score
    sampler = sl.Sampler(network, controls=controls, rng=0, **options)._core
    return functools.partial(sampler.evaluate, [score.to_core(network)], n)


def bare_draws(sampler: sl.Sampler, n: int) -> Job:
    """Makes `n` draws as far as each node's list of targets, and keeps nothing of them."""
    return functools.partial(sampler._core.evaluate, [], n)


def peak_bytes() -> int:
    """From Linux's /proc, since `resource` reports the parent's peak if that was higher."""
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert peak is not None
    return int(peak[1]) * 1024
