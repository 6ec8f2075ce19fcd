"""P-values and critical values from a statistic's values over a set of equally likely networks.

That set is the observed network and its draws, or else the whole reference set.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..._base.class_names import _restore, register, stored_name
from ..._base.types import Floats

#: The level at which summaries and notes speak of a rejection.
USUAL_LEVEL = 0.05


@register
class CriticalValue(NamedTuple):
    """Where a test rejects, so that its size is exactly the one asked for.

    Attributes
    ----------
    value : float
        The test rejects beyond this value of the statistic. It is the paper's c_α.
    tie_probability : float
        At that value itself, it rejects with this probability. It is the paper's g_α.
    """

    value: float
    tie_probability: float

    def __reduce__(self) -> tuple[Any, ...]:
        name = stored_name(type(self))
        return (_restore, (name, *self)) if name else (type(self), tuple(self))


def pvalues(values: Floats, population: Floats, tolerance: float, alternative: str) -> Floats:
    """Returns, for each value, the share of the population that is at least as extreme."""
    ordered = np.sort(population)
    less = np.searchsorted(ordered, values + tolerance, side="right") / len(ordered)
    greater = (len(ordered) - np.searchsorted(ordered, values - tolerance)) / len(ordered)
    if alternative == "two-sided":
        return np.minimum(1, 2 * np.minimum(less, greater))
    return greater if alternative == "greater" else less


def westfall_young(pvalues: Floats, observed: Floats) -> Floats:
    """Step-down min-p adjustment. `pvalues` has a row for each network of the population.

    The statistic with the k-th smallest p-value is held against each network's smallest p-value
    among that statistic and those after it.
    """
    order = np.argsort(observed, kind="stable")
    smallest = np.minimum.accumulate(pvalues[:, order[::-1]], axis=1)[:, ::-1]
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate((smallest <= observed[order]).mean(axis=0))
    # A doubled tail can exceed the share of networks at or below it.
    return np.maximum(adjusted, observed)


def monte_carlo_error(pvalue: float, n_draws: int, alternative: str) -> float:
    """Returns the binomial standard error of a p-value from independent draws."""
    n_tails = 2 if alternative == "two-sided" else 1
    tail = pvalue / n_tails
    return n_tails * math.sqrt(tail * (1 - tail) / n_draws)


def upper_critical_value(population: Floats, tolerance: float, alpha: float) -> CriticalValue:
    """Finds the c and g with P(R > c) + g P(R = c) = α."""
    size = alpha * len(population)
    value = float(np.sort(population)[::-1][min(math.floor(size + 1e-9), len(population) - 1)])
    n_beyond = np.count_nonzero(population > value + tolerance)
    n_tied = np.count_nonzero(np.abs(population - value) <= tolerance)
    return CriticalValue(value, max(0.0, float(size - n_beyond) / int(n_tied)))
