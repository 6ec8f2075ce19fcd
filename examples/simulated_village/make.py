"""Writes the simulated village: 80 households with a taste for transitive ties."""

from pathlib import Path

import numpy as np
import pandas as pd

import schlaufen as sl

N = 80
rng = np.random.default_rng(2020)
nodes = pd.DataFrame(
    {
        "id": [f"h{number:02}" for number in range(1, N + 1)],
        "wealth": rng.choice(["poor", "rich"], N),
        "religion": rng.choice(["Catholic", "Lutheran", "Muslim"], N),
        "age": rng.integers(22, 80, N),
    }
)
same_religion = np.equal.outer(nodes.religion.to_numpy(str), nodes.religion.to_numpy(str))
rich = (nodes.wealth == "rich").to_numpy()
utility = rng.normal(-4, 0.4, (N, 1)) + rng.normal(0, 0.4, N) + 0.5 * rich + 1.2 * same_religion

# The least equilibrium: from the empty network, add every arc worth having until none is left.
surplus = np.where(np.eye(N), -np.inf, utility - rng.logistic(size=(N, N)))
network, n_arcs = sl.Network(np.zeros((N, N))), -1
while network.n_arcs > n_arcs:
    n_arcs = network.n_arcs
    network = sl.Network(surplus + 0.25 * sl.marginal_benefit(network, "transitivity") >= 0)

folder = Path(__file__).parent
nodes.to_csv(folder / "nodes.csv", index=False)
arcs = pd.DataFrame(nodes.id.to_numpy()[network.arcs], columns=["source", "target"])
arcs.to_csv(folder / "arcs.csv", index=False)

# Homes and kinship are drawn to go with the arcs: partners live nearer, and are more often kin.
linked = np.maximum(network.to_numpy(), network.to_numpy().T)
homes = np.linalg.solve(
    np.eye(N) + 0.5 * (np.diag(linked.sum(axis=1)) - linked), rng.normal(size=(N, 2))
)
homes *= 300 / homes.std()
i, j = np.triu_indices(N, 1)
are_kin = rng.random(len(i)) < 0.01 + 0.04 * same_religion[i, j] + 0.15 * linked[i, j]
dyads = {
    "household_1": nodes.id.to_numpy()[i],
    "household_2": nodes.id.to_numpy()[j],
    "kinship": np.where(are_kin, rng.choice(["close", "distant"], len(i)), "none"),
    "distance": np.hypot(*(homes[i] - homes[j]).T).round().astype(int) + 10,
}
pd.DataFrame(dyads).to_csv(folder / "dyads.csv", index=False)
