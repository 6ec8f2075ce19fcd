"""MATLAB's .mat files, up to version 7."""

import io
import math
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.limits import check_memory
from ..files.source import Source
from ..tables.arrays import Matrix, pick_table, tables_in

#: Version 4 has no mark, only the header of its first matrix, in either byte order.
SIGNATURE = (
    rb"(?s)MATLAB 5\.0 MAT-file|.{124}(\0\x01IM|\x01\0MI)"
    rb"|[\0-\x34]\0\0\0.{8}[\0\x01]\0\0\0.\0\0\0[A-Za-z]|\0\0\x03.{9}\0\0\0[\0\x01]\0\0\0.[A-Za-z]"
)
#: SciPy calls a sparse matrix of truth values "logical" too.
_SPARSE = ("sparse", "logical")


def read(source: Source) -> Any:
    from scipy.io import loadmat, whosmat

    with source.reading("a MATLAB file"):
        declared = whosmat(io.BytesIO(source.data))
        n_cells = sum(math.prod(shape) for _, shape, kind in declared if kind not in _SPARSE)
        check_memory(n_cells, source.name, "save the network alone, as a sparse matrix")
        tables: dict[str, Any] = {}
        for name, value in loadmat(io.BytesIO(source.data)).items():
            if not name.startswith("__"):
                tables |= _tables(source, name, value)
        return pick_table(source, tables)


def _tables(source: Source, name: str, value: object) -> dict[str, Any]:
    """Finds the matrices in a variable, also within structs and cell arrays."""
    if hasattr(value, "tocoo"):
        return {name: Matrix(value)}
    if type(value).__name__ == "MatlabOpaque":
        error = InputError(
            f"{source.name} holds a MATLAB object, such as a table or a graph, and those are not "
            "read; save a table with writetable, or a graph's adjacency(G)"
        )
        return {name: error}
    if not isinstance(value, np.ndarray):
        return {}
    if not value.dtype.hasobject:
        is_vector = value.ndim == 2 and min(value.shape) < 2
        return {} if is_vector else tables_in(name, value, first_number=1)
    items = value.ravel("F")
    if not value.dtype.names and value.size and all(_is_scalar(item) for item in items):
        cells = np.array([item.item() for item in items], object).reshape(value.shape, order="F")
        return tables_in(name, cells, first_number=1) if min(value.shape) > 1 else {}
    tables: dict[str, Any] = {}
    for number, item in enumerate(items, 1):
        path = name if value.size == 1 else f"{name}[{number}]"
        for field in value.dtype.names or [None]:
            inner = (f"{path}.{field}", item[field]) if field else (path, item)
            tables |= _tables(source, *inner)
    return tables


def _is_scalar(item: object) -> bool:
    return isinstance(item, np.ndarray) and item.size == 1 and not item.dtype.hasobject
