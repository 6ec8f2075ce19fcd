"""Another network's links as a covariate, such as an earlier wave or another relation."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..._base.errors import DataWarning, InputError, counted, listing, warn
from ..._base.limits import check_memory
from ..._base.types import Floats
from ..columns.frames import match_column
from ..columns.labels import id_key, id_keys, twin_advice
from ..columns.values import link_values
from ..layout.edge_list import EdgeList
from ..layout.link_column import LINK_NAMES, WEIGHT_NAMES
from ..layout.options import Options
from ..tables.arrays import Matrix
from ..tables.entries import Entries
from ..tables.graphs import GraphTables
from .alignment import unprefixed
from .assemble import Nodes, Parts
from .doubts import are_never_returned


def network_matrix(other: Parts, nodes: Nodes, what: str) -> Floats:
    """Converts another network to an N × N matrix, NaN where it lacks a node or fixes the dyad."""
    n_nodes, n_others = len(nodes.labels), len(other.nodes.labels)
    check_memory(
        2 * n_nodes**2 + n_others**2, f"{what}, as a dense matrix,", "use a smaller network"
    )
    whole = np.where(other.nodes.dyads.mask(), 0.0, np.nan)
    whole[tuple(other.nodes.dyads.both_ways(other.links).T)] = 1
    is_unlabelled = isinstance(nodes.labels, range) or isinstance(other.nodes.labels, range)
    if is_unlabelled and n_nodes == n_others and set(_keys(nodes)) != set(_keys(other.nodes)):
        return whole
    position = {key: place for place, key in enumerate(_keys(other.nodes))}
    places = np.array([position.get(key, -1) for key in _keys(nodes)])
    if (places < 0).all():
        raise InputError(
            f"{what} has the nodes {listing(other.nodes.labels, 3)}, and none of the network's "
            f"({listing(nodes.labels, 3)}); give both the same ids"
        )
    matrix = whole[np.ix_(places, places)]
    matrix[places < 0] = matrix[:, places < 0] = np.nan
    return matrix


def edge_list_matrix(rows: EdgeList, nodes: Nodes, name: str, options: Options) -> Floats:
    """Converts a list of links to an N × N matrix: 1 at them, NaN for non-respondents, else 0.

    A list cannot tell a node without links from an absent one. Other nodes' links are left out.
    """
    what, n_nodes, n_rows = f"the covariate {name!r}", len(nodes.labels), nodes.n_rows
    check_memory(2 * n_nodes**2, f"{what}, as a dense matrix,", "use a smaller network")
    if not len(rows.sources):
        raise InputError(f"{what} has a header but no links; check that it is the right file")
    position = {key: place for place, key in enumerate(_keys(nodes))}

    def places(ids: Any, is_sender: bool) -> Any:
        keys = id_keys(ids) if n_rows is None else [(is_sender, key) for key in id_keys(ids)]
        return np.array([position.get(key, -1) for key in keys], int)

    pairs = np.column_stack([places(rows.sources, True), places(rows.targets, False)])
    links = pairs[(pairs >= 0).all(axis=1)]
    ids = unprefixed(nodes.labels)
    known = set(id_keys(ids))
    others = [label for label in rows.ids() if id_key(label) not in known]
    others = [label for label in others if label not in rows.coded_targets]
    if (twin := twin_advice(others, ids)) or not len(links):
        raise InputError(
            f"{what} has ids such as {listing(others or rows.ids(), 3)}, where the network has "
            f"{listing(ids, 3)}; {twin or 'give both the same ids, with the senders first'}"
        )
    matrix = np.zeros((n_nodes, n_nodes))
    matrix[tuple(links.T)] = 1
    silent = places(rows.silent, True)
    matrix[silent[silent >= 0]] = np.nan
    if not nodes.dyads.directed:
        matrix = np.maximum(matrix, matrix.T)
    elif n_rows is None and are_never_returned(np.argwhere(matrix == 1)):
        warn(
            f"{what} lists no pair both ways, and was read as arcs; if its ties have no direction, "
            "list them both ways, or add a column of 1s and 0s for all pairs",
            DataWarning,
        )
    if n_rows is not None:
        matrix[:n_rows, :n_rows] = matrix[n_rows:] = np.nan
    if n_unnamed := n_nodes - len(np.unique(pairs[pairs >= 0])):
        options.note("dyads", f"{name!r} is 0 for {counted(n_unnamed, 'node')} not in its list")
    if others:
        options.note("dyads", f"{name!r} leaves out {counted(len(others), 'other node')}")
    return matrix


def _keys(nodes: Nodes) -> list[Hashable]:
    """Returns the ids, each with its side if there are two."""
    if nodes.n_rows is None:
        return id_keys(nodes.labels)
    keys = id_keys(unprefixed(nodes.labels))
    return [(node < nodes.n_rows, key) for node, key in enumerate(keys)]


def graph_matrix(graph: GraphTables | Entries, nodes: Nodes) -> Matrix:
    """Converts a graph to its weights: 1 for a link without one, 0 for none, NaN if unobserved."""
    from scipy.sparse import coo_matrix

    if isinstance(graph, GraphTables):
        position = {label: place for place, label in enumerate(graph.labels)}
        ends = [*graph.ends, *graph.unobserved]
        pairs = np.array([(position[i], position[j]) for i, j in ends], int).reshape(-1, 2)
        name = match_column(graph.edge_attributes, WEIGHT_NAMES + LINK_NAMES)
        cells = graph.edge_attributes[name] if name else [1] * len(graph.ends)
        values = link_values([1 if cell is None else cell for cell in cells], "the weights")
        values = np.r_[values, np.full(len(graph.unobserved), np.nan)]
        shape, labels = (len(position), len(position)), _as_ids(graph.labels, nodes)
        graph = Entries(
            shape, pairs, values, not graph.directed, row_labels=labels, column_labels=labels
        )
    matrix = coo_matrix((graph.values.astype(float), graph.pairs.T), graph.shape)
    rows = graph.row_labels
    numbers = [str(number + 1) for number in range(graph.shape[0])]
    if graph.listed and not graph.two_mode and set(id_keys(nodes.labels)) <= set(numbers):
        rows = rows or numbers
    return Matrix(matrix + matrix.T if graph.symmetric else matrix, rows, graph.column_labels)


def _as_ids(labels: list[Any], nodes: Nodes) -> list[Any]:
    """Writes a graph's integers as text, which goes by id, unless they only count its nodes."""
    keys, own = set(id_keys(labels)), set(id_keys(nodes.labels))
    countings = [set(id_keys(range(first, first + len(own)))) for first in (0, 1)]
    if keys.isdisjoint(own) or (keys != own and keys in countings and own in countings):
        return labels
    return [str(label) if type(label) is int else label for label in labels]
