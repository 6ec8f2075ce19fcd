"""The two parts of a test's time, and a process's memory."""

import functools
import re
from pathlib import Path

import mixing
import schlaufen as sl

#: From this many draws on, the diagnostics are as long as they get.
FEW_DRAWS = 1024


def draw_and_rest(network: sl.Network, n: int = 9999, **options: object) -> tuple[float, float]:
    """The seconds that a transitivity test takes for each further draw, and for all else."""
    test = functools.partial(sl.score_test, network, "transitivity", rng=0, workers=1, **options)
    short, long = (mixing.best_time(lambda k=k: test(n_resamples=k), 0.1) for k in (FEW_DRAWS, n))
    draw = (long - short) / (n - FEW_DRAWS)
    return draw, short - FEW_DRAWS * draw


def peak_bytes() -> int:
    """From Linux's /proc, since `resource` reports the parent's peak if that was higher."""
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert peak is not None
    return int(peak[1]) * 1024
