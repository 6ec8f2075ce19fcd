"""The other samplers, each on one thread. Building their graphs and reading them out is not timed.

As a script, it measures graph-tool: peers.py ARCS.npy N_NODES LONG_RUN_OVERLAP
"""

import contextlib
import functools
import io
import itertools
import json
import logging
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import mixing

DEBIAN_PYTHON = "/usr/bin/python3"


class Peer:
    """A sampler that starts anew from the observed network for each run."""

    def __init__(self, n_nodes: int, arcs: np.ndarray) -> None:
        self.n_nodes, self.arcs = n_nodes, arcs

    def start(self) -> Any:
        raise NotImplementedError

    def advance(self, state: Any, length: int) -> None:
        raise NotImplementedError

    def read(self, state: Any) -> Any:
        raise NotImplementedError

    def overlap(self, length: int) -> float:
        states = [self.start() for _ in range(mixing.n_runs(self.arcs))]
        for state in states:
            self.advance(state, length)
        return float(np.mean([mixing.overlap(self.arcs, self.read(state)) for state in states]))

    def seconds(self, length: int) -> float:
        times: list[float] = []
        while len(times) < 3 or (sum(times) < 0.4 and len(times) < 300):
            state, started = self.start(), time.perf_counter()
            self.advance(state, length)
            times.append(time.perf_counter() - started)
        return min(times)


class Igraph(Peer):
    """The length is in attempted swaps."""

    def __init__(self, n_nodes: int, arcs: np.ndarray) -> None:
        import igraph

        super().__init__(n_nodes, arcs)
        # Its own generator is faster than Python's, which it uses by default.
        igraph.set_random_number_generator(None)
        self.graph = igraph.Graph(n_nodes, arcs.tolist(), directed=True)

    def start(self) -> Any:
        return self.graph.copy()

    def advance(self, state: Any, length: int) -> None:
        state.rewire(length)

    def read(self, state: Any) -> Any:
        return state.get_edgelist()


class NetworKit(Peer):
    """The length is in global rounds of Curveball trades.

    By default NetworKit first relabels the nodes that have equal degrees. That lowers the overlap
    with the start while it leaves the network's shape as it was, so both settings are measured.
    """

    def __init__(self, n_nodes: int, arcs: np.ndarray, relabel: bool) -> None:
        import networkit

        super().__init__(n_nodes, arcs)
        networkit.setNumberOfThreads(1)
        self.curveball = functools.partial(
            networkit.randomization.GlobalCurveball, degreePreservingShufflePreprocessing=relabel
        )
        self.graph = networkit.Graph(n_nodes, directed=True)
        for i, j in arcs.tolist():
            self.graph.addEdge(i, j)

    def start(self) -> Any:
        return []

    def advance(self, state: Any, length: int) -> None:
        state.append(self.curveball(self.graph, length))
        state[0].run()

    def read(self, state: Any) -> Any:
        return list(state[0].getGraph().iterEdges())


class EdgeSwitching(NetworKit):
    """The length is in attempted swaps. As by default, nodes of equal degrees are relabelled."""

    def __init__(self, n_nodes: int, arcs: np.ndarray) -> None:
        import networkit

        super().__init__(n_nodes, arcs, relabel=True)
        self.switching = networkit.randomization.EdgeSwitching

    def advance(self, state: Any, length: int) -> None:
        state.append(self.switching(self.graph, length / len(self.arcs)))
        state[0].run()


class BiRewire(Peer):
    """pybirewirex, on an incidence matrix or a symmetric adjacency matrix.

    The length is in attempted swaps. A call also copies the matrix and lists its links.
    """

    def __init__(self, matrix: np.ndarray, bipartite: bool) -> None:
        import pybirewirex

        self.matrix, self.bipartite = np.ascontiguousarray(matrix, np.int16), bipartite
        super().__init__(len(matrix), np.argwhere(matrix))
        self.rewire = pybirewirex.rewire_bipartite if bipartite else pybirewirex.rewire_undirected
        self.seeds = itertools.count(1)

    def start(self) -> Any:
        return []

    def advance(self, state: Any, length: int) -> None:
        state.append(self.rewire(self.matrix, max_iter=length, seed=next(self.seeds)))

    def read(self, state: Any) -> Any:
        return np.argwhere(state[0])


