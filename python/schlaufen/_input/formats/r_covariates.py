"""R's covariates of pairs: `dist` objects, and the matrices among a network's own attributes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.limits import check_memory
from ..tables.arrays import Matrix
from .r_objects import Convert, RObject, attributes_of, bare, kind_of, members_of

#: The place of the attributes among an igraph object's parts.
_IGRAPH_ATTRIBUTES = 8


def pair_matrix(node: RObject, convert: Convert) -> Matrix | None:
    """Converts a `dist` or a square matrix of numbers; anything else gives None."""
    if kind_of(node) not in ("LGL", "INT", "REAL"):
        return None
    attributes = attributes_of(node, convert)
    if "Size" in attributes:
        size = int(convert(attributes["Size"])[0])
        values = _numbers(node, convert)
        if len(values) != size * (size - 1) // 2:
            return None
        check_memory(2 * size**2, "R's dist, as a dense matrix,", "save it in a file of its own")
        matrix = np.zeros((size, size))
        # R lists the lower triangle by columns, which is the upper one by rows.
        matrix[np.triu_indices(size, 1)] = values
        labels = _labels(attributes.get("Labels"), convert)
        return Matrix(matrix + matrix.T, labels, labels, is_covariate=True)
    shape = list(convert(attributes["dim"])) if "dim" in attributes else []
    if len(shape) != 2 or shape[0] != shape[1]:
        return None
    names = attributes["dimnames"].value if "dimnames" in attributes else (None, None)
    rows, columns = (_labels(side, convert) for side in names)
    return Matrix(
        _numbers(node, convert).reshape(shape, order="F"), rows, columns, is_covariate=True
    )


def statnet_matrices(node: RObject, convert: Convert) -> dict[str, Matrix]:
    """Returns the matrices that `%n%` gives, by name."""
    parts = members_of(node, convert)
    if not (matrices := _matrices(parts["gal"], convert)):
        return {}
    names = [members_of(vertex, convert).get("vertex.names") for vertex in parts["val"].value]
    ids = [label for name in names for label in _labels(name, convert) or [None]]
    return _labelled(matrices, ids)


def igraph_matrices(node: RObject, convert: Convert) -> dict[str, Matrix]:
    """Returns the matrices that `graph_attr` gives, by name."""
    attributes = node.value[_IGRAPH_ATTRIBUTES]
    if kind_of(attributes) != "VEC" or len(attributes.value) != 4:
        return {}
    _, of_graph, of_vertices, _ = attributes.value
    if not (matrices := _matrices(of_graph, convert)):
        return {}
    return _labelled(matrices, _labels(members_of(of_vertices, convert).get("name"), convert) or [])


def _matrices(attributes: RObject, convert: Convert) -> dict[str, Matrix]:
    found = {name: pair_matrix(a, convert) for name, a in members_of(attributes, convert).items()}
    return {name: matrix for name, matrix in found.items() if matrix is not None}


def _labelled(matrices: Mapping[str, Matrix], ids: list[Any]) -> dict[str, Matrix]:
    """Labels the matrices that have no names with those of the vertices, whose order they have."""
    labelled = dict(matrices)
    for name, matrix in matrices.items():
        fits = len(matrix.values) == len(ids) == len(set(ids) - {None})
        if fits and not matrix.rows and not matrix.columns:
            labelled[name] = Matrix(matrix.values, ids, ids, is_covariate=True)
    return labelled


def _numbers(node: RObject, convert: Convert) -> Any:
    return np.ma.filled(convert(bare(node)).astype(float), np.nan)


def _labels(node: RObject | None, convert: Convert) -> list[Any] | None:
    if node is None or kind_of(node) not in ("STR", "INT", "REAL"):
        return None
    return list(convert(bare(node)).tolist())
