"""Sets cells as a ``tabular`` that fits the text width of LaTeX's class article.

Long text is wrapped. If that is not enough, the type gets smaller, and at last the columns are
dealt to several tables, one below the other.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from .latex_text import breakable, escaped, stand_ins, text_width


class Words(NamedTuple):
    """A cell of plain text, which may be wrapped."""

    text: Any
    #: The line that is level with the rest of the row: "t" for the top one, "b" for the bottom one.
    level: str = "t"


#: A string is LaTeX, and stays on one line.
Cell: TypeAlias = Words | str
Row: TypeAlias = Sequence[Cell]


class _Size(NamedTuple):
    """A size of type. All lengths in this module are in em."""

    command: str
    #: The least text width of an article at 10, 11 and 12 pt.
    line: float
    #: The space on each side of a column.
    padding: float
    #: Text is not wrapped more narrowly than this.
    narrowest: float


_SIZES = (
    _Size("", 32.5, 0.6, 6.5),
    _Size(r"\small", 35.5, 0.4, 6.0),
    _Size(r"\footnotesize", 38.5, 0.35, 4.75),
)
#: The first column names the rows, and its text may be so many times as wide as the others'.
_LABEL_FACTOR = 2
_WIDTH_STEP = 0.25
#: A note below a narrower table widens it.
_NARROWEST_NOTE = 14.0
#: The indentation of a wrapped label's further lines.
_INDENT = 0.75
_JUSTIFICATIONS = {
    "l": rf"\raggedright\hangindent={_INDENT}em",
    "c": r"\centering",
    "r": r"\raggedleft",
}


def tabular(
    alignment: str,
    sections: Sequence[Sequence[Row]],
    notes: Sequence[str] = (),
    comments: Sequence[str] = (),
) -> str:
    """Sets sections of rows between rules, the header first, above notes in plain text."""
    tables = _tables(alignment, [rows for rows in sections if rows], notes)
    body = "\\par\\medskip\\noindent\n".join(tables)
    return "".join(f"% {comment}\n" for comment in comments) + stand_ins(body) + body


def _tables(alignment: str, sections: Sequence[Sequence[Row]], notes: Sequence[str]) -> list[str]:
    """Returns one table if the columns fit, and else several that each repeat the first column."""
    columns = list(zip(*(row for rows in sections for row in rows), strict=True))
    for size in _SIZES:
        widths = _column_widths(columns, size)
        if _total(widths, size) <= size.line:
            break
    else:
        if len(columns) > 2:
            middle = 1 + len(columns) // 2

            def part(places: slice, notes: Sequence[str]) -> list[str]:
                cells = [[[row[0], *row[places]] for row in rows] for rows in sections]
                return _tables(alignment[0] + alignment[places], cells, notes)

            return part(slice(1, middle), ()) + part(slice(middle, None), notes)
    return [_table(alignment, sections, notes, widths, size)]


def _column_widths(columns: Sequence[Sequence[Cell]], size: _Size) -> list[float]:
    """Wraps the text as little as lets the columns fit, or else as much as the size allows."""
    natural = [max(map(_width, column)) for column in columns]
    rigid = [
        max((_width(cell) for cell in column if isinstance(cell, str)), default=0)
        for column in columns
    ]
    most = size.line
    while True:
        limits = [_LABEL_FACTOR * most] + [most] * (len(columns) - 1)
        widths = list(map(max, rigid, map(min, natural, limits)))
        if _total(widths, size) <= size.line or most <= size.narrowest:
            return widths
        most -= _WIDTH_STEP


def _total(widths: Sequence[float], size: _Size) -> float:
    return sum(widths) + 2 * size.padding * len(widths)


def _width(cell: Cell) -> float:
    if isinstance(cell, Words):
        return text_width(cell.text)
    # A command is taken for one wide character, and \times has space around it.
    shown = re.sub(r"\\[a-z]+", "M", cell.replace(" \\times ", "MI"))
    return text_width(re.sub(r"[$\\{}^]", "", shown).replace("-", "−"))


def _table(
    alignment: str,
    sections: Sequence[Sequence[Row]],
    notes: Sequence[str],
    widths: Sequence[float],
    size: _Size,
) -> str:
    blocks = [
        [" & ".join(map(_cell, row, alignment, widths)) + r" \\" for row in rows]
        for rows in sections
    ]
    if notes:
        width = max(_total(widths, size) - 2 * size.padding, _NARROWEST_NOTE)
        span = rf"\multicolumn{{{len(widths)}}}{{l}}"
        blocks.append([rf"{span}{{{_box(Words(note), 'l', width)}}} \\" for note in notes])
    body = "\n\\midrule\n".join("\n".join(block) for block in blocks)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", body, r"\bottomrule"]
    table = "\n".join([*lines, r"\end{tabular}"])
    if size.command:
        table = rf"{{{size.command}\setlength{{\tabcolsep}}{{{size.padding}em}}%" + f"\n{table}}}"
    return table + "\n"


def _cell(cell: Cell, alignment: str, width: float) -> str:
    if isinstance(cell, str):
        return cell
    return escaped(cell.text) if _width(cell) <= width else _box(cell, alignment, width)


def _box(words: Words, alignment: str, width: float) -> str:
    width = math.floor(10 * width) / 10
    text = breakable(words.text, width - _INDENT if alignment == "l" else width)
    content = rf"{_JUSTIFICATIONS[alignment]}\strut {text}\strut"
    return rf"\parbox[{words.level}]{{{width:g}em}}{{{content}}}"
