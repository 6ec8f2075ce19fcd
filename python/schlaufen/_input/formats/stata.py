"""Stata's .dta files."""

import io
from typing import Any

from ..files.size import check_rows
from ..files.source import Source
from ..tables.value_labels import labelled


def read(source: Source) -> Any:
    import pandas as pd

    with (
        source.reading("a Stata file"),
        pd.read_stata(io.BytesIO(source.data), convert_categoricals=False, iterator=True) as file,
    ):
        n_columns = len(file.variable_labels())
        # pandas has no public way to the number of rows, or to which labels a column has.
        n_rows, set_names = file._nobs, list(file._lbllist)  # noqa: SLF001
        check_rows(source.name, n_rows, n_columns)
        frame, sets = file.read(), file.value_labels()
    labels = {name: sets[key] for name, key in zip(frame, set_names, strict=True) if key in sets}
    # Stata's `index` is what pandas adds on the way out.
    is_counter = "index" in frame and frame["index"].tolist() == list(range(len(frame)))
    return labelled(frame.drop(columns="index") if is_counter and n_columns > 2 else frame, labels)
