"""A file's bytes, decompressed, and its text."""

from __future__ import annotations

import bz2
import codecs
import contextlib
import gzip
import lzma
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._base.errors import (
    DataWarning,
    InputError,
    InputTypeError,
    LimitError,
    MissingFileError,
    SchlaufenError,
    warn,
)
from .._base.limits import total_memory

_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
# The UTF-32 marks come first, since one of them begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
#: About how many bytes of memory it takes to parse a byte of text.
_EXPANSION = 20


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes
    sheet: str | int | None
    separator: str | None
    encoding: str | None

    @classmethod
    def open(cls, path: Any, sheet: Any, separator: str | None, encoding: str | None) -> Source:
        if not isinstance(path, str | os.PathLike):
            raise InputTypeError(
                f"expected the path of a file, not {type(path).__name__}; for data in memory, use "
                "Network or Network.from_edgelist"
            )
        path = Path(path).expanduser()
        return cls(str(path), _read(path), sheet, separator, encoding)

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
        """The text, with every kind of line ending as a newline."""
        text = self._decode(self.encoding or declared_encoding).lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            raise InputError(
                f"{self.name} is not text, nor a format that can be read; save it as CSV, or if it "
                "is text, name its encoding with encoding= (--encoding)"
            )
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def _decode(self, encoding: str | None) -> str:
        marked = next((name for mark, name in _MARKS.items() if self.data.startswith(mark)), None)
        known = marked or encoding or _unmarked_utf16(self.data[:4000])
        try:
            return self.data.decode(known or "utf-8")
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}; try 'utf-8' or 'cp1252'") from None
        except UnicodeDecodeError as error:
            line = self.data.count(b"\n", 0, error.start) + 1
            cause = f"line {line} of {self.name} is not valid {known or 'UTF-8'}"
            remedy = (
                "name its encoding with encoding= (--encoding), such as 'cp1250' or 'shift_jis'"
            )
            # Bytes that Windows-1252 lacks, or some text that is UTF-8, speak against the guess.
            text = self.data.decode("cp1252", "replace")
            if known or "\ufffd" in text or re.search("Ã[\xa0-\xbf]", text):
                raise InputError(f"{cause}; {remedy}") from None
            if "\0" not in text:
                sample = text.split("\n")[line - 1].strip()[:60]
                warn(
                    f"{cause}, and was read as Windows-1252: {sample!r}; if that is garbled, "
                    f"{remedy}",
                    DataWarning,
                )
            return text


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _read(path: Path) -> bytes:
    limit = total_memory() // 2 // _EXPANSION
    try:
        with path.open("rb") as file:
            start = file.peek(8)
            opener = next((o for magic, o in _COMPRESSED.items() if start.startswith(magic)), None)
            data = bytearray()
            stream = opener(file) if opener else file
            while os.fstat(file.fileno()).st_size <= limit and len(data) <= limit:
                if not (chunk := stream.read(2**24)):
                    return bytes(data)
                data += chunk
    except FileNotFoundError:
        raise MissingFileError(f"there is no file {path}; check the path") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        ) from None
    raise LimitError(
        f"{path} holds over {limit / 1e6:,.0f} MB, the limit for this machine's memory; load it "
        "yourself, and pass a sparse matrix to Network"
    )
