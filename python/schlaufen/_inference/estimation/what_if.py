"""What a fitted model implies for some statistics, as it is and in a scenario."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import _core
from ..._base.errors import Concern, DataWarning, MixingWarning, listing, warn_all
from ..._base.progress import Progress
from ..._base.types import Flags, Floats
from ..._network.network import Network, core_graph
from ..._null.hubs import MOST_BATCHES
from ..._null.hypothesis import HELD_FIXED
from ..._statistics.measure import Measure
from ..study.source import Sample, mixing_concern, pool
from ..study.study import Study
from ..study.task_runner import TaskRunner
from ..testing.catalog import CatalogRows
from .design import covariate_terms
from .separation import MOST_LISTED
from .solver import batch_means
from .spread import completed, quantile
from .stationary.chains import Chains
from .stationary.phases import SLOW_CHAINS, phases_apart
from .stationary.runs import NetworkModel
from .stationary.scenario import Scenario
from .stationary.source import StationarySource
from .what_if_result import WhatIfResult

#: What is left of a statistic that the totals determine, as a share of its spread.
_ROUNDING = 1e-6


class _ModelTotals(Measure):
    """One of the statistics that hold a model's totals."""

    def __init__(self, model: NetworkModel, place: int, width: int) -> None:
        self.names, self._model, self._place = ("total",) * width, model, place

    def to_core(self, network: Network) -> _core.Statistic:
        return self._model.statistics()[self._place]


@dataclass(frozen=True)
class Means:
    """The statistics under one model, summed over the networks."""

    observed: Floats
    means: Floats
    #: The variances of the means, from the draws' being few.
    noise: Floats
    is_constant: Flags
    is_filled: Flags
    #: For each coefficient, the means' slopes in it, in the user's units.
    slopes: dict[str, Floats]
    concerns: list[Concern]

    @classmethod
    def of(
        cls,
        study: Study,
        models: Sequence[NetworkModel],
        measures: Sequence[Sequence[Measure]],
        steps: int,
        is_fitted: bool,
    ) -> Means:
        """Draws from each network's model. A mean's slope is a covariance with the score."""
        width = sum(len(measure.names) for measure in measures[0])
        pairs = zip(measures, models, strict=True)
        with_totals = [[*own, *_totals(model)] for own, model in pairs]
        sources = [StationarySource(study, own, steps, checks_values=False) for own in models]
        samples = study.sample(sources, with_totals)
        moving = [(s, m) for s, m in zip(samples, models, strict=True) if not s.diagnostics.rigid]
        slopes = np.sum([_slopes(sample, model, width) for sample, model in moving], axis=0)
        pooled = pool([sample.only(width) for sample in samples], "hybrid")
        draws, parameters = pooled.draws, models[0].potential.parameters
        if is_fitted:
            draws = _at_observed_totals(draws, moving)
        tolerance = np.maximum(pooled.tolerance, _ROUNDING * pooled.draws.std(axis=0))
        mixing = pooled.diagnostics.with_draws(draws, tolerance, pooled.batches)
        where = " as fitted" if is_fitted else " in the scenario"
        batches = batch_means(draws, min(MOST_BATCHES, len(draws)))
        poor = mixing_concern(mixing, where, "the change and its interval")
        return cls(
            observed=pooled.observed,
            means=draws.mean(axis=0),
            noise=batches.var(axis=0, ddof=1) / len(batches),
            is_constant=np.ptp(pooled.draws, axis=0) <= pooled.tolerance,
            is_filled=(pooled.observed != 0) | pooled.draws.any(axis=0),
            slopes={own.name: row * own.scale for own, row in zip(parameters, slopes, strict=True)},
            concerns=[(poor, MixingWarning)] if poor else [],
        )


def _totals(model: NetworkModel) -> list[Measure]:
    graph = core_graph(model.network)
    widths = [len(own.evaluate(graph)) for own in model.statistics()]
    return [_ModelTotals(model, place, width) for place, width in enumerate(widths)]


def _at_observed_totals(values: Floats, moving: Sequence[tuple[Sample, NetworkModel]]) -> Floats:
    """The statistics' draws, less what the scores explain of them.

    At the estimate the scores have a mean of 0, so this keeps the statistics' means, and removes
    the noise of the totals' slow drift. That of a decay on its bound does not, and is left out.
    """
    model = moving[0][1]
    excess = np.sum([own.draws - own.observed for own, _ in moving], axis=0)[:, values.shape[1] :]
    parameters, theta = model.potential.parameters, model.potential.theta(model.values)
    is_free = (parameters.lower < theta) & (theta < parameters.upper)
    scores = model.potential.scores(excess, model.values)[:, is_free]
    centred = [own - own.mean(axis=0) for own in (scores, values)]
    return values - scores @ np.linalg.lstsq(centred[0], centred[1], rcond=None)[0]


def _slopes(sample: Sample, model: NetworkModel, width: int) -> Floats:
    """A row for each estimated coefficient, and a column for each statistic."""
    values, totals = np.hsplit(sample.draws - sample.draws.mean(axis=0), [width])
    return model.potential.scores(totals, model.values).T @ values / (len(values) - 1)


