"""Adjacency matrices in a grid of cells, with or without labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..columns.codes import MISSING_MARKS
from ..columns.column import Column
from ..columns.frames import NodeTable, folded
from ..columns.labels import id_key, id_keys
from ..columns.values import TRUTHS, is_number, typed
from ..formats.grid import Grid
from ..tables.arrays import Matrix
from ..tables.sheet import Sheet
from .link_column import VALUE_NAMES

#: A diagonal is often left blank, or struck out.
_BLANKS = MISSING_MARKS | {"-", "--", "–", "—"}


def _is_value(cell: str) -> bool:
    return cell in _BLANKS or is_number(cell) or cell.lower() in TRUTHS


def _is_binary(cells: list[str]) -> bool:
    return all(
        cell in _BLANKS or id_key(cell) in ("0", "1") or cell.lower() in TRUTHS
        for cell in set(cells)
    )


def are_values(cells: list[str]) -> bool:
    return "".join(cells).isdecimal() or all(map(_is_value, cells))


def are_labels(cells: Sequence[str]) -> bool:
    values = Column.of(cells).values
    return len(values) == len(cells) and all(values) and not _is_binary(values)


def _are_same_ids(across: list[str], down: Column) -> bool:
    keys = set(map(id_key, across))
    return all(id_key(c) in keys for c in down.values) and keys == set(map(id_key, down.values))


class LabelPlaces(NamedTuple):
    """Where a matrix has its labels."""

    in_header: bool
    in_first_column: bool


_BOTH = LabelPlaces(in_header=True, in_first_column=True)


def margins(grid: Grid) -> LabelPlaces:
    """Tells whether the first row, and the first column, hold labels."""
    first, body = grid.rows[0], grid.below(1).rows
    if not body:
        return LabelPlaces(in_header=False, in_first_column=False)
    width, down = len(body[0]), grid.below(1).column(0)
    across = first[len(first) - width + 1 :]
    text_across, text_down = not are_values(across), not are_values(down.values)
    same = len(set(across)) == len(across) > 1 and _are_same_ids(across, down)
    counted = [str(k + 1) for k in range(len(across))]
    numbered = same and len(across) > 2 and across == list(down) == counted
    if numbered or len(first) == width - 1 or (text_across and text_down):
        return _BOTH
    is_binary = cache(lambda: all(_is_binary(row[1:]) for row in body))
    has_corner = not is_number(first[0])
    if same and (has_corner or is_binary()) and not _is_binary(across[:3] + down.values):
        return _BOTH
    is_square_below_header = len(grid.rows) == width + 1
    if text_across or (is_square_below_header and are_labels(first)):
        has_row_labels = not is_square_below_header and (not first[0] or are_labels(down))
        return LabelPlaces(in_header=True, in_first_column=has_row_labels)
    if has_corner and are_labels(across) and are_labels(down) and is_binary():
        return _BOTH
    is_square_beside_labels = width == len(grid.rows) + 1
    has_row_labels = text_down or (is_square_beside_labels and are_labels([first[0], *down]))
    return LabelPlaces(in_header=False, in_first_column=has_row_labels)


def _label_column(grid: Grid) -> int | None:
    """Returns the column, if any, that repeats most of the first row's three or more names."""
    names = {cell.casefold() for cell in grid.rows[0] if not _is_value(cell)}
    if len(names) < 3 or len(grid.rows) > 2 * len(names):
        return None
    for place in (0, len(grid.rows[0]) - 1):
        down = {row[place].casefold() for row in grid.rows[1:] if len(row) > place}
        if len(names & down) >= max(3, len(names) / 2):
            return place
    return None


def _labels_first(grid: Grid) -> Grid:
    if _label_column(grid) and all(len(row) == len(grid.rows[0]) for row in grid.rows):
        return replace(grid, rows=[[row[-1], *row[:-1]] for row in grid.rows])
    return grid


def _in_rows_case(columns: list[str], rows: list[str] | None) -> list[str]:
    """Spells the header's labels as the rows do, if only their letter case differs."""
    spelling = {label.casefold(): label for label in rows or ()}
    is_unambiguous = len(spelling) == len(rows or ())
    return [spelling.get(c.casefold(), c) for c in columns] if is_unambiguous else columns


