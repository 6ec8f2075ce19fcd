"""Reads mutated graph files; each must give a network or an InputError. Not a part of CI.

python tests/fuzz.py [seconds] [seed] [sample files ...]
"""

import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import schlaufen as sl
from read.test_graph_formats import PATHS
from read.test_graph_round_trips import WRITERS, sample

PIECES = [b"", b"\n", b" ", b"0", b"-1", b"1e999", b"9" * 30, b"nan", b"1,5", "²".encode(), b"\xff"]
PIECES += [bytes([mark]) for mark in b"\"'*:![]<>%#=,.\\\0"]
KONECT = [b"% sym positive\n1 2 1 5\n2 1 2 6\n", b"% bip dynamic\n1 2 +1 5\n1 2 -1 6\n2 1 +1 7\n"]
OPTIONS = {
    "threshold": [None, 1, 2],
    "link": [None, None, False],
    "relation": [None, None, None, 1, 2],
    "directed": [None, None, True, False],
    "bipartite": [None, None, None, True, False],
}


def mutated(rng, data):
    parts = re.split(rng.choice([rb"(\W)", rb"(\n)", rb"(\s+)"]), data)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(parts) + 1)
        parts[place : place + rng.choice([0, 1, 1, 3])] = [rng.choice(rng.choice([PIECES, parts]))]
    return b"".join(parts)[: rng.randrange(len(data)) if rng.random() < 0.05 else None]


def main(seconds="60", seed="0", *files):
    warnings.simplefilter("ignore", sl.SchlaufenWarning)
    rng, end, runs, faults = random.Random(seed), time.monotonic() + float(seconds), 0, set()
    samples = [sample(kind, k)[0] for kind in WRITERS for k in range(12)] + KONECT
    samples += [text.encode() for text in PATHS] + [Path(file).read_bytes() for file in files]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        while time.monotonic() < end:
            path.write_bytes(data := mutated(rng, rng.choice(samples)))
            options, runs = {name: rng.choice(values) for name, values in OPTIONS.items()}, runs + 1
            try:
                sl.read_network(path, **options)
            except sl.InputError:
                pass
            except Exception as error:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                if (place := f"{frame.filename}:{frame.lineno}") not in faults:
                    faults.add(place)
                    print(f"{place}: {error!r}\n  {options}\n  {data[:600]!r}")
    print(f"{runs:,} files, {len(faults)} faults")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
