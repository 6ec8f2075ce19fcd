"""The bias that the fitted effects give the coefficients of counts.

Each node's effects are fitted to its few links, so the joint estimate of a strong control is too
large. The chain holds the degrees and cross links, and under that estimate it would stay several
arcs beyond a count's target, and seldom or never visit it. It needs the conditional estimate.

The conditional log-likelihood is the joint one less the log-probability of the observed margins.
That probability follows from the margins' variances in the fit (Cox and Reid 1987), so the bias
depends on the network only through what the null holds fixed.
"""

from __future__ import annotations

import numpy as np

from ...._base.types import Flags, Floats
from .dyad_likelihood import DyadExpansion, Point, Step

#: A margin of variance V is at its mean with a chance of about 1 / √(1 + 2πV). That is the normal
#: density where V is large, and 1 for a margin that cannot vary.
_LEAST_VARIANCE = 1 / (2 * np.pi)
#: The step of a finite difference, in standard errors.
_DIFFERENCE = 0.05
#: A bias is at most this share of its estimate, as in matched pairs (Andersen 1973). Near
#: separation the first-order one is up to two thirds, and overshoots.
_LARGEST_SHARE = 0.5
#: A bias of fewer standard errors is left in, since the chain keeps over half of its visits.
_HARMLESS = 1.0


def without_bias(fit: DyadExpansion, covariance: Floats, are_chosen: Flags, n_copies: int) -> Point:
    """Moves the chosen coefficients from the joint estimate to about the conditional one.

    `covariance` is that of the totals, given the margins. The likelihood counts each link
    `n_copies` times.
    """
    inverse, biases = np.linalg.inv(covariance), np.zeros(len(covariance))
    for k in np.flatnonzero(are_chosen):
        # Newton's step for coefficient k is the slope along this row of the inverse.
        length = _DIFFERENCE / np.sqrt(inverse[k, k])
        moved = DyadExpansion(fit.model, _moved(fit, length * inverse[k]))
        biases[k] = (_log_chance_of_margins(moved) - _log_chance_of_margins(fit)) / length
    largest = _LARGEST_SHARE * np.abs(fit.point.theta)
    biases = np.clip(biases, -largest, largest)
    is_harmless = biases @ covariance @ biases / n_copies < _HARMLESS**2
    return fit.point if is_harmless else _moved(fit, -biases)


def _moved(fit: DyadExpansion, change: Floats) -> Point:
    """Changes the coefficients, and the effects so that the expected margins stay as they are."""
    return fit.point.moved(Step(-change @ fit.eliminated.explained, change), 1)


def _log_chance_of_margins(fit: DyadExpansion) -> float:
    """The log-probability that the margins are at their means, were they independent."""
    units = fit.model.units
    n_margins = units.join(units.sizes, units.sizes, np.ones(units.n_groups**2))
    variances = fit.information.diagonal / n_margins
    return float(-n_margins @ np.log1p(variances / _LEAST_VARIANCE) / 2)
