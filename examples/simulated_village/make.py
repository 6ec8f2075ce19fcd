"""Writes the simulated village: 80 households with tastes for returned and transitive ties.

python examples/simulated_village/make.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import schlaufen as sl

N, N_CLANS, FAMILIES_PER_CLAN = 80, 16, 2
RECIPROCITY, TRANSITIVITY = 1.7, 0.15
CLOSE_KIN, DISTANT_KIN, LOG_DISTANCE = 1.7, 1.1, -0.9
INTERCEPT, SAME_RELIGION, RICH_RECEIVER, EFFECTS_SD = 1.7, 0.5, 0.4, 0.3

rng = np.random.default_rng(2020)
nodes = pd.DataFrame(
    {
        "id": [f"h{number:02}" for number in range(1, N + 1)],
        "wealth": rng.choice(["poor", "rich"], N),
        "religion": rng.choice(["Catholic", "Lutheran", "Muslim"], N),
        "age": rng.integers(22, 80, N),
    }
)
ids, religion = nodes.id.to_numpy(str), nodes.religion.to_numpy(str)

# Kinship and homes come before the arcs. A family is close kin, and the rest of its clan distant
# kin. Each clan lives around a spot of its own, in a square kilometre.
family = rng.integers(N_CLANS * FAMILIES_PER_CLAN, size=N)
clan = family // FAMILIES_PER_CLAN
kinship = np.select(
    [family[:, None] == family, clan[:, None] == clan], ["close", "distant"], "none"
)
homes = rng.uniform(0, 1000, (N_CLANS, 2))[clan] + rng.normal(0, 250, (N, 2))
distance = np.linalg.norm(homes[:, None] - homes, axis=2).round().astype(int) + 10

utility = (
    INTERCEPT
    + rng.normal(0, EFFECTS_SD, (N, 1))  # the sender's effect
    + rng.normal(0, EFFECTS_SD, N)  # the receiver's
    + RICH_RECEIVER * (nodes.wealth == "rich").to_numpy()
    + SAME_RELIGION * (religion[:, None] == religion)
    + CLOSE_KIN * (kinship == "close")
    + DISTANT_KIN * (kinship == "distant")
    + LOG_DISTANCE * np.log(distance)
)
tastes = RECIPROCITY * sl.benefits.Reciprocity() + TRANSITIVITY * sl.benefits.Transitivity()
network = sl.simulate_network(utility, tastes, gamma=1, rng=rng, equilibrium="least")

i, j = np.triu_indices(N, 1)
dyads = {
    "household_1": ids[i],
    "household_2": ids[j],
    "kinship": kinship[i, j],
    "distance": distance[i, j],
}
folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
nodes.to_csv(folder / "nodes.csv", index=False)
pd.DataFrame(ids[network.arcs], columns=["source", "target"]).to_csv(
    folder / "arcs.csv", index=False
)
pd.DataFrame(dyads).to_csv(folder / "dyads.csv", index=False)
