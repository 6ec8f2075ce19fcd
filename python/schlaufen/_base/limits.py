"""Limits on the size of input, and the check that a dense result fits in memory."""

from __future__ import annotations

from .. import _core
from .errors import LimitError
from .machine import total_memory as total_memory

MAX_NODES = 10_000_000
MAX_ARCS = 50_000_000
MAX_GROUPS: int = _core.MAX_GROUPS
MAX_DRAWS = 100_000_000
MAX_STEPS = 10**12


def check_size(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise LimitError(f"{count:,} {what} are more than the limit of {limit:,}; {remedy}")


def check_nodes(count: int) -> None:
    check_size(count, MAX_NODES, "nodes", "test a part of the network")


def check_arcs(count: int) -> None:
    check_size(count, MAX_ARCS, "arcs", "test a part of the network")


def check_memory(n_numbers: float, what: str, remedy: str) -> None:
    """Refuses work that holds so many 8-byte numbers that they would fill half the memory."""
    needed, allowed = 8 * n_numbers, total_memory() / 2
    if needed > allowed:
        raise LimitError(
            f"{what} would need {needed / 1e9:,.1f} GB of memory, over the limit of "
            f"{allowed / 1e9:,.1f} GB (half of what this process may use); {remedy}"
        )