def _phases(study: Study, models: Sequence[NetworkModel], steps: int) -> list[Concern]:
    """Warns if a scenario with a taste for shared partners has two phases."""
    moving = [model for model in models if not model.member.null.is_provably_rigid]
    tastes, values = moving[0].potential.tastes, moving[0].values
    if not any(values[name] for own in tastes if own.decay for name in own.names):
        return []
    with Progress(0, study.show_progress) as bar, TaskRunner(study.workers, bar) as runner:
        chains = Chains([model.member for model in moving], steps, study.generator, runner)
        apart = phases_apart(chains, moving)
    if apart is None:
        return []
    message = (
        f"the scenario has two phases: {apart}. The result describes only the first; choose a "
        f"scenario nearer to the estimate. {SLOW_CHAINS}"
    )
    return [(message, MixingWarning)]


@dataclass(frozen=True)
class Uncertainty:
    """The estimates in the user's units, with their covariance and its degrees of freedom."""

    estimates: dict[str, float]
    covariance: Floats
    freedom: float
    alpha: float
    notes: tuple[str, ...] = ()

    def with_robust_errors(self, covariance: Floats, freedom: float) -> Uncertainty:
        """Takes the jackknife's covariance, and keeps the plain one where that has none."""
        lacks = np.isfinite(np.diag(self.covariance)) & np.isnan(np.diag(covariance))
        notes: tuple[str, ...] = ()
        if names := list(itertools.compress(self.estimates, lacks)):
            notes = (
                f"only one network says anything about {listing(names, MOST_LISTED)}, so that part "
                "of the intervals is not robust",
            )
        covariance = completed(covariance, self.covariance)
        return replace(self, covariance=covariance, freedom=freedom, notes=notes)

    @property
    def errors(self) -> dict[str, float]:
        return dict(zip(self.estimates, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def reach(self, fitted: Means, scenario: Means, given: Collection[str]) -> Floats:
        """Half of each change's interval, by the delta method and with the Monte Carlo error.

        In the scenario, the coefficients that are `given` have no error.
        """
        is_estimated = np.isfinite(np.diag(self.covariance))
        names = itertools.compress(self.estimates, is_estimated)
        slopes = np.array(
            [(name not in given) * scenario.slopes[name] - fitted.slopes[name] for name in names]
        )
        covariance = self.covariance[np.ix_(is_estimated, is_estimated)]
        variances = np.einsum("ks,kl,ls->s", slopes, covariance, slopes)
        errors = np.sqrt(variances + fitted.noise + scenario.noise)
        return quantile(self.alpha, self.freedom) * errors


def compare_scenario(
    study: Study,
    models: Sequence[NetworkModel],
    statistics: Any,
    scenario: Scenario,
    uncertainty: Uncertainty,
    steps: int,
) -> WhatIfResult:
    """Draws from the fitted models and from the scenario, and gives each warning that is due."""
    rows = CatalogRows.of(statistics, study.nulls)
    changed, moved, far = scenario.applied(models, covariate_terms(study.settings))
    far[:0] = scenario.far_coefficients(uncertainty.estimates, uncertainty.errors)
    warnings = warn_all([(_far_warning(far), DataWarning)] if far else [])
    before = Means.of(study, models, rows.measures, steps, is_fitted=True)
    after = Means.of(study, changed, rows.measures, steps, is_fitted=False)
    warnings += warn_all([*before.concerns, *after.concerns, *_phases(study, changed, steps)])
    kept, names, _ = rows.layout(before.is_filled | after.is_filled)
    are_constant = (before.is_constant & after.is_constant)[kept]
    notes = _constant_notes(list(itertools.compress(names, are_constant)), study.settings.null)
    if not (scenario.params or moved or models[0].potential.levels):
        notes += ("the scenario changes no control of the model, so links form as they did",)
    if len(models) > 1:
        notes += (f"each statistic is the sum over the {len(models):,} networks",)
    return WhatIfResult(
        names=names,
        scenario=scenario.description,
        alpha=uncertainty.alpha,
        robust=uncertainty.freedom < math.inf,
        settings=study.settings,
        warnings=warnings,
        notes=notes + uncertainty.notes,
        _observed=before.observed[kept],
        _fitted=before.means[kept],
        _in_scenario=after.means[kept],
        _reach=uncertainty.reach(before, after, scenario.params)[kept],
        _description=study.description,
    )


def _far_warning(names: Sequence[str]) -> str:
    return (
        f"the scenario takes {listing(names, MOST_LISTED)} far outside the data, where nothing "
        "shows that the model holds, and the intervals do not allow for that; change it less"
    )


def _constant_notes(names: Sequence[str], null: str) -> tuple[str, ...]:
    if not names:
        return ()
    remedy = (
        "ask about who links to whom instead, since no scenario changes how many links anyone has"
    )
    if null == "groups":
        remedy = (
            'if it counts links between groups, estimate again with null="degrees" and the control '
            f"same(attribute) in their place; if it depends on the degrees alone, {remedy}"
        )
    return (f"{listing(names)} cannot change, as the {HELD_FIXED[null]} hold it fixed; {remedy}",)