class GraphTool(Peer):
    """The length is in sweeps over the arcs."""

    def __init__(self, n_nodes: int, arcs: np.ndarray) -> None:
        import graph_tool.generation

        super().__init__(n_nodes, arcs)
        graph_tool.openmp_set_num_threads(1)
        self.rewire, self.graph = graph_tool.generation.random_rewire, graph_tool.Graph()
        self.graph.add_vertex(n_nodes)
        self.graph.add_edge_list(arcs)

    def start(self) -> Any:
        graph = self.graph.copy()
        graph.set_fast_edge_removal(True)
        return graph

    def advance(self, state: Any, length: int) -> None:
        self.rewire(state, model="configuration", n_iter=length)

    def read(self, state: Any) -> Any:
        return state.get_edges()


def graph_tool_draw(n_nodes: int, arcs: np.ndarray, long_run: float) -> tuple[int, float] | None:
    """As `mixing.independent_draw`, in Debian's Python; None where its package is absent."""
    probe = [DEBIAN_PYTHON, "-E", "-c", "import graph_tool"]
    if (
        not Path(DEBIAN_PYTHON).exists()
        or subprocess.run(probe, capture_output=True, check=False).returncode
    ):
        return None
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder) / "arcs.npy", arcs)
        command = [DEBIAN_PYTHON, "-E", "-B", __file__, str(file), str(n_nodes), str(long_run)]
        length, seconds = json.loads(
            subprocess.run(command, capture_output=True, check=True).stdout
        )
    return length, seconds


class Ugd:
    """The length is in schlaufen steps. Each run starts where the last one ended."""

    def __init__(self, matrix: np.ndarray, groups: list[Any] | None = None) -> None:
        self.matrix = matrix
        self.grouping: dict[str, Any] = {}
        if groups is not None:
            self.grouping = {
                "var_dict": {k: {"g": str(g)} for k, g in enumerate(groups)},
                "controls": ["g"],
            }

    @contextlib.contextmanager
    def _patched(self) -> Iterator[Any]:
        """ugd passes a set to `random.sample`, which Python 3.11 refuses."""
        import matplotlib

        matplotlib.use("agg")
        import ugd

        def sample(population: Any, k: int, original: Any = random.sample) -> Any:
            return original(tuple(population), k)

        logging.disable(logging.INFO)
        with mock.patch("random.sample", sample), contextlib.redirect_stdout(io.StringIO()):
            yield ugd

    def _run(self, length: int, n_draws: int, statistic: Any = None) -> tuple[list[Any], float]:
        stamps = []

        def stamped(adj_m: np.ndarray, var_dict: Any) -> float:
            value = statistic(adj_m, var_dict) if statistic else 0.0
            stamps.append((time.perf_counter(), np.array_equal(adj_m, self.matrix)))
            return value

        with self._patched() as ugd:
            out = ugd.digraph_hyp_test(
                self.matrix, stat_f=stamped, mixing_time=length, anz_sim=n_draws, **self.grouping
            )
        gaps = np.diff([stamp for stamp, is_observed in stamps if not is_observed])
        return out["graph_list"], float(gaps.min()) if len(gaps) else np.nan

    def overlap(self, length: int) -> float:
        draws, _ = self._run(length, 1 + max(1, 6000 // int(self.matrix.sum())))
        return float(np.mean([(a * b).sum() / a.sum() for a, b in itertools.pairwise(draws)]))

    def seconds(self, length: int, statistic: Any = None) -> float:
        return self._run(length, 2, statistic)[1]

    def transitivity_score(self) -> tuple[Any, float]:
        """The statistic, and the time that its null fit took."""
        with self._patched() as ugd:
            started = time.perf_counter()
            statistic = ugd.make_lcl_mst_pwf_stat(
                self.matrix,
                edge_util_function=lambda adj_m: adj_m @ (adj_m + adj_m.T),
                **self.grouping,
            )
        return statistic, time.perf_counter() - started


if __name__ == "__main__":
    chain = GraphTool(int(sys.argv[2]), np.load(sys.argv[1]))
    print(json.dumps(mixing.independent_draw(chain, float(sys.argv[3]))))
