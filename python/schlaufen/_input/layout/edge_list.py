"""Edge lists and node tables: which column is which."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.errors import InputError, InputTypeError, listing
from ..._base.limits import check_arcs
from ..._base.types import Array, Flags
from ..columns.column import Column, Columns, as_columns, interleaved
from ..columns.frames import (
    NodeTable,
    Table,
    as_list,
    as_table,
    column_at,
    counts_rows,
    find_column,
    folded,
    has_own_index,
    is_frame,
    is_row_number,
    is_table,
    match_column,
    without_pair_index,
)
from ..columns.labels import check_present, id_keys
from ..columns.values import link_values
from .link_column import find_link_column
from .relations import EVERY, rows_of, warn_of_merging
from .survey import PLAIN, Survey, coded_ids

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
#: These may as well be among the labels of a matrix.
VAGUE_END_NAMES = (("node1", "node2"), ("id1", "id2"), ("V1", "V2"), ("i", "j"))


_ID_AFFIX = re.compile(r"^(id|node|name)(?=.)|(id|node|name|no|nr|code|label)$")


@dataclass(frozen=True)
class EdgeList:
    """Rows of two ids, each of them a link, no link, or unknown. A target of None is nobody."""

    #: Each row's source, then its target.
    ends: Column
    linked: Flags
    unknown: Flags
    #: Those who have a row in a survey, and what else it says of them.
    respondents: NodeTable | None = None
    #: The ids of non-respondents.
    silent: Sequence[Any] = ()
    #: Whether the unknown rows are fixed dyads, rather than a fault.
    coded: bool = False
    #: Whether the table says, as Gephi's do, that its edges have no direction.
    undirected: bool = False
    #: The targets that were given as codes, until it is decided whether they are nobody.
    coded_targets: Sequence[Any] = ()
    #: The column that marks the links, if there is one and that has to be decided.
    values: Array | None = None

    @cached_property
    def sources(self) -> Column:
        return self.ends.take(slice(0, None, 2))

    @cached_property
    def targets(self) -> Column:
        return self.ends.take(slice(1, None, 2))

    def ids(self) -> list[Any]:
        """Each spelling once, in order of appearance."""
        return [label for label in self.ends.values if label is not None]

    def without(self, ids: Collection[Any]) -> EdgeList:
        """The rows that have none of these at either end."""
        found = self.ends.among(ids)
        keep = ~(found[0::2] | found[1::2])
        ends = self.ends.take(keep.repeat(2))
        return replace(self, ends=ends, linked=self.linked[keep], unknown=self.unknown[keep])

    def with_nobody(self, codes: Collection[Any]) -> EdgeList:
        targets = self.targets.map(lambda label: None if label in codes else label)
        return replace(self, ends=interleaved(self.sources, targets), coded_targets=(), values=None)

    def pairs_only(self) -> EdgeList:
        return self.without([None]) if None in self.ends else self


def read_edge_list(
    arcs: Any,
    source: str | int | None,
    target: str | int | None,
    link: str | bool | None,
    threshold: float | None,
    survey: Survey = PLAIN,
    relation: str | int | None = EVERY,
) -> EdgeList:
    table = as_columns(edge_table(arcs, (source, target)))
    names = end_columns(table, source, target, "the edge list")
    return read_columns(table, names, link, threshold, survey, relation)


def read_columns(
    table: Columns,
    names: tuple[str, str],
    link: str | bool | None,
    threshold: float | None,
    survey: Survey = PLAIN,
    relation: str | int | None = EVERY,
) -> EdgeList:
    """`names` are those of the columns of senders and receivers."""
    source, target = names
    table = rows_of(table, relation, names)
    sources, targets = table[source], table[target]
    check_arcs(len(sources))
    check_present(sources, f"column {source!r} of the edge list")
    # A refusal may stand where the receiver would, unless it is an id that sends.
    refusals = coded_ids(targets, survey.fixed_codes) if len(table) == 2 else set()
    refusals = {label for label in refusals if label not in sources}
    nobody = coded_ids(targets, survey.no_link) | refusals
    check_present(
        targets.map(lambda label: True if label in nobody else label) if nobody else targets,
        f"column {target!r} of the edge list",
        'fill in the ids, or if their senders named nobody, pass no_link=[""] (--no-link "")',
    )
    ends = interleaved(sources, targets)
    refuse_lists(ends, target)
    others = {name: column for name, column in table.items() if name not in names}
    kinds = others.get(match_column(others, ["Type"]) or "", Column.of(())).values
    undirected = {str(kind).lower() for kind in kinds} == {"undirected"}
    if link is None or link is True:
        link = find_link_column(others, ends, threshold is not None) or False
    if link is False:
        if threshold is not None:
            raise InputError("threshold= needs a column of weights; name it with link= (--link)")
        values, linked, unknown = None, np.ones(len(sources), bool), np.zeros(len(sources), bool)
    else:
        what = f"column {link!r} of the edge list"
        values = link_values(others.pop(find_column(others, link, "the edge list")), what)
        linked, unknown = survey.ties(values, threshold, what)
    if relation is None:
        warn_of_merging(others, ends, link is not False)
    silent = list(sources.take(targets.among(refusals))) if refusals else []
    rows = EdgeList(ends, linked, unknown, None, silent, bool(survey.fixed_codes), undirected)
    return replace(rows, coded_targets=sorted(nobody, key=repr), values=values) if nobody else rows


def edge_table(arcs: Any, named: Sequence[Any] = ()) -> Table:
    if isinstance(arcs, str | os.PathLike):
        raise InputTypeError("arcs must be a frame or pairs of ids; for a file, use read_network")
    if is_table(arcs):
        arcs = arcs.reset_index() if _is_indexed_by_end(arcs, named) else without_pair_index(arcs)
        return as_table(arcs, "the edge list")
    if isinstance(arcs, np.ndarray) and arcs.ndim == 2:
        columns = list(arcs.T)
    else:
        rows = as_list(arcs, "arcs")
        widths = {len(row) if isinstance(row, tuple | list | np.ndarray) else 0 for row in rows}
        if not (widths <= {2} or widths == {3}):
            raise InputError(
                "each arc must be a pair (source, target), or each a triple with a weight"
            )
        columns = list(zip(*rows, strict=True)) or [(), ()]
    if len(columns) not in (2, 3):
        raise InputError(
            f"an edge list has 2 columns, or 3 with weights, not {len(columns)}; "
            "pass an adjacency matrix to Network itself"
        )
    return as_table(dict(zip(("source", "target", "weight"), columns, strict=False)), "arcs")


def _is_indexed_by_end(frame: Any, named: Sequence[Any]) -> bool:
    """Whether a frame's index holds nodes, rather than the rows' own labels."""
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


def overlap(first: set[str], second: set[str]) -> float:
    shared = len(first & second)
    return shared / max(len(first) + len(second) - shared, 1)


def named_ends(names: Collection[str]) -> tuple[str, str] | None:
    """The columns of senders and receivers, if they have well-known names."""
    for first, second in END_NAMES + VAGUE_END_NAMES:
        source, target = match_column(names, [first]), match_column(names, [second])
        if source and target:
            return source, target
    return None


def _affixed_ends(names: list[str]) -> tuple[str, str] | None:
    """As `named_ends`, for such names as ego_id and toNode."""
    bare = {_ID_AFFIX.sub("", re.sub(r"\W", "", folded(name))): name for name in reversed(names)}
    pairs = (*END_NAMES, ("nominator", "nominee"), ("respondent", "alter"), ("citing", "cited"))
    return next(((bare[i], bare[j]) for i, j in pairs if i in bare and j in bare), None)


def end_columns(
    table: Mapping[str, Sequence[Any]],
    source: str | int | None,
    target: str | int | None,
    what: str,
) -> tuple[str, str]:
    """The columns of senders and receivers: those named, or well-known names, or the first two."""
    if (source is None) != (target is None):
        raise InputError("give both source= and target=, or neither")
    if source is not None:
        ends = column_at(table, source, what), column_at(table, target, what)
        if ends[0] == ends[1]:
            raise InputError(f"source and target are both {ends[0]!r}; name two columns")
        return ends
    if known := named_ends(table):
        return known
    names = list(table)
    if len(names) < 2:
        raise InputError(f"{what} needs a column of senders and one of receivers, but has {names}")
    if len(names) > 2 and is_row_number(names[0], table[names[0]]):
        names = names[1:]
    if len(names) > 2 and not _look_like_ends([Column.of(table[name]) for name in names[:12]]):
        if known := _affixed_ends(names):
            return known
        raise InputError(
            f"cannot tell which columns of {what} hold the two nodes; name them with source= and "
            f"target= (--source, --target). The columns are {listing(names, 30)}"
        )
    return _affixed_ends(names[:2]) or (names[0], names[1])


def _look_like_ends(columns: list[Column]) -> bool:
    """Whether the first two columns share their values about as much as any two do, and hold no
    fractions."""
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


def read_node_table(
    nodes: Any, id_column: str | None, by_order: bool = False, groups: Any = None
) -> NodeTable:
    """The ids are the `id` column, else the first.

    `by_order` is for the table of a matrix without labels, which may hold nothing but attributes.
    """
    if not is_table(nodes):
        if isinstance(nodes, str | os.PathLike):
            raise InputTypeError(
                "nodes must be a frame or a list of ids; for a file, use read_network"
            )
        return as_list(nodes, "nodes"), {}
    table = as_table(nodes, "the node table")
    if id_column is None:
        id_column = match_column(table, ["id"])
    if id_column is None and not isinstance(nodes, Mapping) and has_own_index(nodes):
        return as_list(nodes.index, "the index of the node table"), table
    if not table:
        raise InputError("the node table has no columns; give it a column of ids")
    if by_order and id_column is None and _is_attribute(table, _first_column(table), groups):
        return list(range(len(next(iter(table.values()))))), table
    ids = table.pop(find_column(table, id_column or _first_column(table), "the node table"))
    return ids, table


def _is_attribute(table: Table, name: str, groups: Any) -> bool:
    names = groups if isinstance(groups, list | tuple) else [groups]
    is_group = folded(name) in {folded(group) for group in names if isinstance(group, str)}
    return is_group or len(set(map(str, table[name]))) < len(table[name])


def _first_column(table: Table) -> str:
    """Passes over row numbers that pandas or R put before the ids."""
    first, *rest = table
    if rest and is_row_number(first, table[first]):
        second = table[rest[0]]
        if len(set(map(str, second))) == len(second):
            return rest[0]
    return first


def refuse_lists(ends: Column, column: str) -> None:
    """Receivers such as "bob;cy", whose parts are nodes themselves."""
    only_receives = np.ones(ends.n_values, bool)
    only_receives[ends.codes[0::2]] = False
    cells = [
        c for c in itertools.compress(ends.values, only_receives.tolist()) if isinstance(c, str)
    ]
    nodes = None
    for separator, least in ((re.compile(r"\s*[;,|]\s*"), 1), (re.compile(r"\s+"), 3)):
        if not (several := list(filter(separator.search, cells))):
            continue
        nodes = nodes or set(id_keys(ends.values))
        lists = sorted(c for c in several if sum(p in nodes for p in separator.split(c)) > 1)
        if len(lists) >= max(least, len(several) / 2):
            raise InputError(
                f"column {column!r} names several nodes in a cell, as in {lists[0]!r}; pass "
                f"nominations={column!r} (--nominations) to make an arc of each"
            )
