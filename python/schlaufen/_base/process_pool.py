"""A pool of processes that tells why its workers could not take up the work."""

from __future__ import annotations

import functools
import pickle
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from multiprocessing.reduction import ForkingPickler
from typing import Any, TypeVar

from .errors import InputError

T = TypeVar("T")


class ProcessPool:
    """Submits the tasks of one analysis to a `ProcessPoolExecutor`."""

    def __init__(self, executor: ProcessPoolExecutor) -> None:
        self._executor = executor
        context = getattr(executor, "_mp_context", None)
        self._imports_script = context is not None and context.get_start_method() != "fork"
        #: An empty task ahead of all others, which fails only if no worker gets as far as a task.
        self._probe: Future[int] | None = None

    def submit(self, task: Callable[[], T]) -> Future[T]:
        if self._imports_script and self._probe is None:
            self._probe = self._executor.submit(int)
        return self._executor.submit(_Parcel(task))

    def failed_to_start(self) -> bool:
        """Tells whether the pool, now broken, lost its workers while they imported the script."""
        probe = self._probe
        if probe is None or probe.cancelled():
            return False
        return not probe.done() or probe.exception() is not None


class _Parcel:
    """A task that is unpickled only when called. A failure before then would kill the worker."""

    def __init__(self, task: Callable[[], Any]) -> None:
        self._task = task

    def __call__(self) -> Any:
        return self._task()

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial, (_run_pickled, bytes(ForkingPickler.dumps(self._task)))


def _run_pickled(pickled: bytes) -> Any:
    try:
        task = pickle.loads(pickled)
    except (AttributeError, ImportError) as error:
        raise InputError(
            f"the executor's workers cannot import your function ({error}). They do not see what "
            'is defined interactively, as in a notebook, or under if __name__ == "__main__"; '
            "define it at the top level of a module and import it, or pass a number of threads"
        ) from None
    return task()
