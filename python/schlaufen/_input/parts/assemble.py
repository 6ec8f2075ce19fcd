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
from ..advice import Advice, Remedy
from ..columns.frames import NodeTable, Table
from ..columns.labels import NodeIndex, distinct
from ..columns.pairs import are_among, is_symmetric, rows_where, sorted_pairs
from ..layout.edge_list import EdgeList
from ..layout.link_column import lists_all_pairs, node_pairs
from ..layout.matrix import Cells, square
from ..layout.options import Options
from .covariates import Covariate
from .doubts import check_ids, check_returned
from .dyads import Dyads
from .fixed import apply_fixed
from .groups import Groups, make_groups

#: The record's words for nodes whose order nobody chose.
BY_APPEARANCE = "in order of appearance"


@dataclass(frozen=True, eq=False)
class Nodes:
    """All that the networks of one reference set share."""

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


def from_cells(cells: Cells, directed: bool, node_table: NodeTable | None) -> Draft:
    cells = square(cells, "the adjacency matrix")
    is_half = _empty_half(cells.unknown, cells.shape[0]) is not None
    cells = cells if directed else _completed(cells)
    n_nodes, links, unknown = cells.shape[0], cells.links, cells.unknown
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
    return Draft(labels, attributes, links, unknown, coded=cells.coded, is_half=is_half)


def _completed(cells: Cells) -> Cells:
    """Fills a matrix whose upper or lower half is empty from the other half."""
    if (half := _empty_half(cells.unknown, cells.shape[0])) is None:
        return cells
    links = np.unique(np.concatenate([cells.links, cells.links[:, ::-1]]), axis=0)
    return replace(cells, links=links, unknown=cells.unknown[~half])


def _empty_half(unknown: Integers, n_nodes: int) -> Flags | None:
    """Which of the unknown cells are a whole side of the diagonal, if they hold one."""
    rows, columns = unknown.T
    halves = [h for h in (rows > columns, rows < columns) if h.sum() == math.comb(n_nodes, 2)]
    return halves[0] if len(halves) == 1 and n_nodes > 2 else None


def from_edge_list(rows: EdgeList, directed: bool, node_table: NodeTable | None) -> Draft:
    labels, attributes = node_table or (distinct(rows.ids()), {})
    if node_table is None:
        check_ids(labels, rows.sources.values)
    index, rows = NodeIndex(labels, "the node table"), rows.pairs_only()
    pairs = index.positions(rows.ends, "the edge list").reshape(-1, 2)
    if directed and not rows.linked.all() and lists_all_pairs(node_pairs(rows.ends)) == "unordered":
        warn(
            Advice(
                "the list has each pair of nodes once, as for an undirected network, but is "
                "treated as directed; pass ",
                Remedy(directed=False),
                " if ties have no direction",
            ),
            DataWarning,
        )
    silent = index.positions(rows.silent, "the edge list").tolist()
    links, unknown = rows_where(pairs, rows.linked), rows_where(pairs, rows.unknown)
    return Draft(labels, attributes, links, unknown, silent, rows.coded)


def assemble(draft: Draft, directed: bool, options: Options) -> Parts:
    directed, n_nodes = check_flag("directed", directed), len(draft.labels)
    if n_nodes == 0:
        raise InputError("the network has no nodes; pass at least one arc, or the nodes themselves")
    dyads = apply_fixed(
        Dyads.all(n_nodes, directed), options.fixed, draft.labels, draft.attributes, None
    )
    dyads = without_unknown(draft, dyads)
    partition = make_groups(options.groups, draft.labels, draft.attributes, options)
    links = simple_links(draft.links, directed, options)
    if directed and 0 < len(links) < n_nodes * (n_nodes - 1) and is_symmetric(links):
        warn(
            Advice(
                "the network is symmetric but is treated as directed, so reciprocity and the "
                "like would reject trivially; pass ",
                Remedy(directed=False),
                " if ties have no direction",
            ),
            DataWarning,
        )
    if directed:
        check_returned(links, dyads, draft.labels)
    return Parts(
        Nodes(
            draft.labels,
            draft.attributes,
            partition,
            dyads,
            categorical=tuple(options.categorical),
            record=options.record,
        ),
        links,
    )


def without_unknown(draft: Draft, dyads: Dyads) -> Dyads:
    """NaN is allowed only where it cannot matter: at fixed dyads, and on the diagonal."""
    if draft.coded or draft.silent:
        dyads = dyads.without(
            draft.unknown[: None if draft.coded else 0], np.array(draft.silent, int)
        )
    unknown = draft.unknown[dyads.are_free(draft.unknown)]
    if len(unknown) and draft.is_half and dyads.directed:
        raise InputError(
            Advice(
                "the matrix is NaN or empty on one side of its diagonal; if ties have no "
                "direction, pass ",
                Remedy(directed=False),
            )
        )
    if len(unknown):
        raise InputError(
            Advice(
                f"the data are NaN or empty at {counted(len(unknown), 'dyad')}: "
                f"{named_pairs(unknown, draft.labels)}; pass ",
                Remedy(no_link=[""]),
                " if there is no link, or if they are unobserved, name them in fixed= or pass ",
                Remedy(fixed_codes=[""]),
            )
        )
    return dyads


def named_pairs(pairs: Integers, labels: Sequence[Any]) -> str:
    shown = listing([(labels[i], labels[j]) for i, j in pairs[:3].tolist()])
    return shown if len(pairs) <= 3 else f"{shown} and {len(pairs) - 3:,} more"


def simple_links(pairs: Integers, directed: bool, options: Options) -> Integers:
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
