"""From pairs of positions, with or without values, to a simple network's sorted links."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arguments import check_number
from .._base.errors import DataWarning, InputError, counted, listing, warn
from .._base.limits import check_arcs
from .._base.types import Array, Flags, Integers
from .codes import likely_codes


def pair_keys(pairs: Integers) -> Integers:
    """One integer for each pair, in the order of (source, target)."""
    return pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1].astype(np.int64)


def rows_where(pairs: Integers, keep: Flags) -> Integers:
    """`pairs[keep]`, several times as fast, and no copy if all are kept."""
    return pairs if keep.all() else pairs.compress(keep, axis=0)


def sorted_keys(keys: Array) -> Array:
    """The distinct keys. NumPy's own `unique` hashes them, which is several times slower."""
    keys = np.sort(keys)
    is_new = np.ones(len(keys), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    return keys if is_new.all() else keys[is_new]


def are_among(pairs: Integers, others: Integers) -> Flags:
    """Which pairs are in `others`. NumPy's `isin` hashes both, which is many times slower."""
    keys, known = pair_keys(pairs), np.sort(pair_keys(others))
    if not len(known):
        return np.zeros(len(keys), bool)
    return known.take(known.searchsorted(keys), mode="clip") == keys


def sorted_pairs(pairs: Integers, directed: bool) -> Integers:
    """The distinct pairs in ascending order; if undirected, each with its smaller node first."""
    i, j = pairs.T
    ends = pairs if directed else np.array([np.minimum(i, j), np.maximum(i, j)]).T
    keys = sorted_keys(pair_keys(ends))
    result = np.empty((len(keys), 2), np.uint32)
    result[:, 0], result[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return result


def is_symmetric(pairs: Integers) -> bool:
    if pairs[:, 0].sum() != pairs[:, 1].sum():
        return False
    return np.array_equal(np.sort(pair_keys(pairs)), np.sort(pair_keys(pairs[:, ::-1])))


def as_numbers(values: Any, what: str) -> Array:
    """A numeric array, in which missing values are NaN."""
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


def simple_links(pairs: Integers, directed: bool) -> Integers:
    """Drops self-loops and repeats, with one warning that counts them."""
    check_arcs(len(pairs))
    proper = rows_where(pairs, pairs[:, 0] != pairs[:, 1])
    links = sorted_pairs(proper, directed)
    n_loops, n_repeats = len(pairs) - len(proper), len(proper) - len(links)
    if not directed and n_repeats and is_symmetric(proper):
        # Listing every edge in both directions is a format, not a fault.
        n_repeats = len(proper) // 2 - len(links)
    dropped = [(n_loops, "self-loop"), (n_repeats, f"repeated {'arc' if directed else 'edge'}")]
    if n_loops or n_repeats:
        counts = " and ".join(counted(number, noun) for number, noun in dropped if number)
        warn(f"dropped {counts}", DataWarning)
    return links
