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

#: The files that can hold a node table beside their arcs.
_WITH_SHEETS = (".xls", ".xlsx", ".xlsm", ".rdata", ".rda", ".rds", ".zip")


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
    """Reads a network from a file, with optional tables of its nodes and of pairs of nodes.

    The format and the layout are found from the file. Most calls need only `arcs`, `nodes` and
    `groups`; where the file is ambiguous, an error names the argument that settles it.

    Parameters
    ----------
    arcs : str or path
        The file of links: an edge list, a list of all pairs, an adjacency matrix, a survey's
        nominations or a graph. The formats are listed under Notes.
    nodes : str, path or DataFrame, optional
        The node table, with ids and attributes. It sets the nodes' order, and adds the nodes that
        have no link.
    groups : str, list of str, array_like or mapping, optional
        Each node's group: the names of node attributes, one label for each node, a mapping
        from ids to labels, or a frame. The combinations of several columns are the groups.
        Tests allow any homophily between groups. By default all nodes are one group.
    directed : bool, optional
        Whether links have a direction. By default True, unless the file says otherwise.
    fixed : array_like, str or dict, optional
        Dyads (pairs of nodes) that are unobserved or impossible: a mask, pairs of ids, the
        ids of non-respondents, a 0/1 attribute that marks them, or
        ``{"pairs": ..., "nodes": ...}``. They stay as they are in every draw, and the fit and
        the score leave them out.
    dyads : path, DataFrame, dict or list, optional
        Covariates of pairs of nodes, for use as controls: a file with two columns of ids and a
        column for each covariate, which may be the file of `arcs`; a file with a matrix, which
        takes the file's name; or any form that `Network.with_dyads` takes.
    source, target : str or int, optional
        The columns of senders and of receivers, by name or by number from 1. By default,
        columns with usual names such as "from" and "to", else the first two.
    link : str or False, optional
        The column of 0s and 1s, or of weights, that says which rows are links. False takes
        every row as a link.
    threshold : float, optional
        For weighted data, the least weight that counts as a link. A 0 never does.
    id_column : str, optional
        The node table's column of ids. By default its column "id", else its first.
    node_columns : list of str, optional
        Names for the columns of a node table that has no header.
    bipartite : bool, optional
        Whether senders and receivers are two kinds of node, such as firms and markets. By
        default, only if the input says so, or a labelled matrix has quite different rows
        and columns.
    bins : dict, optional
        Continuous attributes among the groups, each with the number of quantile bins to cut
        it into, as in ``{"age": 4}``.
    categorical : collection of str, optional
        Attributes whose values are taken as they are, even if they look continuous or differ
        only in case or spaces.
    missing : {"raise", "group"}, default "raise"
        Whether nodes that lack a group are an error, or a group of their own.
    relation : str or int, optional
        Which of several relations, waves or objects to read, by name or by number from 1. In a
        table it is a value of some column, or ``"column=value"``; ``"*"`` merges them.
    nominations : str or list of str, optional
        For a survey with a row for each respondent, the columns that name others, or a
        pattern such as ``"friend*"``. A cell may name several. The other columns are
        attributes.
    no_link : list, optional
        The codes that mean nobody, or no link, such as ``["NA", 0]``. ``""`` is an empty cell.
    fixed_codes : list, optional
        The codes for missing or impossible ties, such as RSiena's ``[9, 10, 11]``. Their
        dyads are fixed, as are those of empty cells; 11 is a link. Among nominations, they
        mark a non-respondent. In a network among `dyads`, they are missing values.
    absent : {"raise", "fixed", "empty", "drop"}, default "raise"
        What to do with nodes that have no row of their own: "fixed" if their ties are
        unobserved, "empty" if they named nobody, or "drop" them.
    outsiders : {"raise", "keep", "drop"}, default "raise"
        What to do with those who are named but are not in the node table (without one, who
        have no row): "drop" them, or "keep" them as nodes whose own ties are unobserved.
    layout : {"edges", "matrix"}, optional
        Whether `arcs` is an edge list or an adjacency matrix, if it could be either.
    header : bool, optional
        Whether the first row of `arcs` holds names.
    separator : str, optional
        The character between the values of a text file; ``" "`` stands for any white space.
    encoding : str, optional
        The encoding of text files. By default UTF-8 or UTF-16, else Windows-1252 with a warning.
    sheet, node_sheet : str or int, optional
        The sheets or objects of `arcs` and of `nodes`, by name or by number from 0. Without
        `nodes`, both are in the file of `arcs`.

    Returns
    -------
    Network
        The network. Its `summary` shows how the input was read.

    Raises
    ------
    InputError
        If a file is missing, damaged or ambiguous. The message names the remedy.
    MissingExtraError
        If the format needs a package that is not installed.

    Warns
    -----
    DataWarning
        If self-loops or repeated links are dropped, or the input's meaning is in doubt.

    See Also
    --------
    Network : Builds a network from a matrix, a frame or a graph in memory.

    Notes
    -----
    Tables may be delimited text, Excel, Stata, SPSS, R, Parquet, MATLAB or NumPy files. Graphs may
    be Pajek, UCINET DL, NetDraw VNA, Matrix Market, GraphML, GML or GEXF files, or R's statnet and
    igraph objects. Any may be compressed with gzip, bzip2, xz or zip.

    Examples
    --------
    >>> import schlaufen as sl
    >>> import pandas as pd
    >>> arcs = pd.DataFrame({"from": ["ann", "bob", "bob"], "to": ["bob", "ann", "cy"]})
    >>> arcs.to_csv("friends.csv", index=False)
    >>> nodes = pd.DataFrame({"id": ["ann", "bob", "cy", "di"], "sex": ["f", "m", "m", "f"]})
    >>> nodes.to_csv("people.csv", index=False)
    >>> sl.read_network("friends.csv", nodes="people.csv", groups="sex")
    <Network: 4 nodes, 3 arcs, 2 groups>
    """
    options = Options.of(
        groups=groups,
        directed=directed,
        fixed=fixed,
        source=source,
        target=target,
        link=link,
        threshold=threshold,
        id_column=id_column,
        node_columns=node_columns,
        bipartite=bipartite,
        bins=bins,
        categorical=categorical,
        missing=missing,
        relation=relation,
        nominations=nominations,
        no_link=no_link,
        fixed_codes=fixed_codes,
        absent=absent,
        outsiders=outsiders,
        layout=layout,
        header=header,
        separator=separator,
        encoding=encoding,
    )
    if nodes is None and node_sheet is not None and str(arcs).lower().endswith(_WITH_SHEETS):
        nodes = arcs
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
