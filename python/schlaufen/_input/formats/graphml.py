"""GraphML files. NetworkX reads the values, from one flat graph at a time."""

from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ..._base.errors import import_extra
from ..columns.codes import MISSING_MARKS
from ..files.source import Source
from ..tables.graphs import GraphTables, Relation
from .graph_file import Edge, graph_of, hyperedge_error
from .xml_tree import root_of

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
#: NetworkX refuses arcs among edges, so it is given only arcs, with this attribute.
_IS_ARC = "schlaufen is arc"


def read(source: Source) -> list[Relation]:
    nx = import_extra("networkx", "graphs", "reading GraphML files")
    with source.reading("GraphML"):
        root = root_of(source)
    keys = root.findall("key")
    for key in keys:
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string", **key.attrib}
    return [
        Relation(number, graph.get("id", ""), partial(_graph, nx, source, keys, graph))
        for number, graph in enumerate(root.findall("graph"), 1)
    ]


def _graph(nx: Any, source: Source, keys: list[Element], graph: Element) -> GraphTables:
    if graph.find(".//hyperedge") is not None:
        raise hyperedge_error(source.name)
    with source.reading("GraphML"):
        parsed = nx.parse_graphml(tostring(_flat(keys, graph), "unicode"), force_multigraph=True)
        edges = [Edge(i, j, d, d.pop(_IS_ARC)) for i, j, d in parsed.edges(data=True)]
        # igraph numbers its nodes n0, n1, … and keeps their ids in an attribute.
        numbered = list(parsed) == [f"n{number}" for number in range(len(parsed))]
        directed = graph.get("edgedefault") == "directed"
        return graph_of(
            dict(parsed.nodes(data=True)), edges, ["name"] if numbered else [], directed
        )


def _flat(keys: list[Element], graph: Element) -> Element:
    """Makes a file with the nodes and edges of `graph` and of the graphs within it."""
    root = Element("graphml", xmlns=_NAMESPACE)
    root.extend(keys)
    SubElement(root, "key", {"id": _IS_ARC, "attr.name": _IS_ARC, "attr.type": "boolean"})
    flat = SubElement(root, "graph", edgedefault="directed")
    defaults = [(key, text) for key in keys if (text := key.findtext("default", "").strip())]
    typed_keys = {key.get("id") for key in keys if key.get("attr.type") != "string"}

    def copy(element: Element, *ids: str) -> Element:
        if not all(map(element.get, ids)):
            raise ValueError(f"a <{element.tag}> lacks its {' or '.join(ids)}")
        copied = SubElement(flat, element.tag, {name: element.attrib[name] for name in ids})
        # What the element says itself comes later, and so overrides a default.
        for key, text in defaults:
            if key.get("for", "all") in (element.tag, "all"):
                SubElement(copied, "data", key=key.get("id", "")).text = text
        copied.extend(element.findall("data"))
        _tidy_values(copied, typed_keys)
        return copied

    for node in graph.iter("node"):
        copy(node, "id")
    for part in graph.iter("graph"):
        default = part.get("edgedefault", graph.get("edgedefault")) == "directed"
        for edge in part.findall("edge"):
            is_arc = edge.get("directed", str(default))
            SubElement(copy(edge, "source", "target"), "data", key=_IS_ARC).text = is_arc
    return root


def _tidy_values(element: Element, typed_keys: set[str | None]) -> None:
    """Trims numbers and booleans, and clears the missing ones, which NetworkX would refuse."""
    for data in element.findall("data"):
        if data.get("key") not in typed_keys or data.text is None:
            continue
        data.text = data.text.strip()
        # NetworkX reads NaN itself.
        if data.text not in MISSING_MARKS or data.text.lower() == "nan":
            continue
        if element.tag == "node":
            for value in element.findall("data"):
                if value.get("key") == data.get("key"):
                    element.remove(value)
        else:
            # An edge without a weight counts as 1, and one with an empty weight is unknown.
            data.text = None
