"""UCINET's DL files: matrices, half matrices, edge lists and node lists, of one mode or two."""

import re
from functools import partial
from itertools import pairwise

import numpy as np

from ..._base.errors import DataWarning, InputError, warn
from ..._base.types import Array
from ..files.source import Source
from ..tables.entries import Entries
from ..tables.graphs import Relation
from .dl_header import Header, split
from .words import Line, lines_of, numbers, whole

SIGNATURE = (
    rb"(?i)([%#].*\n)*(.*\n)?dl[\s,:]+"
    rb"(n[rcm]?[ \t]*[= \t][ \t]*\d|(format|diagonal)[ \t]*[= ]|(\w+ )?labels( ?[:=]| embedded))"
)
#: UCINET stores a missing value as 1e38, and takes anything above this for one.
_MISSING = 1e37
#: The lines that may stand between two matrices.
_DIVIDERS = ("!", "|")


def read(source: Source) -> list[Relation]:
    lines = lines_of(source, ("% ", "# "))
    first = next((k for k, line in enumerate(lines) if re.match(r"(?i)dl\b", line.text)), 0)
    header, lines = split(source.name, lines[first:])
    names = header.labels.get("level", [""] * header.n_matrices)
    if "level" in header.embedded:
        names, lines = _take_names(header, lines)
    matrices = (_lists if "list" in header.format else _matrices)(header, lines)
    return [
        Relation(number, name, partial(lambda entries: entries, matrix))
        for number, (name, matrix) in enumerate(zip(names, matrices, strict=True), 1)
    ]


