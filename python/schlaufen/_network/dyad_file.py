"""The file of dyadic covariates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._base.errors import InputError, listing
from .._input.columns.labels import id_key
from .._input.columns.values import is_number, typed
from .._input.files.source import Source
from .._input.formats import format_of
from .._input.formats.grid import Grid
from .._input.layout.frames import as_dyads, as_frame
from .._input.layout.header import known_edge_header, text_columns
from .._input.parts.alignment import unprefixed
from .._input.parts.dyad_table import id_columns, shared_ends
from .network import Network, nodes_of


def read_dyads(file: Source) -> Any:
    """A `Grid` or a frame."""
    if (kind := format_of(file)).is_graph:
        raise InputError(
            f"{file.name} holds a graph, not a table of dyads; give a row for each pair of nodes"
        )
    return as_frame(kind.read(file), file.name, "source", "target")


def add_dyads(network: Network, held: Any, arc_ends: Sequence[str]) -> Network:
    """`arc_ends` name the arcs' columns of ids, and so the dyads' too if it has such columns."""
    table = _text_table(held, network, arc_ends) if isinstance(held, Grid) else held
    source, target = shared_ends(table, arc_ends)
    if isinstance(held, Grid):
        source, target = ends = id_columns(table, nodes_of(network), source, target)
        table = {
            name: cells if name in ends else typed(cells, keep_codes=False)
            for name, cells in table.items()
        }
    table = as_dyads(table, source, target, unprefixed(network.labels))
    return network.with_dyads(table, source=source, target=target)


def _text_table(grid: Grid, network: Network, arc_ends: Sequence[str]) -> dict[str, list[str]]:
    headed = known_edge_header(grid, arc_ends)
    grid = headed or grid.without_title()
    first, ids = grid.rows[0], set(map(id_key, unprefixed(network.labels)))
    if not headed and (any(map(is_number, first)) or sum(id_key(c) in ids for c in first) > 1):
        raise InputError(
            f"{grid.name} begins with {listing(first)}, not with names; a table of dyads has a "
            "header such as source, target, distance, and then a row for each pair"
        )
    return {name: list(column) for name, column in text_columns(grid, True, ids).items()}
