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
    shape = sizes[0], sizes[1]
    check_nodes(shape[0] if shape[0] == shape[1] else sum(shape))
    if 0 in shape or (symmetry != "general" and shape[0] != shape[1]):
        raise heading.fault(f"is not the size of a {symmetry} matrix", "correct it")
    if listed:
        check_arcs(sizes[2])
        _check_count(heading, len(lines), sizes[2])
        pairs, words = _coordinates(lines, shape, field == "pattern")
    else:
        words = [word for line in lines for word in line.words()]
        skip = int(symmetry == "skew-symmetric")
        half = shape[0] * (shape[0] + 1 - 2 * skip) // 2
        _check_count(heading, len(words), shape[0] * shape[1] if symmetry == "general" else half)
        # The values go down each column in turn.
        given = np.ones(shape[::-1], bool)
        pairs = np.argwhere(given if symmetry == "general" else np.triu(given, skip))[:, ::-1]
    values = numbers(words, source.name)
    if symmetry == "skew-symmetric":
        pairs, values = np.vstack([pairs, pairs[:, ::-1]]), np.r_[values, -values]
    elif symmetry == "symmetric" and is_symmetric(pairs):
        # Both halves are listed, though one would do.
        lower = pairs[:, 0] >= pairs[:, 1]
        pairs, values = pairs[lower], values[lower]
    entries = Entries(shape, pairs, values, symmetry == "symmetric", shape[0] != shape[1], listed)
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
    pairs, values = [], []
    for line in lines:
        words = line.words()
        if len(words) != 3 and not (is_pattern and len(words) == 2):
            wanted = "a row and a column" if is_pattern else "a row, a column and a value"
            raise line.fault(f"must have {wanted}")
        pairs.append((line.position(words[0], shape[0]), line.position(words[1], shape[1])))
        values.append(words[2] if words[2:] else "1")
    return np.array(pairs, int).reshape(-1, 2), values
