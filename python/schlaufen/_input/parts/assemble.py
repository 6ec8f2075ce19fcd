"""Puts links, nodes, groups and fixed dyads together into a network's parts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ..._base.arguments import check_flag
from ..._base.errors import DataWarning, InputError, counted, listing, warn
from ..._base.limits import check_arcs
from ..._base.types import Flags, Integers
from ..advice import Advice, PythonRemedy, Remedy
from ..columns.frames import NodeTable, Table
from ..columns.labels import NodeIndex, distinct
from ..columns.pairs import are_among, is_symmetric, rows_where, sorted_pairs
from ..layout.edge_list import EdgeList
from ..layout.matrix import Cells, square
from ..layout.options import Options
from .covariates import Covariate
from .doubts import check_ids, check_pairs_once, check_returned, direction_advice
from .dyads import NO_PAIRS, Dyads
from .fixed import apply_fixed
from .groups import Groups, make_groups
from .roster import outsider_advice

#: The record's words for nodes whose order nobody chose.
BY_APPEARANCE = "in order of appearance"


@dataclass(frozen=True, eq=False)
class Nodes:
    """All of a network but its links: what the observed network and its draws share."""

    labels: Sequence[Any]
    attributes: Table
    groups: Groups
    dyads: Dyads
    #: In a bipartite network, the number of nodes on the first side; they come first.
    n_rows: int | None = None
    name: Any = None
    covariates: Mapping[str, Covariate] = field(default_factory=dict)
    #: The attributes and covariates whose values are to be taken as they are.
    categorical: tuple[str, ...] = ()
    #: The decisions that were made on the way in, by topic.
    record: Mapping[str, str] = field(default_factory=dict)
    #: The codes that the links were read with, which also serve for an earlier wave.
    fixed_codes: tuple[Any, ...] = ()


class Parts(NamedTuple):
    nodes: Nodes
    links: Integers


@dataclass(frozen=True)
class Draft:
    """Pairs of positions among labelled nodes, not yet checked."""

    labels: Sequence[Any]
    attributes: Table
    links: Integers
    unknown: Integers
    #: The positions of non-respondents.
    silent: Sequence[int] = ()
    #: Whether the unknown pairs are fixed dyads, rather than a fault.
    coded: bool = False
    #: Whether it was a matrix with nothing on one side of its diagonal.
    is_half: bool = False
    #: As in `Nodes`.
    n_rows: int | None = None


def from_cells(cells: Cells, directed: bool, node_table: NodeTable | None) -> Draft:
    cells = square(cells, "the adjacency matrix")
    n_nodes, links, unknown = cells.shape[0], cells.links, cells.unknown
    half = _empty_half(unknown, n_nodes)
    if half is not None and not directed:
        links, unknown = np.unique(np.concatenate([links, links[:, ::-1]]), axis=0), unknown[~half]
    labels: Sequence[Any] = cells.row_labels or range(n_nodes)
    attributes: Table = {}
    if node_table is not None:
        ids, attributes = node_table
        index = NodeIndex(ids, "the node table")
        # A header of V1, V2, … that the node table does not know is no labels.
        is_unnamed = labels[0] in ("V1", "v1") and labels[0] not in index
        if cells.row_labels is not None and not is_unnamed:
            order = index.positions(cells.row_labels, "the matrix")
            links, unknown = order[links], order[unknown]
        elif len(ids) != n_nodes:
            raise InputError(
                f"the matrix has {counted(n_nodes, 'row')} and no labels, but the node table has "
                f"{len(ids):,}; give one row for each node, in the matrix's order"
            )
        labels = ids
    if not directed and not is_symmetric(links):
        one_way = links[~are_among(links, links[:, ::-1])]
        raise InputError(
            Advice(
                "an undirected network needs a symmetric matrix, but "
                f"{named_pairs(one_way, labels)} go one way only; pass ",
                Remedy(directed=True),
                ", or symmetrise with numpy.maximum(d, d.T)",
            )
        )
    return Draft(labels, attributes, links, unknown, coded=cells.coded, is_half=half is not None)


def _empty_half(unknown: Integers, n_nodes: int) -> Flags | None:
    """Tells which of the unknown cells are a whole side of the diagonal, if they hold one."""
    rows, columns = unknown.T
    halves = [h for h in (rows > columns, rows < columns) if h.sum() == math.comb(n_nodes, 2)]
    return halves[0] if len(halves) == 1 and n_nodes > 2 else None


def from_edge_list(rows: EdgeList, directed: bool, node_table: NodeTable | None) -> Draft:
    labels, attributes = node_table or (distinct(rows.ids()), {})
    if node_table is None:
        check_ids(labels, rows.sources.values)
    index, rows = NodeIndex(labels, "the node table"), rows.pairs_only()
    remedy = Advice("add them there, or ", outsider_advice())
    pairs = index.positions(rows.ends, "the edge list", remedy).reshape(-1, 2)
    if directed:
        check_pairs_once(rows)
    silent = index.positions(rows.silent, "the edge list", remedy).tolist()
    links, unknown = rows_where(pairs, rows.linked), rows_where(pairs, rows.unknown)
    return Draft(labels, attributes, links, unknown, silent, rows.coded)


def assemble(draft: Draft, directed: bool, options: Options) -> Parts:
    directed, n_nodes = check_flag("directed", directed), len(draft.labels)
    if n_nodes == 0:
        raise InputError("the network has no nodes; pass at least one arc, or the nodes themselves")
    dyads = free_dyads(draft, Dyads.all(n_nodes, directed), options)
    groups = make_groups(options.groups, draft.labels, draft.attributes, options)
    parts = finish(draft, groups, dyads, options)
    if directed:
        check_returned(parts.links, dyads, draft.labels)
    return parts


def finish(draft: Draft, groups: Groups, dyads: Dyads, options: Options) -> Parts:
    """Checks a draft whose groups and free dyads are known, and makes the network's parts."""
    nodes = Nodes(draft.labels, draft.attributes, groups, dyads, draft.n_rows)
    nodes = replace(nodes, categorical=tuple(options.categorical), record=options.record)
    nodes = replace(nodes, fixed_codes=options.fixed_codes.values)
    return Parts(nodes, _simple_links(draft.links, dyads.directed, options))


