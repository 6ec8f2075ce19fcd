"""Running tasks on threads or on a user's executor."""

from __future__ import annotations

import pickle
import re
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, wait
from typing import TypeVar

from .arguments import thread_count
from .errors import InputTypeError, SchlaufenError
from .progress import Progress

T = TypeVar("T")

#: Enough tasks to keep a cluster busy, and few enough that each is worth sending.
_N_TASKS = 64
_ATTEMPTS = 3


def check_workers(workers: object) -> int | Executor:
    return workers if isinstance(workers, Executor) else thread_count(workers)


def local_threads(workers: int | Executor) -> int:
    """The threads for the part of the work that stays in this process."""
    return thread_count(-1) if isinstance(workers, Executor) else workers


def split(n: int, least: int = 1, most: int | None = None) -> list[range]:
    """0 to n in stretches, each a task's worth."""
    size = max(least, min(-(-n // _N_TASKS), most or n))
    return [range(first, min(first + size, n)) for first in range(0, n, size)]


def run_tasks(
    executor: Executor, tasks: Sequence[tuple[Callable[[], T], int]], progress: Progress
) -> list[T]:
    """The results of the tasks, in order. Each comes with the progress that it stands for.

    A task depends only on its own seed, so it can run anywhere, and again if a worker dies. After
    an error or Ctrl-C, the tasks that have not started are withdrawn.
    """
    results: dict[int, T] = {}
    waiting: dict[Future[T], tuple[int, int]] = {}
    try:
        for number, (task, _) in enumerate(tasks):
            waiting[executor.submit(task)] = number, 1
        while waiting:
            # The timeout lets Ctrl-C through on Windows.
            for future in wait(waiting, 0.1, FIRST_EXCEPTION).done:
                number, attempt = waiting.pop(future)
                try:
                    results[number] = future.result()
                except Exception as error:
                    _raise_if_final(error, attempt)
                    waiting[executor.submit(tasks[number][0])] = number, attempt + 1
                else:
                    progress.advance(tasks[number][1])
    finally:
        for future in waiting:
            future.cancel()
    return [results[number] for number in range(len(tasks))]


def _raise_if_final(error: Exception, attempt: int) -> None:
    """Only our own errors are final at once: Dask reports a lost result as an arbitrary one."""
    # A local function gives an AttributeError, whose wording depends on the version of Python.
    if isinstance(error, pickle.PicklingError) or re.search("pickle|get local object", str(error)):
        raise InputTypeError(
            f"the executor cannot send the work to its workers ({error}); define your functions at "
            "the top level of a module"
        ) from error
    if isinstance(error, SchlaufenError) or attempt == _ATTEMPTS:
        raise error
