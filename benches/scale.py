"""A fit and a transitivity test of 999 draws on two threads, in a process of its own, so that its
peak memory can be read: scale.py NETWORK.pickle"""

import json
import pickle
import sys
import time
from pathlib import Path

import scipy.sparse  # noqa: F401 (so that it counts toward the memory before the test)

import schlaufen as sl
from timing import peak_bytes

before = peak_bytes()
network = pickle.loads(Path(sys.argv[1]).read_bytes())
started = time.perf_counter()
sl.score_test(network, "transitivity", n_resamples=999, rng=0, workers=2)
seconds, peak = time.perf_counter() - started, peak_bytes()
print(json.dumps([seconds, peak / 1e6, (peak - before) / 1e6]))
