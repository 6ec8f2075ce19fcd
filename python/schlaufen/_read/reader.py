"""`read_network`: one or two files in, a network out."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from .._arguments import check_choice
from .._errors import InputError
from .._input import assemble
from .._input.bipartite import bipartite_with_table, two_sided_cells
from .._input.edge_list import END_NAMES, EdgeList, end_columns, read_edge_list, read_node_table
from .._input.groups import GroupOptions
from .._input.labels import NodeIndex, id_key
from .._input.matrix import Cells, read_cells
from .._input.tables import Table, has_own_index, match_column
from .._network import Network
from . import graph_files, matrix_layout
from . import layout as layouts
from .formats import read_excel, read_frame
from .grid import Grid, typed
from .source import Source
from .text import parse_text

FilePath: TypeAlias = str | os.PathLike[str]


def read_network(
    arcs: FilePath,
    nodes: FilePath | Any = None,
    groups: Any = None,
    directed: bool | None = None,
    fixed: Any = None,
    *,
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
    """Reads a network, and optionally a table of its nodes.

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
    options = _Options(source, target, link, threshold, layout, header, separator, encoding)
    node_file = (
        _open_table(Source.open(nodes), node_sheet, options)
        if isinstance(nodes, str | os.PathLike)
        else nodes
    )
    file, own_table, sides = Source.open(arcs), None, None
    data: EdgeList | Cells
    if file.format in graph_files.FORMATS:
        graph = graph_files.read_graph(file, encoding)
        sides = None if bipartite is False else graph.sides()
        bipartite = bipartite or sides is not None
        directed = graph.directed if directed is None or bipartite else directed
        data, own_table = (
            graph.edge_list(link, threshold, directed),
            (graph.labels, graph.attributes),
        )
    else:
        content = _open_table(file, sheet, options)
        data = options.interpret(content, node_file, bool(bipartite))
        if directed is None and _gephi_says_undirected(content):
            directed = False
        if directed is None:
            # The first line of a KONECT file says what kind of network it holds.
            kind = re.match(rb"% *(sym|bip)\b", file.data)
            directed = not (kind and kind[1] == b"sym")
            bipartite = True if bipartite is None and kind and kind[1] == b"bip" else bipartite

    wanted = (
        [groups] if isinstance(groups, str) else groups if isinstance(groups, list | tuple) else []
    )
    table = _node_table(
        node_file,
        data,
        [id_column] if id_column else list(map(str, wanted)),
        node_columns,
        id_column,
    )
    table = own_table if table is None else _joined(table, own_table)
    grouping = GroupOptions(bins or {}, categorical, missing)
    if bipartite or (bipartite is None and _has_two_sides(data)):
        cells = data if isinstance(data, Cells) else two_sided_cells(data, sides)
        return Network._of(*bipartite_with_table(cells, table, groups, fixed, grouping))
    if isinstance(data, Cells):
        draft = assemble.from_cells(data, directed, table)
    else:
        draft = assemble.from_edge_list(data, directed, table)
    return Network._of(*assemble.assemble(draft, groups, directed, fixed, grouping))


@dataclass(frozen=True)
class _Options:
    source: str | None
    target: str | None
    link: str | bool | None
    threshold: float | None
    layout: str | None
    header: bool | None
    separator: str | None
    encoding: str | None

    def interpret(self, content: Any, node_file: Any, bipartite: bool) -> EdgeList | Cells:
        """Reads a grid or a frame as an edge list or as a matrix."""
        given = [name for name in (self.source, self.target, self.link) if isinstance(name, str)]
        if not isinstance(content, Grid):
            if self.layout == "matrix" or (
                self.layout is None and not given and _frame_is_matrix(content)
            ):
                return read_cells(content, self.threshold, "the matrix")
            return read_edge_list(content, self.source, self.target, self.link, self.threshold)

        headed = (
            None
            if self.header is False or self.layout == "matrix"
            else layouts.known_edge_header(content, given)
        )
        grid = headed or content.without_title()
        undecided = self.layout is None and not headed and not given
        if self.layout == "matrix" or (undecided and matrix_layout.is_matrix(grid, bipartite)):
            return matrix_layout.matrix_cells(grid, self.header, self.threshold)
        node_ids = (
            {id_key(row[0]) for row in node_file.rows[1:]} if isinstance(node_file, Grid) else set()
        )
        table = layouts.edge_table(grid, True if headed else self.header, node_ids)
        if not any(table.values()) and node_file is None:
            raise InputError(
                f"{grid.name} has a header but no arcs; check that it is the right file"
            )
        ends = end_columns(table, self.source, self.target, grid.name)
        table = {
            name: cells if name in ends else typed(cells, False) for name, cells in table.items()
        }
        return read_edge_list(table, *ends, self.link, self.threshold)


def _open_table(file: Source, sheet: str | int | None, options: _Options) -> Any:
    """A grid, or a frame if the format names its own columns."""
    if file.format in graph_files.FORMATS:
        raise InputError(f"{file.name} holds a graph, not a node table; pass it as the first file")
    if file.format == "excel":
        return read_excel(file, sheet)
    if file.format == "text":
        return parse_text(file.name, file.text(options.encoding), options.separator)
    return read_frame(file)


def _gephi_says_undirected(content: Any) -> bool:
    if not isinstance(content, Grid) or "Type" not in content.rows[0]:
        return False
    place = content.rows[0].index("Type")
    return {"".join(row[place : place + 1]).lower() for row in content.rows[1:]} == {"undirected"}


def _frame_is_matrix(frame: Any) -> bool:
    names = list(map(str, frame.columns))
    if (
        any(match_column(names, [a]) and match_column(names, [b]) for a, b in END_NAMES)
        or len(names) < 3
    ):
        return False
    if has_own_index(frame) and set(map(str, frame.index)) == set(names):
        return True
    return (len(names) - len(frame) in (0, 1) and len(frame) > 3) or bool(
        frame.iloc[:, 1:].isin([0, 1]).all(axis=None)
    )


def _node_table(
    content: Any,
    data: EdgeList | Cells,
    wanted: list[str],
    names: Sequence[str] | None,
    id_column: str | None,
) -> tuple[list[Any], Table] | None:
    if not isinstance(content, Grid):
        return None if content is None else read_node_table(content, id_column)
    if isinstance(data, Cells):
        labels = [*(data.row_labels or ()), *(data.column_labels or ())]
        n_nodes = None if labels else data.shape[0]
    else:
        labels, n_nodes = [*set(data.sources), *set(data.targets)], None
    table = layouts.node_table(content, wanted, names, set(map(id_key, labels)), n_nodes)
    ids, attributes = read_node_table(table, id_column)
    return ids, {name: typed(cells) for name, cells in attributes.items()}


def _joined(
    table: tuple[list[Any], Table], own: tuple[list[Any], Table] | None
) -> tuple[list[Any], Table]:
    """A node table, with the attributes that a graph file holds itself."""
    if own is None:
        return table
    positions = NodeIndex(table[0], "the node table").positions(own[0], "the graph").tolist()
    attributes = {}
    for name, values in own[1].items():
        by_position = dict(zip(positions, values, strict=True))
        attributes[name] = [by_position.get(position) for position in range(len(table[0]))]
    return table[0], attributes | table[1]


def _has_two_sides(data: EdgeList | Cells) -> bool:
    if (
        not isinstance(data, Cells)
        or data.shape[0] == data.shape[1]
        or not (data.row_labels and data.column_labels)
    ):
        return False
    return not set(map(id_key, data.row_labels)) & set(map(id_key, data.column_labels))
