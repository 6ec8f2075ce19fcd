"""Node tables."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np

from ..._base.errors import DataWarning, InputError, InputTypeError, warn
from ..advice import Advice, Remedy
from ..columns.column import Column
from ..columns.frames import (
    NodeTable,
    Table,
    as_list,
    as_table,
    find_column,
    folded,
    has_own_index,
    is_frame,
    is_table,
    match_column,
    one_or_several,
)
from ..columns.labels import NodeIndex, id_keys
from ..formats.grid import Grid
from ..tables.arrays import FLOAT32_LIMIT, Vectors, rounded_columns
from ..tables.sheet import Sheet
from ..tables.value_labels import labels_of
from .content import Content
from .header import node_columns
from .held import Held, is_path
from .id_columns import are_distinct, node_column
from .matrix import Cells
from .options import Options

_WHAT = "the node table"


def read_node_table(nodes: Held, options: Options, content: Content | None = None) -> NodeTable:
    """Reads ids and attributes.

    The ids are `id_column`, else the `id` column, else a frame's index or its first column.
    `content` is the network, whose ids help to find the header. If it is a matrix, the
    table may hold nothing but attributes.
    """
    data = nodes.table("id")
    ids = content.links.ids() if content else []
    n_nodes = content.n_unlabelled if content else None
    if isinstance(data, Grid):
        sheet = nodes.sheet(node_columns(data, options, ids, n_nodes))
    elif is_table(data):
        sheet = Sheet(as_table(data, _WHAT), labels=labels_of(data))
    elif is_path(data):
        raise InputTypeError("nodes must be a frame or a list of ids; for a file, use read_network")
    else:
        return NodeTable(as_list(data, "nodes"), {})
    wanted = match_column(sheet.columns, ["id"]) if options.id_column is None else options.id_column
    if wanted is None and is_frame(data) and has_own_index(data):
        return NodeTable(as_list(data.index, f"the index of {_WHAT}"), _attributes(sheet, []))
    if wanted is None and isinstance(data, Vectors):
        options.note("nodes", f"{nodes.name} has no ids, and goes by the nodes' order")
        return NodeTable(_in_order(nodes.name, data, content), _attributes(sheet, []))
    if not sheet.columns:
        raise InputError(f"{_WHAT} has no columns; give it a column of ids")
    name = find_column(sheet.columns, wanted or node_column(sheet.columns), _WHAT)
    cells = sheet.columns[name]
    if wanted is None and content and (order := _by_order(name, cells, content, options)):
        options.note("nodes", f"{nodes.name} has no ids, and goes by row order")
        return NodeTable(order, _attributes(sheet, []))
    if name in sheet.labels:
        codes, keys = sheet.with_codes([name]).columns[name], set(id_keys(ids))
        cells = max(cells, codes, key=lambda column: len(keys.intersection(id_keys(column))))
    options.note("nodes", f"column {name!r} of {nodes.name}")
    return NodeTable(list(cells), _attributes(sheet, [name]))


def _attributes(sheet: Sheet, ids: list[str]) -> Table:
    table = sheet.read(ids, keep_codes=True)
    return {n: c if isinstance(c, list) else list(c) for n, c in table.items() if n not in ids}


def _by_order(name: str, cells: Sequence[Any], content: Content, options: Options) -> list[Any]:
    """Returns a matrix's row ids if the table's first column is an attribute; else none."""
    if content.n_unlabelled is not None:
        groups = [folded(g) for g in one_or_several(options.groups) if isinstance(g, str)]
        return list(range(len(cells))) if folded(name) in groups or not are_distinct(cells) else []
    rows = (content.links.row_labels or []) if isinstance(content.links, Cells) else []
    # With more values, it may be a column of ids with a slip in it.
    return rows if len(rows) == len(cells) > 2 * Column.of(cells).n_values else []


def _in_order(name: str, vectors: Vectors, content: Content | None) -> list[Any]:
    """Returns the nodes of a matrix or a graph, to which R's vectors belong by position."""
    if content is None:
        return []
    size, links = len(next(iter(vectors.values()))), content.links
    ids = content.node_table.ids if content.node_table else []
    if isinstance(links, Cells):
        ids = links.row_labels or list(range(links.shape[0]))
    keys = id_keys(ids)
    others = (id_keys(cells) for cells in vectors.values() if isinstance(cells[0], str))
    if size != len(ids) or any(other != keys and set(other) == set(keys) for other in others):
        raise InputError(
            Advice(
                f"the vectors of {size:,} in {name} cannot be matched to the nodes by position; "
                "save them with a vector of ids, and name that with ",
                Remedy(id_column=...),
            )
        )
    return ids


def warn_of_rounding(held: Held, content: Content, listed: Collection[Any]) -> None:
    """Warns of long ids in 4-byte floats, unless those of the node table all fit in one."""
    for name in rounded_columns(held.data) if is_frame(held.data) else ():
        cells = as_list(held.data[name], name)
        large = {x for x in cells if isinstance(x, int | float) and x >= FLOAT32_LIMIT}
        numbers = (float(key) for key in map(str, id_keys(listed)) if key.isdecimal())
        is_exact = bool(listed) and all(float(np.float32(x)) == x for x in numbers)
        if not is_exact and not set(id_keys(large)).isdisjoint(id_keys(content.links.ids())):
            warn(
                f"column {name!r} of {held.name} holds ids above {FLOAT32_LIMIT:,} in a 4-byte "
                "float, which rounds them, so different nodes may have run together; make the ids "
                "anew as long, double or text, or if they are right, list them in a node table",
                DataWarning,
            )
            return


def listed_ids(nodes: Held | None, options: Options) -> set[Hashable]:
    """Returns the node table's ids, as far as they are known before its header is."""
    if nodes is None:
        return set()
    if isinstance(nodes.data, Grid):
        return set(id_keys(nodes.data.below(1).column(0).values))
    return set(id_keys(read_node_table(nodes, Options(id_column=options.id_column)).ids))


def joined(table: NodeTable, own: NodeTable | None, what: str) -> NodeTable:
    """Adds to a node table the attributes that a graph or a survey holds itself."""
    if own is None:
        return table
    positions = NodeIndex(table.ids, _WHAT).positions(own.ids, what).tolist()
    attributes = {}
    for name, values in own.attributes.items():
        by_position = dict(zip(positions, values, strict=True))
        attributes[name] = [by_position.get(position) for position in range(len(table.ids))]
    return NodeTable(table.ids, attributes | table.attributes)
