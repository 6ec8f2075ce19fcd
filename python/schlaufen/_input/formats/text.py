"""Text with any of the usual separators, and comments."""

import ast
import contextlib
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..advice import Advice, Remedy
from ..columns.values import is_number
from ..files.source import Source
from . import long_text
from .grid import Grid, filled_span
from .long_text import COMMENT_MARKERS, SPACES
from .rows import Rows

_SEPARATORS = "\t;,|"
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_QUOTED_WORDS = re.compile(r'(?<!\S)"[^"]*"(?!\S)')
_WITH_DICT = re.compile(r"\s*([^\s,;]+)[\s,;]([^\s,;]+)[\s,;](\{.*\})\s*")
#: A smaller file is read as quickly line by line, and so is a matrix.
_BULK_BYTES, _BULK_COLUMNS = 2**17, 50
#: The separator and the comments are told from this many lines.
_SAMPLE_LINES = 500


def read(source: Source) -> Grid:
    data, grid = source.utf8(), None
    if len(data) >= _BULK_BYTES:
        with contextlib.suppress(long_text.IrregularError, InputError):
            grid = _in_bulk(source, data)
    if grid is None:
        grid = _by_line(source, data.decode().split("\n"))
    # The first line of a KONECT file says what kind of network it holds.
    sym, bip = (bool(re.match(rb"%% *%b\b" % kind, source.data)) for kind in (b"sym", b"bip"))
    return replace(grid, undirected=sym, bipartite=bip)


def _by_line(source: Source, lines: list[str]) -> Grid:
    if (separator := _take_separator(source, lines)) is None:
        return _networkx_list(source.name, lines)
    comments = _take_comments(source.name, lines, len(lines), separator)
    return replace(Grid.of(source.name, _rows(source.name, lines, separator)), comments=comments)


def _in_bulk(source: Source, data: bytes) -> Grid:
    """Reads the first lines one by one, and the regular rows below them with pandas."""
    raw = list(itertools.islice(io.BytesIO(data), 3 * _SAMPLE_LINES))
    lines = [line.decode().removesuffix("\n") for line in raw]
    if (separator := _take_separator(source, lines)) is None:
        raise long_text.IrregularError
    comments = _take_comments(source.name, lines, data.count(b"\n") + 1, separator)
    top = [(line, row) for line, row in _rows(source.name, lines, separator) if any(row)]
    width, first = (len(top[-1][1]) if top else 0), 0
    while top and len(top[-1][1]) == width:
        first = top.pop()[0]
    if not 0 < width <= _BULK_COLUMNS or first > 2 * _SAMPLE_LINES:
        raise long_text.IrregularError
    body, numbers = long_text.split(data, sum(map(len, raw[: first - 1])), separator, width)
    # To find the empty columns, one row with a cell wherever any has one stands for them all.
    filled = ["x" if column.n_values > 1 else column[0] for column in body]
    span = filled_span([*(row for _, row in top), filled])
    rows = Rows([row[span] for _, row in top], body[span])
    above = np.array([line for line, _ in top], numbers.dtype)
    return Grid(source.name, rows, np.concatenate([above, numbers + first]), comments)


def _take_separator(source: Source, lines: list[str]) -> str | None:
    """Finds the separator, and blanks a line that declares it. NetworkX's lists give None."""
    separator = source.separator
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0]):
        separator, lines[0] = separator or declared[1], ""
    if separator is not None and len(separator) != 1:
        raise InputError(
            Advice(Remedy(separator=...), f" must be one character, such as ';', not {separator!r}")
        )
    filled = [line for line in lines[:_SAMPLE_LINES] if line.strip()]
    plain = [line for line in filled if not line.lstrip().startswith(COMMENT_MARKERS)]
    if plain and all(map(_WITH_DICT.fullmatch, plain)):
        return None
    return separator or _find_separator(plain or filled)


