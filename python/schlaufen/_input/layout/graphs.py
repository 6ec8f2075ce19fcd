"""The links of a graph, or of a matrix in a graph file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ..._base.errors import InputError
from ..advice import Advice, Remedy
from ..columns.column import Column
from ..columns.frames import NodeTable, Table, find_column, match_column
from ..columns.labels import id_keys
from ..columns.pairs import is_symmetric
from ..columns.values import link_values
from ..tables.entries import Entries
from ..tables.graphs import GraphTables, summed
from ..tables.sheet import Sheet
from .content import Content
from .edge_list import EdgeList, read_edges
from .link_column import LINK_NAMES, WEIGHT_NAMES
from .matrix import read_cells
from .options import EVERY, Options


def graph_content(graph: GraphTables, options: Options) -> Content:
    sides = None if options.bipartite is False else graph.sides()
    as_arcs = bool(options.directed and not options.bipartite and not sides)
    table, name = _edge_table(graph, options, as_arcs)
    ignored = [other for other in graph.edge_attributes if other != name]
    links = _with_unobserved(read_pairs(table, name, options, graph.labels, ignored), graph)
    return Content(
        links, graph.directed, bool(sides), NodeTable(graph.labels, graph.attributes), sides
    )


def read_pairs(
    table: Table,
    link: str | None,
    options: Options,
    nodes: Sequence[object] = (),
    ignored: Sequence[str] = (),
) -> EdgeList:
    """Reads a table of our own making, which begins with its two columns of ids."""
    source, target, *_ = table
    options.note_columns(link, ignored, "edge")
    named = replace(
        options, source=source, target=target, link=link or False, relation=EVERY, record={}
    )
    return read_edges(Sheet(table), named, cache(lambda: set(id_keys(nodes))))


def _edge_table(graph: GraphTables, options: Options, as_arcs: bool) -> tuple[Table, str | None]:
    """Makes a table of the edges' ends and their weight or `link`, and names that column."""
    columns, link, ends = graph.edge_attributes, options.link, graph.ends
    if isinstance(link, str):
        name: str | None = find_column(columns, link, "the graph's edge table")
    else:
        name = None if link is False else match_column(columns, WEIGHT_NAMES + LINK_NAMES)
    values = [1 if value is None else value for value in columns[name]] if name else []
    if options.threshold is not None and link is not False:
        weights = link_values(values, f"the edges' {name!r}").tolist() if name else None
        totals = summed(ends, weights or [1] * len(ends), graph.directed)
        if len(totals) < len(ends):
            name, ends, values = name or "weight", list(totals), list(totals.values())
    if as_arcs and not graph.directed:
        ends, values = ends + [(j, i) for i, j in ends], values + values
    table = {"source": [i for i, _ in ends], "target": [j for _, j in ends]}
    return {**table, name: values} if name else table, name


def entries_content(entries: Entries, options: Options) -> Content:
    from scipy.sparse import coo_matrix

    if isinstance(options.link, str) and options.link.lower() != "weight":
        raise InputError(
            Advice(f"a matrix has no column {options.link!r}; leave out ", Remedy(link=None))
        )
    pairs, values = entries.pairs, entries.values
    if options.link is False and options.threshold is None:
        values = np.where(options.marks.among(values), values, np.abs(np.sign(values)))
    if entries.symmetric:
        proper = pairs[:, 0] != pairs[:, 1]
        pairs, values = np.vstack([pairs, pairs[proper, ::-1]]), np.r_[values, values[proper]]
    cells = read_cells(coo_matrix((values, pairs.T), entries.shape), options, "the matrix")
    rows = entries.row_labels
    two_mode = entries.two_mode if options.bipartite is None else options.bipartite
    if entries.listed and not two_mode:
        if options.directed is False and not is_symmetric(cells.links):
            both = np.vstack([cells.links, cells.links[:, ::-1]])
            cells = replace(cells, links=np.unique(both, axis=0))
        # The file calls its nodes by number, and so may a node table.
        rows = rows or [str(number + 1) for number in range(entries.shape[0])]
    cells = replace(cells, row_labels=rows, column_labels=entries.column_labels)
    return Content(cells, not entries.symmetric, entries.two_mode)


def _with_unobserved(links: EdgeList, graph: GraphTables) -> EdgeList:
    """Adds a row for each unobserved pair, which makes it a fixed dyad."""
    if not (pairs := list(graph.unobserved)):
        return links
    if not graph.directed:
        pairs += [(j, i) for i, j in pairs]
    return replace(
        links,
        ends=links.ends + Column.of(end for pair in pairs for end in pair),
        linked=np.r_[links.linked, np.zeros(len(pairs), bool)],
        unknown=np.r_[links.unknown, np.ones(len(pairs), bool)],
        values=None if links.values is None else np.r_[links.values, np.full(len(pairs), np.nan)],
        coded=True,
    )
