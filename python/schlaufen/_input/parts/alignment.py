"""Whether the rows of a pandas object go by their labels or by their order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Integers
from ..columns.frames import as_list
from ..columns.labels import NodeIndex, id_key, id_keys, twin_advice

#: The two sides of a bipartite network. They prefix its labels if the sides share any.
_SIDES = ("row", "column")


def prefixed(rows: Sequence[Any], columns: Sequence[Any]) -> list[tuple[str, Any]]:
    """Returns the labels of a bipartite network's two sides, each with the name of its side."""
    sides = zip(_SIDES, (rows, columns), strict=True)
    return [(side, label) for side, labels in sides for label in labels]


def unprefixed(labels: Sequence[Any]) -> Sequence[Any]:
    """Returns a bipartite network's labels as the user gave them."""
    if all(isinstance(label, tuple) and len(label) == 2 and label[0] in _SIDES for label in labels):
        return [label for _side, label in labels]
    return labels


def order_of(index: Any, labels: Sequence[Any], what: str) -> Integers | None:
    """Finds each node's place in `index`; None if the rows are to be taken in order.

    `index` is a pandas index, a list of labels, or None. Integers without a name may be ids or
    only row numbers, and where that matters it is an error.
    """
    if index is None or callable(index):
        return None
    given = as_list(index, what)
    keys = list(map(id_key, given))
    if not set(map(id_key, labels)) <= set(keys):
        labels = unprefixed(labels)
    wanted = list(map(id_key, labels))
    if keys == wanted:
        return None
    anonymous = getattr(index, "name", None) is None and all(type(value) is int for value in given)
    if not set(wanted) <= set(keys):
        if anonymous or isinstance(labels, range):
            return None
    elif (
        anonymous
        and len(keys) == len(wanted)
        and (isinstance(labels, range) or given == list(range(len(given))))
    ):
        raise InputError(
            f"{what} is indexed by the nodes' ids in another order, or else by row numbers; to go "
            'by id, name its index, as with .rename_axis("id"), and for order, pass .to_numpy()'
        )
    return NodeIndex(given, f"the labels of {what}").positions(labels, "the network")


def partial_order(index: Any, labels: Sequence[Any], what: str) -> Integers | None:
    """Finds each node's place in `index`, or -1; None unless its ids are only some of the nodes.

    Ids that may be row numbers, or nodes in another spelling, are left to `order_of`.
    """
    given = as_list(index, what)
    if isinstance(labels, range):
        return None
    if getattr(index, "name", None) is None and all(type(value) is int for value in given):
        is_default = given == list(range(len(given)))
        if is_default or len(given) == len(labels):
            return None
    place = {key: k for k, key in enumerate(id_keys(given))}
    if place.keys().isdisjoint(id_keys(labels)):
        labels = unprefixed(labels)
    lacking = [label for label in labels if id_key(label) not in place]
    own = set(id_keys(labels))
    further = [label for label in given if id_key(label) not in own]
    if len(place) < len(given) or len(lacking) in (0, len(labels)) or twin_advice(lacking, further):
        return None
    return np.array([place.get(key, -1) for key in id_keys(labels)])


def by_node(values: Any, labels: Sequence[Any], what: str) -> list[Any]:
    """Returns one value for each node, in the nodes' order if `values` is a labelled Series."""
    column, order = as_list(values, what), order_of(getattr(values, "index", None), labels, what)
    return column if order is None else [column[place] for place in order]


def frame_axes(frame: Any, rows: list[Any] | None, columns: list[Any]) -> tuple[Any, Any]:
    """Returns each axis of a frame as `order_of` takes it, given the labels from `frame_parts`."""
    across = frame.columns if len(frame.columns) == len(columns) else columns
    if hasattr(frame, "index") and len(frame.columns) == len(columns):
        if rows is None and len(frame) == len(columns) and not all(type(c) is int for c in columns):
            return across, across
        return frame.index, across
    is_default = columns == [f"column_{number}" for number in range(len(columns))]
    across = None if is_default else across
    return (across if rows is None and len(frame) == len(columns) else rows), across


def pair_positions(
    ends: Sequence[Sequence[Any]], labels: Sequence[Any], n_rows: int | None, what: str
) -> Integers:
    """Returns the nodes' positions, for a list of senders and one of receivers."""
    index = NodeIndex(labels, "the network")
    senders, receivers = ends
    if n_rows is None or unprefixed(labels) is labels or all(label in index for label in senders):
        return np.column_stack([index.positions(ids, what) for ids in ends])
    rows, columns = (
        NodeIndex(unprefixed(side), "the network") for side in (labels[:n_rows], labels[n_rows:])
    )
    return np.column_stack(
        [rows.positions(senders, what), n_rows + columns.positions(receivers, what)]
    )
