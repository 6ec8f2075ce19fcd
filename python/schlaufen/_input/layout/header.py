"""Which row of a grid is its header, and so what its columns are called."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ..._base.errors import InputError, listing
from ..advice import Advice, Remedy
from ..columns.codes import MISSING_MARKS
from ..columns.column import Column, Columns, interleaved
from ..columns.frames import folded, one_or_several
from ..columns.labels import id_key, id_keys
from ..columns.values import is_number
from ..formats.grid import Grid
from .id_columns import EDGE_NAMES, END_NAMES, VAGUE_END_NAMES, KnownIds, overlap
from .link_column import node_pairs
from .options import Options

_ZEROS = str.maketrans("123456789", "0" * 9)
#: How many rows show whether a column holds numbers.
_SAMPLE_ROWS = 1000
#: A cell of the rows that Qualtrics puts below the header: the questions, and its own ids.
_FURTHER_HEADER = re.compile(r"""Response I[Dd]$|ResponseID$|\{["']ImportId["']:""")


def edge_columns(grid: Grid, options: Options, known: KnownIds) -> Columns:
    """Reads an edge list's columns as text, by default named source, target, weight, column 4, ….

    `known` gives the node table's ids, which help to tell a header from an arc.
    """
    headed = known_edge_header(grid, options)
    grid = headed or grid.without_title()
    if not headed and options.header is None:
        headed = grid.find_header(VAGUE_END_NAMES)
    if headed or options.header or (options.header is None and _edge_header(grid, known())):
        options.note("header", f"line {(headed or grid).lines[0]}")
        return named_columns(headed or grid)
    options.note("header", "none")
    if (width := len(grid.rows[0])) < 2:
        raise InputError(
            Advice(
                f"{grid.name} has one column, but an edge list needs two; separate them by "
                "commas, semicolons, tabs or spaces, or name the character with ",
                Remedy(separator=...),
            )
        )
    names, columns = _default_names(width), grid.columns(width)
    if not _ends_come_later(columns):
        names[:3] = EDGE_NAMES
    return dict(zip(names, columns, strict=False))


def survey_columns(grid: Grid, options: Options) -> Columns:
    """Returns the columns, as text, of a table whose rows may end with their last nomination."""
    patterns = one_or_several(options.nominations)
    names = [name for row in grid.rows[:12] for name in matching(row, *patterns)]
    grid = grid.find_header([names[:1]]) or grid.without_title()
    has_header = not is_number(grid.rows[0][0]) if options.header is None else options.header
    if not has_header and not patterns:
        return {}
    width = len(grid.rows[0]) if has_header else max(grid.widths())
    if min(grid.widths()) < width:
        grid = replace(grid, rows=[row + [""] * (width - len(row)) for row in grid.rows])
    if has_header:
        return named_columns(grid)
    return dict(zip(_default_names(width), grid.columns(width), strict=True))


def matching(names: Iterable[str], *patterns: str) -> list[str]:
    """Returns the names that fit a pattern such as "friend*", whatever their case and spacing."""
    return [n for n in names if any(fnmatchcase(folded(n), folded(p)) for p in patterns)]


def _ends_come_later(columns: list[Column]) -> bool:
    """Tells whether the ids are in the second and third columns, as in time, i, j.

    Such columns share their values, but not row by row.
    """
    if len(columns) < 3 or len(columns[0]) < 5:
        return False
    fewer, more = sorted(column.n_values for column in columns[1:3])
    if fewer < 0.4 * more:
        return False
    first, second, third = (set(column.values) for column in columns[:3])
    if overlap(second, third) <= max(0.4, 3 * overlap(first, second)):
        return False
    i, j = node_pairs(interleaved(*columns[1:3])).T
    return bool((i == j).sum() <= len(columns[0]) / len(second) / 4)


def known_edge_header(grid: Grid, options: Options) -> Grid | None:
    """Returns the grid from its header on, if that has the names given or well-known ones."""
    if options.header is False:
        return None
    given = options.named_columns
    if given and all(map(str.isdecimal, given)):
        # These are positions, unless the header is pandas' 0, 1, 2, ….
        first = grid.rows[0]
        if all(map(is_number, first)) and first != [str(k) for k in range(len(first))]:
            given = []
    return grid.find_header([given]) or grid.find_header(END_NAMES)


def _edge_header(grid: Grid, node_ids: Collection[Hashable]) -> bool:
    first, body = grid.rows[0], grid.rows[1 : _SAMPLE_ROWS + 1]
    if len(first) < 2 or all(map(is_number, first[:2])):
        return False
    if not first[0] or (body and len(first) == len(body[0]) - 1):
        return True
    ends = {id_key(cell) for cell in first[:2]}
    if any(end in node_ids for end in ends):
        return False
    rest = grid.without(first)
    ids = set(id_keys(rest.column(0).values + rest.column(1).values))
    if ends & ids:
        return False
    if _heads_numbers(first, body) or not ids.isdisjoint(node_ids):
        return True
    if not body:
        return False
    # Names such as node1 and node2 may head the columns, though they are shaped like the ids.
    if not (first[0].endswith("1") and first[1] == first[0][:-1] + "2"):
        if {_shape(cell) for cell in first[:2]} <= _shapes(list(map(str, ids))):
            return False
        if all(re.search(r"\d", str(cell)) for cell in ids):
            return True
    raise InputError(
        Advice(
            f"cannot tell whether the first row of {grid.name}, {listing(first)}, is a header or "
            "an arc; pass ",
            Remedy(header=True),
            " or ",
            Remedy(header=False),
        )
    )


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _shapes(cells: list[str]) -> set[str]:
    # Making digits alike first leaves few cells for the slower pattern.
    return set(map(_shape, set("\0".join(cells).translate(_ZEROS).split("\0")))) if cells else set()


def _heads_numbers(first: list[str], body: list[list[str]]) -> bool:
    """Tells whether some column is mostly numbers, but text in its first row."""
    for place, name in enumerate(first):
        cells = [row[place] for row in body if len(row) > place]
        is_text = name not in MISSING_MARKS and not is_number(name)
        if is_text and sum(map(is_number, cells)) > 0.7 * len(cells):
            return True
    return False


def node_columns(
    grid: Grid, options: Options, ids: Sequence[Hashable], n_nodes: int | None
) -> Columns:
    """Reads a node table's columns as text, by default named id, column 2, column 3, ….

    `ids` are the nodes known to be in the network, and `n_nodes` is the size of a matrix without
    labels.
    """
    mentioned = one_or_several(options.id_column or options.groups)
    wanted, names = [name for name in mentioned if isinstance(name, str)], options.node_columns
    headed = grid.find_header([["id"], wanted, names or []])
    grid = headed or grid.without_title()
    if headed or _node_header(grid, ids, n_nodes):
        table = named_columns(grid)
    else:
        width = len(grid.rows[0])
        columns, default = grid.columns(width), _default_names(width)
        if n_nodes is None or columns[0].n_values == len(columns[0]):
            default[0] = "id"
        table = dict(zip(default, columns, strict=True))
    if names is None:
        return table
    if isinstance(names, str) or len(set(names)) != len(table) or len(names) != len(table):
        raise InputError(
            Advice(
                f"give {len(table)} different names, one for each column of {grid.name}, in ",
                Remedy(node_columns=...),
            )
        )
    return dict(zip(names, table.values(), strict=True))


def _node_header(grid: Grid, ids: Sequence[Hashable], n_nodes: int | None) -> bool:
    first, body = grid.rows[0], grid.below(1)
    if is_number(first[0]) or id_key(first[0]) in id_keys(ids):
        return False
    if not first[0] or _heads_numbers(first, body.rows[:_SAMPLE_ROWS]):
        return True
    if n_nodes is not None:
        return len(grid.rows) != n_nodes
    # The first row may be an isolate. Then it looks like the rows below it.
    repeats = any(cell and cell in body.column(k) for k, cell in enumerate(first[1:], 1))
    return not repeats and _shape(first[0]) not in _shapes(body.column(0).values)


def _default_names(width: int) -> list[str]:
    return [f"column {number}" for number in range(1, width + 1)]


def n_further_headers(rows: Iterable[Iterable[object]]) -> int:
    """Counts how many of the first rows below a header are Qualtrics's further headers."""
    found = [k for k, row in enumerate(rows, 1) if any(map(_FURTHER_HEADER.match, map(str, row)))]
    return max(found, default=0)


def named_columns(grid: Grid) -> Columns:
    header, body = grid.rows[0], grid.below(1 + n_further_headers(grid.rows[1:3]))
    if body.widths() == {len(header) + 1}:
        # R leaves the column of row names out of the header.
        header = ["", *header]
    # Files that were joined end to end repeat their header.
    columns = body.without(header).columns(len(header))
    named = [
        (name or default, column)
        for name, default, column in zip(header, _default_names(len(header)), columns, strict=True)
        if name or any(column.values)
    ]
    counts = Counter(name for name, _ in named)
    if repeated := sorted(name for name, count in counts.items() if count > 1):
        raise InputError(f"{grid.name} has several columns named {listing(repeated)}; rename them")
    return dict(named)
