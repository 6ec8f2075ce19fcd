"""Puts a bipartite network together: its rows come first among the nodes, then its columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.limits import MAX_GROUPS, check_nodes, check_size
from ..columns.frames import NodeTable, Table, find_column, match_column, one_or_several, table_rows
from ..columns.labels import NodeIndex, distinct, id_key
from ..columns.values import is_missing
from ..layout.edge_list import EdgeList
from ..layout.matrix import Cells
from ..layout.options import Options
from .alignment import pair_positions, prefixed
from .assemble import Draft, Parts, finish, free_dyads
from .dyads import NO_PAIRS, Dyads
from .groups import Groups, make_groups

#: The places of the two sides in a list with an item for each.
_ROWS, _COLUMNS = 0, 1


def assemble_bipartite(
    cells: Cells, row_groups: Any, column_groups: Any, attributes: Table, options: Options
) -> Parts:
    """Makes a network's parts from a matrix. `attributes` covers its rows, then its columns."""
    n_rows, n_nodes = cells.shape[0], sum(cells.shape)
    check_nodes(n_nodes)
    if 0 in cells.shape:
        raise InputError(
            f"a bipartite network needs rows and columns, but its shape is {cells.shape}"
        )
    rows, columns = cells.row_labels or range(n_rows), cells.column_labels or range(cells.shape[1])
    labels = _joined_labels(rows, columns)
    both_given = row_groups is not None and column_groups is not None
    differ = both_given and row_groups is not column_groups

    def of_side(given: object, ids: Sequence[Any], nodes: range) -> Groups:
        table = table_rows(attributes, nodes)
        return make_groups(given, ids, table, options, lenient=differ or given is None)

    first = of_side(row_groups, rows, range(n_rows))
    second = of_side(column_groups, columns, range(n_rows, n_nodes))
    codes = np.concatenate([first.codes, second.codes + np.uint32(len(first.labels))])
    groups = Groups(codes, tuple(prefixed(first.labels, second.labels)))
    is_row, shift = np.arange(n_nodes) < n_rows, np.array([0, n_rows])
    links, unknown = cells.links + shift, cells.unknown + shift
    draft = Draft(labels, attributes, links, unknown, cells.silent, cells.coded, n_rows=n_rows)
    dyads = free_dyads(draft, Dyads(is_row, ~is_row, NO_PAIRS, directed=True), options)
    check_size(len(groups.labels), MAX_GROUPS, "groups on the two sides", "merge some")
    return finish(draft, groups, dyads, options)


def _joined_labels(rows: Sequence[Any], columns: Sequence[Any]) -> Sequence[Any]:
    """Returns the labels of the rows and then of the columns, kept apart if the two share any."""
    row_index = NodeIndex(rows, "the matrix's rows")
    NodeIndex(columns, "the matrix's columns")
    if all(list(side) == list(range(len(side))) for side in (rows, columns)):
        return range(len(rows) + len(columns))
    is_shared = any(label in row_index for label in columns)
    return prefixed(rows, columns) if is_shared else [*rows, *columns]


def two_sided_cells(rows: EdgeList, sides: list[list[Any]] | None) -> Cells:
    """Converts an edge list to a matrix of senders by receivers.

    The two are different nodes, even where their ids agree. If the nodes of each side are given,
    an edge may be listed from either.
    """
    senders, rows, silent = rows.sources, rows.pairs_only(), []
    if sides is None:
        sides = [distinct(senders), distinct(rows.targets)]
        first, second = (NodeIndex(side, "the edge list") for side in sides)
        pairs = np.column_stack(
            [first.positions(rows.sources, "it"), second.positions(rows.targets, "it")]
        )
        silent = first.positions(rows.silent, "it").tolist()
    else:
        ends = [rows.sources, rows.targets]
        everyone = pair_positions(ends, [*sides[_ROWS], *sides[_COLUMNS]], None, "the edges")
        pairs = np.sort(everyone, axis=1) - np.array([0, len(sides[_ROWS])])
    shape, links, unknown = (
        (len(sides[_ROWS]), len(sides[_COLUMNS])),
        pairs[rows.linked],
        pairs[rows.unknown],
    )
    return Cells(shape, links, unknown, sides[_ROWS], sides[_COLUMNS], silent, rows.coded)


