"""The points at which the likelihood's sums over dyads are evaluated.

A small problem has a point for each class. A large one has, in each group, an even grid of
effects, from which each class is interpolated; the logistic function is so smooth that this is
exact to about 1e-10. A sum over all pairs of classes then costs a sum over pairs of points.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...._base.types import Floats, Integers

#: Up to this many classes, a grid is not worth its set-up.
FEW_CLASSES = 300
_SPACING = 0.2
_STENCIL = np.arange(-5, 7)


@dataclass(frozen=True)
class Points:
    """The effects at which sums are evaluated: those of the classes, or a grid."""

    #: In ascending order.
    groups: Integers
    values: Floats
    #: Classes by points, sparse; None if the points are the classes.
    interpolation: Any = None

    @classmethod
    def covering(cls, groups: Integers, effects: Floats) -> Points:
        """Chooses the classes themselves or a grid, whichever is smaller."""
        if len(effects) <= FEW_CLASSES:
            return cls(groups, effects)
        below = np.floor(effects / _SPACING)
        keys = (groups[:, None] << 32) + (below.astype(np.int64)[:, None] + _STENCIL + 2**31)
        grid, columns = np.unique(keys.ravel(), return_inverse=True)
        if FEW_CLASSES and len(grid) >= len(effects):
            return cls(groups, effects)
        import scipy.sparse

        weights = _lagrange_weights(effects / _SPACING - below)
        starts = np.arange(len(effects) + 1) * len(_STENCIL)
        interpolation = scipy.sparse.csr_array((weights.ravel(), columns, starts))
        return cls(grid >> 32, ((grid & 0xFFFFFFFF) - 2**31) * _SPACING, interpolation)

    def spread(self, by_class: Floats) -> Floats:
        """Turns weights on the classes into weights on the points."""
        return by_class if self.interpolation is None else by_class @ self.interpolation

    def gather(self, by_point: Floats) -> Floats:
        """Turns values at the points into values at the classes."""
        return by_point if self.interpolation is None else self.interpolation @ by_point

    def sum_by_group(self, matrix: Floats, weights: Floats, n_groups: int) -> Floats:
        """Weighted sums of the matrix's columns, which are these points, within each group."""
        bounds = np.searchsorted(self.groups, np.arange(n_groups + 1)).tolist()
        parts = map(slice, bounds, bounds[1:])
        return np.column_stack([matrix[:, part] @ weights[part] for part in parts])


def _lagrange_weights(offsets: Floats) -> Floats:
    gaps = offsets[:, None] - _STENCIL
    ones = np.ones((len(offsets), 1))
    before = np.cumprod(np.hstack([ones, gaps[:, :-1]]), axis=1)
    after = np.cumprod(np.hstack([ones, gaps[:, :0:-1]]), axis=1)[:, ::-1]
    scales = [math.prod(k - m for m in _STENCIL.tolist() if m != k) for k in _STENCIL.tolist()]
    return before * after / scales
