"""The information matrix of the effects, and least squares on the effects."""

from __future__ import annotations

import numpy as np

from ...._base.types import Array, Floats
from ..newton import solve
from .units import Units

#: Up to this many effects, a factorisation costs about as much as a pass over the dyads. It is
#: also exact where conjugate gradients stall, as they do when forced dyads nest.
FEW_EFFECTS = 900
#: Makes the matrix invertible, as a share of its diagonal: some hundred roundings.
_RIDGE = 1e-13
#: Conjugate gradients reduce the residual by this factor, in double and in single precision.
_DOUBLE_REDUCTION, _SINGLE_REDUCTION = 1e-6, 1e-4
#: They also stop at a residual this small beside the right-hand side, which is rounding noise.
_NOISE = 1e-11
#: The share of a total's variance that is lost in the error of each way of solving, with a margin.
_DENSE_ERROR, _DOUBLE_ERROR, _SINGLE_ERROR = 1e-13, 1e-10, 1e-6
#: Least squares is repeated on its own residual, to reach the last digits: solves in all, after a
#: factorisation and with conjugate gradients.
_DENSE_ROUNDS, _ITERATIVE_ROUNDS = 2, 4


class Information:
    """The covariance of the degrees and cross links.

    `variance` and `covariance` hold var(d_ij) and cov(d_ij, d_ji), summed over each pair of units.
    """

    def __init__(self, units: Units, variance: Array, covariance: Array | None = None) -> None:
        self.units, self.variance, self._covariance = units, variance, covariance
        members = units.members.astype(variance.dtype)
        self._sent = (variance @ members).astype(float)
        self._received = (variance.T @ members).astype(float)
        self._shared = np.zeros(members.shape) if covariance is None else covariance @ members
        self.diagonal = units.join(
            self._sent.sum(1), self._received.sum(1), units.members.T @ self._sent
        )
        self._is_dense = units.n_effects <= FEW_EFFECTS
        self._is_single = variance.dtype == np.float32

    @property
    def relative_error(self) -> float:
        """How much of a variance that the effects explain in full can seem to be left."""
        if self._is_dense:
            return _DENSE_ERROR
        return _SINGLE_ERROR if self._is_single else _DOUBLE_ERROR

    def times(self, effects: Floats) -> Floats:
        units, sent, received, shared = self.units, self._sent, self._received, self._shared
        (a, b, blocks), members = units.split(effects), units.members.T
        own_a, own_b = a.astype(self.variance.dtype), b.astype(self.variance.dtype)
        forth, back = a[:, None] + blocks[units.groups], b[:, None] + blocks.T[units.groups]
        as_sender = sent * forth + shared * back
        for_a = as_sender.sum(1) + self.variance @ own_b
        for_b = (received * back + shared * forth).sum(1) + own_a @ self.variance
        if self._covariance is not None:
            for_a += own_a @ self._covariance
            for_b += own_b @ self._covariance
        as_receiver = received * b[:, None] + shared * a[:, None]
        return units.join(for_a, for_b, members @ as_sender + (members @ as_receiver).T)

    def _matrix(self) -> Floats:
        """The whole matrix, with its ridge. It is not kept, as many networks' would fill memory."""
        n, k, members = len(self.units), self.units.n_groups, self.units.members

        def with_blocks(leaving: Floats, entering: Floats) -> Floats:
            out_of_own = members[:, :, None] * leaving[:, None]
            return (out_of_own + entering[:, :, None] * members[:, None]).reshape(n, k * k)

        a, b, blocks = slice(n), slice(n, 2 * n), slice(2 * n, None)
        matrix = np.zeros((self.units.n_effects,) * 2)
        matrix[a, b] = self.variance + np.diag(self._shared.sum(1))
        matrix[a, blocks] = with_blocks(self._sent, self._shared)
        matrix[b, blocks] = with_blocks(self._shared, self._received)
        matrix += matrix.T
        if self._covariance is not None:
            matrix[a, a] = matrix[b, b] = self._covariance
            cells = 2 * n + np.arange(k * k).reshape(k, k)
            matrix[cells, cells.T] = members.T @ self._shared
        matrix[np.diag_indices_from(matrix)] += self.diagonal + _RIDGE * (self.diagonal + _NOISE)
        return matrix

    def solve(self, sides: Floats) -> Floats:
        """A solution for each row of `sides`."""
        if self._is_dense:
            return np.asarray(np.linalg.solve(self._matrix(), sides.T).T, float)
        reduction = _SINGLE_REDUCTION if self._is_single else _DOUBLE_REDUCTION
        solutions, floor = np.zeros(sides.shape), np.full(len(self.diagonal), _NOISE)
        for solution, side in zip(solutions, sides, strict=True):
            if size := np.abs(side).max():
                solution += size * solve(self.times, self.diagonal, side / size, reduction, floor)
        return solutions


def absorbed_parts(units: Units, weights: Array, matrices: list[Floats]) -> Floats:
    """For each matrix, the effects that come closest to it in weighted least squares."""
    information, parts = Information(units, weights), np.zeros((len(matrices), units.n_effects))
    for _ in range(_DENSE_ROUNDS if units.n_effects <= FEW_EFFECTS else _ITERATIVE_ROUNDS):
        sides = np.zeros(parts.shape)
        for side, part, matrix in zip(sides, parts, matrices, strict=True):
            for rows in units.row_batches():
                residual = matrix[rows] - units.spread(part, rows)
                units.add_margins(side, rows, weights[rows] * residual)
        parts += information.solve(sides)
    return parts