def _networkx_list(name: str, lines: list[str]) -> Grid:
    """Reads NetworkX's edge list, whose lines end with a dictionary of attributes."""
    edges = {}
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith(COMMENT_MARKERS):
            continue
        try:
            source, target, text = (_WITH_DICT.findall(line) or [()])[0]
            edges[number] = source, target, {**ast.literal_eval(re.sub(r"\bnp\.\w+\(", "(", text))}
        except (ValueError, SyntaxError, TypeError, RecursionError):
            raise InputError(
                f"line {number} of {name} is not two ids and a dictionary of plain values: "
                f"{line[:60]!r}; write the file with networkx.write_weighted_edgelist, or with "
                "data=False"
            ) from None
    keys = list(dict.fromkeys(key for *_, data in edges.values() for key in data))
    keys.sort(key=lambda key: key != "weight")
    rows = [
        [i, j, *(str(data.get(key, 1 if key == "weight" else "")) for key in keys)]
        for i, j, data in edges.values()
    ]
    return Grid(name, rows, np.array(list(edges)), [["source", "target", *map(str, keys)]])


def _cells(line: str, separator: str) -> list[str]:
    if separator != SPACES:
        if '"' not in line:
            return [cell.strip() for cell in line.split(separator)]
        rows = csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True)
        return [cell.strip() for cell in next(rows, [])]
    if '"' in line:
        return [bare or quoted.replace('""', '"').strip() for quoted, bare in _TOKEN.findall(line)]
    cells = line.split()
    return cells[: cells.index("#")] if "#" in cells else cells


def _rows(name: str, lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == SPACES:
        yield from enumerate((_cells(line, separator) for line in lines), 1)
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            # A quote that is never closed takes in the rest of the file.
            if (
                reader.line_num > start
                and sum(line.count('"') for line in lines[start - 1 : reader.line_num]) % 2
            ):
                raise csv.Error("a quote is not closed")
            yield start, [cell.strip() for cell in row]
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {start} of {name} cannot be read ({error}); check its quotes"
        ) from None


def _find_separator(lines: list[str]) -> str:
    """Finds the separator that gives the most lines the same number of cells, two or more."""

    def agreement(separator: str) -> int:
        # A separator within quotes separates nothing.
        widths = Counter(len(_cells(_QUOTED_WORDS.sub("q", line), separator)) for line in lines)
        return max((count for width, count in widths.items() if width > 1), default=0)

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    by_spaces = agreement(SPACES)
    tokens = [token for line in lines for token in line.split()]
    if best == "," and by_spaces >= scores[best] and all(is_number(t) for t in tokens if "," in t):
        return SPACES
    if best == "\t" and by_spaces > scores[best] and by_spaces == len(lines):
        return SPACES
    if scores[best] >= len(lines) / 3 and scores[best]:
        return best
    # A single column of names may hold spaces.
    return SPACES if by_spaces > len(lines) / 2 and not _is_one_column(lines) else ","


def _is_one_column(lines: list[str]) -> bool:
    return lines[0].strip().strip('"').lower() in ("id", "name", "node", "label")


def _take_comments(name: str, lines: list[str], n_lines: int, separator: str) -> list[list[str]]:
    """Blanks the comments in `lines`, and returns those above the data. Ids may start with #.

    `n_lines` counts the whole file, of which `lines` may be only the start.
    """
    marked = [k for k, line in enumerate(lines) if line.lstrip().startswith(COMMENT_MARKERS)]
    if not marked:
        return []
    is_marked = set(marked)
    first = next(
        (k for k, line in enumerate(lines) if line.strip() and k not in is_marked), len(lines)
    )
    sample = [
        _cells(line, separator) for line in lines[first : first + _SAMPLE_LINES] if line.strip()
    ]
    width = Counter(map(len, sample or [_cells(lines[marked[-1]], separator)])).most_common(1)[0][0]
    like_data = [
        k
        for k in marked
        if re.match(r"\s*[#%][^\s#%]", lines[k]) and len(_cells(lines[k], separator)) == width
    ]
    ids_have_markers = len(like_data) > max(2, (n_lines - len(marked)) / 2) or any(
        len(row) > 1
        and row[1].startswith(COMMENT_MARKERS)
        and not row[0].startswith(COMMENT_MARKERS)
        and len(row[1]) > 1
        for row in sample[1:]
    )
    if ids_have_markers:
        is_marked -= set(like_data)
    elif separator != SPACES and (inside := [k for k in like_data if k > first]):
        raise InputError(
            f"line {inside[0] + 1} of {name} could be a comment or data: "
            f"{lines[inside[0]][:60]!r}; put a space after its first character if it is a comment, "
            "or the id in quotes if not"
        )
    comments = [_cells(lines[k].lstrip("#% \t"), separator) for k in sorted(is_marked) if k < first]
    for k in is_marked:
        lines[k] = ""
    return comments
