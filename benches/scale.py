"""A fit and a transitivity test of 999 draws on two threads, in a process of its own, so that its
peak memory can be read: scale.py NETWORK.pickle"""

import json
import pickle
import re
import sys
import time
from pathlib import Path

import scipy.sparse  # noqa: F401 (so that it counts toward the memory before the test)

import schlaufen as sl


def peak_megabytes() -> float:
    """From Linux's /proc, since `resource` reports the parent's peak if that was higher."""
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert peak is not None
    return int(peak[1]) * 1024 / 1e6


before = peak_megabytes()
network = pickle.loads(Path(sys.argv[1]).read_bytes())
started = time.perf_counter()
sl.score_test(network, "transitivity", n_resamples=999, rng=0, workers=2)
print(json.dumps([time.perf_counter() - started, peak_megabytes(), peak_megabytes() - before]))
