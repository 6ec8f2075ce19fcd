"""Groups: the partition of the nodes within which the null allows no further homophily."""

from __future__ import annotations

import numbers
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arguments import check_count
from ..._base.errors import InputError, counted, listing
from ..._base.limits import MAX_GROUPS, check_size
from ..._base.types import Integers
from ..advice import Advice, Remedy
from ..columns.frames import (
    Categories,
    Table,
    as_list,
    as_table,
    find_column,
    is_categorical,
    is_frame,
    match_column,
    table_rows,
)
from ..columns.labels import NodeIndex
from ..columns.values import as_numbers, check_spellings, is_missing, read_categories
from ..layout.options import Options
from .alignment import by_node, order_of

_AMOUNT = re.compile(r"[$€£]? ?-?\d[\d,. ]*[$€£%]?")


@dataclass(frozen=True)
class Groups:
    """Each node's group, as a position in `labels`."""

    codes: Integers
    labels: tuple[Any, ...]

    @classmethod
    def single(cls, n_nodes: int) -> Groups:
        return cls(np.zeros(n_nodes, np.uint32), ("all",))

    @classmethod
    def of(cls, values: Sequence[Hashable]) -> Groups:
        labels = sorted(set(values), key=_sort_key)
        position = {label: code for code, label in enumerate(labels)}
        return cls(np.array([position[value] for value in values], np.uint32), tuple(labels))


def _sort_key(value: Any) -> tuple[Any, ...]:
    """Orders numbers first, then text, then tuples."""
    if isinstance(value, tuple):
        return (2, tuple(map(_sort_key, value)))
    return (0, value) if isinstance(value, numbers.Real) else (1, str(value))


def quantile_bins(values: Any, n_bins: int = 4) -> Any:
    """Cuts a continuous attribute into bins of about equal size, for use as groups.

    Parameters
    ----------
    values : array_like or Series
        One number for each node. Some may be missing.
    n_bins : int, default 4
        The number of bins. Equal values share a bin, so there may be fewer.

    Returns
    -------
    list or Series
        "Q1" for the lowest values, "Q2" and so on ("Q01" with ten bins or more), and None for a
        missing value. A pandas Series gives a Series with the same index.

    See Also
    --------
    Network.with_groups : Bins an attribute of the node table, with ``bins={"age": 4}``.

    Examples
    --------
    >>> import schlaufen as sl
    >>> sl.quantile_bins([23, 61, 35, None, 48], 2)
    ['Q1', 'Q2', 'Q1', None, 'Q2']
    """
    n_bins = check_count("n_bins", n_bins, MAX_GROUPS)
    column = [None if is_missing(value) else value for value in as_list(values, "values")]
    amounts = as_numbers(column, "an attribute to bin").astype(float)
    known = amounts[~np.isnan(amounts)]
    if amounts.ndim != 1 or not known.size:
        raise InputError("an attribute to bin must be one column with at least one number")
    cuts = np.unique(np.quantile(known, np.arange(1, n_bins) / n_bins, method="lower"))
    width = len(str(n_bins))
    bins = [
        None if np.isnan(amount) else f"Q{position + 1:0{width}}"
        for amount, position in zip(amounts, np.searchsorted(cuts, amounts), strict=True)
    ]
    return type(values)(bins, values.index, dtype=object) if hasattr(values, "iloc") else bins


def make_groups(
    groups: object,
    labels: Sequence[Any],
    attributes: Table,
    options: Options,
    lenient: bool = False,
) -> Groups:
    """Makes the groups from attribute names, a value for each node, a mapping, or columns.

    `lenient` lets the options name a column of a bipartite network's other side.
    """
    columns, declared = _columns(groups, labels, attributes)
    for name, n_bins in (options.bins or {}).items():
        if not lenient or match_column(columns, [name]):
            found = find_column(columns, name, "groups")
            columns[found] = quantile_bins(columns[found], n_bins)
    for name in options.categorical:
        # An attribute that is no group may still serve in a control.
        if match_column(columns, [name]) or not (lenient or match_column(attributes, [name])):
            declared.add(find_column(columns, name, "groups"))
    result = _combined(columns, declared, labels, options)
    check_size(
        len(result.labels), MAX_GROUPS, "groups", "merge some, or bin them with quantile_bins"
    )
    return result


def partition(by: object, labels: Sequence[Any], attributes: Table) -> Groups:
    """Returns the parts to split into, given as groups are. Any number of values is allowed."""
    return _combined(*_columns(by, labels, attributes), labels, None)


