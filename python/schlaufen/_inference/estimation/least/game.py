"""The equations of the estimate of γ: each network's fitted game, and rounds of its chains."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...._base.arguments import draw_key
from ...._base.errors import ConvergenceError, InputError, SchlaufenError, listing
from ...._base.types import Floats, Integers
from ...._network.network import all_arcs
from ...._null.fit.controlled.chain_fit import ChainFit
from ...._null.hypothesis import Null
from ...._null.terms import RECIPROCITY, common_columns
from ...._statistics.benefits import as_benefit
from ...._statistics.benefits.base import marginal
from ...study.settings import Settings
from ...study.study import Study
from ...study.task_runner import TaskRunner, chains_for_each
from ..design import Design
from ..solver import Round, moments, names_along
from .effects import FreeArcs, GameEffects
from .runs import GameRun, Outcome, State, Walk

#: A benefit separates if no draw has more of it than the data, and this share has as much.
_TIED_SHARE = 0.9
#: A chain that has kept more draws than this thins them.
_MOST_KEPT = 256
#: A control's value is extreme at so many times the ordinary size.
_OUTLIER = 100.0
#: Probabilities are kept this far below 1, so that their odds are finite.
_ALMOST_ONE = 1 - 1e-12
#: The most that a change of the coefficients is taken to do to a dyad's log-odds.
_LARGEST_SHIFT = 50.0


def covariate_terms(settings: Settings) -> list[str]:
    """The controls that get a coefficient. Reciprocity is a benefit instead."""
    return [term for term in settings.controls if term != RECIPROCITY]


def game_design(study: Study) -> Design:
    """Fits a study's networks with their covariates, at γ = 0."""
    nulls = [Null(network, study.settings.null) for network in study.networks]
    columns = common_columns(study.networks, covariate_terms(study.settings))
    return Design.of(nulls, columns, reciprocity=False)


@dataclass
class FittedGame:
    """One network's game at some coefficients, which are the benefits' and then the controls'."""

    null: Null
    chain_fit: ChainFit
    benefits: Sequence[str]
    margins: FreeArcs
    theta: Floats
    effects: GameEffects
    #: The mean of F(μ + γ′s*) in the latest runs, and of each s* under those weights.
    chances: Floats
    slopes: Sequence[Floats]

    @classmethod
    def without_tastes(cls, null: Null, chain_fit: ChainFit, benefits: Sequence[str]) -> FittedGame:
        """The game at γ = 0, with the null's effects."""
        theta = np.concatenate([np.zeros(len(benefits)), chain_fit.coefficients])
        margins, effects = FreeArcs.of(null), GameEffects.starting_at(*chain_fit.effects)
        none = np.zeros(margins.free.shape)
        game = cls(null, chain_fit, benefits, margins, theta, effects, none, [none] * len(benefits))
        game.chances = np.where(margins.free, (1 + np.tanh(game.log_odds() / 2)) / 2, 0)
        return game

    def log_odds(self) -> Floats:
        """The N × N matrix μ."""
        matrix = self.effects.matrix(self.margins.groups)
        betas = self.theta[len(self.benefits) :]
        for beta, covariate in zip(betas, self.chain_fit.columns.matrices, strict=True):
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

    def move_to(self, theta: Floats, shrinks: bool) -> None:
        """Changes the coefficients, and fits the effects to the margins at them."""
        shift = np.zeros(self.chances.shape)
        for change, regressor in zip(theta - self.theta, self.regressors, strict=True):
            shift += change * regressor
        chances = np.minimum(self.chances, _ALMOST_ONE)
        odds = chances / (1 - chances) * np.exp(np.clip(shift, -_LARGEST_SHIFT, _LARGEST_SHIFT))
        self.effects, self.chances = self.effects.fitted(odds, self.margins, shrinks)
        self.theta = theta

    def run(self, log_odds: Floats, state: State, key: list[int], n_draws: int) -> GameRun:
        """Prepares a run that draws the shocks, and leaves the network as it is."""
        tastes = list(zip(self.benefits, self.theta.tolist(), strict=False))
        return GameRun(self.null, self.chain_fit, log_odds, tastes, state, key, n_draws)

    def with_moving_network(self, run: GameRun, steps: int | None) -> GameRun:
        """Extends a run so that it draws the network too.

        The moves are proposed by the logit nearest to the game, in which reciprocity is a control.
        """
        columns, coefficients = self.chain_fit.columns, self.theta[len(self.benefits) :]
        if RECIPROCITY in self.benefits:
            columns = columns.with_reciprocity()
            coefficients = np.append(coefficients, self.theta[self.benefits.index(RECIPROCITY)])
        own = self.effects
        effects = own.sending.values, own.receiving.values, own.homophily
        chain_fit = replace(
            self.chain_fit, columns=columns, coefficients=coefficients, effects=effects
        )
        return replace(
            run,
            walk=Walk(self.null, chain_fit, run.state.links, "swaps", steps, run.key, run.n_draws),
        )


