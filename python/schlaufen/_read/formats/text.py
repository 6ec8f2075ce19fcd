"""Text with any of the usual separators, and comments."""

import ast
import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..._base.errors import InputError
from ..grid import Grid, is_number
from ..source import Source

_SEPARATORS = "\t;,|"
_SPACES = " "
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_MARKERS = ("#", "%")
_QUOTED_WORDS = re.compile(r'(?<!\S)"[^"]*"(?!\S)')
_WITH_DICT = re.compile(r"\s*([^\s,;]+)[\s,;]([^\s,;]+)[\s,;](\{.*\})\s*")


def read(source: Source) -> Grid:
    name, text, separator = source.name, source.text(), source.separator
    lines = (text if text.isascii() else _INVISIBLE.sub("", text)).split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0]):
        separator, lines[0] = separator or declared[1], ""
    if separator is not None and len(separator) != 1:
        raise InputError(f"separator must be one character, such as ';', not {separator!r}")
    marked = [k for k, line in enumerate(lines) if line.lstrip().startswith(_MARKERS)]
    filled = [line for line in lines[:500] if line.strip()]
    plain = [line for line in filled if not line.lstrip().startswith(_MARKERS)]
    if plain and all(map(_WITH_DICT.fullmatch, plain)):
        return _networkx_list(name, lines)
    separator = separator or _find_separator(plain or filled)
    comments = _take_comments(name, lines, marked, separator)
    grid = Grid.of(name, _rows(name, lines, separator))
    # The first line of a KONECT file says what kind of network it holds.
    sym, bip = (bool(re.match(rb"%% *%b\b" % kind, source.data)) for kind in (b"sym", b"bip"))
    return replace(grid, comments=comments, undirected=sym, bipartite=bip)


def _networkx_list(name: str, lines: list[str]) -> Grid:
    """NetworkX ends each line with a dictionary of the edge's attributes."""
    edges = {}
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith(_MARKERS):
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
    return Grid(name, rows, list(edges), [["source", "target", *map(str, keys)]])


def _cells(line: str, separator: str) -> list[str]:
    if separator != _SPACES:
        if '"' not in line:
            return [cell.strip() for cell in line.split(separator)]
        rows = csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True)
        return [cell.strip() for cell in next(rows, [])]
    if '"' in line:
        return [bare or quoted.replace('""', '"').strip() for quoted, bare in _TOKEN.findall(line)]
    cells = line.split()
    return cells[: cells.index("#")] if "#" in cells else cells


def _rows(name: str, lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == _SPACES:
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
    """The separator that gives the most lines the same number of cells, two or more."""

    def agreement(separator: str) -> int:
        # A separator within quotes separates nothing.
        widths = Counter(len(_cells(_QUOTED_WORDS.sub("q", line), separator)) for line in lines)
        return max((count for width, count in widths.items() if width > 1), default=0)

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    by_spaces = agreement(_SPACES)
    tokens = [token for line in lines for token in line.split()]
    if best == "," and by_spaces >= scores[best] and all(is_number(t) for t in tokens if "," in t):
        return _SPACES
    if best == "\t" and by_spaces > scores[best] and by_spaces == len(lines):
        return _SPACES
    if scores[best] >= len(lines) / 3 and scores[best]:
        return best
    # A single column of names may hold spaces.
    return _SPACES if by_spaces > len(lines) / 2 and not _is_one_column(lines) else ","


def _is_one_column(lines: list[str]) -> bool:
    return lines[0].strip().strip('"').lower() in ("id", "name", "node", "label")


def _take_comments(
    name: str, lines: list[str], marked: list[int], separator: str
) -> list[list[str]]:
    """Blanks the comments in `lines`, and returns those above the data. Ids may start with #."""
    if not marked:
        return []
    is_marked = set(marked)
    first = next(
        (k for k, line in enumerate(lines) if line.strip() and k not in is_marked), len(lines)
    )
    sample = [_cells(line, separator) for line in lines[first : first + 500] if line.strip()]
    width = Counter(map(len, sample or [_cells(lines[marked[-1]], separator)])).most_common(1)[0][0]
    like_data = [
        k
        for k in marked
        if re.match(r"\s*[#%][^\s#%]", lines[k]) and len(_cells(lines[k], separator)) == width
    ]
    ids_have_markers = len(like_data) > max(2, (len(lines) - len(marked)) / 2) or any(
        len(row) > 1
        and row[1].startswith(_MARKERS)
        and not row[0].startswith(_MARKERS)
        and len(row[1]) > 1
        for row in sample[1:]
    )
    if ids_have_markers:
        is_marked -= set(like_data)
    elif separator != _SPACES and (inside := [k for k in like_data if k > first]):
        raise InputError(
            f"line {inside[0] + 1} of {name} could be a comment or data: "
            f"{lines[inside[0]][:60]!r}; put a space after its first character if it is a comment, "
            "or the id in quotes if not"
        )
    comments = [_cells(lines[k].lstrip("#% \t"), separator) for k in sorted(is_marked) if k < first]
    for k in is_marked:
        lines[k] = ""
    return comments
