"""Numbers as much of the world writes them: 1.234,5."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .codes import MISSING_MARKS
from .column import Column
from .values import is_number

#: A number with a decimal comma, or points between its thousands, or both.
_CONTINENTAL = re.compile(r"[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d+)?")
#: A number whose only mark may be a decimal mark, or may set off its thousands.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
#: How many rows show a table's decimal mark.
_SAMPLE_ROWS = 1000


def has_decimal_commas(columns: Iterable[Sequence[str]], separator: str) -> bool:
    """Tells whether a table has decimal commas, going by its unambiguous numbers.

    If there is none such, semicolons between the cells say that a comma is a decimal mark.
    """
    if separator not in (";", "\t"):
        return False
    marked: set[str] = set()
    for column in columns:
        cells = set(column[:_SAMPLE_ROWS]) - MISSING_MARKS
        if all(is_number(cell) or _CONTINENTAL.fullmatch(cell) for cell in cells):
            marked |= {cell for cell in cells if "," in cell or "." in cell}
    if clear := [cell for cell in marked if not _AMBIGUOUS.fullmatch(cell)]:
        return all(map(_CONTINENTAL.fullmatch, clear))
    return separator == ";" and bool(marked) and all("," in cell for cell in marked)


def with_decimal_points(column: Column) -> Column:
    """Rewrites a column of numbers with decimal commas as 1234.5, and leaves any other as it is."""
    if not all(cell in MISSING_MARKS or _CONTINENTAL.fullmatch(cell) for cell in column.values):
        return column
    return column.map(
        lambda cell: cell if cell in MISSING_MARKS else cell.replace(".", "").replace(",", ".")
    )
