"""Reads the values of a column, by the same rules wherever it stands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError, InputTypeError, listing
from ..._base.types import Array, Floats
from ..advice import Advice, Remedy
from .codes import MISSING_MARKS
from .column import Column, factorised
from .labels import id_key, loosely, near_twins

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_CODE = re.compile(r"[+-]?0\d+")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")
TRUTHS = {"true": 1, "yes": 1, "false": 0, "no": 0}
_ANSWERS = {**TRUTHS, "y": 1, "n": 0, "t": 1, "f": 0}


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip() in MISSING_MARKS)


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def typed(cells: Iterable[str], keep_codes: bool = True) -> list[Any]:
    """Converts a column to numbers if all its cells are. "007" is a code, and stays text."""
    cells = list(cells)
    present = set(cells) - MISSING_MARKS
    commas = [cell for cell in present if "," in cell]
    if (
        not present
        or not all(map(is_number, present))
        or (keep_codes and any(map(_CODE.fullmatch, present)))
        # 1,234 could be a little over one, or a little over a thousand.
        or (commas and (all(map(_THOUSANDS.fullmatch, commas)) or any("." in c for c in present)))
    ):
        return cells
    numbers = {cell: _number(cell) for cell in present}
    fractions = [value for value in numbers.values() if isinstance(value, float)]
    # Side by side, 1.1 and 1.10 are codes too.
    if keep_codes and len(set(fractions)) < len(fractions):
        return cells
    return [numbers.get(cell) for cell in cells]


def typed_column(column: Column) -> Column:
    """Converts a column to numbers if all its cells are, even those that look like codes."""
    if isinstance(column.stored, list) or (numbers := _plain_numbers(column.stored)) is None:
        return column.respelled(typed(column.values, keep_codes=False))
    # Adding zero makes -0 and 0 one number.
    codes, found = factorised((numbers + 0.0).view(np.int64))
    return Column(found.view(np.float64), codes[column.codes])


def _plain_numbers(texts: Array) -> Array | None:
    """Parses cells in bulk if all are missing, or decimals that floats hold exactly; else None."""
    first = texts.astype("S1").view(np.uint8)
    missing = (first < ord("0")) | (first > ord("9"))
    missing[missing] = np.isin(texts[missing], [mark.encode() for mark in MISSING_MARKS])
    present = texts[~missing] if missing.any() else texts
    if not len(present) or not holds_only(present, b"0123456789.+-eE"):
        return None
    numbers = np.full(len(texts), np.nan)
    try:
        numbers[~missing] = np.fromiter(map(float, present), np.float64, len(present))
    except ValueError:
        return None
    return None if (abs(numbers) >= 2**53).any() else numbers


def holds_only(texts: Array, characters: bytes) -> bool:
    """Tells whether an array of bytes has no other characters. No whole copy of it is made."""
    parts = np.array_split(texts, len(texts) // 2**15 + 1)
    return not any(part.tobytes().translate(None, characters + b"\0") for part in parts)


def _number(cell: str) -> int | float:
    if len(cell) < 100 and cell.lstrip("+-").isdecimal():
        return int(cell)
    value = float(cell.replace(",", "."))
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def as_numbers(values: Any, what: str) -> Array:
    """Converts values to a numeric array, in which missing values are NaN."""
    try:
        array = np.asarray(
            np.ma.filled(values.astype(float), np.nan) if np.ma.isMA(values) else values
        )
        if array.dtype.kind in "biuf":
            return array
        if array.dtype.kind in "OUS":
            return array.astype(np.float64)
        cause = f"it holds {array.dtype} values"
    except (TypeError, ValueError) as error:
        cause = str(error)
    raise InputError(
        f"{what} must hold only numbers, in rows of equal length ({cause}); write them plainly, as "
        "in 1234.5"
    )


def link_values(cells: Sequence[Any], what: str) -> Array:
    """Converts cells to numbers, with "yes" and "no" as 1 and 0, and NaN for a missing value."""
    column = Column.of(cells)
    return distinct_link_values(column, what)[column.codes]


def distinct_link_values(column: Column, what: str) -> Array:
    stored = column.stored
    if not isinstance(stored, list) and stored.dtype.kind == "f":
        return stored.astype(np.int64) if (stored == np.floor(stored)).all() else stored
    values = as_numbers([_answer(v) if isinstance(v, str) else v for v in column.values], what)
    if values.ndim > 1:
        raise InputError(f"{what} holds lists; give one number for each row")
    return values


def _answer(text: str) -> Any:
    return None if is_missing(text) else _ANSWERS.get(text.strip().lower(), text)


def read_values(cells: Sequence[Any], what: str) -> tuple[Floats, tuple[str, ...] | None]:
    """Returns a float for each cell, NaN if it is missing, and the levels if the column is text.

    The floats are the cells' own numbers if all have one, and else positions among the levels.
    """
    column = Column.of(read_categories(cells, what))
    try:
        numbers = [np.nan if value is None else float(value) for value in column.values]
        return np.array(numbers, float)[column.codes], None
    except (TypeError, ValueError, OverflowError):
        texts = [None if value is None else str(id_key(value)) for value in column.values]
    levels = tuple(sorted({text for text in texts if text is not None}))
    position: dict[str | None, int] = {level: code for code, level in enumerate(levels)}
    return np.array([position.get(text) for text in texts], float)[column.codes], levels


def read_categories(cells: Sequence[Any], what: str, declared: bool = False) -> list[Any]:
    """Returns the cells, with None for each missing one.

    Among `declared` categories, "NA" is a value.
    """
    try:
        values = set(cells)
    except TypeError as error:
        raise InputTypeError(f"the values of {what} must be text or numbers ({error})") from None
    gaps = {value for value in values if is_missing(value) and not (declared and value)}
    return [None if cell in gaps or cell != cell else cell for cell in cells]


def check_spellings(values: Iterable[Any], name: str, can_declare: bool = True) -> None:
    """Refuses categories that are probably one, such as "Moyo" and "moyo"."""
    if twins := near_twins(set(values) - {None}, loosely):
        fault = (
            f"{name!r} has labels that differ only in letter case, spaces or the like: "
            f"{listing(twins, 3)}; spell each value one way"
        )
        other = Advice(", or if they do differ, pass ", Remedy(categorical=[name]))
        raise InputError(Advice(fault, other) if can_declare else fault)
