"""The argument `fixed`: a mask, pairs of ids, or the ids of non-respondents."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.arguments import check_choice
from ..._base.errors import InputError
from ..._base.types import Integers
from ..columns.frames import Table, as_list, find_column, is_frame
from ..columns.labels import NodeIndex
from ..columns.values import link_values
from ..layout.edge_list import read_edge_list
from ..layout.matrix import read_cells
from ..layout.options import Options
from ..layout.ties import are_links
from .alignment import by_node, frame_axes, order_of, pair_positions
from .dyads import NO_NODES, NO_PAIRS, Dyads


def apply_fixed(
    dyads: Dyads, fixed: Any, labels: Sequence[Any], attributes: Table, n_rows: int | None
) -> Dyads:
    """Removes the fixed dyads from `dyads`. `n_rows` counts a bipartite network's rows."""
    if fixed is None:
        return dyads
    if isinstance(fixed, Mapping):
        for kind, part in fixed.items():
            if check_choice("key of fixed", kind, ("mask", "pairs", "nodes")) == "pairs":
                dyads = dyads.without(_pairs(part, labels, n_rows), NO_NODES)
            else:
                dyads = apply_fixed(dyads, part, labels, attributes, n_rows)
        return dyads
    if isinstance(fixed, str):
        column = attributes[find_column(attributes, fixed, "the node table")]
        what = f"the non-respondents' column {fixed!r}"
        absent = np.flatnonzero(are_links(link_values(column, what), None, what))
        return dyads.without(NO_PAIRS, absent, n_rows is not None)
    if not hasattr(fixed, "shape"):
        fixed = as_list(fixed, "fixed")
    shape, n_nodes = _shape(fixed, labels), len(labels)
    if len(shape) == 1:
        return dyads.without(NO_PAIRS, _nodes(fixed, labels, n_rows), n_rows is not None)
    if shape == (n_nodes, n_nodes) or (n_rows and shape == (n_rows, n_nodes - n_rows)):
        return dyads.without(
            _masked(fixed, labels, n_rows if shape[0] < n_nodes else None), NO_NODES
        )
    if shape[1:] == (2,):
        return dyads.without(_pairs(fixed, labels, n_rows), NO_NODES)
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


def _nodes(fixed: Any, labels: Sequence[Any], n_rows: int | None) -> Integers:
    """Finds the non-respondents, from ids or from a flag for each node (if bipartite, each row)."""
    values = as_list(fixed, "fixed")
    are_bits = bool(values) and all(value in (0, 1) for value in values)
    if not are_bits or (len(set(values)) == len(values) and not isinstance(values[0], bool)):
        return NodeIndex(labels, "the network").positions(values, "fixed")
    flagged = labels[:n_rows] if len(values) == n_rows else labels
    if len(flags := by_node(fixed, flagged, "fixed")) != len(flagged):
        raise InputError(f"fixed has {len(flags):,} flags for {len(labels):,} nodes; give one each")
    return np.flatnonzero(flags)


def _pairs(fixed: Any, labels: Sequence[Any], n_rows: int | None) -> Integers:
    rows = read_edge_list(fixed)
    pairs = pair_positions([rows.sources, rows.targets], labels, n_rows, "fixed")
    if n_rows is None:
        return pairs
    pairs = np.sort(pairs, axis=1)
    if len(same_side := pairs[(pairs[:, 0] >= n_rows) | (pairs[:, 1] < n_rows)]):
        raise InputError(
            f"fixed has the pair {tuple(labels[node] for node in same_side[0])}, whose nodes are "
            "on the same side; name nodes as in the network's labels, where the columns follow the "
            "rows, or give a mask"
        )
    return pairs


def _masked(mask: Any, labels: Sequence[Any], n_rows: int | None) -> Integers:
    """Returns the pairs that a mask marks. `n_rows` is given if it is rows by columns."""
    cells = read_cells(mask, Options(), "the mask fixed")
    if len(cells.unknown):
        raise InputError(
            "the mask fixed contains NaN; use True for a fixed dyad and False otherwise"
        )
    pairs = cells.links.copy()
    if is_frame(mask):
        axes = frame_axes(mask, cells.row_labels, cells.column_labels or [])
        for axis, nodes in enumerate((labels[:n_rows], labels[n_rows:])):
            if (order := order_of(axes[axis], nodes, "the mask fixed")) is not None:
                pairs[:, axis] = np.argsort(order)[pairs[:, axis]]
    return pairs + np.array([0, n_rows or 0])
