"""Dyadic covariates, kept as they were given: a list of pairs never becomes a matrix by itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.limits import check_memory
from ..._base.types import Floats, Integers
from ..columns.pairs import pair_keys, sorted_pairs
from .dyads import NO_PAIRS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Covariate:
    """A value for each of `pairs`, or without them an N × N matrix. NaN is a missing value."""

    values: Floats
    #: The columns of one table share this array.
    pairs: Integers | None = None
    #: Whether each pair serves both directions.
    mirrored: bool = False
    #: If the covariate is text, `values` are positions among these.
    levels: tuple[str, ...] | None = None

    def matrix(self, n_nodes: int, directed: bool) -> Floats:
        """Returns a new N × N matrix. An edge needs its value in only one direction."""
        if self.pairs is None:
            matrix = self.values.copy()
        else:
            matrix = np.full((n_nodes, n_nodes), np.nan)
            matrix[tuple(self.pairs.T)] = self.values
        if self.mirrored or not directed:
            gaps = np.isnan(matrix)
            matrix[gaps] = matrix.T[gaps]
        return matrix

    def listed(self) -> tuple[Integers, Floats]:
        """Returns the pairs and their values."""
        if self.pairs is not None:
            return self.pairs, self.values
        known = ~np.isnan(self.values)
        return np.argwhere(known), self.values[known]


def to_frame(covariates: Mapping[str, Covariate], labels: Sequence[Any]) -> pd.DataFrame:
    """Returns a row for each pair with a value: one way if all columns serve both directions."""
    import pandas as pd

    n_values = sum(covariate.values.size for covariate in covariates.values())
    check_memory(12 * n_values, "the frame of dyads", "split the network first")
    one_way = all(covariate.mirrored for covariate in covariates.values())
    listed = {}
    for name, covariate in covariates.items():
        pairs, values = covariate.listed()
        if one_way:
            pairs = np.sort(pairs, axis=1)
        elif covariate.mirrored:
            pairs, values = np.concatenate([pairs, pairs[:, ::-1]]), np.tile(values, 2)
        listed[name] = pairs, values
    rows = np.concatenate([NO_PAIRS, *(pairs for pairs, _ in listed.values())])
    rows = sorted_pairs(rows, directed=True)
    ids = pd.Index(list(labels), tupleize_cols=False)
    columns: dict[str, Any] = {"source": ids[rows[:, 0]], "target": ids[rows[:, 1]]}
    for name, (pairs, values) in listed.items():
        column = np.full(len(rows), np.nan)
        column[np.searchsorted(pair_keys(rows), pair_keys(pairs))] = values
        columns[name] = column
        if levels := covariates[name].levels:
            codes = np.nan_to_num(column, nan=-1).astype(int)
            columns[name] = pd.Categorical.from_codes(codes, list(levels))
    return pd.DataFrame(columns)
