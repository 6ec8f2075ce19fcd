"""The fit with controls as the chain needs it: finite, and in units of the order of 1."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...._base.types import Array, Floats, Integers
from ...columns import Columns
from ..plain.classes import Margins
from ..plain.effects import Effects
from .dyad_likelihood import LIVE, RHO, Outcomes, with_forced
from .information import absorbed_parts
from .units import Units

#: Covariates are clipped here, so that their squares and sums are finite in single precision.
LARGEST_VALUE = 1e12
#: An infinite effect gets the value at which so many of the dyads that it decides are expected to
#: go against it.
_STRAY_ARCS = 0.5


@dataclass(frozen=True, eq=False)
class FiniteFit:
    """A fit with finite coefficients, in standard units. The fields are `ControlledFit`'s."""

    base: Effects
    of_node: Integers
    groups: Integers
    state: Array
    directed: bool
    values: tuple[Floats, Floats, Floats]
    theta: Floats
    covariance: Floats
    arc_variance: float

    @property
    def units(self) -> Units:
        sizes = np.bincount(self.of_node).astype(float)
        return Units(sizes, self.groups, self.base.classes.n_groups)


@dataclass(frozen=True, eq=False)
class ChainFit:
    """The finite fit by which the chain weights its moves.

    Under separation it is the fit to totals about half an arc inside the boundary. In a test,
    the counts' coefficients have lost their `bias`.
    """

    #: Counts are 0s and 1s. A continuous covariate has lost the part that the effects absorb, and
    #: has variance 1, both under the weights p(1 − p). It is 0 at held dyads, and in a test at
    #: forced ones too.
    columns: Columns
    #: For these columns, with ρ last.
    coefficients: Floats
    #: A and B by node, and Λ. With the covariates' terms they sum to the log-odds of each dyad
    #: that is not forced.
    effects: tuple[Floats, Floats, Floats]
    #: Of the totals, given the degrees and the cross links.
    covariance: Floats
    #: Σ p(1 − p), the sum of the links' variances.
    arc_variance: float

    @classmethod
    def of(cls, fit: FiniteFit, columns: Columns) -> ChainFit:
        """Standardises a fit for a test, whose chain never changes a forced dyad."""
        units = fit.units
        effects = units.join(*fit.values)
        matrices, spreads = list(columns.matrices), np.ones(len(columns.names))
        if continuous := np.flatnonzero(~columns.are_counts).tolist():
            weights = _variances(fit, units, effects, columns)
            parts = absorbed_parts(units, weights, [matrices[k] for k in continuous])
            for k, part in zip(continuous, parts, strict=True):
                matrices[k], spreads[k] = _standardised(fit, units, matrices[k], part, weights)
                effects += fit.theta[k] * part
        return cls.rescaled(fit, replace(columns, matrices=matrices), effects, spreads)

    @classmethod
    def rescaled(
        cls, fit: FiniteFit, columns: Columns, effects: Floats, spreads: Floats
    ) -> ChainFit:
        """Converts a fit to the units of `columns`, and makes its infinite effects finite.

        The matrices of `columns` have given their absorbed parts to `effects`, and were then
        divided by `spreads`.
        """
        units = fit.units
        centres = np.where(columns.are_counts, columns.centres, 0.0)
        own = replace(columns, centres=centres, scales=columns.scales * spreads)
        coefficients = fit.theta * spreads
        effects = _smallest(fit, units, effects)
        if not fit.directed:
            effects = _symmetric(units, effects)
        _replace_infinite(fit, units, effects, own.matrices, coefficients)
        a, b, homophily = units.split(effects if fit.directed else _symmetric(units, effects))
        return cls(
            own,
            coefficients,
            (a[fit.of_node], b[fit.of_node], homophily),
            fit.covariance / np.outer(spreads, spreads),
            fit.arc_variance,
        )


