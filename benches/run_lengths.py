"""Whether the default run lengths are long enough, and by how much.

Each figure is an excess overlap: the mean share of the observed arcs that a run from the observed
network leaves in place, less that share in the long run. The defaults aim at 0.002, and
`mixing.TOLERANCE` is 0.01. The constants of the core's `tuning::defaults` rest on such runs.
"""

import math

import numpy as np

import mixing
import networks
import schlaufen as sl
from tables import Rows, print_table

PUBLISHED = ["finches", "nyakatoke", "classrooms", "trade", "email"]
SHARES = {"A quarter": 0.25, "A half": 0.5, "The whole": 1.0}
#: A figure rests on about this many arcs over all its runs, unless one of the next two caps them.
ARCS_PER_FIGURE = 200_000
MOST_RUNS = 600
MOST_STEPS_PER_FIGURE = 1_500_000
#: A standard error needs a few runs. A chain too slow for them is left out.
FEWEST_RUNS = 4
#: The long run is this many default draws for each run of a figure, after a few that are dropped.
LONG_RUN_DRAWS_PER_RUN = 5
BURN_IN = 10


def random_network(
    n_nodes: int, density: float, n_groups: int, *, directed: bool = True, tail: float = math.inf
) -> sl.Network:
    """Groups of equal size. Dyads are chosen by the product of two Pareto weights with this tail
    index, so a smaller index gives larger hubs."""
    rng = np.random.default_rng(0)
    sending, receiving = rng.random((2, n_nodes)) ** (-1 / tail)
    if directed:
        weights = np.outer(sending, receiving) * (1 - np.eye(n_nodes))
    else:
        weights = np.triu(np.outer(sending, sending), 1)
    matrix = random_cells(weights, density, rng)
    if not directed:
        matrix |= matrix.T
    return sl.Network(matrix, np.arange(n_nodes) % n_groups, directed)


def random_bipartite(n_rows: int, n_columns: int, density: float) -> sl.Network:
    cells = random_cells(np.ones((n_rows, n_columns)), density, np.random.default_rng(0))
    return sl.Network(cells, bipartite=True)


def random_cells(weights: np.ndarray, density: float, rng: np.random.Generator) -> np.ndarray:
    """A Boolean matrix that holds this share of the cells with a positive weight."""
    n_links = round(density * np.count_nonzero(weights))
    chosen = rng.choice(weights.size, n_links, replace=False, p=weights.ravel() / weights.sum())
    return np.isin(np.arange(weights.size), chosen).reshape(weights.shape)


def panel() -> dict[str, sl.Network]:
    simulated = {
        "tiny": random_network(8, 0.3, 2),
        "small": random_network(20, 0.18, 2),
        "sparse": random_network(500, 0.008, 4),
        "hubs": random_network(300, 0.03, 4, tail=1.2),
        "dense": random_network(60, 0.5, 3),
        "nearly full": random_network(60, 0.9, 3),
        "undirected": random_network(200, 0.04, 4, directed=False),
        "undirected, dense": random_network(50, 0.5, 2, directed=False),
        "bipartite": random_bipartite(40, 100, 0.15),
    }
    published = {name: networks.load(name) for name in PUBLISHED}
    return simulated | {name: network for name, network in published.items() if network}


def n_runs(network: sl.Network) -> int:
    return min(MOST_RUNS, math.ceil(ARCS_PER_FIGURE / network.n_arcs))


def long_run_overlaps(network: sl.Network) -> list[float]:
    draws = sl.Sampler(network, rng=0).draw(BURN_IN + LONG_RUN_DRAWS_PER_RUN * n_runs(network))
    return [mixing.overlap(network.arcs, draw) for draw in draws[BURN_IN:]]


def overlaps(network: sl.Network, method: str, steps: int, runs: int) -> list[float]:
    samplers = (sl.Sampler(network, method=method, steps=steps, rng=seed) for seed in range(runs))
    return [mixing.overlap(network.arcs, sampler.draw()[0]) for sampler in samplers]


def excess(short: list[float], long_run: list[float]) -> str:
    """The difference of the means, and its standard error."""
    variance = sum(np.var(values, ddof=1) / len(values) for values in (short, long_run))
    return f"{np.mean(short) - np.mean(long_run):.4f} ± {math.sqrt(variance):.4f}"


def figures(network: sl.Network, method: str, long_run: list[float]) -> list[str]:
    """The default steps, and the excess after each share of them, rounded up to whole steps."""
    default = sl.Sampler(network, method=method).steps
    runs = min(n_runs(network), MOST_STEPS_PER_FIGURE // default)
    if runs < FEWEST_RUNS:
        return [f"{default:,}", *["too slow"] * len(SHARES)]
    if default == 1:
        # Asking for any steps turns off the counting of a tiny reference set.
        draws = sl.Sampler(network, method=method, rng=1).draw(runs)
        whole = excess([mixing.overlap(network.arcs, draw) for draw in draws], long_run)
        return ["counted", *[whole if share == 1 else "" for share in SHARES.values()]]
    lengths = [math.ceil(share * default) for share in SHARES.values()]
    measured = {n: excess(overlaps(network, method, n, runs), long_run) for n in set(lengths)}
    return [f"{default:,}", *[measured[n] for n in lengths]]


def print_excess_overlaps() -> None:
    members = panel()
    long_runs = {name: long_run_overlaps(network) for name, network in members.items()}
    for method in ("hybrid", "schlaufen"):
        rows: Rows = [
            [name, f"{network.n_arcs:,}", *figures(network, method, long_runs[name])]
            for name, network in members.items()
        ]
        header = ["Network", "Links", "Default steps", *SHARES]
        print_table(f'Excess overlap with the start, method="{method}"', header, rows)


if __name__ == "__main__":
    print_excess_overlaps()
