"""Values that are codes rather than weights or ids: "nobody", "not asked", "impossible"."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.types import Array, Flags
from .column import Column
from .labels import id_key, id_keys

#: How other programs write a missing value. As ids these are ordinary text.
MISSING_MARKS = frozenset(
    {"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>", "."}
)
#: RSiena's codes for a tie that cannot be present, and for one that cannot be absent.
IMPOSSIBLE, CERTAIN = 10, 11
_USUAL = (9, IMPOSSIBLE, CERTAIN, 88, 98, 99, 888, 998, 999, 9998, 9999, 99999, 999999)
_NEGATIVE = (-1, -7, -8, -9, -77, -88, -98, -99, -999, -9999)


@dataclass(frozen=True)
class Codes:
    values: tuple[Any, ...] = ()
    #: Whether the user gave the argument. An empty list says that no value is a code.
    is_given: bool = False

    @classmethod
    def of(cls, given: Any) -> Codes:
        """Takes one code or several. None and NaN among them stand for an empty cell."""
        if given is None:
            return cls()
        several = isinstance(given, Iterable) and not isinstance(given, str)
        values = given if several else [given]
        return cls(tuple("" if code is None or code != code else code for code in values), True)

    def __bool__(self) -> bool:
        return bool(self.values)

    @property
    def has_blank(self) -> bool:
        return not MISSING_MARKS.isdisjoint(map(str, self.values))

    def among(self, values: Array) -> Flags:
        numbers = []
        for code in self.values:
            with contextlib.suppress(TypeError, ValueError):
                numbers.append(float(code))
        return np.isin(values, numbers) | (np.isnan(values) & self.has_blank)


def likely_codes(values: Array, factor: float) -> list[int]:
    """Finds the customary missing-value codes among these numbers.

    They count if they are `factor` times as large as all the others, or alone in being negative.
    """
    negative, usual = np.isin(values, _NEGATIVE), np.isin(values, _USUAL)
    rest = values[~negative & ~usual]
    if (rest < 0).any():
        return []
    far = usual & (values > factor * rest.max(initial=1))
    return [int(code) for code in np.unique(values[negative | far])]


def coded_ids(ids: Sequence[Any], codes: Codes) -> set[Any]:
    """Returns those of the ids that are codes. A frame has None where its file had NA or a dot."""
    keys = set(map(id_key, codes.values)) | ({None, ""} if codes.has_blank else set())
    if not keys:
        return set()
    labels = Column.of(ids).values
    return {label for label, key in zip(labels, id_keys(labels), strict=True) if key in keys}
