"""A user's own statistic: a function of a network that returns one number, or several."""

from __future__ import annotations

import numbers
import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.errors import CallableError, listing
from .._base.types import Floats
from .._display.report import label_text
from .._network.network import Network
from .._null.hypothesis import Null
from .measure import Measure, call_users, finite_number, name_of

#: The key of a function's only number.
_ONLY = None


class UsersOwn(Measure):
    """A user's function as a statistic. It returns one number, or in a catalog maybe several."""

    needs_python = True

    def __init__(self, function: Callable[[Network], Any]) -> None:
        self._function, self.names = function, (name_of(function),)

    def in_python(self, network: Network) -> float:
        what = _describe(self._function)
        value = call_users(self._function, what, network)
        if _ONLY not in (entries := _entries(value, what)):
            raise CallableError(
                f"{what} must return one number, but returned {type(value).__name__}; to test "
                "each of its entries, use catalog"
            )
        return entries[_ONLY]

    def for_catalog(self, nulls: Sequence[Null], name: str | None) -> list[Measure]:
        """Calls the function on each observed network, to learn its entries."""
        what, measures, keys = _describe(self._function), list[Measure](), None
        for null in nulls:
            started = time.process_time()
            entries = _entries(call_users(self._function, what, null.network), what)
            seconds = time.process_time() - started
            keys = list(entries) if keys is None else keys
            measures.append(_Entries(self._function, name, keys, entries, seconds))
        return measures


class _Entries(Measure):
    """The entries that a function returns, with their values on one observed network."""

    needs_python = True

    def __init__(
        self,
        function: Callable[[Network], Any],
        name: str | None,
        keys: list[Hashable],
        observed: dict[Hashable, float],
        seconds: float,
    ) -> None:
        self._function, self._keys, self._seconds = function, keys, seconds
        self._observed = self._in_order(observed)
        stem = name_of(function) if name is None else name
        are_numbers = all(map(_is_number, keys))
        if keys == [_ONLY]:
            self.names = (stem,)
        elif are_numbers or name is not None:
            self.names = tuple(f"{stem}_{label_text(key)}" for key in keys)
        else:
            self.names = tuple(map(label_text, keys))
        if are_numbers and len(keys) > 1:
            self.curve = stem

    def observed(self, network: Network) -> Floats:
        return self._observed

    def seconds(self, network: Network) -> float:
        return self._seconds

    def in_python(self, network: Network) -> Floats:
        what = _describe(self._function)
        return self._in_order(_entries(call_users(self._function, what, network), what))

    def _in_order(self, entries: dict[Hashable, float]) -> Floats:
        if entries.keys() != set(self._keys):
            raise CallableError(
                f"{_describe(self._function)} returned {_shape_text(self._keys)} on one network "
                f"and {_shape_text(list(entries))} on another; it must return the same entries on "
                "every network, the draws included, so give counts a fixed length and fill them "
                "with zeros"
            )
        return np.array([entries[key] for key in self._keys])


def _describe(function: object) -> str:
    return f"the statistic {name_of(function)!r}"


def _is_number(key: object) -> bool:
    return isinstance(key, numbers.Real) and not isinstance(key, bool) and float(key) > -np.inf


def _shape_text(keys: list[Hashable]) -> str:
    return "one number" if keys == [_ONLY] else f"{len(keys):,} entries ({listing(keys, 8)})"


def _entries(value: Any, what: str) -> dict[Hashable, float]:
    """Converts a number, a dictionary, a Series or a vector to finite numbers by key."""
    if isinstance(value, Mapping) or (hasattr(value, "items") and np.ndim(value) == 1):
        items = list(value.items())
    elif isinstance(value, list | tuple) or (np.ndim(value) == 1 and len(value) != 1):
        items = list(zip(getattr(value, "_fields", range(len(value))), value, strict=True))
    elif isinstance(value, Iterable) and getattr(value, "size", None) != 1:
        raise CallableError(
            f"{what} must return one number, but returned {type(value).__name__}; in a catalog it "
            "may also return a dictionary, a Series, a list or a one-dimensional array"
        )
    else:
        return {_ONLY: finite_number(value, what)}
    entries = {key: finite_number(item, f"entry {key!r} of {what}") for key, item in items}
    if not entries or len(entries) < len(items) or _ONLY in entries:
        raise CallableError(f"{what} must return at least one entry, each under a key of its own")
    return entries
