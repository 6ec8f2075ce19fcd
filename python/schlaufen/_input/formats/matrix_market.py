"""Matrix Market files. SciPy's reader silently drops what it cannot parse at a line's end."""

import re

import numpy as np

from ..._base.errors import InputError
from ..._base.limits import check_arcs, check_nodes
from ..._base.types import Integers
from ..columns.pairs import is_symmetric
from ..files.source import Source
from ..tables.entries import Entries
from ..tables.graphs import Relation
from .words import Line, lines_of, numbers, whole

_BANNER = re.compile(
    r"(?i)%+\s*MatrixMarket\s+matrix\s+(coordinate|array)"
    r"\s+(real|double|(?:unsigned-)?integer|pattern)\s+(general|symmetric|skew-symmetric)\b"
)


def read(source: Source) -> list[Relation]:
    lines = lines_of(source)
    banner = next(filter(None, (_BANNER.match(line.text) for line in lines[:20])), None)
    lines = [line for line in lines if not line.text.startswith("%")]
    if not banner or not lines:
        raise InputError(
            f"{source.name} is not a Matrix Market file of real numbers; it must have a line like "
            "'%%MatrixMarket matrix coordinate real general', and then the matrix's size"
        )
    layout, field, symmetry = map(str.lower, banner.groups())
    listed, (heading, *lines) = layout == "coordinate", lines
    sizes = [size for word in heading.words() if (size := whole(word)) is not None]
    if not len(sizes) == len(heading.words()) == (3 if listed else 2):
        wanted = "rows, columns and entries" if listed else "rows and columns"
        raise heading.fault(f"must give the {wanted}", "correct it")
    n_rows, n_columns = sizes[:2]
    shape, is_square = (n_rows, n_columns), n_rows == n_columns
    check_nodes(n_rows if is_square else n_rows + n_columns)
    if 0 in shape or (symmetry != "general" and not is_square):
        raise heading.fault(f"is not the size of a {symmetry} matrix", "correct it")
    if listed:
        _, _, n_entries = sizes
        check_arcs(n_entries)
        _check_count(heading, len(lines), n_entries)
        pairs, words = _coordinates(lines, shape, field == "pattern")
    else:
        words = [word for line in lines for word in line.words()]
        # A skew-symmetric matrix leaves out its diagonal.
        offset = 1 if symmetry == "skew-symmetric" else 0
        half = n_rows * (n_rows + 1) // 2 - offset * n_rows
        _check_count(heading, len(words), n_rows * n_columns if symmetry == "general" else half)
        # The values go down each column in turn.
        given = np.ones(shape[::-1], bool)
        pairs = np.argwhere(given if symmetry == "general" else np.triu(given, offset))[:, ::-1]
    values = numbers(words, source.name)
    if symmetry == "skew-symmetric":
        pairs, values = np.vstack([pairs, pairs[:, ::-1]]), np.r_[values, -values]
    elif symmetry == "symmetric" and is_symmetric(pairs):
        # Both halves are listed, though one would do.
        lower = pairs[:, 0] >= pairs[:, 1]
        pairs, values = pairs[lower], values[lower]
    entries = Entries(shape, pairs, values, symmetry == "symmetric", not is_square, listed)
    return [Relation(1, "", lambda: entries)]


def _check_count(heading: Line, found: int, declared: int) -> None:
    if found != declared:
        raise heading.fault(
            f"declares {declared:,} entries, but {found:,} follow",
            "check that the file is whole, or correct that line",
        )


def _coordinates(
    lines: list[Line], shape: tuple[int, int], is_pattern: bool
) -> tuple[Integers, list[str]]:
    n_rows, n_columns = shape
    pairs, values = [], []
    for line in lines:
        words = line.words()
        if len(words) != 3 and not (is_pattern and len(words) == 2):
            wanted = "a row and a column" if is_pattern else "a row, a column and a value"
            raise line.fault(f"must have {wanted}")
        row, column, value = words if len(words) == 3 else (*words, "1")
        pairs.append((line.position(row, n_rows), line.position(column, n_columns)))
        values.append(value)
    return np.array(pairs, int).reshape(-1, 2), values
