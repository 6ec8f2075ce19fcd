"""Parquet files."""

import io
from typing import Any

from ..._base.errors import import_extra
from ..source import Source


def read(source: Source) -> Any:
    import pandas as pd

    import_extra("pyarrow", "parquet", "reading Parquet files")
    with source.reading("a Parquet file"):
        return pd.read_parquet(io.BytesIO(source.data))