@dataclass
class ChainPair:
    """A chain over the reference set and one on the observed network, with their averaged draws."""

    drawn: State
    observed: State
    kept: list[Integers] = field(default_factory=list)
    steps: int = 0
    n_proposed: int = 0
    n_accepted: int = 0


class GameEquations:
    """The estimating equations E[h | the observed networks] = E[h | their reference sets]."""

    def __init__(
        self,
        design: Design,
        benefits: Sequence[str],
        steps: int | None,
        generator: np.random.Generator,
        runner: TaskRunner,
    ) -> None:
        self.names = (*benefits, *design.names)
        self.games = [
            FittedGame.without_tastes(member.null, member.chain_fit, benefits)
            for member in design.members
            if member.chain_fit
        ]
        for k, name in enumerate(design.names):
            _refuse_outlier(name, self.games, k)
        starts = [State.observed(game.null) for game in self.games]
        n_chains = chains_for_each(len(self.games))
        self.chains = [[ChainPair(start, start) for _ in range(n_chains)] for start in starts]
        self.are_bounded = np.arange(len(self.names)) < len(benefits)
        self.unit_effects: Floats = np.ones(len(self.names))
        self.unit_effects[self.are_bounded] = [_unit_effect(name, self.games) for name in benefits]
        self._steps, self._generator, self._runner = steps, generator, runner
        self._shares: list[float] = []

    @property
    def strategic_share(self) -> float:
        """The share of the free links that would not form at γ = 0, in the averaged rounds."""
        return float(np.mean(self._shares))

    def draw(self, theta: Floats, n_draws: int, is_averaged: bool) -> Round:
        # A draw of the observed network's shocks gives two values of h.
        n_observed = math.ceil(n_draws / (2 * len(self.chains[0])))
        drawn, observed = self._run(theta, n_observed)
        gaps, excess, information, covariance = (np.zeros(()) for _ in range(4))
        for game, own, seen in zip(self.games, drawn, observed, strict=True):
            game.observe(own)
            scores = np.concatenate([outcome.scores for outcome in own])
            scores_seen = np.concatenate([outcome.scores for outcome in seen])
            gaps = gaps + scores_seen.reshape(len(scores), -1) - scores.mean(axis=1)
            totals = np.concatenate([outcome.totals for outcome in own])
            excess = excess + totals - seen[0].totals[0]
            more_information, more_covariance = moments(*scores.swapaxes(0, 1))
            information, covariance = information + more_information, covariance + more_covariance
        self._refuse_separation(theta, excess)
        if is_averaged:
            self._record(drawn, observed)
        return Round(gaps, information, covariance)

    def _run(
        self, theta: Floats, n_observed: int
    ) -> tuple[list[list[Outcome]], list[list[Outcome]]]:
        """For each network and chain, the outcome over the reference set and on the network."""
        walks, in_place = [], []
        for game, chains in zip(self.games, self.chains, strict=True):
            game.move_to(theta, shrinks=True)
            log_odds = game.log_odds()
            for chain in chains:
                run = game.run(log_odds, chain.drawn, draw_key(self._generator), 2 * n_observed)
                walks.append(game.with_moving_network(run, self._steps))
                in_place.append(
                    game.run(log_odds, chain.observed, draw_key(self._generator), n_observed)
                )
        walked, stayed = (
            iter(self._runner.run(walks, 2 * n_observed)),
            iter(self._runner.run(in_place, 0)),
        )
        drawn = [[next(walked) for _ in chains] for chains in self.chains]
        observed = [[next(stayed) for _ in chains] for chains in self.chains]
        for chains, own, seen in zip(self.chains, drawn, observed, strict=True):
            for chain, walk, stay in zip(chains, own, seen, strict=True):
                chain.drawn, chain.observed = walk.state, stay.state
        return drawn, observed

    def _record(self, drawn: list[list[Outcome]], observed: list[list[Outcome]]) -> None:
        """Keeps what the checks of mixing and `strategic_share` need of an averaged round."""
        for chains, outcomes in zip(self.chains, drawn, strict=True):
            for chain, outcome in zip(chains, outcomes, strict=True):
                chain.kept += list(outcome.kept)
                chain.kept = chain.kept[:: 1 + len(chain.kept) // _MOST_KEPT]
                chain.steps = outcome.steps
                chain.n_proposed += outcome.n_proposed
                chain.n_accepted += outcome.n_accepted
        n_helped = sum(np.mean([outcome.n_helped for outcome in own]) for own in observed)
        n_links = sum(game.null.dyads.are_free(game.null.network.arcs).sum() for game in self.games)
        self._shares.append(float(n_helped / n_links))

    def _refuse_separation(self, theta: Floats, excess: Floats) -> None:
        """Raises if no draw has more of a benefit than the data, so that its γ is infinite.

        `excess` has each benefit's total on the draws, less that on the observed networks.
        """
        are_extreme = (excess.max(axis=0) <= 0) & ((excess == 0).mean(axis=0) >= _TIED_SHARE)
        for name, gamma, is_extreme in zip(self.names, theta, are_extreme, strict=False):
            if gamma > 0 and is_extreme:
                raise InputError(
                    f"separation in the benefit {name!r}: no network found with these degrees and "
                    "cross links has more of it, so its estimate is infinite; leave it out or, if "
                    "every tie is mutual, read the network as undirected"
                )

    def no_variation_error(self, direction: Floats) -> SchlaufenError:
        names = names_along(self.names, direction)
        if len(names) > 1:
            return InputError(
                f"{listing(names, 20)} coincide on the networks with these degrees and cross "
                "links, so their coefficients cannot be told apart; keep one of them"
            )
        return InputError(
            f"{listing(names)} does not vary over the networks found with these degrees and cross "
            "links, so it cannot be estimated; leave it out, or use fewer groups"
        )

    def divergence_error(self, direction: Floats) -> SchlaufenError:
        return ConvergenceError(
            f"the estimate of {listing(names_along(self.names, direction), 20)} did not settle: it "
            "may be infinite, or the chain too slow at so strong a taste; raise steps, or estimate "
            "fewer benefits"
        )


def _refuse_outlier(name: str, games: Sequence[FittedGame], k: int) -> None:
    """Refuses control k if one extreme dyad has most of the information about its coefficient.

    The draws would then seldom have that link, and those that do would throw the estimate off.
    """
    values = np.concatenate(
        [game.chain_fit.columns.matrices[k][game.margins.free] for game in games]
    )
    p = np.concatenate([game.chances[game.margins.free] for game in games])
    information = p * (1 - p) * values**2
    worst, ordinary = information.argmax(), np.median(np.abs(values[values != 0]))
    # An edge is there twice.
    if information[worst] > information.sum() / 4 and abs(values[worst]) > _OUTLIER * ordinary:
        raise InputError(
            f"the control {name!r} has a value so extreme that it alone would decide the "
            "coefficient; if that is a code such as 99999 mark it as missing, or else take the "
            "control's logarithm"
        )


def _unit_effect(benefit: str, games: Sequence[FittedGame]) -> float:
    """The root mean square of a benefit over the links that have any; 1 if none has."""
    values = []
    for game in games:
        network = game.null.network
        s = marginal(as_benefit(benefit), network)
        values.append((s if network.directed else s + s.T)[tuple(all_arcs(network).T)])
    squares = np.concatenate(values) ** 2
    return math.sqrt(squares[squares > 0].mean()) if squares.any() else 1.0
