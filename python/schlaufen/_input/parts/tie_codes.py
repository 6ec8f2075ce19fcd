"""The codes in a covariate that is a network. In any other covariate, a 10 is a number."""

from __future__ import annotations

import numpy as np

from ..._base.errors import DataWarning, listing, warn
from ..._base.types import Array, Floats
from ..advice import Advice, Remedy
from ..columns.codes import CERTAIN, IMPOSSIBLE, likely_codes
from ..layout.options import Options


def are_ties(values: Array, options: Options) -> bool:
    """Tells whether the values are all 0 or 1, apart from codes and missing ones."""
    others = values[(values != 0) & (values != 1) & ~np.isnan(values)]
    others = others[~options.marks.among(others)]
    return bool(np.isin(others, likely_codes(others, 1)).all())


def without_blanks(values: Array, options: Options) -> Array:
    """Makes NaN 0 in a matrix of 1s and blanks, if `no_link` says so.

    Where zeros are written out, a blank is a missing value.
    """
    if not options.no_link.has_blank or values.ndim != 2:
        return values
    has_zeros = (values == 0).sum() > (values.diagonal() == 0).sum()
    return values if has_zeros or not are_ties(values, options) else np.nan_to_num(values)


def decoded(values: Floats, name: str, options: Options, is_weighted: bool) -> Floats:
    """Returns a network's values with NaN for `fixed_codes` and 0 for `no_link`; others unchanged.

    A network has 0s and 1s, or if it may be weighted, a scale such as 0, 1, 2. A tie that must
    exist is 1 in the first, and of unknown weight in the second.
    """
    if not options.marks and not np.isin(values, (IMPOSSIBLE, CERTAIN)).any():
        return values
    fixed, empty = options.fixed_codes.among(values), options.no_link.among(values)
    # By now NaN also stands for a node that the covariate lacks.
    empty &= ~np.isnan(values)
    read = np.where(empty, 0, np.where(fixed, np.nan, values))
    if not ((read == 0).any() and (read == 1).any()):
        return values
    codes = np.unique(values[(fixed | empty) & ~np.isnan(values) & (values != 0)])
    if are_ties(read, options):
        read[fixed & (values == CERTAIN)] = 1
        _warn_of_codes(read, name, options)
    elif not (is_weighted and _are_grades(read, codes)):
        return values
    if len(codes):
        options.note("dyads", f"{listing([f'{code:g}' for code in codes])} in {name!r} as codes")
    return read


def _are_grades(values: Floats, codes: Floats) -> bool:
    """Tells whether the values are strengths of ties: mostly 0, else 1, 2, …, with codes apart."""
    grades, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    is_scale = np.array_equal(grades, np.arange(len(grades))) and 2 * counts[0] > counts.sum()
    return bool(is_scale and ((codes < 0) | (codes > len(grades))).all())


def _warn_of_codes(values: Floats, name: str, options: Options) -> None:
    """Warns of RSiena's codes. Others, such as 99, are noticed when they enter a control."""
    codes = [code for code in (IMPOSSIBLE, CERTAIN) if (values == code).any()]
    if not codes or (options.fixed_codes.is_given and not options.fixed_codes):
        return
    advice = Advice(
        f"the covariate {name!r} is 0 or 1 but for {listing(codes)}, read as numbers; if it is a "
        "network with codes for missing or impossible ties, pass ",
        Remedy(fixed_codes=[*options.fixed_codes.values, *codes]),
        "; if it has no codes, give an empty list, ",
        Remedy(fixed_codes=[]),
        " (to with_dyads, if the links have some)" if options.fixed_codes else "",
    )
    warn(advice, DataWarning)
