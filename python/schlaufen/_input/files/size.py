"""The limits on a file, checked before its rows are parsed."""

import contextlib

from ..._base import limits
from ..._base.errors import LimitError

#: About how many bytes of memory it takes to parse a byte of text.
_EXPANSION = 20
#: The least memory that a row, and a cell, take on the way to a network.
_ROW_BYTES, _CELL_BYTES = 200, 24
#: A header and a title are no arcs. The exact count is checked once they are known.
_HEAD_ROWS = 13
_REMEDY = "read a part of it, or load it yourself and pass a sparse matrix to Network"


def most_bytes() -> int:
    return limits.total_memory() // 2 // _EXPANSION


def check_bytes(name: str, n_bytes: int) -> None:
    if n_bytes > most_bytes():
        raise LimitError(
            f"{name} holds over {most_bytes() / 1e6:,.0f} MB, the limit for this machine's memory; "
            "load it yourself, and pass a sparse matrix to Network"
        )


def check_rows(name: str, n_rows: int, n_columns: int) -> None:
    limits.check_size(n_rows, limits.MAX_ARCS, f"rows in {name}", _REMEDY)
    needed, memory = n_rows * (_ROW_BYTES + n_columns * _CELL_BYTES), limits.total_memory()
    if needed > memory:
        raise LimitError(
            f"the {n_rows:,} rows of {name} would need over {needed / 1e9:,.1f} GB of memory, and "
            f"the limit is {memory / 1e9:,.1f} GB; {_REMEDY}"
        )


def check_lines(name: str, data: bytes) -> None:
    """Checks the number of lines as `check_rows` does. Comments and empty lines do not count."""
    end = b"\n" if b"\n" in data else b"\r"
    with contextlib.suppress(LimitError):
        return check_rows(name, data.count(end), 4)
    skipped = sum(data.count(end + start) for start in (b"#", b"%", end, b"\r\n"))
    n_rows = data.count(end) - skipped
    if n_rows > limits.MAX_ARCS:
        n_rows = max(limits.MAX_ARCS, n_rows - _HEAD_ROWS)
    # Each cell of text is an object of its own, and takes twice the room.
    check_rows(name, n_rows, 4)
