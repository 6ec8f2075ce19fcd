"""Tables with a row for each link, or for each pair."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from ..._base.arguments import check_number
from ..._base.errors import DataWarning, InputError, InputTypeError, warn
from ..._base.limits import check_arcs
from ..._base.types import Array, Flags, Integers
from ..advice import Advice, Remedy
from ..columns.codes import coded_ids
from ..columns.column import Column, as_columns, first_rows, interleaved
from ..columns.frames import (
    NodeTable,
    as_list,
    as_table,
    is_table,
    match_column,
    without_pair_index,
)
from ..columns.labels import check_present, id_key, id_keys
from ..columns.pairs import is_symmetric
from ..columns.values import link_values
from ..tables.sheet import Sheet
from ..tables.value_labels import labels_of
from .held import is_path
from .id_columns import EDGE_NAMES, KnownIds, end_columns, is_indexed_by_end
from .link_column import link_column, node_pairs, pair_numbers
from .options import EVERY, Options
from .relations import rows_of, warn_of_merging
from .ties import read_ties, warn_of_unsummed
from .totals import warn_of_totals

_WHAT = "the edge list"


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
        """Returns the ids at either end: each spelling once, in order of appearance."""
        return [label for label in self.ends.values if label is not None]

    def without(self, ids: Collection[Any]) -> EdgeList:
        """Returns the rows that have none of these at either end."""
        found = self.ends.among(ids)
        keep = ~(found[0::2] | found[1::2])
        ends = self.ends.take(keep.repeat(2))
        return replace(self, ends=ends, linked=self.linked[keep], unknown=self.unknown[keep])

    def with_nobody(self, codes: Collection[Any]) -> EdgeList:
        """Returns the rows, with None for each target that is one of the codes."""
        targets = self.targets.map(lambda label: None if label in codes else label)
        return replace(self, ends=interleaved(self.sources, targets), coded_targets=(), values=None)

    def pairs_only(self) -> EdgeList:
        return self.without([None]) if None in self.ends else self


@dataclass(frozen=True)
class OfGraph:
    """Says that a table holds a graph's edges.

    The graph calls them links, so a doubt about that is a warning, and parallel edges add up.
    """

    directed: bool
    #: What `relation=` must begin with, to pick this graph from its file.
    prefix: str = ""
    #: The attributes that could be no columns, such as lists.
    left_out: Sequence[str] = ()


def read_edge_list(arcs: object) -> EdgeList:
    """Reads pairs in memory that are no network of their own, such as fixed dyads."""
    return read_edges(edge_sheet(arcs), Options(link=False, relation=EVERY))


def read_edges(
    sheet: Sheet, options: Options, known: KnownIds = set, graph: OfGraph | None = None
) -> EdgeList:
    """Finds the columns of ids and of links. `known` gives the node table's ids."""
    sheet = replace(sheet, columns=as_columns(sheet.columns))
    source, target = names = end_columns(sheet.columns, options.source, options.target, _WHAT)
    if graph is None:
        options.note("ids", f"from {source!r} to {target!r}")
    sheet = sheet.with_hidden(sheet.columns.keys() - {source}, options.marks)
    sheet = sheet.with_codes([target], options.marks)
    # Two kinds of node need not agree on what a code means.
    if sheet.labels and (known() or not options.bipartite):
        sheet = sheet.with_ids(names, known())
    others = dict(rows_of(as_columns(sheet.read(names)), options, names))
    warn_of_totals(others, names, _WHAT, known)
    sources, targets = others.pop(source), others.pop(target)
    check_arcs(len(sources))
    check_present(sources, f"column {source!r} of {_WHAT}")
    # A refusal may stand where the receiver would, unless it is an id that sends.
    refusals = set() if others else coded_ids(targets, options.fixed_codes)
    refusals = {label for label in refusals if label not in sources}
    nobody = coded_ids(targets, options.no_link) | refusals
    check_present(
        targets.map(lambda label: True if label in nobody else label) if nobody else targets,
        f"column {target!r} of {_WHAT}",
        Advice("fill in the ids, or if their senders named nobody, pass ", Remedy(no_link=[""])),
    )
    ends = interleaved(sources, targets)
    _refuse_lists(ends, target, known)
    kinds = others.get(match_column(others, ["Type"]) or "", Column.of(())).values
    undirected = {str(kind).lower() for kind in kinds} == {"undirected"}
    silent = list(sources.take(targets.among(refusals))) if refusals else []
    is_directed = not undirected if options.directed is None else options.directed
    rows = _links(replace(sheet, columns=others), ends, options, is_directed, graph)
    rows = replace(rows, silent=silent, coded=bool(options.fixed_codes), undirected=undirected)
    if nobody:
        return replace(rows, coded_targets=sorted(nobody, key=repr))
    return replace(rows, values=None)


