"""How the draws are divided among a row of hubs, and how much the choice of a hub matters.

A hub is a network from which draws start. The first is reached by running the chain backwards from
the observed network, and the others by running on from it. An arm is a series of draws from a hub.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from .. import _core
from .._base.types import Floats

_MOST_HUBS = 64
#: Batch means give a Monte Carlo error. So many of them know it to an eighth.
MOST_BATCHES = 32
#: Longer arms have fewer draws near their hub, and shorter ones give more threads work.
_ARM_LENGTH = 12
#: Correlation along the arms is measured on at most so many stretches of draws.
_MOST_STRETCHES = 1000
#: The hubs of a large network may hold this many arcs in all, or else be four.
_STORED_ARCS = 1 << 22
#: Mixing is poor if the hubs explain so much of a statistic's variance, or else a little of it
#: but drift so slowly that they leave its null mean uncertain by so many standard deviations.
_LARGE_SHARE = 0.5
_SMALL_SHARE = 0.03
_TOLERATED_DRIFT = 0.15


@dataclass(frozen=True)
class Batches:
    """Successive groups of draws, inside which the draws may be correlated."""

    sizes: tuple[int, ...]
    #: So many successive draws of a batch come from one run.
    arm_length: int = 1

    @classmethod
    def along_chain(cls, n_draws: int) -> Batches:
        """Divides the successive draws of a chain into stretches of about equal length."""
        n_batches = min(MOST_BATCHES, math.isqrt(n_draws))
        return cls(tuple(map(len, np.array_split(range(n_draws), n_batches))))


@dataclass(frozen=True)
class Hubs:
    """The number of draws from each hub, in order, and the hub of the observed network.

    The networks of a pooled test must share one division, for their sums to form one tree.
    """

    sizes: tuple[int, ...]
    #: The hub of the observed network.
    home: int
    #: The observed network's place among the networks of its hub.
    place: int = 0
    #: The draws that follow each other along one arm from a hub, each a part of a run further.
    arm_length: int = 1

    @classmethod
    def choose(
        cls, n_draws: int, n_arcs: int, generator: np.random.Generator, has_arms: bool
    ) -> Hubs:
        """Divides the draws and the observed network among hubs.

        The observed network gets a uniformly random place, which keeps the p-value exact.
        """
        n_hubs = min(math.isqrt(n_draws + 1), _MOST_HUBS, max(4, _STORED_ARCS // (n_arcs + 1)))
        ends = (n_draws + 1) * np.arange(1, n_hubs + 1) // n_hubs
        place = generator.integers(n_draws + 1)
        home = int(np.searchsorted(ends, place, side="right"))
        sizes = np.diff(ends, prepend=0)
        place_at_home = int(place - (ends[home] - sizes[home]))
        sizes[home] -= 1
        return cls(tuple(sizes.tolist()), home, place_at_home, _ARM_LENGTH if has_arms else 1)

    @property
    def batches(self) -> Batches:
        return Batches(self.sizes, self.arm_length)

    def spine(self, hub: _core.Hub, draws: range) -> _core.Spine:
        """Builds the row of hubs from the first one, as far as these draws need it."""
        arms = self.arm_length, self.place
        return hub.spine(self.sizes, self.home, arms, draws.start, len(draws))


def _between(values: Floats, sizes: tuple[int, ...]) -> Floats | None:
    """The hubs' deviations from the mean, scaled to variance 1 if the draws are independent."""
    if len(sizes) < 3:
        return None
    centred = values - values.mean()
    if not (spread := math.sqrt((centred * centred).sum() / (len(values) - 1))):
        return None
    return np.add.reduceat(centred, list(accumulate((0, *sizes[:-1])))) / np.sqrt(sizes) / spread


def hub_share(values: Floats, sizes: tuple[int, ...]) -> tuple[float, bool]:
    """Returns the share of the draws' variance between hubs, and whether it is surely too much."""
    if (deviations := _between(values, sizes)) is None:
        return 0.0, False
    each = len(values) / len(sizes)
    share = (deviations @ deviations / (len(sizes) - 1) - 1) / (each - 1)
    noise = math.sqrt(2 / (len(sizes) - 1)) / (each - 1)
    drift = math.sqrt(_design_effect(deviations) / len(values))
    tolerated = _SMALL_SHARE if drift > _TOLERATED_DRIFT else _LARGE_SHARE
    return min(1.0, max(0.0, float(share))), bool(share - 6 * noise > tolerated)


def design_effect(values: Floats, sizes: tuple[int, ...]) -> float:
    """The variance of the draws' mean, over what it would be if they were independent.

    It is 1 unless the hubs differ by more than chance. Neighbouring hubs may be correlated too, and
    count for as many lags as that correlation stays positive.
    """
    return 1.0 if (deviations := _between(values, sizes)) is None else _design_effect(deviations)


def design_effect_along_arms(values: Floats, arm_length: int) -> float:
    """Computes `design_effect` from the correlation of successive draws on an arm."""
    if arm_length == 1:
        return 1.0
    n_stretches = min(max(1, len(values) // arm_length), _MOST_STRETCHES)
    return design_effect(values, tuple(map(len, np.array_split(values, n_stretches))))


def _design_effect(deviations: Floats) -> float:
    """Sums the autocovariances of the hubs' deviations, for as long as they are positive."""
    n = len(deviations)
    covariances = np.correlate(deviations, deviations, "full")[n - 1 :] / (n - 1)
    if covariances[0] < 1 + 2.5 * math.sqrt(2 / (n - 1)):
        return 1.0
    n_lags = int(np.argmax(covariances <= 0))
    total = 2 * covariances[:n_lags].sum() - covariances[0]
    # Deviations from their own mean understate each covariance by the variance of that mean.
    return float(total / max(0.5, 1 - 2 * (n_lags - 1) / n))
