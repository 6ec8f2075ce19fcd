"""A default draw and its transitivity score on Nyakatoke, against igraph's `rewire`."""

import os
import timeit
from pathlib import Path

import igraph

import schlaufen as sl

DATA = Path(os.environ.get("SCHLAUFEN_DATA", Path(__file__).parents[2] / "shared" / "data"))

if not DATA.is_dir():
    raise SystemExit("skipped: set SCHLAUFEN_DATA to the folder of the published data sets")
folder = DATA / "nyakatoke"
net = sl.read_network(folder / "arcs.csv", folder / "nodes.csv", ["wealth", "religion"])
graph = igraph.Graph(net.n_nodes, net.arcs.tolist(), directed=True)
theirs = min(timeit.repeat(lambda: graph.rewire(10 * net.n_arcs), number=100, repeat=5)) / 100
test = timeit.repeat(lambda: sl.score_test(net, "transitivity", workers=1), number=1, repeat=5)
ours = min(test) / 9999
mixing = sl.score_test(net, "transitivity", rng=0).diagnostics
print(
    f"igraph {theirs * 1e6:.0f} µs, schlaufen {ours * 1e6:.0f} µs: {theirs / ours:.1f} times faster"
)
print(f"overlap with the start {mixing.hub_overlap:.3f}, long run {mixing.long_run_overlap:.3f}")
