"""The stationary model on reference sets that are listed, in plain NumPy."""

import numpy as np
import scipy.optimize
import scipy.special

import schlaufen as sl
from reference import quiet_network, reference_set


class Listed:
    """Every network with the degrees, the cross links and the fixed dyads of one."""

    def __init__(self, matrix, kind="directed", groups=None, fixed=None, z=None):
        self.kind, self.groups, self.fixed, self.z = kind, groups, fixed, z
        self.shape = matrix.shape
        network, free = self.network(matrix), None if fixed is None else ~fixed
        if kind == "bipartite":
            free = np.zeros((network.n_nodes,) * 2, bool)
            free[: len(matrix), len(matrix) :] = True
        self.links = reference_set(network, free)
        d = np.zeros((len(self.links), network.n_nodes, network.n_nodes))
        for own, links in zip(d, self.links, strict=True):
            own[tuple(np.transpose(links))] = 1
        if kind == "bipartite":
            d = d[:, : len(matrix), len(matrix) :]
        self.d = d + d.swapaxes(1, 2) if kind == "undirected" else d
        self.given = int(np.flatnonzero((self.d == matrix).all(axis=(1, 2)))[0])
        d, back = self.d, self.d.swapaxes(1, 2)
        once = np.triu(np.ones((len(matrix),) * 2), 1) if kind != "directed" else 1
        if kind == "bipartite":
            shared = {"closure": d @ back * once}
        else:
            shared = {"closure": d @ d * d * once, "cycles": back @ back * d * once}
            self.mutual = (d * back).sum(axis=(1, 2)) / 2
        #: For each member, how many links have more than 0, 1, 2, … shared partners.
        self.tails = {
            name: np.stack([(n > k).sum(axis=(1, 2)) for k in range(max(self.shape))], axis=1)
            for name, n in shared.items()
        }
        if z is not None:
            self.total = (d * z).sum(axis=(1, 2)) / (2 if kind == "undirected" else 1)

    def network(self, matrix):
        if self.kind == "bipartite":
            network = sl.Network.from_biadjacency(matrix)
        else:
            network = quiet_network(matrix, self.groups, self.kind == "directed", self.fixed)
        return network if self.z is None else network.with_dyads({"z": self.z})

    def potential(self, values):
        total = np.zeros(len(self.d))
        for name, tails in self.tails.items():
            worths = values.get("decay", 0.5) ** np.arange(tails.shape[1])
            total += values.get(name, 0) * (tails @ worths)
        if values.get("reciprocity") == -np.inf:
            total[self.mutual > 0] = -1e6
        elif "reciprocity" in values:
            total += values["reciprocity"] * self.mutual
        return total + values["z"] * self.total if "z" in values else total

    def probabilities(self, values):
        return scipy.special.softmax(self.potential(values))


def maximum(sample, names, held=None):
    """The MLE and its standard errors by name, from pairs of a `Listed` and one of its members."""

    def values(theta):
        return {**(held or {}), **dict(zip(names, theta, strict=True))}

    def loss(theta):
        potentials = {own: own.potential(values(theta)) for own in dict(sample)}
        norms = {own: scipy.special.logsumexp(each) for own, each in potentials.items()}
        return sum(norms[own] - potentials[own][member] for own, member in sample)

    start = [0.5 if name == "decay" else 0.1 for name in names]
    bounds = [(0, 1) if name == "decay" else (-30, 30) for name in names]
    theta = scipy.optimize.minimize(loss, start, bounds=bounds, tol=1e-12).x
    information = 0
    for own, _ in sample:
        slopes = [
            (own.potential(values(theta + step)) - own.potential(values(theta - step))) / 2e-5
            for step in 1e-5 * np.eye(len(names))
        ]
        weights = own.probabilities(values(theta))
        information += np.atleast_2d(np.cov(slopes, aweights=weights, ddof=0))
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    return dict(zip(names, theta, strict=True)), dict(zip(names, errors, strict=True))


def circulant(n, *offsets):
    """The matrix in which each node i links to i + each offset."""
    return sum(np.roll(np.eye(n), offset, axis=1) for offset in offsets)
