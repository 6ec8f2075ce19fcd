"""What a file holds, or an object in memory, on its way to a layout."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from typing import Any

from ..columns.column import Columns
from ..files.source import Source
from ..formats import format_of
from ..formats.grid import Grid
from ..tables.arrays import Matrix
from ..tables.sheet import Sheet
from .options import Options

#: How much of a file is kept for what it declares outside its cells.
_START_BYTES = 20_000
#: How many rows, and cells of each, show the separator.
_SAMPLE_CELLS = 12


@dataclass(frozen=True)
class Held:
    name: str
    #: A `Grid`, a `Matrix`, a graph's relations, or whatever table or array the user passed.
    data: Any
    is_graph: bool = False
    start: bytes = b""
    #: Whether `relation=` picked this part of its file, and so is not about its rows.
    is_relation: bool = False

    @classmethod
    def open(
        cls,
        path: object,
        options: Options,
        sheet: str | int | None = None,
        relation: str | int | None = None,
    ) -> Held:
        file = Source.open(path, sheet, options.separator, options.encoding, relation)
        kind = format_of(file)
        data = kind.read(file)
        return cls(file.name, data, kind.is_graph, file.data[:_START_BYTES], bool(file.spent))

    @property
    def is_file(self) -> bool:
        return bool(self.start)

    @property
    def separator(self) -> str:
        """The semicolon or tab between a text file's cells, or "" if it is neither."""
        if not isinstance(self.data, Grid):
            return ""
        padding = re.compile(r'[" \0]')
        text = padding.sub("", self.start.decode(errors="replace"))
        rows = [row[:_SAMPLE_CELLS] for row in self.data.rows[:_SAMPLE_CELLS] if len(row) > 1]
        for separator in ";\t":
            if any(padding.sub("", separator.join(row)) in text for row in rows):
                return separator
        return ""

    def sheet(self, columns: Columns) -> Sheet:
        """Returns the columns that were taken from this grid."""
        return Sheet(columns, is_text=True, separator=self.separator)

    def table(self, *first_names: str) -> Any:
        """Returns the data, with an array as a frame whose unnamed columns get `first_names`."""
        is_array = isinstance(self.data, Matrix)
        return self.data.frame(self.name, first_names) if is_array else self.data


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)
