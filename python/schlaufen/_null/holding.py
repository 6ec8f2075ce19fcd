"""The targets and weights with which the chain holds the controls' totals, all from the fit."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.types import Floats
from .columns import Columns
from .fit.controlled.chain_fit import ChainFit
from .fit.controlled.controlled_fit import ControlledFit

#: A continuous total's σ, in the spread that one link adds to it. A swap moves four, so this lets
#: most swaps pass.
_LINKS_OF_SLACK = 2.0
#: And at most this share of the total's own spread. The test's error is of the order of its square.
_LOOSEST = 0.25


class Hold(NamedTuple):
    """How the chain treats one control's total."""

    coefficient: float
    #: How far the total may stray from its target; infinite if it is not held.
    spread: float
    #: The target less the observed total; None for a count, which is held exactly.
    offset: float | None


@dataclass(frozen=True)
class Holding:
    """The fit that weights the chain's moves, and how far each control's total may stray."""

    chain_fit: ChainFit
    #: A continuous total's σ. For a count, its standard deviation given the totals before it.
    spreads: Floats
    #: σ over the total's own standard deviation, for the continuous totals; 0 if there are none.
    looseness: float

    @classmethod
    def of(cls, fit: ControlledFit, columns: Columns) -> Holding:
        """Chooses how far each total may stray, from the totals' covariance in the fit."""
        chain_fit = fit.for_chain(columns)
        are_counts, covariance = chain_fit.columns.are_counts, chain_fit.covariance
        looseness = min(_LOOSEST, _LINKS_OF_SLACK / math.sqrt(chain_fit.arc_variance))
        # The continuous totals come first, since they are held while the counts stray.
        order = np.argsort(are_counts, kind="stable")
        given_earlier = np.empty(len(order))
        given_earlier[order] = np.diag(np.linalg.cholesky(covariance[np.ix_(order, order)]))
        # A count at its boundary strays to one side only.
        given_earlier[~np.isfinite(fit.coefficients)] /= 2
        given_others = np.diag(np.linalg.inv(covariance)) ** -0.5
        spreads = np.where(are_counts, given_earlier, looseness * given_others)
        return cls(chain_fit, spreads, 0.0 if are_counts.all() else looseness)

    def apply(self, sampler: _core.Sampler, key: list[int]) -> None:
        """Makes `sampler` hold the totals.

        The continuous totals' targets get noise from the seed, and θ is fitted to those targets
        by a Newton step. The chain then depends on the observed totals only through them.
        """
        chain_fit, are_counts = self.chain_fit, self.chain_fit.columns.are_counts
        noise = np.where(are_counts, 0.0, np.random.default_rng(key).normal(0, self.spreads))
        theta = chain_fit.coefficients + np.linalg.solve(chain_fit.covariance, noise)
        offsets = [None if count else z for count, z in zip(are_counts, noise, strict=True)]
        set_chain_fit(sampler, chain_fit, list(map(Hold, theta, self.spreads, offsets)))


def set_chain_fit(sampler: _core.Sampler, chain_fit: ChainFit, holds: list[Hold]) -> None:
    """Gives `sampler` the fit's weights, and a hold for each control."""
    sending, receiving, homophily = chain_fit.effects
    effects = [sending, receiving, homophily.ravel()]
    sampler.set_chain_fit(
        chain_fit.columns.to_core(len(sending)), holds, effects, chain_fit.arc_variance
    )


def follow_fit(sampler: _core.Sampler, chain_fit: ChainFit) -> None:
    """Makes `sampler` weigh networks by the fit's coefficients, and hold no total."""
    merged = _as_one_covariate(chain_fit)
    holds = [Hold(theta, spread=np.inf, offset=0.0) for theta in merged.coefficients]
    set_chain_fit(sampler, merged, holds)


def _as_one_covariate(chain_fit: ChainFit) -> ChainFit:
    """Merges the covariates into Z′β, which is all that a chain needs if it holds no total."""
    columns, n_covariates = chain_fit.columns, len(chain_fit.columns.matrices)
    if n_covariates < 2:
        return chain_fit
    index = sum(beta * z for beta, z in zip(chain_fit.coefficients, columns.matrices, strict=False))
    kept = columns.only([columns.names[0], *columns.names[n_covariates:]])
    coefficients = np.concatenate([[1.0], chain_fit.coefficients[n_covariates:]])
    return replace(chain_fit, columns=replace(kept, matrices=[index]), coefficients=coefficients)
