"""The cells of a text file or a sheet, before it is known what they mean."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Integers
from ..columns.column import Column
from ..columns.frames import folded
from ..columns.values import is_number
from .rows import Rows

#: How far down a header may be.
_TITLE_ROWS = 12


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
        """Returns the cells of those rows that are long enough."""
        if isinstance(self.rows, Rows):
            return self.rows.column(place)
        return Column.of([row[place] for row in self.rows if len(row) > place])

    def widths(self) -> set[int]:
        return self.rows.widths() if isinstance(self.rows, Rows) else set(map(len, self.rows))

    def find_header(self, namings: Collection[Collection[str]]) -> Grid | None:
        """Starts the grid at the row or comment that has all the names of one of `namings`."""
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
        """Tells whether a would-be header is data: nodes may well be called "i" and "j"."""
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
        """Checks that every row has `width` cells. Empty cells past them do not count."""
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
    """Returns the columns from the first that has a cell to the last."""
    first = min(next(k for k, cell in enumerate(row) if cell) for row in rows)
    return slice(first, max(map(_filled_length, rows)))


def _filled_length(row: list[str]) -> int:
    return next(length for length in range(len(row), 0, -1) if row[length - 1])
