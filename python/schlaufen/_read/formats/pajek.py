"""Pajek files, through NetworkX."""

import re
import shlex
from typing import Any

from ..._base.errors import InputError, import_extra
from ..._base.limits import check_nodes
from ..._network.build.graphs import GraphTables, graph_tables
from ..source import Source


def read(source: Source) -> GraphTables:
    nx = import_extra("networkx", "graphs", "reading Pajek files")
    with source.reading("Pajek"):
        return graph_tables(_graph(nx, source.name, source.text()), ["label"])


def _graph(nx: Any, name: str, text: str) -> Any:
    """NetworkX takes all that follows the first section of links for that section, and needs a
    line for every vertex. So it gets one section at a time, on numbered vertices."""
    text = re.sub(r"(?m)^\s*(%.*)?\n", "", text + "\n")
    sections = [part.strip().split("\n") for part in re.split(r"(?m)^\s*\*", text)[1:]]
    kinds = [section[0].split()[0].lower() for section in sections]
    filled = {kind for kind, section in zip(kinds, sections, strict=True) if len(section) > 1}
    if filled - {"vertices", "arcs", "edges", "matrix"} or kinds.count("vertices") != 1:
        raise InputError(
            f"{name} must hold one Pajek network, of *Vertices and then *Arcs, *Edges or *Matrix; "
            "save it that way, or as an edge list"
        )
    heading, *described = sections[kinds.index("vertices")]
    n_nodes = int(heading.split()[1])
    check_nodes(n_nodes)
    labels = {str(number): str(number) for number in range(1, n_nodes + 1)}
    vertices = [f"*Vertices {n_nodes}", *(f"{number} {number}" for number in labels)]
    for number, *rest in map(shlex.split, described):
        labels[number] = rest[0] if rest else number
    parts = [
        nx.parse_pajek([*vertices, f"*{kind}", *section[1:]])
        for kind, section in zip(kinds, sections, strict=True)
        if kind != "vertices" and len(section) > 1
    ]
    directed = any(part.is_directed() for part in parts) or not parts
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from((number, {"label": label}) for number, label in labels.items())
    if len(sizes := heading.split()) > 2:
        # A two-mode network says how many of its vertices are of the first kind.
        nx.set_node_attributes(graph, {n: int(int(n) > int(sizes[2])) for n in labels}, "bipartite")
    for part in parts:
        graph.add_edges_from((part.to_directed() if directed else part).edges(data=True))
    if len(graph) > n_nodes:
        raise InputError(
            f"{name} declares {n_nodes} vertices but uses others; correct its *Vertices line"
        )
    return graph
