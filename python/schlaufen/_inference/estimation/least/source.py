"""The fitted game as a source of draws.

The draws are those of the estimate's own chain, over the reference set. Played freely, a fitted
game can run away to the complete network.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ...._base.arguments import draw_key
from ...._base.progress import Progress
from ...._base.types import Floats
from ...._network.network import Network, with_links
from ...._null.diagnostics import Diagnostics, KeptDraws
from ...._null.hubs import Batches
from ...._statistics.measure import Measure
from ...study.source import DrawSource, Provenance, Sample, sample_of
from ...study.study import Study
from ...study.task_runner import TaskRunner, chains_for_each
from ..design import Design
from ..parameters import Theta
from .game import FittedGame, game_parameters
from .runs import Outcome, State

#: One in so many of the chain's short draws is kept.
_KEEP_EVERY = 4
#: The kept draws that each chain leaves out first, while it forgets the observed network.
_BURN_IN = 12
#: The kept draws of one task.
_STRETCH = 64
#: Each chain makes at least so many, for the checks of mixing.
_FEWEST_DRAWS = 8


def game_sources(
    study: Study,
    tastes: Mapping[str, float],
    controls: Mapping[str, float],
    log_odds: Sequence[Floats],
    steps: int,
) -> Iterator[DrawSource]:
    """Yields each network's fitted game, given the estimates in the user's units and its μ."""
    design = Design.of_study(study)
    parameters = game_parameters(design, list(tastes))
    # The controls only weight the proposals, so one that separates can keep its joint MLE.
    betas = np.array([controls[name] for name in design.names]) * design.scales
    betas = np.where(np.isfinite(betas), betas, design.coefficients)
    theta = Theta(parameters, np.concatenate([list(tastes.values()), betas]))
    for member, mu in zip(design.members, log_odds, strict=True):
        game = None
        if member.chain_fit:
            game = FittedGame.without_tastes(member.null, member.chain_fit, parameters)
            game.theta = theta
        yield GameSource(study, member.null.network, game, mu, steps)


@dataclass(frozen=True)
class GameSource:
    """Draws of one network from its fitted game. A rigid one has none, and is its own draws."""

    study: Study
    network: Network
    game: FittedGame | None
    log_odds: Floats
    steps: int

    def sample(
        self, measures: Sequence[Measure], workers: int | Executor, progress: Progress
    ) -> Sample:
        network, settings = self.network, self.study.settings
        observed = np.concatenate([measure.observed(network) for measure in measures])
        if self.game is None:
            draws = np.tile(observed, (settings.n_resamples, 1))
            diagnostics = Diagnostics.without_chain(found_other_networks=False)
            progress.advance(settings.n_resamples)
        else:
            with TaskRunner(workers, progress) as runner:
                draws, diagnostics = self._evaluate(self.game, measures, runner)
        batches, provenance = (
            Batches.along_chain(len(draws)),
            Provenance.of_fitted(settings, "game"),
        )
        return sample_of(network, measures, observed, draws, diagnostics, batches, provenance)

    def _evaluate(
        self, game: FittedGame, measures: Sequence[Measure], runner: TaskRunner
    ) -> tuple[Floats, Diagnostics]:
        """Returns the measures' values on the draws, chain after chain, and checks those chains."""
        shares = np.array_split(range(self.study.settings.n_resamples), chains_for_each(1))
        by_chain: list[list[Floats]] = [[] for _ in shares]
        kept = [KeptDraws() for _ in shares]
        for outcomes in self._stretches(game, runner):
            for rows, share, chain, own in zip(by_chain, shares, kept, outcomes, strict=True):
                chain.add(own.kept, own.steps, own.n_proposed, own.n_accepted)
                for links in own.kept[: len(share) - len(rows)]:
                    draw = with_links(self.network, links.astype(np.int64))
                    rows.append(np.concatenate([measure.values(draw) for measure in measures]))
            latest = outcomes
        seen = replace(game)
        seen.observe(latest)
        return np.array([row for rows in by_chain for row in rows]), seen.diagnose(kept)

    def _stretches(self, game: FittedGame, runner: TaskRunner) -> Iterator[list[Outcome]]:
        """Yields the next draws of each of the chains, which start at the observed network."""
        settings, generator = self.study.settings, self.study.generator
        states = [State.observed(game.null)] * chains_for_each(1)
        n_each = max(_FEWEST_DRAWS, math.ceil(settings.n_resamples / len(states)))
        sizes = map(len, np.array_split(range(n_each), math.ceil(n_each / _STRETCH)))
        for number, size in enumerate([_BURN_IN, *sizes]):
            runs = [
                game.run(self.log_odds, state, draw_key(generator), _KEEP_EVERY * size)
                for state in states
            ]
            walks = [game.with_moving_network(run, self.steps) for run in runs]
            is_kept = number > 0
            outcomes = runner.run(
                [replace(walk, keep_every=_KEEP_EVERY) for walk in walks], size if is_kept else 0
            )
            states = [outcome.state for outcome in outcomes]
            if is_kept:
                yield outcomes
