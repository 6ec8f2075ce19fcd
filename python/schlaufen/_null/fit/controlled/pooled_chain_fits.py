"""The chain fits of networks that share their coefficients, with a value at every free dyad."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...._base.types import Flags, Floats, Integers
from ...._input.parts.dyads import Dyads
from ..plain.effects import Effects
from .chain_fit import LARGEST_VALUE, ChainFit, FiniteFit
from .dyad_likelihood import DyadExpansion
from .information import absorbed_parts
from .pooled import PoolExpansion

#: Every free dyad has this weight besides its p(1 − p), which defines the absorbed part at forced
#: dyads too. It is a thousandth of a sparse network's p, and far above the solvers' errors.
_TINY_WEIGHT = 1e-6
#: Beyond so many standard deviations the tiny weight falls as Huber's does, so that an outlier
#: cannot drag the ordinary dyads of its row and column with it.
_OUTLYING = 10.0
#: The weights are revised until none changes by this factor. A round divides an outlier's pull by
#: about the length of its row, so these rounds undo one of 1e12 in a row of four.
_SETTLED, _MAX_ROUNDS = 2.0, 25


class Origin(NamedTuple):
    """What a network's likelihood was made from."""

    base: Effects
    dyads: Dyads
    #: Each node's unit.
    of_node: Integers


def pooled_chain_fits(maximum: PoolExpansion, origins: Sequence[Origin]) -> list[ChainFit]:
    """Each network's `ChainFit` at a finite maximum, in common units. Overwrites the covariates.

    Every covariate, of 0s and 1s too, loses the part that the effects absorb. An estimate that
    shrinks the effects would otherwise depend on how a control is coded.
    """
    networks, theta = maximum.networks, maximum.point.theta
    effects = [own.point.plain_effects for own in networks]
    sizes = np.sqrt(np.diag(maximum.eliminated.covariance) / maximum.arc_variance)
    spreads = np.ones(len(theta))
    for k in range(len(networks[0].model.columns.matrices)):
        squares = 0.0
        for own, origin, own_effects in zip(networks, origins, effects, strict=True):
            matrix = own.model.columns.matrices[k]
            own_effects += theta[k] * _remove_absorbed(own, origin.dyads, matrix, sizes[k])
            squares += np.einsum("ij,ij,ij->", own.information.variance, matrix, matrix)
        spreads[k] = np.sqrt(squares / maximum.arc_variance)
        for own in networks:
            matrix = own.model.columns.matrices[k]
            matrix /= spreads[k]
            np.clip(matrix, -LARGEST_VALUE, LARGEST_VALUE, out=matrix)
    return [
        ChainFit.rescaled(
            _finite_fit(own, origin), own.model.columns.as_continuous(), own_effects, spreads
        )
        for own, origin, own_effects in zip(networks, origins, effects, strict=True)
    ]


def _remove_absorbed(here: DyadExpansion, dyads: Dyads, matrix: Floats, size: float) -> Floats:
    """Takes the part a_i + b_j + block out of a covariate, in place, and returns it.

    `size` is the standard deviation of what is left. The weights depend on the covariate only
    through its residuals, so adding such a part to it changes nothing.
    """
    units, variance, free = here.model.units, here.information.variance, dyads.mask()
    trust = free.astype(variance.dtype)
    for _ in range(_MAX_ROUNDS):
        (part,) = absorbed_parts(units, variance + _TINY_WEIGHT * trust, [matrix])
        residual = matrix - units.spread(part, slice(None))
        residual[~free] = 0
        if _revise(trust, residual, free, _OUTLYING * size) < _SETTLED:
            break
    matrix[:] = residual if dyads.directed else (residual + residual.T) / 2
    return np.asarray(part, float)


def _revise(trust: Floats, residual: Floats, free: Flags, limit: float) -> float:
    """Sets Huber's weights in place, and returns the largest factor by which one has changed."""
    outlying = free & ((trust < 1) | (np.abs(residual) > limit))
    old, new = trust[outlying], limit / np.maximum(np.abs(residual[outlying]), limit)
    trust[outlying] = new
    return float(np.maximum(old / new, new / old).max(initial=1))


def _finite_fit(here: DyadExpansion, origin: Origin) -> FiniteFit:
    """Collects one network's share of the pooled fit.

    An undirected network was fitted as the symmetric digraph, so its variances are halved.
    """
    units, arcs_per_link = here.model.units, 1 if origin.dyads.directed else 2
    return FiniteFit(
        base=origin.base,
        of_node=origin.of_node,
        groups=units.groups,
        state=here.model.state,
        directed=origin.dyads.directed,
        values=units.split(here.point.plain_effects),
        theta=here.point.theta,
        covariance=here.eliminated.covariance / arcs_per_link,
        arc_variance=here.arc_variance / arcs_per_link,
    )
