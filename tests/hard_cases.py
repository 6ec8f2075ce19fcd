"""Networks of hundreds of arcs whose reference sets swaps and trades do not cover."""

import numpy as np
import scipy.linalg
from scipy.special import expit

import schlaufen as sl
from reference import quiet_network, random_matrix
from small_cases import case


def classes(data):
    """Nine classrooms as one network, and the count of arcs from girls to boys in the last."""
    network = sl.read_network(data / "classrooms" / "arcs.csv", data / "classrooms" / "nodes.csv")
    room, sex = (network.attributes[name].to_numpy(str) for name in ("classroom", "sex"))
    network = sl.Network(network.to_numpy(), sex, fixed=room[:, None] != room)
    return network, sl.arcs_between(np.where(room == "9", sex, "other"), "female", "male")


def couples():
    """Groups of two, in each of which the first links to the second, and the count of such arcs."""
    d = (np.random.default_rng(0).random((60, 60)) < 0.15) * (1 - np.eye(60))
    h, w = np.arange(0, 60, 2), np.arange(1, 60, 2)
    d[h, w], d[w, h] = 1, 0
    return sl.Network(d, groups=np.arange(60) // 2), lambda net: net.to_numpy()[h, w].sum()


def band():
    """Links between near neighbours only, with homophily in one half, and a score."""
    i, j = np.indices((200, 200))
    g, far = np.arange(200) % 2, abs(i - j) > 20
    p = expit(-2.5 + 2 * (g[:, None] == g) * (i < 100))
    d = (np.random.default_rng(0).random((200, 200)) < p) & ~far & (i != j)
    network = sl.Network(d, groups=g, fixed=far)
    return network, sl.ScoreStatistic("transitivity", sl.fit_null(network))


def triangles(n_alone=40):
    """Six triangles that can each be turned round, beside nodes in groups of their own."""
    d = scipy.linalg.block_diag(*[np.roll(np.eye(3), 1, 1)] * 6, random_matrix(n_alone, 0.35, 0))
    groups = [f"{k}{role}" for k in range(6) for role in "aab"] + list(map(str, range(n_alone)))
    return sl.Network(d, groups)


def set_inside(name):
    """An enumerated case on the first nodes, beside 600 arcs among other groups."""
    small = case(name)
    d = scipy.linalg.block_diag(small.to_numpy(), random_matrix(80, 0.1, 1))
    return sl.Network(d, [*small.groups, *("xyz"[k % 3] for k in range(80))])


def _masks(n, rng):
    i, j = np.indices((n, n))
    part, clan, place = (
        np.arange(n) * rng.integers(2, 7) // n,
        rng.integers(3, size=n),
        rng.random((n, 2)),
    )
    return {
        "none": i < 0,
        "block": part[i] != part[j],
        "clans": clan[i] == clan[j],
        "band": abs(i - j) > rng.integers(10, 25),
        "ring": np.minimum((i - j) % n, (j - i) % n) > rng.integers(10, 25),
        "distance": np.linalg.norm(place[i] - place[j], axis=2) > rng.uniform(0.25, 0.4),
        "time": (i <= j) | (i - j > rng.integers(30, n)),
        "scattered": rng.random((n, n)) < 0.6,
    }


def random_study(seed):
    """A network with random groups and a mask, far from its null in ways that swaps leave frozen.

    Returns it, its free dyads, and matrices u for which Σ d_ij u_ij is such a way.
    """
    rng = np.random.default_rng([seed, 9])
    n = int(rng.integers(100, 140)) * (2 if seed % 5 == 3 else 1)
    masks = _masks(n, rng)
    fixed = masks[list(masks)[seed % len(masks)]]
    kind = ["directed", "undirected", "directed", "bipartite", "directed"][seed % 5]
    large = rng.integers(rng.integers(1, 5), size=n)
    small = 10 + np.arange(n) // rng.integers(2, 4)
    groups = np.where(rng.random(n)[small - 10] < [0, 0.3, 0.8][seed % 3], small, large)
    i, j = np.indices((n, n))
    if kind == "bipartite":
        rows = rng.random(n) < 0.5
        fixed = fixed | ~(rows[i] & ~rows[j])
    if kind == "undirected":
        fixed = np.tril(fixed) | np.tril(fixed).T
    free = ~fixed & (i != j)
    same, thirds = (
        groups[i] == groups[j],
        np.unique(masks["clans"], axis=0, return_inverse=True)[1].ravel(),
    )
    ways = [
        same & (i + j < n),
        same & (groups[i] >= 10) & ((j == i + 1) if kind != "undirected" else abs(i - j) == 1),
        (thirds[j] - thirds[i]) % 3 == 1,
        (j - i) % n < n / 2,
    ]
    if kind == "undirected":
        ways = [np.triu(u) | np.triu(u).T for u in ways]
    utility = (
        rng.normal(0, 0.5, n)[i]
        + rng.normal(0, 0.5, n)[j]
        + np.tensordot([1.2, 3, 0.6, 0.6], ways, 1)
    )
    wanted = 600 * (2 if kind == "undirected" else 1)
    shocks = rng.logistic(size=(n, n)) - utility
    if kind == "undirected":
        shocks = np.triu(shocks) + np.triu(shocks, 1).T
    d = free & (shocks <= np.quantile(shocks[free], wanted / free.sum()))
    return (
        quiet_network(d, groups.astype(str), kind != "undirected", fixed),
        free,
        [u * free * 1.0 for u in ways],
    )
