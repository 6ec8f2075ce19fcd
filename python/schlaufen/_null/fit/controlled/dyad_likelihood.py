"""The log-likelihood with controls, in which the two arcs of a dyad may depend on each other.

Every sum is over terms that vanish where the fit is certain and right. An outlier in a covariate
then costs no digits, as it would in the difference of an observed and an expected total.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .... import _core
from ...._base.types import Array, Floats
from ...columns import Columns
from .information import Information
from .units import Units

#: Stands for infinite log-odds where a dyad is not live, and keeps the arithmetic finite.
_FAR = 1e12
#: The states of a dyad: fixed or forced to have no arc, left to chance, or fixed or forced to have
#: one. They are the signs of the log-odds that stand for them.
NEVER, LIVE, ALWAYS = -1, 0, 1
#: The place of reciprocity among the controls, in a model that has it.
RHO = -1


class Outcomes(NamedTuple):
    """A value for each state of a dyad: no arc, only ij, only ji, and both."""

    neither: Floats
    forth: Floats
    back: Floats
    mutual: Floats

    @classmethod
    def log_weights(cls, x: Floats, back: Floats, rho: float) -> Outcomes:
        """Returns the states' log-weights, from the log-odds of ij and of ji.

        The largest is 0, and no large terms cancel.
        """
        on, off = np.minimum(x, 0), np.minimum(-x, 0)
        back_on, back_off = np.minimum(back, 0), np.minimum(-back, 0)
        logs = cls(off + back_off, on + back_off, off + back_on, on + back_on + rho)
        top = np.maximum(np.maximum(logs.neither, logs.forth), np.maximum(logs.back, logs.mutual))
        return cls(*(log - top for log in logs))

    @classmethod
    def of(cls, x: Floats, back: Floats, rho: float) -> Outcomes:
        """The probabilities, for the log-odds of ij and of ji."""
        probabilities, _ = cls.log_weights(x, back, rho).normalised(_core.CERTAIN)
        return probabilities

    def normalised(self, certain: float) -> tuple[Outcomes, Floats]:
        """The probabilities for these log-weights, and the log-partition."""
        weights = [_exp_or_zero(log, certain) for log in self]
        total = np.add.reduce(weights)
        return Outcomes(*(weight / total for weight in weights)), np.log(total)

    @property
    def linked(self) -> Floats:
        return self.forth + self.mutual

    @property
    def unlinked(self) -> Floats:
        return self.neither + self.back


def _exp_or_zero(logs: Floats, certain: float) -> Floats:
    return np.where(logs < -certain, 0, np.exp(np.maximum(logs, -certain)))


def with_forced(log_odds: Floats, state: Array) -> Floats:
    """Makes the log-odds of fixed and forced dyads as good as infinite."""
    return np.where(state == LIVE, log_odds, _FAR * state)


@dataclass(frozen=True, eq=False)
class DyadLikelihood:
    """The data of one network's log-likelihood with controls."""

    units: Units
    #: For each pair of units, whether its dyads are `NEVER` linked, `LIVE` or `ALWAYS` linked.
    state: Array
    #: For each pair of units, the number of arcs, and of those that are returned.
    arcs: Array
    returned: Array
    columns: Columns
    #: For each control, λ in a penalty λθ²/2 on its coefficient.
    penalties: Floats
    #: An outcome with log-odds below minus this is taken for impossible.
    certain: float = _core.CERTAIN
    #: If given, a size for each covariate. Larger values weigh less in the information, so that
    #: it keeps its rank but no outlier dominates it.
    ordinary: Floats | None = None


@dataclass(frozen=True, eq=False)
class Point:
    """A value of all the parameters.

    The log-odds are effects + Σ θ_k (z_k − parts_k), so the parts only choose coordinates.
    """

    effects: Floats
    #: The covariates' coefficients and then ρ, if the model has it.
    theta: Floats
    #: For each control, a vector of effects.
    parts: Floats

    def moved(self, step: Step, length: float) -> Point:
        effects, theta = self.effects + length * step.effects, self.theta + length * step.theta
        return Point(effects, theta, self.parts)

    def with_parts(self, parts: Floats) -> Point:
        """The same log-odds in other coordinates."""
        return Point(self.effects + self.theta @ (parts - self.parts), self.theta, parts)

    @property
    def plain_effects(self) -> Floats:
        """The effects that go with the covariates as they are."""
        return self.effects - self.theta @ self.parts


class Step(NamedTuple):
    """A vector in the coordinates of a point."""

    effects: Floats
    theta: Floats

    def dot(self, other: Step) -> float:
        return float(self.effects @ other.effects + self.theta @ other.theta)


class Elimination(NamedTuple):
    """The information matrix with the effects eliminated."""

    #: Newton's step for the effects alone.
    step: Floats
    #: For each control, how far the effects fall when its coefficient rises by 1.
    explained: Floats
    #: The covariance of the controls' totals, given the degrees and the cross links.
    covariance: Floats


