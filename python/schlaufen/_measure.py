"""Measures: what a test evaluates on the observed network and on each draw."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._arguments import check_choice
from ._errors import CallableError, InputTypeError
from ._network import Network
from ._types import Floats

_NEED_ARGUMENTS = ("dyadic_sums",)


class Measure:
    """One or more named numbers: the sum of a part in Rust and a part in Python."""

    _names: tuple[str, ...]
    _needs_python = False

    def _to_core(self, network: Network) -> _core.Statistic | None:
        """The part in Rust, for networks on these nodes."""
        return None

    def _in_python(self, network: Network) -> float:
        return 0.0

    def _magnitude(self, network: Network) -> float:
        """The size of the terms that were summed, if they can be far larger than the sum."""
        return 0.0

    def _seconds(self, network: Network) -> float:
        """A guess at the time that one evaluation takes, if that could be long."""
        return 0.0

    def _values(self, network: Network) -> Floats:
        core = self._to_core(network)
        values = np.zeros(len(self._names)) if core is None else core.evaluate(network._graph())
        return values + self._in_python(network)


class _BuiltIn(Measure):
    def __init__(self, name: str) -> None:
        self._names = (name,)

    def _to_core(self, network: Network) -> _core.Statistic:
        n_rows = np.array([network._nodes.n_rows or network.n_nodes], float)
        return _core.Statistic(self._names[0], network.n_nodes, {"n_rows": n_rows})

    def _seconds(self, network: Network) -> float:
        searches_from_every_node = self._names[0] == "betweenness_gap"
        return 3e-9 * network.n_nodes * network.n_arcs * searches_from_every_node


class _UsersOwn(Measure):
    _needs_python = True

    def __init__(self, function: Callable[[Network], float]) -> None:
        self._function, self._names = function, (name_of(function),)

    def _in_python(self, network: Network) -> float:
        what = f"the statistic {self._names[0]!r}"
        return finite_number(call_users(self._function, what, network), what)


def name_of(function: object) -> str:
    return getattr(function, "__name__", type(function).__name__)


def call_users(function: Callable[..., Any], what: str, *arguments: Any) -> Any:
    """Calls a user's function, and says whose fault an exception is."""
    try:
        return function(*arguments)
    except Exception as error:
        raise CallableError(
            f"{what} raised {type(error).__name__}: {error}; it must work on every input, the "
            "draws included"
        ) from error


def finite_number(value: Any, what: str) -> float:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise CallableError(f"{what} must return one number, but returned {type(value).__name__}")
    if not math.isfinite(value):
        raise CallableError(
            f"{what} returned {'NaN' if math.isnan(value) else value}; it must return a finite "
            "number on every input, the draws included"
        )
    return float(value)


def statistic_names() -> list[str]:
    return [name for name in _core.statistic_names() if name not in _NEED_ARGUMENTS]


def as_measure(statistic: object) -> Measure:
    if isinstance(statistic, Measure):
        return statistic
    if isinstance(statistic, str):
        return _BuiltIn(check_choice("statistic", statistic, statistic_names()))
    if callable(statistic):
        return _UsersOwn(statistic)
    raise InputTypeError(
        f"a statistic is a name or a function of a Network, not {statistic!r}; for a benefit, use "
        "score_test"
    )
