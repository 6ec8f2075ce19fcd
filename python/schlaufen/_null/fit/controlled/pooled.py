"""The log-likelihood of one or more networks that share the controls' coefficients.

Each network has its own effects, which are eliminated network by network. A step of Newton's
method therefore takes time in proportion to the number of networks.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...._base.types import Flags, Floats, Integers
from .dyad_likelihood import DyadExpansion, DyadLikelihood, Elimination, Point, Step
from .information import absorbed_parts


@dataclass(frozen=True, eq=False)
class Pool:
    """The likelihoods of networks that share the controls' coefficients.

    A vector of effects holds those of each network in turn.
    """

    #: Their columns have the same names and scales.
    networks: list[DyadLikelihood]

    @property
    def names(self) -> tuple[str, ...]:
        return self.networks[0].columns.names

    @property
    def are_counts(self) -> Flags:
        return self.networks[0].columns.are_counts

    @property
    def penalties(self) -> Floats:
        return np.sum([own.penalties for own in self.networks], axis=0)

    def start(self, effects: Floats) -> Point:
        """The point with these effects and no weight on any control."""
        return Point(effects, np.zeros(len(self.names)), np.zeros((len(self.names), len(effects))))

    def split(self, point: Point) -> list[Point]:
        """Each network's share of a point."""
        cuts = np.cumsum([own.units.n_effects for own in self.networks[:-1]], dtype=int)
        shares = zip(np.split(point.effects, cuts), np.hsplit(point.parts, cuts), strict=True)
        return [Point(effects, point.theta, parts) for effects, parts in shares]


class PoolExpansion:
    """A pool's log-likelihood at one point, to second order."""

    def __init__(self, model: Pool, point: Point) -> None:
        self.model, self.point = model, point
        self.networks = list(map(DyadExpansion, model.networks, model.split(point)))
        self.log_likelihood = sum(own.log_likelihood for own in self.networks)
        self.gradient = Step(
            np.concatenate([own.gradient.effects for own in self.networks]),
            np.sum([own.gradient.theta for own in self.networks], axis=0),
        )
        #: Each total's variance, were all its terms independent.
        self.independent_variances: Floats = np.sum(
            [own.independent_variances for own in self.networks], axis=0
        )

    @cached_property
    def eliminated(self) -> Elimination:
        each = [own.eliminated for own in self.networks]
        return Elimination(
            np.concatenate([own.step for own in each]),
            np.hstack([own.explained for own in each]),
            np.sum([own.covariance for own in each], axis=0),
        )

    @property
    def relative_error(self) -> float:
        """The relative error of the least exact of the networks' solvers."""
        return max(own.information.relative_error for own in self.networks)

    @property
    def arc_variance(self) -> float:
        """Σ p(1 − p) over the arcs."""
        return sum(own.arc_variance for own in self.networks)

    def noise(self, margin: float = 1) -> Floats:
        """The sum of the networks' `noise`, or 1 for a total that has none, to serve as a unit."""
        noise = np.sum([own.noise(margin) for own in self.networks], axis=0)
        return np.where(noise > 0, noise, 1.0)

    def absorbed_parts(self, covariates: Integers) -> Floats:
        """For each of some covariates, the effects that come closest to it under p(1 − p)."""
        parts = []
        for own in self.networks:
            matrices = [own.model.columns.matrices[k] for k in covariates]
            parts.append(absorbed_parts(own.model.units, own.information.variance, matrices))
        return np.hstack(parts)
