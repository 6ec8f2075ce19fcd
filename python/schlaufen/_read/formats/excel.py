"""Excel workbooks, old and new."""

import io
from typing import Any

from ..._base.errors import InputError, import_extra, listing
from ..._network.build.tables import as_list
from ..grid import Grid
from ..source import Source


def read(source: Source) -> Grid:
    import pandas as pd

    engine = "openpyxl" if source.data.startswith(b"PK") else "xlrd"
    import_extra(engine, "excel", "reading Excel files")
    with (
        source.reading("an Excel workbook"),
        pd.ExcelFile(io.BytesIO(source.data), engine=engine) as book,
    ):
        sheet, names = source.sheet, book.sheet_names
        if sheet is not None and sheet not in names and sheet not in range(len(names)):
            raise InputError(
                f"{source.name} has no sheet {sheet!r}; its sheets are {listing(names, 20)}"
            )
        options = {"header": None, "dtype": object, "na_filter": False}
        if sheet is None:
            shown = [n for n in names if engine == "xlrd" or book.book[n].sheet_state == "visible"]
            # A sheet of notes has a single column.
            filled = [n for n in shown if pd.read_excel(book, n, nrows=100, **options).shape[1] > 1]
            if len(filled) > 1:
                raise InputError(
                    f"{source.name} has several sheets, {listing(filled, 20)}; name one with "
                    "sheet= (--sheet), or for the node table with node_sheet= (--node-sheet)"
                )
            sheet = (filled or names)[0]
        cells = pd.read_excel(book, sheet, **options).to_numpy()
    rows = ([_as_text(value) for value in as_list(row, "row")] for row in cells)
    return Grid.of(source.name, enumerate(rows, 1))


def _as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()
