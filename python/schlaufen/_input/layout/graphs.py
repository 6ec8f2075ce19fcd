"""The links of a graph."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..columns.frames import find_column, match_column
from ..columns.pairs import is_symmetric
from ..columns.values import link_values
from ..tables.entries import Entries
from ..tables.graphs import GraphTables, summed
from .content import Content
from .edge_list import EdgeList, read_edge_list
from .link_column import LINK_NAMES, WEIGHT_NAMES
from .matrix import read_cells
from .survey import PLAIN, Survey


def graph_content(
    graph: GraphTables,
    directed: bool | None,
    bipartite: bool | None,
    link: Any,
    threshold: float | None,
    survey: Survey = PLAIN,
) -> Content:
    """None leaves `directed` or `bipartite` to the graph."""
    sides = None if bipartite is False else graph.sides()
    bipartite = bool(bipartite or sides)
    directed = graph.directed if bipartite or directed is None else directed
    links = _edge_list(graph, link, threshold, directed, survey)
    return Content(links, directed, (graph.labels, graph.attributes), bipartite, sides)


def _edge_list(
    graph: GraphTables,
    link: str | bool | None,
    threshold: float | None,
    directed: bool,
    survey: Survey,
) -> EdgeList:
    """Of the edges' attributes, only a weight or the one named by `link` matters."""
    columns = graph.edge_attributes
    if isinstance(link, str):
        name: str | None = find_column(columns, link, "the graph's edge table")
    else:
        name = None if link is False else match_column(columns, WEIGHT_NAMES + LINK_NAMES)
    ends = graph.ends
    values = [1 if value is None else value for value in columns[name]] if name else []
    if threshold is not None and link is not False:
        weights = link_values(values, f"the edges' {name!r}").tolist() if name else None
        totals = summed(ends, weights or [1] * len(ends), graph.directed)
        if len(totals) < len(ends):
            name, ends, values = name or "weight", list(totals), list(totals.values())
    if directed and not graph.directed:
        ends, values = ends + [(j, i) for i, j in ends], 2 * values
    table = {"source": [i for i, _ in ends], "target": [j for _, j in ends]}
    return read_edge_list(
        {**table, name: values} if name else table,
        "source",
        "target",
        name or False,
        threshold,
        survey,
    )


def entries_content(
    entries: Entries,
    directed: bool | None,
    bipartite: bool | None,
    link: Any,
    threshold: float | None,
    survey: Survey,
) -> Content:
    from scipy.sparse import coo_matrix

    if isinstance(link, str) and link.lower() != "weight":
        raise InputError(f"a matrix has no column {link!r}; leave out link= (--link)")
    directed = not entries.symmetric if directed is None else directed
    bipartite = entries.two_mode if bipartite is None else bipartite
    pairs, values = entries.pairs, entries.values
    if link is False and threshold is None:
        coded = survey.no_link.among(values) | survey.fixed_codes.among(values)
        values = np.where(coded, values, np.abs(np.sign(values)))
    if entries.symmetric:
        proper = pairs[:, 0] != pairs[:, 1]
        pairs, values = np.vstack([pairs, pairs[proper, ::-1]]), np.r_[values, values[proper]]
    cells = read_cells(
        coo_matrix((values, pairs.T), entries.shape), threshold, "the matrix", survey
    )
    rows, columns = entries.row_labels, entries.column_labels
    if entries.listed and not bipartite:
        if not directed and not is_symmetric(cells.links):
            both = np.vstack([cells.links, cells.links[:, ::-1]])
            cells = replace(cells, links=np.unique(both, axis=0))
        # The file calls its nodes by number, and so may a node table.
        rows = rows or [str(number + 1) for number in range(entries.shape[0])]
    cells = replace(cells, row_labels=rows, column_labels=columns)
    return Content(cells, directed, bipartite=bipartite)
