"""Small networks, where the fixed costs of a draw and of a test count."""

import warnings

import numpy as np

import networks
import peers
import schlaufen as sl
import timing
from tables import Rows, duration, print_table

#: Nodes and arcs.
SIZES = [(8, 16), (8, 22), (12, 36), (20, 70)]
N_NETWORKS = 5


def random_network(n_nodes: int, n_arcs: int, seed: int) -> sl.Network:
    """Two groups of equal size, and arcs placed at random."""
    cells = np.random.default_rng(seed).permutation(np.flatnonzero(1 - np.eye(n_nodes)))
    matrix = np.isin(np.arange(n_nodes**2), cells[:n_arcs]).reshape(n_nodes, n_nodes)
    return sl.Network(matrix, np.arange(n_nodes) % 2)


def rewiring(network: sl.Network, n: int) -> timing.Job:
    graph = peers.Igraph(network.n_nodes, network.arcs).graph
    return lambda: [graph.rewire(10 * network.n_arcs) for _ in range(n)]


def draw_and_rewire(network: sl.Network) -> tuple[float, float]:
    jobs = timing.scored_draws(network, 1000), rewiring(network, 100)
    draws, rewires = timing.in_turns(*jobs, rounds=20)
    return draws / 1000, rewires / 100


def size_row(n_nodes: int, n_arcs: int) -> list[object]:
    members = [random_network(n_nodes, n_arcs, seed) for seed in range(N_NETWORKS)]
    fixed = [timing.rest_of_a_test(network) for network in members]
    draws, rewires = np.transpose([draw_and_rewire(network) for network in members])
    leads = rewires / draws
    return [
        n_nodes,
        n_arcs,
        duration(np.median(draws)),
        duration(np.median(rewires)),
        f"{np.median(leads):.1f}× ({leads.min():.1f} to {leads.max():.1f})",
        duration(np.median(fixed)),
    ]


def print_sizes() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SchlaufenWarning)
        rows = [size_row(*size) for size in SIZES]
    header = ["Nodes", "Arcs", "A draw and its score", "igraph", "Lead", "The rest of a test"]
    print_table("Small networks", header, rows)


def classroom_figures() -> Rows:
    if not (whole := networks.load("classrooms")):
        return []
    rooms = whole.split("classroom")
    seconds, *rewires = timing.in_turns(
        lambda: sl.score_test(rooms, "transitivity", rng=0, workers=1, progress=False),
        *(rewiring(room, 999) for room in rooms),
        rounds=3,
    )
    lead = f"{9999 / 999 * sum(rewires) / seconds:.1f}× igraph's draws alone"
    return [["Nine classrooms, pooled: fit and test, 9,999 draws", f"{duration(seconds)}: {lead}"]]


if __name__ == "__main__":
    print_sizes()
    print_table("Pooled", ["Work", "Measured"], classroom_figures())