def free_dyads(draft: Draft, possible: Dyads, options: Options) -> Dyads:
    """Returns the possible dyads less the fixed ones. NaN is refused wherever it could matter."""
    dyads = apply_fixed(possible, options.fixed, draft.labels, draft.attributes, draft.n_rows)
    if draft.coded or draft.silent:
        dyads = dyads.without(
            draft.unknown if draft.coded else NO_PAIRS, np.array(draft.silent, int)
        )
    unknown = draft.unknown[dyads.are_free(draft.unknown)]
    if len(unknown) and draft.is_half and dyads.directed:
        raise InputError(direction_advice("the matrix is NaN or empty on one side of its diagonal"))
    if len(unknown):
        raise InputError(
            Advice(
                f"the data are NaN or empty at {counted(len(unknown), 'dyad')}: "
                f"{named_pairs(unknown, draft.labels)}; pass ",
                Remedy(no_link=[""]),
                " if there is no link, or if they are unobserved, name them in ",
                PythonRemedy(fixed=...),
                " or pass ",
                Remedy(fixed_codes=[""]),
            )
        )
    return dyads


def named_pairs(pairs: Integers, labels: Sequence[Any]) -> str:
    shown = listing([(labels[i], labels[j]) for i, j in pairs[:3].tolist()])
    return shown if len(pairs) <= 3 else f"{shown} and {len(pairs) - 3:,} more"


def _simple_links(pairs: Integers, directed: bool, options: Options) -> Integers:
    """Drops self-loops and repeats, with one warning that counts them."""
    check_arcs(len(pairs))
    proper = rows_where(pairs, pairs[:, 0] != pairs[:, 1])
    links = sorted_pairs(proper, directed)
    n_loops, n_repeats = len(pairs) - len(proper), len(proper) - len(links)
    if not directed and n_repeats and is_symmetric(proper):
        # Listing every edge in both directions is a format, not a fault.
        n_repeats = len(proper) // 2 - len(links)
    dropped = [(n_loops, "self-loop"), (n_repeats, f"repeated {'arc' if directed else 'edge'}")]
    if n_loops or n_repeats:
        counts = " and ".join(counted(number, noun) for number, noun in dropped if number)
        options.note("dropped", counts)
        warn(f"dropped {counts}", DataWarning)
    return links
