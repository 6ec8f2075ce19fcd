"""Zip files: which of them are documents, and which hold tables."""

import io
import re
import zipfile
from pathlib import PurePosixPath

#: Hidden files and notes. A table may well be called citations.csv or licences.csv.
_CLUTTER = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.[^./]|readme[^/]*$|thumbs\.db$"
    r"|(licen[cs]e([-_][^/.]*)?|citation)(\.(txt|md|rst|cff|bib|html|pdf))?$)"
)
SIGNATURE = rb"PK\x03\x04|PK\x05\x06"


def is_zip(name: str, data: bytes) -> bool:
    """Tells whether a file is a zip. A damaged one counts only if its name says so."""
    return bool(re.match(SIGNATURE, data)) and (
        name.lower().endswith((".zip", ".npz")) or zipfile.is_zipfile(io.BytesIO(data))
    )


def members(data: bytes) -> list[str]:
    """Lists the files in a zip, without folders, hidden files and notes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [n for n in archive.namelist() if not n.endswith("/") and not _CLUTTER.search(n)]


def is_document(names: list[str]) -> bool:
    """Tells whether the members are the parts of one file, such as a workbook."""
    marks = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
    return bool(marks & set(names)) or are_arrays(names)


def are_arrays(names: list[str]) -> bool:
    return {PurePosixPath(name).suffix for name in names} == {".npy"}
