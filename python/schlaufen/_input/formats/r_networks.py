"""The networks of R's packages statnet and igraph."""

import math
from dataclasses import replace
from typing import Any

from ..._base.limits import check_arcs, check_nodes
from ..tables.graphs import GraphTables, tables_of
from .graph_file import check_two_modes, hyperedge_error, warn_of_times
from .r_objects import Convert, RObject, attributes_of, bare, kind_of, members_of

_VECTORS = ("LGL", "INT", "REAL", "STR")
#: An igraph object is a list of this many parts, to which later versions add an environment.
_IGRAPH_PARTS = 9
_STATNET_PARTS = {"mel", "gal", "val"}


def is_igraph(node: RObject) -> bool:
    """Tells whether an object of class igraph is laid out as that package does it."""
    return kind_of(node) == "VEC" and len(node.value) >= _IGRAPH_PARTS


def is_statnet(node: RObject, convert: Convert) -> bool:
    """Tells whether an object of class network is laid out as that package does it."""
    return members_of(node, convert).keys() >= _STATNET_PARTS


def igraph_tables(node: RObject, convert: Convert) -> GraphTables:
    """Reads an igraph or tidygraph object. Vertices without names are numbered from 1, as in R."""
    # The four parts between are indices, which igraph 1.5 and later leave empty.
    size, directed, senders, receivers, *_, attributes = node.value[:_IGRAPH_PARTS]
    _, _, of_vertices, of_edges = attributes.value
    n_nodes, n_edges = int(_scalar(size, convert)), len(senders.value)
    check_nodes(n_nodes)
    check_arcs(n_edges)
    nodes = dict(enumerate(_records(of_vertices, n_nodes, convert), 1))
    rows = zip(senders.value, receivers.value, _records(of_edges, n_edges, convert), strict=True)
    edges = [(int(i) + 1, int(j) + 1, data) for i, j, data in rows]
    return tables_of(bool(_scalar(directed, convert)), nodes, edges, ["name"])


def statnet_tables(node: RObject, convert: Convert, name: str) -> GraphTables:
    """Reads a network object. The edges that it marks as missing are unobserved dyads."""
    parts = members_of(node, convert)
    about = _record(parts["gal"], convert)
    if about.get("hyper"):
        raise hyperedge_error(name)
    check_nodes(len(parts["val"].value))
    check_arcs(len(parts["mel"].value))
    # In a network of one mode this is absent or FALSE.
    n_first = about.get("bipartite") or 0
    nodes = {}
    for number, vertex in enumerate(parts["val"].value, 1):
        nodes[number] = _record(vertex, convert)
        nodes[number].pop("na", None)
        if n_first:
            nodes[number]["bipartite"] = int(number > n_first)
    edges, missing, has_times = [], [], False
    # A deleted edge leaves NULL in its place.
    for edge in filter(None, (members_of(item, convert) for item in parts["mel"].value)):
        i, j = _scalar(edge["outl"], convert), _scalar(edge["inl"], convert)
        data = _record(edge["atl"], convert)
        # networkDynamic keeps the spells of an edge in a matrix of this name.
        spells = members_of(edge["atl"], convert).get("active")
        if spells is not None and "active" not in data:
            has_times = True
            # A spell from Inf to Inf means never.
            if set(values_of(spells, convert)) == {math.inf}:
                continue
        if data.pop("na", False):
            missing.append((i, j))
        else:
            edges.append((i, j, data))
    if has_times:
        warn_of_times(name)
    graph = tables_of(bool(about["directed"]), nodes, edges, ["vertex.names"])
    label = dict(zip(nodes, graph.labels, strict=True))
    graph = replace(
        graph,
        unobserved=[(label[i], label[j]) for i, j in missing],
        has_default_weight=False,
        side_marks=["bipartite"] if n_first else [],
    )
    if n_first:
        check_two_modes(graph, name, 'delete its network attribute "bipartite" in R')
    return graph


def _records(columns: RObject, n_rows: int, convert: Convert) -> list[dict[str, Any]]:
    """Turns a list of attributes, each with a value for every row, into a record for each row."""
    table = {name: values_of(node, convert) for name, node in members_of(columns, convert).items()}
    table = {name: values for name, values in table.items() if len(values) == n_rows}
    return [{name: values[row] for name, values in table.items()} for row in range(n_rows)]


def _record(node: RObject, convert: Convert) -> dict[str, Any]:
    """Returns the members of a list that are single values."""
    values = {name: values_of(item, convert) for name, item in members_of(node, convert).items()}
    return {name: found[0] for name, found in values.items() if len(found) == 1}


def _scalar(node: RObject, convert: Convert) -> Any:
    (value,) = values_of(node, convert)
    return value


def values_of(node: RObject, convert: Convert) -> list[Any]:
    """Converts a vector, a factor or a list of single values; anything else gives no values.

    NA is None among text and NaN among numbers, so that a weight of NA is unknown, not absent.
    """
    kind = kind_of(node)
    if kind == "VEC":
        items = [[None] if kind_of(v) == "NILVALUE" else values_of(v, convert) for v in node.value]
        return [item[0] for item in items] if all(len(item) == 1 for item in items) else []
    if kind not in _VECTORS:
        return []
    if kind == "STR":
        return list(map(convert, node.value))
    values = convert(bare(node)).tolist()
    if (levels := attributes_of(node, convert).get("levels")) is not None:
        label = dict(enumerate(values_of(levels, convert), 1))
        return list(map(label.get, values))
    return list(map(_number, values))


def _number(value: float | None) -> float:
    """Converts whole floats to integers, because R stores the id 7 as 7.0."""
    if value is None:
        return math.nan
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if is_whole else value