def _columns(groups: Any, labels: Sequence[Any], attributes: Table) -> tuple[Table, set[str]]:
    """Returns the columns that make the groups, and those of them that are declared categorical."""
    if groups is None:
        return {}, set()
    is_one_name = isinstance(groups, list) and len(groups) == 1 and len(labels) > 1
    name = groups[0] if is_one_name else groups
    if isinstance(name, str):
        if not attributes:
            fault = f"groups names the attribute {name!r}, but there is no node table; give one as "
            raise InputError(Advice(fault, Remedy(nodes=...)))
        groups = [name]
    if is_frame(groups) or hasattr(groups, "to_frame"):
        return _frame_columns(groups if is_frame(groups) else groups.to_frame("groups"), labels)
    if isinstance(groups, Mapping):
        if groups and all(
            isinstance(v, list | np.ndarray) or hasattr(v, "to_list") for v in groups.values()
        ):
            return {str(name): by_node(v, labels, "groups") for name, v in groups.items()}, set()
        order = NodeIndex(list(groups), "groups").positions(labels, "the network")
        values = as_list(list(groups.values()), "groups")
        return {"groups": [values[position] for position in order]}, set()
    values = as_list(groups, "groups")
    if _are_names(values, len(labels), attributes):
        names = [find_column(attributes, name, "the node table") for name in values]
        columns = {name: attributes[name] for name in names}
        return columns, {name for name in names if isinstance(columns[name], Categories)}
    if all(isinstance(row, list | tuple) for row in values) and len(set(map(len, values))) == 1:
        parts = enumerate(zip(*values, strict=True), 1)
        return {f"column {number}": as_list(part, "groups") for number, part in parts}, set()
    return {"groups": values}, {"groups"} if is_categorical(groups) else set()


def _are_names(values: list[Any], n_nodes: int, attributes: Table) -> bool:
    if not attributes or not all(isinstance(value, str) for value in values):
        return False
    if len(values) == n_nodes:
        return all(value in attributes for value in values)
    return len(set(values)) == len(values) <= len(attributes) + 3


def _frame_columns(frame: Any, labels: Sequence[Any]) -> tuple[Table, set[str]]:
    table = as_table(frame, "groups")
    if (order := order_of(getattr(frame, "index", None), labels, "groups")) is not None:
        table = table_rows(table, order.tolist())
    return table, {str(name) for name in frame.columns if is_categorical(frame[name])}


def _combined(
    columns: Table, declared: set[str], labels: Sequence[Any], options: Options | None
) -> Groups:
    """Makes a group of each combination of values. `declared` columns are taken as they are."""
    checked = []
    for name, cells in columns.items():
        if len(cells) != len(labels):
            raise InputError(
                f"groups has length {len(cells):,}, but the network has "
                f"{counted(len(labels), 'node')}; give one group for each node"
            )
        column = read_categories(cells, repr(name), name in declared)
        gaps = [node for node, value in enumerate(column) if value is None]
        if gaps and (options is None or options.missing == "raise"):
            raise InputError(
                Advice(
                    f"{name!r} is missing ({listing({cells[node] for node in gaps})}) for "
                    f"{counted(len(gaps), 'node')}: {listing(labels[node] for node in gaps)}; "
                    "fill it in, or let them be a group of their own with ",
                    Remedy(missing="group"),
                )
            )
        if name not in declared:
            check_spellings(column, name)
            if options is not None:
                _refuse_continuous(name, set(column) - {None}, len(column))
        checked.append(["(missing)" if value is None else value for value in column])
    if not checked:
        return Groups.single(len(labels))
    return Groups.of(checked[0] if len(checked) == 1 else list(zip(*checked, strict=True)))


def _refuse_continuous(name: str, values: set[Any], n_nodes: int) -> None:
    """Refuses many different numbers, unless they are the codes 0, 1, 2, … or 1, 2, 3, …."""
    if values and all(isinstance(value, str) and _AMOUNT.fullmatch(value) for value in values):
        continuous = len(values) > max(12, n_nodes / 4) and not all(v.isdecimal() for v in values)
    elif not values or not all(isinstance(value, numbers.Real) for value in values):
        return
    elif all(float(value).is_integer() for value in values):
        are_codes = min(values) in (0, 1) and max(values) - min(values) < 1.25 * len(values)
        continuous = not are_codes and len(values) > max(12, min(30, n_nodes / 4))
    else:
        continuous = len(values) > min(12, max(3, n_nodes / 2))
    if continuous:
        raise InputError(
            Advice(
                f"{name!r} looks continuous ({len(values):,} different numbers), and groups that "
                "small leave nothing to test; bin it by quantiles with "
                "schlaufen.quantile_bins(values, 4) or ",
                Remedy(bins={name: 4}),
                ", or if the numbers are codes, pass ",
                Remedy(categorical=[name]),
            )
        )
