"""The equations of the least equilibrium, which rounds of each network's chains estimate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...._base.arguments import draw_key
from ...._base.errors import Concern, ConvergenceError, InputError, SchlaufenError, listing
from ...._base.types import Floats
from ...._null.diagnostics import Diagnostics, KeptDraws
from ...._null.terms import RECIPROCITY
from ...study.task_runner import TaskRunner, chains_for_each
from ..design import Design
from ..fit_check import CLUSTERING, MUTUAL_DYADS
from ..parameters import Theta
from ..separation import MOST_LISTED, has_most_clustering, has_most_mutual_dyads, taste_error
from ..solver import Round, Shares, Solution, moments
from .game import FittedGame, game_parameters
from .joint import joint_mle
from .runs import Outcome, State

#: A control's value is extreme at so many times the ordinary size.
_OUTLIER = 100.0
#: By default the moves between two draws double while a total's successive values are more
#: correlated than this, but at most so often.
_HIGHEST_CORRELATION, _MOST_DOUBLINGS = 0.85, 6


@dataclass
class ChainPair:
    """A chain over the reference set and one on the observed network, with the averaged draws."""

    drawn: State
    observed: State
    kept: KeptDraws = field(default_factory=KeptDraws)


class GameEquations:
    """The estimating equations E[h | the observed networks] = E[h | their reference sets]."""

    fit_remedy = (
        "estimate 'closure', whose diminishing returns fit cliques better, or add the controls or "
        "groups that are missing, and see fit.catalog()"
    )
    held = ()

    def __init__(
        self,
        design: Design,
        benefits: Sequence[str],
        steps: int | None,
        generator: np.random.Generator,
        runner: TaskRunner,
    ) -> None:
        self.design, self.parameters = design, game_parameters(design, benefits)
        self.games = [
            FittedGame.without_tastes(member.null, member.chain_fit, self.parameters)
            for member in design.members
            if member.chain_fit
        ]
        for k in np.flatnonzero(~design.are_indicators).tolist():
            _refuse_outlier(design.names[k], self.games, k)
        self.start = self.games[0].theta.values
        self.information: Floats = np.zeros((len(self.parameters),) * 2)
        self.information[np.ix_(*[self.parameters.are("control")] * 2)] = design.information
        starts = [State.observed(game.null) for game in self.games]
        n_chains = chains_for_each(len(self.games))
        self.chains = [[ChainPair(start, start) for _ in range(n_chains)] for start in starts]
        self._generator, self._runner = generator, runner
        #: Each network's moves between two draws; None until its chain has said its default.
        self._steps = [steps] * len(self.games)
        self._n_doublings_left = 0 if steps else _MOST_DOUBLINGS
        self._has_varied = np.zeros(len(benefits), bool)
        self._shares: list[float] = []
        self.concerns: list[Concern] = []

    @property
    def strategic_share(self) -> float:
        """The share of the free links that would not form at γ = 0, in the averaged rounds."""
        return float(np.mean(self._shares))

    @property
    def kept(self) -> list[list[KeptDraws]]:
        return [[chain.kept for chain in chains] for chains in self.chains]

    def diagnose(self) -> list[Diagnostics]:
        return [game.diagnose(own) for game, own in zip(self.games, self.kept, strict=True)]

    def modelled(self, theta: Theta) -> set[str]:
        """A γ at its bound explains nothing, and has a note of its own."""
        names = [name for name, gamma in theta.tastes.items() if gamma > 0]
        return {MUTUAL_DYADS if name == RECIPROCITY else CLUSTERING for name in names}

    def conclude(self, solution: Solution) -> Floats:
        states = [chains[0].observed for chains in self.chains]
        return joint_mle(self.games, states, solution, self._generator, self._runner)

    def log_odds(self, theta: Floats) -> tuple[Floats, ...]:
        """Fits the effects at some coefficients, and returns the matrix μ of every network."""
        matrices, games = [], iter(self.games)
        for member in self.design.members:
            if member.chain_fit is None:
                matrices.append(member.null.effects.utility())
            else:
                game = next(games)
                game.move_to(theta, shrinks=True)
                matrices.append(game.log_odds())
        return tuple(matrices)

    def draw(self, theta: Floats, n_draws: int, is_averaged: bool) -> Round:
        # A draw of the observed network's shocks gives two values of h.
        n_observed = math.ceil(n_draws / (2 * len(self.chains[0])))
        drawn, observed = self._run(theta, n_observed)
        gaps, excess, information, covariance = (np.zeros(()) for _ in range(4))
        shares = []
        for game, own, seen in zip(self.games, drawn, observed, strict=True):
            game.observe(own)
            scores = np.concatenate([outcome.scores for outcome in own])
            scores_seen = np.concatenate([outcome.scores for outcome in seen])
            gaps = gaps + scores_seen.reshape(len(scores), -1) - scores.mean(axis=1)
            totals = np.concatenate([outcome.totals for outcome in own])
            excess = excess + totals - seen[0].totals[0]
            more_information, more_covariance = moments(*scores.swapaxes(0, 1))
            gap = scores_seen.mean(axis=(0, 1)) - scores.mean(axis=(0, 1))
            shares.append((gap, more_information, more_covariance))
            information, covariance = information + more_information, covariance + more_covariance
        self._refuse_separation(Theta(self.parameters, theta), excess)
        self._has_varied |= np.ptp(excess, axis=0) > 0
        if self._n_doublings_left and self._lags(Theta(self.parameters, theta), excess):
            self._steps = [2 * own[0].steps for own in drawn]
            self._n_doublings_left -= 1
        if is_averaged:
            self._record(drawn, observed)
        return Round(
            gaps, information, covariance, shares=Shares(*map(np.array, zip(*shares, strict=True)))
        )

    def _run(
        self, theta: Floats, n_observed: int
    ) -> tuple[list[list[Outcome]], list[list[Outcome]]]:
        """For each network and chain, the outcome over the reference set and on the network."""
        walks, in_place = [], []
        for game, chains, steps in zip(self.games, self.chains, self._steps, strict=True):
            game.move_to(theta, shrinks=True)
            log_odds = game.log_odds()
            for chain in chains:
                run = game.run(log_odds, chain.drawn, draw_key(self._generator), 2 * n_observed)
                walks.append(game.with_moving_network(run, steps))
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
        """Keeps what the checks and `strategic_share` need of an averaged round."""
        for chains, outcomes in zip(self.chains, drawn, strict=True):
            for chain, own in zip(chains, outcomes, strict=True):
                chain.kept.add(own.kept, own.steps, own.n_proposed, own.n_accepted)
        n_helped = sum(np.mean([outcome.n_helped for outcome in own]) for own in observed)
        n_links = sum(game.null.dyads.are_free(game.null.network.arcs).sum() for game in self.games)
        self._shares.append(float(n_helped / n_links))

    def _lags(self, theta: Theta, totals: Floats) -> bool:
        """Whether the total of a benefit with a positive γ changes too slowly from draw to draw.

        The draws would then stay behind a rising γ, so that the search overshoots into values at
        which the chain freezes.
        """
        by_chain = totals.reshape(len(self.chains[0]), -1, totals.shape[1])
        jumps = np.mean(np.diff(by_chain, axis=1) ** 2, axis=(0, 1))
        are_slow = jumps <= 2 * (1 - _HIGHEST_CORRELATION) * totals.var(axis=0)
        are_positive = np.array(list(theta.tastes.values())) > 0
        return bool((are_slow & are_positive & self._has_varied).any())

    def _refuse_separation(self, theta: Theta, excess: Floats) -> None:
        """Raises if it is proved that no network has more of a benefit, so that its γ is infinite.

        `excess` has each benefit's total on the draws, less that on the observed networks. The
        proof is tried only once the draws have shown that the total can be smaller.
        """
        nulls = [game.null for game in self.games]
        for name, own in zip(theta.tastes, excess.T, strict=True):
            has_most = has_most_mutual_dyads if name == RECIPROCITY else has_most_clustering
            if own.max() <= 0 and own.min() < 0 and all(map(has_most, nulls)):
                raise taste_error(name)

    def no_variation_error(self, direction: Floats) -> SchlaufenError:
        names = self.parameters.along(direction)
        pairs = zip(self.games[0].theta.tastes, self._has_varied, strict=True)
        if len(names) == 1 and (names[0], True) in pairs:
            # It varied at a weaker taste, so the chain has frozen.
            return self.divergence_error(direction)
        if len(names) > 1:
            return InputError(
                f"{listing(names, MOST_LISTED)} coincide on the networks with these degrees and "
                "cross links, so their coefficients cannot be told apart; keep one of them"
            )
        return InputError(
            f"{listing(names)} does not vary over the networks found with these degrees and cross "
            "links, so it cannot be estimated; leave it out, or use fewer groups"
        )

    def divergence_error(self, direction: Floats) -> SchlaufenError:
        names = listing(self.parameters.along(direction), MOST_LISTED)
        return ConvergenceError(
            f"the estimate of {names} did not settle: the data may put no upper limit on it, or "
            "the chain may be too slow at so strong a taste; raise steps"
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
