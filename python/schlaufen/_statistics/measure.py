"""Measures: what a test evaluates on the observed network and on each draw."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _core
from .._base.errors import CallableError, InputError
from .._base.types import Flags, Floats
from .._network.network import Network, core_graph, nodes_of
from .._null.hypothesis import Null
from .contributions import ScoreTerms

#: Seconds for each node and arc, where a statistic searches from every node.
SEARCH_SECONDS = 3e-10


class Measure:
    """A statistic: one or more named numbers, each a part in Rust plus a part in Python."""

    names: tuple[str, ...]
    needs_python = False
    #: If the numbers form a curve, its name. Each of theirs is that, "_" and its place.
    curve: str | None = None

    def to_core(self, network: Network) -> _core.Statistic | None:
        """Returns the part in Rust, for networks on these nodes."""
        return None

    def in_python(self, network: Network) -> Floats | float:
        return 0.0

    def magnitude(self, network: Network) -> float:
        """Returns the size of the terms that were summed, if they can far exceed the sum."""
        return 0.0

    def seconds(self, network: Network) -> float:
        """Estimates the time that one evaluation takes, if that could be long."""
        return 0.0

    def check(self, networks: Sequence[Network]) -> None:
        """Raises if the measure makes no sense for this study."""

    def check_single(self) -> None:
        """Raises if the measure is known to be several numbers."""
        if len(self.names) > 1:
            raise InputError(
                "this is several statistics; use catalog, or pick one of " + ", ".join(self.names)
            )

    def for_catalog(self, nulls: Sequence[Null], name: str | None) -> list[Measure]:
        """Returns a measure for each null, all with the same names.

        `name` is one that the user gave.
        """
        return [self] * len(nulls)

    def for_draws(self) -> Measure:
        """Returns the measure for one network's draws. What it builds for them is freed with it."""
        return self

    def rows_to_keep(self, are_filled: Flags) -> Flags:
        """Picks the numbers that a catalog shows, given those that are not 0 on every network."""
        return np.ones(len(self.names), bool)

    def terms(self, network: Network) -> ScoreTerms | None:
        """Returns the terms that split the observed value by dyad, if it is a score."""
        return None

    def values(self, network: Network) -> Floats:
        core = self.to_core(network)
        values = np.zeros(len(self.names)) if core is None else core.evaluate(core_graph(network))
        return values + self.in_python(network)

    def observed(self, network: Network) -> Floats:
        """Returns the values on the study's observed network."""
        return self.values(network)


def core_statistic(name: str, network: Network, **arrays: Floats) -> _core.Statistic:
    """Builds a statistic of the core for networks on these nodes."""
    n_rows = np.array([nodes_of(network).n_rows or network.n_nodes], float)
    return _core.Statistic(name, network.n_nodes, {"n_rows": n_rows, **arrays})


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
