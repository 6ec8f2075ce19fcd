"""Any text as LaTeX that needs no package, and an estimate of its width."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from .report import label_text


def _paired(characters: str, names: str) -> dict[str, str]:
    return dict(zip(characters, names.split(), strict=True))


_MATH = {
    **_paired("αβγδεϵζηθ", "alpha beta gamma delta varepsilon epsilon zeta eta theta"),
    **_paired("ικλμµνξπρσς", "iota kappa lambda mu mu nu xi pi rho sigma varsigma"),
    **_paired("τυφϕχψω", "tau upsilon varphi phi chi psi omega"),
    **_paired("ΓΔΘΛΞΠΣΥΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"),
    **_paired("≤≥≠≈∼≡±×÷·∞√", "leq geq neq approx sim equiv pm times div cdot infty surd"),
    **_paired("→←↔⇒∈∩∪∆∑", "rightarrow leftarrow leftrightarrow Rightarrow in cap cup Delta Sigma"),
}
_LETTERS = _paired("ŁłØøÆæŒœßı", "L l O o AE ae OE oe ss i")
#: LaTeX knows these, but stops at them in its default font encoding.
_T1_SYMBOLS = {
    **_paired("ÐðÞþĐđŊŋ", "DH dh TH th DJ dj NG ng"),
    **_paired("«»‹›", "guillemotleft guillemotright guilsinglleft guilsinglright"),
    **_paired('„‚"', "quotedblbase quotesinglbase textquotedbl"),
}
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row these would be read as an argument of the line break before.
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "′": "$'$",
    "…": r"\dots{}",
    "˛": r"\UseTextAccent{T1}{\k}{}",
    **_paired("–—‘’“”", "-- --- ` ' `` ''"),
    # These Greek letters have no command, as they look like Latin ones.
    **_paired("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "A B E Z H I K M N O P T X o"),
    **{character: f"$\\{name}$" for character, name in _MATH.items()},
    **{character: f"\\{name}{{}}" for character, name in _LETTERS.items()},
    **{character: rf"\UseTextSymbol{{T1}}{{\{name}}}" for character, name in _T1_SYMBOLS.items()},
}
#: The command for each combining accent.
_ACCENTS = {
    **_paired("\u0300\u0301\u0302\u0303\u0304\u0306\u0307", r"\` \' \^ \~ \= \u \."),
    **_paired("\u0308\u030a\u030b\u030c\u0323\u0327\u0331", r"\" \r \H \v \d \c \b"),
    "\u0328": r"\UseTextAccent{T1}{\k}",
}
#: Control characters and halves of surrogate pairs, which a file of text cannot hold.
_UNWRITABLE = ("Cc", "Cs")

#: Widths in em, rounded up from those of Computer Modern.
_WIDTHS = {
    character: width
    for characters, width in {
        "il.,:;!'[]|": 0.28,
        " fj-": 0.34,
        "rst()I": 0.4,
        "cez": 0.45,
        "0123456789ago_$/*": 0.5,
        "bdhknpquvxy": 0.56,
        "m%#": 0.84,
        "MWÆŒ—…→←↔⇒∞": 1.03,
    }.items()
    for character in characters
}
_OTHER_WIDTH = 0.8
_CODE_WIDTH = 5.5
#: Where a long name is best broken.
_AFTER_PUNCTUATION = re.compile(r"(?<=[_(/\[,.:-])")


def _plain(label: Any) -> str:
    return unicodedata.normalize("NFC", " ".join(label_text(label).split()))


def escaped(label: Any) -> str:
    """Writes a label so that it stays text. What has no command is left for `stand_ins`."""
    return "".join(map(_character, _plain(label)))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if unicodedata.category(character) in _UNWRITABLE:
        return _code(character)
    text, *marks = list(unicodedata.normalize("NFD", character))
    if not (text.isascii() and text.isalpha() and all(mark in _ACCENTS for mark in marks)):
        return character
    for mark in marks:
        text = f"{_ACCENTS[mark]}{{{text}}}"
    return text


def _code(character: str) -> str:
    return f"{{[}}U+{ord(character):04X}]"


def stand_ins(latex: str) -> str:
    """Returns lines that make pdflatex show a character's code where it would stop at it.

    They leave alone a document that can set the character, by its engine or by a package.
    """
    lines = []
    for character in dict.fromkeys(own for own in latex if not own.isascii()):
        name = rf"u8:\detokenize{{{character}}}\endcsname"
        definition = rf"\expandafter\def\csname {name}{{{_code(character)}}}"
        lines.append(rf"\ifcsname {name}\else{definition}\fi" + "%\n")
    return "".join(lines)


def text_width(label: Any) -> float:
    """Returns a label's width in em, or a little more."""
    return sum(map(_character_width, _plain(label)))


def _character_width(character: str) -> float:
    if character in _WIDTHS:
        return _WIDTHS[character]
    if not _character(character).isascii() or unicodedata.category(character) in _UNWRITABLE:
        return _CODE_WIDTH
    return _WIDTHS.get(unicodedata.normalize("NFD", character)[0], _OTHER_WIDTH)


def breakable(label: Any, width: float) -> str:
    """Escapes a label, and lets lines break inside those words that are wider than `width`."""

    def pieces(word: str) -> list[str]:
        if text_width(word) <= width:
            return [word]
        parts = filter(None, _AFTER_PUNCTUATION.split(word))
        return [own for part in parts for own in ([part] if text_width(part) <= width else part)]

    words = _plain(label).split()
    return " ".join(r"\allowbreak{}".join(map(escaped, pieces(word))) for word in words)
