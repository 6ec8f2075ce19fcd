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

    def sides(self) -> list[list[Any]] | None:
        """The two kinds of node, if the graph marks them as NetworkX and igraph do."""
        for name in ("bipartite", "type"):
            marks = self.attributes.get(name, [None])
            if all(isinstance(mark, int | float) for mark in marks) and set(marks) == {0, 1}:
                side = dict(zip(self.labels, marks, strict=True))
                if all(side[i] != side[j] for i, j in self.ends):
                    first = side[self.ends[0][0]] if self.directed and self.ends else 0
                    if not self.directed or all(side[i] == first for i, _ in self.ends):
                        return [
                            [n for n in self.labels if (side[n] == first) == wanted]
                            for wanted in (True, False)
                        ]
        return None


def summed(
    ends: Sequence[tuple[Any, Any]], weights: Sequence[float], directed: bool
) -> dict[tuple[Any, Any], float]:
    """The total weight of each pair's parallel edges."""
    totals: dict[tuple[Any, Any], float] = {}
    for (i, j), weight in zip(ends, weights, strict=True):
        pair = (j, i) if not directed and (j, i) in totals else (i, j)
        totals[pair] = totals.get(pair, 0) + weight
    return totals


def graph_tables(graph: Any, label_names: Sequence[str] | None = None) -> GraphTables:
    """The nodes' ids are the first attribute in `label_names` that tells them all apart."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(graph).__mro__}
    if "networkx" in libraries:
        directed, nodes = graph.is_directed(), dict(graph.nodes(data=True))
        edges = list(graph.edges(data=True))
    elif "igraph" in libraries:
        directed, label_names = graph.is_directed(), ["name", "_nx_name"]
        nodes = {node.index: node.attributes() for node in graph.vs}
        edges = [(*edge.tuple, edge.attributes()) for edge in graph.es]
    elif "rustworkx" in libraries:
        directed, label_names = hasattr(graph, "in_degree"), ["id", "name", "label"]
        nodes = {index: _payload(graph[index], "id") for index in graph.node_indices()}
        edges = [(i, j, _payload(data, "weight")) for i, j, data in graph.weighted_edge_list()]
    else:
        raise InputTypeError(
            f"expected a NetworkX, igraph or rustworkx graph, not {type(graph).__name__}"
        )
    return tables_of(directed, nodes, edges, label_names or ())


def tables_of(
    directed: bool,
    nodes: Mapping[Any, Mapping[Any, Any]],
    edges: Sequence[tuple[Any, Any, Mapping[Any, Any]]],
    label_names: Sequence[str],
) -> GraphTables:
    """From each node's attributes, and each edge's ends and attributes."""
    attributes, labels = _table(list(nodes.values())), list(nodes)
    for name in label_names:
        values = attributes.get(name, [None])
        if None not in values and len(set(map(id_key, values))) == len(labels):
            labels = attributes.pop(name)
            break
    label = dict(zip(nodes, labels, strict=True))
    ends = [(label[i], label[j]) for i, j, _ in edges]
    return GraphTables(directed, labels, attributes, ends, _table([e[2] for e in edges], math.nan))


def _payload(data: Any, name: str) -> Mapping[Any, Any]:
    """A rustworkx node or edge holds any object: a dictionary of attributes, an id or a weight."""
    if isinstance(data, Mapping):
        return data
    is_plain = isinstance(data, numbers.Real) or (isinstance(data, str) and name == "id")
    return {name: data} if is_plain else {}


def _table(records: list[Mapping[Any, Any]], unknown: float | None = None) -> Table:
    """A value that is absent is None, and one that is NaN or the like is `unknown`."""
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
