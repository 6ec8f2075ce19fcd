"""Dyadic covariates from a table of pairs."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, counted, listing
from ..._base.types import Integers
from ..columns.column import Column, as_columns
from ..columns.frames import as_table, is_row_number, match_column, without_pair_index
from ..columns.labels import check_present, id_key, id_keys
from ..columns.pairs import are_among, pair_keys
from ..columns.values import is_number, read_values
from ..formats.grid import Grid
from ..layout.header import known_edge_header, named_columns
from ..layout.held import Held
from ..layout.id_columns import end_columns
from ..layout.options import Options
from ..layout.relations import rows_of
from ..tables.sheet import Sheet
from ..tables.value_labels import labels_of
from .alignment import pair_positions, unprefixed
from .assemble import Nodes, named_pairs
from .covariates import Covariate

_WHAT = "the table of dyads"


def table_covariates(
    held: Held, nodes: Nodes, options: Options, of_arcs: bool
) -> dict[str, Covariate]:
    """Returns a covariate for each column but the two of ids, which `options` may name.

    If the options are those `of_arcs`, their names count only if this table has them too.
    """
    ids = list(nodes.labels) if nodes.n_rows is None else [*nodes.labels, *unprefixed(nodes.labels)]
    keys = set(id_keys(ids))
    sheet = _sheet(held, options, keys)
    source, target = options.source, options.target
    if of_arcs and not all(
        isinstance(end, str) and match_column(sheet.columns, [end]) for end in (source, target)
    ):
        source = target = None
    ends = end_columns(sheet.columns, source, target, _WHAT, ids)
    senders, receivers = ends
    table = as_columns(sheet.with_ids(ends, keys).read(ends))
    if options.relation is not None and _has_repeats(table[senders], table[receivers]):
        table = dict(rows_of(table, replace(options, record={}), ends))
    for end in ends:
        check_present(table[end], f"column {end!r} of {_WHAT}")
    if not table[senders]:
        raise InputError(f"{_WHAT} has no rows; give one for each pair of nodes")
    names = [name for name in table if name not in ends and not is_row_number(name, table[name])]
    if not names:
        raise InputError(
            f"{_WHAT} has only the ids {listing(ends)}; add a column of covariates, or if it lists "
            'a network\'s links, give it a name: {"before": links}, or --dyads before=FILE'
        )
    pairs = pair_positions([table[end] for end in ends], nodes.labels, nodes.n_rows, _WHAT)
    proper = pairs[:, 0] != pairs[:, 1]
    pairs = pairs[proper].astype(np.uint32)
    _refuse_repeats(pairs, nodes, ends)
    mirrored = not are_among(pairs, pairs[:, ::-1]).any()
    options.note(
        "dyads", f"{listing(names, 30)} from {held.name}, by {senders!r} and {receivers!r}"
    )
    columns = {name: read_values(table[name], repr(name)) for name in names}
    return {
        name: Covariate(values[proper], pairs, mirrored, levels)
        for name, (values, levels) in columns.items()
    }


def has_only_ids(held: Held) -> bool:
    """Tells whether a table has just two columns, apart from row numbers."""
    data = held.table("source", "target")
    table: Mapping[str, Any]
    if isinstance(data, Grid):
        grid = known_edge_header(data, Options()) or data.without_title()
        header, width = grid.rows[0], max(grid.widths())
        may_number_rows = width == 3 and (len(header) == 2 or not header[0])
        if not may_number_rows:
            return width == 2
        table = named_columns(grid)
    elif len(data.columns) > 3:
        return False
    else:
        table = as_table(without_pair_index(data), _WHAT)
    return sum(not is_row_number(name, column) for name, column in table.items()) == 2


def _sheet(held: Held, options: Options, ids: Collection[Hashable]) -> Sheet:
    data = held.table("source", "target")
    if not isinstance(data, Grid):
        return Sheet(as_table(without_pair_index(data), _WHAT), labels=labels_of(data))
    headed = known_edge_header(data, Options(source=options.source, target=options.target))
    grid = headed or data.without_title()
    first = grid.rows[0]
    if not headed and (any(map(is_number, first)) or sum(id_key(c) in ids for c in first) > 1):
        raise InputError(
            f"{grid.name} begins with {listing(first)}, not with names; a table of dyads has a "
            "header such as source, target, distance, and then a row for each pair"
        )
    return held.sheet(named_columns(grid))


def _refuse_repeats(pairs: Integers, nodes: Nodes, ends: tuple[str, str]) -> None:
    senders, receivers = ends
    _, first, counts = np.unique(pair_keys(pairs), return_index=True, return_counts=True)
    if len(repeated := pairs[first[counts > 1]]):
        raise InputError(
            f"{_WHAT} lists {counted(len(repeated), 'pair')} twice or more: "
            f"{named_pairs(repeated, nodes.labels)}; keep one row for each pair, or if the ids are "
            f"not in {senders!r} and {receivers!r}, call their columns source and target"
        )


def _has_repeats(sources: Column, targets: Column) -> bool:
    return len(set(zip(sources, targets, strict=True))) < len(sources)
