"""GraphML, GML and Pajek files, through NetworkX."""

from __future__ import annotations

import re
import shlex
from typing import Any

from .._base.errors import InputError, import_extra
from .._base.limits import check_nodes
from .._network.build.graphs import GraphTables, graph_tables
from .formats import reading
from .source import Source

FORMATS = {"graphml": "GraphML", "gml": "GML", "pajek": "Pajek"}


def read_graph(source: Source, encoding: str | None) -> GraphTables:
    kind = FORMATS[source.format]
    nx = import_extra("networkx", "graphs", f"reading {kind} files")
    with reading(source, kind):
        if source.format == "graphml":
            declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", source.data)
            text = source.text(encoding or (declared[1].decode() if declared else None))
            graph = nx.parse_graphml(text.lstrip(), force_multigraph=True)
            for _, attributes in graph.nodes(data=True):
                attributes.update({**graph.graph.get("node_default", {}), **attributes})
            # igraph numbers its nodes n0, n1, … and keeps their ids in an attribute.
            numbered = list(graph) == [f"n{number}" for number in range(len(graph))]
            return graph_tables(graph, ["name"] if numbered else [])
        text = source.text(encoding)
        if source.format == "gml":
            # Repeated arcs are to be counted in a warning, which NetworkX would refuse.
            text = re.sub(r"\bmultigraph\s+\d", "", text)
            text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
            return graph_tables(nx.parse_gml(text, label=None), ["label", "name"])
        return graph_tables(_pajek(nx, source.name, text), ["label"])


def _pajek(nx: Any, name: str, text: str) -> Any:
    """NetworkX takes all that follows the first section of links for that section, and needs a
    line for every vertex. So it gets one section at a time, on numbered vertices."""
    text = re.sub(r"(?m)^\s*(%.*)?\n", "", text + "\n")
    sections = [part.strip().split("\n") for part in re.split(r"(?m)^\s*\*", text)[1:]]
    kinds = [section[0].split()[0].lower() for section in sections]
    unread = {kind for kind, section in zip(kinds, sections, strict=True) if len(section) > 1} - {
        "vertices",
        "arcs",
        "edges",
        "matrix",
    }
    if unread or kinds.count("vertices") != 1:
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
