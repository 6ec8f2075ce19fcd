"""The closing row of totals that spreadsheets add, which would pass for a node."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..._base.errors import DataWarning, InputError, warn
from ..._base.types import Array
from ..columns.column import Column
from ..columns.values import as_numbers, is_missing, is_number, link_values
from ..tables.arrays import Matrix
from .id_columns import KnownIds

_TOTAL = re.compile(
    r"(?i)\s*(all|((grand|overall|row|column|sub)[ _-]?)?(totals?|sums?)( general| général)?"
    r"|totale|totaal|summe|gesamt(summe|ergebnis)?)[\s:]*"
)
#: Those of these words that also name nodes.
_NAMES = ("total", "all")
#: A sum may have been rounded apart from its terms.
_ROUNDING = 0.005


def _says_total(cell: object) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell) is not None


def warn_of_totals(
    table: Mapping[str, Sequence[object]], ids: Collection[str], what: str, known: KnownIds
) -> None:
    """Warns if the last row has an id such as "Total" that no other has, and is unlike a node's.

    `ids` are the columns that name nodes. For a node that is `known`, only a sum is a sign.
    """
    own = next((n for n in ids if len(table[n]) > 2 and _says_total(table[n][-1])), None)
    if own is None:
        return
    last = {name: cells[-1] for name, cells in table.items()}
    above = {name: Column.of(cells).take(slice(-1)) for name, cells in table.items()}
    nodes = {str(cell) for name in ids for cell in above[name].values if not is_missing(cell)}
    if (label := str(last.pop(own))) in nodes:
        return
    has_sum = any(_is_sum(cell, above[name]) for name, cell in last.items())
    has_gap = any(_is_filler(last[n]) and not any(map(_is_filler, above[n].values)) for n in last)
    has_count = any(str(last[name]) == str(len(above[name])) for name in ids if name != own)
    is_odd = label.casefold() not in _NAMES or all(map(is_number, nodes))
    if has_sum or ((has_gap or has_count or is_odd) and label not in known()):
        _warn(what, label)


def _warn(what: str, label: str) -> None:
    warn(
        f"{what} ends with {label!r}, which is read as a node; if that holds totals, delete it, "
        "and if not, put another node last",
        DataWarning,
    )


def _is_filler(cell: object) -> bool:
    return is_missing(cell) or cell == "-" or _says_total(cell)


def _is_sum(last: object, above: Column) -> bool:
    with contextlib.suppress(InputError, TypeError):
        return _ends_with_sums(link_values([*above, last], "a column").astype(float))
    return False


def _ends_with_sums(values: Array) -> bool:
    """Tells whether the last row adds up the others, of which several are not zero."""
    terms, last = np.nan_to_num(values[:-1]), values[-1]
    is_given = ~np.isnan(last)
    agrees = np.isclose(terms.sum(axis=0), last, rtol=_ROUNDING)
    return bool((agrees == is_given).all() and np.count_nonzero(np.where(is_given, terms, 0)) > 1)


def check_margins(matrix: Matrix, what: str) -> None:
    """Refuses a last row or column of sums labelled "Total" or the like; warns if in doubt."""
    margins = [
        (labels[-1], as_numbers(matrix.values, what).astype(float).swapaxes(0, axis))
        for axis, labels in enumerate((matrix.rows or [], matrix.columns or []))
        if len(labels) > 2 and _says_total(labels[-1]) and not hasattr(matrix.values, "tocoo")
    ]
    for label, values in margins:
        if all(_ends_with_sums(values) for _, values in margins):
            raise InputError(f"{what} ends with {label!r}; delete its row and column of totals")
        largest, last = np.nan_to_num(values[:-1]).max(axis=0), values[-1]
        stands_out = (last > largest.max()).any() and not (last < largest).any()
        if stands_out or label.casefold() not in _NAMES:
            _warn(what, label)
            return
