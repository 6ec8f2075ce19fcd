"""Which values are links."""

from __future__ import annotations

import numpy as np

from ..._base.arguments import check_number
from ..._base.errors import DataWarning, InputError, counted, listing, warn
from ..._base.types import Array, Flags, Integers
from ..advice import Advice, Remedy
from ..columns.codes import CERTAIN, likely_codes
from ..columns.pairs import sorted_keys
from .options import EVERY, Options


def read_ties(
    values: Array, options: Options, what: str, pairs: Integers | None = None
) -> tuple[Flags, Flags]:
    """Tells which values are links, and which leave their dyad unknown or fixed.

    If `pairs` numbers each value's pair, it tells this of each pair, whose weights are summed.
    """
    if not options.marks and pairs is None:
        return are_links(values, options.threshold, what), np.isnan(values)
    values = np.where(options.no_link.among(values), 0, values)
    coded = options.fixed_codes.among(values)
    weights, certain = np.where(coded, 0, values), coded & (values == CERTAIN)
    if pairs is not None:
        weights = np.bincount(pairs, weights)
        coded, certain = np.bincount(pairs, coded) > 0, np.bincount(pairs, certain) > 0
    return are_links(weights, options.threshold, what) | certain, coded | np.isnan(weights)


def warn_of_unsummed(values: Array, linked: Flags, pairs: Integers, options: Options) -> None:
    """Warns if the rows of a repeated pair reach the threshold only together."""
    totals = np.bincount(pairs, np.where(options.marks.among(values), 0, values))
    reach = (totals >= check_number("threshold", options.threshold)) & (totals != 0)
    if n_lost := int((reach & (np.bincount(pairs, linked) == 0)).sum()):
        warn(
            Advice(
                f"repeated rows were not summed, which leaves out {counted(n_lost, 'pair')} whose "
                "total reaches the threshold; give each pair one row with its total, or if any "
                "one row must reach it, pass ",
                Remedy(relation=EVERY),
            ),
            DataWarning,
        )


def are_links(values: Array, threshold: float | None, what: str) -> Flags:
    """Tells which values are links: the ones, or the non-zero weights that reach a threshold."""
    other = sorted_keys(values[(values != 0) & (values != 1) & ~np.isnan(values)])
    codes = likely_codes(other, 5)
    if threshold is not None:
        least = check_number("threshold", threshold)
        if counting := [code for code in codes if code >= least]:
            warn(
                Advice(
                    f"{what} has {listing(counting)} far above its other values, and they count "
                    "as links; if they are codes for missing or impossible ties, pass ",
                    Remedy(fixed_codes=codes),
                ),
                DataWarning,
            )
        return ((values >= least) | (values == _in_single_precision(least))) & (values != 0)
    if other.size:
        cause = f"{what} has entries other than 0 and 1, such as {listing(other[:3].tolist())}; "
        raise InputError(Advice(cause, _advice_on_values(other, codes)))
    return values == 1


def _in_single_precision(number: float) -> float:
    """Rounds as Stata and Parquet may, whose 0.699999988 has to reach a threshold of 0.7."""
    if float(number).is_integer() or not abs(number) < 2**24:
        return number
    single = np.float32(number)
    return float(single) if float(str(single)) == number else number


def _advice_on_values(other: Array, codes: list[int]) -> Advice:
    """Words the advice on values other than 0 and 1, of which `codes` may not be weights."""
    if other.tolist() == [-1]:
        return Advice(
            "-1 may be a negative tie, and ",
            Remedy(threshold=1),
            " keeps the positive ones; if it marks a missing tie, pass ",
            Remedy(fixed_codes=[-1]),
        )
    weights = Advice(
        "for weights, pass ", Remedy(threshold=...), ", the least value that counts as a link"
    )
    if not codes:
        return weights
    return Advice(
        f"if {listing(codes)} mark missing or impossible ties, pass ",
        Remedy(fixed_codes=codes),
        "; ",
        weights,
    )