def _variances(fit: FiniteFit, units: Units, effects: Floats, columns: Columns) -> Array:
    """Each arc's p(1 − p)."""
    weights, rho = units.empty_weights(), fit.theta[RHO] if columns.reciprocity else 0.0
    for rows in units.row_batches():
        x, back = units.spread(effects, rows), units.spread(effects, rows, transposed=True)
        for coefficient, matrix in zip(fit.theta, columns.matrices, strict=False):
            x += coefficient * matrix[rows]
            back += coefficient * matrix.T[rows]
        p = Outcomes.of(with_forced(x, fit.state[rows]), with_forced(back, fit.state.T[rows]), rho)
        weights[rows] = units.n_dyads(rows) * p.linked * p.unlinked
    return weights


def _standardised(
    fit: FiniteFit, units: Units, matrix: Floats, part: Floats, weights: Array
) -> tuple[Floats, float]:
    """A covariate less its absorbed part and over its weighted standard deviation, and that."""
    residual = matrix - units.spread(part, slice(None))
    residual[fit.state != LIVE] = 0
    np.fill_diagonal(residual, 0)
    if not fit.directed:
        residual = (residual + residual.T) / 2
    squares = np.einsum("ij,ij,ij->", weights, residual, residual)
    spread = math.sqrt(squares / weights.sum(dtype=float)) if squares else 1.0
    residual /= spread
    return np.clip(residual, -LARGEST_VALUE, LARGEST_VALUE, out=residual), spread


def _smallest(fit: FiniteFit, units: Units, effects: Floats) -> Floats:
    """The effects nearest to 0 that have the same sum at each live dyad."""
    live = units.empty_weights()
    for rows in units.row_batches():
        live[rows] = np.where(fit.state[rows] == LIVE, units.n_dyads(rows), 0)
    (smallest,) = absorbed_parts(units, live, [units.spread(effects, slice(None))])
    return np.asarray(smallest, float)


def _symmetric(units: Units, effects: Floats) -> Floats:
    a, b, blocks = units.split(effects)
    return units.join((a + b) / 2, (a + b) / 2, (blocks + blocks.T) / 2)


def _replace_infinite(
    fit: FiniteFit, units: Units, effects: Floats, matrices: list[Floats], theta: Floats
) -> None:
    """Gives the infinite effects moderate values, in place.

    Each decides the dyads whose other two effects were found after it, so the last found is set
    first.
    """
    classes = np.empty(len(units), np.int64)
    classes[fit.of_node] = fit.base.classes.of_node
    by_class = fit.base.ranks
    ranks = units.join(by_class.rows[classes], by_class.columns[classes], by_class.blocks)
    places, order = Margins(*units.split(np.arange(units.n_effects))), np.abs(ranks)
    everyone, infinite = np.arange(len(units)), np.flatnonzero(ranks)
    effects[infinite] = 0
    for place in infinite[np.argsort(order[infinite], kind="stable")]:
        if place in places.rows:
            c, d = np.ix_(places.rows == place, everyone)
        elif place in places.columns:
            c, d = np.ix_(everyone, places.columns == place)
        else:
            ((g, h),) = np.argwhere(places.blocks == place)
            c, d = np.ix_(units.groups == g, units.groups == h)
        own = np.stack(
            np.broadcast_arrays(
                places.rows[c], places.columns[d], places.blocks[units.groups[c], units.groups[d]]
            )
        )
        sign, x = np.sign(ranks[place]), effects[own].sum(0)
        for coefficient, matrix in zip(theta, matrices, strict=False):
            x += coefficient * matrix[c, d]
        # Each node of a unit gets its own half arc.
        senders = 1 if place in places.rows else units.sizes[c]
        receivers = 1 if place in places.columns else units.sizes[d]
        decided = (order[own].max(0) == order[place]) & (fit.state[c, d] == sign)
        decided &= (c != d) | (units.sizes[c] > 1)
        if decided.any():
            against = np.logaddexp.reduce((np.log(senders * receivers) - sign * x)[decided])
            effects[place] = sign * (against - math.log(_STRAY_ARCS))
