"""Solves E[h | the observed networks] = E[h | their reference sets] by rounds of draws.

h is the sum over dyads whose mean, over the shocks that give a network, is the likelihood's score.
For a logit it is the covariates' totals. docs/estimate.md has the formula.

A round estimates the gap between the two sides, and the information V, which is roughly the gap's
slope. The rounds first search for the root by damped Newton steps. They then go on in the same way
and are averaged (Polyak and Juditsky's method), which needs V only to be of the right size.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from ..._base.errors import SchlaufenError
from ..._base.types import Floats
from ..._null.hubs import MOST_BATCHES
from .parameters import Parameters

#: The share of a Newton step that is taken. Steps then settle for any slope below 3.3 V.
_DAMPING = 0.6
#: It shrinks by this factor whenever a step of the search undoes most of the one before.
_SWING_FACTOR = 0.7
#: The most that a step may change the log-odds of an ordinary link.
_LONGEST_STEP = 1.0
#: The search ends when a step is shorter than this many standard errors, plus its own noise.
_SETTLED = 0.5
#: With an exact slope it ends at so many times that squared length.
_EXACT_SLACK = 3.0
#: After a step of more standard errors than this, the next needs little precision.
_FAR = 3.0
#: Merely bounds the search.
_MOST_SEARCH_ROUNDS = 60
#: The average is over at least this many rounds, and about twice as many if it needs long ones.
_FEWEST_ROUNDS = 6
#: A search is expected to take so many rounds, and a longer one as many again as it has had.
_USUAL_SEARCH_ROUNDS = 6
#: V is the variance of h less the shocks' noise, and is kept above this share of the former.
_LEAST_SHARE = 0.02
#: In standard units, a variance below this is rounding error.
_NO_VARIANCE = 1e-10
#: A step to an upper bound can miss it by a rounding error.
_ON_BOUND = 1e-12


class Shares(NamedTuple):
    """Each network's part in a round's mean gap, information and covariance."""

    gaps: Floats
    informations: Floats
    covariances: Floats


@dataclass(frozen=True)
class Round:
    """Draws at one value of the coefficients, summed over the networks."""

    #: h on the observed networks less h on a draw, with a row for each draw in order.
    gaps: Floats
    #: The covariance over draws of the score E[h | d], and of h itself.
    information: Floats
    covariance: Floats
    #: The rows are so many equally long stretches, each of which its own chain goes on from.
    n_chains: int = 1
    shares: Shares | None = None


class Equations(Protocol):
    """What the solver needs of an estimator: rounds of draws, and its own error messages."""

    parameters: Parameters

    def draw(self, theta: Floats, n_draws: int, is_averaged: bool) -> Round:
        """A round of at least so many draws, from where the last one ended."""

    def no_variation_error(self, direction: Floats) -> SchlaufenError:
        """The error for draws that do not vary in a direction of the coefficients."""

    def divergence_error(self, direction: Floats) -> SchlaufenError:
        """The error for steps that go on in a direction."""


@dataclass(frozen=True)
class Budget:
    """How many draws the solver may make, and when it stops."""

    #: The draws of a round, and of one that is still far from the root.
    round_draws: int
    far_draws: int
    #: The most draws that are averaged.
    max_draws: int
    #: The Monte Carlo error, in standard errors, at which to stop. At 0 all the draws are made.
    target: float
    #: Whether V is the gap's exact slope. The search then takes whole steps, and halves one whose
    #: gap comes back reversed and larger.
    has_exact_slope: bool = False

    @property
    def fewest_draws(self) -> int:
        """The fewest draws that are averaged."""
        fewest = _FEWEST_ROUNDS * self.round_draws if self.target else self.max_draws
        return min(fewest, self.max_draws)

    def needed_draws(self, gaps: Floats, information: Floats) -> int:
        """Guesses how many draws must be averaged, from the gaps of some."""
        if not self.target:
            return self.max_draws
        means = batch_means(np.linalg.solve(information, gaps.T).T, MOST_BATCHES // 4)
        shares = means.var(axis=0, ddof=1) / len(means) / np.diag(np.linalg.inv(information))
        needed = len(gaps) * shares.max() / self.target**2
        return int(np.clip(needed, self.fewest_draws, self.max_draws))


@dataclass(frozen=True)
class Solution:
    """The root of the equations, with its precision."""

    coefficients: Floats
    information: Floats
    monte_carlo_error: Floats
    #: The gaps of all the averaged draws.
    gaps: Floats
    #: The root to which each of them points. Unlike its gap, it stays put when θ moves.
    roots: Floats
    #: The means over the averaged rounds.
    shares: Shares | None

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self.information), float)

    @property
    def relative_errors(self) -> Floats:
        """The Monte Carlo errors, in standard errors."""
        return self.monte_carlo_error / np.sqrt(np.diag(self.covariance))


#: Is told, before each round, how many more draws the run is expected to make.
Forecast: TypeAlias = Callable[[int], None]


def solve(
    equations: Equations, start: Floats, information: Floats, budget: Budget, forecast: Forecast
) -> Solution:
    """Finds the root from a `start` and a guess at the `information`, which may be singular."""
    theta, information, damping = search(equations, start, information, budget, forecast)
    n_expected = budget.fewest_draws
    rounds: list[tuple[Floats, Round]] = []
    n_done, n_wanted = 0, budget.round_draws * _FEWEST_ROUNDS
    while True:
        if not budget.target:
            n_wanted = budget.max_draws
        size = max(budget.round_draws, n_wanted // (2 * _FEWEST_ROUNDS))
        if (n_left := budget.max_draws - n_done) < size + budget.round_draws // 2:
            size = n_left
        forecast(max(size, n_expected - n_done))
        latest = equations.draw(theta, size, is_averaged=True)
        rounds.append((theta, latest))
        n_done += len(latest.gaps)
        is_spent = n_done >= budget.max_draws
        n_expected = budget.needed_draws(_by_chain(rounds)[1], information)
        if is_spent or (budget.target and len(rounds) >= _FEWEST_ROUNDS):
            solution = _average(equations, rounds)
            worst = solution.relative_errors.max()
            if is_spent or worst <= budget.target:
                return solution
            information = solution.information
            n_wanted = min(budget.max_draws, int(n_done * (worst / budget.target) ** 2))
            n_expected = n_wanted
        theta = _moved(theta, information, latest, min(damping, _DAMPING), equations.parameters)


def search(
    equations: Equations, theta: Floats, information: Floats, budget: Budget, forecast: Forecast
) -> tuple[Floats, Floats, float]:
    """Steps until the root is near. Returns the coefficients, the information and the damping."""
    damping = 1.0 if budget.has_exact_slope else _DAMPING
    is_far, n_expected = True, budget.fewest_draws
    origin, gap_at_origin = theta, np.zeros(len(theta))
    step: Floats = np.zeros(len(theta))
    for number in range(_MOST_SEARCH_ROUNDS):
        n_draws = budget.far_draws if is_far else budget.round_draws
        forecast(max(number, _USUAL_SEARCH_ROUNDS - number) * n_draws + n_expected)
        latest = equations.draw(theta, n_draws, is_averaged=False)
        gap = latest.gaps.mean(axis=0)
        if budget.has_exact_slope and _overshot(theta - origin, gap_at_origin, gap, information):
            theta = (origin + theta) / 2
            continue
        origin, gap_at_origin = theta, gap
        own = _positive(latest.information, latest.covariance)
        # The earlier rounds steady it, but count for little, since it changes with θ.
        information = np.asarray((information + 3 * own) / 4 + _NO_VARIANCE * np.eye(len(theta)))
        n_expected = budget.needed_draws(latest.gaps, information)
        before = step
        step = newton_step(theta, information, gap, equations.parameters)
        means = batch_means(latest.gaps, MOST_BATCHES // 4)
        noise = np.trace(np.linalg.solve(information, _covariance(means))) / len(means)
        squared_length = float(step @ information @ step)
        # After a whole step, the next one carries the noise of two rounds.
        slack = _EXACT_SLACK if budget.has_exact_slope else 1
        is_settled = squared_length < slack * (_SETTLED**2 + min(noise, len(theta)))
        is_far = squared_length > _FAR**2
        if not is_settled and step @ information @ before < -(before @ information @ before) / 2:
            damping *= _SWING_FACTOR
        theta = _moved(theta, information, latest, damping, equations.parameters)
        if is_settled:
            return theta, information, damping
    raise equations.divergence_error(step * equations.parameters.unit_effects)


def _overshot(step: Floats, before: Floats, after: Floats, information: Floats) -> bool:
    """Whether the gap along a step came back reversed and larger, by more than a draw's spread.

    A step within one standard error is never to blame. The earlier gap was off, and halving the way
    back to it would never end.
    """
    spread = math.sqrt(step @ information @ step)
    return bool(spread > 1 and step @ after < -max(float(step @ before), spread))


def _moved(
    theta: Floats, information: Floats, latest: Round, damping: float, parameters: Parameters
) -> Floats:
    """θ after a damped step, in which no coefficient goes further than it may."""
    gap = latest.gaps.mean(axis=0)
    step = newton_step(theta, information, gap, parameters, parameters.longest_steps)
    return damped(theta, step, damping, parameters)


def newton_step(
    theta: Floats,
    information: Floats,
    gap: Floats,
    parameters: Parameters,
    longest: Floats | float = math.inf,
) -> Floats:
    """The step that maximises gap′s − s′Vs / 2, among those that keep θ within its bounds."""
    low = np.maximum(parameters.lower - theta, -longest)
    high = np.minimum(parameters.upper - theta, longest)
    step: Floats = np.linalg.solve(information, gap)
    if ((low <= step) & (step <= high)).all():
        return step
    import scipy.optimize

    variances, directions = np.linalg.eigh(information)
    root = (directions * np.sqrt(np.maximum(variances, _NO_VARIANCE))).T
    best = scipy.optimize.lsq_linear(root, np.linalg.solve(root.T, gap), (low, high), "bvls")
    return np.select([best.active_mask < 0, best.active_mask > 0], [low, high], best.x)


def damped(theta: Floats, step: Floats, damping: float, parameters: Parameters) -> Floats:
    """θ after a part of the step. A coefficient that it takes to its bound goes all the way."""
    length = float(np.linalg.norm(step * parameters.unit_effects))
    moved = theta + step * min(damping, _LONGEST_STEP / length if length else 1)
    lower, upper = parameters.lower, parameters.upper
    return np.select([step <= lower - theta, step >= upper - theta], [lower, upper], moved)


def _average(equations: Equations, rounds: list[tuple[Floats, Round]]) -> Solution:
    """Estimates the root, and its Monte Carlo error, from all the averaged rounds."""
    sizes = [len(own.gaps) for _, own in rounds]
    thetas, gaps = _by_chain(rounds)
    covariance = np.average([own.covariance for _, own in rounds], axis=0, weights=sizes)
    variances, directions = np.linalg.eigh(
        covariance / np.outer(equations.parameters.unit_effects, equations.parameters.unit_effects)
    )
    if variances[0] < _NO_VARIANCE * max(1, variances[-1]):
        raise equations.no_variation_error(directions[:, 0])
    information = np.average([own.information for _, own in rounds], axis=0, weights=sizes)
    information = _positive(information, covariance)
    theta = thetas.mean(axis=0)
    root = theta + newton_step(theta, information, gaps.mean(axis=0), equations.parameters)
    if np.linalg.norm(jump := (root - theta) * equations.parameters.unit_effects) > _LONGEST_STEP:
        # No draw was made near there.
        raise equations.divergence_error(jump)
    # Each draw by itself points to a root, and the estimate is the mean of those. These are V
    # times the draws' roots.
    scaled_roots = gaps + thetas @ information
    unbounded, error = _mean_root(scaled_roots, information)
    lower, upper = equations.parameters.lower, equations.parameters.upper
    root = np.where(root > upper - _ON_BOUND, upper, root)
    is_free = (lower < root) & (root < upper)
    # A coefficient far beyond its bound stays there for every seed.
    error[(unbounded < lower - 2 * error) | (unbounded > upper + 2 * error)] = 0
    _, error[is_free] = _mean_root(scaled_roots[:, is_free], information[np.ix_(is_free, is_free)])
    return Solution(
        root,
        information,
        error,
        gaps,
        np.linalg.solve(information, scaled_roots.T).T,
        _mean_shares(rounds),
    )


def _mean_shares(rounds: list[tuple[Floats, Round]]) -> Shares | None:
    if not (shares := [own.shares for _, own in rounds if own.shares]):
        return None
    sizes = [len(own.gaps) for _, own in rounds]
    gaps, informations, covariances = (
        np.average(own, 0, sizes) for own in zip(*shares, strict=True)
    )
    return Shares(gaps, np.array(list(map(_positive, informations, covariances))), covariances)


def _by_chain(rounds: list[tuple[Floats, Round]]) -> tuple[Floats, Floats]:
    """The coefficients and the gap of every draw, with each chain's draws in a row."""
    stretches = [
        (theta, np.array_split(own.gaps, own.n_chains)[chain])
        for chain in range(rounds[0][1].n_chains)
        for theta, own in rounds
    ]
    thetas = [np.broadcast_to(theta, gaps.shape) for theta, gaps in stretches]
    return np.vstack(thetas), np.vstack([gaps for _, gaps in stretches])


