"""The argument `dyads`: covariates of pairs, in whichever form they come."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ..._base.errors import DataWarning, InputError, InputTypeError, listing, warn
from ..._base.types import Floats
from ..columns.codes import Codes
from ..columns.frames import find_column, folded, is_frame, is_table, match_column, one_or_several
from ..columns.labels import id_keys
from ..formats.grid import Grid
from ..layout.decide import is_covariate_matrix
from ..layout.graph_relations import pick
from ..layout.header import matching
from ..layout.held import Held, is_path
from ..layout.id_columns import are_distinct, named_ends, respondent_column
from ..layout.links import edges_of, matrix_of, read_content
from ..layout.matrix import frame_parts, own_column_labels
from ..layout.nominations import survey_sheet
from ..layout.options import Options
from ..tables.arrays import Matrix
from ..tables.graphs import Relation, graph_tables, is_graph
from .alignment import unprefixed
from .assemble import BY_APPEARANCE, Nodes, Parts
from .build import build
from .covariates import Covariate
from .dyad_table import has_only_ids, table_covariates
from .dyadic import aligned_matrix
from .link_covariates import edge_list_matrix, graph_matrix, network_matrix
from .tie_codes import decoded

Covariates: TypeAlias = dict[str, Covariate]
#: A header is among this many rows, below any title.
_HEADER_ROWS = 12


def with_covariates(nodes: Nodes, data: object, options: Options, of_arcs: bool = True) -> Nodes:
    """Adds the covariates of `data` to the nodes, replacing those of the same name.

    `of_arcs` says that `options` were given for the arcs.
    """
    # Codes that were given for unweighted links say nothing of a covariate's counts.
    is_weighted = options.threshold is not None if of_arcs else options.fixed_codes.is_given
    codes = options.fixed_codes if options.fixed_codes.is_given else Codes(nodes.fixed_codes)
    options = replace(options, record=dict(nodes.record), fixed_codes=codes)
    new: Covariates = {}
    for item in data if isinstance(data, list) and not _is_matrix(data) else [data]:
        for name, covariate in _covariates(item, nodes, options, of_arcs).items():
            new[name] = _decoded(covariate, name, options, is_weighted)
    if taken := sorted(new.keys() & {"source", "target"}):
        raise InputError(f"{listing(taken)} is a name for ids, not for a covariate; rename it")
    replaced = set(map(folded, new))
    kept = {name: old for name, old in nodes.covariates.items() if folded(name) not in replaced}
    return replace(nodes, covariates=kept | new, record=options.record)


def _decoded(covariate: Covariate, name: str, options: Options, is_weighted: bool) -> Covariate:
    """Applies the codes of ties to a covariate that is a network."""
    if covariate.levels is not None:
        return covariate
    if covariate.pairs is not None:
        # In a table, the codes for nobody are about ids.
        options = replace(options, no_link=Codes())
    values = decoded(covariate.values, name, options, is_weighted)
    return replace(covariate, values=values)


def _covariates(data: Any, nodes: Nodes, options: Options, of_arcs: bool) -> Covariates:
    if isinstance(data, Parts) or is_graph(data):
        data = {"network": data}
    if is_path(data):
        data = Held.open(data, options)
    if isinstance(data, Held):
        if not _holds_matrix(data, nodes):
            return table_covariates(data, nodes, options, of_arcs)
        data = {Path(data.name).name.partition(".")[0]: data}
    if isinstance(data, Mapping) and any(map(_is_whole_covariate, data.values())):
        return {str(name): _named(str(name), item, nodes, options) for name, item in data.items()}
    if not is_table(data):
        raise InputTypeError(
            'dyads must be a frame with two columns of ids, or {"name": N × N matrix}, not '
            f"{type(data).__name__}"
        )
    return table_covariates(Held("a frame", data), nodes, options, of_arcs)


def _is_whole_covariate(value: object) -> bool:
    """Tells whether a mapping's value is a covariate, rather than a column of a table of pairs."""
    return isinstance(value, Parts | Held) or is_path(value) or is_graph(value) or _is_matrix(value)


def _is_matrix(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], list | np.ndarray)
    return len(getattr(value, "shape", ())) == 2


