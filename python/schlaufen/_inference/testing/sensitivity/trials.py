"""The observed statistic's z-score under hidden traits, from runs that are long enough."""

from __future__ import annotations

import functools
import math
import operator
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import NormalDist

from ...._base.progress import Progress
from ...._base.types import Floats
from ...._statistics.measure import Measure
from ...study.settings import chain_of
from ...study.source import Provenance, Sample, pool
from ...study.study import Study
from ..result import Result
from .search import LARGEST_Z, PILOT_DRAWS, Crossing, Trial, find_crossing
from .settling import Settling
from .source import HiddenTrait, TraitSample, TraitSource

#: By default a run doubles until it settles, between these multiples of the shortest. With 1, the
#: z-scores of Nyakatoke under its controls are 0.2 to 0.3 higher than with 5.
_FIRST_STEPS, _MOST_STEPS = 2, 64
#: The trials that usually locate a crossing, for the progress bar.
_USUAL_PILOTS = 4
#: A search that will take longer than this says so.
_PATIENCE_SECONDS = 600
_SLOW_REMEDY = "ask for fewer n_classes, lower n_resamples, or raise workers"


@dataclass
class Trials:
    """Tries hidden traits on a study whose test has rejected."""

    study: Study
    measures: Sequence[Measure]
    test: Result
    alpha: float
    #: The length of every run; None to find it.
    steps: int | None
    progress: Progress
    #: The length that each number of classes has needed so far.
    steps_used: dict[int, int] = field(default_factory=dict)

    def crossings(self, n_classes: Sequence[int]) -> list[Crossing]:
        """Finds the odds ratio that ends the rejection, for each number of classes."""
        most_draws, found = self.study.settings.n_resamples // 2, list[Crossing]()
        null = self._trial(0.0, self.test.null_distribution, tolerance=0.0)
        usual_draws = len(self.study.nulls) * (most_draws // 2 + _USUAL_PILOTS * PILOT_DRAWS)
        started = time.perf_counter()
        for count in n_classes:
            self.progress.forecast((len(n_classes) - len(found)) * usual_draws)
            found.append(find_crossing(functools.partial(self._at, count), null, most_draws))
            seconds_each = (time.perf_counter() - started) / len(found)
            seconds_left = seconds_each * (len(n_classes) - len(found))
            self.progress.expect(seconds_left, _SLOW_REMEDY, _PATIENCE_SECONDS)
        return found

    def _at(self, n_classes: int, log_odds_ratio: float, n_draws: int) -> Trial:
        trait = HiddenTrait(n_classes, math.exp(log_odds_ratio))
        steps = self.steps or self.steps_used.get(n_classes, _FIRST_STEPS)
        sample, settling = self._sample(trait, steps, n_draws)
        while not (self.steps or settling.is_settled or settling.gave_up or steps >= _MOST_STEPS):
            steps *= 2
            sample, settling = self._sample(trait, steps, n_draws)
        self.steps_used[n_classes] = steps
        shared = sample.correction.variance[0] if sample.correction else 0.0
        sample = sample.corrected
        trial = self._trial(log_odds_ratio, sample.draws[:, 0], sample.tolerance[0], shared)
        return trial._replace(is_settled=settling.is_settled)

    def _sample(self, trait: HiddenTrait, steps: int, n_draws: int) -> tuple[Sample, Settling]:
        """Draws each network under the trait, and pools the draws and their checks."""
        study, settings = self.study, self.study.settings
        caveat = "the runs under a hidden trait are not exchangeable with the observed network"
        provenance = Provenance("null with a hidden trait", settings.held_fixed, caveat)
        sources = (
            TraitSource(
                chain_of(null, settings, study.generator), trait, steps, n_draws, provenance
            )
            for null in study.nulls
        )
        self.progress.forecast(max(self.progress.n_left, len(study.nulls) * n_draws))
        samples = study.sample(sources, [[own] for own in self.measures], self.progress)
        runs = [own.settling for own in samples if isinstance(own, TraitSample) and own.settling]
        return pool(samples, settings.method), functools.reduce(operator.add, runs)

    def _trial(
        self, log_odds_ratio: float, draws: Floats, tolerance: float, shared: float = 0.0
    ) -> Trial:
        """Scores the observed value among some draws, whose common shift has the variance `shared`.

        The z-score counts in the direction in which the test rejected.
        """
        test, alternative = self.test, self.study.settings.alternative
        is_high = alternative == "greater" or (
            alternative == "two-sided" and test.statistic > test.null_mean
        )
        critical = -NormalDist().inv_cdf(self.alpha / (2 if alternative == "two-sided" else 1))
        gap = float(test.statistic - draws.mean()) * (1 if is_high else -1)
        spread = float(draws.std(ddof=1))
        if spread <= max(tolerance, abs(gap) / LARGEST_Z):
            zscore = LARGEST_Z if gap > tolerance else -LARGEST_Z
            return Trial(log_odds_ratio, zscore - critical, 1 / math.sqrt(len(draws)))
        zscore = gap / spread
        variance = (1 + zscore**2 / 2) / len(draws) + shared / spread**2
        return Trial(log_odds_ratio, zscore - critical, math.sqrt(variance))
