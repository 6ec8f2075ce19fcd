"""Puts a bipartite network together: its rows come first among the nodes, then its columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._dyads import Dyads
from .._errors import InputError, listing
from .._limits import MAX_GROUPS, check_nodes, check_size
from .._types import Integers
from .assemble import Draft, Nodes, refuse_unknown
from .edge_list import EdgeList
from .fixed import apply_fixed
from .groups import GroupOptions, Groups, make_groups
from .labels import NodeIndex, distinct
from .links import simple_links
from .matrix import Cells
from .tables import Table

_SIDES = ("row", "column")


def assemble_bipartite(
    cells: Cells, row_groups: Any, column_groups: Any, fixed: Any
) -> tuple[Nodes, Integers]:
    n_rows, n_nodes = cells.shape[0], sum(cells.shape)
    check_nodes(n_nodes)
    if 0 in cells.shape:
        raise InputError(
            f"a bipartite network needs rows and columns, but its shape is {cells.shape}"
        )
    sides = [cells.row_labels or range(n_rows), cells.column_labels or range(cells.shape[1])]
    row_index = NodeIndex(sides[0], "the matrix's rows")
    NodeIndex(sides[1], "the matrix's columns")
    labels: Sequence[Any] = [*sides[0], *sides[1]]
    if all(list(side) == list(range(len(side))) for side in sides):
        labels = range(n_nodes)
    elif any(label in row_index for label in sides[1]):
        labels = [(kind, label) for kind, side in zip(_SIDES, sides, strict=True) for label in side]
    rows, columns = (
        make_groups(groups, side, {})
        for groups, side in zip((row_groups, column_groups), sides, strict=True)
    )
    groups = Groups(
        np.concatenate([rows.codes, columns.codes + np.uint32(len(rows.labels))]),
        tuple(
            (kind, label)
            for kind, side in zip(_SIDES, (rows, columns), strict=True)
            for label in side.labels
        ),
    )
    is_row, shift = np.arange(n_nodes) < n_rows, np.array([0, n_rows])
    possible = Dyads(is_row, ~is_row, np.empty((0, 2), np.uint32), True)
    dyads = apply_fixed(possible, fixed, labels, {}, n_rows)
    refuse_unknown(Draft(labels, {}, cells.links + shift, cells.unknown + shift), dyads)
    return Nodes(labels, {}, _within_limit(groups), dyads, n_rows), simple_links(
        cells.links + shift, True
    )


def two_sided_cells(rows: EdgeList) -> Cells:
    """An edge list whose senders and receivers are different nodes, even where their ids agree."""
    ends = rows.sources, rows.targets
    sides = [distinct(ids) for ids in ends]
    pairs = np.column_stack(
        [
            NodeIndex(side, "the edge list").positions(ids, "it")
            for side, ids in zip(sides, ends, strict=True)
        ]
    )
    return Cells((len(sides[0]), len(sides[1])), pairs[rows.linked], pairs[rows.unknown], *sides)


def with_node_table(
    nodes: Nodes, table: tuple[list[Any], Table], groups: Any, options: GroupOptions
) -> Nodes:
    """Adds attributes and groups from one table that covers both sides."""
    ids, attributes = table
    order = NodeIndex(ids, "the node table").positions(nodes.labels, "the network").tolist()
    if len(ids) > len(order):
        unplaced = [ids[row] for row in sorted(set(range(len(ids))) - set(order))]
        raise InputError(
            f"cannot tell on which side of the bipartite network {listing(unplaced)} belong; give "
            "the links as a matrix, or as a list of all pairs"
        )
    attributes = {name: [column[row] for row in order] for name, column in attributes.items()}
    own = make_groups(groups, nodes.labels, attributes, options)
    sides = (_SIDES[int(receives)] for receives in nodes.dyads.receives)
    values = [(side, own.labels[code]) for side, code in zip(sides, own.codes, strict=True)]
    return replace(nodes, attributes=attributes, groups=_within_limit(Groups.of(values)))


def _within_limit(groups: Groups) -> Groups:
    check_size(len(groups.labels), MAX_GROUPS, "groups on the two sides", "merge some")
    return groups
