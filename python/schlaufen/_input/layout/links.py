"""Reads the links of whatever is held, in the layout that was decided."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial
from typing import Any

from ..._base.errors import InputError
from ..advice import Advice, Remedy
from ..columns.frames import NodeTable, as_table
from ..formats import konect
from ..formats.grid import Grid
from ..tables.arrays import Matrix, Vectors, Vertices
from ..tables.sheet import Sheet
from ..tables.value_labels import labels_of
from .content import Content
from .decide import GRAPH, NOMINATIONS, layout_of
from .edge_list import EdgeList, edge_sheet, read_edges
from .graphs import relation_content
from .header import edge_columns
from .held import Held
from .id_columns import EDGE_NAMES, KnownIds, end_columns
from .matrix import read_cells
from .matrix_layout import grid_matrix, split_attributes
from .nodes import joined, listed_ids, read_node_table, warn_of_rounding
from .nominations import read_nominations, survey_sheet
from .options import EDGES, EVERY, MATRIX, Options
from .totals import warn_of_totals

_DESCRIPTIONS = {
    GRAPH: "a graph",
    NOMINATIONS: "nominations, with a row for each respondent",
    MATRIX: "a matrix, with senders in rows",
    EDGES: "a list of pairs",
}


def read_content(held: Held, nodes: Held | None, options: Options) -> Content:
    """Reads the links, with the node table and any attributes that the input holds itself."""
    if nodes is not None and nodes.is_graph:
        raise InputError(f"{nodes.name} holds a graph, not a node table; pass it as the first file")
    if isinstance(held.data, Vectors):
        raise InputError(f"{held.name} holds no matrix or table; save the network as one")
    options.note("input", held.name)
    if held.is_relation:
        options.note("relation", str(options.relation))
        options = replace(options, relation=None)
    content = _content(held, options, cache(partial(listed_ids, nodes, options)))
    if isinstance(held.data, Matrix) and held.data.vertices and not options.bipartite:
        content = _with_vertices(content, held.data.vertices, nodes is not None)
    table = None if nodes is None else read_node_table(nodes, options, content)
    warn_of_rounding(held, content, table.ids if table else ())
    if table is None:
        return content
    warn_of_totals({**table.attributes, "": table.ids}, [""], "the node table", content.links.ids)
    return replace(content, node_table=joined(table, content.node_table, "the graph"))


def _with_vertices(content: Content, vertices: Vertices, has_table: bool) -> Content:
    """Adds the direction, and unless there is a node table, the isolates and sides."""
    if has_table:
        return replace(content, directed=vertices.directed)
    names, directed, n_first = vertices
    ids = list(range(1, len(names) + 1))
    table = NodeTable(ids, {} if names == ids else {"vertex.names": names})
    sides = [ids[:n_first], ids[n_first:]] if n_first else None
    return Content(content.links, directed, bool(sides), table, sides)


def _content(held: Held, options: Options, known: KnownIds) -> Content:
    layout = layout_of(held, options)
    options.note("layout", _DESCRIPTIONS[layout])
    if layout == GRAPH:
        return relation_content(held.data, options, held.name)
    if layout == MATRIX:
        content = _matrix_content(held, options)
    elif layout == NOMINATIONS:
        content = Content(read_nominations(survey_sheet(held, options), options, known()))
    else:
        rows = edges_of(held, options, known)
        content = Content(rows, directed=not rows.undirected)
    if isinstance(grid := held.data, Grid):
        directed = content.directed and not grid.undirected
        return replace(content, directed=directed, bipartite=content.bipartite or grid.bipartite)
    return content


def edges_of(held: Held, options: Options, known: KnownIds) -> EdgeList:
    """Reads the input as an edge list."""
    data = held.table(*EDGE_NAMES)
    if not isinstance(data, Grid):
        return read_edges(edge_sheet(data, (options.source, options.target)), options, known)
    if table := konect.pair_table(held.start, data, options.link, options.threshold):
        if options.source is not None:
            ends = end_columns(table, options.source, options.target, held.name)
            table = {end: table[end] for end in ends} | table
        source, target, _ = table
        options.note_columns("weight", (), "edge")
        named = replace(options, source=source, target=target, link="weight", relation=EVERY)
        return read_edges(Sheet(table), replace(named, record={}))
    columns = edge_columns(data, options, known)
    if not any(columns.values()) and not known():
        raise InputError(f"{held.name} has a header but no arcs; check that it is the right file")
    return read_edges(held.sheet(columns), options, known)


def _matrix_content(held: Held, options: Options) -> Content:
    if options.relation not in (None, EVERY):
        raise InputError(
            Advice(
                f"{held.name} has no relation {options.relation!r}, only one matrix; leave out ",
                Remedy(relation=None),
            )
        )
    table = None
    if isinstance(held.data, Grid):
        grid, table = split_attributes(held.data)
        held = replace(held, data=grid)
    what = f"the matrix in {held.name}" if held.is_file else held.name
    cells = read_cells(matrix_of(held, options), options, what)
    options.note("ids", "the labels" if cells.ids() else "none, so nodes go by their order")
    options.note("links", f"where a cell is {options.link_rule}")
    return Content(cells, bipartite=held.is_file and cells.has_two_sides, node_table=table)


def matrix_of(held: Held, options: Options) -> Any:
    """Converts the input to a `Matrix`, a frame or an array of numbers."""
    data = held.data
    if isinstance(data, Grid):
        return grid_matrix(data, options.header, held.separator)
    if not labels_of(data):
        return data
    sheet = Sheet(as_table(data, held.name), labels=labels_of(data))
    names = list(sheet.columns)
    n_ids = int(len(names) == len(data) + 1)
    sheet = sheet.with_codes(names[:n_ids]).with_hidden(names[n_ids:], options.marks)
    return type(data)(sheet.with_links(names[n_ids:], options.threshold, options.marks).columns)
