"""Draws under controls on Nyakatoke, beside draws without them and beside ergmx."""

import itertools

import numpy as np

import mixing
import networks
import schlaufen as sl
import timing
from tables import Rows, duration, print_table

CONTROLS = ["kinship", "log(distance)", "reciprocity"]
#: Enough pairs of successive draws to know their overlap to about 0.001.
N_PAIRS = 200


def successive_overlap(draws: list[np.ndarray]) -> float:
    return float(np.mean([mixing.overlap(*pair) for pair in itertools.pairwise(draws)]))


class Ours:
    """The length is in visits."""

    def __init__(self, network: sl.Network) -> None:
        self.network, self.default = network, sl.Sampler(network, controls=CONTROLS).steps

    def overlap(self, length: int) -> float:
        sampler = sl.Sampler(self.network, controls=CONTROLS, steps=length, rng=0)
        return successive_overlap(list(sampler.draw(5 * N_PAIRS)))


class Ergmx:
    """The length is in proposals. It keeps the degrees, plugs in our estimates, and holds neither
    the cross links nor the totals. The time leaves out any statistic but the model's own."""

    def __init__(self, network: sl.Network) -> None:
        import igraph

        self.graph = igraph.Graph(network.n_nodes, network.arcs.tolist(), directed=True)
        self.coefficients = sl.fit_null(network, "degrees", controls=CONTROLS).coefficients
        dyads, places = network.dyads, {label: k for k, label in enumerate(network.labels)}
        cells = tuple(dyads[end].map(places).to_numpy(int) for end in ("source", "target"))
        terms = []
        for number, name in enumerate(self.coefficients.index[:-1]):
            kin = name.partition("=")[2]
            matrix = np.zeros((network.n_nodes,) * 2)
            matrix[cells] = matrix.T[cells] = (
                dyads.kinship == kin if kin else np.log(dyads.distance)
            )
            self.graph[f"z{number}"] = matrix
            terms.append(f"edgecov('z{number}')")
        self.formula = " + ".join([*terms, "mutual"])

    def simulate(self, n: int, length: int, output: str) -> list[object]:
        import ergmx

        options = {"constraints": "~degrees", "burnin": length, "interval": length, "seed": 0}
        coefficients = self.coefficients.to_numpy()
        return ergmx.simulate(self.graph, self.formula, coefficients, n, output=output, **options)

    def overlap(self, length: int) -> float:
        graphs = self.simulate(N_PAIRS // 5, length, "network")
        return successive_overlap([np.array(graph.get_edgelist()) for graph in graphs])


def figures() -> Rows:
    if not networks.is_present("nyakatoke"):
        return []
    network = networks.located_households()
    ours, theirs = Ours(network), Ergmx(network)
    visits = mixing.shortest_run(ours.overlap, ours.overlap(5 * ours.default), ours.default)
    steps = mixing.shortest_run(theirs.overlap, theirs.overlap(400_000), 40_000)
    totals = timing.in_turns(
        timing.scored_draws(network, 100, CONTROLS, steps=visits),
        timing.scored_draws(network, 2000),
        lambda: theirs.simulate(3, steps, "stats"),
        rounds=30,
    )
    seconds, plain, their_seconds = np.divide(totals, [100, 2000, 3])
    their_uncorrelated = their_seconds * 50_000 / steps
    return [
        [
            f"An independent draw and its score ({visits:,} visits; by default {ours.default:,})",
            f"{duration(seconds)}: {seconds / plain:.0f} draws without controls",
        ],
        [
            f"An independent draw in ergmx ({steps:,} steps)",
            f"{duration(their_seconds)}: {their_seconds / seconds:.0f}×",
        ],
        [
            "50,000 steps of ergmx",
            f"{duration(their_uncorrelated)}: {their_uncorrelated / seconds:.0f}×",
        ],
    ]


if __name__ == "__main__":
    print_table("Controls", ["Work", "Measured"], figures())
