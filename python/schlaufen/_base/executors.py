"""Running tasks on threads or on a user's executor."""

from __future__ import annotations

import contextlib
import io
import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import (
    FIRST_EXCEPTION,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from types import FunctionType
from typing import Any, TypeVar

from .arguments import thread_count
from .errors import InputTypeError, SchlaufenError
from .progress import Progress

T = TypeVar("T")

#: Enough tasks to keep a cluster busy, and few enough that each is worth sending.
_N_TASKS = 64
_ATTEMPTS = 3
#: Beyond a task for each worker, there are only so many as carry this much in all.
_SENT_BYTES = 16 << 20
_UNKNOWN_WORKERS = 8


class LostWorkersError(SchlaufenError, BrokenProcessPool):
    """An executor has broken down."""


def check_workers(workers: object) -> int | Executor:
    return workers if isinstance(workers, Executor) else thread_count(workers)


def local_threads(workers: int | Executor) -> int:
    """The threads for the part of the work that stays in this process."""
    return thread_count(-1) if isinstance(workers, Executor) else workers


def split(n: int, least: int = 1, most: int | None = None, n_tasks: int = _N_TASKS) -> list[range]:
    """0 to n in stretches, each a task's worth."""
    size = max(least, min(-(-n // n_tasks), most or n))
    return [range(first, min(first + size, n)) for first in range(0, n, size)]


class _Scale(pickle.Pickler):
    """Weighs data, whatever functions it holds."""

    def reducer_override(self, thing: Any) -> Any:
        is_own_function = isinstance(thing, FunctionType) and "<" in thing.__qualname__
        return (int, ()) if is_own_function else NotImplemented


def affordable_tasks(executor: Executor, data: object) -> int:
    """How many tasks to make, if each carries `data`. Large data go about once to each worker."""
    if isinstance(executor, ThreadPoolExecutor):
        return _N_TASKS
    # What cannot be pickled is for the executor to refuse, or to send in its own way.
    with contextlib.suppress(Exception):
        _Scale(file := io.BytesIO()).dump(data)
        n_workers = getattr(executor, "_max_workers", _UNKNOWN_WORKERS)
        return min(_N_TASKS, max(n_workers, _SENT_BYTES // file.tell()))
    return _N_TASKS


def run_tasks(
    executor: Executor, tasks: Sequence[tuple[Callable[[], T], int]], progress: Progress
) -> list[T]:
    """The results of the tasks, in order. Each comes with the progress that it stands for.

    A task depends only on its own seed, so it can run anywhere, and again if it is lost. After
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
                    _raise_if_final(error, tasks[number][0], attempt)
                    waiting[executor.submit(tasks[number][0])] = number, attempt + 1
                else:
                    progress.advance(tasks[number][1])
    except BrokenExecutor as error:
        raise LostWorkersError(
            "a worker of the executor died, perhaps for want of memory, and this kind of executor "
            "cannot go on; make a new one with fewer workers, or pass a number of threads"
        ) from error
    finally:
        for future in waiting:
            future.cancel()
    return [results[number] for number in range(len(tasks))]


def _raise_if_final(error: Exception, task: object, attempt: int) -> None:
    """Dask reports a lost result as an arbitrary error, so unknown ones get another attempt."""
    if isinstance(error, SchlaufenError | BrokenExecutor):
        raise error
    try:
        pickle.dumps(task)
    except Exception as own:
        if (type(own), str(own)) == (type(error), str(error)) or isinstance(
            error, pickle.PicklingError
        ):
            raise InputTypeError(
                f"the executor cannot send the work to its workers ({error}); define your "
                "functions at the top level of a module"
            ) from error
    if attempt == _ATTEMPTS:
        raise error
