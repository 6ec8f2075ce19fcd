"""Finds the odds ratio at which a z-score falls to its critical value, from noisy z-scores."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

#: The strongest trait that is tried.
MOST_ODDS_RATIO = 1000
_TOP = math.log(MOST_ODDS_RATIO)
#: The first trials climb to it in so many equal steps of log R, each a factor of about 4.
_N_RUNGS = 5
#: The draws of a trial that only locates the crossing, and the fewest of any.
PILOT_DRAWS = 24
#: A bracket is narrowed at most so often, while its ends' z-scores are further apart than this.
_MOST_NARROWINGS, _NARROW = 12, 4.0
#: A new trial keeps this share of the bracket from either end.
_MARGIN = 0.15
#: The last two trials aim at z-scores this far on either side of the critical one, and lie at most
#: this far from the crossing in log R, over which the z-score is nearly straight.
_REACH_IN_Z, _MOST_REACH = 0.6, 0.35
#: The error of a z-score near 1.645 from n normal draws is about 1.5 / √n. The correction for
#: continuous controls adds to that.
_USUAL_ERROR = 1.8
#: The last two trials are repeated if their error shows that they need this many times the draws.
_WORTH_REPEATING = 2.5
#: A z-score beyond this, as of draws that are all equal, only says on which side the crossing is.
LARGEST_Z = 1e3


class Trial(NamedTuple):
    """The observed statistic's z-score among the draws under one odds ratio."""

    log_odds_ratio: float
    #: The z-score less its critical value, which is positive while the test rejects.
    surplus: float
    error: float
    #: Whether the draws' runs were long enough.
    is_settled: bool = True


#: Makes a trial at some log R, from so many draws.
Trier: TypeAlias = Callable[[float, int], Trial]


class Crossing(NamedTuple):
    """The odds ratio that ends a rejection, with its Monte Carlo error."""

    odds_ratio: float
    error: float
    is_settled: bool = True


def find_crossing(trial_at: Trier, null: Trial, most_draws: int) -> Crossing:
    """Finds the lowest odds ratio whose surplus is 0, given the trial without a trait.

    The last two trials share up to `most_draws`, or fewer if they bring the relative error down to
    1 / √`most_draws`.
    """
    if null.surplus <= 0:
        return Crossing(1.0, 0.0)
    low = high = null
    for rung in range(1, _N_RUNGS + 1):
        low, high = high, trial_at(_TOP * (rung / _N_RUNGS), PILOT_DRAWS)
        if high.surplus <= 0:
            break
    else:
        if high.surplus < 3 * high.error:
            high = trial_at(_TOP, max(PILOT_DRAWS, most_draws // 2))
        if high.surplus > 0:
            return Crossing(math.inf, math.nan, high.is_settled)
    centre, slope = _located(trial_at, low, high)
    reach = min(_REACH_IN_Z / slope, _MOST_REACH)

    def from_draws(centre: float, n_draws: int) -> Crossing:
        def final_trial(place: float) -> Trial:
            return null if place <= 0 else trial_at(min(place, _TOP), n_draws)

        return _interpolated(final_trial, centre, reach)

    def draws_for(error_of_one_draw: float) -> int:
        """The draws of each of the last two trials, given the error in log R that one leaves."""
        return max(PILOT_DRAWS, math.ceil(min(1.0, error_of_one_draw**2) * most_draws / 2))

    n_draws = draws_for(_USUAL_ERROR / slope)
    found = from_draws(centre, n_draws)
    if math.isfinite(found.odds_ratio):
        needed = draws_for(found.error / found.odds_ratio * math.sqrt(2 * n_draws))
        if needed > _WORTH_REPEATING * n_draws:
            return from_draws(math.log(found.odds_ratio), needed)
    return found


def _located(trial_at: Trier, low: Trial, high: Trial) -> tuple[float, float]:
    """Narrows a bracket by false position, and returns the crossing and the slope there, roughly.

    The slope is that of the last wide bracket, since a narrow one's is mostly noise.
    """
    slope = _slope(low, high)
    for _ in range(_MOST_NARROWINGS):
        if low.surplus - high.surplus <= _NARROW:
            break
        slope, share = _slope(low, high), min(max(_share(low, high), _MARGIN), 1 - _MARGIN)
        if max(low.surplus, -high.surplus) > LARGEST_Z / 2:
            share = 0.5
        middle = trial_at(_between(low, high, share), PILOT_DRAWS)
        low, high = (middle, high) if middle.surplus > 0 else (low, middle)
    return _between(low, high, _share(low, high)), slope


def _interpolated(trial_at: Callable[[float], Trial], centre: float, reach: float) -> Crossing:
    """Interpolates between new trials on either side of `centre`, which move until they bracket."""
    low, high, stride = trial_at(centre - reach), trial_at(centre + reach), 2 * reach
    while low.surplus <= 0:
        low, high, stride = trial_at(low.log_odds_ratio - stride), low, 2 * stride
    while high.surplus > 0:
        if high.log_odds_ratio >= _TOP:
            return Crossing(math.inf, math.nan, high.is_settled)
        low, high, stride = high, trial_at(high.log_odds_ratio + stride), 2 * stride
    share = _share(low, high)
    odds_ratio = math.exp(_between(low, high, share))
    error = math.hypot((1 - share) * low.error, share * high.error) / _slope(low, high)
    return Crossing(odds_ratio, odds_ratio * error, low.is_settled and high.is_settled)


def _share(low: Trial, high: Trial) -> float:
    """How far from `low` to `high` a straight line crosses 0."""
    return low.surplus / (low.surplus - high.surplus)


def _between(low: Trial, high: Trial, share: float) -> float:
    return low.log_odds_ratio + share * (high.log_odds_ratio - low.log_odds_ratio)


def _slope(low: Trial, high: Trial) -> float:
    """How fast the surplus falls with log R."""
    return (low.surplus - high.surplus) / (high.log_odds_ratio - low.log_odds_ratio)
