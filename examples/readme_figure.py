"""Draws the README's figure, from the simulated village.

python examples/readme_figure.py docs/explain.png
"""

import sys
from pathlib import Path

import schlaufen as sl

village = Path(__file__).parent / "simulated_village"
net = sl.read_network(
    village / "arcs.csv", village / "nodes.csv", ["wealth", "religion"], dyads=village / "dyads.csv"
)
controls = ["kinship", "log(distance)", "reciprocity"]
table = sl.explain(net, "transitivity_index", controls=controls, n_resamples=999, rng=1)
print(table)
ax = table.plot()
ax.figure.set_figheight(2.6)
ax.figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "explain.png", dpi=110)
