"""The statistics that search shortest paths, beside one call of igraph's `betweenness`."""

import math
from collections.abc import Callable

import igraph
import numpy as np

import mixing
import networks
import schlaufen as sl
from tables import Rows, print_table

#: The test, its statistic or benefit, and enough draws for the fixed cost to matter little.
JOBS: list[tuple[Callable[..., sl.Result], str, str, int]] = [
    (sl.adequacy_test, "betweenness_gap", "statistic", 999),
    (sl.score_test, "connections", "score", 399),
    (sl.score_test, "betweenness", "score", 19),
]


def figures(network: sl.Network) -> Rows:
    """The time of a whole test on one thread, for each of its draws."""
    graph = igraph.Graph(network.n_nodes, network.arcs.tolist(), directed=network.directed)

    def row(test: Callable[..., sl.Result], name: str, kind: str, n_draws: int) -> list[object]:
        def seconds() -> tuple[float, float]:
            whole = mixing.best_time(
                lambda: test(network, name, n_resamples=n_draws, rng=0, workers=1, progress=False),
                0,
            )
            # igraph runs about as long at a stretch, so that a busy machine slows both alike.
            n_calls = math.ceil(0.5 * whole / mixing.best_time(graph.betweenness, 0.02))
            calls = mixing.best_time(lambda: [graph.betweenness() for _ in range(n_calls)], 0)
            return whole / n_draws, calls / n_calls

        draw, call = np.min([seconds(), seconds()], axis=0)
        return [
            f"A draw and its `{name}` {kind}",
            f"{1e3 * draw:.3g} ms: {draw / call:.2g} calls of igraph's `betweenness`",
        ]

    return [row(*job) for job in JOBS]


if __name__ == "__main__":
    if nyakatoke := networks.load("nyakatoke"):
        print_table("Shortest paths", ["Work", "Measured"], figures(nyakatoke))
