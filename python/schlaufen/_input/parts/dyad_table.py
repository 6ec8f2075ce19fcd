"""Dyadic covariates from a table of pairs, or from matrices."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError, InputTypeError, counted, listing
from ..._base.types import Integers
from ..columns.frames import (
    Table,
    as_table,
    folded,
    is_row_number,
    is_table,
    match_column,
    without_pair_index,
)
from ..columns.labels import check_present, id_key, loose_key
from ..columns.pairs import are_among, pair_keys
from ..columns.values import is_missing
from ..layout.edge_list import END_NAMES, VAGUE_END_NAMES, end_columns
from .alignment import pair_positions, unprefixed
from .assemble import Nodes, named_pairs
from .covariates import Covariate
from .dyadic import aligned_matrix

_WHAT = "the table of dyads"


def add_covariates(
    data: Any, nodes: Nodes, source: str | None, target: str | None
) -> dict[str, Covariate]:
    """The nodes' covariates, with those of `data` added or in their place."""
    if not is_table(data):
        remedy = "; for a file, use read_network(dyads=)" * isinstance(data, str | os.PathLike)
        raise InputTypeError(
            'dyads must be a frame with two columns of ids, or {"name": N × N matrix}, not '
            f"{type(data).__name__}{remedy}"
        )
    if isinstance(data, Mapping) and any(map(_is_matrix, data.values())):
        new = {str(name): _from_matrix(matrix, nodes, name) for name, matrix in data.items()}
    else:
        new = _from_table(as_table(without_pair_index(data), _WHAT), nodes, source, target)
    if taken := sorted(new.keys() & {"source", "target"}):
        raise InputError(f"{listing(taken)} is a name for ids, not for a covariate; rename it")
    replaced = set(map(folded, new))
    return {
        name: old for name, old in nodes.covariates.items() if folded(name) not in replaced
    } | new


def shared_ends(data: Any, arc_ends: Sequence[Any]) -> tuple[str | None, str | None]:
    """The names of the arcs' columns of ids, if the table of dyads has such columns too."""
    names = list(map(str, getattr(data, "columns", data))) if is_table(data) else []
    shared = [end for end in arc_ends if isinstance(end, str) and match_column(names, [end])]
    return (shared[0], shared[1]) if len(shared) == 2 else (None, None)


def _is_matrix(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], list | np.ndarray)
    return len(getattr(value, "shape", ())) == 2


def _from_matrix(data: Any, nodes: Nodes, name: object) -> Covariate:
    matrix = aligned_matrix(data, nodes, f"the covariate {name!r}", np.nan)
    np.fill_diagonal(matrix, np.nan)
    return Covariate(matrix)


def _from_table(
    table: Table, nodes: Nodes, source: str | None, target: str | None
) -> dict[str, Covariate]:
    ends = id_columns(table, nodes, source, target)
    for end in ends:
        check_present(table[end], f"column {end!r} of {_WHAT}")
    if not table[ends[0]]:
        raise InputError(f"{_WHAT} has no rows; give one for each pair of nodes")
    names = [name for name in table if name not in ends and not is_row_number(name, table[name])]
    if not names:
        raise InputError(f"{_WHAT} has only the ids {listing(ends)}; add a column of covariates")
    pairs = pair_positions([table[end] for end in ends], nodes.labels, nodes.n_rows, _WHAT)
    proper = pairs[:, 0] != pairs[:, 1]
    pairs = pairs[proper].astype(np.uint32)
    _refuse_repeats(pairs, nodes, ends)
    mirrored = not are_among(pairs, pairs[:, ::-1]).any()
    columns = {name: _coded(table[name], name) for name in names}
    return {
        name: Covariate(values[proper], pairs, mirrored, levels)
        for name, (values, levels) in columns.items()
    }


def id_columns(
    table: Table, nodes: Nodes, source: str | None, target: str | None
) -> tuple[str, str]:
    """Those named, or with well-known names, or else the first two that mostly hold ids."""
    if (source, target) != (None, None) or any(
        match_column(table, [first]) and match_column(table, [second])
        for first, second in END_NAMES + VAGUE_END_NAMES
    ):
        return end_columns(table, source, target, _WHAT)
    # Ids that lost their leading zeros count here, so that the error is about them.
    ids = set(map(loose_key, [*nodes.labels, *unprefixed(nodes.labels)]))
    found = []
    for name, column in table.items():
        values = set(map(loose_key, set(map(str, column))))
        if 2 * len(values & ids) >= len(values) and not is_row_number(name, column):
            found.append(name)
        if len(found) == 2:
            return found[0], found[1]
    raise InputError(
        f"{_WHAT} needs two columns of the network's ids (such as {listing(nodes.labels[:3])}), "
        f"but has {len(found)} among {listing(table, 12)}; give a row for each pair, and call "
        "those columns source and target"
    )


def _refuse_repeats(pairs: Integers, nodes: Nodes, ends: tuple[str, str]) -> None:
    _, first, counts = np.unique(pair_keys(pairs), return_index=True, return_counts=True)
    if len(repeated := pairs[first[counts > 1]]):
        raise InputError(
            f"{_WHAT} lists {counted(len(repeated), 'pair')} twice or more: "
            f"{named_pairs(repeated, nodes.labels)}; keep one row for each pair, or if the ids are "
            f"not in {ends[0]!r} and {ends[1]!r}, call their columns source and target"
        )


def _coded(column: list[Any], name: str) -> tuple[Any, tuple[str, ...] | None]:
    """Numbers if all the values are, even as text; else positions among the sorted values."""
    try:
        present = {value for value in set(column) if not is_missing(value)}
    except TypeError as error:
        raise InputTypeError(f"the values of {name!r} must be text or numbers ({error})") from None
    levels = None
    try:
        numbers = {value: float(value) for value in present}
    except (TypeError, ValueError, OverflowError):
        texts = {value: str(id_key(value)) for value in present}
        levels = tuple(sorted(set(texts.values())))
        codes = {level: float(code) for code, level in enumerate(levels)}
        numbers = {value: codes[text] for value, text in texts.items()}
    return np.array([numbers.get(value, np.nan) for value in column], float), levels
