"""Limits on the size of input, and the check that a dense result fits in memory."""

from __future__ import annotations

import contextlib
import functools
import os
from pathlib import Path

from .. import _core
from .errors import LimitError

MAX_NODES = 10_000_000
MAX_ARCS = 50_000_000
MAX_GROUPS: int = _core.MAX_GROUPS
MAX_DRAWS = 100_000_000
MAX_STEPS = 10**12

_ASSUMED_MEMORY = 16 << 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_size(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise LimitError(f"{count:,} {what} are more than the limit of {limit:,}; {remedy}")


def check_nodes(count: int) -> None:
    check_size(count, MAX_NODES, "nodes", "test a part of the network")


def check_arcs(count: int) -> None:
    check_size(count, MAX_ARCS, "arcs", "test a part of the network")


@functools.cache
def total_memory() -> int:
    """The bytes of memory that the machine, or the container, has."""
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, OSError, ValueError):
        memory = _ASSUMED_MEMORY
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            memory = min(memory, int(Path(path).read_text()))
    return memory


def check_memory(n_numbers: float, what: str, remedy: str) -> None:
    """Refuses work that holds so many 8-byte numbers that they would fill half the memory."""
    needed, allowed = 8 * n_numbers, total_memory() / 2
    if needed > allowed:
        raise LimitError(
            f"{what} would need {needed / 1e9:,.1f} GB of memory, over the limit of "
            f"{allowed / 1e9:,.1f} GB (half of this machine's); {remedy}"
        )
