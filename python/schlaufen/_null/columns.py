"""The controls' values, in standard units."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._base.types import Flags, Floats
from .._network.dyads import Dyads
from .terms import RECIPROCITY

#: The relative error allowed for in a covariate's values: some thousand roundings of a double,
#: or one of a single, which is how Stata stores numbers.
_DOUBLE_PRECISION = 1e-12
_SINGLE_PRECISION = float(np.finfo(np.float32).eps)


@dataclass(frozen=True, eq=False)
class Columns:
    """A covariate with two values becomes 0s and 1s, whose total is a count. Any other gets median
    0 and variance 1; taking out a mean would cost the ordinary values their digits beside an
    outlier. Reciprocity, a count, comes last and has no matrix."""

    names: tuple[str, ...]
    matrices: list[Floats]
    centres: Floats
    scales: Floats
    are_counts: Flags
    #: The relative error of each control's values as they were given.
    precisions: Floats

    @classmethod
    def of(cls, matrices: dict[str, Floats], reciprocity: bool, dyads: Dyads) -> Columns:
        """Overwrites the matrices."""
        names = (*matrices, RECIPROCITY) if reciprocity else tuple(matrices)
        centres, scales, precisions = (
            np.zeros(len(names)),
            np.ones(len(names)),
            np.zeros(len(names)),
        )
        are_counts = np.ones(len(names), bool)
        free = dyads.mask() if matrices else np.zeros(0, bool)
        for k, matrix in enumerate(matrices.values()):
            values = matrix[free] if dyads.n_free else np.zeros(1)
            low, high = values.min(), values.max()
            are_counts[k] = ((values == low) | (values == high)).all()
            if are_counts[k]:
                centres[k], scales[k] = low, high - low or 1
            else:
                precisions[k], centres[k] = _precision(values), np.median(values)
                # Squares of the values themselves could overflow or vanish.
                scales[k] = (high - low) * np.std((values - centres[k]) / (high - low))
            matrix[~free] = centres[k]
            matrix -= centres[k]
            matrix /= scales[k]
        return cls(names, list(matrices.values()), centres, scales, are_counts, precisions)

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
            self.precisions[kept],
        )

    def stacked(self, kind: type) -> Floats:
        """The covariates as N × N × P, flattened."""
        return np.stack(self.matrices or [np.zeros(0)], axis=-1, dtype=kind).ravel()

    def to_core(self, n_nodes: int) -> _core.Controls:
        return _core.Controls(n_nodes, self.stacked(np.float32), self.reciprocity)


def _precision(values: Floats) -> float:
    """The relative error of some values. Whole numbers are exact in either precision."""
    with np.errstate(over="ignore"):
        are_single = np.array_equal(values, values.astype(np.float32))
    if are_single and not np.array_equal(values, values.round()):
        return _SINGLE_PRECISION
    return _DOUBLE_PRECISION
