"""The game's joint MLE, in which the effects are estimated beside γ. It is for comparison only."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...._base.arguments import draw_key
from ...._base.types import Floats
from ...study.task_runner import TaskRunner
from ..solver import Solution, damped, newton_step
from .game import FittedGame
from .runs import State

#: Draws of the shocks in a round, which leave an error of about a tenth of a standard error.
_N_DRAWS = 16
#: The estimate is found when a step is shorter than this many standard errors for each coefficient.
_SETTLED = 0.15
_MOST_ROUNDS = 40
#: The share of a step that is taken, as the conditional information only stands in for the slope.
_DAMPING = 0.8


def joint_mle(
    fitted: Sequence[FittedGame],
    states: Sequence[State],
    solution: Solution,
    generator: np.random.Generator,
    runner: TaskRunner,
) -> Floats:
    """Solves E[h | the observed networks] = 0 from the conditional estimate. NaN if that fails."""
    games = [replace(game) for game in fitted]
    parameters = games[0].theta.parameters
    theta, information = solution.coefficients, solution.information
    damping = _DAMPING
    step: Floats = np.zeros(len(theta))
    for number in range(_MOST_ROUNDS):
        runs = []
        for game, state in zip(games, states, strict=True):
            game.move_to(theta, shrinks=False)
            runs.append(game.run(game.log_odds(), state, draw_key(generator), _N_DRAWS))
        outcomes = runner.run(runs, 0)
        states, score = [outcome.state for outcome in outcomes], np.zeros(len(theta))
        for game, outcome in zip(games, outcomes, strict=True):
            game.observe([outcome])
            score += outcome.scores.mean(axis=(0, 1)) - _refit(game)
        before, step = step, newton_step(theta, information, score, parameters)
        # The first round starts from effects that were fitted to draws.
        if number and step @ information @ step < _SETTLED**2 * len(theta):
            return theta + step
        if step @ information @ before < -(before @ information @ before) / 2:
            damping /= 2
        theta = damped(theta, step, damping, parameters)
    return np.full(len(theta), np.nan)


def _refit(game: FittedGame) -> Floats:
    """Fits the effects to the observed network, and returns what that takes from the score."""
    before = game.chances
    game.move_to(game.theta.values, shrinks=False)
    change = (game.chances - before) / (1 if game.margins.directed else 2)
    return np.array([np.vdot(change, regressor) for regressor in game.regressors])
