"""A row for each respondent, with the people named in several columns or in one cell."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence

import numpy as np

from ..._base.errors import DataWarning, InputError, listing, warn
from ..advice import Advice, Remedy
from ..columns.codes import MISSING_MARKS, coded_ids, likely_codes
from ..columns.column import Column, Columns, as_columns, interleaved
from ..columns.frames import (
    NodeTable,
    Table,
    column_at,
    find_column,
    folded,
    has_own_index,
    is_frame,
    one_or_several,
)
from ..columns.labels import check_present, distinct, id_key
from ..columns.values import link_values
from ..formats.grid import Grid
from ..tables.sheet import Sheet
from .edge_list import EdgeList, edge_sheet
from .header import matching, n_further_headers, survey_columns
from .held import Held
from .id_columns import EDGE_NAMES, named_ends, respondent_column
from .link_column import VALUE_NAMES
from .options import Options
from .relations import rows_of, warn_of_merging, warn_of_restarts
from .ties import read_ties
from .totals import warn_of_totals

#: Fewer columns of 0 and 1 may well name the nodes 0 and 1.
_FEWEST_INDICATORS = 3


def survey_sheet(held: Held, options: Options) -> Sheet:
    """Returns the survey's columns. A frame's index, if it has labels, holds the respondents."""
    data = held.table(*EDGE_NAMES)
    if isinstance(data, Grid):
        return held.sheet(survey_columns(data, options))
    if is_frame(data):
        data = data[n_further_headers(data.head(2).to_numpy()) :]
    if is_frame(data) and has_own_index(data) and data.index.name not in data.columns:
        data = data.reset_index(allow_duplicates=True)
    return edge_sheet(data)


def _survey_columns(
    table: Mapping[str, Sequence[object]], options: Options
) -> tuple[str, list[str]]:
    """Returns the column of respondents, and those of nominations."""
    own = None if options.source is None else column_at(table, options.source, "the survey")
    columns: list[str] = []
    for pattern in one_or_several(options.nominations):
        columns += matching(table, pattern) or [find_column(table, pattern, "the survey")]
    own = own or respondent_column({n: c for n, c in table.items() if n not in columns} or table)
    if not (columns := [name for name in dict.fromkeys(columns) if name != own]):
        raise InputError(
            Advice(
                f"{own!r} holds the respondents; name other columns in ", Remedy(nominations=...)
            )
        )
    return own, columns


def read_nominations(sheet: Sheet, options: Options, known: Collection[Hashable]) -> EdgeList:
    """Makes a row for each nomination. `known` ids are never split or taken for missing values."""
    own, columns = _survey_columns(sheet.columns, options)
    options.note("ids", f"from {own!r} to {listing(columns, 30)}")
    names = (own, *columns)
    sheet = sheet.with_hidden(columns, options.marks)
    sheet = sheet.with_codes(columns, options.marks).with_ids(names, known)
    rows = rows_of(as_columns(sheet.read(names, keep_codes=True)), options, names)
    table = {name: list(column) for name, column in rows.items()}
    warn_of_totals(rows, names, "the survey", lambda: known)
    ids = table[own]
    check_present(ids, f"column {own!r} of the survey")
    roster = {*map(id_key, ids), *known}
    survey = _respondents(rows, own, columns, options)
    cells = [cell for name in columns for cell in table[name]]
    if len(columns) >= _FEWEST_INDICATORS and _are_indicators(cells, len(ids), options):
        values = link_values(cells, "the survey")
        linked, unknown = read_ties(values, options, "the survey")
        receivers, kept = _named_by(columns, roster), np.flatnonzero(linked | unknown)
        ends = Column.of(x for k in kept for x in (ids[k % len(ids)], receivers[k // len(ids)]))
        return EdgeList(ends, linked[kept], unknown[kept], survey, coded=bool(options.fixed_codes))
    parts = [_names(cell, roster) for cell in cells]
    named = [name for part in parts for name in part]
    refusals = coded_ids(named, options.fixed_codes)
    blanks = {None} | (MISSING_MARKS - roster)
    codes = (coded_ids(named, options.no_link) | refusals) - blanks
    pairs: list[tuple[object, object]] = [(label, None) for label in ids]
    silent = []
    for row, label in enumerate(ids):
        answers = [name for part in parts[row :: len(ids)] for name in part]
        given = [name for name in answers if name not in blanks]
        pairs += [(label, name) for name in given]
        if codes.issuperset(given) and refusals.intersection(answers):
            silent.append(label)
    ends = Column.of(label for pair in pairs for label in pair)
    linked = np.arange(len(pairs)) >= len(ids)
    targets = sorted(codes, key=repr)
    return EdgeList(ends, linked, np.zeros_like(linked), survey, silent, coded_targets=targets)


def _respondents(rows: Columns, own: str, columns: list[str], options: Options) -> NodeTable:
    """Returns the respondents and their attributes, and warns if their rows may not be merged."""
    others = {name: column for name, column in rows.items() if name != own and name not in columns}
    ids, attributes = list(rows[own]), {name: list(column) for name, column in others.items()}
    if len(respondents := distinct(ids)) == len(ids):
        return NodeTable(respondents, attributes)
    if options.relation is None:
        keys = [
            name
            for name, column in others.items()
            if 2 * column.n_values <= len(ids) == len({*zip(ids, column.codes, strict=True)})
        ]
        key = min(keys, key=lambda name: others[name].n_values, default=None)
        ends = interleaved(rows[own], rows[own])
        if not warn_of_restarts(others, ends, key):
            warn_of_merging(others, ends, False)
    return NodeTable(respondents, _per_respondent(ids, attributes))


def _are_indicators(cells: list[object], n_rows: int, options: Options) -> bool:
    """Tells whether columns, given end to end, hold only 0, 1 and codes, with 1 past the first."""
    try:
        values = link_values(cells, "the survey")
    except InputError:
        return False
    given = values[~options.marks.among(values) & ~np.isnan(values)]
    codes = likely_codes(given, 5) if 0 in given and 1 in given else []
    return bool(np.isin(given, [0, 1, *codes]).all() and 1 in values[n_rows:])


def _named_by(columns: list[str], roster: Collection[Hashable]) -> list[str]:
    """Returns the node that each column stands for, as borrow_3 does for 3."""
    stems = Counter(n[:k] for n in columns for k in range(len(n)) if id_key(n[k:]) in roster)
    for stem, count in stems.most_common(1):
        if 2 * count >= min(len(columns), len(roster)) and all(n.startswith(stem) for n in columns):
            return [name.removeprefix(stem) for name in columns]
    raise InputError(
        f"the columns {listing(columns)} hold 0 and 1 rather than ids; take those of one question, "
        "and name each by the question and the id of the node that it stands for, as in borrow_3"
    )


def _names(cell: object, roster: Collection[Hashable]) -> Sequence[object]:
    """Returns the nodes that one cell names."""
    if isinstance(cell, list | np.ndarray):
        return list(cell)
    if not isinstance(cell, str) or id_key(cell) in roster:
        return [cell]
    # Commas come last, since a name may hold one.
    for separator in (r"[;|\n]", ","):
        if len(parts := re.split(separator, cell.strip("[]"))) > 1:
            return [name for part in parts for name in _names(part.strip(" '"), roster)]
    words = cell.strip("[]'").split()
    are_ids = all(word.isdecimal() or id_key(word) in roster for word in words)
    return words if words and are_ids else [cell.strip()]


def _per_respondent(ids: list[object], columns: Table) -> Table:
    """Returns the columns that agree in all the rows of each respondent."""
    keys, kept = list(map(id_key, ids)), {}
    for name, column in columns.items():
        values = dict(zip(keys, column, strict=True))
        if all(values[key] == value for key, value in zip(keys, column, strict=True)):
            kept[name] = list(values.values())
    return kept


def ask_if_survey(table: Mapping[str, Sequence[object]], doubtful: bool) -> None:
    """Refuses a table in which several columns name the respondents, or if `doubtful` warns."""
    if len(table) < 3 or named_ends(table):
        return
    own = respondent_column(table)
    if Column.of(table[own]).n_values < len(table[own]):
        return
    ids = [str(id_key(label)) for label in table[own]]
    if len(roster := set(ids)) < max(len(ids), 3):
        return
    columns = {}
    for name, column in table.items():
        keys = [str(id_key(cell)) for cell in column]
        given = set(keys) - MISSING_MARKS - {"None"}
        names_others = sum(map(str.__eq__, ids, keys)) <= len(ids) / 10
        is_value = folded(name) in VALUE_NAMES or given <= {"0", "1"}
        if names_others and not is_value and len(given & roster) > len(given) / 2:
            columns[name] = keys
    stems = {name: re.sub(r"\d+", "*", name) for name in columns}
    if len(columns) < 2:
        return
    stem, n_alike = Counter(stems.values()).most_common(1)[0]
    if numbered := n_alike > 1:
        columns = {name: keys for name, keys in columns.items() if stems[name] == stem}
    rows = [
        [k for k in row if k != "0" and k in roster] for row in zip(*columns.values(), strict=True)
    ]
    # Counts repeat within a row, and they leave out the larger ids. Nominations do neither.
    repeats = sum(len(set(row)) < len(row) for row in rows)
    covered = len({key for row in rows for key in row})
    if repeats > len(rows) / 10 or covered < len(roster) / 3 or stem == "*":
        return
    message = Advice(
        f"the columns {listing(columns)} name the nodes of {own!r}, as nominations do; pass ",
        Remedy(nominations=stem if numbered else list(columns)),
        ", or if each row is one arc, name its ends with ",
        Remedy(source=..., target=...),
    )
    if not doubtful:
        raise InputError(message)
    if numbered:
        warn(message, DataWarning)
