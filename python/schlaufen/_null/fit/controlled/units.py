"""The units of the fit with controls, and the layout of their effects in a vector.

Units are the nodes if there are covariates, and otherwise classes of nodes that must share their
parameters.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...._base.types import Array, Floats, Integers

#: Pairs of units are handled so many at a time, which keeps the temporary arrays in the cache.
_CELLS_AT_A_TIME = 1 << 15
#: Beyond so many units, matrices of weights are kept in single precision, to save memory.
MANY_UNITS = 3000


@dataclass(frozen=True, eq=False)
class Units:
    """The units' sizes and groups. A vector of effects holds A, then B, then all of Λ."""

    sizes: Floats
    groups: Integers
    n_groups: int

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def n_effects(self) -> int:
        return 2 * len(self) + self.n_groups**2

    @cached_property
    def members(self) -> Floats:
        return np.eye(self.n_groups)[self.groups]

    def empty_weights(self) -> Array:
        """A matrix for a weight on each pair of units."""
        return np.empty((len(self),) * 2, np.float32 if len(self) > MANY_UNITS else np.float64)

    def split(self, effects: Array) -> tuple[Array, Array, Array]:
        n = len(self)
        return effects[:n], effects[n : 2 * n], effects[2 * n :].reshape(-1, self.n_groups)

    @staticmethod
    def join(a: Floats, b: Floats, blocks: Floats) -> Floats:
        return np.concatenate([a, b, blocks.ravel()])

    def row_batches(self) -> Iterator[slice]:
        """Divides the rows into batches whose temporary arrays fit the cache."""
        step = max(1, _CELLS_AT_A_TIME // len(self))
        return (slice(first, first + step) for first in range(0, len(self), step))

    def n_dyads(self, rows: slice) -> Floats:
        """The number of ordered pairs of nodes from some units to every unit."""
        number = self.sizes[rows, None] * self.sizes
        number[:, rows] -= np.diag(self.sizes[rows])
        return number

    def spread(self, effects: Floats, rows: slice, transposed: bool = False) -> Floats:
        """Some rows of the matrix A_i + B_j + Λ[g_i, g_j], or of its transpose.

        Both are summed in one order, so that the two ends of a dyad agree to the last digit.
        """
        a, b, blocks = self.split(effects)
        if transposed:
            return blocks.T[self.groups[rows]].take(self.groups, axis=1) + a + b[rows, None]
        return (a[rows, None] + blocks[self.groups[rows]]).take(self.groups, axis=1) + b

    def add_margins(self, total: Floats, rows: slice, values: Floats) -> None:
        """Adds some rows of a matrix to the places of their dyads' effects."""
        a, b, blocks = self.split(total)
        by_group = values @ self.members
        a[rows] += by_group.sum(1)
        b += values.sum(0)
        blocks += self.members[rows].T @ by_group
