"""NumPy's .npy and .npz files, and SciPy's sparse .npz. Nothing is ever unpickled."""

import io
import math
import zipfile
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..files.size import check_bytes
from ..files.source import Source
from ..tables.arrays import Matrix, pick_table, tables_in


def read(source: Source) -> Any:
    with source.reading("a NumPy file"):
        if not source.data.startswith(b"PK"):
            return pick_table(source, _tables(source, "array", source.data))
        with zipfile.ZipFile(io.BytesIO(source.data)) as file:
            check_bytes(source.name, sum(member.file_size for member in file.infolist()))
            if {"format.npy", "shape.npy", "data.npy"} <= set(file.namelist()):
                from scipy.sparse import load_npz

                return pick_table(source, {"matrix": Matrix(load_npz(io.BytesIO(source.data)))})
            tables: dict[str, Any] = {}
            for name in file.namelist():
                tables |= _tables(source, name.removesuffix(".npy"), file.read(name))
        return pick_table(source, tables)


def _tables(source: Source, name: str, data: bytes) -> dict[str, Any]:
    stream, npy = io.BytesIO(data), np.lib.format
    is_first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        error = InputError(
            f"{name!r} in {source.name} holds pickled Python objects, which could run code; save "
            "it as numbers or text, with array.astype(float) or array.astype(str)"
        )
        return {name: error}
    check_bytes(source.name, math.prod(shape) * dtype.itemsize)
    return tables_in(name, np.load(io.BytesIO(data), allow_pickle=False), first_number=0)