def _links(
    sheet: Sheet, ends: Column, options: Options, directed: bool, graph: OfGraph | None
) -> EdgeList:
    """Tells from the columns other than the ids which rows are links, and raises the doubts."""
    others, n_rows = as_columns(sheet.columns), len(ends) // 2
    repeats = None if options.threshold is None else _repeats(ends, options, directed, graph)
    summed = repeats if graph else None
    link, doubt = link_column(others, ends, options, graph is not None, summed is not None)
    if doubt and graph is None:
        raise InputError(doubt)
    what, values = f"column {link!r} of {_WHAT}", np.ones(n_rows, np.int8)
    if link is not None:
        column = replace(sheet, columns={link: others.pop(link)})
        cells = column.with_links([link], options.threshold, options.marks).columns[link]
        values = link_values(cells, what)
        linked, unknown = read_ties(values, options, what, summed)
    elif summed is not None:
        linked = np.bincount(summed) >= check_number("threshold", options.threshold)
        unknown = np.zeros(len(linked), bool)
    else:
        linked, unknown = np.ones(n_rows, bool), np.zeros(n_rows, bool)
    if graph is None:
        options.note_columns(link, others, "row")
    else:
        counted = None if summed is None else "number of edges"
        options.note_columns(link or counted, [*others, *graph.left_out], "edge")
    prefix = graph.prefix if graph else ""
    # One question at a time: picking a relation often settles the others.
    if options.relation is not None or not warn_of_merging(others, ends, link is not None, prefix):
        if doubt:
            warn(doubt, DataWarning)
        elif repeats is not None and graph is None and options.relation is None:
            warn_of_unsummed(values, linked, repeats, options)
    if summed is not None:
        first = first_rows(summed)
        ends, values = ends.take(np.c_[2 * first, 2 * first + 1].ravel()), values[first]
    return EdgeList(ends, linked, unknown, values=None if link is None else values)


def _repeats(
    ends: Column, options: Options, directed: bool, graph: OfGraph | None
) -> Integers | None:
    """Numbers each row's pair; None if no pair has two rows."""
    pairs = node_pairs(ends)
    # A table may list each edge from both ends, and then the two rows are no repeats.
    is_ordered = graph.directed if graph else directed or options.bipartite or is_symmetric(pairs)
    numbers = pair_numbers(pairs, bool(is_ordered))
    return numbers if numbers.max(initial=-1) + 1 < len(numbers) else None


def edge_sheet(arcs: Any, named: Sequence[str | int | None] = ()) -> Sheet:
    """Returns a table, an array or pairs in memory, with any index of ids among its columns."""
    if is_path(arcs):
        raise InputTypeError("arcs must be a frame or pairs of ids; for a file, use read_network")
    if is_table(arcs):
        flat = arcs.reset_index() if is_indexed_by_end(arcs, named) else without_pair_index(arcs)
        return Sheet(as_table(flat, _WHAT), labels=labels_of(arcs))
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
    return Sheet(as_table(dict(zip(EDGE_NAMES, columns, strict=False)), "arcs"))


def _refuse_lists(ends: Column, column: str, known: KnownIds) -> None:
    """Refuses receivers such as "bob;cy", whose parts are nodes, unless a node table has them."""
    only_receives = np.ones(ends.n_values, bool)
    only_receives[ends.codes[0::2]] = False
    cells = [c for c in compress(ends.values, only_receives.tolist()) if isinstance(c, str)]
    nodes = None
    for separator, least in ((re.compile(r"\s*[;,|]\s*"), 1), (re.compile(r"\s+"), 3)):
        if not (several := list(filter(separator.search, cells))):
            continue
        nodes = nodes or set(id_keys(ends.values))
        lists = sorted(c for c in several if sum(p in nodes for p in separator.split(c)) > 1)
        lists = [cell for cell in lists if id_key(cell) not in known()]
        if len(lists) >= max(least, len(several) / 2):
            raise InputError(
                Advice(
                    f"column {column!r} names several nodes in a cell, as in {lists[0]!r}; pass ",
                    Remedy(nominations=column),
                    " to make an arc of each",
                )
            )
