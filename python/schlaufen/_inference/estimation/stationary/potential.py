"""The stationary model's coefficients, and the totals that they weigh.

A network's probability is proportional to exp(Σ d_ij Z_ij′β + ρM + γQ), times factors that the
degrees and cross links fix. So the likelihood's score is the observed totals less their means.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ...._base.types import Floats
from ...._null.terms import RECIPROCITY
from ..parameters import Parameter, Parameters
from .levels import Levels

CLOSURE, CYCLES, DECAY = "closure", "cycles", "decay"
#: The most that one step may change a coefficient. With longer steps the search on Lazega's lawyers
#: reaches values at which the chain falls into one large clique.
_LONGEST_RHO_STEP, _LONGEST_GAMMA_STEP, _LONGEST_DECAY_STEP = 1.0, 0.35, 0.05

#: A number for every coefficient by name, with a control's in the chain's units.
Values: TypeAlias = Mapping[str, float]


@dataclass(frozen=True)
class Taste:
    """A benefit in the stationary model, with the names of its coefficients."""

    benefit: str
    #: Its ρ or γ, at each level.
    names: tuple[str, ...]
    #: None for reciprocity.
    decay: str | None = None


@dataclass(frozen=True, eq=False)
class Potential:
    """Which tastes and controls a model has, and which of its coefficients are estimated."""

    tastes: tuple[Taste, ...]
    #: With reciprocity, if it is listed as a control.
    controls: tuple[Parameter, ...]
    #: The coefficients that are not estimated, with their values.
    held: Values = field(default_factory=dict)
    levels: Levels | None = None

    @cached_property
    def coefficients(self) -> list[Parameter]:
        """The tastes, the decays and the controls, held ones included."""
        as_controls = {own.name for own in self.controls}
        tastes = [
            Parameter(
                name, "taste", longest_step=_LONGEST_GAMMA_STEP if own.decay else _LONGEST_RHO_STEP
            )
            for own in self.tastes
            for name in own.names
            if name not in as_controls
        ]
        decays = [
            Parameter(name, "decay", lower=0.0, upper=1.0, longest_step=_LONGEST_DECAY_STEP)
            for name in dict.fromkeys(own.decay for own in self.tastes if own.decay)
        ]
        return [*tastes, *decays, *self.controls]

    @cached_property
    def parameters(self) -> Parameters:
        """The coefficients that are estimated."""
        return Parameters(own for own in self.coefficients if own.name not in self.held)

    @cached_property
    def covariates(self) -> list[str]:
        """The controls that have a matrix."""
        of_tastes = {name for own in self.tastes for name in own.names}
        return [own.name for own in self.controls if own.name not in of_tastes]

    @property
    def has_closure(self) -> bool:
        return any(own.benefit != RECIPROCITY for own in self.tastes)

    def holding(self, values: Values) -> Potential:
        return replace(self, held={**self.held, **values})

    def freeing(self, name: str) -> Potential:
        return replace(self, held={key: value for key, value in self.held.items() if key != name})

    def values(self, theta: Floats) -> Values:
        return {**self.held, **dict(zip(self.parameters.names, theta.tolist(), strict=True))}

    def theta(self, values: Values) -> Floats:
        return np.array([values[name] for name in self.parameters.names], float)

    def scores(self, totals: Floats, values: Values) -> Floats:
        """Turns rows of totals into the slopes of the potential in the estimated coefficients."""
        slopes: dict[str, Floats] = {}
        columns = iter(totals.T)
        for taste in self.tastes:
            slopes |= {name: next(columns) for name in taste.names}
            for name in taste.names:
                in_decay = next(columns)
                if taste.decay and math.isfinite(values[name]):
                    slopes[taste.decay] = slopes.get(taste.decay, 0) + values[name] * in_decay
        slopes |= {name: next(columns) for name in self.covariates}
        return np.stack([slopes[name] for name in self.parameters.names], axis=-1)

    def by_coefficient(self, totals: Floats) -> dict[str, float]:
        """Picks each taste's M or Q from one row of totals."""
        found: dict[str, float] = {}
        start = 0
        for taste in self.tastes:
            found |= dict(zip(taste.names, totals[start:].tolist(), strict=False))
            start += 2 * len(taste.names)
        return found


def tastes_of(
    benefits: Sequence[str], own_decays: Mapping[str, float], levels: Levels | None = None
) -> tuple[Taste, ...]:
    """Names the benefits' coefficients. Cycles share the closure's decay, unless given one."""
    decays = {RECIPROCITY: None, CLOSURE: DECAY, CYCLES: DECAY}
    if CLOSURE in benefits and CYCLES in own_decays:
        decays[CYCLES] = f"{CYCLES}_{DECAY}"
    return tuple(
        Taste(name, levels.names(name) if levels else (name,), decays[name]) for name in benefits
    )
