"""A file's bytes, decompressed, and its text."""

from __future__ import annotations

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import numbers
import os
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..._base.errors import (
    DataWarning,
    InputError,
    InputTypeError,
    MissingFileError,
    SchlaufenError,
    listing,
    warn,
)
from ..advice import Advice, Remedy
from . import archive
from .size import check_bytes

_COMPRESSED: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9](1AY|\x17rE)": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
# The UTF-32 marks come first, since one of them begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_INVISIBLE = "\u200b\u2060\ufeff"
#: Quoted text is matched too, so that a fence within a cell is passed over.
_QUOTED_OR_FENCE = re.compile(r'(?m)"[^"]*"|^(?P<fence>[ \t]*(```+|~~~+)[ \t]*\w*[ \t,;]*)$')


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes
    sheet: str | int | None
    separator: str | None
    encoding: str | None
    relation: str | int | None = None
    #: Holds `relation` once that has picked a part of the file, and so is not about its rows.
    spent: list[str | int] = field(default_factory=list)

    @classmethod
    def open(
        cls,
        path: object,
        sheet: str | int | None,
        separator: str | None,
        encoding: str | None,
        relation: str | int | None = None,
    ) -> Source:
        """Reads a file, decompresses it, and takes the wanted member if it is a zip."""
        if not isinstance(path, str | os.PathLike):
            raise InputTypeError(
                f"expected the path of a file, not {type(path).__name__}; for data in memory, use "
                "Network or Network.from_edgelist"
            )
        path = Path(path).expanduser()
        return cls(str(path), _read(path), sheet, separator, encoding, relation).unzipped()

    def unzipped(self) -> Source:
        """Returns the file within, if this is a zip of files."""
        if not archive.is_zip(self.name, self.data):
            return self
        with self.reading("a zip file"), zipfile.ZipFile(io.BytesIO(self.data)) as file:
            names = archive.members(self.data)
            if archive.is_document(names):
                return self
            if not names:
                raise InputError(f"{self.name} holds no table; check that it is the right file")
            # With a single file, sheet= is about what that holds.
            picks = len(names) > 1 or names[0] == self.sheet
            member = (self if picks else replace(self, sheet=None)).pick(names, "file")
            name = f"{self.name}/{member}"
            check_bytes(name, file.getinfo(member).file_size)
            with file.open(member) as stream:
                data = _decompressed(name, stream)
        return replace(self, name=name, data=data, sheet=None if picks else self.sheet)

    def pick(self, names: list[str], noun: str, likely: list[str] | None = None) -> str:
        """Picks the part that `sheet` or `relation` names, or else the only `likely` one."""
        sheet, likely = self.sheet, likely or names
        if sheet is None and self.relation is not None and not self.spent:
            numbered = {str(k): name for k, name in enumerate(likely, 1) if len(likely) > 1}
            sheet = self.relation if self.relation in names else numbered.get(str(self.relation))
            # A slice x[km] or a member x$km also goes by its last name.
            endings = (f"[{self.relation}]", f"${self.relation}")
            members = [name for name in names if name.endswith(endings)]
            if sheet is None and len(members) == 1 < len(names):
                (sheet,) = members
            if sheet is not None:
                self.spent.append(self.relation)
        if sheet in names:
            return str(sheet)
        if isinstance(sheet, numbers.Integral) and int(sheet) in range(len(names)):
            return names[int(sheet)]
        if sheet is not None:
            raise InputError(
                f"{self.name} has no {noun} {sheet!r}; its {noun}s are {listing(names, 20)}"
            )
        if len(likely) > 1:
            raise InputError(
                Advice(
                    f"{self.name} has several {noun}s, {listing(likely, 20)}; name one with ",
                    Remedy(sheet=...),
                    " or ",
                    Remedy(relation=...),
                    ", or for the node table with ",
                    Remedy(node_sheet=...),
                    ". As numbers, sheets count from 0 and relations from 1",
                )
            )
        return likely[0]

    @contextlib.contextmanager
    def reading(self, kind: str) -> Iterator[None]:
        """Turns whatever another library's reader raises into one clear error."""
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except (SchlaufenError, MemoryError, Warning):
            raise
        except Exception as error:
            raise InputError(
                f"cannot read {self.name} as {kind} ({error or type(error).__name__}); save it "
                "again, or as CSV"
            ) from error

    def text(self, declared_encoding: str | None = None) -> str:
        """Returns the text, with every kind of line ending as a newline."""
        text = self._decode(self.encoding or declared_encoding).lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            cause = f"{self.name} is not text, nor a format that can be read"
            raise InputError(encoding_advice(f"{cause}; save it as CSV, or if it is text,"))
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def plain_text(self) -> str:
        """Returns the text without what pasting adds: invisible characters and Markdown fences."""
        text = self.text()
        for character in _INVISIBLE:
            text = text.replace(character, "")
        return _without_fences(self.name, text) if "```" in text or "~~~" in text else text

    def utf8(self) -> bytes:
        """Returns `plain_text` in UTF-8. Most files are that already, and need no copy."""
        data = self.data
        is_plain = data.isascii() and not any(byte in data for byte in b"\0\x1a`~")
        if self.encoding or not is_plain:
            return self.plain_text().encode(errors="backslashreplace")
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data

    def _decode(self, encoding: str | None) -> str:
        marked = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), None)
        known = marked or encoding or _unmarked_utf16(self.data[:4000])
        try:
            return self.data.decode(known or "utf-8")
        except LookupError:
            raise InputError(encoding_advice(f"unknown encoding {encoding!r};")) from None
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
        if marked == "utf-8-sig" and self.encoding:
            # The mark is wrong, so the encoding that the user named counts after all.
            return replace(self, data=self.data.removeprefix(codecs.BOM_UTF8)).text()
        cause = f"line {line} of {self.name} is not valid {known or 'UTF-8'}"
        # Bytes that Windows-1252 lacks, or some text that is UTF-8, speak against the guess.
        text = self.data.decode("cp1252", "replace")
        if known or "\ufffd" in text or re.search("Ã[\xa0-\xbf]", text):
            raise InputError(encoding_advice(f"{cause};"))
        if "\0" not in text:
            warn_of_cp1252(cause, text.split("\n")[line - 1].strip())
        return text


