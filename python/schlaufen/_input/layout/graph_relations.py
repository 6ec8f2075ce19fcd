"""The relations in a graph or in a graph file, of which one is read."""

from dataclasses import replace
from functools import partial

from ..._base.errors import DataWarning, InputError, listing, warn
from ..advice import Advice, Remedy
from ..columns.frames import folded
from ..tables.entries import Entries
from ..tables.graphs import GraphTables, Relation
from .options import EVERY

#: Attributes of edges that are apt to name their relation.
_KINDS = ("relation", "relationship", "kind", "type", "edgetype", "layer", "interaction")


def pick(relations: list[Relation], wanted: str | int | None, name: str) -> GraphTables | Entries:
    """Returns the relation that is wanted, by name or by number, or else the only one."""
    if not relations:
        raise InputError(f"{name} holds no network; check that it is the right file")
    if wanted == EVERY and len(relations) == 1:
        return relations[0].read()
    if wanted is None:
        found = [relation for relation in relations if not relation.is_empty] or relations[:1]
    else:
        found = _matching(relations, wanted)
    if len(found) == 1 and (wanted is None or len(relations) > 1):
        return _noting_kinds(found[0].read(), name)
    if len(relations) == 1:
        graph = relations[0].read()
        if isinstance(graph, GraphTables) and (kinds := _kinds(graph)):
            return pick(kinds, wanted, name)
        if found:
            return graph
    cause = "holds several relations" if found else f"has no relation {wanted!r}"
    shown = ", ".join(f"{r.number} {r.name!r}" if r.name else str(r.number) for r in relations[:50])
    raise InputError(
        Advice(
            f"{name} {cause}; pick one with ",
            Remedy(relation=...),
            f", by number or by name: {shown}",
        )
    )


def _matching(relations: list[Relation], wanted: str | int) -> list[Relation]:
    """Returns the relations of this name or number.

    Text, as from the command line, is a name first.
    """
    text = str(wanted)
    named = [r for r in relations if r.name == text]
    named = named or [r for r in relations if r.name and folded(r.name) == folded(text)]
    numbered = [r for r in relations if str(r.number) == text]
    return (named or numbered) if isinstance(wanted, str) else (numbered or named)


def _kinds(graph: GraphTables) -> list[Relation]:
    """Returns the relations that an attribute of the edges tells apart."""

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


def _noting_kinds(graph: GraphTables | Entries, name: str) -> GraphTables | Entries:
    if isinstance(graph, GraphTables) and (kinds := _kinds(graph)):
        warn(
            Advice(
                f"the edges of {name} are of several kinds, which were merged; if they are "
                "different relations, pick one with ",
                Remedy(relation=...),
                f": {listing(k.name for k in kinds)}; if not, pass ",
                Remedy(relation=EVERY),
            ),
            DataWarning,
        )
    return graph
