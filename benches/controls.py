"""Draws under controls on Nyakatoke, beside draws without them and beside ergmx."""

import itertools
import warnings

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


def default_tests(
    study: sl.Network | list[sl.Network], controls: list[str], rounds: int
) -> tuple[float, float, sl.Result]:
    """The seconds of a default test with the controls and without them, and the former's result."""
    results = []

    def test(controls: list[str]) -> None:
        options = {"rng": 0, "workers": 1, "progress": False}
        with warnings.catch_warnings():
            # One of the villages falls into parts.
            warnings.simplefilter("ignore", sl.DataWarning)
            results.append(sl.score_test(study, "transitivity", controls=controls, **options))

    plain, held = timing.in_turns(lambda: test([]), lambda: test(controls), rounds=rounds)
    return held, plain, results[-1]


def variance_inflation(result: sl.Result) -> float:
    """The Monte Carlo variance of a p-value near 0.5, over that from independent draws.

    It is taken from stretches of 24 draws, and is good to about 0.07. Smaller p-values have less.
    """
    draws = result.null_distribution
    are_high = draws[: len(draws) // 24 * 24] > np.median(draws)
    return float(24 * are_high.reshape(-1, 24).mean(axis=1).var() / are_high.var())


def test_figures() -> Rows:
    """Whole default tests, beside the same tests without controls."""
    studies: list[tuple[str, sl.Network | list[sl.Network], list[str], int]] = []
    if networks.is_present("nyakatoke"):
        studies.append(("Nyakatoke", networks.located_households(), CONTROLS, 3))
    if rooms := networks.load("classrooms"):
        studies.append(("Nine classrooms", rooms.split("classroom"), ["reciprocity"], 3))
    if networks.is_present("karnataka"):
        files = (networks.DATA / "karnataka" / name for name in ("arcs.csv", "nodes.csv"))
        villages = sl.read_network(*files).split("village")
        studies.append(("75 Karnataka villages", villages, ["reciprocity"], 1))
    rows: Rows = []
    for name, study, controls, rounds in studies:
        held, plain, result = default_tests(study, controls, rounds)
        inflation = variance_inflation(result)
        figures = duration(held), f"{held / plain:.1f}", f"{inflation:.2f}"
        rows.append([name, ", ".join(controls), *figures])
    return rows


if __name__ == "__main__":
    header = ["Default test", "Controls", "Time", "In tests without them", "Variance of p"]
    print_table("Tests with controls", header, test_figures())
    print_table("Controls", ["Work", "Measured"], figures())
