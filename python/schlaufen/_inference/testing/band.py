"""A simultaneous band for the rows of a catalog, which agrees with their adjusted p-values."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._base.types import Flags, Floats


class Band(NamedTuple):
    """The least and the greatest value inside the band, for each row."""

    lower: Floats
    upper: Floats
    #: The share of the networks that lie inside it in every row.
    coverage: float


def simultaneous_band(
    values: Floats, pvalues: Floats, observed: Floats, are_rejected: Flags, alpha: float
) -> Band:
    """The narrowest band of equal p-values that leaves out a share `alpha` of the networks at most.

    `values` and `pvalues` have a row for each network and a column for each statistic. `observed`
    are the observed network's p-values. It lies outside exactly where it is rejected. The step-down
    test can reject a little more than one common p-value would, so those columns are narrowed to
    just leave it out, and the others are widened to make up for that. If they cannot, the
    `coverage` falls short.
    """
    must_leave = are_rejected & (pvalues <= observed)
    stays = ~must_leave.any(axis=1)
    n_spare = math.floor(alpha * len(values) + 1e-9) - int(np.count_nonzero(~stays))
    smallest = np.sort(pvalues[stays].min(axis=1))
    level = smallest[max(n_spare, 0)] if len(smallest) else 0.0
    level = observed[~are_rejected].min(initial=level)
    is_inside = (pvalues >= level) & ~must_leave
    return Band(
        values.min(axis=0, where=is_inside, initial=np.inf),
        values.max(axis=0, where=is_inside, initial=-np.inf),
        float(is_inside.all(axis=1).mean()),
    )