def _mean_root(scaled_roots: Floats, information: Floats) -> tuple[Floats, Floats]:
    """The mean of V⁻¹ times the rows of `scaled_roots`, and its Monte Carlo error."""
    means = batch_means(np.linalg.solve(information, scaled_roots.T).T, MOST_BATCHES)
    return means.mean(axis=0), means.std(axis=0, ddof=1) / math.sqrt(len(means))


def batch_means(values: Floats, n_batches: int) -> Floats:
    """The means of successive stretches of rows, which are far less correlated than the rows."""
    return np.array([part.mean(axis=0) for part in np.array_split(values, n_batches)])


def _covariance(values: Floats) -> Floats:
    return np.atleast_2d(np.cov(values, rowvar=False))


def _positive(information: Floats, covariance: Floats) -> Floats:
    """The information, raised where chance has left it too small beside the covariance."""
    variances, directions = np.linalg.eigh(covariance)
    root = directions * np.sqrt(np.maximum(variances, _NO_VARIANCE))
    inverse = np.linalg.inv(root)
    shares, axes = np.linalg.eigh(inverse @ information @ inverse.T)
    return np.asarray((root @ axes * np.clip(shares, _LEAST_SHARE, 1)) @ (root @ axes).T, float)


def moments(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The information and the covariance, from h at two separate draws of each network's shocks."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    across, n = first.T @ second, 2 * (len(first) - 1)
    return (across + across.T) / n, (first.T @ first + second.T @ second) / n
