"""A module for each format. Its `read` gives a `Grid` of cells, a frame, or `GraphTables`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..source import Source
from . import excel, gml, graphml, pajek, parquet, stata, text


class Format(NamedTuple):
    suffixes: list[str]
    #: A pattern for the file's first bytes.
    signature: bytes
    read: Callable[[Source], Any]
    is_graph: bool = False


FORMATS = (
    Format([], rb"PK\x03\x04|\xd0\xcf\x11\xe0", excel.read),
    Format([], rb"PAR1", parquet.read),
    Format([".dta"], rb"<stata_dta>", stata.read),
    Format([".graphml"], rb"(?s)\W*(<.*)?<graphml", graphml.read, is_graph=True),
    Format([".gml"], rb"(?s)\W*((Creator|Version).*?\n\s*)*graph\s*\[", gml.read, is_graph=True),
    Format([".paj"], rb"(?im)(^%.*\n)*\W*\*(network|vertices)\b", pajek.read, is_graph=True),
)


def format_of(file: Source) -> Format:
    """Files are often misnamed, so a signature counts for more than a suffix."""
    suffix = Path(re.sub(r"\.(gz|bz2|xz)$", "", file.name.lower())).suffix
    signed = [f for f in FORMATS if f.signature and re.match(f.signature, file.data[:2000])]
    named = [f for f in FORMATS if suffix in f.suffixes]
    return (signed or named or [Format([], b"", text.read)])[0]
