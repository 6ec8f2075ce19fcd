"""The search for the columns that hold ids, in tables of links, of dyads and of nodes."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any, TypeAlias

from ..._base.errors import InputError, listing
from ..advice import Advice, Remedy
from ..columns.column import Column
from ..columns.frames import (
    column_at,
    counts_rows,
    folded,
    has_own_index,
    is_frame,
    is_row_number,
    match_column,
)
from ..columns.labels import id_keys, loose_key

_Table: TypeAlias = Mapping[str, Sequence[object]]
#: Gives the node table's ids, which are read only if they are needed.
KnownIds: TypeAlias = Callable[[], Collection[Hashable]]

#: For columns that have no names of their own.
EDGE_NAMES = ("source", "target", "weight")
END_NAMES = (
    ("source", "target"),
    ("from", "to"),
    ("sender", "receiver"),
    ("ego", "alter"),
    ("src", "dst"),
    ("origin", "destination"),
    ("exporter", "importer"),
    ("source_id", "target_id"),
    ("from_id", "to_id"),
    ("FromNodeId", "ToNodeId"),
)
NUMBERED_END_NAMES = (("node1", "node2"), ("id1", "id2"))
#: These may as well be among the labels of a matrix.
VAGUE_END_NAMES = (*NUMBERED_END_NAMES, ("V1", "V2"), ("i", "j"))
_RESPONDENT_NAMES = (
    "id",
    "ego",
    "ego_id",
    "respondent",
    "respondent_id",
    "source",
    "from",
    "sender",
)
_ID_AFFIX = re.compile(r"^(id|node|name)(?=.)|(id|node|name|no|nr|code|label)$")


def end_columns(
    table: _Table,
    source: str | int | None,
    target: str | int | None,
    what: str,
    nodes: Sequence[object] = (),
) -> tuple[str, str]:
    """Returns the columns of senders and receivers.

    They are those named, else those with well-known names, else the first two that hold the ids of
    `nodes`, and without those the first two.
    """
    if source is not None and target is not None:
        ends = column_at(table, source, what), column_at(table, target, what)
        if ends[0] == ends[1]:
            cause = f"source and target are both {ends[0]!r}; name two columns with "
            raise InputError(Advice(cause, Remedy(source=..., target=...)))
        return ends
    if source is not None or target is not None:
        given, lacking = ("source", "target") if target is None else ("target", "source")
        raise InputError(
            Advice(
                "name both ends, or neither: add ",
                Remedy(**{lacking: ...}),
                ", or leave out ",
                Remedy(**{given: None}),
            )
        )
    if known := named_ends(table):
        return known
    if nodes:
        return _holding(table, nodes, what)
    names = list(table)
    if len(names) < 2:
        raise InputError(f"{what} needs a column of senders and one of receivers, but has {names}")
    if len(names) > 2 and is_row_number(names[0], table[names[0]]):
        names = names[1:]
    if len(names) > 2 and not _look_like_ends([Column.of(table[name]) for name in names[:12]]):
        if known := _affixed_ends(names):
            return known
        raise InputError(
            Advice(
                f"cannot tell which columns of {what} hold the two nodes; name them with ",
                Remedy(source=..., target=...),
                f". The columns are {listing(names, 30)}",
            )
        )
    return _affixed_ends(names[:2]) or (names[0], names[1])


def named_ends(
    names: Collection[str], usual: Sequence[tuple[str, str]] = END_NAMES + VAGUE_END_NAMES
) -> tuple[str, str] | None:
    """Returns the columns of senders and receivers, if they have well-known names."""
    for first, second in usual:
        source, target = match_column(names, [first]), match_column(names, [second])
        if source and target:
            return source, target
    return None


def _affixed_ends(names: list[str]) -> tuple[str, str] | None:
    """Finds the columns of senders and receivers by such names as ego_id and toNode."""
    bare = {_ID_AFFIX.sub("", re.sub(r"\W", "", folded(name))): name for name in reversed(names)}
    pairs = (*END_NAMES, ("nominator", "nominee"), ("respondent", "alter"), ("citing", "cited"))
    return next(((bare[i], bare[j]) for i, j in pairs if i in bare and j in bare), None)


def _look_like_ends(columns: list[Column]) -> bool:
    """Tells whether the first two columns look like senders and receivers.

    They must share their values about as much as any two columns do, and hold no fractions.
    """
    # A later column with far more values than any other, as of weights, shares too few to count.
    most = 6 * sorted(column.n_values for column in columns)[-2]
    values = [
        set(map(str, id_keys(map(str, column.values))))
        if k < 2 or column.n_values <= most
        else set()
        for k, column in enumerate(columns)
    ]
    if any(map(re.compile(r"-?\d+[.,]\d+").fullmatch, values[0] | values[1])):
        return False
    varied = [ids for ids in values if not ids <= {"0", "1"}]
    rivals = [overlap(a, b) for a, b in itertools.combinations(varied, 2)]
    own, next_two = (overlap(a, b) for a, b in itertools.pairwise(values[:3]))
    if len(columns[0]) > 3 and counts_rows(columns[0]) and next_two > 0.3:
        return False
    return own >= max(rivals, default=0) - 0.2


def overlap(first: set[str], second: set[str]) -> float:
    shared = len(first & second)
    return shared / max(len(first) + len(second) - shared, 1)


def is_indexed_by_end(frame: Any, named: Sequence[object]) -> bool:
    """Tells whether a frame's index holds nodes, rather than the rows' own labels."""
    if not is_frame(frame) or not has_own_index(frame) or frame.index.nlevels > 1:
        return False
    name, names = frame.index.name, list(map(str, frame.columns))
    if name is not None and match_column(names, [str(name)]):
        return False
    if any(end is not None for end in named):
        return name is not None and folded(name) in map(folded, named)
    if named_ends(names):
        return False
    if len(names) < 2 or named_ends([str(name), *names]):
        return True
    index, first, second = (
        set(map(str, ids)) for ids in (frame.index, frame.iloc[:, 0], frame.iloc[:, 1])
    )
    return not counts_rows(list(frame.index)) and overlap(index, first) > overlap(first, second)


def _holding(table: _Table, nodes: Sequence[object], what: str) -> tuple[str, str]:
    # Ids that lost their leading zeros count here, so that the error is about them.
    ids, found = set(map(loose_key, nodes)), []
    for name, column in table.items():
        values = set(map(loose_key, set(map(str, column))))
        if 2 * len(values & ids) >= len(values) and not is_row_number(name, column):
            found.append(name)
        if len(found) == 2:
            return found[0], found[1]
    raise InputError(
        f"{what} needs two columns of the network's ids (such as {listing(nodes[:3])}), "
        f"but has {len(found)} among {listing(table, 12)}; give a row for each pair, and call "
        "those columns source and target"
    )


def respondent_column(table: _Table) -> str:
    """Returns a survey's column of respondents: one with a well-known name, else the first."""
    names = [name for name in table if not is_row_number(name, table[name]) or name == "column 1"]
    return match_column(table, _RESPONDENT_NAMES) or (names or list(table))[0]


def node_column(table: _Table) -> str:
    """Returns a node table's first column, unless pandas or R put row numbers before the ids."""
    first, *rest = table
    if rest and is_row_number(first, table[first]) and are_distinct(table[rest[0]]):
        return rest[0]
    return first


def are_distinct(cells: Sequence[object]) -> bool:
    return len(set(map(str, cells))) == len(cells)
