"""Another network's links as a covariate, such as an earlier wave or another relation."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.limits import check_memory
from ..._base.types import Floats
from ..columns.frames import match_column
from ..columns.labels import id_keys
from ..columns.values import link_values
from ..layout.link_column import LINK_NAMES, WEIGHT_NAMES
from ..tables.arrays import Matrix
from ..tables.entries import Entries
from ..tables.graphs import GraphTables
from .alignment import unprefixed
from .assemble import Nodes, Parts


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


def _keys(nodes: Nodes) -> list[Hashable]:
    """Returns the ids, each with its side if there are two."""
    if nodes.n_rows is None:
        return id_keys(nodes.labels)
    keys = id_keys(unprefixed(nodes.labels))
    return [(node < nodes.n_rows, key) for node, key in enumerate(keys)]


def graph_matrix(graph: GraphTables | Entries, nodes: Nodes) -> Matrix:
    """Converts a graph file to a matrix of weights: 1 for a link without one, 0 for no link."""
    from scipy.sparse import coo_matrix

    if isinstance(graph, GraphTables):
        position = {label: place for place, label in enumerate(graph.labels)}
        pairs = np.array([(position[i], position[j]) for i, j in graph.ends], int).reshape(-1, 2)
        name = match_column(graph.edge_attributes, WEIGHT_NAMES + LINK_NAMES)
        cells = graph.edge_attributes[name] if name else [1] * len(pairs)
        values = link_values([1 if cell is None else cell for cell in cells], "the weights")
        shape, labels = (len(position), len(position)), graph.labels
        graph = Entries(
            shape, pairs, values, not graph.directed, row_labels=labels, column_labels=labels
        )
    matrix = coo_matrix((graph.values.astype(float), graph.pairs.T), graph.shape)
    rows = graph.row_labels
    numbers = [str(number + 1) for number in range(graph.shape[0])]
    if graph.listed and not graph.two_mode and set(id_keys(nodes.labels)) <= set(numbers):
        rows = rows or numbers
    return Matrix(matrix + matrix.T if graph.symmetric else matrix, rows, graph.column_labels)
