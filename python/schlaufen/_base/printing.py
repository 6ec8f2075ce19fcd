"""Text that can be printed in the encoding of standard output."""

from __future__ import annotations

import sys
import unicodedata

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
