"""Edge lists and node tables: which column is which."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError, InputTypeError, listing
from .._limits import check_arcs
from .._types import Flags
from .labels import check_present
from .links import are_links, as_numbers
from .tables import Table, as_list, as_table, find_column, has_own_index, is_table, match_column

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
    ("i", "j"),
)
LINK_NAMES = ("link", "linked", "tie", "arc", "edge", "connected")
WEIGHT_NAMES = ("weight", "weights", "value", "count", "strength")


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
        link = _link_column(others, sources, targets, threshold is not None) or False
    if link is False:
        if threshold is not None:
            raise InputError("threshold= needs a column of weights; name it with link= (--link)")
        return EdgeList(sources, targets, np.ones(len(sources), bool), np.zeros(len(sources), bool))
    what = f"column {link!r} of the edge list"
    values = as_numbers(_truth_values(others[find_column(others, link, "the edge list")]), what)
    return EdgeList(sources, targets, are_links(values, threshold, what), np.isnan(values))


def _edge_table(arcs: Any) -> Table:
    if isinstance(arcs, str | os.PathLike):
        raise InputTypeError("arcs must be a frame or pairs of ids; for a file, use read_network")
    if is_table(arcs):
        return as_table(arcs, "the edge list")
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
    for first, second in END_NAMES:
        source, target = match_column(table, [first]), match_column(table, [second])
        if source and target:
            return source, target
    names = list(table)
    if len(names) < 2:
        raise InputError(f"{what} needs a column of senders and one of receivers, but has {names}")
    if len(names) > 2 and _counts_rows(table[names[0]]):
        raise InputError(
            f"cannot tell which columns of {what} hold the two nodes; name them with source= and "
            f"target= (--source, --target). The columns are {listing(names, 30)}"
        )
    return names[0], names[1]


def _counts_rows(column: list[Any]) -> bool:
    """Whether a column is only the row number, as pandas and R write it."""
    return len(column) > 3 and any(
        all(str(value) == str(row) for row, value in enumerate(column, start)) for start in (0, 1)
    )


_TRUTHS = {"true": 1, "yes": 1, "false": 0, "no": 0, "": None, "na": None, ".": None}


def _truth_values(column: list[Any]) -> list[Any]:
    return [_TRUTHS.get(v.strip().lower(), v) if isinstance(v, str) else v for v in column]


def _is_binary(column: list[Any]) -> bool:
    try:
        values = as_numbers(_truth_values(list(set(column))), "")
    except (InputError, TypeError):
        return False
    return set(values[~np.isnan(values)].tolist()) in ({0, 1}, {0})


def _link_column(
    others: Table, sources: list[Any], targets: list[Any], weighted: bool
) -> str | None:
    """The column that says which rows are links, if there is one. It never guesses silently."""
    known = match_column(
        others, WEIGHT_NAMES + LINK_NAMES if weighted else LINK_NAMES + WEIGHT_NAMES
    )
    if known is not None or not others:
        return known
    if weighted:
        return next(iter(others)) if len(others) == 1 else None
    binary = [name for name, column in others.items() if _is_binary(column)]
    all_pairs = _lists_all_pairs(sources, targets)
    if all_pairs and len(others) == len(binary) == 1:
        return binary[0]
    if all_pairs or binary:
        cause = "lists every pair of nodes" if all_pairs else f"has 0s and 1s in {listing(binary)}"
        raise InputError(
            f"the edge list {cause}, so its rows may not all be links; name the column that marks "
            f"the links with link= (--link), one of {listing(binary or others, 30)}, or pass "
            "link=False (--every-row) if every row is a link"
        )
    return None


def _lists_all_pairs(sources: list[Any], targets: list[Any]) -> bool:
    senders, receivers = set(sources), set(targets)
    n_nodes = len(senders | receivers)
    ordered = len(senders) * len(receivers) - len(senders & receivers)
    if n_nodes < 4 or len(sources) < min(ordered, n_nodes * (n_nodes - 1) // 2):
        return False
    pairs = {(i, j) for i, j in zip(sources, targets, strict=True) if i != j}
    if len(pairs) == ordered and min(len(senders), len(receivers)) > 1:
        return True
    return len(pairs) == len(set(map(frozenset, pairs))) == n_nodes * (n_nodes - 1) // 2


def read_node_table(nodes: Any, id_column: str | None) -> tuple[list[Any], Table]:
    """The ids, and the other columns. The ids are the `id` column, else the first."""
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
    ids = table.pop(find_column(table, id_column or next(iter(table)), "the node table"))
    return ids, table
