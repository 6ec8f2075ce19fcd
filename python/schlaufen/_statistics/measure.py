"""Measures: what a test evaluates on the observed network and on each draw."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.errors import CallableError
from .._base.types import Floats
from .._network.network import Network, core_graph
from .contributions import ScoreTerms


class Measure:
    """One or more named numbers: the sum of a part in Rust and a part in Python."""

    names: tuple[str, ...]
    needs_python = False

    def to_core(self, network: Network) -> _core.Statistic | None:
        """The part in Rust, for networks on these nodes."""
        return None

    def in_python(self, network: Network) -> float:
        return 0.0

    def magnitude(self, network: Network) -> float:
        """The size of the terms that were summed, if they can be far larger than the sum."""
        return 0.0

    def seconds(self, network: Network) -> float:
        """A guess at the time that one evaluation takes, if that could be long."""
        return 0.0

    def check(self, networks: Sequence[Network]) -> None:
        """Raises if the measure makes no sense for this study."""

    def terms(self, network: Network) -> ScoreTerms | None:
        """What it takes to split the observed value by dyad, if it is a score."""
        return None

    def values(self, network: Network) -> Floats:
        core = self.to_core(network)
        values = np.zeros(len(self.names)) if core is None else core.evaluate(core_graph(network))
        return values + self.in_python(network)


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
