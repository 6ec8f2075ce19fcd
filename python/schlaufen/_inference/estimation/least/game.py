"""One network's fitted game, and the runs of its chains."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._base.types import Floats
from ...._network.network import Network, all_arcs
from ...._null.diagnostics import Diagnostics, KeptDraws, diagnose_run
from ...._null.fit.controlled.chain_fit import ChainFit
from ...._null.hypothesis import Null
from ...._null.residuals import Frequencies
from ...._null.terms import RECIPROCITY
from ...._statistics.benefits import as_benefit
from ...._statistics.benefits.base import marginal
from ..design import Design
from ..parameters import Parameter, Parameters, Theta
from .effects import FreeArcs, GameEffects
from .runs import GameRun, Outcome, State, Walk

#: Probabilities are kept this far below 1, so that their odds are finite.
_ALMOST_ONE = 1 - 1e-12
#: The most that a change of the coefficients is taken to do to a dyad's log-odds.
_LARGEST_SHIFT = 50.0
#: Under a taste the fitted probabilities are further from the frequencies than under the null, as
#: links cause each other. By the tests' measure, a village of tight clans had a gap of 1.4 however
#: long the run, and frozen clusters 3.3.
_GAME_SLACK = 2.0


def game_parameters(design: Design, benefits: Sequence[str]) -> Parameters:
    """A γ for each benefit, which cannot be negative, and then the controls' coefficients."""
    networks = [member.null.network for member in design.moving]
    tastes = [
        Parameter(name, "taste", unit_effect=_unit_effect(name, networks), lower=0.0)
        for name in benefits
    ]
    return Parameters([*tastes, *design.controls])


def _unit_effect(benefit: str, networks: Sequence[Network]) -> float:
    """The root mean square of a benefit over the links that have any; 1 if none has."""
    values = []
    for network in networks:
        s = marginal(as_benefit(benefit), network)
        values.append((s if network.directed else s + s.T)[tuple(all_arcs(network).T)])
    squares = np.concatenate(values) ** 2
    return math.sqrt(squares[squares > 0].mean()) if squares.any() else 1.0


@dataclass
class FittedGame:
    """One network's game at some coefficients."""

    null: Null
    chain_fit: ChainFit
    margins: FreeArcs
    theta: Theta
    effects: GameEffects
    #: The mean of F(μ + γ′s*) in the latest runs, and of each s* under those weights.
    chances: Floats
    slopes: Sequence[Floats]

    @classmethod
    def without_tastes(cls, null: Null, chain_fit: ChainFit, parameters: Parameters) -> FittedGame:
        """The game at γ = 0, with the null's effects."""
        theta = Theta.of_controls(parameters, chain_fit.coefficients)
        margins, effects = FreeArcs.of(null), GameEffects.starting_at(*chain_fit.effects)
        none = np.zeros(margins.free.shape)
        game = cls(null, chain_fit, margins, theta, effects, none, [none] * len(theta.tastes))
        game.chances = np.where(margins.free, (1 + np.tanh(game.log_odds() / 2)) / 2, 0)
        return game

    def log_odds(self) -> Floats:
        """The N × N matrix μ."""
        matrix = self.effects.matrix(self.margins.groups)
        for beta, covariate in zip(
            self.theta.controls, self.chain_fit.columns.matrices, strict=True
        ):
            matrix += beta * covariate
        return matrix

    @property
    def regressors(self) -> list[Floats]:
        """For each coefficient, what a unit of it adds to the log-odds of `chances`."""
        return [*self.slopes, *self.chain_fit.columns.matrices]

    def observe(self, outcomes: Sequence[Outcome]) -> None:
        """Sets `chances` and `slopes` to their means over some equally long runs."""
        chances = np.sum([outcome.chances for outcome in outcomes], axis=0)
        benefits = np.sum([outcome.benefits for outcome in outcomes], axis=0)
        self.slopes = list(benefits / np.where(chances > 0, chances, 1))
        self.chances = chances / len(outcomes)

    def move_to(self, values: Floats, shrinks: bool) -> None:
        """Changes the coefficients, and fits the effects to the margins at them."""
        shift = np.zeros(self.chances.shape)
        for change, regressor in zip(values - self.theta.values, self.regressors, strict=True):
            shift += change * regressor
        chances = np.minimum(self.chances, _ALMOST_ONE)
        odds = chances / (1 - chances) * np.exp(np.clip(shift, -_LARGEST_SHIFT, _LARGEST_SHIFT))
        self.effects, self.chances = self.effects.fitted(odds, self.margins, shrinks)
        self.theta = replace(self.theta, values=values)

    def frequencies(self) -> Frequencies:
        """How often each dyad is linked over the reference set, roughly.

        Shrunk effects miss the degrees, which every draw has, so these are not shrunk.
        """
        unshrunk = replace(self)
        unshrunk.move_to(self.theta.values, shrinks=False)
        return lambda i, j: unshrunk.chances[i, j]

    def diagnose(self, chains: Sequence[KeptDraws]) -> Diagnostics:
        """Runs the tests' three checks of mixing on the draws of the game's chains."""
        mixing = diagnose_run(self.null.network, chains, self.frequencies())
        return replace(mixing, fit_gap=(mixing.fit_gap or 0) / _GAME_SLACK)

    def run(self, log_odds: Floats, state: State, key: list[int], n_draws: int) -> GameRun:
        """Prepares a run that draws the shocks, and leaves the network as it is."""
        tastes = list(self.theta.tastes.items())
        return GameRun(self.null, self.chain_fit, log_odds, tastes, state, key, n_draws)

    def with_moving_network(self, run: GameRun, steps: int | None) -> GameRun:
        """Extends a run so that it draws the network too.

        The moves are proposed by the logit nearest to the game, in which reciprocity is a control.
        """
        columns, coefficients = self.chain_fit.columns, self.theta.controls
        if RECIPROCITY in self.theta.tastes:
            columns = columns.with_reciprocity()
            coefficients = np.append(coefficients, self.theta.tastes[RECIPROCITY])
        own = self.effects
        effects = own.sending.values, own.receiving.values, own.homophily
        chain_fit = replace(
            self.chain_fit, columns=columns, coefficients=coefficients, effects=effects
        )
        return replace(
            run,
            walk=Walk(self.null, chain_fit, run.state.links, steps, run.key),
        )
