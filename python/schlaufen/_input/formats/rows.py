"""The rows of a long table, held as columns. They read as a list of rows does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.types import Flags
from ..columns.column import Column

_BATCH = 1024


@dataclass(frozen=True, eq=False)
class Rows(Sequence[list[str]]):
    #: The first rows, such as a title, which may be of any length.
    head: list[list[str]]
    body: list[Column]
    #: How many rows of `body` are left out, at its start.
    skipped: int = 0

    def __len__(self) -> int:
        return len(self.head) + len(self.body[0]) - self.skipped

    def __iter__(self) -> Iterator[list[str]]:
        for start in range(0, len(self), _BATCH):
            yield from self[start : start + _BATCH]

    def __getitem__(self, rows: Any) -> Any:
        """Returns a row, or for a slice without a step a list of them."""
        wanted = range(len(self))[rows]
        if isinstance(wanted, int):
            return self[wanted : wanted + 1][0]
        start, stop = (
            max(k - len(self.head), 0) + self.skipped for k in (wanted.start, wanted.stop)
        )
        cells = [column[start:stop] for column in self.body]
        return self.head[wanted.start : wanted.stop] + list(map(list, zip(*cells, strict=True)))

    def below(self, n_rows: int) -> Rows:
        skipped = self.skipped + max(n_rows - len(self.head), 0)
        return Rows(self.head[n_rows:], self.body, min(skipped, len(self.body[0])))

    def under(self, row: list[str]) -> Rows:
        return replace(self, head=[row, *self.head])

    def without(self, row: list[str]) -> tuple[Flags, Rows]:
        """Returns which rows differ from this one, and those rows."""
        body = [column.below(self.skipped) for column in self.body]
        same = np.full(len(self) - len(self.head), len(row) == len(self.body))
        for column, cell in zip(body, row, strict=False):
            if same.any():
                same &= column.equals(cell)
        body = [column.take(~same) for column in body] if same.any() else body
        keep = np.concatenate([np.array([other != row for other in self.head], bool), ~same])
        return keep, Rows([other for other in self.head if other != row], body)

    def widths(self) -> set[int]:
        return set(map(len, self[: len(self.head) + 1]))

    def column(self, place: int) -> Column:
        """Returns the cells of those rows that are long enough."""
        head = Column.of(row[place] for row in self.head if len(row) > place)
        if place >= len(self.body):
            return head
        body = self.body[place].below(self.skipped)
        return head + body if head else body
