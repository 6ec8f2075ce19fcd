"""Gephi's GEXF files. NetworkX refuses some versions, and arcs among edges."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from ..._base.errors import DataWarning, InputError, listing, warn
from ..columns.codes import MISSING_MARKS
from ..files.source import Source
from ..tables.graphs import GraphTables, Relation
from .graph_file import Edge, graph_of, warn_of_times
from .xml_tree import root_of

_TYPES: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("integer", "long", "short", "byte"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: text.lower() in ("true", "1"),
}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


def read(source: Source) -> list[Relation]:
    with source.reading("GEXF"):
        graphs = root_of(source).findall("graph")
    return [Relation(k, "", partial(_graph, source, graph)) for k, graph in enumerate(graphs, 1)]


def _graph(source: Source, graph: Element) -> GraphTables:
    default = graph.get("defaultedgetype", "undirected")
    nodes: dict[str | None, dict[str, Any]] = {}
    edges = []
    with source.reading("GEXF"):
        described, changing = _described(graph, "node", ("label",))
        for node, data in described:
            if not node.get("id") or node.get("id") in nodes:
                raise ValueError(f"the id of a node is missing or repeated: {node.get('id')!r}")
            nodes[node.get("id")] = data
        described, _ = _described(graph, "edge", ("weight", "kind", "label"))
        for edge, data in described:
            i, j, kind = edge.get("source"), edge.get("target"), edge.get("type", default).lower()
            if i not in nodes or j not in nodes:
                raise InputError(
                    f"the edge from {i!r} to {j!r} in {source.name} has an end that is not among "
                    "its nodes; add the node, or delete the edge"
                )
            if kind not in ("directed", "undirected", "mutual"):
                raise ValueError(f"an edge is of the unknown type {kind!r}")
            # NetworkX numbers parallel edges, which says nothing about them.
            data.pop("networkx_key", None)
            edges.append(Edge(i, j, data, kind == "directed"))
    if any(_TIMES & set(part.attrib) for edge in graph.iter("edge") for part in edge.iter()):
        warn_of_times(source.name)
    if changing:
        warn(
            f"the nodes of {source.name} have attributes that change over time, "
            f"{listing(sorted(changing))}, and the value listed last was read; for one time, "
            "save that slice as a file of its own",
            DataWarning,
        )
    return graph_of(nodes, edges, [], default == "directed")


def _described(
    graph: Element, tag: str, own: tuple[str, ...]
) -> tuple[list[tuple[Element, dict[str, Any]]], set[str]]:
    """Returns the nodes or edges with their attributes, and the names of those that change.

    `own` are the attributes that need no declaring.
    """
    declared = graph.findall(f"attributes[@class='{tag}']/attribute")
    names = {a.get("id"): str(a.get("title") or a.get("id")) for a in declared}
    types = {a.get("id"): _TYPES.get(a.get("type", ""), str) for a in declared}
    defaults = {a.get("id"): a.findtext("default") for a in declared}
    described = []
    changing: set[str] = set()
    for element in graph.iter(tag):
        values = element.findall("attvalues/attvalue")
        given = [(value.get("for", value.get("id")), value.get("value")) for value in values]
        texts = defaults | dict(given)
        changing.update(names.get(key, str(key)) for key, text in given if text != texts[key])
        data: dict[str, Any] = {
            names.get(key, str(key)): _value(text.strip(), types.get(key, str))
            for key, text in texts.items()
            if text and text.strip()
        }
        own_data = {name: element.attrib[name] for name in own if element.get(name)}
        described.append((element, own_data | data))
    return described, changing


def _value(text: str, kind: Callable[[str], object]) -> object:
    """Converts text to its declared type. Gephi writes a missing number as "null"."""
    return math.nan if kind is not str and text in MISSING_MARKS else kind(text)
