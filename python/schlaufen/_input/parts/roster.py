"""Who is in a survey's network: those who did not respond, and those named from outside."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, counted, listing
from ..columns.column import Column
from ..columns.frames import NodeTable
from ..columns.labels import NodeIndex, distinct, id_key, loose_key
from ..layout.edge_list import EdgeList
from ..layout.matrix import Cells, square
from ..layout.survey import Survey


def _roster_columns(cells: Cells) -> list[Any] | None:
    """The columns' ids, if the rows are only some of them: the others did not respond."""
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


def as_roster(cells: Cells, survey: Survey) -> tuple[EdgeList, list[Any]] | None:
    """A matrix with a row for each respondent as an edge list, and the ids of its columns."""
    columns = _roster_columns(cells)
    if columns and survey.absent == "raise":
        raise InputError(
            f"the matrix must be square, but only {cells.shape[0]:,} of the {len(columns):,} nodes "
            'in its columns have a row; pass absent="fixed" (--absent) if the others did not '
            'respond, "empty" if they named nobody or "drop" to leave them out, or bipartite=True '
            "(--bipartite) if rows and columns are two kinds of node"
        )
    if not columns and survey.has_roster and cells.shape[0] == cells.shape[1]:
        cells = square(cells, "the matrix")
        columns = cells.row_labels
    if not columns or not (rows := cells.row_labels):
        return None
    NodeIndex(rows, "the rows of the matrix")
    pairs = np.concatenate([cells.links, cells.unknown])
    linked = np.arange(len(pairs)) < len(cells.links)
    ends = Column.of(label for i, j in pairs.tolist() for label in (rows[i], columns[j]))
    return EdgeList(ends, linked, ~linked, (rows, {}), coded=cells.coded), columns


def settle(
    rows: EdgeList, table: NodeTable | None, survey: Survey, two_sided: bool
) -> tuple[EdgeList, NodeTable | None]:
    """The rows and the nodes, once `absent` and `outsiders` have had their say.

    The roster is the node table, else the respondents.
    """
    if table is None and rows.respondents is None and survey.outsiders != "raise":
        table = distinct(rows.sources), {}
    table = (
        joined(table, _listed(rows.respondents, table), "the survey") if table else rows.respondents
    )
    if table is None and survey.absent != "raise":
        table = distinct(rows.ids()), {}
    if table is None or two_sided:
        return rows, table
    if rows.respondents is None and not survey.has_roster:
        return rows, table
    roster = NodeIndex(table[0], "the node table")
    answered = set(map(id_key, rows.respondents[0] if rows.respondents else rows.sources.values))
    absent = [label for label in table[0] if id_key(label) not in answered]
    outside = [label for label in distinct(rows.ids()) if label not in roster]
    if outside and survey.outsiders == "raise":
        _ask_about_outsiders(outside, table[0])
    if absent and survey.absent == "raise" and rows.respondents:
        raise InputError(
            f"the survey has no row for {counted(len(absent), 'node')}: {listing(absent)}; pass "
            'absent="fixed" (--absent) if their ties are unobserved, "empty" if they named nobody, '
            'or "drop" to leave them out'
        )
    silent = [*rows.silent, *(absent if survey.absent == "fixed" else ())]
    dropped = set(map(id_key, absent if survey.absent == "drop" else ()))
    if survey.outsiders == "keep":
        blanks = [None] * len(outside)
        table = [*table[0], *outside], {name: c + blanks for name, c in table[1].items()}
        silent += [label for label in outside if id_key(label) not in answered]
    else:
        dropped |= set(map(id_key, outside))
    rows = rows.without({label for label in rows.ends.values if id_key(label) in dropped})
    silent = [label for label in silent if id_key(label) not in dropped]
    return replace(rows, silent=silent), _without(table, dropped)


def _listed(respondents: NodeTable | None, table: NodeTable) -> NodeTable | None:
    """Respondents whom the node table lacks are outsiders like any."""
    if respondents is None:
        return None
    roster = NodeIndex(table[0], "the node table")
    return _without(respondents, {id_key(i) for i in respondents[0] if i not in roster})


def _without(table: NodeTable, keys: Collection[Hashable]) -> NodeTable:
    kept = [place for place, label in enumerate(table[0]) if id_key(label) not in keys]
    columns = {name: type(column)(column[k] for k in kept) for name, column in table[1].items()}
    return [table[0][k] for k in kept], columns


def _ask_about_outsiders(outside: list[Any], roster: list[Any]) -> None:
    similar = {loose_key(label): label for label in roster}
    twins = [(label, similar[loose_key(label)]) for label in outside if loose_key(label) in similar]
    raise InputError(
        f"the survey names {counted(len(outside), 'id')} from outside its roster: "
        f"{listing(outside)}; "
        + (f"if {twins[0][0]!r} is {twins[0][1]!r}, write it one way; " if twins else "")
        + 'give codes for nobody as no_link= (--no-link), and for people pass outsiders="drop" '
        '(--outsiders), or "keep" to make them nodes whose own ties are unobserved'
    )


def joined(table: NodeTable, own: NodeTable | None, what: str) -> NodeTable:
    """A node table, with the attributes that a graph or a survey holds itself."""
    if own is None:
        return table
    positions = NodeIndex(table[0], "the node table").positions(own[0], what).tolist()
    attributes = {}
    for name, values in own[1].items():
        by_position = dict(zip(positions, values, strict=True))
        attributes[name] = [by_position.get(position) for position in range(len(table[0]))]
    return table[0], attributes | table[1]
