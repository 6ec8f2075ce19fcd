"""`read_network`: files in, a network out."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

from .._base.arguments import check_choice
from .._base.errors import InputError
from .._input.columns.frames import NodeTable
from .._input.columns.labels import id_keys
from .._input.columns.values import typed
from .._input.files.source import Source
from .._input.formats import format_of
from .._input.formats.grid import Grid
from .._input.layout.content import Content
from .._input.layout.decide import Options, read_content
from .._input.layout.edge_list import EdgeList, read_node_table
from .._input.layout.frames import as_frame, with_node_ids
from .._input.layout.header import node_table
from .._input.layout.matrix import Cells
from .._input.layout.survey import Survey
from .._input.parts.build import build
from .._input.parts.groups import GroupOptions
from .._input.parts.roster import joined
from .dyad_file import add_dyads, read_dyads
from .network import Network, network_of

FilePath: TypeAlias = str | os.PathLike[str]


def read_network(
    arcs: FilePath,
    nodes: FilePath | Any = None,
    groups: Any = None,
    directed: bool | None = None,
    fixed: Any = None,
    *,
    dyads: FilePath | Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
    link: str | bool | None = None,
    threshold: float | None = None,
    id_column: str | None = None,
    node_columns: Sequence[str] | None = None,
    bipartite: bool | None = None,
    bins: Mapping[str, int] | None = None,
    categorical: Collection[str] = (),
    missing: str = "raise",
    relation: str | int | None = None,
    nominations: str | Sequence[str] | None = None,
    no_link: Any = None,
    fixed_codes: Any = None,
    absent: str = "raise",
    outsiders: str = "raise",
    layout: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    node_sheet: str | int | None = None,
) -> Network:
    """Reads a network, and optionally tables of its nodes and of its dyads.

    The file may hold an edge list, a list of all pairs or an adjacency matrix, a survey's
    nominations or a graph, in any format of the manual, and may be compressed. What can be told
    from the file is; the arguments from `relation` on are for when an error asks for them.

    Parameters
    ----------
    arcs, nodes
        The two files. `nodes` may also be a frame.
    groups
        The columns of the node table whose combinations are the groups.
    directed
        By default True, unless the file says otherwise.
    fixed
        As for `Network`.
    dyads
        A file with two columns of ids and dyadic covariates, which may be the file of `arcs`, or
        what `Network.with_dyads` takes.
    source, target, link, threshold, id_column
        As for `Network.from_edgelist`.
    node_columns
        Names for the columns of a node table that has no header.
    bipartite
        Whether senders and receivers are two kinds of node. By default, only if the file says
        so, or a labelled matrix has quite different rows and columns.
    bins, categorical, missing
        As for `Network.with_groups`.
    relation
        Which of several relations or waves to read. In a table it is a value of some column, or
        "column=value"; "*" merges them.
    nominations
        For a row for each respondent, the columns that name others, or a pattern such as
        "friend*". A cell may name several. The remaining columns are attributes.
    no_link
        The codes that mean nobody, or no link, such as ["NA", 0].
    fixed_codes
        The codes for missing or impossible ties, such as RSiena's [9, 10, 11]. Their dyads are
        fixed, as are those of empty cells; 11 is a link. Among nominations, they mark a
        non-respondent.
    absent
        For nodes without a row of their own: "fixed" if their ties are unobserved, "empty" if they
        named nobody, or "drop".
    outsiders
        For those who are named but are not in the node table, or without one, have no row: "drop",
        or "keep" them as nodes whose own ties are unobserved.
    layout
        "edges" or "matrix".
    header
        Whether the first row of `arcs` holds names.
    separator, encoding
        Of text files. The separator " " stands for any white space.
    sheet, node_sheet
        The sheets of Excel workbooks, by name or by number from 0.
    """
    if layout is not None:
        check_choice("layout", layout, ("edges", "matrix"))
    survey = Survey.of(no_link, fixed_codes, absent, outsiders, nominations)
    options = Options(
        directed, bipartite, source, target, link, threshold, layout, header, relation, survey
    )
    if isinstance(nodes, str | os.PathLike):
        file = Source.open(nodes, node_sheet, separator, encoding)
        if (kind := format_of(file)).is_graph:
            raise InputError(
                f"{file.name} holds a graph, not a node table; pass it as the first file"
            )
        nodes = as_frame(kind.read(file), file.name, "id")
    file = Source.open(arcs, sheet, separator, encoding, relation)
    content = read_content(file, options, _likely_ids(nodes, id_column))
    # The file's bytes would otherwise stay in memory while the network is built.
    del file
    if nodes is not None:
        table = _node_table(nodes, content, groups, node_columns, id_column)
        content = replace(content, node_table=joined(table, content.node_table, "the graph"))
    if directed is None and isinstance(content.links, EdgeList) and content.links.undirected:
        content = replace(content, directed=False)
    grouping = GroupOptions.of(bins, categorical, missing)
    network = network_of(*build(content, groups, fixed, grouping, survey, bipartite))
    if dyads is None:
        return network
    if isinstance(dyads, str | os.PathLike):
        is_arcs = os.path.abspath(dyads) == os.path.abspath(arcs)
        part, which = (sheet, relation) if is_arcs else (None, None)
        dyads = read_dyads(Source.open(dyads, part, separator, encoding, which))
    return add_dyads(network, dyads, [end for end in (source, target) if isinstance(end, str)])


class _FirstColumn(Collection[Hashable]):
    """The ids below a grid's first row. They are seldom needed, and gathered only then."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid

    @cached_property
    def _keys(self) -> set[Hashable]:
        return set(id_keys(self._grid.below(1).column(0).values))

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


def _likely_ids(nodes: Any, id_column: str | None) -> Collection[Hashable]:
    """The node table's ids, as far as they are known before its header is."""
    if isinstance(nodes, Grid):
        return _FirstColumn(nodes)
    return set() if nodes is None else set(id_keys(read_node_table(nodes, id_column)[0]))


def _node_table(
    nodes: Any,
    content: Content,
    groups: Any,
    names: Sequence[str] | None,
    id_column: str | None,
) -> NodeTable:
    links, by_order = content.links, content.is_unlabelled
    if not isinstance(nodes, Grid):
        return read_node_table(with_node_ids(nodes, id_column, links), id_column, by_order, groups)
    if isinstance(links, Cells):
        labels = [*(links.row_labels or ()), *(links.column_labels or ())]
        n_nodes = links.shape[0] if by_order else None
    else:
        labels, n_nodes = links.ids(), None
    mentioned = groups if id_column is None else id_column
    mentioned = mentioned if isinstance(mentioned, list | tuple) else [mentioned]
    wanted = [name for name in mentioned if isinstance(name, str)]
    ids, attributes = read_node_table(
        node_table(nodes, wanted, names, labels, n_nodes),
        id_column,
        by_order,
        groups,
    )
    return ids, {name: typed(cells) for name, cells in attributes.items()}
