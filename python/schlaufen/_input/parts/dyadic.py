"""Matrices with a number for each dyad: probabilities, covariates and marginal benefits."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.errors import InputError, counted
from ..._base.limits import check_memory
from ..._base.types import Floats
from ..columns.frames import is_frame
from ..columns.values import as_numbers
from ..layout.matrix import frame_parts, own_column_labels
from ..tables.arrays import Matrix
from .alignment import frame_axes, order_of
from .assemble import Nodes


def dyadic_matrix(data: Any, nodes: Nodes, what: str, keep_fixed: bool = False) -> Floats:
    """Makes an N × N copy, 0 at the dyads that are not free, or with `keep_fixed` the diagonal.

    A bipartite network's may be given as rows by columns. A frame is aligned by label.
    """
    matrix = aligned_matrix(data, nodes, what, 0.0)
    fixed = ~nodes.dyads.mask()
    matrix[fixed & ~np.isfinite(matrix) if keep_fixed else fixed] = 0
    np.fill_diagonal(matrix, 0)
    if not np.isfinite(matrix).all():
        bad = np.argwhere(~np.isfinite(matrix))
        first = tuple(nodes.labels[node] for node in bad[0])
        raise InputError(
            f"{what} is NaN or infinite at {counted(len(bad), 'dyad')}, first at {first}; give a "
            "number for every free dyad, and a row for each in a frame of dyads"
        )
    return matrix


def aligned_matrix(data: Any, nodes: Nodes, what: str, fill: float) -> Floats:
    """Returns an N × N copy in the nodes' order, with `fill` around a matrix of rows by columns.

    A labelled matrix may have further nodes, which are left out.
    """
    n, n_rows = len(nodes.labels), nodes.n_rows
    check_memory(3 * n * n, f"{what}, as a dense matrix,", "use a smaller network")
    axes: tuple[Any, Any] = None, None
    if is_frame(data):
        cells, row_labels, column_labels = frame_parts(data, what)
        data, axes = cells, frame_axes(data, row_labels, column_labels)
    elif isinstance(data, Matrix):
        down, across = data.rows, own_column_labels(nodes.labels, data.columns)
        # A square matrix needs its labels on one side only.
        data, axes = data.values, (down, across) if n_rows else (down or across, across or down)
    values = as_numbers(data.toarray() if hasattr(data, "toarray") else data, what)
    rows = columns = slice(0, n)
    if n_rows is not None and values.shape != (n, n):
        rows, columns = slice(0, n_rows), slice(n_rows, n)
    matrix = np.full((n, n), fill)
    given, shape = values.shape, matrix[rows, columns].shape
    for axis, (index, part) in enumerate(zip(axes, (rows, columns), strict=True)):
        if index is None or (given[axis] != shape[axis] and list(index) == list(range(len(index)))):
            # Row numbers cannot say which rows are further nodes.
            continue
        if (order := order_of(index, nodes.labels[part], what)) is not None:
            values = values.take(order, axis)
    if values.shape != shape:
        raise InputError(
            f"{what} must be a {shape[0]} × {shape[1]} matrix, but its shape is {given}"
        )
    matrix[rows, columns] = values
    return matrix
