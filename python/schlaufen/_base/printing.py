"""Text that can be printed in the encoding of standard output, and in lines that fit."""

from __future__ import annotations

import sys
import textwrap
import unicodedata
from collections.abc import Iterable

#: The columns of a summary. Only a word or a label that is too long for them goes beyond.
WIDTH = 100
#: The columns that a text keeps, however long the labels beside it.
_NARROWEST = 30
#: Keeps "z = 0.3" on one line.
_UNBROKEN_EQUALS = "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"
_SPELLINGS = {
    "→": "->",
    "←": "<-",
    "↔": "<->",
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "∞": "inf",
    "′": "'",
    "…": "...",
    "λ": "lambda",
    "Λ": "Lambda",
}


def printable(text: str) -> str:
    """Spells out or escapes the characters that standard output cannot encode.

    On Windows, output that is redirected has a code page such as cp1252, which lacks γ.
    """
    encoding = getattr(sys.stdout, "encoding", None)
    if not isinstance(encoding, str) or _can_encode(text, encoding):
        return text
    return "".join(own if _can_encode(own, encoding) else _spelled(own) for own in text)


def wrapped(text: str, indent: int = 0) -> str:
    """Makes a text printable and breaks it into lines, for a place `indent` columns in."""
    width = max(WIDTH - indent, _NARROWEST)
    joined = printable(text).replace(" = ", _UNBROKEN_EQUALS)
    lines = textwrap.wrap(joined, width, break_long_words=False, break_on_hyphens=False)
    return f"\n{' ' * indent}".join(lines).replace(_UNBROKEN_EQUALS, " = ")


def labelled(facts: Iterable[tuple[str, str]], least_width: int = 0) -> str:
    """Sets a column of labels, at least so wide, beside their wrapped texts."""
    rows = [(printable(label), text) for label, text in facts]
    width = max(least_width, *(len(label) for label, _ in rows))
    return "\n".join(f"  {label:<{width}}  {wrapped(text, width + 4)}" for label, text in rows)


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spelled(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    match unicodedata.name(character, "").split():
        case ["GREEK", "SMALL", "LETTER", name]:
            return name.lower()
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.capitalize()
    # Unlike a question mark, an escape keeps different labels apart.
    return character.encode("ascii", "backslashreplace").decode()
