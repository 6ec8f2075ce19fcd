"""`read_network`: files in, a network out."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from .._base.arguments import check_choice
from .._base.errors import InputError
from .._network.build.edge_list import EdgeList, read_node_table
from .._network.build.groups import GroupOptions
from .._network.build.labels import NodeIndex, id_key
from .._network.build.matrix import Cells
from .._network.build.tables import NodeTable
from .._network.network import Network, network_of
from .content import Options, read_content
from .dyads import add_dyads, read_dyads
from .formats import format_of
from .grid import Grid, typed
from .layout import node_table
from .source import Source

FilePath: TypeAlias = str | os.PathLike[str]


def read_network(
    arcs: FilePath,
    nodes: FilePath | Any = None,
    groups: Any = None,
    directed: bool | None = None,
    fixed: Any = None,
    *,
    dyads: FilePath | Any = None,
    source: str | None = None,
    target: str | None = None,
    link: str | bool | None = None,
    threshold: float | None = None,
    id_column: str | None = None,
    node_columns: Sequence[str] | None = None,
    bipartite: bool | None = None,
    bins: Mapping[str, int] | None = None,
    categorical: Collection[str] = (),
    missing: str = "raise",
    layout: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    node_sheet: str | int | None = None,
) -> Network:
    """Reads a network, and optionally tables of its nodes and of its dyads.

    The file may hold an edge list, a list of all pairs or an adjacency matrix, as text, Excel,
    Stata or Parquet, or a GraphML, GML or Pajek graph, and may be compressed. What can be told from
    the file is; the arguments from `layout` on are for when an error asks for them.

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
    options = Options(directed, bipartite, source, target, link, threshold, layout, header)
    if isinstance(nodes, str | os.PathLike):
        file = Source.open(nodes, node_sheet, separator, encoding)
        if (kind := format_of(file)).is_graph:
            raise InputError(
                f"{file.name} holds a graph, not a node table; pass it as the first file"
            )
        nodes = kind.read(file)
    file = Source.open(arcs, sheet, separator, encoding)
    content = read_content(file, options, _likely_ids(nodes, id_column))
    # The file's bytes would otherwise stay in memory while the network is built.
    del file
    if nodes is not None:
        table = _node_table(nodes, content.links, groups, node_columns, id_column)
        content = replace(content, node_table=_joined(table, content.node_table))
    grouping = GroupOptions(bins or {}, categorical, missing)
    network = network_of(*content.build(groups, fixed, grouping))
    if dyads is None:
        return network
    if isinstance(dyads, str | os.PathLike):
        is_arcs = os.path.abspath(dyads) == os.path.abspath(arcs)
        dyads = read_dyads(Source.open(dyads, sheet if is_arcs else None, separator, encoding))
    return add_dyads(network, dyads, [end for end in (source, target) if end is not None])


def _likely_ids(nodes: Any, id_column: str | None) -> set[Hashable]:
    """The node table's ids, as far as they are known before its header is."""
    if isinstance(nodes, Grid):
        return {id_key(row[0]) for row in nodes.rows[1:]}
    return set() if nodes is None else set(map(id_key, read_node_table(nodes, id_column)[0]))


def _node_table(
    nodes: Any,
    links: EdgeList | Cells,
    groups: Any,
    names: Sequence[str] | None,
    id_column: str | None,
) -> NodeTable:
    if not isinstance(nodes, Grid):
        return read_node_table(nodes, id_column)
    if isinstance(links, Cells):
        labels = [*(links.row_labels or ()), *(links.column_labels or ())]
        n_nodes = None if labels else links.shape[0]
    else:
        labels, n_nodes = [*set(links.sources), *set(links.targets)], None
    mentioned = groups if id_column is None else id_column
    mentioned = mentioned if isinstance(mentioned, list | tuple) else [mentioned]
    wanted = [name for name in mentioned if isinstance(name, str)]
    ids, attributes = read_node_table(
        node_table(nodes, wanted, names, set(map(id_key, labels)), n_nodes), id_column
    )
    return ids, {name: typed(cells) for name, cells in attributes.items()}


def _joined(table: NodeTable, own: NodeTable | None) -> NodeTable:
    """A node table, with the attributes that a graph file holds itself."""
    if own is None:
        return table
    positions = NodeIndex(table[0], "the node table").positions(own[0], "the graph").tolist()
    attributes = {}
    for name, values in own[1].items():
        by_position = dict(zip(positions, values, strict=True))
        attributes[name] = [by_position.get(position) for position in range(len(table[0]))]
    return table[0], attributes | table[1]
