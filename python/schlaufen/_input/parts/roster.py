"""Who is in a survey's network: those who did not respond, and those named from outside."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, counted, listing
from ..advice import Advice, Remedy
from ..columns.column import Column
from ..columns.frames import NodeTable, table_rows
from ..columns.labels import NodeIndex, distinct, id_key, twin_advice
from ..layout.edge_list import EdgeList
from ..layout.matrix import Cells, square
from ..layout.nodes import joined
from ..layout.options import Options


def _roster_columns(cells: Cells) -> list[Any] | None:
    """Returns the columns' ids, if the rows are only some of them: the others did not respond."""
    rows, columns = cells.row_labels, cells.column_labels
    if not rows or not columns or len(rows) >= len(columns):
        return None
    keys = set(map(id_key, rows))
    if keys <= set(map(id_key, columns)):
        return columns
    # R puts an X before a number, and a questionnaire its question before each name.
    prefix = re.match(r"(.*[_.]|X)?", str(columns[0]))
    columns = [str(label).removeprefix(prefix[0] if prefix else "") for label in columns]
    if not keys <= set(map(id_key, columns)):
        return None
    has_loops = any(id_key(rows[i]) == id_key(columns[j]) for i, j in cells.links.tolist())
    return None if has_loops else columns


def _senders_and_receivers(rows: list[Any], columns: list[Any]) -> list[Any] | None:
    """Returns the columns' ids and then the senders whom nobody names, if there are any."""
    header = NodeIndex(columns, "the header of the matrix")
    unnamed = [label for label in rows if label not in header]
    if not unnamed or twin_advice(unnamed, columns) or columns == list(range(len(columns))):
        return None
    return [*columns, *unnamed]


def as_roster(cells: Cells, options: Options) -> tuple[EdgeList, list[Any]] | None:
    """Converts a matrix with a row for each respondent to an edge list and its columns' ids."""
    columns = _roster_columns(cells)
    if columns and options.absent == "raise":
        raise InputError(
            Advice(
                f"the matrix must be square, but only {cells.shape[0]:,} of the {len(columns):,} "
                "nodes in its columns have a row; for the others, ",
                _absent_advice(),
                ", or ",
                Remedy(bipartite=True),
                " if rows and columns are two kinds of node",
            )
        )
    if not columns and options.absent == "empty" and cells.shares_labels:
        columns = _senders_and_receivers(cells.row_labels or [], cells.column_labels or [])
    if not columns and options.has_roster and cells.shape[0] == cells.shape[1]:
        cells = square(cells, "the matrix")
        columns = cells.row_labels
    if not columns or not (rows := cells.row_labels):
        return None
    NodeIndex(rows, "the rows of the matrix")
    pairs = np.concatenate([cells.links, cells.unknown])
    linked = np.arange(len(pairs)) < len(cells.links)
    ends = Column.of(label for i, j in pairs.tolist() for label in (rows[i], columns[j]))
    return EdgeList(ends, linked, ~linked, NodeTable(rows, {}), coded=cells.coded), columns


def apply_roster(
    rows: EdgeList, table: NodeTable | None, options: Options, two_sided: bool
) -> tuple[EdgeList, NodeTable | None]:
    """Applies the options `absent` and `outsiders` to the rows and the nodes.

    The roster is the node table, else the respondents.
    """
    if table is None and rows.respondents is None and options.outsiders != "raise":
        table = NodeTable(distinct(rows.sources), {})
    table = (
        joined(table, _listed(rows.respondents, table), "the survey") if table else rows.respondents
    )
    if table is None and options.absent != "raise":
        table = NodeTable(distinct(rows.ids()), {})
    if table is None or two_sided or (rows.respondents is None and not options.has_roster):
        return rows, table
    roster = NodeIndex(table.ids, "the node table")
    answered = set(map(id_key, rows.respondents.ids if rows.respondents else rows.sources.values))
    absent = [label for label in table.ids if id_key(label) not in answered]
    outside = [label for label in distinct(rows.ids()) if label not in roster]
    if outside and options.outsiders == "raise":
        fault = f"the survey names {counted(len(outside), 'id')} from outside its roster"
        hint = f"{twin}; " if (twin := twin_advice(outside, table.ids)) else ""
        raise InputError(Advice(f"{fault}: {listing(outside)}; {hint}", outsider_advice()))
    if absent and options.absent == "raise" and rows.respondents:
        fault = f"the survey has no row for {counted(len(absent), 'node')}: {listing(absent)}; "
        raise InputError(Advice(fault, _absent_advice()))
    silent = [*rows.silent, *(absent if options.absent == "fixed" else ())]
    dropped = set(map(id_key, absent if options.absent == "drop" else ()))
    if options.outsiders == "keep":
        blanks = [None] * len(outside)
        attributes = {name: column + blanks for name, column in table.attributes.items()}
        table = NodeTable([*table.ids, *outside], attributes)
        silent += [label for label in outside if id_key(label) not in answered]
    else:
        dropped |= set(map(id_key, outside))
    if dropped:
        names = listing(sorted(dropped, key=str))
        options.note("dropped", f"{counted(len(dropped), 'node')}: {names}")
    rows = rows.without({label for label in rows.ends.values if id_key(label) in dropped})
    silent = [label for label in silent if id_key(label) not in dropped]
    return replace(rows, silent=silent), _without(table, dropped)


def _listed(respondents: NodeTable | None, table: NodeTable) -> NodeTable | None:
    """Returns the respondents whom the node table lists. The others are outsiders like any."""
    if respondents is None:
        return None
    roster = NodeIndex(table.ids, "the node table")
    return _without(respondents, {id_key(i) for i in respondents.ids if i not in roster})


def _without(table: NodeTable, keys: Collection[Hashable]) -> NodeTable:
    kept = [place for place, label in enumerate(table.ids) if id_key(label) not in keys]
    return NodeTable([table.ids[k] for k in kept], table_rows(table.attributes, kept))


def _absent_advice() -> Advice:
    return Advice(
        "pass ",
        Remedy(absent="fixed"),
        " if their ties are unobserved, ",
        Remedy(absent="empty"),
        " if they named nobody, or ",
        Remedy(absent="drop"),
        " to leave them out",
    )


def outsider_advice() -> Advice:
    """Words the advice on ids that are named, but are not among the nodes."""
    return Advice(
        "give codes for nobody as ",
        Remedy(no_link=...),
        ", and for people pass ",
        Remedy(outsiders="drop"),
        ", or ",
        Remedy(outsiders="keep"),
        " to make them nodes whose own ties are unobserved",
    )
