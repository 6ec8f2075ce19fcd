"""Which graph of a file `relation=` means, and what it leaves to say about that graph's edges."""

from typing import NamedTuple

from ..._base.errors import DataWarning, InputError, warn
from ..advice import Advice, Remedy
from ..columns.frames import folded
from ..tables.entries import Entries
from ..tables.graphs import GraphTables, Relation
from .link_column import VALUE_NAMES
from .options import EVERY
from .relations import names_relations

#: Attributes of edges that name their kind.
_NUMBERED_KINDS = ("relation", "relationship", "kind", "type", "edgetype", "layer", "interaction")


class Choice(NamedTuple):
    graph: GraphTables | Entries
    #: The name or number that picked the graph from among several.
    picked: str | int | None = None
    #: What picks among its edges, as among a table's rows.
    of_edges: str | int | None = None


def choose(relations: list[Relation], wanted: str | int | None, name: str) -> Choice:
    """Reads the graph that is wanted. "2, wave=1" picks a graph, and then among its edges."""
    if wanted is None or wanted == EVERY:
        return Choice(_pick(relations, None, name), of_edges=wanted)
    is_named = bool(_matching(relations, wanted))
    first, _, rest = str(wanted).partition(",")
    if len(relations) > 1 and not is_named and _matching(relations, first):
        graph = _pick(relations, first, name)
        if isinstance(graph, GraphTables):
            return Choice(graph, first, rest.strip() or None)
    if len(relations if is_named else _filled(relations)) > 1:
        return Choice(_pick(relations, wanted, name), wanted)
    graph = _pick(relations, None, name)
    columns = graph.edge_attributes if isinstance(graph, GraphTables) else {}
    for column in filter(names_relations, columns):
        texts = dict.fromkeys("" if cell is None else str(cell) for cell in columns[column])
        kinds = [Relation(k, text, lambda: graph) for k, text in enumerate(texts, 1)]
        if len(kinds) < 2:
            continue
        # A graph's kinds also go by their number, in the order of the edges. Waves do not.
        has_numbers = any(isinstance(cell, int | float) for cell in columns[column])
        is_kind = folded(column) in _NUMBERED_KINDS
        if found := _matching(kinds, wanted if is_kind else str(wanted)):
            if not has_numbers:
                return Choice(graph, of_edges=found[0].name)
            if is_kind:
                return Choice(graph, of_edges=f"{column}={found[0].name}")
            is_named = False
    if is_named:
        return Choice(graph)
    if any("=" in str(wanted) or folded(column) not in VALUE_NAMES for column in columns):
        return Choice(graph, of_edges=wanted)
    return Choice(_pick(relations, wanted, name))


def pick(relations: list[Relation], wanted: str | int | None, name: str) -> GraphTables | Entries:
    """Returns a graph with all its edges, for a use in which nothing picks among them."""
    graph = _pick(relations, wanted, name)
    columns = graph.edge_attributes if isinstance(graph, GraphTables) else {}
    for column in filter(names_relations, columns):
        if len(set(map(str, columns[column]))) > 1:
            warn(
                f"the edges of {name} differ in {column!r}, and were merged; read the file with "
                "read_network, which can pick or merge them, and pass that network",
                DataWarning,
            )
            break
    return graph


def _pick(relations: list[Relation], wanted: str | int | None, name: str) -> GraphTables | Entries:
    """Returns the relation that is wanted, by name or by number, or else the only one."""
    if not relations:
        raise InputError(f"{name} holds no network; check that it is the right file")
    found = _filled(relations) if wanted is None else _matching(relations, wanted)
    if len(found) == 1:
        return found[0].read()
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


def _filled(relations: list[Relation]) -> list[Relation]:
    return [relation for relation in relations if not relation.is_empty] or relations[:1]
