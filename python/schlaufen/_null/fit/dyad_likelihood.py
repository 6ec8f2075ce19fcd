"""The log-likelihood with controls, in which the two arcs of a dyad may depend on each other.

Sums run over pairs of *units*: the nodes if there are covariates, and otherwise classes of nodes
that must share their parameters.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.types import Array, Floats, Integers
from .likelihood import logistic_parts
from .newton import solve

#: Stands for infinite log-odds where a dyad is not live, and keeps the arithmetic finite.
_FAR = 1e4
_CELLS_AT_A_TIME = 1 << 17
#: Beyond so many units, the curvature is kept in single precision. The estimate is as accurate.
MANY_UNITS = 3000


def dyad_parts(x: Floats, back: Floats, rho: float) -> tuple[Floats, Floats, Floats]:
    """P(d_ij = 1), P(mutual) and the log-partition, for the log-odds of ij and of ji."""
    both = x + back + rho
    top = np.maximum(np.maximum(x, 0), np.maximum(back, both))
    one, mutual = np.exp(x - top), np.exp(both - top)
    total = np.exp(-top) + one + np.exp(back - top) + mutual
    return (one + mutual) / total, mutual / total, top + np.log(total)


def settled(log_odds: Floats, state: Array) -> Floats:
    return np.where(state == 0, log_odds, _FAR * state)


@dataclass(frozen=True, eq=False)
class DyadLikelihood:
    """Its parameters are A, B, all of Λ, the covariates' coefficients and then ρ, if it has it."""

    sizes: Floats
    groups: Integers
    n_groups: int
    #: For each pair of units, 0 if its dyads are live, and −1 or 1 if they are held or forced.
    state: Array
    covariates: list[Floats]
    reciprocity: bool
    observed: Floats

    @property
    def n_effects(self) -> int:
        return 2 * len(self.sizes) + self.n_groups**2

    @cached_property
    def members(self) -> Floats:
        return np.eye(self.n_groups)[self.groups]

    def split(self, vector: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        n = len(self.sizes)
        blocks = vector[2 * n : self.n_effects].reshape(-1, self.n_groups)
        return vector[:n], vector[n : 2 * n], blocks, vector[self.n_effects :]

    def stretches(self) -> Iterator[slice]:
        n = len(self.sizes)
        step = max(1, _CELLS_AT_A_TIME // n)
        return (slice(first, first + step) for first in range(0, n, step))

    def add_margins(self, total: Floats, rows: slice, values: Floats, z: Floats) -> None:
        """Adds some rows of a matrix to the places of their dyads' parameters, but for ρ."""
        a, b, blocks, controls = self.split(total)
        a[rows] += values.sum(1)
        b += values.sum(0)
        blocks += self.members[rows].T @ (values @ self.members)
        controls[: len(z)] += z.reshape(len(z), values.size) @ values.ravel()

    def expand(self, parameters: Floats) -> DyadExpansion:
        return DyadExpansion(self, parameters)


class DyadExpansion:
    """The log-likelihood at one parameter vector, to second order."""

    def __init__(self, model: DyadLikelihood, parameters: Floats) -> None:
        self.parameters, self._model = parameters, model
        n, kind = len(model.sizes), np.float32 if len(model.sizes) > MANY_UNITS else np.float64
        #: Each pair's var(d_ij) and cov(d_ij, d_ji), summed over its dyads.
        self._variance = np.empty((n, n), kind)
        self._covariance = np.empty((n, n), kind) if model.reciprocity else None
        #: The controls' rows of the information matrix.
        self._by_control = np.zeros((len(parameters) - model.n_effects, len(parameters)))
        self.gradient = model.observed.copy()
        self.log_likelihood = float(parameters @ model.observed)
        for rows in model.stretches():
            self._add(rows)
        if model.reciprocity:
            self._by_control[:-1, -1] = self._by_control[-1, model.n_effects : -1]
        members = model.members.astype(kind)
        self._sent, self._received = self._variance @ members * 1.0, self._variance.T @ members
        self._shared: Any = np.zeros((n, model.n_groups))
        if self._covariance is not None:
            self._shared = self._covariance @ members
        blocks = model.members.T @ self._sent
        own = np.diag(self._by_control[:, model.n_effects :])
        self.curvature = np.concatenate(
            [self._sent.sum(1), self._received.sum(1), blocks.ravel(), own]
        )

    def _add(self, rows: slice) -> None:
        model, groups = self._model, self._model.groups
        a, b, homophily, controls = model.split(self.parameters)
        state = model.state[rows]
        number = model.sizes[rows, None] * model.sizes
        number[:, rows] -= np.diag(model.sizes[rows])
        live = number * (state == 0)

        def log_odds(a: Floats, b: Floats, blocks: Floats, z: Floats, state: Array) -> Floats:
            effects = a[rows, None] + b + blocks[groups[rows]][:, groups]
            return settled(effects + np.tensordot(controls[: len(z)], z, 1), state)

        shape = len(model.covariates), *state.shape
        z = np.array([matrix[rows] for matrix in model.covariates]).reshape(shape)
        x = log_odds(a, b, homophily, z, state)
        if self._covariance is None:
            p, variance, partition = logistic_parts(x)
            self.log_likelihood -= float(np.vdot(live, partition))
            variance *= live
            changes = variance * z
        else:
            z_back = np.array([matrix[:, rows].T for matrix in model.covariates]).reshape(shape)
            state_back = model.state[:, rows].T
            back = log_odds(b, a, homophily.T, z_back, state_back)
            p, mutual, partition = dyad_parts(x, back, controls[-1])
            pairs = number * ((state == 0) | (state_back == 0)) / 2
            held = _FAR * ((state > 0) * 1.0 + (state_back > 0))
            self.log_likelihood -= float(np.vdot(pairs, partition - held))
            self.gradient[-1] -= np.vdot(pairs, mutual)
            p_back = mutual + np.exp(back - partition)
            variance, covariance = live * p * (1 - p), live * (mutual - p * p_back)
            self._covariance[rows] = covariance
            changes = variance * z + covariance * z_back
            model.add_margins(self._by_control[-1], rows, live * mutual * (1 - p), z)
            self._by_control[-1, -1] += np.vdot(pairs, mutual * (1 - mutual))
        self._variance[rows] = variance
        model.add_margins(self.gradient, rows, -live * p, z)
        for total, change in zip(self._by_control, changes, strict=False):
            model.add_margins(total, rows, change, z)

    def _effects_times(self, vector: Floats) -> Floats:
        """The effects' block of the information matrix, times a vector."""
        model, sent, received, shared = self._model, self._sent, self._received, self._shared
        (a, b, blocks, _), groups, members = model.split(vector), model.groups, model.members.T
        ends = np.stack([a, b]).astype(self._variance.dtype)
        across = np.zeros(ends.shape) if self._covariance is None else ends @ self._covariance
        forth, back = a[:, None] + blocks[groups], b[:, None] + blocks.T[groups]
        as_sender = sent * forth + shared * back
        for_a = as_sender.sum(1) + self._variance @ ends[1] + across[0]
        for_b = (received * back + shared * forth).sum(1) + ends[0] @ self._variance + across[1]
        for_blocks = (
            members @ as_sender + (members @ (received * b[:, None] + shared * a[:, None])).T
        )
        return np.concatenate([for_a, for_b, for_blocks.ravel()])

    def information_times(self, vector: Floats) -> Floats:
        first = self._model.n_effects
        effects = self._effects_times(vector) + vector[first:] @ self._by_control[:, :first]
        return np.concatenate([effects, self._by_control @ vector])

    def net_covariance(self) -> Floats:
        """The covariance of the controls' totals, given the degrees and the cross links."""
        first = self._model.n_effects
        across = self._by_control[:, :first]
        precision = 1e-4 if self._variance.dtype == np.float32 else 1e-6
        floor = np.full(first, 1e-11)
        explained = [
            solve(self._effects_times, self.curvature[:first], row, precision, floor)
            for row in across
        ]
        net = self._by_control[:, first:] - across @ np.reshape(explained, across.shape).T
        return (net + net.T) / 2
