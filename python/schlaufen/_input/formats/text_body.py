"""The body of a long text file, split into columns in bulk.

This knows only rows of one length, and quotes around whole cells. At anything else it gives up, and
the file is read line by line, which is also where every error comes from.
"""

from __future__ import annotations

import re

import numpy as np

from ..._base.types import Array, Flags, Integers
from ..columns.column import Column, factorised, hashes
from ..columns.values import holds_only

_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'
#: The arrays for a piece of this size stay in the processor's cache.
_PIECE_BYTES, _BLOCK_ROWS = 2**18, 2**15
#: Longer cells are compared as Python objects, since each row would be padded to the longest.
_PADDED_BYTES = 64
#: The csv module refuses cells not much longer.
_MOST_BYTES = 100_000
#: For each length of a cell, the bits of each word that belong to it.
_MASKS = (255 * np.tri(_PADDED_BYTES + 1, _PADDED_BYTES, -1, np.uint8)).view("<u8")
#: The bytes that may begin or end white space, in ASCII or in UTF-8.
_MAY_BE_SPACE = (np.arange(256) > 127) | ((np.arange(256) > 0) & (np.arange(256) <= 32))
_NO_ODD_SPACE = bytes([_TAB, *range(32, 127)])


class IrregularError(Exception):
    """The text has to be read line by line."""


def split(data: bytes, start: int, separator: str, width: int) -> tuple[list[Column], Integers]:
    """The trimmed cells from `start` on, and each row's line, from 0. Empty rows are left out.

    `data` is UTF-8 with plain newlines, and the separator " " stands for white space.
    """
    if len(data) >= 2**31 - _PADDED_BYTES or not separator.isascii() or separator in '"\n\r\0':
        raise IrregularError
    starts, lengths, lines = _spans(data, start, ord(separator), width)
    columns = [_column(data, *spans) for spans in zip(starts, lengths, strict=True)]
    del starts, lengths
    if separator == " ":
        _check_words(columns)
    columns = list(map(_trimmed, columns))
    is_empty = np.ones(len(lines), bool)
    for column in columns:
        if _starting_with(column, "#").any() or _starting_with(column, "%").any():
            raise IrregularError
        if not (blank := _starting_with(column, "")).any():
            return columns, lines
        is_empty &= blank[column.codes]
    return [column.take(~is_empty) for column in columns], lines[~is_empty]


