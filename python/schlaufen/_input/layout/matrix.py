"""Adjacency matrices: NumPy, SciPy sparse and frames."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, InputTypeError, listing
from ..._base.limits import check_arcs, check_nodes
from ..._base.types import Integers
from ..advice import Advice, Remedy
from ..columns.frames import as_list, has_own_index, is_frame
from ..columns.labels import NodeIndex, id_keys
from ..columns.values import as_numbers
from ..tables.arrays import Matrix
from ..tables.graphs import is_graph
from .held import is_path
from .options import Options
from .ties import read_ties
from .totals import check_margins

_BATCH_CELLS = 2**22


@dataclass(frozen=True)
class Cells:
    """The cells of a matrix that hold a link, and those that hold NaN or a code."""

    shape: tuple[int, int]
    links: Integers
    unknown: Integers
    row_labels: list[Any] | None = None
    column_labels: list[Any] | None = None
    #: The rows of non-respondents.
    silent: Sequence[int] = ()
    #: Whether the unknown cells are fixed dyads, rather than a fault.
    coded: bool = False

    def ids(self) -> list[Any]:
        return [*(self.row_labels or ()), *(self.column_labels or ())]

    @property
    def shares_labels(self) -> bool:
        """Whether some label is both a row's and a column's."""
        return not set(id_keys(self.row_labels or ())).isdisjoint(id_keys(self.column_labels or ()))

    @property
    def has_two_sides(self) -> bool:
        """Whether rows and columns differ in number, and share no label."""
        is_labelled = bool(self.row_labels and self.column_labels)
        return self.shape[0] != self.shape[1] and is_labelled and not self.shares_labels


def read_cells(matrix: Any, options: Options, what: str) -> Cells:
    if matrix is None or is_path(matrix):
        raise InputTypeError(f"{what} must be an array or a frame; for a file, use read_network")
    if is_graph(matrix):
        raise InputError(f"{what} must be an array or a frame; for a graph, use Network.from_graph")
    if hasattr(matrix, "tocoo"):
        return _sparse_cells(matrix, options, what)
    if is_frame(matrix):
        matrix = Matrix(*frame_parts(matrix, what))
    if isinstance(matrix, Matrix):
        check_margins(matrix, what)
        cells = read_cells(matrix.values, options, what)
        columns = matrix.columns
        if matrix.rows and columns and not options.bipartite:
            columns = _respelled(matrix.rows, columns)
        return replace(cells, row_labels=matrix.rows, column_labels=columns)
    values = as_numbers(matrix, what)
    shape = _check_shape(values.shape, what)
    links, unknown = [np.empty((0, 2), int)], [np.empty((0, 2), int)]
    # A few rows at a time, so that no second N × N array is needed.
    n_rows, n_links = max(1, _BATCH_CELLS // max(shape[1], 1)), 0
    for first in range(0, shape[0], n_rows):
        linked, open_ = read_ties(values[first : first + n_rows], options, what)
        offset = np.array([first, 0])
        links.append(np.argwhere(linked) + offset)
        unknown.append(np.argwhere(open_) + offset)
        check_arcs(n_links := n_links + len(links[-1]))
    return Cells(shape, np.vstack(links), np.vstack(unknown), coded=bool(options.fixed_codes))


def _check_shape(shape: tuple[int, ...], what: str) -> tuple[int, int]:
    if len(shape) != 2:
        raise InputError(f"{what} must have two dimensions, but its shape is {shape}")
    check_nodes(max(shape))
    return int(shape[0]), int(shape[1])


def _sparse_cells(matrix: Any, options: Options, what: str) -> Cells:
    shape = _check_shape(matrix.shape, what)
    stored = matrix.tocoo(copy=options.threshold is not None)
    if options.threshold is not None:
        stored.sum_duplicates()
    pairs, values = np.column_stack([stored.row, stored.col]), as_numbers(stored.data, what)
    linked, unknown = read_ties(values, options, what)
    return Cells(shape, pairs[linked], pairs[unknown], coded=bool(options.fixed_codes))


def frame_parts(frame: Any, what: str) -> tuple[Any, list[Any] | None, list[Any]]:
    """Returns a frame's values, row labels and column labels.

    The row labels are its index if that says more than the row number, else a first column of
    text, else None.
    """
    columns = as_list(frame.columns, what)
    index = as_list(frame.index, what) if hasattr(frame, "index") else None
    rows = index if has_own_index(frame) or index != list(range(len(frame))) else None
    if rows is None and columns and len(frame):
        first = as_list(frame[frame.columns[0]], what)
        are_same = set(map(str, first)) == set(map(str, columns[1:]))
        one_more = are_same and len(columns) == len(frame) + 1
        if isinstance(first[0], str) or one_more or str(columns[0]).lower() == "id":
            rows, columns, frame = first, columns[1:], frame[frame.columns[1:]]
    if hasattr(frame, "isna") and frame.isna().any(axis=None):
        return frame.to_numpy(dtype=object, na_value=np.nan), rows, columns
    return frame.to_numpy(), rows, columns


def square(cells: Cells, what: str) -> Cells:
    """Checks that rows and columns are the same nodes, and puts the columns in the rows' order."""
    rows, columns = cells.row_labels, cells.column_labels
    if_crossed = Advice(
        "; if it is a table of senders by receivers, without empty rows and columns, pass ",
        Remedy(absent="empty"),
    )
    if cells.shape[0] != cells.shape[1]:
        raise InputError(
            Advice(
                f"{what} must be square, but it has {cells.shape[0]:,} rows and "
                f"{cells.shape[1]:,} columns; use Network.from_edgelist for a list of arcs, or "
                "pass ",
                Remedy(bipartite=True),
                " for two kinds of node",
                if_crossed if cells.shares_labels else "",
            )
        )
    numbers = list(range(cells.shape[0]))
    if rows is not None:
        columns = own_column_labels(rows, columns)
    if columns is None or (columns == numbers and (rows is None or set(rows) != set(numbers))):
        return cells
    if rows is None:
        shuffled_numbers = set(map(str, columns)) == set(map(str, numbers))
        rows = sorted(columns, key=int) if shuffled_numbers else columns
    NodeIndex(columns, f"the header of {what}")
    index = NodeIndex(rows, f"the rows of {what}")
    if not any(label in index for label in columns):
        raise InputError(
            Advice(
                f"the rows of {what} ({listing(rows, 3)}) and its columns ({listing(columns, 3)}) "
                "have no label in common; label them alike, or for two kinds of node pass ",
                Remedy(bipartite=True),
            )
        )
    order = index.positions(columns, "its columns", Advice("label them alike", if_crossed))

    def aligned(pairs: Integers) -> Integers:
        return np.column_stack([pairs[:, 0], order[pairs[:, 1]]])

    links, unknown = aligned(cells.links), aligned(cells.unknown)
    return replace(cells, links=links, unknown=unknown, row_labels=rows, column_labels=rows)


def own_column_labels(ids: Sequence[Any], columns: list[Any] | None) -> list[Any] | None:
    """Returns the labels without R's and Stata's V1, V2, …, and as they were before R's changes."""
    columns = columns and _respelled(ids, columns)
    if not columns or columns[0] in ids:
        return columns
    if all(str(label).upper() == f"V{number}" for number, label in enumerate(columns, 1)):
        return None
    if all(re.fullmatch(r"X\d+", str(label)) for label in columns):
        return [label[1:] for label in columns]
    return columns


def _respelled(ids: Sequence[Any], columns: list[Any]) -> list[Any]:
    """Restores the names that R changed to head a column, as it changes Ann Li to Ann.Li."""
    names = {label for label in ids if isinstance(label, str) and not label.isdecimal()}
    originals = defaultdict(list)
    for name in names.difference(columns):
        start = "" if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
        originals[start + re.sub(r"[^\w.]", ".", name)].append(name)
    return [originals[c][0] if c not in names and len(originals[c]) == 1 else c for c in columns]
