"""The controls' values, in standard units."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base.types import Flags, Floats
from .._input.parts.dyads import Dyads
from .terms import RECIPROCITY

#: The relative error allowed for in a covariate's values: some thousand roundings of a double,
#: or one of a single, which is how Stata stores numbers.
_DOUBLE_PRECISION = 1e-12
_SINGLE_PRECISION = float(np.finfo(np.float32).eps)


@dataclass(frozen=True, eq=False)
class Columns:
    """The controls' matrices in standard units, with what it takes to convert back.

    A covariate with two values becomes 0s and 1s, whose total is a count. Any other gets median 0
    and variance 1; taking out a mean would cost the ordinary values their digits beside an outlier.
    Reciprocity, a count, comes last and has no matrix.
    """

    names: tuple[str, ...]
    matrices: list[Floats]
    centres: Floats
    scales: Floats
    are_counts: Flags
    #: The relative error of each control's values as they were given.
    precisions: Floats

    @classmethod
    def of(cls, matrices: dict[str, Floats], reciprocity: bool, dyads: Dyads) -> Columns:
        """Standardises the covariates of one network. Overwrites the matrices."""
        (columns,) = cls.common([matrices], reciprocity, [dyads])
        return columns

    @classmethod
    def common(
        cls, matrices: Sequence[dict[str, Floats]], reciprocity: bool, dyads: Sequence[Dyads]
    ) -> list[Columns]:
        """The columns of several networks, on common scales. Overwrites the matrices.

        A continuous covariate is centred in each network, as the effects absorb a constant.
        """
        covariates = tuple(matrices[0])
        names = (*covariates, RECIPROCITY) if reciprocity else covariates
        centres, precisions = np.zeros((2, len(dyads), len(names)))
        scales, are_counts = np.ones(len(names)), np.ones(len(names), bool)
        masks = [own.mask() for own in dyads] if covariates else []
        for k, name in enumerate(covariates):
            values = [
                own[name][free] if free.any() else np.zeros(1)
                for own, free in zip(matrices, masks, strict=True)
            ]
            low, high = min(map(np.min, values)), max(map(np.max, values))
            are_counts[k] = all(((own == low) | (own == high)).all() for own in values)
            if are_counts[k]:
                centres[:, k], scales[k] = low, high - low or 1
            else:
                precisions[:, k] = [_precision(own) for own in values]
                centres[:, k] = [np.median(own) for own in values]
                scales[k] = _deviation(values, centres[:, k], float(high - low)) or 1
            for own, free, centre in zip(matrices, masks, centres[:, k], strict=True):
                matrix = own[name]
                matrix[~free] = centre
                matrix -= centre
                matrix /= scales[k]
        return [
            cls(names, [own[name] for name in covariates], centre, scales, are_counts, precision)
            for own, centre, precision in zip(matrices, centres, precisions, strict=True)
        ]

    @property
    def reciprocity(self) -> bool:
        return len(self.names) > len(self.matrices)

    def with_reciprocity(self) -> Columns:
        """These covariates, and then reciprocity."""
        return Columns(
            (*self.names, RECIPROCITY),
            self.matrices,
            np.append(self.centres, 0.0),
            np.append(self.scales, 1.0),
            np.append(self.are_counts, True),
            np.append(self.precisions, 0.0),
        )

    def as_continuous(self) -> Columns:
        """These controls, of which only reciprocity is still a count."""
        return replace(self, are_counts=np.arange(len(self.names)) >= len(self.matrices))

    def only(self, names: Collection[str]) -> Columns:
        """Keeps the controls with these names."""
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


def _deviation(values: list[Floats], centres: Floats, span: float) -> float:
    """The standard deviation within networks. It is taken in units of the values' range, since
    squares of the values themselves could overflow or vanish."""
    variances = [np.var((own - centre) / span) for own, centre in zip(values, centres, strict=True)]
    sizes = np.array([len(own) for own in values])
    return float(span * np.sqrt(sizes / sizes.sum() @ variances))


def _precision(values: Floats) -> float:
    """The relative error of some values. Whole numbers are exact in either precision."""
    with np.errstate(over="ignore"):
        are_single = np.array_equal(values, values.astype(np.float32))
    if are_single and not np.array_equal(values, values.round()):
        return _SINGLE_PRECISION
    return _DOUBLE_PRECISION
