"""The body of a long text file, split into columns by pandas.

Only rows of one length, with quotes around whole cells, are given to pandas, because it pads short
rows and mends stray quotes in silence. Any other file is read line by line, which is also where
every error comes from.
"""

import io
import re

import numpy as np

from ..._base.types import Array, Flags, Integers
from ..columns.column import Column, factorised, first_rows, hashes

#: As a separator, this stands for any white space.
SPACES = " "
COMMENT_MARKERS = ("#", "%")
#: A column is read as the first of these that holds its longest cell. Python strings would take
#: six times as long as bytes, and bytes are compared in words of eight.
_CELL_TYPES = ("S8", "S32", "S64", "object")
#: The bytes that may begin or end white space, in ASCII or in UTF-8.
_MAY_BE_SPACE = np.isin(np.arange(256), [*range(1, 33), *range(128, 256)])


class IrregularError(Exception):
    """The text has to be read line by line."""


def split(data: bytes, start: int, separator: str, width: int) -> tuple[list[Column], Integers]:
    """Returns the columns of trimmed cells from `start` on, and each row's line, from 0.

    `data` is UTF-8 with plain newlines. Empty rows are left out.
    """
    _check_rows(data, start, separator, width)
    columns = _columns(data, start, separator, width)
    if separator == SPACES:
        _check_words(columns)
    columns = list(map(_trimmed, columns))
    lines = np.arange(len(columns[0]), dtype=np.int32)
    is_empty = np.ones(len(lines), bool)
    for column in columns:
        # A marker may follow empty cells, and still be the first thing on its line.
        if any(_starting_with(column, marker).any() for marker in COMMENT_MARKERS):
            raise IrregularError
        if "" not in column:
            return columns, lines
        is_empty &= column.equals("")
    return [column.take(~is_empty) for column in columns], lines[~is_empty]


def _check_rows(data: bytes, start: int, separator: str, width: int) -> None:
    """Checks that each line from `start` on is empty, or has `width` plain cells."""
    if not separator.isascii() or separator in '"\n\r\0':
        raise IrregularError
    if (data.count(b"\n", start) + 1) * width > 2 * len(data):
        # Most lines are empty, and pandas would give each a full row.
        raise IrregularError
    quoted = r'"[^"\n]*"'
    if separator == SPACES:
        row = r"[ \t]+".join([rf'(?:[^" \t\n]+|{quoted})'] * width)
        line = rf"[ \t]*(?:{row}[ \t]*)?"
    else:
        between = re.escape(separator)
        row = between.join([rf'(?:{quoted}|[^"{between}\n]*)'] * width)
        line = f"(?:{row})?"
    regular = rf"{line}(?:\n|\Z)".encode()
    if not re.compile(regular).match(data, start):
        raise IrregularError
    if re.compile(rb"\n(?!%b)" % regular).search(data, start):
        raise IrregularError


def _columns(data: bytes, start: int, separator: str, width: int) -> list[Column]:
    """Reads a row for each line, and then again the columns whose cells were cut short."""
    import pandas as pd

    found: dict[int, Column] = {}
    for cell_type in _CELL_TYPES:
        if not (places := [place for place in range(width) if place not in found]):
            break
        stream = io.BytesIO(data)
        stream.seek(start)
        try:
            frame = pd.read_csv(
                stream,
                sep=r"\s+" if separator == SPACES else separator,
                names=range(width),
                usecols=places,
                dtype=cell_type,
                na_filter=False,
                skip_blank_lines=False,
            )
        except pd.errors.ParserError:
            raise IrregularError from None
        for place in places:
            if (column := _column(np.ascontiguousarray(frame.pop(place), cell_type))) is not None:
                found[place] = column
    return [found[place] for place in range(width)]


def _column(cells: Array) -> Column | None:
    """Finds the distinct cells. None if one may be cut short, or if two share their hash."""
    if cells.dtype == object:
        return Column.of(cells.tolist())
    if cells.view(np.uint8).reshape(len(cells), -1)[:, -1].any():
        return None
    codes, _ = factorised(hashes(cells.view("<u8").reshape(len(cells), -1)))
    distinct = cells[first_rows(codes)]
    return Column(distinct, codes) if np.array_equal(distinct[codes], cells) else None


def _check_words(columns: list[Column]) -> None:
    """Checks for unusual white space, which separates cells too, and for a lone #, a comment."""
    for column in columns:
        texts = column.texts
        joined = "".join(column.values) if texts is None else texts.tobytes().decode()
        if "#" in column or re.search(r"[^\S \t]", joined.replace("\0", "")):
            raise IrregularError


def _trimmed(column: Column) -> Column:
    if (texts := column.texts) is not None:
        letters = texts.view(np.uint8).reshape(len(texts), -1)
        last = letters[np.arange(len(texts)), np.char.str_len(texts) - 1]
        if not (_MAY_BE_SPACE[letters[:, 0]] | _MAY_BE_SPACE[last]).any():
            return column
    trimmed = list(map(str.strip, column.values))
    return column if trimmed == column.values else column.respelled(trimmed)


def _starting_with(column: Column, character: str) -> Flags:
    """Tells which of the distinct values start with the character."""
    if (texts := column.texts) is None:
        return np.array(column.values, "U1") == character
    return texts.astype("S1") == character.encode()
