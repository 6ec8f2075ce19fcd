"""`read_network`: files in, a network out."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

from .._input.layout.held import Held, is_path
from .._input.layout.links import read_content
from .._input.layout.options import Options
from .._input.parts.build import build
from .network import Network, held_nodes, network_of, with_dyad_input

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
        A file with two columns of ids and dyadic covariates, which may be the file of `arcs`; a
        file with a matrix, which takes the file's name; or what `Network.with_dyads` takes.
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
    options = Options.of(locals())
    table = Held.open(nodes, options, node_sheet) if is_path(nodes) else held_nodes(nodes)
    parts = build(read_content(Held.open(arcs, options, sheet, relation), table, options), options)
    items = [dyads] if is_path(dyads) else dyads
    if isinstance(items, list):
        # The file of arcs is read at the same sheet again.
        items = [
            Held.open(item, options, sheet, relation) if _is_same_file(item, arcs) else item
            for item in items
        ]
    return network_of(*with_dyad_input(parts, items, options))


def _is_same_file(item: Any, path: FilePath) -> bool:
    return is_path(item) and os.path.abspath(item) == os.path.abspath(path)
