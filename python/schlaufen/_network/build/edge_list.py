"""Edge lists and node tables: which column is which."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.errors import InputError, InputTypeError, listing
from ..._base.limits import check_arcs
from ..._base.types import Flags
from ..links import are_links
from .labels import check_present, id_key
from .link_column import find_link_column, link_values
from .tables import (
    NodeTable,
    Table,
    as_list,
    as_table,
    counts_rows,
    find_column,
    has_own_index,
    is_row_number,
    is_table,
    match_column,
    without_pair_index,
)

END_NAMES = (
    ("source", "target"),
    ("from", "to"),
    ("sender", "receiver"),
    ("ego", "alter"),
    ("src", "dst"),
    ("origin", "destination"),
    ("exporter", "importer"),
    ("source_id", "target_id"),
    ("from_id", "to_id"),
    ("FromNodeId", "ToNodeId"),
)
#: These may as well be among the labels of a matrix.
VAGUE_END_NAMES = (("node1", "node2"), ("id1", "id2"), ("V1", "V2"), ("i", "j"))


@dataclass(frozen=True)
class EdgeList:
    """Rows of two ids, each of them a link, no link, or unknown."""

    sources: list[Any]
    targets: list[Any]
    linked: Flags
    unknown: Flags


def read_edge_list(
    arcs: Any,
    source: str | None,
    target: str | None,
    link: str | bool | None,
    threshold: float | None,
) -> EdgeList:
    table = _edge_table(arcs)
    source, target = end_columns(table, source, target, "the edge list")
    sources, targets = table[source], table[target]
    check_arcs(len(sources))
    check_present(sources, f"column {source!r} of the edge list")
    check_present(targets, f"column {target!r} of the edge list")
    others = {name: column for name, column in table.items() if name not in (source, target)}
    if link is None or link is True:
        link = find_link_column(others, sources, targets, threshold is not None) or False
    if link is False:
        if threshold is not None:
            raise InputError("threshold= needs a column of weights; name it with link= (--link)")
        return EdgeList(sources, targets, np.ones(len(sources), bool), np.zeros(len(sources), bool))
    what = f"column {link!r} of the edge list"
    values = link_values(others[find_column(others, link, "the edge list")], what)
    return EdgeList(sources, targets, are_links(values, threshold, what), np.isnan(values))


def _edge_table(arcs: Any) -> Table:
    if isinstance(arcs, str | os.PathLike):
        raise InputTypeError("arcs must be a frame or pairs of ids; for a file, use read_network")
    if is_table(arcs):
        return as_table(without_pair_index(arcs), "the edge list")
    if isinstance(arcs, np.ndarray) and arcs.ndim == 2:
        columns = list(arcs.T)
    else:
        rows = as_list(arcs, "arcs")
        widths = {len(row) if isinstance(row, tuple | list | np.ndarray) else 0 for row in rows}
        if not (widths <= {2} or widths == {3}):
            raise InputError(
                "each arc must be a pair (source, target), or each a triple with a weight"
            )
        columns = list(zip(*rows, strict=True)) or [(), ()]
    if len(columns) not in (2, 3):
        raise InputError(
            f"an edge list has 2 columns, or 3 with weights, not {len(columns)}; "
            "pass an adjacency matrix to Network itself"
        )
    return as_table(dict(zip(("source", "target", "weight"), columns, strict=False)), "arcs")


def end_columns(table: Table, source: str | None, target: str | None, what: str) -> tuple[str, str]:
    """The columns of senders and receivers: those named, or well-known names, or the first two."""
    if (source is None) != (target is None):
        raise InputError("give both source= and target=, or neither")
    if source is not None:
        ends = find_column(table, source, what), find_column(table, target, what)
        if ends[0] == ends[1]:
            raise InputError(f"source and target are both {ends[0]!r}; name two columns")
        return ends
    for first, second in END_NAMES + VAGUE_END_NAMES:
        source, target = match_column(table, [first]), match_column(table, [second])
        if source and target:
            return source, target
    names = list(table)
    if len(names) < 2:
        raise InputError(f"{what} needs a column of senders and one of receivers, but has {names}")
    if len(names) > 2 and is_row_number(names[0], table[names[0]]):
        names = names[1:]
    if len(names) > 2 and not _look_like_ends([table[name] for name in names[:12]]):
        raise InputError(
            f"cannot tell which columns of {what} hold the two nodes; name them with source= and "
            f"target= (--source, --target). The columns are {listing(names, 30)}"
        )
    return names[0], names[1]


def _look_like_ends(columns: list[list[Any]]) -> bool:
    """Whether the first two columns share their values about as much as any two do, and hold no
    fractions."""
    values = [{str(id_key(v)) for v in set(map(str, column))} for column in columns]
    if any(re.fullmatch(r"-?\d+[.,]\d+", value) for value in values[0] | values[1]):
        return False
    varied = [ids for ids in values if not ids <= {"0", "1"}]
    rivals = [len(a & b) / len(a | b) for a, b in itertools.combinations(varied, 2)]
    own, next_two = (len(a & b) / max(len(a | b), 1) for a, b in itertools.pairwise(values[:3]))
    if len(columns[0]) > 3 and counts_rows(columns[0]) and next_two > 0.3:
        return False
    return own >= max(rivals, default=0) - 0.2


def read_node_table(nodes: Any, id_column: str | None) -> NodeTable:
    """The ids are the `id` column, else the first."""
    if not is_table(nodes):
        if isinstance(nodes, str | os.PathLike):
            raise InputTypeError(
                "nodes must be a frame or a list of ids; for a file, use read_network"
            )
        return as_list(nodes, "nodes"), {}
    table = as_table(nodes, "the node table")
    if id_column is None:
        id_column = match_column(table, ["id"])
    if id_column is None and not isinstance(nodes, Mapping) and has_own_index(nodes):
        return as_list(nodes.index, "the index of the node table"), table
    if not table:
        raise InputError("the node table has no columns; give it a column of ids")
    ids = table.pop(find_column(table, id_column or _first_column(table), "the node table"))
    return ids, table


def _first_column(table: Table) -> str:
    """Passes over row numbers that pandas or R put before the ids."""
    first, *rest = table
    if rest and is_row_number(first, table[first]):
        second = table[rest[0]]
        if len(set(map(str, second))) == len(second):
            return rest[0]
    return first
