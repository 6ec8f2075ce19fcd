"""The one decision on the layout, for files and for objects in memory alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np

from ..._base.errors import DataWarning, InputError, warn
from ..advice import Advice, Remedy
from ..columns.frames import as_table, has_own_index, is_frame
from ..columns.labels import id_keys
from ..columns.values import is_number
from ..formats.grid import Grid
from ..tables.arrays import Matrix
from ..tables.sheet import Sheet
from ..tables.value_labels import labels_of
from .header import known_edge_header
from .held import Held
from .id_columns import EDGE_NAMES, END_NAMES, NUMBERED_END_NAMES, named_ends
from .matrix_layout import are_labels, are_values, is_matrix, margins
from .nominations import ask_if_survey, survey_sheet
from .options import EDGES, MATRIX, Options

GRAPH, NOMINATIONS = "graph", "nominations"
#: A larger table is not copied to find out whether it is a survey.
_SURVEY_CELLS, _SURVEY_COLUMNS = 2_000_000, 5000
#: How much of a frame shows whether it is a matrix.
_SAMPLE_SIDE, _SAMPLE_ROWS, _SAMPLE_COLUMNS = 50, 1000, 200


def layout_of(held: Held, options: Options) -> str:
    """Decides on `GRAPH`, `NOMINATIONS`, `MATRIX` or `EDGES`."""
    if held.is_graph:
        return GRAPH
    if options.nominations is not None:
        return NOMINATIONS
    if options.layout == MATRIX:
        return MATRIX
    if options.source is not None:
        return EDGES
    is_open = options.layout is None and not options.named_columns
    is_array = isinstance(held.data, Matrix)
    if is_open and is_array and _is_adjacency(held.data, held.name):
        return MATRIX
    _refuse_survey(held, options)
    if not is_open or is_array:
        return EDGES
    verdict = _looks_like_matrix(held, options)
    if verdict is None and isinstance(held.data, Grid):
        raise InputError(_either_layout(held.name, len(held.data.rows[-1])))
    if verdict is None:
        verdict = bool(held.data.iloc[:, 1:].isin([0, 1]).all(axis=None))
        taken = f", and was read as {'a matrix' if verdict else 'arcs'}"
        warn(_either_layout(held.name, len(held.data), taken), DataWarning)
    return MATRIX if verdict else EDGES


def _either_layout(name: str, size: int, taken: str = "") -> Advice:
    return Advice(
        f"{name} could be a {size} × {size} matrix or a list of {size} arcs{taken}; pass ",
        Remedy(layout=MATRIX),
        " or ",
        Remedy(layout=EDGES),
    )


def _looks_like_matrix(held: Held, options: Options) -> bool | None:
    """Applies `is_matrix` to text, a sheet or a frame. A frame is judged as its text would be."""
    data, bipartite = held.data, bool(options.bipartite)
    if isinstance(data, Grid):
        if known_edge_header(data, options):
            return False
        grid = data.without_title()
        return is_matrix(grid, *margins(grid), bipartite)
    if not is_frame(data) or len(data.columns) < 3 or not len(data):
        return False
    grid, has_labels = _as_text(data, held.name)
    if known_edge_header(grid, options):
        return False
    height, width = data.shape
    is_nearly_square = height > 3 and width - height in (0, 1)
    return is_nearly_square or is_matrix(grid, True, has_labels, bipartite)


def is_covariate_matrix(held: Held, shape: tuple[int, int], ids: Collection[Hashable]) -> bool:
    """Tells whether a file of dyads is a matrix, given the network's shape and its ids."""
    data = held.data
    if isinstance(data, Matrix):
        names = data.columns or []
        return data.values.shape == shape or _names_nodes(names, ids)
    if isinstance(data, Grid):
        rows = data.without_title().rows
        header, size = rows[0], (len(rows), len(rows[-1]))
        if size == shape and are_values(header):
            return True
    else:
        header, size = list(data.columns), data.shape
    is_large = size[0] >= shape[0] and size[1] >= shape[1]
    # A small labelled matrix of weights passes for an edge list, but its header gives it away.
    if is_large and _names_nodes(header, ids) and not is_number(str(header[0])):
        return True
    return (is_large or _names_nodes(header, ids)) and bool(_looks_like_matrix(held, Options()))


