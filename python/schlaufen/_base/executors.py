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
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from types import FunctionType
from typing import Any, TypeVar

from .arguments import thread_count
from .dask_cluster import DaskCluster, is_dask
from .errors import InputTypeError, SchlaufenError
from .process_pool import ProcessPool
from .progress import Progress

T = TypeVar("T")

#: Fewer threads share up to so many tasks, which evens out their loads and lets others join.
_N_TASKS = 64
_ATTEMPTS = 3
#: Beyond a task for each thread, there are only so many as carry this much in all.
_SENT_BYTES = 16 << 20
_UNKNOWN_WORKERS = 8

_DIED = (
    "a worker of the executor died, perhaps for want of memory, and this kind of executor cannot "
    "go on; make a new one with fewer workers, or pass a number of threads"
)
_DIED_AT_START = (
    "the executor's workers stopped as they started, and printed why. Each imports your script "
    'anew, so it must be a file that keeps its work under if __name__ == "__main__"; add that '
    "line, or pass a number of threads"
)
_SHUT_DOWN = (
    "the executor was shut down before the work was done; keep it open until the call returns, or "
    "make a new one"
)


class LostWorkersError(SchlaufenError, BrokenProcessPool):
    """An executor has broken down."""


def check_workers(workers: object) -> int | Executor:
    if isinstance(workers, Executor):
        return workers
    if hasattr(workers, "get_executor"):
        raise InputTypeError(
            "workers takes a Dask client's executor, not the client; pass "
            "workers=client.get_executor()"
        )
    return thread_count(workers)


def local_threads(workers: int | Executor) -> int:
    """Returns the threads for the part of the work that stays in this process."""
    return thread_count(-1) if isinstance(workers, Executor) else workers


def split(n: int, n_parts: int) -> list[range]:
    """Splits 0 to n into ranges of nearly equal length, none of them empty."""
    n_parts = min(n, n_parts)
    return [range(n * part // n_parts, n * (part + 1) // n_parts) for part in range(n_parts)]


class _Scale(pickle.Pickler):
    """A pickler that measures the size of data, whatever functions it holds."""

    def reducer_override(self, thing: Any) -> Any:
        is_own_function = isinstance(thing, FunctionType) and "<" in thing.__qualname__
        return (int, ()) if is_own_function else NotImplemented


class Dispatcher:
    """Divides work into tasks for an executor of any kind, and runs them in one or more rounds."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._cluster = DaskCluster(executor) if is_dask(executor) else None
        self._pool = ProcessPool(executor) if isinstance(executor, ProcessPoolExecutor) else None

    def divide(self, n: int, data: object, least: int = 1, setup: int = 1) -> list[range]:
        """Splits 0 to n into ranges, for tasks that each need `data`.

        Every thread gets the same number of tasks, unless a task would be shorter than `least`.
        It gets several only if the data are cheap to send, and if each task is still as long as
        `setup`, the number of items that its preparation costs.
        """
        n_threads = self._count_threads()
        affordable = min(_N_TASKS, n // setup, _SENT_BYTES // max(1, self._carried_bytes(data)))
        n_tasks = n_threads * max(1, affordable // n_threads)
        return split(n, max(1, min(n_tasks, n // least)))

    def _count_threads(self) -> int:
        if self._cluster:
            return len(self._cluster.threads()) or _UNKNOWN_WORKERS
        return getattr(self._executor, "_max_workers", None) or _UNKNOWN_WORKERS

    def _carried_bytes(self, data: object) -> int:
        if isinstance(self._executor, ThreadPoolExecutor):
            return 0
        # What cannot be pickled is for the executor to refuse, or to send in its own way.
        with contextlib.suppress(Exception):
            if self._cluster:
                return self._cluster.carried_bytes(data)
            _Scale(file := io.BytesIO()).dump(data)
            return file.tell()
        return 0

    def run(self, tasks: Sequence[tuple[Callable[[], T], int]], progress: Progress) -> list[T]:
        """Runs the tasks, each given with its progress count, and returns the results in order.

        A task depends only on its own seed, so it can run anywhere, and again if it is lost.
        After an error or Ctrl-C, the tasks that have not started are withdrawn.
        """
        order = self._cluster.start_round(len(tasks)) if self._cluster else range(len(tasks))
        results: dict[int, T] = {}
        waiting: dict[Future[T], tuple[int, int]] = {}
        try:
            for number in order:
                waiting[self._submit(tasks[number][0], number)] = number, 1
            while waiting:
                # The timeout lets Ctrl-C through on Windows.
                done = wait(waiting, 0.1, FIRST_EXCEPTION).done
                # `wait` never reports the tasks that a shutdown has cancelled.
                for future in done | {own for own in waiting if own.cancelled()}:
                    number, attempt = waiting.pop(future)
                    try:
                        results[number] = future.result()
                    except Exception as error:
                        _raise_if_final(error, tasks[number][0], attempt)
                        waiting[self._submit(tasks[number][0], number)] = number, attempt + 1
                    else:
                        progress.advance(tasks[number][1])
        except LostWorkersError:
            raise
        except BrokenExecutor as error:
            # The executor fails its other tasks itself, and would trip over a cancelled one.
            waiting.clear()
            at_start = self._pool is not None and self._pool.failed_to_start()
            raise LostWorkersError(_DIED_AT_START if at_start else _DIED) from error
        finally:
            for future in waiting:
                future.cancel()
        return [results[number] for number in range(len(tasks))]

    def _submit(self, task: Callable[[], T], number: int) -> Future[T]:
        if self._cluster:
            return self._cluster.submit(task, number)
        try:
            return self._pool.submit(task) if self._pool else self._executor.submit(task)
        except RuntimeError as error:
            if "after shutdown" in str(error):
                raise LostWorkersError(_SHUT_DOWN) from error
            raise


def _raise_if_final(error: Exception, task: object, attempt: int) -> None:
    """Raises an error that another attempt would not mend.

    Dask reports a lost result as an arbitrary error, so unknown ones get another attempt.
    """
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
