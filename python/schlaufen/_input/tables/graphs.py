"""Graphs from NetworkX, igraph and rustworkx, as an edge list and a node table."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._base.errors import InputTypeError
from ..columns.frames import Table, as_list
from ..columns.labels import id_key
from .entries import Entries

#: The attributes of nodes in which NetworkX and igraph mark two sides.
SIDE_MARKS = ("bipartite", "type")


@dataclass(frozen=True)
class GraphTables:
    directed: bool
    labels: list[Any]
    attributes: Table
    ends: list[tuple[Any, Any]]
    #: None is a value that an edge lacks, and NaN one that is unknown.
    edge_attributes: Table
    #: The pairs of which the graph says that their link is missing, and which are held fixed.
    unobserved: Sequence[tuple[Any, Any]] = ()
    #: Whether an edge without a weight weighs 1. In statnet its weight is unknown.
    has_default_weight: bool = True
    #: The attributes that make two modes without the user's word.
    side_marks: Sequence[str] = SIDE_MARKS

    def sides(self, asked: bool = False) -> list[list[Any]] | None:
        """Returns the two kinds of node, if the graph marks them. If `asked`, any mark will do."""
        for name in SIDE_MARKS if asked else self.side_marks:
            marks = self.attributes.get(name, [None])
            if not all(isinstance(mark, int | float) for mark in marks) or set(marks) != {0, 1}:
                continue
            side = dict(zip(self.labels, marks, strict=True))
            first = side[self.ends[0][0]] if self.directed and self.ends else 0
            all_cross = all(side[i] != side[j] for i, j in self.ends)
            if all_cross and (not self.directed or all(side[i] == first for i, _ in self.ends)):
                rows = [node for node in self.labels if side[node] == first]
                return [rows, [node for node in self.labels if side[node] != first]]
        return None


def summed(
    ends: Sequence[tuple[Any, Any]], weights: Sequence[float], directed: bool
) -> dict[tuple[Any, Any], float]:
    """Sums the weights of each pair's parallel edges."""
    totals: dict[tuple[Any, Any], float] = {}
    for (i, j), weight in zip(ends, weights, strict=True):
        pair = (j, i) if not directed and (j, i) in totals else (i, j)
        totals[pair] = totals.get(pair, 0) + weight
    return totals


def is_graph(data: object) -> bool:
    """Tells whether an object is a graph that `graph_tables` converts."""
    return not _libraries(data).isdisjoint(("networkx", "igraph", "rustworkx"))


def _libraries(data: object) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(data).__mro__}


def graph_tables(graph: Any) -> GraphTables:
    """Converts a graph of NetworkX, igraph or rustworkx."""
    libraries = _libraries(graph)
    if "networkx" in libraries:
        nodes, edges = dict(graph.nodes(data=True)), list(graph.edges(data=True))
        return tables_of(graph.is_directed(), nodes, edges, [])
    if "igraph" in libraries:
        nodes = {node.index: node.attributes() for node in graph.vs}
        edges = [(*edge.tuple, edge.attributes()) for edge in graph.es]
        return tables_of(graph.is_directed(), nodes, edges, ["name", "_nx_name"])
    if "rustworkx" in libraries:
        nodes = {index: _payload(graph[index], "id") for index in graph.node_indices()}
        edges = [(i, j, _payload(data, "weight")) for i, j, data in graph.weighted_edge_list()]
        return tables_of(hasattr(graph, "in_degree"), nodes, edges, ["id", "name", "label"])
    raise InputTypeError(
        f"expected a NetworkX, igraph or rustworkx graph, not {type(graph).__name__}"
    )


def tables_of(
    directed: bool,
    nodes: Mapping[Any, Mapping[Any, Any]],
    edges: Sequence[tuple[Any, Any, Mapping[Any, Any]]],
    label_names: Sequence[str],
) -> GraphTables:
    """Makes a graph's tables. The ids are the first of `label_names` that tells all nodes apart."""
    attributes, labels = _table(list(nodes.values())), list(nodes)
    for name in label_names:
        values = attributes.get(name, [None])
        if None not in values and len(set(map(id_key, values))) == len(labels):
            labels = attributes.pop(name)
            break
    label = dict(zip(nodes, labels, strict=True))
    ends = [(label[i], label[j]) for i, j, _ in edges]
    edge_attributes = _table([data for _, _, data in edges], math.nan)
    return GraphTables(directed, labels, attributes, ends, edge_attributes)


def _payload(data: Any, name: str) -> Mapping[Any, Any]:
    """Returns the attributes of a rustworkx node or edge: a dictionary, an id or a weight."""
    if isinstance(data, Mapping):
        return data
    is_plain = isinstance(data, numbers.Real) or (isinstance(data, str) and name == "id")
    return {name: data} if is_plain else {}


def _table(records: list[Mapping[Any, Any]], unknown: float | None = None) -> Table:
    """Turns records into columns, with None for an absent value and `unknown` for NaN."""
    table = {}
    for name in dict.fromkeys(name for record in records for name in record):
        given = [record.get(name) for record in records]
        table[str(name)] = [
            unknown if value is None and raw is not None else value
            for raw, value in zip(given, as_list(given, str(name)), strict=True)
        ]
    return table


@dataclass(frozen=True)
class Relation:
    number: int
    name: str
    read: Callable[[], GraphTables | Entries]
    is_empty: bool = False
