"""The memory and the cores that this process may use: the machine's, less what a job is denied."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

_ASSUMED_MEMORY = 16 << 30
_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def _settings(controller: str, *files: str) -> Iterator[list[str]]:
    """Yields the words in some files of each control group that holds this process, up to the root.

    A scheduler's job is a nested group, and any of its ancestors may set the limit.
    """
    folders = [_GROUPS, _GROUPS / controller]
    with contextlib.suppress(OSError, ValueError):
        for _, controllers, path in (
            line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()
        ):
            if not controllers or controller in controllers.split(","):
                root, own = _GROUPS / controller if controllers else _GROUPS, Path(path.lstrip("/"))
                folders += [root / part for part in (own, *own.parents)]
    for folder in folders:
        with contextlib.suppress(OSError):
            yield [word for name in files for word in (folder / name).read_text().split()]


def _physical_memory() -> int:
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size, and then the physical memory.
        status = (ctypes.c_uint64 * 8)(64)
        return status[1] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else _ASSUMED_MEMORY
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (OSError, ValueError):
        return _ASSUMED_MEMORY


@functools.cache
def _granted_memory() -> int:
    words = [*_settings("memory", "memory.max"), *_settings("memory", "memory.limit_in_bytes")]
    return min([_physical_memory(), *(int(w[0]) for w in words if w and w[0].isdecimal())])


def total_memory() -> int:
    """Returns the bytes of memory that this process may use.

    `ulimit` is read each time, since a program may lower it as it runs.
    """
    limits = [_granted_memory()]
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            soft_limit, _ = resource.getrlimit(kind)
            limits.append(soft_limit)
    return min(limit for limit in limits if limit > 0)


@functools.cache
def _granted_cores() -> float:
    quotas = [
        *_settings("cpu", "cpu.max"),
        *_settings("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"),
    ]
    pairs = (words for words in quotas if len(words) == 2)
    shares = (int(quota) / int(period) for quota, period in pairs if quota.isdecimal())
    return min(shares, default=math.inf)


def n_cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(allowed or 1, _granted_cores())))
