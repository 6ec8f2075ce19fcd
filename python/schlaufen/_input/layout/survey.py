"""The arguments that say how survey data were recorded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_number
from ..._base.errors import DataWarning, InputError, listing, warn
from ..._base.types import Array, Flags
from ..columns.codes import CERTAIN, Codes, likely_codes
from ..columns.column import Column
from ..columns.labels import id_key, id_keys
from ..columns.pairs import sorted_keys

ABSENT = ("raise", "fixed", "empty", "drop")
OUTSIDERS = ("raise", "keep", "drop")


@dataclass(frozen=True)
class Survey:
    nominations: str | Sequence[str] | None = None
    no_link: Codes = field(default_factory=Codes)
    fixed_codes: Codes = field(default_factory=Codes)
    absent: str = "raise"
    outsiders: str = "raise"

    @classmethod
    def of(
        cls,
        no_link: Any,
        fixed_codes: Any,
        absent: str = "raise",
        outsiders: str = "raise",
        nominations: str | Sequence[str] | None = None,
    ) -> Survey:
        check_choice("absent", absent, ABSENT)
        check_choice("outsiders", outsiders, OUTSIDERS)
        return cls(nominations, Codes.of(no_link), Codes.of(fixed_codes), absent, outsiders)

    def refuse_beside_nominations(self, target: Any, link: Any, threshold: Any) -> None:
        if target is not None or isinstance(link, str) or threshold is not None:
            raise InputError(
                "nominations= names the receivers, and each is a link; leave out target=, link= "
                "and threshold="
            )

    @property
    def has_roster(self) -> bool:
        return (self.absent, self.outsiders) != ("raise", "raise")

    def refuse_roster(self) -> None:
        if self.has_roster:
            raise InputError(
                "absent= and outsiders= need ids, and one kind of node; leave them out, and name "
                "the non-respondents in fixed= (--non-respondents)"
            )

    def ties(self, values: Array, threshold: float | None, what: str) -> tuple[Flags, Flags]:
        """Which values are links, and which leave their dyad unknown or fixed."""
        if not self.no_link and not self.fixed_codes:
            return are_links(values, threshold, what), np.isnan(values)
        values = np.where(self.no_link.among(values), 0, values)
        coded = self.fixed_codes.among(values)
        linked = are_links(np.where(coded, 0, values), threshold, what)
        return linked | (coded & (values == CERTAIN)), coded | np.isnan(values)


#: For data without codes.
PLAIN = Survey()


def coded_ids(ids: Sequence[Any], codes: Codes) -> set[Any]:
    """Those of the ids that are codes. A frame has None where its file had NA or a dot."""
    keys = set(map(id_key, codes.values)) | ({None, ""} if codes.has_blank else set())
    if not keys:
        return set()
    labels = Column.of(ids).values
    return {label for label, key in zip(labels, id_keys(labels), strict=True) if key in keys}


def are_links(values: Array, threshold: float | None, what: str) -> Flags:
    """Which values stand for a link: the ones, or the non-zero weights that reach a threshold."""
    other = sorted_keys(values[(values != 0) & (values != 1) & ~np.isnan(values)])
    codes = likely_codes(other, 5)
    remedy = f"pass fixed_codes={codes} (--fixed-codes)"
    if threshold is not None:
        least = check_number("threshold", threshold)
        if counting := [code for code in codes if code >= least]:
            warn(
                f"{what} has {listing(counting)} far above its other values, and they count as "
                f"links; if they are codes for missing or impossible ties, {remedy}",
                DataWarning,
            )
        return ((values >= least) | (values == _in_single_precision(least))) & (values != 0)
    if other.size:
        weights = "pass threshold= (--threshold), the least value that counts as a link"
        raise InputError(
            f"{what} has entries other than 0 and 1, such as {listing(other[:3].tolist())}; "
            + (f"if {listing(codes)} mark missing or impossible ties, {remedy}; " if codes else "")
            + f"for weights, {weights}"
        )
    return values == 1


def _in_single_precision(number: float) -> float:
    """Stata and Parquet may store 0.7 as 0.699999988, which has to reach a threshold of 0.7."""
    if float(number).is_integer() or not abs(number) < 2**24:
        return number
    single = np.float32(number)
    return float(single) if float(str(single)) == number else number