class DyadExpansion:
    """The log-likelihood at one point, to second order."""

    def __init__(self, model: DyadLikelihood, point: Point) -> None:
        self.model, self.point = model, point
        units, n_controls = model.units, len(point.theta)
        self.log_likelihood = -float(model.penalties @ point.theta**2) / 2
        self.gradient = Step(np.zeros(units.n_effects), -model.penalties * point.theta)
        #: The controls' covariances with the margins, and with each other.
        self.across = np.zeros((n_controls, units.n_effects))
        self._among = np.zeros((n_controls, n_controls))
        #: Each total's variance, were all its terms independent.
        self.independent_variances = np.zeros(n_controls)
        self._variance = units.empty_weights()
        self._covariance = units.empty_weights() if model.columns.reciprocity else None
        for rows in units.row_batches():
            if self._covariance is None:
                self._add_arcs(rows)
            else:
                self._add_dyads(rows, self._covariance)

    def _log_odds(self, rows: slice, transposed: bool = False) -> tuple[Floats, Floats]:
        """Some rows of the log-odds, and of the covariates less their parts, each flattened."""
        model, point, units = self.model, self.point, self.model.units
        x = units.spread(point.effects, rows, transposed)
        z = np.empty((len(model.columns.matrices), *x.shape))
        for k, matrix in enumerate(model.columns.matrices):
            z[k] = matrix.T[rows] if transposed else matrix[rows]
            if point.parts[k].any():
                z[k] -= units.spread(point.parts[k], rows, transposed)
        x += np.tensordot(point.theta[: len(z)], z, 1)
        return with_forced(x, (model.state.T if transposed else model.state)[rows]), z

    def _weights(self, rows: slice, number: Floats) -> Floats:
        """What each pair of units counts for in the information."""
        if self.model.ordinary is None:
            return number
        damping = np.ones(number.shape)
        for matrix, size in zip(self.model.columns.matrices, self.model.ordinary, strict=True):
            damping += (matrix[rows] / size) ** 2
            if self.model.columns.reciprocity:
                damping += (matrix.T[rows] / size) ** 2
        return number / damping

    def _add_arcs(self, rows: slice) -> None:
        """Adds some rows of a model whose arcs are independent."""
        number, arcs = self.model.units.n_dyads(rows), self.model.arcs[rows]
        x, z = self._log_odds(rows)
        small = _exp_or_zero(-np.abs(x), self.model.certain)
        likelier, rarer = 1 / (1 + small), small / (1 + small)
        surprises = np.where(x > 0, number - arcs, arcs)
        self.log_likelihood -= float(
            np.vdot(surprises, np.abs(x)) + np.vdot(number, np.log1p(small))
        )
        excess = surprises - number * rarer
        variance = self._weights(rows, number) * likelier * rarer
        self._add(rows, z, np.where(x > 0, -excess, excess), variance, variance * z)

    def _add_dyads(self, rows: slice, covariances: Array) -> None:
        """Adds some rows of a model with reciprocity. Each dyad is met from both its ends."""
        model, number = self.model, self.model.units.n_dyads(rows)
        (x, z), (back, z_back) = self._log_odds(rows), self._log_odds(rows, transposed=True)
        logs = Outcomes.log_weights(x, back, self.point.theta[RHO])
        p, partition = logs.normalised(model.certain)
        arcs, mutual = model.arcs[rows], model.returned[rows].astype(float)
        only_back = model.arcs.T[rows] - mutual
        seen = Outcomes(number - arcs - only_back, arcs - mutual, only_back, mutual)
        self.log_likelihood += float(sum(map(np.vdot, seen, logs)) - np.vdot(number, partition)) / 2

        weights, linked, unlinked = self._weights(rows, number), p.linked, p.unlinked
        variance = weights * linked * unlinked
        covariances[rows] = covariance = weights * (p.mutual * p.neither - p.forth * p.back)
        residual = arcs * unlinked - (number - arcs) * linked
        self._add(rows, z, residual, variance, variance * z + covariance * z_back)

        not_mutual, mutual_weights = unlinked + p.forth, weights * p.mutual
        self.gradient.theta[RHO] += (mutual * not_mutual - (number - mutual) * p.mutual).sum() / 2
        with_arc = mutual_weights * unlinked
        model.units.add_margins(self.across[RHO], rows, with_arc)
        self._among[RHO, :RHO] += np.tensordot(z, with_arc)
        self._among[:RHO, RHO] = self._among[RHO, :RHO]
        self._among[RHO, RHO] += np.vdot(mutual_weights, not_mutual) / 2
        self.independent_variances[RHO] = self._among[RHO, RHO]

    def _add(
        self, rows: slice, z: Floats, residual: Floats, variance: Floats, with_totals: Floats
    ) -> None:
        """Adds some rows to the gradient and the information.

        `with_totals` holds the arcs' covariances with each covariate's total.
        """
        units, flat = self.model.units, (len(z), residual.size)
        self._variance[rows] = variance
        units.add_margins(self.gradient.effects, rows, residual)
        for total, values in zip(self.across, with_totals, strict=False):
            units.add_margins(total, rows, values)
        z = z.reshape(flat)
        self.gradient.theta[: len(z)] += z @ residual.ravel()
        self._among[: len(z), : len(z)] += z @ with_totals.reshape(flat).T
        self.independent_variances[: len(z)] += z**2 @ variance.ravel()

    @cached_property
    def information(self) -> Information:
        return Information(self.model.units, self._variance, self._covariance)

    @cached_property
    def eliminated(self) -> Elimination:
        solutions = self.information.solve(np.vstack([self.gradient.effects, self.across]))
        step, explained = solutions[0], solutions[1:]
        net = self._among - self.across @ explained.T
        return Elimination(step, explained, (net + net.T) / 2)

    @property
    def arc_variance(self) -> float:
        """Σ p(1 − p) over the arcs."""
        return float(self._variance.sum(dtype=float))

    def noise(self, margin: float) -> Floats:
        """The variance that each total can seem to have from rounding alone, in the covariate's
        values and in the arithmetic. The latter is taken `margin` times."""
        columns, information = self.model.columns, self.information
        constants = (columns.centres / columns.scales) ** 2 * self.arc_variance
        squares = (
            self.independent_variances + self.point.parts**2 @ information.diagonal + constants
        )
        return (
            columns.precisions**2 * squares
            + margin * information.relative_error * self.independent_variances
        )
