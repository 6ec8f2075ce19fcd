"""`read_network` on large text files, beside pandas reading the same files as text."""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import schlaufen as sl
from tables import Rows, duration, print_table
from timing import peak_bytes


@dataclass(frozen=True)
class Case:
    """Random arcs, ten to a node, and a node table with a group."""

    name: str
    ids: str = "{}"
    separator: str = ","
    header: bool = True
    newline: str = "\n"
    #: Makes the weights from uniform numbers.
    weight: Callable[[float], str] | None = None
    n_arcs: int = 10**6

    def write(self, folder: Path) -> tuple[Path, Path]:
        rng, paths = np.random.default_rng(0), (folder / "arcs.txt", folder / "nodes.txt")
        ids = np.array([self.ids.format(k) for k in range(1, self.n_arcs // 10 + 1)], object)
        with paths[0].open("w", newline=self.newline) as file:
            if self.header:
                file.write(self.lines([["from"], ["to"], ["weight"]][: 3 if self.weight else 2]))
            for _ in range(self.n_arcs // 10**6):
                columns = rng.choice(ids, (2, 10**6)).tolist()
                if self.weight:
                    columns.append(list(map(self.weight, rng.random(10**6).tolist())))
                file.write(self.lines(columns))
        groups = rng.choice(["north", "south", "east", "west"], len(ids)).tolist()
        paths[1].write_text(self.lines([["id", *ids], ["group", *groups]]), newline=self.newline)
        return paths

    def lines(self, columns: list[list[str]]) -> str:
        return "\n".join(map(self.separator.join, zip(*columns, strict=True))) + "\n"

    def read(self, paths: tuple[Path, Path]) -> sl.Network:
        with warnings.catch_warnings():
            # Random arcs hold a few loops and repeats.
            warnings.simplefilter("ignore", sl.DataWarning)
            return sl.read_network(*paths, "group", threshold=0.5 if self.weight else None)


CASES = (
    Case("integer ids"),
    Case("integer ids, spaces, no header", separator=" ", header=False),
    Case("text ids, tabs, no header", "user_{}", "\t", header=False),
    Case("quoted text ids, CRLF", '"Lee, {}"', newline="\r\n"),
    Case("ids of 25 characters", "person.{:06}@example.org"),
    Case("whole weights", weight=lambda u: str(int(20 * u))),
    Case("weights that all differ", weight=repr),
    Case("integer ids", n_arcs=10**7),
)


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def measure_here(case: Case, paths: tuple[Path, Path]) -> tuple[float, float, int]:
    """Our seconds, pandas' seconds, and what our reading adds to this process's peak memory."""
    # Whatever pandas loads at its first call counts for neither.
    pd.read_csv(paths[1], sep=case.separator, dtype=str, nrows=1)
    before = peak_bytes()
    ours = cpu_seconds(lambda: case.read(paths))
    added = peak_bytes() - before
    theirs = cpu_seconds(lambda: [pd.read_csv(p, sep=case.separator, dtype=str) for p in paths])
    return ours, theirs, added


def measure(case: Case) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        paths = map(str, case.write(Path(folder)))
        command = [sys.executable, __file__, str(CASES.index(case)), *paths]
        ours, theirs, n_bytes = json.loads(subprocess.check_output(command))
    ratio, each = f"{ours / theirs:.2f}×", round(n_bytes / case.n_arcs)
    return [case.name, f"{case.n_arcs:,}", duration(ours), ratio, each]


def figures() -> Rows:
    """Each in a process of its own. Times are CPU time."""
    return [measure(case) for case in CASES]


if __name__ == "__main__":
    if sys.argv[1:]:
        number, arcs, nodes = sys.argv[1:]
        print(json.dumps(measure_here(CASES[int(number)], (Path(arcs), Path(nodes)))))
    else:
        print_table("Reading", ["File", "Arcs", "Time", "Over pandas'", "Bytes an arc"], figures())
