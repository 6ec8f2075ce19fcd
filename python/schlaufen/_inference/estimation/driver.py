"""The steps of every estimate: doubt the data, solve the equations, check mixing and fit."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from ..._base.errors import Concern, DataWarning, FitWarning, MixingWarning, listing, warn_all
from ..._base.progress import Progress
from ..._base.types import Floats
from ..._null.diagnostics import Diagnostics, KeptDraws
from ..._null.hubs import Batches
from ..study.source import mixing_concern
from ..study.study import Study
from ..study.task_runner import TaskRunner
from .design import Design
from .fit_check import Feature, features_of, misfit
from .parameters import HeldParameter, Kind, Theta
from .separation import MOST_LISTED
from .solver import Budget, Equations, Solution, solve
from .spread import Spread


class Model(Equations, Protocol):
    """A model's equations, with what the driver needs to start them and to check their root.

    Its lists have an entry for each member of the design that is not rigid.
    """

    design: Design
    #: Where the search starts, and a guess at the information there, which may be singular.
    start: Floats
    information: Floats
    #: The model's own warnings, once it has concluded.
    concerns: list[Concern]

    @property
    def fit_remedy(self) -> str:
        """What to try if the fit is poor."""

    @property
    def held(self) -> Sequence[HeldParameter]:
        """The tastes and decays that are not estimated."""

    @property
    def kept(self) -> Sequence[Sequence[KeptDraws]]:
        """For each network and each of its chains, some of the averaged draws."""

    def diagnose(self) -> list[Diagnostics]:
        """Checks the mixing of each network's chains."""

    def modelled(self, theta: Theta) -> Collection[str]:
        """Names the features of `fit_check` that the model is meant to explain."""

    def conclude(self, solution: Solution) -> Floats:
        """Does what is left to do at the root, and returns the joint MLE for comparison."""


M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class Precision:
    """How long a run goes on, and when its Monte Carlo error gets a warning."""

    budget: Budget
    #: In standard errors.
    tolerated_error: float
    #: The argument that allows more draws.
    argument: str


@dataclass(frozen=True)
class Fitted(Generic[M]):
    """A model at its estimate. The numbers are in the user's units, and in the order of `names`."""

    model: M
    solution: Solution
    names: tuple[str, ...]
    kinds: tuple[Kind, ...]
    estimates: Floats
    covariance: Floats
    monte_carlo_error: Floats
    joint_estimates: Floats
    diagnostics: Diagnostics
    features: tuple[Feature, ...]
    warnings: tuple[str, ...]
    #: None unless several networks can move.
    spread: Spread | None

    @property
    def fields(self) -> dict[str, Any]:
        """What every result of an estimate is made of."""
        return {
            "names": self.names,
            "diagnostics": self.diagnostics,
            "_estimates": self.estimates,
            "_covariance": self.covariance,
            "_monte_carlo_error": self.monte_carlo_error,
            "_joint_estimates": self.joint_estimates,
            "_features": self.features,
            "_spread": self.spread,
        }


def fit_model(study: Study, build: Callable[[TaskRunner], M], precision: Precision) -> Fitted[M]:
    """Estimates the model that `build` makes, and gives each warning that is due."""
    warnings = warn_all((doubt, DataWarning) for doubt in study.doubts())
    with Progress(0, study.show_progress) as bar, TaskRunner(study.workers, bar) as runner:
        model = build(runner)
        warnings += warn_all((message, DataWarning) for message in model.design.warnings)

        def forecast(n_draws: int) -> None:
            bar.forecast(n_draws * len(model.kept))

        solution = solve(model, model.start, model.information, precision.budget, forecast)
        forecast(0)
        joint = model.conclude(solution)
    diagnostics, poor_mixing = _check_mixing(study, model, solution)
    features = _check_fit(model, solution)
    concerns: list[Concern] = [
        (message, category)
        for message, category in [
            (poor_mixing, MixingWarning),
            (_imprecision(model, solution, precision), MixingWarning),
            (misfit(features, model.fit_remedy), FitWarning),
        ]
        if message
    ]
    concerns[:0] = model.concerns
    listed = Listing(model)
    return Fitted(
        model=model,
        solution=solution,
        names=listed.names,
        kinds=listed.kinds,
        estimates=listed.estimates(solution.coefficients),
        covariance=listed.covariance(solution.covariance),
        monte_carlo_error=listed.vector(solution.monte_carlo_error),
        joint_estimates=listed.estimates(joint),
        diagnostics=diagnostics,
        features=features,
        spread=_spread(study, model, solution, listed),
        warnings=warnings + warn_all(concerns),
    )


