"""Runs each round's tasks in this thread, on a pool of threads, or on a user's executor."""

from __future__ import annotations

import functools
import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from typing import TypeAlias, TypeVar

from ..._base.executors import Dispatcher
from ..._base.progress import Progress

T = TypeVar("T")

#: The core calls it every twentieth of a second, and stops if it raises.
Watcher: TypeAlias = Callable[[int], None] | None

#: Few networks get several chains each, so that a round has this many tasks for the workers. It
#: must not depend on their number, or the result would.
_FEWEST_TASKS = 4
#: A run that will take longer than this says so.
_PATIENCE_SECONDS = 120
_SLOW_REMEDY = "raise workers, or ask for fewer draws"


def chains_for_each(n_networks: int) -> int:
    """Returns the number of chains that each of so many networks gets."""
    return math.ceil(_FEWEST_TASKS / n_networks)


class TaskRunner:
    """Runs the tasks of one estimate, and counts the draws of all networks in a progress bar."""

    def __init__(self, workers: int | Executor, progress: Progress) -> None:
        self._threads = (
            ThreadPoolExecutor(workers) if isinstance(workers, int) and workers > 1 else None
        )
        executor = workers if isinstance(workers, Executor) else self._threads
        # One for all rounds, so that a cluster keeps the arrays that they have in common.
        self._dispatcher = Dispatcher(executor) if executor else None
        self._is_elsewhere = isinstance(workers, Executor)
        self._seconds_spent = 0.0
        self._progress, self._has_ended = progress, threading.Event()

    def forecast(self, n_left: int) -> None:
        """Tells the progress bar how many draws are thought to be left."""
        self._progress.forecast(n_left)

    def run(self, tasks: Sequence[Callable[[Watcher], T]], n_draws: int) -> list[T]:
        """The results of the tasks in order, each of which makes `n_draws` draws."""
        self._progress.forecast(max(self._progress.n_left, len(tasks) * n_draws))
        started, used = time.perf_counter(), time.process_time()
        n_rounds = self._progress.n_left / (len(tasks) * n_draws) if n_draws else 0

        def seconds() -> float:
            # Time in which this process had no core says nothing about the rounds to come.
            elapsed = time.perf_counter() - started
            return elapsed if self._is_elsewhere else min(elapsed, time.process_time() - used)

        def watch(_: int) -> None:
            # Ctrl-C reaches only the main thread, which then closes the runner.
            if self._has_ended.is_set():
                raise CancelledError
            total = self._seconds_spent + seconds() * n_rounds
            self._progress.expect(total, _SLOW_REMEDY, _PATIENCE_SECONDS)

        if self._dispatcher:
            watcher = watch if self._threads else None
            calls = [(functools.partial(task, watcher), n_draws) for task in tasks]
            results = self._dispatcher.run(calls, self._progress)
        else:
            results = []
            for task in tasks:
                results.append(task(watch))
                self._progress.advance(n_draws)
        watch(0)
        self._seconds_spent += seconds()
        return results

    def __enter__(self) -> TaskRunner:
        return self

    def __exit__(self, *exception: object) -> None:
        self._has_ended.set()
        if self._threads:
            self._threads.shutdown(cancel_futures=True)
