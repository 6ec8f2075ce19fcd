"""What the network's file holds: its links, and whatever it says about their kind."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable
from dataclasses import dataclass
from typing import Any

from .._base.errors import InputError
from .._network.build.edge_list import END_NAMES, EdgeList, end_columns, read_edge_list
from .._network.build.labels import id_key
from .._network.build.matrix import Cells, read_cells
from .._network.build.tables import Table, has_own_index, match_column
from . import graph_files, layout, matrix_layout
from .formats import read_excel, read_frame
from .grid import Grid, typed
from .source import Source
from .text import parse_text


@dataclass(frozen=True)
class Options:
    """The arguments of `read_network` that bear on the files. None leaves one to be found out."""

    directed: bool | None
    bipartite: bool | None
    source: str | None
    target: str | None
    link: str | bool | None
    threshold: float | None
    layout: str | None
    header: bool | None
    separator: str | None
    encoding: str | None

    @property
    def named_columns(self) -> list[str]:
        return [name for name in (self.source, self.target, self.link) if isinstance(name, str)]


@dataclass(frozen=True)
class Content:
    links: EdgeList | Cells
    directed: bool
    bipartite: bool
    #: A graph file's own ids and attributes, and its two sides if it marks them.
    node_table: tuple[list[Any], Table] | None = None
    sides: list[list[Any]] | None = None


def read_content(
    file: Source, sheet: str | int | None, options: Options, node_ids: Collection[Hashable]
) -> Content:
    """`node_ids` are those of the node table, which help to tell a header from an arc."""
    if file.format in graph_files.FORMATS:
        graph = graph_files.read_graph(file, options.encoding)
        sides = None if options.bipartite is False else graph.sides()
        bipartite = bool(options.bipartite or sides)
        directed = graph.directed if bipartite else _unless_given(options.directed, graph.directed)
        edges = graph.edge_list(options.link, options.threshold, directed)
        return Content(edges, directed, bipartite, (graph.labels, graph.attributes), sides)

    table = open_table(file, sheet, options)
    links = (
        _from_grid(table, options, node_ids)
        if isinstance(table, Grid)
        else _from_frame(table, options)
    )
    # The first line of a KONECT file says what kind of network it holds.
    undirected = bool(re.match(rb"% *sym\b", file.data)) or _gephi_says_undirected(table)
    bipartite = bool(re.match(rb"% *bip\b", file.data)) or _has_two_sides(links)
    return Content(
        links,
        _unless_given(options.directed, not undirected),
        _unless_given(options.bipartite, bipartite),
    )


def _unless_given(given: bool | None, found: bool) -> bool:
    return found if given is None else given


def open_table(file: Source, sheet: str | int | None, options: Options) -> Any:
    """A grid, or a frame if the format names its own columns."""
    if file.format in graph_files.FORMATS:
        raise InputError(f"{file.name} holds a graph, not a node table; pass it as the first file")
    if file.format == "excel":
        return read_excel(file, sheet)
    if file.format == "text":
        return parse_text(file.name, file.text(options.encoding), options.separator)
    return read_frame(file)


def _from_frame(frame: Any, options: Options) -> EdgeList | Cells:
    undecided = options.layout is None and not options.named_columns
    if options.layout == "matrix" or (undecided and _frame_is_matrix(frame)):
        return read_cells(frame, options.threshold, "the matrix")
    return read_edge_list(frame, options.source, options.target, options.link, options.threshold)


def _from_grid(grid: Grid, options: Options, node_ids: Collection[Hashable]) -> EdgeList | Cells:
    headed = None
    if options.header is not False and options.layout != "matrix":
        headed = layout.known_edge_header(grid, options.named_columns)
    grid = headed or grid.without_title()
    undecided = options.layout is None and not headed and not options.named_columns
    if options.layout == "matrix" or (
        undecided and matrix_layout.is_matrix(grid, bool(options.bipartite))
    ):
        return matrix_layout.matrix_cells(grid, options.header, options.threshold)
    table = layout.edge_table(grid, True if headed else options.header, node_ids)
    if not any(table.values()) and not node_ids:
        raise InputError(f"{grid.name} has a header but no arcs; check that it is the right file")
    ends = end_columns(table, options.source, options.target, grid.name)
    table = {
        name: cells if name in ends else typed(cells, keep_codes=False)
        for name, cells in table.items()
    }
    return read_edge_list(table, *ends, options.link, options.threshold)


def _gephi_says_undirected(table: Any) -> bool:
    if not isinstance(table, Grid) or "Type" not in table.rows[0]:
        return False
    place = table.rows[0].index("Type")
    return {"".join(row[place : place + 1]).lower() for row in table.rows[1:]} == {"undirected"}


def _frame_is_matrix(frame: Any) -> bool:
    names = list(map(str, frame.columns))
    if (
        any(match_column(names, [a]) and match_column(names, [b]) for a, b in END_NAMES)
        or len(names) < 3
    ):
        return False
    if has_own_index(frame) and set(map(str, frame.index)) == set(names):
        return True
    return (len(names) - len(frame) in (0, 1) and len(frame) > 3) or bool(
        frame.iloc[:, 1:].isin([0, 1]).all(axis=None)
    )


def _has_two_sides(data: EdgeList | Cells) -> bool:
    if (
        not isinstance(data, Cells)
        or data.shape[0] == data.shape[1]
        or not (data.row_labels and data.column_labels)
    ):
        return False
    return not set(map(id_key, data.row_labels)) & set(map(id_key, data.column_labels))
