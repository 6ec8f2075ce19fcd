"""What every source of draws gives: the null's chain, or that of a fitted model."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ..._base.errors import CallableError
from ..._base.limits import check_size
from ..._base.progress import Progress
from ..._base.types import Floats
from ..._network.network import Network
from ..._null.diagnostics import Diagnostics
from ..._null.hubs import Batches
from ..._null.hypothesis import HELD_FIXED, Dropped
from ..._statistics.measure import Measure
from .correction import Correction
from .settings import Settings

#: Values closer than this, relative to the terms summed or to their own size, are tied.
_SUM_TOLERANCE = 1e-10
_VALUE_TOLERANCE = 1e-13
_MAX_COMBINATIONS = 10_000_000


@dataclass(frozen=True)
class Provenance:
    """Where some draws come from, in the words of a summary."""

    model: str
    held_fixed: str
    #: Why p-values from the draws are only approximate. Empty if the observed network is
    #: exchangeable with them.
    caveat: str = ""

    @classmethod
    def of_null(cls, settings: Settings) -> Provenance:
        return cls("null", settings.held_fixed)

    @classmethod
    def of_fitted(cls, settings: Settings, what: str) -> Provenance:
        """Draws of a fitted "game" or "model". They follow the controls, and do not hold them."""
        return cls(
            f"fitted {what}",
            f"{HELD_FIXED[settings.null]}, in the fitted {what}",
            f"the {what} was fitted to these data, so the p-values tend to be too large",
        )

    @property
    def is_exact(self) -> bool:
        return not self.caveat

    def concern(self, mixing: Diagnostics, where: str = "") -> str | None:
        """Words a warning if the chain mixed poorly, which only an exact test survives."""
        if self.is_exact:
            return mixing.concern(where)
        return mixing_concern(mixing, where, "the p-values and the band")


def mixing_concern(mixing: Diagnostics, where: str, at_stake: str) -> str | None:
    """Words a warning if the chain of a fitted model mixed poorly."""
    if mixing.concern() is None:
        return None
    fault = "change too slowly" if mixing.matches_fit else "stay far from the fitted probabilities"
    return (
        f"mixing is poor{where}: the draws {fault}, so {at_stake} may be off; raise steps "
        f"(now {mixing.steps:,})"
    )


@dataclass(frozen=True)
class Sample:
    """The values of some measures: one column for each of their names."""

    observed: Floats
    #: A row for each draw or, if the method is "exact", for each network of the reference set.
    draws: Floats
    tolerance: Floats
    diagnostics: Diagnostics
    batches: Batches
    provenance: Provenance
    #: None without continuous controls.
    correction: Correction | None = None
    #: The warnings that were given before the draws.
    warnings: tuple[str, ...] = ()
    #: The networks that the values are summed over.
    n_networks: int = 1
    #: The controls that the source did not need to hold. A sum of samples names none.
    dropped: Dropped = field(default_factory=dict)

    def only(self, width: int) -> Sample:
        """The first columns."""
        observed, draws, tolerance = (
            self.observed[:width],
            self.draws[:, :width],
            self.tolerance[:width],
        )
        return replace(self, observed=observed, draws=draws, tolerance=tolerance)

    @functools.cached_property
    def corrected(self) -> Sample:
        """The sample that a p-value is taken from: at the observed totals of the controls."""
        if self.correction is None:
            return self
        values = np.vstack([self.observed, self.draws])
        tolerance = self.correction.tolerance(values, self.tolerance)
        draws = self.draws + self.correction.shifts
        return replace(self, draws=draws, tolerance=tolerance, correction=None)


class DrawSource(Protocol):
    """Draws of one network, with its degrees and whatever else is held fixed."""

    def sample(
        self, measures: Sequence[Measure], workers: int | Executor, progress: Progress
    ) -> Sample:
        """Evaluates the measures on the observed network and its draws, and checks the chain."""


def sample_of(
    network: Network,
    measures: Sequence[Measure],
    observed: Floats,
    draws: Floats,
    diagnostics: Diagnostics,
    batches: Batches,
    provenance: Provenance,
) -> Sample:
    """Makes a sample from the values of `measures`, and then any totals of continuous controls."""
    width, correction = sum(len(measure.names) for measure in measures), None
    tolerance = _tie_tolerance(network, measures, observed[:width], draws[:, :width])
    if len(observed) > width:
        correction = Correction.of(*np.hsplit(np.vstack([observed, draws]), [width]))
    observed, draws = observed[:width], draws[:, :width]
    if diagnostics.steps:
        diagnostics = diagnostics.with_draws(draws, tolerance, batches)
    return Sample(observed, draws, tolerance, diagnostics, batches, provenance, correction)


def _tie_tolerance(
    network: Network, measures: Sequence[Measure], observed: Floats, draws: Floats
) -> Floats:
    """Returns, for each column, how close two values must be to count as tied."""
    if not (np.isfinite(observed).all() and np.isfinite(draws).all()):
        raise CallableError("a statistic overflowed; scale down the benefit's weights or values")
    magnitudes = [measure.magnitude(network) for measure in measures]
    terms = np.repeat(magnitudes, [len(measure.names) for measure in measures])
    sizes = np.sort(np.abs(draws[:1000]), axis=0)
    median = sizes[(len(sizes) - 1) // 2] / 2 + sizes[len(sizes) // 2] / 2
    typical = np.maximum(np.abs(observed), median)
    # Counts are exact, however large.
    are_counts = (draws[:1000] % 1 == 0).all(axis=0) & (observed % 1 == 0)
    return np.maximum(
        _SUM_TOLERANCE * terms,
        np.minimum(_VALUE_TOLERANCE * typical, np.where(are_counts, 0.25, np.inf)),
    )


def pool(samples: list[Sample], method: str) -> Sample:
    """Sums the samples over the networks.

    The networks are independent, so the sums of their draws are exchangeable with the observed sum.
    """
    if len(samples) == 1:
        return samples[0]
    if method == "exact":
        n_values = math.prod(len(sample.draws) for sample in samples) * len(samples[0].observed)
        check_size(
            n_values,
            _MAX_COMBINATIONS,
            "combinations of networks",
            "use the default method, whose p-value is exact too",
        )
        draws = functools.reduce(
            lambda sums, more: (sums[:, None] + more).reshape(-1, sums.shape[1]),
            (sample.draws for sample in samples),
        )
    else:
        draws = functools.reduce(np.add, (sample.draws for sample in samples))
    corrections = [sample.correction for sample in samples if sample.correction]
    return Sample(
        np.sum([sample.observed for sample in samples], axis=0),
        draws,
        np.sum([sample.tolerance for sample in samples], axis=0),
        Diagnostics.pooled([sample.diagnostics for sample in samples]),
        samples[0].batches,
        samples[0].provenance,
        functools.reduce(operator.add, corrections) if corrections else None,
        next((sample.warnings for sample in samples if sample.warnings), ()),
        len(samples),
    )
