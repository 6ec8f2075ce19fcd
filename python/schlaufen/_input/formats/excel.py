"""Excel workbooks, old and new."""

import contextlib
import io
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ..._base.errors import import_extra
from ..files import archive
from ..files.size import check_rows
from ..files.source import Source
from .grid import Grid
from .refused import refuse

_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}
_PARTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "mimetype": "an OpenDocument file (ODS or ODT)",
}
#: How xlrd marks a sheet that is not hidden.
_VISIBLE = 0
_STREAMS = {"WordDocument": "a Word document", "PowerPoint Document": "a PowerPoint presentation"}


class _Book(NamedTuple):
    sheets: list[str]
    visible: list[str]
    rows_of: Callable[[str], Iterable[Iterable[object]]]


def read(source: Source) -> Grid:
    is_new = source.data.startswith(b"PK")
    with source.reading("an Excel workbook"), (_new if is_new else _old)(source) as book:
        # A sheet of notes has a single column.
        tables = [name for name in book.visible if _has_columns(book.rows_of(name))]
        sheet = source.pick(book.sheets, "sheet", tables or book.visible[:1])
        rows, width = [], 0
        for line, row in _filled(book.rows_of(sheet)):
            rows.append((line, row))
            check_rows(source.name, len(rows), width := max(width, len(row)))
    return Grid.of(source.name, ((line, row + [""] * (width - len(row))) for line, row in rows))


@contextlib.contextmanager
def _new(source: Source) -> Iterator[_Book]:
    if archive.is_zip(source.name, source.data):
        for part in _PARTS.keys() & archive.members(source.data):
            refuse(source, _PARTS[part])
    openpyxl = import_extra("openpyxl", "excel", "reading Excel files")
    book = openpyxl.load_workbook(
        io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False
    )
    with contextlib.closing(book):
        for sheet in book.worksheets:
            # Otherwise every row is as wide as the farthest cell that was ever touched.
            sheet.reset_dimensions()
        yield _Book(
            [sheet.title for sheet in book.worksheets],
            [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"],
            lambda name: book[name].iter_rows(values_only=True),
        )


@contextlib.contextmanager
def _old(source: Source) -> Iterator[_Book]:
    if not any(name.encode("utf-16-le") in source.data for name in ("Workbook", "Book")):
        for stream, kind in _STREAMS.items():
            if stream.encode("utf-16-le") in source.data:
                refuse(source, kind)
    xlrd = import_extra("xlrd", "excel", "reading Excel files")
    # Without a log of its own, xlrd prints its remarks on standard output.
    with xlrd.open_workbook(file_contents=source.data, logfile=io.StringIO()) as book:

        def value_of(cell: Any) -> object:
            if cell.ctype == xlrd.XL_CELL_ERROR:
                return None
            if cell.ctype == xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            if cell.ctype == xlrd.XL_CELL_DATE:
                with contextlib.suppress(OverflowError):
                    moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                    return moment.time() if 0 <= cell.value < 1 else moment
            return cell.value

        yield _Book(
            book.sheet_names(),
            [sheet.name for sheet in book.sheets() if sheet.visibility == _VISIBLE],
            lambda name: (list(map(value_of, row)) for row in book.sheet_by_name(name).get_rows()),
        )


def _filled(rows: Iterable[Iterable[object]]) -> Iterator[tuple[int, list[str]]]:
    """Yields the rows that hold something, with their numbers, each up to its last value."""
    for line, values in enumerate(rows, 1):
        if values:
            cells = list(map(_as_text, values))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells


def _has_columns(rows: Iterable[Iterable[object]]) -> bool:
    first = itertools.islice(_filled(rows), 100)
    return len({place for _, row in first for place, cell in enumerate(row) if cell}) > 1


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None or value in _ERRORS else str(value).strip()
