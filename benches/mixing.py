"""Time per independent draw, measured the same way for every sampler.

This file and `peers.py` need only NumPy, so that graph-tool can run under Debian's Python.
"""

import math
import time
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

#: A run is long enough once its overlap with the start is this close to the long-run value.
TOLERANCE = 0.01


class Chain(Protocol):
    def overlap(self, length: int) -> float:
        """The mean share of the starting arcs that is left after a run of this length."""

    def seconds(self, length: int) -> float:
        """The time of one such run."""


def overlap(start: np.ndarray, end: Any) -> float:
    first, second = (np.asarray(arcs, np.int64) @ [2**32, 1] for arcs in (start, end))
    return float(np.isin(second, first).mean())


def n_runs(arcs: np.ndarray) -> int:
    """Enough runs to know the overlap to about 0.001."""
    return max(1, min(400, 100_000 // len(arcs)))


def best_time(run: Callable[[], object], budget: float = 0.4) -> float:
    """The fastest of at least three calls: other work on the machine can only add time."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        started = time.perf_counter()
        run()
        times.append(time.perf_counter() - started)
    return min(times)


def independent_draw(chain: Chain, long_run: float, guess: int = 1) -> tuple[int, float]:
    """The shortest run that is long enough, and its time."""
    length = shortest_run(chain.overlap, long_run, guess)
    return length, chain.seconds(length)


def independent_draws(
    chains: dict[str, tuple[Chain, int]], long_run: float
) -> dict[str, tuple[int, float]]:
    """For chains with their guesses. The two fastest are timed again, in turns."""
    draws = {name: independent_draw(chain, long_run, n) for name, (chain, n) in chains.items()}
    for name in 5 * sorted(draws, key=lambda name: draws[name][1])[:2]:
        length, seconds = draws[name]
        draws[name] = length, min(seconds, chains[name][0].seconds(length))
    return draws


def shortest_run(overlap: Callable[[int], float], long_run: float, guess: int) -> int:
    """The shortest run that is long enough, to within 10%."""
    short, long = 0, guess
    while overlap(long) - long_run > TOLERANCE:
        short, long = long, 2 * long
        if long > 1000 * guess:
            raise RuntimeError("the sampler does not reach the long-run overlap")
    while long - short > max(1, math.floor(0.1 * long)):
        middle = (short + long) // 2
        if overlap(middle) - long_run > TOLERANCE:
            short = middle
        else:
            long = middle
    return long
