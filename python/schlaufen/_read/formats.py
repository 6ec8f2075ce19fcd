"""Excel, Stata and Parquet files, through pandas."""

from __future__ import annotations

import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import Any

from .._base.errors import InputError, SchlaufenError, import_extra, listing
from .._network.build.tables import as_list
from .grid import Grid
from .source import Source


@contextlib.contextmanager
def reading(source: Source, kind: str) -> Iterator[None]:
    """Turns whatever another library's reader raises into one clear error."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (SchlaufenError, MemoryError, Warning):
        raise
    except Exception as error:
        raise InputError(
            f"cannot read {source.name} as {kind} ({error or type(error).__name__}); save it "
            "again, or as CSV"
        ) from error


def read_excel(source: Source, sheet: str | int | None) -> Grid:
    import pandas as pd

    engine = "openpyxl" if source.data.startswith(b"PK") else "xlrd"
    import_extra(engine, "excel", "reading Excel files")
    with (
        reading(source, "an Excel workbook"),
        pd.ExcelFile(io.BytesIO(source.data), engine=engine) as book,
    ):
        names = book.sheet_names
        if sheet is not None and sheet not in names and sheet not in range(len(names)):
            raise InputError(
                f"{source.name} has no sheet {sheet!r}; its sheets are {listing(names, 20)}"
            )
        options = {"header": None, "dtype": object, "na_filter": False}
        if sheet is None:
            shown = [
                name
                for name in names
                if engine == "xlrd" or book.book[name].sheet_state == "visible"
            ]
            # A sheet of notes has a single column.
            filled = [
                name
                for name in shown
                if pd.read_excel(book, name, nrows=100, **options).shape[1] > 1
            ] or names[:1]
            if len(filled) > 1:
                raise InputError(
                    f"{source.name} has several sheets, {listing(filled, 20)}; name one with "
                    "sheet= (--sheet), or for the node table with node_sheet= (--node-sheet)"
                )
            sheet = filled[0]
        cells = pd.read_excel(book, sheet, **options).to_numpy()
    return Grid.of(
        source.name, enumerate(([_as_text(v) for v in as_list(row, "row")] for row in cells), 1)
    )


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def read_frame(source: Source) -> Any:
    """A Stata or Parquet file, which names and types its own columns."""
    import pandas as pd

    if source.format == "parquet":
        import_extra("pyarrow", "parquet", "reading Parquet files")
        with reading(source, "a Parquet file"):
            return pd.read_parquet(io.BytesIO(source.data))
    with reading(source, "a Stata file"):
        try:
            frame = pd.read_stata(io.BytesIO(source.data))
        except ValueError:
            # pandas refuses value labels that are not unique.
            frame = pd.read_stata(io.BytesIO(source.data), convert_categoricals=False)
    # Stata's `index` is what pandas adds on the way out.
    is_counter = "index" in frame and frame["index"].tolist() == list(range(len(frame)))
    return frame.drop(columns="index") if is_counter and frame.shape[1] > 2 else frame