def is_matrix(grid: Grid, has_header: bool, has_labels: bool, bipartite: bool) -> bool | None:
    """Tells a matrix from an edge list without a known header; None if it could be either."""
    if _label_column(grid) is not None:
        return True
    below = grid.below(1 if has_header else 0)
    body, first_column = below.rows, 1 if has_labels else 0
    n_rows, n_columns = len(body), len(body[0]) - first_column
    sample = [cell for row in body[:50] for cell in row[first_column:200]]
    if n_columns < 2 or sum(not _is_value(cell) for cell in sample) > len(sample) / 10:
        return False
    binary = _is_binary(sample)
    if has_header and has_labels and _holds_counts(grid.rows[0], below):
        return True
    if n_columns > 3:
        # A wide edge list repeats its senders, or has nodes in its second column.
        labels = below.column(0)
        unique = has_labels and labels.n_values == n_rows
        unique = unique and set(labels.values).isdisjoint(below.column(1).values)
        return binary or n_rows == n_columns or (unique and (bipartite or not grid.rows[0][0]))
    if has_header and has_labels:
        across = grid.rows[0][-n_columns:]
        return binary or _are_same_ids(across, below.column(0))
    if binary and (n_columns == 3 or has_labels or bipartite):
        return True
    has_no_loops = all(row[k : k + 1] == ["0"] for k, row in enumerate(body[:n_columns]))
    return None if n_rows == n_columns and not has_labels and (binary or has_no_loops) else False


def _holds_counts(header: list[str], grid: Grid) -> bool:
    """Tells whether a table holds counts, as of species by sites.

    Its rows then have names of their own, and zeros where an edge list would have receivers.
    """
    body = grid.rows
    if grid.column(0).n_values < len(body) or min(grid.widths()) < 3:
        return False
    if not set(map(folded, header)).isdisjoint(VALUE_NAMES):
        return False
    is_series = len({name.rstrip("0123456789") for name in header[1:]}) == 1
    are_named = not any(is_number(row[0]) for row in body)
    if not are_named and len({name.rstrip("0123456789") for name in header}) == 1:
        # R calls the columns of an edge list V1, V2, V3.
        return False
    n_with_zeros = sum("0" in grid.column(place) for place in range(1, len(body[0])))
    return (is_series and are_named) or ((is_series or are_named) and n_with_zeros > 1)


def grid_matrix(grid: Grid, has_header: bool | None, separator: str) -> Matrix:
    """Reads the numbers in a grid, and the labels around them."""
    grid = _labels_first(grid.without_title())
    found, has_labels = margins(grid)
    has_header = found if has_header is None else has_header
    body = grid.below(1 if has_header else 0)
    if not body.rows:
        raise InputError(f"{grid.name} has a header but no rows; check that it is the right file")
    width = len(body.rows[0])
    body.check_width(width)
    first_column = 1 if has_labels else 0
    n_columns = width - first_column
    rows = [row[first_column:width] for row in body.rows]
    if has_header and len(grid.rows[0]) not in (width, n_columns):
        raise InputError(
            f"the header of {grid.name} has {len(grid.rows[0])} labels for {n_columns} "
            "columns; give each one"
        )
    numbers = _numbers(body, rows, separator)
    values = np.array([[numbers[cell] for cell in row] for row in rows], np.float64)
    down = [row[0] for row in body.rows] if has_labels else None
    across = _in_rows_case(grid.rows[0][-values.shape[1] :], down) if has_header else None
    return Matrix(values, down, across)


def _numbers(body: Grid, rows: list[list[str]], separator: str) -> Mapping[str, float | None]:
    """Returns the value of each distinct cell."""
    cells = set().union(*rows)
    numeric = [cell for cell in cells if is_number(cell)]
    read = Sheet({"": numeric}, is_text=True, separator=separator).read(ids=())[""]
    numbers = {cell: TRUTHS.get(cell.lower()) for cell in cells if _is_value(cell)}
    numbers.update(zip(numeric, read, strict=True))
    if bad := {cell for cell in cells if isinstance(numbers.get(cell, cell), str)}:
        located = ((n, cell) for n, row in zip(body.lines, rows, strict=True) for cell in row)
        line, cell = next((n, cell) for n, cell in located if cell in bad)
        raise InputError(
            f"line {line} of {body.name} has {cell!r} where the matrix needs a plain number; write "
            "1 for a link and 0 for none"
        )
    return numbers


def split_attributes(grid: Grid) -> tuple[Grid, NodeTable | None]:
    """Separates a labelled matrix from the columns of text beside it, which make a node table."""
    table = grid.without_title()
    header, n_nodes = table.rows[0], len(table.rows) - 1
    if not 1 < n_nodes < len(header) - 1 or table.widths() != {len(header)}:
        return grid, None
    ids, *columns = zip(*table.rows[1:], strict=True)
    keys = set(id_keys(ids))
    kept = [place for place, name in enumerate(header) if place == 0 or id_key(name) in keys]
    others = {n: list(c) for n, c in zip(header[1:], columns, strict=True) if id_key(n) not in keys}
    # Further columns of numbers may be nodes that did not respond.
    if len(kept) != n_nodes + 1 or all(map(are_values, others.values())):
        return grid, None
    rows = [[row[place] for place in kept] for row in table.rows]
    attributes = {name: typed(cells) for name, cells in others.items()}
    return replace(table, rows=rows), NodeTable(list(ids), attributes)
