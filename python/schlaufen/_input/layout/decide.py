"""What the network's file holds: its links, and whatever it says about their kind."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from typing import Any

from ..._base.errors import InputError
from ..columns.frames import has_own_index, match_column
from ..columns.labels import id_key
from ..columns.values import typed_column
from ..files.source import Source
from ..formats import format_of, konect
from ..formats.grid import Grid
from ..tables.graphs import GraphTables
from . import matrix_layout
from .content import Content
from .edge_list import END_NAMES, EdgeList, end_columns, read_columns, read_edge_list
from .frames import as_arcs
from .graph_relations import pick
from .graphs import entries_content, graph_content
from .header import known_edge_header, text_columns
from .matrix import Cells, read_cells
from .relations import refuse_for_matrix
from .survey import PLAIN, Survey
from .survey_layout import nominated


@dataclass(frozen=True)
class Options:
    """The arguments of `read_network` that say what a table means. None is to be found out."""

    directed: bool | None
    bipartite: bool | None
    source: str | int | None
    target: str | int | None
    link: str | bool | None
    threshold: float | None
    layout: str | None
    header: bool | None
    #: Which of several relations to read, by name or by number from 1.
    relation: str | int | None = None
    survey: Survey = PLAIN

    @property
    def of_links(self) -> tuple[str | bool | None, float | None, Survey, str | int | None]:
        return self.link, self.threshold, self.survey, self.relation

    @property
    def named_columns(self) -> list[str]:
        return [name for name in (self.source, self.target, self.link) if isinstance(name, str)]


def read_content(file: Source, options: Options, node_ids: Collection[Hashable]) -> Content:
    """`node_ids` are those of the node table, which help to tell a header from an arc."""
    kind = format_of(file)
    held = kind.read(file)
    if file.spent:
        options = replace(options, relation=None)
    if kind.is_graph:
        graph = pick(held, options.relation, file.name)
        content = graph_content if isinstance(graph, GraphTables) else entries_content
        return content(
            graph,
            options.directed,
            options.bipartite,
            options.link,
            options.threshold,
            options.survey,
        )
    if isinstance(held, Grid):
        links = _from_konect(file, held, options) or _from_grid(held, options, node_ids)
        directed, bipartite = not held.undirected, held.bipartite
    else:
        held = as_arcs(held, file.name, options, node_ids)
        links = held if isinstance(held, Cells) else _from_frame(held, options)
        directed, bipartite = True, False
    directed = directed if options.directed is None else options.directed
    bipartite = bipartite or _has_two_sides(links)
    bipartite = bipartite if options.bipartite is None else options.bipartite
    return Content(links, directed, bipartite=bipartite)


def _from_konect(file: Source, grid: Grid, options: Options) -> EdgeList | None:
    if (table := konect.pair_table(file.data, grid, options.link, options.threshold)) is None:
        return None
    ends = options.source or "column 1", options.target or "column 2"
    return read_edge_list(table, *ends, "weight", options.threshold)


def _from_frame(frame: Any, options: Options) -> EdgeList | Cells:
    undecided = options.layout is None and not options.named_columns
    if rows := nominated(frame, options, ()):
        return rows
    if options.layout == "matrix" or (undecided and _frame_is_matrix(frame)):
        refuse_for_matrix(options.relation, "the file")
        return read_cells(frame, options.threshold, "the matrix", options.survey)
    return read_edge_list(frame, options.source, options.target, *options.of_links)


def _from_grid(grid: Grid, options: Options, node_ids: Collection[Hashable]) -> EdgeList | Cells:
    if rows := nominated(grid, options, node_ids):
        return rows
    headed = None
    if options.header is not False and options.layout != "matrix":
        headed = known_edge_header(grid, options.named_columns)
    grid = headed or grid.without_title()
    undecided = options.layout is None and not headed and not options.named_columns
    if options.layout == "matrix" or (
        undecided and matrix_layout.is_matrix(grid, bool(options.bipartite))
    ):
        refuse_for_matrix(options.relation, grid.name)
        return matrix_layout.matrix_cells(grid, options.header, options.threshold, options.survey)
    table = text_columns(grid, True if headed else options.header, node_ids)
    if not any(table.values()) and not node_ids:
        raise InputError(f"{grid.name} has a header but no arcs; check that it is the right file")
    ends = end_columns(table, options.source, options.target, grid.name)
    table = {name: cells if name in ends else typed_column(cells) for name, cells in table.items()}
    return read_columns(table, ends, *options.of_links)


def _frame_is_matrix(frame: Any) -> bool:
    names = list(map(str, frame.columns))
    has_ends = any(match_column(names, [a]) and match_column(names, [b]) for a, b in END_NAMES)
    if has_ends or len(names) < 3:
        return False
    if has_own_index(frame) and set(map(str, frame.index)) == set(names):
        return True
    return (len(names) - len(frame) in (0, 1) and len(frame) > 3) or bool(
        frame.iloc[:, 1:].isin([0, 1]).all(axis=None)
    )


def _has_two_sides(data: EdgeList | Cells) -> bool:
    if not isinstance(data, Cells) or data.shape[0] == data.shape[1]:
        return False
    rows, columns = (set(map(id_key, ids or ())) for ids in (data.row_labels, data.column_labels))
    return bool(rows and columns) and not rows & columns
