"""What a graph file holds: relations, of which one is read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ..._base.errors import DataWarning, InputError, listing, warn
from ..._base.limits import check_arcs, check_nodes
from ..._network.build.graphs import GraphTables, tables_of
from ..._network.build.relations import EVERY
from ..._network.build.tables import folded
from .entries import Entries

#: Attributes of edges that are apt to name their relation.
_KINDS = ("relation", "relationship", "kind", "type", "edgetype", "layer", "interaction")


class Edge(NamedTuple):
    source: Any
    target: Any
    data: Mapping[str, Any]
    directed: bool


@dataclass(frozen=True)
class Relation:
    number: int
    name: str
    read: Callable[[], GraphTables | Entries]
    is_empty: bool = False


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


def pick(relations: list[Relation], wanted: str | int | None, file: str) -> GraphTables | Entries:
    """The relation that is wanted, by name or by number, or else the only one."""
    if not relations:
        raise InputError(f"{file} holds no network; check that it is the right file")
    if wanted == EVERY and len(relations) == 1:
        return relations[0].read()
    if wanted is None:
        found = [relation for relation in relations if not relation.is_empty] or relations[:1]
    else:
        found = _matching(relations, wanted)
    if len(found) == 1 and (wanted is None or len(relations) > 1):
        return _noting_kinds(found[0].read(), file)
    if len(relations) == 1:
        graph = relations[0].read()
        if isinstance(graph, GraphTables) and (kinds := _kinds(graph)):
            return pick(kinds, wanted, file)
        if found:
            return graph
    cause = "holds several relations" if found else f"has no relation {wanted!r}"
    shown = ", ".join(f"{r.number} {r.name!r}" if r.name else str(r.number) for r in relations[:50])
    raise InputError(
        f"{file} {cause}; pick one with relation= (--relation), by number or by name: {shown}"
    )


def _matching(relations: list[Relation], wanted: str | int) -> list[Relation]:
    """Text is a name before it is a number, as which the command line passes numbers too."""
    text = str(wanted)
    named = [r for r in relations if r.name == text]
    named = named or [r for r in relations if r.name and folded(r.name) == folded(text)]
    numbered = [r for r in relations if str(r.number) == text]
    return (named or numbered) if isinstance(wanted, str) else (numbered or named)


def _kinds(graph: GraphTables) -> list[Relation]:
    """The relations that an attribute of the edges tells apart."""

    def part(column: list[str], kind: str) -> GraphTables:
        rows = [row for row, value in enumerate(column) if value == kind]
        table = {name: [cells[row] for row in rows] for name, cells in columns.items()}
        return replace(graph, ends=[graph.ends[row] for row in rows], edge_attributes=table)

    for name, values in graph.edge_attributes.items():
        column = ["" if v is None else str(v) for v in values] if folded(name) in _KINDS else []
        if len(kinds := dict.fromkeys(column)) > 1:
            columns = {n: c for n, c in graph.edge_attributes.items() if n != name}
            return [
                Relation(number, kind, partial(part, column, kind))
                for number, kind in enumerate(kinds, 1)
            ]
    return []


def _noting_kinds(graph: GraphTables | Entries, file: str) -> GraphTables | Entries:
    if isinstance(graph, GraphTables) and (kinds := _kinds(graph)):
        warn(
            f"the edges of {file} are of several kinds, which were merged; if they are different "
            f"relations, pick one with relation= (--relation): {listing(k.name for k in kinds)}; "
            f'if not, pass relation="{EVERY}"',
            DataWarning,
        )
    return graph


def warn_of_times(file: str) -> None:
    warn(
        f"{file} says when its links exist, but those of all times were merged; for one time, "
        "save that slice as a file of its own",
        DataWarning,
    )
