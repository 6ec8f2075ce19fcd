"""Parquet files."""

import importlib
import io
from typing import Any

from ..._base.errors import import_extra
from ..files.size import check_rows
from ..files.source import Source


def read(source: Source) -> Any:
    import pandas as pd

    import_extra("pyarrow", "parquet", "reading Parquet files")
    parquet = importlib.import_module("pyarrow.parquet")
    with source.reading("a Parquet file"):
        declared = parquet.read_metadata(io.BytesIO(source.data))
        check_rows(source.name, declared.num_rows, declared.num_columns)
        return pd.read_parquet(io.BytesIO(source.data))
