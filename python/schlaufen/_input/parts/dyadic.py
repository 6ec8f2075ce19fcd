"""Matrices with a number for each dyad: probabilities, covariates and marginal benefits."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.errors import InputError, counted
from ..._base.limits import check_memory
from ..._base.types import Floats
from ..columns.frames import is_frame
from ..columns.labels import id_keys
from ..columns.values import as_numbers
from ..layout.matrix import frame_parts, own_column_labels
from ..layout.options import Options
from ..tables.arrays import Matrix
from .alignment import frame_axes, order_of, partial_order
from .assemble import Nodes
from .tie_codes import are_ties, without_blanks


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


def aligned_matrix(
    data: Any,
    nodes: Nodes,
    what: str,
    fill: float,
    options: Options | None = None,
    is_graph: bool = False,
) -> Floats:
    """Returns an N × N copy in the nodes' order, with `fill` around a matrix of rows by columns.

    A labelled matrix may have further nodes, which are left out. With `options` it is a covariate,
    and if that is a network, it may also lack nodes, whose rows and columns are then NaN.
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
    if options and not is_graph:
        values = without_blanks(values, options)
    rows = columns = slice(0, n)
    if n_rows is not None and values.shape != (n, n):
        rows, columns = slice(0, n_rows), slice(n_rows, n)
    matrix = np.full((n, n), fill)
    given, shape = values.shape, matrix[rows, columns].shape
    for axis, (index, part) in enumerate(zip(axes, (rows, columns), strict=True)):
        if options and index is not None and (n_rows or _rows_are_among_columns(*axes)):
            places = partial_order(index, nodes.labels[part], what)
            if places is not None and (is_graph or are_ties(values, options)):
                values = np.where(
                    np.expand_dims(places < 0, 1 - axis), np.nan, values.take(places, axis)
                )
                continue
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


def _rows_are_among_columns(rows: Any, columns: Any) -> bool:
    return rows is not None and columns is not None and set(id_keys(rows)) <= set(id_keys(columns))
