"""Runs of one chain. A run carries all that it needs, so that any worker can make it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .... import _core
from ...._base.types import Floats, Integers
from ...._network.network import with_links
from ...._null.fit.controlled.chain_fit import ChainFit
from ...._null.holding import follow_fit
from ...._null.hypothesis import Null
from ...._null.sampler import Chain
from ...study.task_runner import Watcher

#: A run first makes this many draws that are not counted, since the coefficients have changed.
_WARM_UP = 2
#: One draw in so many is kept for the checks of mixing.
_KEEP_EVERY = 8


@dataclass(frozen=True)
class State:
    """Where a chain of the game stands."""

    links: Integers
    #: exp(U − μ) for each link: the least exp(γ′s) at which it forms.
    needs: Floats

    @classmethod
    def observed(cls, null: Null) -> State:
        return cls(null.network.arcs, np.zeros(null.network.n_arcs))


@dataclass(frozen=True)
class Walk:
    """Draws from the reference set, weighted by the coefficients of a `ChainFit`."""

    null: Null
    chain_fit: ChainFit
    links: Integers
    #: The moves of a draw.
    steps: int | None
    key: list[int]

    def sampler(self) -> _core.Sampler:
        null = Null(with_links(self.null.network, self.links), self.null.name)
        sampler = Chain(null, "hybrid", self.steps, self.key, kernel="swaps").build()
        follow_fit(sampler, self.chain_fit)
        return sampler


@dataclass(frozen=True)
class Outcome:
    """The results of a run of the game. An edge is in both triangles of each matrix."""

    #: h (see `solver`), by draw, by the two draws of its shocks, and by coefficient.
    scores: Floats
    #: Σ d_e s_e, by draw and benefit.
    totals: Floats
    #: The means of F(μ + γ′s*), and for each benefit of that times s*. Here s* is a link's
    #: benefit in the least equilibrium that bars it.
    chances: Floats
    benefits: Floats
    #: The mean number of free links that would not have formed at γ = 0.
    n_helped: float
    #: The links of the draws that were kept.
    kept: Integers
    steps: int
    n_proposed: int
    n_accepted: int
    state: State


@dataclass(frozen=True)
class GameRun:
    """A run of the game: of the network and its shocks with a `walk`, or else of the shocks."""

    null: Null
    chain_fit: ChainFit
    log_odds: Floats
    tastes: list[tuple[str, float]]
    state: State
    key: list[int]
    n_draws: int
    walk: Walk | None = None
    keep_every: int = _KEEP_EVERY

    def __call__(self, watcher: Watcher) -> Outcome:
        network, n = with_links(self.null.network, self.state.links), len(self.log_odds)
        game = _core.Game(
            Null(network, self.null.name).reference_set(),
            self.log_odds.ravel(),
            self.chain_fit.columns.to_core(n),
            self.tastes,
            self.state.needs,
            self.key,
        )
        sampler = self.walk.sampler() if self.walk else None
        play = game.play(sampler, _WARM_UP, self.n_draws, self.keep_every, watcher)
        chances, benefits = play.chances.reshape(n, n), play.benefits.reshape(-1, n, n)
        if not network.directed:
            chances, benefits = chances + chances.T, benefits + benefits.swapaxes(1, 2)
        n_proposed, n_accepted = play.tally
        return Outcome(
            scores=play.scores.reshape(self.n_draws, 2, -1),
            totals=play.totals.reshape(self.n_draws, -1),
            chances=chances,
            benefits=benefits,
            n_helped=play.n_helped,
            kept=play.kept.reshape(-1, network.n_arcs, 2),
            steps=sampler.steps if sampler else 0,
            n_proposed=n_proposed,
            n_accepted=n_accepted,
            state=State(play.links.reshape(-1, 2), play.needs),
        )
