"""Tables in files that have a row for each respondent."""

from __future__ import annotations

import fnmatch
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

from ..._base.errors import InputError
from ..columns.column import Columns
from ..columns.frames import folded, is_frame
from ..columns.values import is_number, typed
from ..formats.grid import Grid
from .edge_list import EdgeList
from .header import text_columns
from .nominations import (
    ask_if_survey,
    may_be_survey,
    read_nominations,
    survey_columns,
    survey_table,
)


def nominated(held: Any, options: Any, node_ids: Collection[Hashable]) -> EdgeList | None:
    """The nominations, if they are asked for. If not, the table must not look like a survey.

    `options` are those of `read_content`.
    """
    survey, is_grid = options.survey, isinstance(held, Grid)
    if survey.nominations is None:
        if options.source is None and options.layout != "matrix" and may_be_survey(*_shape(held)):
            try:
                table = _table(held, options) if is_grid else survey_table(held)
            except InputError:
                # Whichever layout the table does have reports its own faults.
                return None
            ask_if_survey(table, options.link is not None or options.threshold is not None)
        return None
    survey.refuse_beside_nominations(options.target, options.link, options.threshold)
    if is_grid:
        cells = {name: list(column) for name, column in _table(held, options).items()}
        own, columns = survey_columns(cells, survey.nominations, options.source)
        answers = {n: c if n == own or n in columns else typed(c) for n, c in cells.items()}
    else:
        answers = survey_table(held)
    return read_nominations(answers, survey, options.source, options.relation, node_ids)


def _shape(held: Any) -> tuple[int, int]:
    if isinstance(held, Grid):
        return len(held.rows), max(map(len, held.rows[:20]))
    return held.shape if is_frame(held) else (0, 0)


def _table(grid: Grid, options: Any) -> Columns:
    given = options.survey.nominations
    patterns = [given] if isinstance(given, str) else list(given or ())
    names = [
        cell
        for row in grid.rows[:12]
        for cell in row
        if any(fnmatch.fnmatchcase(folded(cell), folded(pattern)) for pattern in patterns)
    ]
    grid = grid.find_header([names[:1]]) or grid.without_title()
    has_header = not is_number(grid.rows[0][0]) if options.header is None else options.header
    if not has_header and not patterns:
        return {}
    # A row may end with its last nomination.
    width = len(grid.rows[0]) if has_header else max(grid.widths())
    if min(grid.widths()) < width:
        grid = replace(grid, rows=[row + [""] * (width - len(row)) for row in grid.rows])
    if has_header:
        return text_columns(grid, True, ())
    return {f"column {k}": column for k, column in enumerate(grid.columns(width), 1)}
