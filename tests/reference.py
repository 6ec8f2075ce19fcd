"""Slow and plainly correct versions of what the package computes."""

import itertools
import warnings
from collections import Counter

import numpy as np
import scipy.sparse.linalg
import scipy.stats

import schlaufen as sl

#: Methods and steps for tiny networks. By default their draws are counted and need no chain, and
#: the paper's chain runs longer, which is no harder a test.
CHAINS = [("hybrid", None), ("hybrid", 12), ("schlaufen", 600)]


def quiet_network(*args, **kwargs):
    """A network that may happen to be symmetric."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        return sl.Network(*args, **kwargs)


def random_matrix(n, density, seed, directed=True):
    matrix = (np.random.default_rng(seed).random((n, n)) < density).astype(float)
    np.fill_diagonal(matrix, 0)
    return matrix if directed else np.triu(matrix) + np.triu(matrix).T


def random_network(n, density, seed, n_groups=2, directed=True, fixed=None):
    groups = np.random.default_rng([seed, 1]).integers(n_groups, size=n)
    return quiet_network(random_matrix(n, density, seed, directed), groups, directed, fixed)


def one_hot(network):
    return np.array([[g == h for h in network.group_labels] for g in network.groups], float)


def reference_set(network, free=None):
    """Every network with the same degrees and cross links, as a tuple of sorted links.

    Builds the matrix row by row. Dyads outside the mask `free` stay as they are.
    """
    d, x, n = network.to_numpy(), one_hot(network), network.n_nodes
    free = ~np.eye(n, dtype=bool) & (True if free is None else free)
    groups, found = x.argmax(1).tolist(), []

    def extend(arcs, i, to_column, to_block):
        """The counters hold the arcs that each column and each block still lacks."""
        if i == n:
            found.append(tuple(arc for arc in arcs if network.directed or arc[0] < arc[1]))
            return
        later = range(n) if network.directed else range(i, n)
        known = [j for j in later if d[i, j] and not free[i, j]]
        known += [] if network.directed else [j for j, k in arcs if k == i]
        is_open = [j for j in later if free[i, j] and to_column[j]]
        for chosen in itertools.combinations(is_open, max(0, degrees[i] - len(known))):
            row, columns, blocks = sorted([*known, *chosen]), list(to_column), dict(to_block)
            for j in row:
                columns[j] -= 1
                blocks[groups[i], groups[j]] -= 1
            if min(*columns, *blocks.values()) >= 0 and max(columns) < n - i:
                extend([*arcs, *((i, j) for j in row)], i + 1, columns, blocks)

    degrees = d.sum(1).astype(int).tolist()
    extend([], 0, d.sum(0).tolist(), dict(np.ndenumerate((x.T @ d @ x).astype(object))))
    return found


def uniformity_pvalue(draws, members):
    """The chi-square test of equal frequencies. A draw outside `members` is an error."""
    counts = Counter(tuple(map(tuple, draw)) for draw in draws.tolist())
    assert set(counts) <= set(members)
    if len(members) == 1:
        return 1.0
    return scipy.stats.chisquare([counts[member] for member in members]).pvalue


def bridging(d, i, phi=lambda n: 1 / n):
    paths = d @ d
    pairs = itertools.permutations(range(len(d)), 2)
    return sum(phi(int(paths[k, j])) for k, j in pairs if d[k, i] and d[i, j] and not d[k, j])


def by_toggling(utility, d, directed=True, square=True):
    """s_ij = g_i(d + ij) − g_i(d − ij)."""
    s = np.zeros(d.shape)
    for i, j in np.ndindex(d.shape):
        if i != j or not square:
            for sign, value in ((1, 1), (-1, 0)):
                toggled = d.copy()
                toggled[i, j] = value
                if not directed:
                    toggled[j, i] = value
                s[i, j] += sign * utility(toggled, i)
    return s


def paths_from(d, source):
    """Distances and numbers of shortest paths, from powers of the matrix."""
    distance, count, walks = np.full(len(d), np.inf), np.zeros(len(d)), np.eye(len(d))[source]
    for length in range(len(d)):
        new = (walks > 0) & np.isinf(distance)
        distance[new], count[new], walks = length, walks[new], walks @ d
    return distance, count


def connections(d, i, phi=lambda length: (2 / 3) ** length * (length <= 3)):
    distance, _ = paths_from(np.maximum(d, d.T), i)
    return sum(phi(int(length)) for length in distance if 0 < length < np.inf)


def betweenness(d, i):
    n, total = len(d), 0
    distance, count = map(np.array, zip(*(paths_from(d, a) for a in range(n)), strict=True))
    for a, b in itertools.permutations(set(range(n)) - {i}, 2):
        if count[a, b] and distance[a, i] + distance[i, b] == distance[a, b]:
            total += count[a, i] * count[i, b] / count[a, b]
    return total / ((n - 1) * (n - 2))


def worth(n_partners, decay):
    """1 + δ + … + δ^(n − 1), for each n in an array."""
    return sum((n_partners > k) * decay**k for k in range(int(n_partners.max()) + 1))


def closure_terms(d, decay=0.5):
    """Each arc's term in Q. An edge's term appears twice."""
    return d * worth(d @ d, decay)


def cycle_terms(d, decay=0.5):
    return d * worth((d @ d).T, decay)


def shared_column_terms(e, decay=0.5):
    """The term of each pair of rows, which appears twice."""
    return worth(e @ e.T, decay) * (1 - np.eye(len(e)))


#: The paper's g_i(d), by name.
UTILITIES = {
    "reciprocity": lambda d, i: d[i] @ d[:, i],
    "transitivity": lambda d, i: d[i] @ (d @ d)[i],
    "support": lambda d, i: d[i] @ (d.T @ d)[i],
    "bridging": bridging,
    "connections": connections,
    "betweenness": betweenness,
    "popularity": lambda d, i: d[i] @ (d.sum(0) - d[i]),
}


def moments_from_fit(network, free, weights):
    """Roughly the mean and spread of Σ d_ij u_ij over the reference set, from the fit alone.

    Under the fit the arcs are independent. Holding the margins removes the variance that a
    regression on them explains.
    """
    i, j = np.nonzero(free if network.directed else np.triu(free))
    p, n, k = sl.fit_null(network).probabilities()[i, j], network.n_nodes, network.n_groups
    g, h = one_hot(network).argmax(1)[[i, j]]
    if network.directed:
        columns = [i, n + j, 2 * n + g * k + h]
    else:
        columns = [i, j, n + np.minimum(g, h) * k + np.maximum(g, h)]
    root = np.sqrt(p * (1 - p))
    margins = scipy.sparse.csr_array(
        (np.tile(root, 3), (np.tile(np.arange(len(p)), 3), np.concatenate(columns)))
    )
    spreads = [
        scipy.sparse.linalg.lsqr(margins, root * u[i, j], atol=1e-9, btol=1e-9)[3] for u in weights
    ]
    return np.array([u[i, j] @ p for u in weights]), np.array(spreads)
