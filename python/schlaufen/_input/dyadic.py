"""Matrices with a number for each dyad: probabilities, covariates and marginal benefits."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._errors import InputError, counted
from .._limits import check_memory
from .._types import Floats
from .assemble import Nodes
from .labels import NodeIndex
from .links import as_numbers
from .matrix import frame_parts
from .tables import is_frame


def dyadic_matrix(data: Any, nodes: Nodes, what: str, keep_fixed: bool = False) -> Floats:
    """An N × N copy that is 0 at the dyads that are not free, or with `keep_fixed` the diagonal.

    A bipartite network's may be given as rows by columns. A frame is aligned by label.
    """
    n, n_rows = len(nodes.labels), nodes.n_rows
    check_memory(3 * n * n, f"{what}, as a dense matrix,", "use a smaller network")
    row_labels = column_labels = None
    if is_frame(data):
        data, row_labels, column_labels = frame_parts(data, what)
    values = as_numbers(data.toarray() if hasattr(data, "toarray") else data, what)
    rows = columns = slice(0, n)
    if n_rows is not None and values.shape != (n, n):
        rows, columns = slice(0, n_rows), slice(n_rows, n)
    matrix = np.zeros((n, n))
    if values.shape != (shape := matrix[rows, columns].shape):
        raise InputError(
            f"{what} must be a {shape[0]} × {shape[1]} matrix, but its shape is {values.shape}"
        )
    if row_labels is not None and column_labels is not None and not isinstance(nodes.labels, range):
        order = (
            NodeIndex(labels, what).positions(nodes.labels[part], "the network")
            for labels, part in ((row_labels, rows), (column_labels, columns))
        )
        values = values[np.ix_(*order)]
    matrix[rows, columns] = values
    matrix[~nodes.dyads.mask() & ~(keep_fixed & np.isfinite(matrix))] = 0
    np.fill_diagonal(matrix, 0)
    if not np.isfinite(matrix).all():
        bad = np.argwhere(~np.isfinite(matrix))
        first = tuple(nodes.labels[node] for node in bad[0])
        raise InputError(
            f"{what} is NaN or infinite at {counted(len(bad), 'dyad')}, first at {first}; give a "
            "number for every free dyad, and a row for each in a frame of dyads"
        )
    return matrix
