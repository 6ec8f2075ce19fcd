"""A progress bar that appears only when a run is long and someone is watching."""

from __future__ import annotations

import math
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

from .errors import LongRunWarning, MixingWarning, warn

T = TypeVar("T")

_DELAY_SECONDS = 1.0
_LONG_RUN_SECONDS = 1800
_THREAD_SECONDS = 5e-4


def announce_long_run(seconds: float, remedy: str, patience: float = math.inf) -> bool:
    """Warns if `seconds` is very long, or more than `patience`. Returns whether it did."""
    if seconds <= min(patience, _LONG_RUN_SECONDS):
        return False
    is_hours = seconds > _LONG_RUN_SECONDS
    duration = f"{seconds / 3600:,.1f} hours" if is_hours else f"{seconds / 60:.0f} minutes"
    warn(f"this run may take about {duration}; {remedy}", LongRunWarning)
    return True


def timed(work: Callable[[], T], repeats: float) -> tuple[T, float]:
    """Runs `work`, and returns its result and the time that so many repeats would take.

    A first call may import, so one that threatens a long run is timed again. Starting a thread, and
    waiting for a core on a busy machine, are not repeated and do not count.
    """
    fastest = math.inf
    for _ in range(3):
        started, used = time.perf_counter(), time.process_time()
        result = work()
        seconds = min(time.perf_counter() - started, time.process_time() - used)
        fastest = min(fastest, max(0.0, seconds - _THREAD_SECONDS))
        if fastest * repeats < _LONG_RUN_SECONDS / 2 or fastest > 10:
            break
    return result, fastest * repeats


class Progress:
    """A progress bar. With `show=None` it appears after a second, in a terminal or notebook."""

    def __init__(self, total: int, show: bool | None, unit: str = "draw") -> None:
        self._total, self._unit, self._done = total, unit, 0
        self._bar: Any = None
        self._appears_at = float("inf")
        self._warned: set[type[Warning]] = set()
        if show or (show is None and _is_watched()):
            self._appears_at = time.monotonic() + (0 if show else _DELAY_SECONDS)

    @classmethod
    def silent(cls) -> Progress:
        """The progress of a worker, which shows nothing and leaves the warnings to its caller."""
        progress = cls(0, False)
        progress._warned = {LongRunWarning, MixingWarning}
        return progress

    def expect(self, seconds: float, remedy: str, patience: float = math.inf) -> None:
        """Warns, once, if the run is about to take very long, or more than `patience`."""
        if LongRunWarning not in self._warned and announce_long_run(seconds, remedy, patience):
            self._warned.add(LongRunWarning)

    def warn_once(self, message: str, category: type[Warning]) -> None:
        """Warns, unless the run has given a warning of this category, as for an earlier network."""
        if category not in self._warned:
            self._warned.add(category)
            warn(message, category)

    def extend(self, count: int) -> None:
        """Adds to the total, where that was not known at the start."""
        self._total += count
        if self._bar is not None:
            self._bar.total = self._total

    @property
    def n_left(self) -> int:
        return self._total - self._done

    def forecast(self, n_left: int) -> None:
        """Sets the total by what is now thought to be left, where the end is not known."""
        self.extend(n_left - self.n_left)

    def advance(self, count: int) -> None:
        self._done += count
        self.show(0)

    def show(self, under_way: int) -> None:
        """Shows the count so far plus `under_way`."""
        if self._bar is None and time.monotonic() >= self._appears_at:
            with warnings.catch_warnings():
                # Without ipywidgets, tqdm falls back to text and need not say so.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self._bar = tqdm(
                total=self._total, initial=self._done + under_way, unit=self._unit, leave=False
            )
        if self._bar is not None:
            self._bar.update(self._done + under_way - self._bar.n)

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()


def _is_watched() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel") or (sys.stderr is not None and sys.stderr.isatty())
