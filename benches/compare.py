"""schlaufen beside its peers, in one run, on all networks or on those named."""

import argparse
import itertools
import json
import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import mixing
import networks
import peers
import schlaufen as sl
import timing
from tables import Rows, duration, print_table, times

#: ugd needs dense matrices and about a millisecond a step, which rules out the larger networks.
UGD_ARCS = 1000
#: Draws are timed in batches, as a test makes them. Only the last of a batch lists its sources.
FEWEST_DRAWS = 8


class Ours:
    """The length is in sweeps; None is the default. The time includes writing out the arcs."""

    def __init__(self, network: sl.Network, null: str) -> None:
        self.network, self.null, self.arcs = network, null, network.arcs
        self.default = sl.Sampler(network, null).steps
        self.long_run = self.overlap(8 * self.default)

    def overlap(self, length: int | None) -> float:
        seeds = range(mixing.n_runs(self.arcs))
        draws = (
            sl.Sampler(self.network, self.null, steps=length, rng=seed).draw()[0] for seed in seeds
        )
        return float(np.mean([mixing.overlap(self.arcs, draw) for draw in draws]))

    def seconds(self, length: int | None) -> float:
        sampler = sl.Sampler(self.network, self.null, steps=length, rng=0)
        n = max(FEWEST_DRAWS, 2 * mixing.n_runs(self.arcs))
        return mixing.best_time(lambda: sampler.draw(n)) / n


