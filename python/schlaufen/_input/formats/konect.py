"""KONECT's lists in which a pair has many rows: parallel edges, or additions and removals."""

import re

import numpy as np

from ..._base.errors import InputError
from ..columns.frames import Table
from ..columns.values import is_number
from ..tables.graphs import summed
from .grid import Grid
from .words import numbers

_PARALLEL = ("positive", "multiposweighted")
#: The optional columns, after the two of ids.
_WEIGHT, _TIME = 2, 3


def pair_table(
    data: bytes, grid: Grid, link: str | bool | None, threshold: float | None
) -> Table | None:
    """Makes a row for each pair, with its weight; None if the file's rows will do as they are."""
    found = re.match(rb"(?:\xef\xbb\xbf)?% *(?:sym|asym|bip)\s+(\w+)", data)
    kind = found[1].decode() if found else ""
    is_summed = kind in _PARALLEL and threshold is not None and link in (None, True, "column 3")
    if not (is_summed or kind == "dynamic") or not all(map(is_number, grid.rows[0])):
        return None
    columns = list(map(list, grid.columns(max(2, len(grid.rows[0])))))
    ends = list(zip(*columns[:2], strict=True))
    values = numbers(columns[_WEIGHT], grid.name) if columns[_WEIGHT:] else np.ones(len(ends))
    weights = summed(ends, values.tolist(), not grid.undirected)
    if kind == "dynamic":
        if not np.isin(values, (1, -1)).all():
            raise InputError(
                f"{grid.name} is a dynamic KONECT file, whose third column must be +1 or -1; "
                "correct it, or the first line"
            )
        # The last change to a pair decides.
        times = numbers(columns[_TIME], grid.name) if columns[_TIME:] else np.zeros(len(ends))
        for row in np.argsort(times, kind="stable").tolist():
            pair = ends[row] if ends[row] in weights else ends[row][::-1]
            weights[pair] = float(values[row] > 0)
    senders, receivers = map(list, zip(*weights, strict=True))
    return {"column 1": senders, "column 2": receivers, "weight": list(weights.values())}
