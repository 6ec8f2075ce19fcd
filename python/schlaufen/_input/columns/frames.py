"""Tables from pandas, Polars or plain Python, as a dictionary of lists."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._base.errors import InputError, InputTypeError, listing

Table: TypeAlias = dict[str, list[Any]]


class NodeTable(NamedTuple):
    ids: list[Any]
    attributes: Table


class Categories(list[Any]):
    """A column of numbers that its frame declares to be categories."""

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle holds plain state only.
        return list, (list(self),)


def table_rows(table: Table, rows: Sequence[int | None]) -> Table:
    """Returns the table at these rows, where None gives a row of missing values."""
    return {
        name: type(column)(None if row is None else column[row] for row in rows)
        for name, column in table.items()
    }


def is_categorical(column: Any) -> bool:
    return str(getattr(column, "dtype", "")).lower().startswith(("categor", "enum"))


def is_frame(data: object) -> bool:
    return hasattr(data, "columns") and hasattr(data, "to_numpy")


def has_own_index(data: Any) -> bool:
    """Tells whether a pandas object has labels for its rows, rather than row numbers."""
    index = getattr(data, "index", None)
    if index is None or callable(index):
        return False
    return index.name is not None or index.dtype.kind not in "iu"


def as_list(values: Any, name: str) -> list[Any]:
    """Returns a column as Python values, with None for every kind of missing value."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputTypeError(f"{name} must be a sequence of values, not {values!r}")
    if getattr(values, "nlevels", 1) > 1:
        return list(values)
    if hasattr(values, "isna") and np.any(missing := np.asarray(values.isna())):
        return [None if gap else value for value, gap in zip(values, missing, strict=True)]
    if isinstance(values, np.ndarray) and values.dtype.kind in "iubU":
        return values.tolist()
    for method in ("to_list", "tolist"):
        if hasattr(values, method):
            values = getattr(values, method)()
            break
    items = list(values)
    if set(map(type, items)) <= {str, int}:
        return items
    return [_python_value(value) for value in items]


def _python_value(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if type(value).__name__ in ("NAType", "NaTType") or (type(value) is float and value != value):
        return None
    return value


def as_table(data: Any, name: str) -> Table:
    """Returns the columns of a frame or of a mapping."""
    names = list(data.columns if is_frame(data) else data)
    texts = [str(column) for column in names]
    if len(set(texts)) < len(texts):
        repeated = sorted({text for text in texts if texts.count(text) > 1})
        raise InputError(f"{name} has several columns named {listing(repeated)}; rename them")
    table = {}
    for column in names:
        cells = as_list(data[column], f"column {column!r}")
        is_declared = is_categorical(data[column]) and str not in set(map(type, cells))
        table[str(column)] = Categories(cells) if is_declared else cells
    if len({len(column) for column in table.values()}) > 1:
        raise InputError(f"the columns of {name} differ in length; give one value for each row")
    return table


def is_table(data: object) -> bool:
    return is_frame(data) or isinstance(data, Mapping)


def folded(name: object) -> str:
    """Returns a column name without its letter case and spacing."""
    return "".join(str(name).split()).replace("_", "").casefold()


def match_column(names: Iterable[str], candidates: Sequence[str]) -> str | None:
    """Returns the first of the candidates that is a column, whatever its case and spacing."""
    names = list(names)
    for candidate in candidates:
        if candidate in names:
            return candidate
        matches = [name for name in names if folded(name) == folded(candidate)]
        if len(matches) > 1:
            raise InputError(f"{candidate!r} could be any of {listing(matches)}; rename them")
        if matches:
            return matches[0]
    return None


def find_column(table: Mapping[str, Any], wanted: object, where: str) -> str:
    """Returns the column that the user named."""
    name = match_column(table, [str(wanted)])
    if name is None:
        columns = f"its columns are {listing(table, 30)}" if table else "it has no other columns"
        raise InputError(f"{where} has no column {wanted!r}; {columns}")
    return name


def column_at(table: Mapping[str, Any], wanted: object, where: str) -> str:
    """Returns the column that the user named, or else numbered from 1, as 2 or "column 2"."""
    number = folded(wanted).removeprefix("column")
    is_place = number.isdecimal() and 0 < int(number) <= len(table)
    if is_place and match_column(table, [str(wanted)]) is None:
        return list(table)[int(number) - 1]
    return find_column(table, wanted, where)


def counts_rows(column: Sequence[Any]) -> bool:
    """Tells whether a column is 0, 1, 2, … or 1, 2, 3, …."""
    return any(
        all(str(value) == str(row) for row, value in enumerate(column, start)) for start in (0, 1)
    )


def is_row_number(name: str, column: Sequence[Any]) -> bool:
    """Tells whether a column counts the rows, under a name from pandas, R or our reader."""
    return name in ("", "Unnamed: 0", "column 1", "index", "X", "...1") and counts_rows(column)


def without_pair_index(frame: Any) -> Any:
    """Moves the two ids that index a pandas frame of dyads into its first columns."""
    n_levels = getattr(getattr(frame, "index", None), "nlevels", 1)
    return frame.reset_index() if n_levels == 2 else frame


def one_or_several(given: object) -> list[Any]:
    """Converts an argument that may be None, one value or a list to a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]