def _spans(data: bytes, start: int, separator: int, width: int) -> tuple[Array, Array, Integers]:
    """Where the cells of each column start, their lengths, and the rows' lines."""
    most = data.count(b"\n", start) + 1
    if most * width > 2 * len(data):
        # Most lines are then empty or short, and would be given room for nothing.
        raise IrregularError
    starts, lengths = np.empty((2, width, most), np.int32)
    lines, rows, n_lines = np.empty(most, np.int32), slice(0, 0), 0
    while start < len(data):
        stop = data.find(b"\n", start + _PIECE_BYTES) + 1 or len(data)
        piece = data[start:stop].removesuffix(b"\n") + b"\n"
        first, last, counts = _cells(piece, separator)
        if ((counts != width) & (counts != 0)).any():
            raise IrregularError
        rows = slice(rows.stop, rows.stop + len(first) // width)
        starts[:, rows] = (first + start).reshape(-1, width).T
        lengths[:, rows] = (last - first).reshape(-1, width).T
        lines[rows] = np.flatnonzero(counts) + n_lines
        start, n_lines = stop, n_lines + len(counts)
    return starts[:, : rows.stop], lengths[:, : rows.stop], lines[: rows.stop]


def _cells(piece: bytes, separator: int) -> tuple[Integers, Integers, Integers]:
    """Where each cell starts and ends, without its quotes, and how many each line has."""
    text = np.frombuffer(piece, np.uint8)
    is_end = (text == separator) | (text == _NEWLINE)
    if separator == _SPACE and b"\t" in piece:
        is_end |= text == _TAB
    if b'"' not in piece:
        return _between(text, is_end, separator)
    is_quote = text == _QUOTE
    is_end &= ~_odd_so_far(is_quote) | (text == _NEWLINE)
    first, last, counts = _between(text, is_end, separator)
    quoted = is_quote[first] & is_quote[last - 1] & (last - first > 1)
    if 2 * np.count_nonzero(quoted) != np.count_nonzero(is_quote):
        raise IrregularError
    return first + quoted, last - quoted, counts


def _odd_so_far(flags: Flags) -> Flags:
    """`logical_xor.accumulate`, on 64 flags at a time."""
    bits = np.packbits(np.r_[flags, np.zeros(-len(flags) % 64, bool)], bitorder="little").view(
        "<u8"
    )
    for shift in (1, 2, 4, 8, 16, 32):
        bits ^= bits << np.uint64(shift)
    bits[1:] ^= -np.bitwise_xor.accumulate(bits[:-1] >> np.uint64(63))
    return np.unpackbits(bits.view(np.uint8), count=len(flags), bitorder="little").view(bool)


def _between(text: Array, is_end: Flags, separator: int) -> tuple[Integers, Integers, Integers]:
    last = np.flatnonzero(is_end)
    first = np.concatenate([[0], last[:-1] + 1])
    line_ends = np.flatnonzero(text[last] == _NEWLINE)
    counts = np.diff(line_ends, prepend=-1)
    if (is_cell := first < last).all():
        return first, last, counts
    if separator != _SPACE:
        # Between separators nothing is a cell too, but not on an empty line.
        is_cell |= np.repeat(counts > 1, counts)
    return first[is_cell], last[is_cell], np.diff(np.cumsum(is_cell)[line_ends], prepend=0)


def _column(data: bytes, starts: Integers, lengths: Integers) -> Column:
    if (longest := int(lengths.max())) > _MOST_BYTES:
        raise IrregularError
    if longest <= _PADDED_BYTES and (column := _by_words(data, starts, lengths)) is not None:
        return column
    spans = map(slice, starts.tolist(), (starts + lengths).tolist())
    return Column.of(map(bytes.decode, map(data.__getitem__, spans)))


def _by_words(data: bytes, starts: Integers, lengths: Integers) -> Column | None:
    """Compares cells as numbers of eight bytes. None if two different cells share their hash."""
    n_words = -(-int(lengths.max()) // 8) or 1
    blocks = [slice(k, k + _BLOCK_ROWS) for k in range(0, len(starts), _BLOCK_ROWS)]
    keys = np.empty(len(starts), np.uint64)
    for rows in blocks:
        keys[rows] = hashes(_words(data, starts[rows], lengths[rows], n_words))
    codes, distinct = factorised(keys)
    del keys
    if n_words > 1:
        distinct, n_seen = np.empty((len(distinct), n_words), np.uint64), 0
        for rows in blocks:
            words, own = _words(data, starts[rows], lengths[rows], n_words), codes[rows]
            if (is_new := own >= n_seen).any():
                distinct[own[is_new]], n_seen = words[is_new], own.max() + 1
            if not np.array_equal(distinct.take(own, axis=0), words):
                return None
    return Column(distinct.astype("<u8", copy=False).view(f"S{8 * n_words}").ravel(), codes)


def _words(data: bytes, starts: Integers, lengths: Integers, n_words: int) -> Integers:
    """A row of words for each cell, padded with zeros. The starts ascend."""
    size = 8 * n_words
    if starts[-1] + size > len(data):
        data, starts = data[starts[0] :] + bytes(size), starts - starts[0]
    windows = np.ndarray(len(data) - size + 1, f"V{size}", data, strides=(1,))
    words = windows[starts].view("<u8").reshape(-1, n_words)
    return words & _MASKS[:, :n_words].take(lengths, axis=0)


def _check_words(columns: list[Column]) -> None:
    """Unusual white space separates cells too, and a lone # begins a comment."""
    for column in columns:
        is_plain = not isinstance(column.stored, list) and holds_only(column.stored, _NO_ODD_SPACE)
        if "#" in column or (not is_plain and re.search(r"[^\S \t]", "".join(column.values))):
            raise IrregularError


def _trimmed(column: Column) -> Column:
    if not isinstance(column.stored, list):
        letters = column.stored.view(np.uint8).reshape(column.n_values, -1)
        last = letters[np.arange(len(letters)), np.char.str_len(column.stored) - 1]
        if not (_MAY_BE_SPACE[letters[:, 0]] | _MAY_BE_SPACE[last]).any():
            return column
    trimmed = list(map(str.strip, column.values))
    return column if trimmed == column.values else column.respelled(trimmed)


def _starting_with(column: Column, character: str) -> Flags:
    """For each distinct value. Only an empty one starts with ""."""
    if isinstance(column.stored, list):
        return np.array(column.stored, "U1") == character
    return column.stored.astype("S1") == character.encode()
