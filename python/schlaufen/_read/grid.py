"""The cells of a text file or a sheet, before it is known what they mean."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Array, Integers
from .._network.build.column import Column, factorised
from .._network.build.groups import MISSING_MARKS
from .._network.build.tables import folded
from .rows import Rows

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_CODE = re.compile(r"[+-]?0\d+")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")
#: How far down a header may be.
_TITLE_ROWS = 12


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def typed(cells: Iterable[str], keep_codes: bool = True) -> list[Any]:
    """A column as numbers if it is all numbers, else as it is. "007" is a code, and stays text."""
    cells = list(cells)
    present = set(cells) - MISSING_MARKS
    commas = [cell for cell in present if "," in cell]
    if (
        not present
        or not all(map(is_number, present))
        or (keep_codes and any(map(_CODE.fullmatch, present)))
        # 1,234 could be a little over one, or a little over a thousand.
        or (commas and (all(map(_THOUSANDS.fullmatch, commas)) or any("." in c for c in present)))
    ):
        return cells
    numbers = {cell: _number(cell) for cell in present}
    fractions = [value for value in numbers.values() if isinstance(value, float)]
    # Side by side, 1.1 and 1.10 are codes too.
    if keep_codes and len(set(fractions)) < len(fractions):
        return cells
    return [numbers.get(cell) for cell in cells]


def typed_column(column: Column) -> Column:
    """As `typed`, for values that are never codes."""
    if isinstance(column.stored, list) or (numbers := _plain_numbers(column.stored)) is None:
        return column.respelled(typed(column.values, keep_codes=False))
    # Adding zero makes -0 and 0 one number.
    codes, found = factorised((numbers + 0.0).view(np.int64))
    return Column(found.view(np.float64), codes[column.codes])


def _plain_numbers(texts: Array) -> Array | None:
    """None unless all are missing, or numbers with a decimal point that floats hold exactly."""
    first = texts.astype("S1").view(np.uint8)
    missing = (first < ord("0")) | (first > ord("9"))
    missing[missing] = np.isin(texts[missing], [mark.encode() for mark in MISSING_MARKS])
    present = texts[~missing] if missing.any() else texts
    if not len(present) or not holds_only(present, b"0123456789.+-eE"):
        return None
    numbers = np.full(len(texts), np.nan)
    try:
        numbers[~missing] = np.fromiter(map(float, present), np.float64, len(present))
    except ValueError:
        return None
    return None if (abs(numbers) >= 2**53).any() else numbers


def holds_only(texts: Array, characters: bytes) -> bool:
    """For an array of bytes, of which no whole copy is made."""
    parts = np.array_split(texts, len(texts) // 2**15 + 1)
    return not any(part.tobytes().translate(None, characters + b"\0") for part in parts)


def _number(cell: str) -> int | float:
    if len(cell) < 100 and cell.lstrip("+-").isdecimal():
        return int(cell)
    value = float(cell.replace(",", "."))
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed cells, none of them empty. They may differ in length."""

    name: str
    rows: list[list[str]] | Rows
    #: Each row's line in the file.
    lines: Integers
    #: The comments above the first row, as cells.
    comments: list[list[str]] = field(default_factory=list)
    #: What the file declares outside its cells.
    undirected: bool = False
    bipartite: bool = False

    @classmethod
    def of(cls, name: str, numbered: Iterable[tuple[int, list[str]]]) -> Grid:
        """Leaves out empty rows, and the empty columns on either side."""
        lines, rows = [], []
        for line, row in numbered:
            if any(row):
                lines.append(line)
                rows.append(row)
        if not rows:
            raise InputError(f"{name} holds no data; check that it is the right file or sheet")
        if not all(row[-1] for row in rows) or not any(row[0] for row in rows):
            span = filled_span(rows)
            rows = [row[span] for row in rows]
        return cls(name, rows, np.array(lines))

    def below(self, n_rows: int) -> Grid:
        rows = self.rows.below(n_rows) if isinstance(self.rows, Rows) else self.rows[n_rows:]
        return replace(self, rows=rows, lines=self.lines[n_rows:])

    def without(self, row: list[str]) -> Grid:
        """Leaves out the rows that equal this one."""
        if isinstance(self.rows, Rows):
            keep, rows = self.rows.without(row)
            return replace(self, rows=rows, lines=self.lines[keep])
        lines = self.lines[np.array([other != row for other in self.rows], bool)]
        return replace(self, rows=[other for other in self.rows if other != row], lines=lines)

    def column(self, place: int) -> Column:
        """The cells of those rows that are long enough."""
        if isinstance(self.rows, Rows):
            return self.rows.column(place)
        return Column.of([row[place] for row in self.rows if len(row) > place])

    def widths(self) -> set[int]:
        return self.rows.widths() if isinstance(self.rows, Rows) else set(map(len, self.rows))

    def find_header(self, namings: Collection[Collection[str]]) -> Grid | None:
        """The grid from the row, or the comment, that has all the names of one of `namings`."""
        wanted = [set(map(folded, names)) for names in namings if names]

        def is_header(row: list[str]) -> bool:
            return any(names <= set(map(folded, row)) for names in wanted)

        for number, row in enumerate(self.rows[:_TITLE_ROWS]):
            if is_header(row) and not self._recurs(number):
                return self.below(number)
        if (
            self.comments
            and is_header(self.comments[-1])
            and len(self.comments[-1]) == len(self.rows[0])
        ):
            header, rows = self.comments[-1], self.rows
            rows = rows.under(header) if isinstance(rows, Rows) else [header, *rows]
            return replace(self, rows=rows, lines=np.r_[self.lines[0] - 1, self.lines])
        return None

    def _recurs(self, number: int) -> bool:
        """Whether a would-be header is data: nodes may well be called "i" and "j"."""
        header = self.rows[number]
        names = {cell for cell in header if cell and not is_number(cell)}
        return any(
            row != header and len(names.intersection(row[:2])) > 0
            for row in self.rows[: number + 1000]
        )

    def without_title(self) -> Grid:
        """Drops leading rows of text that are too short, or too long, to belong to the table."""
        width = Counter(map(len, self.rows[-1000:])).most_common()
        widest = max(length for length, count in width if count == width[0][1])
        for number, row in enumerate(self.rows[: min(_TITLE_ROWS, len(self.rows) - 1)]):
            filled = [cell for cell in row if cell]
            fits = len(filled) > 1 and len(row) in (widest, widest - 1)
            later = self.rows[number + 1 : number + 1000]
            if (
                widest == 1
                or fits
                or all(map(is_number, filled))
                or any(filled[0] in other for other in later)
            ):
                return self.below(number)
        return self.below(min(_TITLE_ROWS, len(self.rows) - 1))

    def check_width(self, width: int) -> None:
        """Every row must have `width` cells. Empty cells past them do not count."""
        if self.widths() == {width}:
            return
        for line, row in zip(self.lines, self.rows, strict=True):
            if len(row) < width or any(row[width:]):
                raise InputError(
                    f"line {line} of {self.name} has {len(row)} values, not {width}: "
                    f"{' | '.join(row)[:80]!r}; correct or delete it, and put values that hold the "
                    "separator in quotes"
                )

    def columns(self, width: int) -> list[Column]:
        self.check_width(width)
        return [self.column(place) for place in range(width)]


def filled_span(rows: list[list[str]]) -> slice:
    """The columns from the first that has a cell to the last."""
    first = min(next(k for k, cell in enumerate(row) if cell) for row in rows)
    return slice(first, max(map(_filled_length, rows)))


def _filled_length(row: list[str]) -> int:
    return next(length for length in range(len(row), 0, -1) if row[length - 1])