def bipartite_with_table(
    cells: Cells, table: NodeTable | None, options: Options, of_rows: bool
) -> Parts:
    """Makes a network's parts from a matrix and a node table of both sides or of one.

    A side that the table leaves out is a single group. `of_rows` says that it lists the rows only.
    """
    if table is None:
        if options.groups is not None:
            raise InputError(
                "a bipartite network takes its groups from a node table; give one, or use "
                "Network.from_biadjacency"
            )
        return assemble_bipartite(cells, None, None, {}, options)
    ids, attributes = table
    index = NodeIndex(ids, "the node table")
    sides = [
        list(cells.row_labels or range(cells.shape[0])),
        list(cells.column_labels or range(cells.shape[0], sum(cells.shape))),
    ]
    covered = [any(label in index for label in side) for side in sides]
    covered[_COLUMNS] &= not of_rows
    if all(covered) and set(map(id_key, sides[_ROWS])) & set(map(id_key, sides[_COLUMNS])):
        raise InputError(
            "the two sides share ids, so the node table cannot say which node it means; make the "
            "ids differ, or give each side's groups to Network.from_biadjacency"
        )
    covered[_ROWS] |= not covered[_COLUMNS]
    rows: list[list[Any]] = [
        index.positions(side, "the network").tolist() if known else [None] * len(side)
        for side, known in zip(sides, covered, strict=True)
    ]
    if isolates := sorted(set(range(len(ids))) - {*rows[_ROWS], *rows[_COLUMNS]}):
        if all(covered):
            placed = _sides_of(isolates, rows, table)
        else:
            placed = [covered.index(True)] * len(isolates)
        for row, side in zip(isolates, placed, strict=True):
            sides[side].append(ids[row])
            rows[side].append(row)
    shape = len(sides[_ROWS]), len(sides[_COLUMNS])
    cells = replace(cells, shape=shape, row_labels=sides[_ROWS], column_labels=sides[_COLUMNS])
    columns = table_rows(attributes, rows[_ROWS] + rows[_COLUMNS])
    row_groups, column_groups = (options.groups if known else None for known in covered)
    if all(covered) and options.missing == "raise":
        row_groups, column_groups = _groups_by_side(options.groups, columns, shape[_ROWS])
    return assemble_bipartite(cells, row_groups, column_groups, columns, options)


def _sides_of(isolates: list[int], rows: list[list[Any]], table: NodeTable) -> list[int]:
    """Finds each isolate's side from an attribute with one value on each side, such as type.

    `rows` are those of each side's other nodes in the table.
    """
    found = set()
    for column in table.attributes.values():
        # An attribute that one side has and the other lacks tells them apart too.
        for marks in (list(map(str, column)), [str(is_missing(value)) for value in column]):
            first, second = ({marks[row] for row in side} for side in rows)
            is_mark = len(first) == len(second) == 1 and first != second
            if is_mark and {marks[row] for row in isolates} <= first | second:
                found.add(tuple(_COLUMNS if marks[row] in second else _ROWS for row in isolates))
    if len(found) != 1:
        raise InputError(
            "cannot tell on which side of the bipartite network "
            f"{listing(table.ids[row] for row in isolates)} belong; give the node table a column "
            "with one value for each side, or give the links as a matrix"
        )
    return list(found.pop())


def _groups_by_side(groups: object, attributes: Table, n_rows: int) -> tuple[object, object]:
    """Returns each side's groups, without the named attributes that only the other side has."""
    names = one_or_several(groups)
    if not names or not all(isinstance(n, str) and match_column(attributes, [n]) for n in names):
        return groups, groups
    of_rows, of_columns = [], []
    for name in names:
        gaps = list(map(is_missing, attributes[find_column(attributes, name, "the node table")]))
        if not all(gaps[:n_rows]) or all(gaps):
            of_rows.append(name)
        if not all(gaps[n_rows:]):
            of_columns.append(name)
    return (groups, groups) if of_rows == of_columns else (of_rows or None, of_columns or None)
