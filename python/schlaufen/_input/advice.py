"""Messages whose remedies are data, so that Python and the command line can each word them."""

from __future__ import annotations

import json
from collections.abc import Callable


class Remedy:
    """Arguments that settle a matter.

    The value `...` is for the user to choose, and None means to leave the argument out.
    """

    def __init__(self, **arguments: object) -> None:
        self.arguments = arguments

    def __str__(self) -> str:
        return " and ".join(f"{name}={_literal(value)}" for name, value in self.arguments.items())


class PythonRemedy(Remedy):
    """Arguments whose values no flag can give, such as a mask."""


def _literal(value: object) -> str:
    if value is ... or value is None:
        return ""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


class Advice(str):
    """The message of an error or a warning, from its words and remedies in order.

    As text, it words the remedies for Python.
    """

    pieces: tuple[str | Remedy, ...]

    def __new__(cls, *pieces: str | Remedy) -> Advice:
        advice = super().__new__(cls, "".join(map(str, pieces)))
        advice.pieces = tuple(
            inner
            for piece in pieces
            for inner in (piece.pieces if isinstance(piece, Advice) else [piece])
        )
        return advice

    @property
    def remedies(self) -> list[Remedy]:
        return [piece for piece in self.pieces if isinstance(piece, Remedy)]

    def worded(self, word: Callable[[Remedy], str]) -> str:
        return "".join(word(p) if isinstance(p, Remedy) else p for p in self.pieces)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        # A pickle holds plain state only.
        return str, (self.worded(str),)
