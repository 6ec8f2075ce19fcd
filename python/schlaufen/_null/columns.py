"""The controls' values, in standard units."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.types import Flags, Floats
from .._network.dyads import Dyads
from .terms import RECIPROCITY


@dataclass(frozen=True, eq=False)
class Columns:
    """A covariate with two values becomes 0s and 1s, whose total is a count. Any other gets mean 0
    and variance 1. Reciprocity, a count, comes last and has no matrix."""

    names: tuple[str, ...]
    matrices: list[Floats]
    centres: Floats
    scales: Floats
    are_counts: Flags

    @classmethod
    def of(cls, matrices: dict[str, Floats], reciprocity: bool, dyads: Dyads) -> Columns:
        """Overwrites the matrices."""
        units, free = [], dyads.mask() if matrices else np.zeros(0, bool)
        for matrix in matrices.values():
            values = matrix[free] if dyads.n_free else np.zeros(1)
            low, high = values.min(), values.max()
            is_count = bool(((values == low) | (values == high)).all())
            centre, scale = (low, high - low or 1) if is_count else (values.mean(), values.std())
            matrix -= centre
            matrix /= scale
            matrix *= free
            units.append((centre, scale, is_count))
        centres, scales, counts = np.reshape(units + [(0, 1, True)] * reciprocity, (-1, 3)).T * 1.0
        names = (*matrices, *[RECIPROCITY] * reciprocity)
        return cls(names, list(matrices.values()), centres, scales, counts > 0)

    @property
    def reciprocity(self) -> bool:
        return len(self.names) > len(self.matrices)

    def only(self, names: Collection[str]) -> Columns:
        kept = [k for k, name in enumerate(self.names) if name in names]
        return Columns(
            tuple(self.names[k] for k in kept),
            [self.matrices[k] for k in kept if k < len(self.matrices)],
            self.centres[kept],
            self.scales[kept],
            self.are_counts[kept],
        )

    def stacked(self, kind: type) -> Floats:
        """The covariates as N × N × P, flattened."""
        return np.stack(self.matrices or [np.zeros(0)], axis=-1, dtype=kind).ravel()

    def to_core(self, n_nodes: int) -> _core.Controls:
        return _core.Controls(n_nodes, self.stacked(np.float32), self.reciprocity)
