"""The words and numbers on the lines of a graph file."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Array
from ..columns.codes import MISSING_MARKS
from ..columns.values import link_values, typed
from ..files.size import check_lines
from ..files.source import Source

_QUOTES = re.compile("[\"'“„]")
_WORD = (
    r""""((?:[^"\\]|\\.)*)"(?![^\s{0}])|"([^"]*)"(?![^\s{0}])|'([^']*)'(?![^\s{0}])|[“„]([^“”]*)[”“]"""
    r"|([^\s{0}]+)"
)
_WORDS = {False: re.compile(_WORD.format("")), True: re.compile(_WORD.format(","))}


class Line(NamedTuple):
    file: str
    number: int
    text: str

    def fault(self, cause: str, remedy: str = "correct or delete it") -> InputError:
        return InputError(
            f"line {self.number} of {self.file} {cause}: {self.text[:60]!r}; {remedy}"
        )

    def words(self, commas: bool = False) -> list[str]:
        """Splits the line at spaces, and at `commas` too, but not within quotes."""
        if not _QUOTES.search(self.text):
            return (self.text.replace(",", " ") if commas else self.text).split()
        found = _WORDS[commas].findall(self.text)
        if any(bare.startswith('"') for *_, bare in found):
            raise self.fault(
                "has a quote that is not closed", 'close it, and write one within a label as \\"'
            )
        return [re.sub(r'\\(["\\])', r"\1", first) + "".join(rest) for first, *rest in found]

    def position(self, word: str, n_nodes: int) -> int:
        """Converts a node's number, from 1, to its position, from 0."""
        number = whole(word)
        if number is None or not 1 <= number <= n_nodes:
            raise self.fault(
                f"has {word[:30]!r} where a node's number from 1 to {n_nodes:,} belongs",
                "correct it, or the number of nodes that the file declares",
            )
        return number - 1


def lines_of(source: Source, comments: tuple[str, ...] = ()) -> list[Line]:
    """Returns the lines that are neither empty nor comments."""
    check_lines(source.name, source.data)
    texts = enumerate(map(str.strip, source.plain_text().split("\n")), 1)
    return [
        Line(source.name, k, text) for k, text in texts if text and not text.startswith(comments)
    ]


def whole(word: str) -> int | None:
    digits, _, fraction = word.partition(".")
    return (
        int(digits) if digits.isdecimal() and len(word) < 100 and not fraction.strip("0") else None
    )


def weights(words: Sequence[str]) -> list[Any]:
    """Converts words to numbers if all are, and the missing to NaN. Text is refused once used."""
    values = typed(words, keep_codes=False)
    return [math.nan if w in MISSING_MARKS else v for w, v in zip(words, values, strict=True)]


def numbers(words: Sequence[str], file: str) -> Array:
    distinct = list(set(words))
    values = link_values(weights(distinct), f"the values of {file}").tolist()
    value = dict(zip(distinct, values, strict=True))
    return np.fromiter(map(value.__getitem__, words), float, len(words))
