"""The links of a graph, or of a matrix in a graph file."""

from __future__ import annotations

from dataclasses import replace
from datetime import date
from functools import cache
from numbers import Number
from typing import Any

import numpy as np

from ..._base.errors import DataWarning, InputError, counted, warn
from ..advice import Advice, Remedy
from ..columns.column import Column, interleaved
from ..columns.frames import NodeTable, Table, match_column
from ..columns.labels import id_keys
from ..columns.pairs import is_symmetric
from ..tables.entries import Entries
from ..tables.graphs import GraphTables, Relation
from ..tables.sheet import Sheet
from .content import Content
from .edge_list import EdgeList, OfGraph, read_edges
from .graph_relations import choose
from .link_column import LINK_NAMES, WEIGHT_NAMES
from .matrix import read_cells
from .options import EVERY, Options

#: Names for the columns of ids, since an attribute may be called "source".
_SOURCE, _TARGET = "the edges' sources", "the edges' targets"
#: What a table's cell can hold.
_CELLS = (str, Number, np.bool_, date, type(None))


def relation_content(relations: list[Relation], options: Options, name: str) -> Content:
    """Reads the graph or matrix that `relation=` picks."""
    graph, picked, of_edges = choose(relations, options.relation, name)
    if options.relation is not None and (picked is not None or of_edges in (None, EVERY)):
        options.note("relation", str(options.relation if picked is None else picked))
    if isinstance(graph, Entries):
        return entries_content(graph, options)
    prefix = "" if picked is None else f"{picked}, "
    return graph_content(graph, replace(options, relation=of_edges), prefix)


def graph_content(graph: GraphTables, options: Options, prefix: str = "") -> Content:
    """Reads a graph as a table of edges and a table of nodes. For `prefix`, see `OfGraph`."""
    sides = None if options.bipartite is False else graph.sides(bool(options.bipartite))
    table = _edge_table(graph, options)
    links = read_edges(
        Sheet(table),
        replace(options, source=_SOURCE, target=_TARGET),
        cache(lambda: set(id_keys(graph.labels))),
        OfGraph(graph.directed, prefix, [n for n in graph.edge_attributes if n not in table]),
    )
    if options.directed and not (graph.directed or options.bipartite or sides):
        links = _both_ways(links)
    nodes = NodeTable(graph.labels, graph.attributes)
    return Content(_with_unobserved(links, graph), graph.directed, bool(sides), nodes, sides)


def _edge_table(graph: GraphTables, options: Options) -> Table:
    """Makes a table of the edges' ends and of those attributes that are single values."""
    columns, link = graph.edge_attributes, options.link
    names = [link] if isinstance(link, str) else WEIGHT_NAMES + LINK_NAMES
    weight = None if link is False else match_column(columns, names)
    table = {_SOURCE: [i for i, _ in graph.ends], _TARGET: [j for _, j in graph.ends]}
    for name, cells in columns.items():
        if name == weight:
            table[name] = _weights(graph, name, options)
        elif all(issubclass(kind, _CELLS) for kind in set(map(type, cells))):
            table[name] = cells
    return table


def _weights(graph: GraphTables, name: str, options: Options) -> list[Any]:
    """Returns the weights, with 1 for an edge that has none, unless that means unknown."""
    cells = graph.edge_attributes[name]
    n_lacking = sum(cell is None for cell in cells)
    if n_lacking and not graph.has_default_weight and options.threshold is not None:
        if options.marks.among(np.array([np.nan]))[0]:
            return cells
        warn(
            Advice(
                f"{name!r} is missing for {counted(n_lacking, 'edge')} and was taken as 1, but in "
                "statnet a missing weight is unknown; pass ",
                Remedy(fixed_codes=[""]),
                " if those pairs are unobserved, or ",
                Remedy(no_link=[""]),
                " if they are no links; if every edge is a link, pass ",
                Remedy(link=False, threshold=1),
            ),
            DataWarning,
        )
    return [1 if cell is None else cell for cell in cells]


def _both_ways(links: EdgeList) -> EdgeList:
    return replace(
        links,
        ends=links.ends + interleaved(links.targets, links.sources),
        linked=np.tile(links.linked, 2),
        unknown=np.tile(links.unknown, 2),
        values=None if links.values is None else np.tile(links.values, 2),
    )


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
