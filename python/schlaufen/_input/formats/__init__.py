"""A module for each format. Its `read` gives a `Grid` of cells, a frame, or a graph's relations."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..files import archive
from ..files.size import check_lines
from ..files.source import Source
from . import (
    dl,
    excel,
    gexf,
    gml,
    graphml,
    matlab,
    matrix_market,
    npy,
    pajek,
    parquet,
    r,
    refused,
    spss,
    stata,
    text,
    vna,
)


class Format(NamedTuple):
    suffixes: list[str]
    #: A pattern for the file's first bytes.
    signature: bytes
    read: Callable[[Source], Any]
    is_graph: bool = False


def _read_zipped(file: Source) -> Any:
    if not archive.is_zip(file.name, file.data):
        return excel.read(file)
    with file.reading("a zip file"):
        names = archive.members(file.data)
    if not archive.is_document(names):
        refused.refuse(file, "a zip within a zip", refused.UNPACK)
    return (npy if archive.are_arrays(names) else excel).read(file)


def _read_text(file: Source) -> Any:
    refused.check_markup(file)
    check_lines(file.name, file.data)
    return text.read(file)


FORMATS = (
    Format([], archive.SIGNATURE, _read_zipped),
    Format([], rb"\xd0\xcf\x11\xe0", excel.read),
    Format([], rb"(?s)\$FL[23].{60}(.\0\0\0|\0\0\0)", spss.read),
    Format([], r.SIGNATURE, r.read),
    Format([], matlab.SIGNATURE, matlab.read),
    Format([], rb"\x93NUMPY", npy.read),
    Format([], rb"PAR1", parquet.read),
    Format([".dta"], rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\0", stata.read),
    Format([".graphml"], rb"(?s)[^\w<]*(<.*)?<(\w+:)?graphml", graphml.read, is_graph=True),
    Format([".gexf"], rb"(?s)[^\w<]*(<.*)?<(\w+:)?gexf", gexf.read, is_graph=True),
    Format([".gml"], gml.SIGNATURE, gml.read, is_graph=True),
    Format([".paj"], pajek.SIGNATURE, pajek.read, is_graph=True),
    Format([], dl.SIGNATURE, dl.read, is_graph=True),
    Format([], rb"(?i)(.*\n){0,3}%+ *MatrixMarket", matrix_market.read, is_graph=True),
    Format([], rb"(?i)\* *(node|tie) +(data|properties)\b", vna.read, is_graph=True),
)


def format_of(file: Source) -> Format:
    """Finds a file's format. Files are often misnamed, so a signature outweighs a suffix."""
    suffix = Path(re.sub(r"\.(gz|bz2|xz)$", "", file.name.lower())).suffix
    refused.check_binary(file)
    # Graphs are text in any encoding, and may begin with long comments.
    plain = re.sub(rb"[\0\x80-\xff]", b"", file.data[:50_000])
    plain = b"\n".join(filter(None, map(bytes.strip, plain.splitlines())))
    signed = [
        f for f in FORMATS if re.match(f.signature, plain if f.is_graph else file.data[:2000])
    ]
    named = [f for f in FORMATS if suffix in f.suffixes]
    found = (signed or named or [Format([], b"", _read_text)])[0]
    if found.read is r.read:
        # Whether an R file is a graph file depends on the object that is picked from it.
        held = r.read(file)
        return found._replace(read=lambda _: held, is_graph=isinstance(held, list))
    return found
