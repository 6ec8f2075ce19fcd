"""Stata's .dta files."""

import io
from typing import Any

from ..source import Source


def read(source: Source) -> Any:
    import pandas as pd

    with source.reading("a Stata file"):
        try:
            frame = pd.read_stata(io.BytesIO(source.data))
        except ValueError:
            # pandas refuses value labels that are not unique.
            frame = pd.read_stata(io.BytesIO(source.data), convert_categoricals=False)
    # Stata's `index` is what pandas adds on the way out.
    is_counter = "index" in frame and frame["index"].tolist() == list(range(len(frame)))
    return frame.drop(columns="index") if is_counter and frame.shape[1] > 2 else frame
