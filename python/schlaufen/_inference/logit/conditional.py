"""The conditional MLE by Monte Carlo (Geyer and Thompson 1992).

Uniform draws lie too far from a real network to say anything about the likelihood there. So the
draws come from the chain weighted by the current estimate, and the estimate is updated in turns.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ..._base.errors import ConvergenceError, InputError, SchlaufenError, listing
from ..._base.progress import Progress
from ..._base.types import Floats
from ..._network.network import Network
from ..._null.columns import Columns
from ..._null.fit.controlled_fit import ControlledFit
from ..._null.holding import set_tilt
from ..._null.sampler import Chain
from ..._statistics.measure import Measure

_PILOT_DRAWS = 500
_BURN_IN = 25
_MAX_ROUNDS = 40
_N_BATCHES = 25


class DyadicSums(Measure):
    """Σ d_ij Z_ij for each covariate, and the number of mutual dyads."""

    def __init__(self, columns: Columns) -> None:
        self.names, self.columns = columns.names, columns

    def to_core(self, network: Network) -> _core.Statistic:
        arrays = {"covariates": self.columns.stacked(np.float64)}
        arrays |= {"reciprocity": np.ones(1)} if self.columns.reciprocity else {}
        return _core.Statistic("dyadic_sums", network.n_nodes, arrays)

    def magnitude(self, network: Network) -> float:
        return float(network.n_arcs)

    def along(self, direction: Floats) -> str:
        """The covariates that matter in a direction of the coefficients."""
        matters = np.abs(direction) > 0.01 * np.abs(direction).max()
        return listing([self.names[k] for k in np.flatnonzero(matters)], 20)

    def separation(self, direction: Floats) -> InputError:
        return InputError(
            f"separation in the covariate {self.along(direction)}: no network with these degrees "
            "and cross links is more extreme in it, so its estimate is infinite; drop it or "
            "coarsen it"
        )


@dataclass(frozen=True)
class Estimate:
    coefficients: Floats
    covariance: Floats
    monte_carlo_error: Floats


def conditional_mle(
    fit: ControlledFit,
    sums: DyadicSums,
    chain: Chain,
    n_draws: int,
    progress: Progress,
) -> Estimate:
    """Starts from the joint MLE, `fit`."""
    coefficients, information = fit.tilt, fit.covariance
    # In these units the joint MLE has unit variance, so the thresholds below need no scale.
    units = np.linalg.inv(np.linalg.cholesky(information)).T
    network = chain.null.network
    sampler = replace(chain, kernel="trades").build()
    statistic, observed = sums.to_core(network), sums.values(network)
    n = min(_PILOT_DRAWS, n_draws)
    tilt = fit.for_chain(sums.columns) if sums.columns.reciprocity else None
    for _ in range(_MAX_ROUNDS):
        if tilt:
            theta = coefficients * tilt.columns.scales / sums.columns.scales
            set_tilt(sampler, tilt, [(coefficient, np.inf, 0.0) for coefficient in theta])
        else:
            log_weights = np.tensordot(coefficients, sums.columns.matrices, 1)
            sampler.set_weights(np.exp(np.clip(log_weights, -200, 200)).ravel())
        sampler.evaluate([statistic], _BURN_IN)
        excess = (sampler.evaluate([statistic], n) - observed) @ units
        sizes, directions = np.linalg.eigh(excess.T @ excess / n)
        if sizes[0] < 1e-12:
            raise _standstill(sums, chain, units @ directions[:, 0])
        step, weights, found = _maximise(excess)
        coefficients = coefficients + units @ step
        if found and 1 / (weights @ weights) > 0.7 * n:
            if n == n_draws:
                progress.advance(n)
                return _estimate(coefficients, units, excess, weights)
            n = n_draws
    raise ConvergenceError(
        f"the conditional MLE did not settle along the covariate {sums.along(units @ step)}; "
        "raise n_draws or steps, or drop it"
    )


def _standstill(sums: DyadicSums, chain: Chain, direction: Floats) -> SchlaufenError:
    """Why the draws do not vary along `direction`. Only the whole set can prove separation."""
    import scipy.optimize

    if members := chain.null.members_if_few():
        values = members.evaluate([sums.to_core(chain.null.network)], 0, len(members), 1, None)
        excess = np.unique((values - sums.values(chain.null.network)).round(9), axis=0)
        if np.abs(excess @ direction).max() < 1e-6:
            return sums.separation(direction)
        beyond = scipy.optimize.linprog(
            excess.sum(axis=0), excess, np.zeros(len(excess)), bounds=(-1, 1)
        )
        if beyond.success and beyond.fun < -1e-6:
            return sums.separation(beyond.x)
    return ConvergenceError(
        f"the chain did not move along the covariate {sums.along(direction)}, so its coefficient "
        "cannot be estimated; raise steps, or drop it"
    )


def _maximise(excess: Floats) -> tuple[Floats, Floats, bool]:
    """Maximises −log mean exp(excess · step) as far as the draws can be trusted.

    Returns the step, the draws' importance weights there, and whether it is the maximum.
    """

    def weigh(step: Floats) -> Floats:
        weights = np.exp(excess @ step - np.max(excess @ step))
        return weights / weights.sum()

    step = np.zeros(excess.shape[1])
    for _ in range(50):
        weights = weigh(step)
        mean = weights @ excess
        covariance = (excess - mean).T @ (weights[:, None] * (excess - mean))
        move = -np.linalg.solve(covariance + 1e-9 * np.eye(len(step)), mean)
        if (length := float(np.linalg.norm(move))) < 1e-8:
            return step, weights, True
        move *= min(1, 0.5 / length)
        if np.sum(weigh(step + move) ** 2) * len(excess) > 10 or np.linalg.norm(step + move) > 4:
            return step + move, weights, False
        step = step + move
    return step, weights, False


def _estimate(coefficients: Floats, units: Floats, excess: Floats, weights: Floats) -> Estimate:
    inverse = np.linalg.inv(excess.T @ (weights[:, None] * excess))
    influence = (weights[:, None] * excess) @ inverse @ units.T
    # Sums over long batches allow for the correlation of successive draws.
    batches = np.array([part.sum(axis=0) for part in np.array_split(influence, _N_BATCHES)])
    error = np.sqrt(_N_BATCHES * batches.var(axis=0, ddof=1))
    return Estimate(coefficients, units @ inverse @ units.T, error)