def _names_nodes(header: Sequence[object], ids: Collection[Hashable]) -> bool:
    """Tells whether a header names several nodes, beyond where a table of pairs has its ids."""
    found = [key in ids for key in id_keys(header)]
    return sum(found) > 1 and any(found[2:])


def _as_text(frame: Any, name: str) -> tuple[Grid, bool]:
    """Returns a frame's upper left, square if the frame is, and whether its rows have labels."""
    height, width = frame.shape
    n_cut = max(0, min(height, width) - _SAMPLE_SIDE)
    part = frame.iloc[: min(height - n_cut, _SAMPLE_ROWS), : min(width - n_cut, _SAMPLE_COLUMNS)]
    sheet = Sheet(as_table(part, name), labels=labels_of(frame))
    table = sheet.with_codes(sheet.columns).columns
    columns = [[n, *("" if cell is None else str(cell) for cell in c)] for n, c in table.items()]
    if has_own_index(frame):
        columns.insert(0, ["id", *map(str, part.index)])
    first = columns[0][1:]
    # The first column of a square of numbers is no labels, however distinct its values are.
    is_square = height == width and are_values(first)
    has_labels = has_own_index(frame) or (are_labels(first) and not is_square)
    rows = list(map(list, zip(*columns, strict=True)))
    return Grid.of(name, enumerate(rows, 1)), has_labels


def _is_adjacency(array: Matrix, name: str) -> bool:
    """Tells whether an array is a matrix: numeric, and not as narrow as an edge list."""
    values, names = array.values, list(map(str, array.columns or ()))
    if hasattr(values, "tocoo") or (array.rows and set(array.rows) == set(names)):
        return True
    if values.dtype.kind not in "biuf" or named_ends(names, END_NAMES + NUMBERED_END_NAMES):
        return False
    n_rows, n_columns = values.shape
    if n_columns > 3 or (array.rows and names) or np.isin(values[values == values], (0, 1)).all():
        return True
    if n_rows == n_columns:
        raise InputError(_either_layout(name, n_rows))
    return False


def _refuse_survey(held: Held, options: Options) -> None:
    data = held.table(*EDGE_NAMES)
    if isinstance(data, Grid):
        _refuse_adjacency_list(data)
        height, width = len(data.rows), max(map(len, data.rows[:20]))
    else:
        height, width = data.shape if is_frame(data) else (0, 0)
    if not 3 <= width <= _SURVEY_COLUMNS or height * width > _SURVEY_CELLS:
        return
    try:
        table = survey_sheet(held, options).columns
    except InputError:
        # Whichever layout the table does have reports its own faults.
        return
    ask_if_survey(table, options.link is not None or options.threshold is not None)


def _refuse_adjacency_list(grid: Grid) -> None:
    """Refuses rows of different lengths, each of them a node and then its neighbours."""
    # Text with no two rows alike in length has no evident separator, and comes as one column.
    separator: dict[str, str] = {}
    if grid.widths() == {1}:
        lines = [cell for (cell,) in grid.rows]
        mark = next((m for m in "\t;|" if 2 * sum(m in line for line in lines) > len(lines)), None)
        rows = [[cell.strip() for cell in line.split(mark)] for line in lines]
        separator = {"separator": mark or " "}
    elif len(set(map(len, grid.without_title().rows[1:_SAMPLE_ROWS]))) > 1:
        rows = [[cell for cell in row if cell] for row in grid.without_title().rows]
    else:
        return
    heads, named = {row[0] for row in rows}, {cell for row in rows for cell in row[1:]}
    are_nodes = len(heads) == len(rows) and len(heads & named) > len(named) / 2
    has_header = heads.isdisjoint(rows[0][1:])
    n_odd = len(rows) - max(Counter(map(len, rows)).values())
    if are_nodes and not has_header and n_odd > 1:
        raise InputError(
            Advice(
                f"the rows of {grid.name} differ in length, as in an adjacency list; if each is a "
                "node and those it links to, pass ",
                Remedy(nominations="*", header=False, **separator),
            )
        )