def encoding_advice(opening: str) -> Advice:
    """Ends a message with the advice to name the file's encoding."""
    remedy = Remedy(encoding=...)
    return Advice(f"{opening} name its encoding with ", remedy, ", such as 'cp1250' or 'shift_jis'")


def warn_of_cp1252(cause: str, sample: str) -> None:
    """Warns that the encoding was guessed, and shows what came of it."""
    opening = f"{cause}, and was read as Windows-1252: {sample[:60]!r}; if that is garbled,"
    warn(encoding_advice(opening), DataWarning)


def _without_fences(name: str, text: str) -> str:
    """Blanks the lines around a Markdown code block. What follows one would be taken for data."""
    fences = [found for found in _QUOTED_OR_FENCE.finditer(text) if found["fence"]]
    if len(fences) > 1 and text[fences[1].end() :].strip():
        line = text.count("\n", 0, fences[1].start()) + 1
        raise InputError(
            f"{name} goes on after the Markdown code block that ends on line {line}; keep only "
            "what is within the block"
        )
    for fence in reversed(fences):
        text = text[: fence.start()] + text[fence.end() :]
    return text


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            check_bytes(str(path), os.fstat(file.fileno()).st_size)
            return _decompressed(str(path), file)
    except FileNotFoundError:
        raise MissingFileError(f"there is no file {path}; check the path") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        ) from None


def _decompressed(name: str, file: Any) -> bytes:
    start = file.peek(8)
    opener = next((o for magic, o in _COMPRESSED.items() if re.match(magic, start)), None)
    stream, data = opener(file) if opener else file, io.BytesIO()
    while chunk := stream.read(2**20):
        data.write(chunk)
        check_bytes(name, data.tell())
    # Unlike a bytearray, this hands over its bytes without a copy.
    return data.getvalue()
