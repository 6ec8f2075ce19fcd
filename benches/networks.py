"""The benchmark's networks: published ones, and three simulated ones."""

import os
import warnings
from pathlib import Path

import numpy as np
import scipy.sparse

import schlaufen as sl

DATA = Path(os.environ.get("SCHLAUFEN_DATA", Path(__file__).parents[2] / "shared" / "data"))
PUBLISHED = {
    "nyakatoke": ("arcs.csv", "nodes.csv", ["wealth", "religion"]),
    "email": ("email-Eu-core.txt", "email-Eu-core-department-labels.txt", "column 2"),
    "trade": ("dyads.csv", None, None),
    "finches": ("matrix.csv", None, None),
    "cora": ("out.subelj_cora_cora", "nodes.csv", "field"),
}
#: For the jobs that are not run on every network.
OTHERS = {"classrooms": ("arcs.csv", "nodes.csv", "sex")}
SIMULATED = {"simulated-1e3": 10**3, "simulated-1e4": 10**4, "simulated-1e5": 10**5}


def is_present(name: str) -> bool:
    if not (present := (DATA / name).is_dir()):
        print(f"Skipping {name}: set SCHLAUFEN_DATA to the folder of the published data sets.")
    return present


def load(name: str) -> sl.Network | None:
    """None, saying why, if the data are absent."""
    if name in SIMULATED:
        return simulated(SIMULATED[name])
    folder, (arcs, nodes, groups) = DATA / name, (PUBLISHED | OTHERS)[name]
    if not is_present(name):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        return sl.read_network(folder / arcs, folder / nodes if nodes else None, groups)


def located_households() -> sl.Network:
    """Nyakatoke with its kinship and distances, less the three households that have none."""
    files = [DATA / "nyakatoke" / f"{name}.csv" for name in ("arcs", "nodes", "dyads")]
    whole = sl.read_network(*files[:2], ["wealth", "religion"], dyads=files[2])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        return whole.split([label in ("047", "063", "091") for label in whole.labels])[0]


def simulated(n_nodes: int, tail: float = 2.0) -> sl.Network:
    """10 arcs a node and 20 groups. Senders and receivers are chosen by independent Pareto weights
    with this tail index, and half of the receivers from the sender's own group."""
    rng = np.random.default_rng(0)
    groups = np.arange(n_nodes) % 20
    sending, receiving = 1 + rng.pareto(tail, (2, n_nodes))
    n_tries = 15 * n_nodes
    i, j = (rng.choice(n_nodes, n_tries, p=w / w.sum()) for w in (sending, receiving))
    at_home = rng.random(n_tries) < 0.5
    for group in range(20):
        members, chosen = np.flatnonzero(groups == group), at_home & (groups[i] == group)
        j[chosen] = rng.choice(
            members, chosen.sum(), p=receiving[members] / receiving[members].sum()
        )
    distinct = np.sort(np.unique(i * n_nodes + j, return_index=True)[1])
    kept = distinct[i[distinct] != j[distinct]][: 10 * n_nodes]
    return sl.Network(
        scipy.sparse.coo_array((np.ones(len(kept)), (i[kept], j[kept])), (n_nodes,) * 2), groups
    )


def simulated_web(n_rows: int = 80, n_columns: int = 300, n_links: int = 2000) -> sl.Network:
    """A bipartite network whose cells are chosen by the product of two lognormal weights."""
    rng = np.random.default_rng(0)
    weights = np.outer(rng.lognormal(size=n_rows), rng.lognormal(size=n_columns))
    chosen = rng.choice(weights.size, n_links, replace=False, p=weights.ravel() / weights.sum())
    cells = np.isin(np.arange(weights.size), chosen).reshape(weights.shape)
    return sl.Network(cells, bipartite=True)


def made_undirected(network: sl.Network) -> sl.Network:
    """An edge wherever there is an arc, and no groups."""
    matrix = network.to_numpy()
    return sl.Network(np.maximum(matrix, matrix.T), directed=False)
