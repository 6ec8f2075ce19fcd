"""Statistics that search shortest paths, beside igraph's `betweenness` or `distances`."""

from collections.abc import Callable

import igraph

import networks
import schlaufen as sl
import timing
from tables import Rows, print_table

#: The test, its statistic or benefit, and enough draws for the fixed cost to matter little.
JOBS: list[tuple[Callable[..., sl.Result], str, str, int]] = [
    (sl.adequacy_test, "betweenness_gap", "statistic", 1999),
    (sl.score_test, "connections", "score", 999),
    (sl.score_test, "betweenness", "score", 29),
]


def figures(network: sl.Network) -> Rows:
    """The time of a whole test on one thread, for each of its draws."""
    graph = igraph.Graph(network.n_nodes, network.arcs.tolist(), directed=network.directed)

    def row(test: Callable[..., sl.Result], name: str, kind: str, n_draws: int) -> list[object]:
        options = {"n_resamples": n_draws, "rng": 0, "workers": 1, "progress": False}
        whole, calls = timing.in_turns(
            lambda: test(network, name, **options),
            lambda: [graph.betweenness() for _ in range(300)],
            rounds=12,
        )
        draw, call = whole / n_draws, calls / 300
        return [
            f"A draw and its `{name}` {kind}",
            f"{1e3 * draw:.3g} ms: {draw / call:.2g} calls of igraph's `betweenness`",
        ]

    return [*(row(*job) for job in JOBS), curves(network, graph)]


def curves(network: sl.Network, graph: igraph.Graph) -> list[object]:
    """A whole catalog of the three curves, with its adjusted p-values, for each of its draws."""
    names, n_draws = ["shared_partners", "geodesics", "rich_club"], 4999
    whole, calls = timing.in_turns(
        lambda: sl.catalog(network, names, n_resamples=n_draws, rng=0, workers=1).to_frame(),
        lambda: [graph.distances() for _ in range(300)],
        rounds=12,
    )
    draw, call = whole / n_draws, calls / 300
    return [
        "A draw and its three curves",
        f"{1e3 * draw:.3g} ms: {draw / call:.2g} calls of igraph's `distances`",
    ]


if __name__ == "__main__":
    if nyakatoke := networks.load("nyakatoke"):
        print_table("Shortest paths", ["Work", "Measured"], figures(nyakatoke))
