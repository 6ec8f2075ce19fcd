"""Simulates the stationary model by single toggles. It shares no code with the package.

The degrees are free and the nodes have effects, whereas the package's chain holds the degrees and
knows no effects. Each dyad in turn is redrawn given all the others (Gibbs sampling).
"""

from dataclasses import dataclass

import numba
import numpy as np


@dataclass(frozen=True)
class ToggleModel:
    """P(d) ∝ exp(Σ d_ij (A_i + B_j + β Z_ij) + ρ M(d) + γ Q(d)).

    ρ and γ are numbers, or arrays by node. An arc's term in Q has its sender's γ. An edge has the
    mean of its ends' γ, and a mutual dyad the mean of their ρ.
    """

    sender_effects: np.ndarray
    #: None if the network is undirected, and each node has one effect.
    receiver_effects: np.ndarray | None = None
    rho: float | np.ndarray = 0.0
    gamma: float | np.ndarray = 0.0
    decay: float = 0.5
    #: A square matrix, which is symmetric if the network is undirected.
    covariate: np.ndarray | None = None
    beta: float = 0.0

    @property
    def directed(self):
        return self.receiver_effects is not None

    def draw(self, rng, n_sweeps=100):
        """The adjacency matrix after so many sweeps over all dyads, from no links."""
        return self.draws(rng, 1, n_sweeps)[0]

    def draws(self, rng, n_draws, n_sweeps):
        """Successive adjacency matrices of one chain, so many sweeps apart."""
        n = len(self.sender_effects)
        receiver_effects = self.receiver_effects if self.directed else self.sender_effects
        baseline = np.add.outer(self.sender_effects, receiver_effects).astype(float)
        if self.covariate is not None:
            baseline += self.beta * self.covariate
        by_sender = np.ones((n, n)) * np.reshape(self.gamma, (-1, 1))
        gamma = by_sender if self.directed else (by_sender + by_sender.T) / 2
        halves = np.full(n, self.rho / 2 if self.directed else 0.0)
        rho, powers = np.add.outer(halves, halves), float(self.decay) ** np.arange(n)
        return _run(rng, baseline, rho, gamma, powers, self.directed, n_draws, n_sweeps)


@numba.njit
def _run(rng, baseline, rho, gamma, powers, directed, n_draws, n_sweeps):
    n = len(baseline)
    d, two_paths = np.zeros((n, n), np.int64), np.zeros((n, n), np.int64)
    draws = np.zeros((n_draws, n, n), np.int8)
    for sweep in range(n_draws * n_sweeps):
        for i in range(n):
            for j in range(0 if directed else i + 1, n):
                if i == j:
                    continue
                gain = baseline[i, j] + rho[i, j] * d[j, i]
                gain += _closure_gain(d, two_paths, gamma, powers, i, j)
                change = int(rng.random() * (1 + np.exp(-gain)) < 1) - d[i, j]
                if change:
                    _toggle(d, two_paths, i, j, change)
                    if not directed:
                        _toggle(d, two_paths, j, i, change)
        if (sweep + 1) % n_sweeps == 0:
            for i in range(n):
                for j in range(n):
                    draws[sweep // n_sweeps, i, j] = d[i, j]
    return draws


@numba.njit
def _closure_gain(d, two_paths, gamma, powers, i, j):
    """What i→j adds to γQ: its own term, and one more partner for each i→k and k→j it serves."""
    gain = 0.0
    for count in range(two_paths[i, j]):
        gain += gamma[i, j] * powers[count]
    for k in range(len(d)):
        if d[i, k] & d[j, k]:
            gain += gamma[i, k] * powers[two_paths[i, k] - d[i, j]]
        if d[k, i] & d[k, j]:
            gain += gamma[k, j] * powers[two_paths[k, j] - d[i, j]]
    return gain


@numba.njit
def _toggle(d, two_paths, i, j, change):
    d[i, j] += change
    for k in range(len(d)):
        two_paths[i, k] += change * d[j, k]
        two_paths[k, j] += change * d[k, i]