class Listing:
    """Turns the solver's numbers into the user's, with a place for each that is not estimated."""

    def __init__(self, model: Model) -> None:
        parameters, design = model.parameters, model.design
        solved = list(zip(parameters.names, parameters.kinds, strict=True))
        controls: list[tuple[str, Kind]] = [
            (name, "control")
            for name in design.given_names
            if (name, "taste") not in solved or (name, "control") in solved
        ]
        rows = [row for row in solved if row not in controls] + controls
        for own in model.held:
            rows.insert(own.place, (own.parameter.name, own.parameter.kind))
        self.names, self.kinds = tuple(name for name, _ in rows), tuple(kind for _, kind in rows)
        self._unsolved = {
            rows.index((name, "control")): value for name, value in design.infinite.items()
        } | {own.place: own.value for own in model.held}
        self._places, self._scales = [rows.index(row) for row in solved], parameters.scales

    def vector(self, values: Floats) -> Floats:
        """The values in the user's units, and NaN for a coefficient that is not estimated."""
        listed = np.full(len(self.names), np.nan)
        listed[self._places] = values / self._scales
        listed[list(self._unsolved)] = np.nan
        return listed

    def estimates(self, values: Floats) -> Floats:
        listed = self.vector(values)
        listed[list(self._unsolved)] = list(self._unsolved.values())
        return listed

    def covariance(self, matrix: Floats) -> Floats:
        rows = np.array([self.vector(row) for row in matrix])
        return np.array([self.vector(column) for column in rows.T])


def _moving_names(study: Study, model: Model) -> list[Any]:
    """The names of the pooled networks that are not rigid."""
    named = zip(study.names or (), model.design.members, strict=False)
    return [name for name, member in named if not member.null.is_provably_rigid]


def _spread(study: Study, model: Model, solution: Solution, listed: Listing) -> Spread | None:
    names, shares = _moving_names(study, model), solution.shares
    if len(names) < 2 or shares is None:
        return None
    spread = Spread.of(names, solution.coefficients, shares.gaps, shares.informations)
    named = enumerate(zip(study.names or (), model.design.members, strict=True))
    rigid = tuple((place, name) for place, (name, own) in named if own.null.is_provably_rigid)
    return replace(
        spread,
        estimates=np.array([listed.vector(row) for row in spread.estimates]),
        errors=np.array([listed.vector(row) for row in spread.errors]),
        covariance=listed.covariance(spread.covariance),
        rigid=rigid,
    )


def _check_mixing(study: Study, model: Model, solution: Solution) -> tuple[Diagnostics, str | None]:
    """Returns the diagnostics of all the chains, and a warning's text if any is due."""
    members, roots = model.diagnose(), solution.roots
    no_tolerance = np.zeros(roots.shape[1])
    pooled = Diagnostics.pooled(members).with_draws(
        roots, no_tolerance, Batches.along_chain(len(roots))
    )
    moving = _moving_names(study, model)
    poor = [name for name, own in zip(moving, members, strict=False) if own.concern()]
    where = f" for network {listing(poor)}" if poor else ""
    return pooled, mixing_concern(pooled, where, "the estimate and its errors")


def _check_fit(model: Model, solution: Solution) -> tuple[Feature, ...]:
    networks = [member.null.network for member in model.design.moving]
    draws = [[links for chain in chains for links in chain.links] for chains in model.kept]
    modelled = model.modelled(Theta(model.parameters, solution.coefficients))
    return features_of(networks, draws, modelled)


def _imprecision(model: Model, solution: Solution, precision: Precision) -> str | None:
    """Words a warning if a Monte Carlo error is above what is tolerated."""
    errors, tolerated = solution.relative_errors, precision.tolerated_error
    if errors.max() <= tolerated:
        return None
    noisy = [
        own.name for own, error in zip(model.parameters, errors, strict=True) if error > tolerated
    ]
    return (
        f"after {len(solution.gaps):,} draws the Monte Carlo error of "
        f"{listing(noisy, MOST_LISTED)} is up to {errors.max():.2f} of a standard error, and not "
        f"yet {tolerated}; raise {precision.argument} or steps"
    )
