"""Formats that are known by their first bytes and not read. As text they would be misread."""

import re
from typing import NoReturn

from ..._base.errors import InputError
from ..files.source import Source

_EXPORT = "save its table as CSV"
UNPACK = "unpack it, and read the table inside"
_PANDAS = "load it with pandas.{}, and pass the frame to Network.from_edgelist"

_BINARY = (
    (rb"%PDF-\d", "a PDF document", _EXPORT),
    (rb"%!PS-", "a PostScript document", _EXPORT),
    (rb"\{\\rtf", "an RTF document", _EXPORT),
    (rb"\x89PNG", "a PNG image", _EXPORT),
    (rb"\xff\xd8\xff", "a JPEG image", _EXPORT),
    (rb"GIF8[79]a.{0,20}\0", "a GIF image", _EXPORT),
    (rb"II\*\0|MM\0\*", "a TIFF image", _EXPORT),
    (rb"BM.{4}\0{4}", "a BMP image", _EXPORT),
    (rb"RIFF.{4}WEBP", "a WebP image", _EXPORT),
    (rb"SQLite format 3\0", "an SQLite database", _PANDAS.format("read_sql")),
    (rb".{8}DUCK.\0", "a DuckDB database", _EXPORT),
    (rb"\0\x01\0\0Standard (Jet|ACE)", "an Access database", _EXPORT),
    (rb"MATLAB 7\.3 MAT", "a MATLAB 7.3 file, which is HDF5", "save it again with save -v7"),
    (rb"# Created by Octave", "an Octave text file", "save it again with save -v7"),
    (rb"(.{512})?\x89HDF\r\n", "an HDF5 file", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb"ARROW1\0|FEA1.{0,200}\0", "a Feather or Arrow file", _PANDAS.format("read_feather")),
    (rb"\xff{4}.{2}\0\0", "an Arrow stream", "save it as Parquet"),
    (rb"Obj\x01", "an Avro file", _EXPORT),
    (rb"ORC[\x00-\x08\x0e-\x1f]", "an ORC file", _PANDAS.format("read_orc")),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB", "a SAS file", _PANDAS.format("read_sas")),
    (rb".{0,200}SPSS PORT FILE", "an SPSS portable file", "save it as .sav"),
    (
        rb"\x80[\x02-\x05]|\([dl]p\d+\n|ccopy_reg\n",
        "a Python pickle, which could run code",
        "if you trust it, load it yourself and pass what it holds to Network",
    ),
    (rb"7z\xbc\xaf", "a 7z archive", UNPACK),
    (rb"Rar!\x1a", "a rar archive", UNPACK),
    (rb".{257}ustar(\0|  \0)", "a tar archive", UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", UNPACK),
    (rb"\x1f\x9d", "compressed with Unix compress", UNPACK),
    (rb"\x7fELF|MZ\x90\0", "a program", "check the path"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"),
)
_MARKUP = (
    (
        r"(<\?xml.*?>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body|table)[\s>]",
        "an HTML page",
        f"download the raw file that it shows, or {_EXPORT}",
    ),
    (
        r"<\?xml|<!--|<!doctype|<[\w:]+\s+[\w:]+=[\"']|<(\w+)>\s*<.*</",
        "XML of an unknown kind",
        _EXPORT,
    ),
    (
        r'\{\s*("[^"\n]*"\s*:|\}\s*$)|(\[\s*)+(\{\s*"|("[^"\n]*"|[-\d.]+)\s*,)',
        "JSON",
        f"{_EXPORT}, or load it yourself and use Network.from_edgelist or Network.from_graph",
    ),
    (r"(strict\s+)?(di)?graph(\s+\S+)?\s*\{", "a Graphviz DOT file", "save it as GraphML"),
)


def refuse(source: Source, kind: str, remedy: str = _EXPORT) -> NoReturn:
    raise InputError(f"{source.name} is {kind}, and that format is not read; {remedy}")


def check_binary(source: Source) -> None:
    for signature, kind, remedy in _BINARY:
        if re.match(signature, source.data[:2000], re.DOTALL):
            refuse(source, kind, remedy)


def check_markup(source: Source) -> None:
    # Dropping all but ASCII serves for every encoding, with a byte-order mark or without.
    start = source.data[:4000].decode("ascii", "ignore").replace("\0", "").lstrip()
    for signature, kind, remedy in _MARKUP:
        if re.match(signature, start, re.DOTALL | re.IGNORECASE):
            refuse(source, kind, remedy)