def _take_names(header: Header, lines: list[Line]) -> tuple[list[str], list[Line]]:
    """Separates the data from the matrices' names, each of which is on the line above its own."""
    filled = [line for line in lines if line.text not in _DIVIDERS]
    if "list" in header.format:
        pairs = pairwise(lines)
        named = filled[:1] + [line for above, line in pairs if above.text in _DIVIDERS]
    else:
        named = filled[:: max(len(filled) // header.n_matrices, 1)]
    if len(named) != header.n_matrices:
        raise InputError(
            f"{header.file} has 'matrix labels embedded', but its data are not "
            f"{header.n_matrices:,} matrices with a name on the line above each; correct nm=, or "
            "list the names under 'matrix labels:'"
        )
    taken = {line.number for line in named}
    names = [line.text.strip('"') for line in named]
    return names, [line for line in lines if line.number not in taken]


def _values(words: list[str], file: str) -> Array:
    values = numbers(words, file)
    return np.where(values >= _MISSING, np.nan, values)


def _matrices(header: Header, lines: list[Line]) -> list[Entries]:
    (n_rows, n_columns), half = header.shape, header.format.endswith("half")
    skip = not header.has_diagonal and n_rows == n_columns
    n_cells = n_rows * (n_rows + 1) // 2 if half else n_rows * n_columns
    top = n_columns if "col" in header.embedded else 0
    left = n_rows if "row" in header.embedded else 0
    length = top + left + (n_cells - n_rows if skip else n_cells)
    # Commas separate values, unless the count shows that they are decimal commas.
    for commas in (False, True):
        words = [word for line in lines if line.text != "!" for word in line.words(commas)]
        has_lists = any(word.endswith(",") for word in words)
        if len(words) == length * header.n_matrices and (commas or not has_lists):
            break
    else:
        raise InputError(
            f"{header.file} has {len(words):,} values and labels after 'data:', but its header "
            f"calls for {length * header.n_matrices:,}; check that the file is whole, or correct "
            "its n=, nm=, format=, diagonal= or 'labels embedded'"
        )
    given = np.ones(header.shape, bool)
    if half:
        given = np.triu(given) if header.format == "upperhalf" else np.tril(given)
    if skip:
        np.fill_diagonal(given, False)
    is_label = np.zeros(length - top, bool)
    if left:
        widths = given.sum(axis=1) + 1
        is_label[np.cumsum(widths) - widths] = True
    matrices, pairs = [], np.argwhere(given)
    for block in np.array(words, object).reshape(header.n_matrices, length):
        rows = block[top:][is_label].tolist() or header.labels.get("row")
        columns = block[:top].tolist() or header.labels.get("col")
        values = _values(block[top:][~is_label].tolist(), header.file)
        same = n_rows == n_columns and bool(rows) and set(rows or ()) == set(columns or ())
        two_mode, filled = header.two_mode and not same, values != 0
        if not two_mode:
            rows = rows or columns
            if rows and columns:
                columns = _spelled_as(rows, columns)
        matrices.append(
            Entries(
                header.shape, pairs[filled], values[filled], half, two_mode, False, rows, columns
            )
        )
    return matrices


def _spelled_as(rows: list[str], columns: list[str]) -> list[str]:
    """Spells the columns' labels as the rows do, because UCINET ignores letter case."""
    spelling = {label.casefold(): label for label in rows}
    if len(spelling) < len(rows):
        return columns
    return [spelling.get(label.casefold(), label) for label in columns]


class _Side:
    """Finds nodes by their numbers, or by labels that come with the data."""

    def __init__(self, header: Header, kind: str, size: int) -> None:
        self._size, self._embedded = size, kind in header.embedded
        self._labels = list(header.labels.get(kind, []))
        self._positions = {label: position for position, label in enumerate(self._labels)}
        self._folded = {label.casefold(): position for label, position in self._positions.items()}

    def position(self, line: Line, word: str) -> int:
        if not self._embedded and (whole(word) is not None or word not in self._positions):
            return line.position(word, self._size)
        if word not in self._positions and word.casefold() in self._folded:
            twin = self._labels[self._folded[word.casefold()]]
            warn(
                f"{word!r} and {twin!r} in {line.file} are one node, as in UCINET; if they are "
                "two, list both under 'labels:'",
                DataWarning,
            )
            self._positions[word] = self._positions[twin]
        if word not in self._positions:
            if len(self._labels) == self._size:
                raise line.fault(
                    f"names {word!r}, which is not among the {self._size:,} nodes",
                    "correct it, or the header's size and labels",
                )
            self._positions[word] = self._folded[word.casefold()] = len(self._labels)
            self._labels.append(word)
        return self._positions[word]

    def labels(self) -> list[str] | None:
        """Returns the labels, with one made up for each isolate that the file never names."""
        unnamed = range(len(self._labels), self._size) if self._labels else ()
        return [*self._labels, *(f"unnamed {position + 1}" for position in unnamed)] or None


def _lists(header: Header, lines: list[Line]) -> list[Entries]:
    rows = _Side(header, "row", header.shape[0])
    columns = _Side(header, "col", header.shape[1]) if header.two_mode else rows
    blocks: list[list[tuple[int, int, str]]] = [[]]
    for line in lines:
        if line.text in _DIVIDERS:
            blocks.append([])
            continue
        words, value = line.words(commas=True), "1"
        if header.format.startswith("edge"):
            # A fourth word is what follows a decimal comma.
            words = line.words() if len(words) == 4 and len(line.words()) == 3 else words
            if len(words) > 3:
                raise line.fault("has more than two nodes and a value", "put labels in quotes")
            words, value = words[:2], words[2] if words[2:] else "1"
        sender = rows.position(line, words[0] if words else "")
        blocks[-1] += [(sender, columns.position(line, word), value) for word in words[1:]]
    if len(blocks) > header.n_matrices and not blocks[-1]:
        blocks.pop()
    if len(blocks) != header.n_matrices:
        raise InputError(
            f"{header.file} has nm={header.n_matrices}, but its data are in {len(blocks):,} parts; "
            "correct nm=, or put a line with ! between the relations"
        )
    row_labels, column_labels = rows.labels(), columns.labels()
    return [
        Entries(
            header.shape,
            np.array([(i, j) for i, j, _ in block], int).reshape(-1, 2),
            _values([value for _, _, value in block], header.file),
            two_mode=header.two_mode,
            listed=True,
            row_labels=row_labels,
            column_labels=column_labels,
        )
        for block in blocks
    ]
