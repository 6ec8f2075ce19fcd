"""NetDraw's VNA files. Each column of the tie data after the two ids is a relation."""

from functools import partial

from ..columns.values import typed
from ..files.source import Source
from ..tables.graphs import GraphTables, Relation
from .graph_file import Edge, graph_of
from .words import Line, lines_of, weights


def read(source: Source) -> list[Relation]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for line in lines_of(source):
        if line.text.startswith("*"):
            current = sections.setdefault("".join(line.text[1:].lower().split()), [])
            if current:
                raise line.fault("begins a section for the second time", "join the two")
        else:
            current.append(line)
    names, columns = _table(sections.get("nodedata", []), ["id"])
    attributes = dict(zip(names[1:], map(typed, columns[1:]), strict=True))
    nodes = {
        node: {name: values[row] for name, values in attributes.items()}
        for row, node in enumerate(columns[0])
    }
    if len(nodes) < len(columns[0]):
        raise sections["nodedata"][0].fault("begins nodes with repeated ids", "list each once")
    drawn = [
        node for line in sections.get("nodeproperties", [])[1:] for node in line.words(True)[:1]
    ]
    names, (senders, receivers, *columns) = _table(sections.get("tiedata", []), ["from", "to"])
    for node in (*drawn, *senders, *receivers):
        nodes.setdefault(node, {})

    def graph(column: list[str]) -> GraphTables:
        data = [{"weight": weight} for weight in weights(column)] or [{}] * len(senders)
        edges = [Edge(*edge, True) for edge in zip(senders, receivers, data, strict=True)]
        return graph_of(nodes, edges, [], True)

    relations = list(zip(names[2:], columns, strict=True)) or [("", [])]
    return [Relation(k, name, partial(graph, c)) for k, (name, c) in enumerate(relations, 1)]


def _table(lines: list[Line], ids: list[str]) -> tuple[list[str], list[list[str]]]:
    """Returns a section's column names, which must begin with `ids`, and its columns."""
    names, *rows = [line.words(commas=True) for line in lines] or [ids]
    if [name.lower() for name in names[: len(ids)]] != ids:
        raise lines[0].fault("is not a header", f"put one above it that begins {' '.join(ids)!r}")
    for line, row in zip(lines[1:], rows, strict=True):
        if len(row) != len(names):
            raise line.fault(
                f"has {len(row)} values, not {len(names)}", "put values with spaces in quotes"
            )
    return names, [[row[place] for row in rows] for place in range(len(names))]