def default_and_rewire(network: sl.Network) -> tuple[float, float]:
    """The seconds of a default draw with groups, and of igraph's 10 attempts an arc."""
    sampler, graph = sl.Sampler(network, rng=0), peers.Igraph(network.n_nodes, network.arcs).graph
    n, n_rewires = max(3, 100_000 // network.n_arcs), max(1, 5000 // network.n_arcs)
    draws, rewires = timing.in_turns(
        lambda: sampler.draw(n),
        lambda: [graph.rewire(10 * network.n_arcs) for _ in range(n_rewires)],
        rounds=min(60, max(1, 1_000_000 // network.n_arcs)),
    )
    return draws / n, rewires / n_rewires


@dataclass
class Row:
    """What was measured on one network. Times are in seconds."""

    name: str
    network: sl.Network
    independent: dict[str, tuple[int, float] | None]
    default_steps: int
    excess_overlap: float
    default: float
    rewire: float

    @classmethod
    def measure(cls, name: str, network: sl.Network) -> "Row":
        print(f"Measuring {name}", file=sys.stderr)
        ours, grouped = Ours(network, "degrees"), Ours(network, "groups")
        graph, long_run = (network.n_nodes, network.arcs), ours.long_run
        chains: dict[str, tuple[mixing.Chain, int]] = {
            "schlaufen": (ours, 1),
            "igraph": (peers.Igraph(*graph), 3 * network.n_arcs),
            "NetworKit": (peers.NetworKit(*graph, True), 4),
            "NetworKit, trades only": (peers.NetworKit(*graph, False), 8),
            "NetworKit, swaps": (peers.EdgeSwitching(*graph), network.n_arcs),
        }
        independent: dict[str, tuple[int, float] | None] = {
            **mixing.independent_draws(chains, long_run),
            "graph-tool": peers.graph_tool_draw(*graph, long_run),
            "ugd": None,
        }
        if network.n_arcs <= UGD_ARCS:
            independent["ugd"] = mixing.independent_draw(
                peers.Ugd(network.to_numpy()), long_run, network.n_arcs
            )
        excess = max(chain.overlap(None) - chain.long_run for chain in (ours, grouped))
        return cls(
            name,
            network,
            independent,
            grouped.default,
            excess,
            *default_and_rewire(network),
        )

    @property
    def lead(self) -> float:
        ours, *theirs = (result[1] for result in self.independent.values() if result)
        return min(theirs) / ours


def print_draws(rows: list[Row]) -> None:
    def cell(result: tuple[int, float] | None) -> str:
        return f"{duration(result[1])} ({result[0]:,})" if result else "–"

    print_table(
        "An independent draw, degrees only",
        ["Network", "Arcs", *rows[0].independent, "Lead"],
        [
            [r.name, f"{r.network.n_arcs:,}", *map(cell, r.independent.values()), f"{r.lead:.1f}×"]
            for r in rows
        ],
    )
    print_table(
        "A default draw, with groups",
        ["Network", "Groups", "Steps", "Excess overlap", "schlaufen", "igraph", "Lead"],
        [
            [
                r.name,
                r.network.n_groups,
                r.default_steps,
                f"{r.excess_overlap:.4f}",
                duration(r.default),
                duration(r.rewire),
                f"{r.rewire / r.default:.0f}×",
            ]
            for r in rows
        ],
    )


def nyakatoke_figures(row: Row) -> Rows:
    print("Measuring whole tests, and ugd", file=sys.stderr)
    network = row.network
    one, two = timing.in_turns(
        *(lambda w=w: sl.score_test(network, "transitivity", rng=0, workers=w) for w in (1, 2)),
        rounds=8,
    )
    ugd = peers.Ugd(network.to_numpy(), network.groups)
    score, their_fit = ugd.transitivity_score()
    their_draw = ugd.seconds(10_000, score)
    graph = peers.Igraph(network.n_nodes, network.arcs).graph
    draws, rewire = timing.in_turns(
        timing.scored_draws(network, 100), lambda: graph.rewire(10 * network.n_arcs), rounds=100
    )
    our_draw = draws / 100
    our_fit = mixing.best_time(lambda: sl.fit_null(network))
    return [
        [
            "nyakatoke: fit and test, 9,999 draws",
            f"{duration(one)}; {duration(two)} on two threads: {one / two:.2f}×",
        ],
        [
            "nyakatoke: a draw and its score",
            f"{duration(our_draw)}: {rewire / our_draw:.0f}× igraph's draw alone",
        ],
        [
            "The same in ugd, at 10,000 steps",
            f"{duration(their_draw)}: {times(their_draw / our_draw)}",
        ],
        [
            "nyakatoke: null fit",
            f"{duration(our_fit)}; ugd {duration(their_fit)}: {times(their_fit / our_fit)}",
        ],
    ]


def scale_figures(rows: list[Row]) -> Rows:
    figures: Rows = []
    added = []
    for row in rows:
        print(f"Testing {row.name}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder) / "network.pickle").write_bytes(pickle.dumps(row.network))
            command = [sys.executable, str(Path(__file__).with_name("scale.py")), str(file)]
            seconds, peak, own = json.loads(
                subprocess.run(command, capture_output=True, check=True).stdout
            )
        added.append(own)
        figures.append(
            [
                f"{row.name}: fit and test, 999 draws, two threads",
                f"{duration(seconds)}; peak {peak:.0f} MB, {own:.0f} MB after the imports",
            ]
        )
    for (small, less), (large, more) in itertools.pairwise(zip(rows, added, strict=True)):
        figures.append(
            [
                f"From {small.name} to {large.name}",
                f"{large.default / small.default:.1f}× the time a default draw, {more / less:.1f}× "
                "the memory",
            ]
        )
    return figures


def main() -> None:
    everything = [*networks.PUBLISHED, *networks.SIMULATED]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NETWORK", help=", ".join(everything))
    names = parser.parse_args().names or everything
    if unknown := set(names) - set(everything):
        parser.error(f"unknown network {unknown.pop()}; choose from {', '.join(everything)}")
    rows = {name: Row.measure(name, network) for name in names if (network := networks.load(name))}
    if not rows:
        return
    print_draws(list(rows.values()))
    figures = nyakatoke_figures(rows["nyakatoke"]) if "nyakatoke" in rows else []
    if "cora" in rows:
        figures.append(
            [
                "cora: null fit",
                duration(mixing.best_time(lambda: sl.fit_null(rows["cora"].network))),
            ]
        )
    figures += scale_figures([row for name, row in rows.items() if name in networks.SIMULATED])
    print_table("Whole tests", ["Work", "Measured"], figures)


if __name__ == "__main__":
    main()
