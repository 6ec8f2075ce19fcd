"""The arrays of R, MATLAB and NumPy, of which a file may hold several."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..files.size import check_rows
from ..files.source import Source

#: From here on, a 4-byte float cannot hold every whole number.
FLOAT32_LIMIT = 2**24


class Vertices(NamedTuple):
    """What statnet's edge list says of its network, whose nodes it numbers from 1."""

    names: list[Any]
    directed: bool
    #: The number of nodes on the first side, or 0 if there is one kind of node.
    n_first: int


class Vectors(dict[str, list[Any]]):
    """R's loose vectors of one length, which can only be attributes of nodes."""


@dataclass(frozen=True)
class Matrix:
    """Two dimensions, dense or sparse: an adjacency matrix, or the columns of a table."""

    values: Any
    rows: list[Any] | None = None
    columns: list[Any] | None = None
    vertices: Vertices | None = None
    #: Whether it is a covariate by its kind, as R's `dist` is, and so seldom the file's network.
    is_covariate: bool = False

    def frame(self, name: str, first_names: tuple[str, ...]) -> Any:
        """Converts to a frame. Columns without names get `first_names`, and then their numbers."""
        import pandas as pd

        check_rows(name, *self.values.shape)
        values = self.values.toarray() if hasattr(self.values, "tocoo") else self.values
        numbered = [f"column {number + 1}" for number in range(values.shape[1])]
        names = self.columns or [*first_names, *numbered[len(first_names) :]][: len(numbered)]
        return with_integers(pd.DataFrame(values, self.rows, names).infer_objects())


def tables_in(
    name: str, array: Any, first_number: int, labels: list[Any] | None = None
) -> dict[str, Any]:
    """Returns an array's table, or one for each layer, numbered from `first_number`."""
    import pandas as pd

    labels = labels or [None] * array.ndim
    if array.dtype.names and array.ndim == 1:
        return {name: pd.DataFrame(array).apply(_decoded)}
    if array.ndim == 2:
        return {name: Matrix(array.astype(str) if array.dtype.kind == "S" else array, *labels)}
    if array.ndim != 3:
        return {}
    # Layers are stacked along the odd side, else first in NumPy and last in R and MATLAB.
    first, middle, last = array.shape
    axis = 0 if first_number == 0 else 2
    if (first == middle) != (middle == last):
        axis = 2 if first == middle else 0
    keys = labels[axis] or range(first_number, first_number + array.shape[axis])
    sides = labels[:axis] + labels[axis + 1 :]
    layers = zip(keys, np.moveaxis(array, axis, 0), strict=True)
    return {f"{name}[{key}]": Matrix(layer, *sides) for key, layer in layers}


def _decoded(column: Any) -> Any:
    return column.map(bytes.decode) if len(column) and isinstance(column[0], bytes) else column


def pick_table(source: Source, tables: dict[str, Any]) -> Any:
    """Picks one of a file's objects. An unreadable one is its error, lest it be passed over."""
    if not tables:
        raise InputError(f"{source.name} holds no matrix or table; save the network as one")
    aside = [name for name, t in tables.items() if isinstance(t, Matrix) and t.is_covariate]
    likely = [name for name in tables if name not in aside]
    table = tables[source.pick(likely + aside, "object", likely)]
    if isinstance(table, InputError):
        raise table
    return table


def with_integers(frame: Any) -> Any:
    """Converts whole floats to integers, because R, Stata and SPSS store the id 7 as 7.0."""
    whole = [
        name
        for name, column in frame.items()
        if column.dtype.kind == "f" and ((column % 1 == 0) & (column.abs() < 2**53)).all()
    ]
    rounded, frame = rounded_columns(frame), frame.astype(dict.fromkeys(whole, "int64"))
    frame.attrs["rounded"] = rounded
    return frame


def rounded_columns(frame: Any) -> list[Any]:
    """Returns the columns that are or were 4-byte floats, and too large to be exact."""
    kinds = zip(frame.columns, getattr(frame, "dtypes", ()), strict=False)
    single = [name for name, kind in kinds if str(kind).lower() == "float32"]
    large = [name for name in single if (frame[name].to_numpy() >= FLOAT32_LIMIT).any()]
    return large or [n for n in getattr(frame, "attrs", {}).get("rounded", ()) if n in frame]
