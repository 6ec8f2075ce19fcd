"""What the readers of graph files share."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..._base.errors import DataWarning, InputError, warn
from ..._base.limits import check_arcs, check_nodes
from ..advice import Advice, Remedy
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
    """Makes the tables of a file's nodes and edges. Among arcs, an edge is an arc each way."""
    check_nodes(len(nodes))
    check_arcs(len(edges))
    arcs = [(edge.source, edge.target, edge.data) for edge in edges if edge.directed]
    lines = _listed_once([(e.source, e.target, e.data) for e in edges if not e.directed])
    if arcs:
        lines += [(j, i, data) for i, j, data in lines if i != j]
    return tables_of(bool(arcs) if edges else directed_if_empty, nodes, arcs + lines, label_names)


def _listed_once(lines: list[tuple[Any, Any, Any]]) -> list[tuple[Any, Any, Any]]:
    """Halves a list that has every edge from both ends, which would double the weights."""
    data = {(i, j): values for i, j, values in lines}
    if len(data) < len(lines) or any(data.get((j, i)) != values for i, j, values in lines):
        return lines
    return list({frozenset((i, j)): (i, j, values) for i, j, values in lines}.values())


def warn_of_times(file: str) -> None:
    warn(
        f"{file} says when its links exist, but those of all times were merged; for one time, "
        "save that slice as a file of its own",
        DataWarning,
    )


def check_two_modes(graph: GraphTables, file: str, remedy: str) -> None:
    """Warns if the links of a graph do not fit the two modes that it declares."""
    if not graph.sides():
        warn(
            f"{file} declares two modes, but has links within a mode or arcs both ways, and was "
            f"read as one; if that is right, {remedy}",
            DataWarning,
        )


def hyperedge_error(file: str) -> InputError:
    cause = f"{file} has hyperedges; list each with its members, one to a row, and read that with "
    return InputError(Advice(cause, Remedy(bipartite=True)))
