"""What the readers of graph files share."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..._base.errors import DataWarning, warn
from ..._base.limits import check_arcs, check_nodes
from ..tables.graphs import GraphTables, tables_of


class Edge(NamedTuple):
    source: Any
    target: Any
    data: Mapping[str, Any]
    directed: bool


def graph_of(
    nodes: Mapping[Any, Mapping[str, Any]],
    edges: Sequence[Edge],
    label_names: Sequence[str],
    directed_if_empty: bool,
) -> GraphTables:
    """Among arcs, an edge is an arc each way."""
    check_nodes(len(nodes))
    check_arcs(len(edges))
    arcs = [edge[:3] for edge in edges if edge.directed]
    lines = _listed_once([edge[:3] for edge in edges if not edge.directed])
    if arcs:
        lines += [(j, i, data) for i, j, data in lines if i != j]
    return tables_of(bool(arcs) if edges else directed_if_empty, nodes, arcs + lines, label_names)


def _listed_once(lines: list[tuple[Any, Any, Any]]) -> list[tuple[Any, Any, Any]]:
    """Listing every edge from both ends is a format, and must not double the weights."""
    data = {(i, j): values for i, j, values in lines}
    if len(data) < len(lines) or any(data.get((j, i)) != values for i, j, values in lines):
        return lines
    return list({frozenset(line[:2]): line for line in lines}.values())


def warn_of_times(file: str) -> None:
    warn(
        f"{file} says when its links exist, but those of all times were merged; for one time, "
        "save that slice as a file of its own",
        DataWarning,
    )
