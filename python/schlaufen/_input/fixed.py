"""The argument `fixed`: a mask, pairs of ids, or the ids of non-respondents."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._arguments import check_choice
from .._dyads import Dyads
from .._errors import InputError
from .._types import Integers
from .edge_list import read_edge_list
from .labels import NodeIndex
from .links import are_links, as_numbers
from .matrix import read_cells
from .tables import Table, as_list, find_column, is_frame

_NO_PAIRS = np.empty((0, 2), np.int64)
_NO_NODES = np.empty(0, np.int64)


def apply_fixed(
    dyads: Dyads, fixed: Any, labels: Sequence[Any], attributes: Table, n_rows: int | None
) -> Dyads:
    """`dyads` less the fixed ones. `n_rows` is the size of a bipartite network's first side."""
    if fixed is None:
        return dyads
    if isinstance(fixed, Mapping):
        for kind, part in fixed.items():
            if check_choice("key of fixed", kind, ("mask", "pairs", "nodes")) == "pairs":
                dyads = dyads.without(_pairs(part, labels), _NO_NODES)
            else:
                dyads = apply_fixed(dyads, part, labels, attributes, n_rows)
        return dyads
    if isinstance(fixed, str):
        column = attributes[find_column(attributes, fixed, "the node table")]
        what = f"the non-respondents' column {fixed!r}"
        return dyads.without(
            _NO_PAIRS, np.flatnonzero(are_links(as_numbers(column, what), None, what))
        )
    if not hasattr(fixed, "shape"):
        fixed = as_list(fixed, "fixed")
    shape, n_nodes = _shape(fixed, labels), len(labels)
    if len(shape) == 1:
        return dyads.without(_NO_PAIRS, _nodes(as_list(fixed, "fixed"), labels))
    if shape == (n_nodes, n_nodes) or (n_rows and shape == (n_rows, n_nodes - n_rows)):
        return dyads.without(
            _masked(fixed, labels, n_rows if shape[0] < n_nodes else None), _NO_NODES
        )
    if shape[1:] == (2,):
        return dyads.without(_pairs(fixed, labels), _NO_NODES)
    raise InputError(
        f"fixed has shape {shape}; give a {n_nodes} × {n_nodes} mask, pairs of ids, or the ids of "
        "non-respondents"
    )


def _shape(fixed: Any, labels: Sequence[Any]) -> tuple[int, ...]:
    if hasattr(fixed, "shape"):
        return tuple(fixed.shape)
    if not fixed or not isinstance(fixed[0], list | tuple | np.ndarray):
        return (len(fixed),)
    is_label = isinstance(fixed[0], tuple) and fixed[0] in labels
    return (len(fixed),) if is_label else (len(fixed), len(fixed[0]))


def _nodes(values: list[Any], labels: Sequence[Any]) -> Integers:
    if values and all(isinstance(value, bool) for value in values):
        if len(values) != len(labels):
            raise InputError(
                f"fixed has {len(values):,} flags for {len(labels):,} nodes; give one each"
            )
        return np.flatnonzero(values)
    if len(values) == len(labels) > 2 and set(values) <= {0, 1}:
        return np.flatnonzero(values)
    return NodeIndex(labels, "the network").positions(values, "fixed")


def _positions(ends: tuple[list[Any], list[Any]], labels: Sequence[Any]) -> list[Integers]:
    index = NodeIndex(labels, "the network")
    return [index.positions(ids, "fixed") for ids in ends]


def _pairs(fixed: Any, labels: Sequence[Any]) -> Integers:
    pairs = read_edge_list(fixed, None, None, False, None)
    return np.column_stack(_positions((pairs.sources, pairs.targets), labels))


def _masked(mask: Any, labels: Sequence[Any], n_rows: int | None) -> Integers:
    cells = read_cells(mask, None, "the mask fixed")
    if len(cells.unknown):
        raise InputError(
            "the mask fixed contains NaN; use True for a fixed dyad and False otherwise"
        )
    if is_frame(mask) and cells.row_labels is not None and cells.column_labels is not None:
        rows, columns = _positions((cells.row_labels, cells.column_labels), labels)
        return np.column_stack([rows[cells.links[:, 0]], columns[cells.links[:, 1]]])
    return cells.links + np.array([0, n_rows or 0])
