"""Simulated networks whose controls are hard on the fit or on the chain."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

import schlaufen as sl
from reference import quiet_network

CLUSTER, SEX = np.arange(100) // 25, np.arange(100) % 2
#: Homophily by sex is strong in the even clusters, and absent in the odd ones.
UNEVEN_HOMOPHILY = np.where(
    (CLUSTER % 2 == 0)[:, None], np.where(np.equal.outer(SEX, SEX), -0.3, -4), -1.4
)


def simulate(log_odds, rng):
    links = rng.logistic(size=log_odds.shape) < log_odds
    np.fill_diagonal(links, False)
    return links


def distances(places):
    return cdist(places, places)


def clusters():
    """No arc leaves its cluster, which the control `same` says."""
    same = np.equal.outer(CLUSTER, CLUSTER)
    links = simulate(np.where(same, UNEVEN_HOMOPHILY, -30), np.random.default_rng(0))
    return sl.Network(links, SEX, dyads={"same": same * 1})


def hamlets(apart=1500):
    """The clusters lie at the corners of a square, and arcs fall off with `log(d)`."""
    rng = np.random.default_rng(3)
    corners = apart * np.column_stack([CLUSTER % 2, CLUSTER // 2])
    d = distances(corners + rng.normal(0, 60, (100, 2))) + np.eye(100)
    return sl.Network(simulate(UNEVEN_HOMOPHILY - 1.5 * np.log(d / 80), rng), SEX, dyads={"d": d})


def regions():
    """Firms and markets in three regions, each with two of the three kinds of market.

    The cross links of one region can change only with those of both others.
    """
    region, kind = np.arange(60) // 20, np.arange(60) % 2
    near = np.equal.outer(region, region)
    chance = np.where(np.equal.outer(kind, kind), 0.5, 0.08)
    entry = near & (np.random.default_rng(1).random((60, 60)) < chance)
    return sl.Network.from_biadjacency(entry * 1, kind, (region + kind) % 3, fixed=~near)


def four_cycles(network):
    entry = network.to_biadjacency()
    shared = np.triu(entry @ entry.T, 1)
    return (shared * (shared - 1)).sum() / 2


def shifted(size):
    """A distance `d`, plus a part of this size that the node effects absorb."""
    rng = np.random.default_rng(0)
    d = distances(rng.random((120, 2)))
    links, own = simulate(-1 - 6 * d, rng), rng.normal(size=120)
    return sl.Network(links, dyads={"d": d + size * np.add.outer(own, own)})


def gravity():
    """The control `z` is an inverse squared distance, whose tail is heavy."""
    rng = np.random.default_rng(3)
    z = (distances(rng.random((30, 2))) + np.eye(30)) ** -2
    return sl.Network(simulate(0.02 * z - 2.5, rng), dyads={"z": z})


def many_counts(n_counts):
    """The network, and its controls: indicators that are each 1 at half of the dyads."""
    rng = np.random.default_rng(n_counts)
    traits = rng.integers(0, 2, (n_counts, 100))
    dyads = {f"z{k}": np.equal.outer(trait, trait) * 1 for k, trait in enumerate(traits)}
    log_odds = -3.3 + 0.3 * (sum(dyads.values()) - n_counts / 2)
    return sl.Network(simulate(log_odds, rng), dyads=dyads), list(dyads)


def separated():
    """`z` and reciprocity have no finite estimate together, though each has one alone."""
    targets = ["15", "026b", "01", "4", "35", "4", "179a", "468", "167", "b", "6b", "9a"]
    links = np.zeros((12, 12), bool)
    for sender, digits in enumerate(targets):
        links[sender, [int(digit, 16) for digit in digits]] = True
    family = np.arange(12) // 3
    return sl.Network(links, dyads={"z": np.equal.outer(family, family) * 1})


def noisy():
    """The distance `d` explains so much that noise in its total would move the p-value."""
    rng = np.random.default_rng(2)
    d = distances(rng.random((30, 2)))
    return sl.Network(simulate(1 - 8 * d, rng), dyads={"d": d})


@dataclass(frozen=True)
class Design:
    """A network and its controls, with sums Σ d_ij u_ij in which it lies far from its null."""

    network: sl.Network
    controls: list
    covariates: dict
    #: The dyads at which the null has any arcs.
    possible: np.ndarray
    ways: list


def random_design(seed):
    """Groups, clusters that leak up to a fifth of their links, and controls that say so."""
    rng = np.random.default_rng([seed, 17])
    kind = ["directed", "undirected", "bipartite"][seed % 3]
    leak = [0, 0.01, 0.03, 0, 0.1, 0.2, 0.005][seed % 7]
    n, n_clusters = {"directed": 100, "undirected": 130, "bipartite": 180}[kind], rng.integers(2, 6)
    cluster, group = np.arange(n) % n_clusters, rng.integers(rng.integers(2, 4), size=n)
    i, j = np.indices((n, n))
    free = (i < n // 2) & (j >= n // 2) if kind == "bipartite" else i != j
    same, alike = cluster[i] == cluster[j], group[i] == group[j]
    ways = [
        same & alike & (cluster[i] % 2 == 0),
        same & (cluster[i] == 1) & (group[i] + group[j] == 0),
    ]

    effects = rng.normal(0, 0.4, n)
    odds = free * np.exp(effects[i] + effects[j] + 1.8 * ways[0])
    inner = 450 * (2 if kind == "undirected" else 1)
    odds *= np.where(same, inner / odds[same].sum(), inner * leak / (1 - leak) / odds[~same].sum())
    links = rng.random((n, n)) < odds / (1 + odds)
    if seed % 4 == 1:
        corners = np.exp(2j * np.pi * cluster / n_clusters) * 30
        places = np.column_stack([corners.real, corners.imag]) + rng.normal(size=(n, 2))
        covariates = {"far": np.log1p(distances(places))}
    else:
        covariates = {"same": same * 1.0}
    if seed % 5 == 2:
        kin = np.triu(rng.random((n, n)) < 0.1)
        covariates["kin"] = (kin | kin.T) * 1.0
    controls = list(covariates)
    if kind == "directed" and leak and seed % 2 == 0:
        controls.append("reciprocity")

    if kind == "bipartite":
        rows = slice(n // 2)
        network = sl.Network.from_biadjacency(
            links[rows, n // 2 :] * 1, group[rows], group[n // 2 :]
        )
    elif kind == "undirected":
        network = sl.Network(np.triu(links) | np.triu(links).T, group, directed=False)
    else:
        network = sl.Network(links, group)
    is_sealed = "same" in covariates and same[tuple(network.arcs.T)].all()
    possible = free & same if is_sealed else free
    network = network.with_dyads(covariates)
    return Design(network, controls, covariates, possible, [u * 1.0 for u in ways])


def second_wave(seed):
    """A strong 0/1 control, forced dyads and a mask together.

    Most links are kept from the wave `before`, some dyads are fixed, and one node has no links.
    """
    rng = np.random.default_rng([seed, 18])
    kind = ["directed", "undirected", "bipartite"][seed % 3]
    n = {"directed": 60, "undirected": 100, "bipartite": 120}[kind]
    group = rng.integers(1 + seed % 2, size=n)
    i, j = np.indices((n, n))
    dyads = (i < n // 2) & (j >= n // 2) if kind == "bipartite" else i != j

    def chance(p):
        drawn = rng.random((n, n)) < p
        return dyads & (np.triu(drawn) | np.triu(drawn).T if kind == "undirected" else drawn)

    density = 4 / dyads[0].sum()
    before, fixed = chance(density), chance(rng.uniform(0.02, 0.15))
    even = (i % 2 == j % 2) & (i // 2 % 2 == j // 2 % 2)
    kept, new = rng.uniform(0.7, 0.85), rng.uniform(0.15, 0.3) * density
    links = chance(np.where(before, kept, np.where(even, 3.4 * new, 0.2 * new)))
    links[0] = links[:, 0] = False

    covariates = {"before": before * 1.0}
    if seed % 5 == 2:
        covariates["far"] = distances(rng.random((n, 2)))
    controls = list(covariates)
    if kind == "directed" and seed % 4 == 2:
        controls.append("reciprocity")
    if kind == "bipartite":
        rows, columns = slice(n // 2), slice(n // 2, n)
        network = sl.Network.from_biadjacency(
            links[rows, columns] * 1, group[rows], group[columns], fixed=fixed[rows, columns]
        )
    else:
        network = quiet_network(links, group, kind == "directed", fixed)
    ways = [even * 1.0, before * (i + j < n) * 1.0]
    return Design(network.with_dyads(covariates), controls, covariates, dyads & ~fixed, ways)


def simulated_game(n, tastes, seed, directed=True, fixed=None, level=-2.8):
    """A least equilibrium with two groups and a distance, by plain best responses, and its μ."""
    rng = np.random.default_rng(seed)
    groups, far = np.arange(n) % 2, distances(rng.random((n, 2)))
    sending = rng.normal(0, 0.4, n)
    receiving = rng.normal(0, 0.4, n) if directed else sending
    mu = level + sending[:, None] + receiving + 0.5 * np.equal.outer(groups, groups) - 2.5 * far
    shocks = rng.logistic(size=(n, n))
    if not directed:
        shocks = np.triu(shocks) + np.triu(shocks, 1).T
    is_fixed = np.eye(n, dtype=bool) | (False if fixed is None else fixed)
    held = is_fixed & ~np.eye(n, dtype=bool) & (shocks < mu + 1)
    d, before = held * 1.0, None
    while not np.array_equal(d, before):
        s = benefits_of(d, directed)
        wanted = mu + sum(gamma * s[name] for name, gamma in tastes.items()) >= shocks
        d, before = np.where(is_fixed, held, wanted) * 1.0, d
    return quiet_network(d, groups, directed, fixed, dyads={"far": far}), mu


def benefits_of(d, directed):
    s = {"reciprocity": d.T, "transitivity": d @ d + d @ d.T, "support": d.T @ d}
    return s if directed else dict.fromkeys(s, 4 * d @ d)