def _named(name: str, data: object, nodes: Nodes, options: Options) -> Covariate:
    """Reads one covariate. Its name also picks a file's sheet, object, relation or column."""
    what = f"the covariate {name!r}"
    if is_path(data):
        data = Held.open(data, options, relation=name)
    elif is_graph(data):
        data = Held("a graph", [Relation(1, "", partial(graph_tables, data))], is_graph=True)
    elif _is_frame_of_links(data, nodes):
        data = Held("a frame", data)
    if isinstance(data, Held) and _is_survey(data, name, nodes, options):
        own = replace(options, groups=None, bins=None, fixed=None, relation=None, record={})
        data = build(read_content(data, None, own), own)
    if isinstance(data, Parts):
        options.note("dyads", f"{name!r} from the links of a network")
        matrix = network_matrix(data, nodes, what)
    elif not isinstance(data, Held):
        options.note("dyads", f"{name!r} from a matrix")
        matrix = aligned_matrix(data, nodes, what, np.nan, options)
    elif _holds_matrix(data, nodes):
        cells = _file_matrix(data, name, nodes, options)
        matrix = aligned_matrix(cells, nodes, what, np.nan, options, data.is_graph)
    elif has_only_ids(data):
        matrix = _listed_links(data, name, nodes, options)
    else:
        table = table_covariates(data, nodes, options, of_arcs=True)
        only = next(iter(table)) if len(table) == 1 else find_column(table, name, data.name)
        return table[only]
    np.fill_diagonal(matrix, np.nan)
    return Covariate(matrix)


def _is_frame_of_links(data: Any, nodes: Nodes) -> bool:
    """Tells whether a frame has two columns, and is not a matrix with a node in each."""
    if not is_frame(data) or len(data.columns) != 2:
        return False
    names = list(map(str, data.columns))
    has_two_receivers = len(nodes.labels) - (nodes.n_rows or 0) == 2
    names_nodes = set(id_keys(names)) <= set(id_keys(unprefixed(nodes.labels)))
    is_default = names in (["0", "1"], ["column_0", "column_1"])
    return bool(named_ends(names)) or not (has_two_receivers or (names_nodes and not is_default))


def _is_survey(held: Held, name: str, nodes: Nodes, options: Options) -> bool:
    """Tells whether a file has the network's columns of nominations, and a row a respondent."""
    if options.nominations is None or _holds_matrix(held, nodes):
        return False
    try:
        table = survey_sheet(held, options).columns
    except InputError:
        # A table of pairs reports its own faults.
        return False
    named = matching(table, *one_or_several(options.nominations))
    others = {column: cells for column, cells in table.items() if column not in named}
    # With one column of nominations and others beside it, it may be a table of pairs.
    if not named or not others or (len(named) == 1 < len(others)) or match_column(table, [name]):
        return False
    source = match_column(others, [str(options.source)]) or respondent_column(others)
    return are_distinct(table[source])


def _listed_links(held: Held, name: str, nodes: Nodes, options: Options) -> Floats:
    """Reads an edge list that has nothing but ids."""
    own = Options(no_link=options.no_link, fixed_codes=options.fixed_codes)
    data, ends = held.table("source", "target"), [options.source, options.target]
    rows = data.rows[:_HEADER_ROWS] if isinstance(data, Grid) else [list(map(str, data.columns))]
    if any(all(isinstance(e, str) and match_column(row, [e]) for e in ends) for row in rows):
        own = replace(own, source=options.source, target=options.target)
    links = edges_of(held, own, lambda: set(id_keys(unprefixed(nodes.labels))))
    options.note("dyads", f"{name!r} from the links in {held.name}")
    return edge_list_matrix(links, nodes, name, options)


def _holds_matrix(held: Held, nodes: Nodes) -> bool:
    """Tells whether a file holds a matrix or a graph, rather than a table of pairs."""
    n_nodes, n_rows = len(nodes.labels), nodes.n_rows
    shape = (n_nodes, n_nodes) if n_rows is None else (n_rows, n_nodes - n_rows)
    return held.is_graph or is_covariate_matrix(held, shape, set(id_keys(unprefixed(nodes.labels))))


def _file_matrix(held: Held, name: str, nodes: Nodes, options: Options) -> Matrix:
    if held.is_graph:
        graph = pick(held.data, name if len(held.data) > 1 else None, held.name)
        matrix = graph_matrix(graph, nodes)
    else:
        matrix = matrix_of(held, Options())
        if not isinstance(matrix, Matrix):
            matrix = Matrix(*frame_parts(matrix, held.name))
    is_labelled = matrix.rows or own_column_labels(nodes.labels, matrix.columns)
    options.note("dyads", f"{name!r} from {held.name}, by {'label' if is_labelled else 'order'}")
    if not is_labelled and nodes.record.get("nodes") == BY_APPEARANCE:
        warn(
            f"the matrix in {held.name} has no labels, and the nodes are {BY_APPEARANCE} among "
            "the links; label it, or give a node table in the matrix's order",
            DataWarning,
        )
    return matrix
