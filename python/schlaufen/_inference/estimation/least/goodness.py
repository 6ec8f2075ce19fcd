"""Goodness of fit of an estimate: a catalog on draws from the fitted game.

The draws are those of the estimate's own chain, over the reference set. Played freely, a fitted
game can run away to the complete network.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...._base.arguments import draw_key
from ...._base.errors import MixingWarning, warn
from ...._base.progress import Progress
from ...._base.types import Floats, Integers
from ...._network.network import with_links
from ...._null.diagnostics import Diagnostics
from ...._null.hubs import Hubs
from ...._statistics.measure import Measure
from ...study.draws import Sample, sample_of
from ...study.study import Study, pool
from ...study.task_runner import TaskRunner, chains_for_each
from ...testing.catalog import CatalogRows
from ...testing.catalog_result import CatalogResult
from ..design import Member
from ..solver import N_BATCHES
from .game import FittedGame, game_design
from .runs import State

#: One in so many of the chain's short draws is kept.
_KEEP_EVERY = 4
#: The kept draws that each chain leaves out first, while it forgets the observed network.
_BURN_IN = 12
#: The kept draws of one task.
_STRETCH = 64


@dataclass(frozen=True)
class Estimate:
    """The parts of an estimate from which its game can be simulated."""

    benefits: Sequence[str]
    #: The benefits' γ, and then the controls' coefficients in the user's units.
    coefficients: Floats
    #: Each network's matrix μ.
    log_odds: Sequence[Floats]
    diagnostics: Diagnostics


def game_catalog(study: Study, estimate: Estimate, statistics: Any) -> CatalogResult:
    """The catalog of a study, whose settings have the estimate's null and controls."""
    rows, n_draws = CatalogRows.of(statistics, study.nulls), study.settings.n_resamples
    study.check(rows.measures)
    design = game_design(study)
    theta = estimate.coefficients * np.append(np.ones(len(estimate.benefits)), design.scales)
    samples = []
    with (
        Progress(_KEEP_EVERY * n_draws * len(design.members), study.show_progress) as bar,
        TaskRunner(study.workers, bar) as runner,
    ):
        for member, mu, own in zip(design.members, estimate.log_odds, rows.measures, strict=True):
            stretches = _stretches(study, member, estimate.benefits, theta, mu, runner)
            samples.append(_sample(member, own, stretches, n_draws, estimate.diagnostics))
    pooled = pool(samples, study.settings.method)
    warnings = []
    if pooled.diagnostics.concern():
        steps = study.settings.steps or pooled.diagnostics.steps
        warnings.append(
            "mixing is poor: the draws from the fitted game change too slowly, so the p-values and "
            f"the band may be off; raise steps (now {steps:,})"
        )
        warn(warnings[0], MixingWarning)
    return rows.result(study, pooled, tuple(warnings), notes=(), of_game=True)


def _stretches(
    study: Study,
    member: Member,
    benefits: Sequence[str],
    theta: Floats,
    mu: Floats,
    runner: TaskRunner,
) -> Iterator[list[Integers]]:
    """Makes a network's draws, and yields the next ones of each of its chains."""
    if member.chain_fit is None:
        return
    game = replace(FittedGame.without_tastes(member.null, member.chain_fit, benefits), theta=theta)
    states = [State.observed(member.null)] * chains_for_each(1)
    n_each = math.ceil(study.settings.n_resamples / len(states))
    sizes = [min(_STRETCH, n_each - done) for done in range(0, n_each, _STRETCH)]
    for number, size in enumerate([_BURN_IN, *sizes]):
        runs = [
            game.run(mu, state, draw_key(study.generator), _KEEP_EVERY * size) for state in states
        ]
        walks = [game.with_moving_network(run, study.settings.steps) for run in runs]
        outcomes = runner.run(
            [replace(walk, keep_every=_KEEP_EVERY) for walk in walks], _KEEP_EVERY * size
        )
        states = [outcome.state for outcome in outcomes]
        if number > 0:
            yield [outcome.kept for outcome in outcomes]


def _sample(
    member: Member,
    measures: Sequence[Measure],
    stretches: Iterator[list[Integers]],
    n_draws: int,
    diagnostics: Diagnostics,
) -> Sample:
    """Evaluates the measures on one network and its draws. A rigid one is its own draws."""
    network = member.null.network
    observed = np.concatenate([measure.observed(network) for measure in measures])
    n_chains = chains_for_each(1)
    lengths = [len(part) for part in np.array_split(range(n_draws), n_chains)]
    by_chain: list[list[Floats]] = [[] for _ in lengths]
    for stretch in stretches:
        for rows, length, kept in zip(by_chain, lengths, stretch, strict=True):
            for links in kept[: length - len(rows)]:
                draw = with_links(network, links.astype(np.int64))
                rows.append(np.concatenate([measure.values(draw) for measure in measures]))
    draws = np.array([row for rows in by_chain for row in rows] or [observed] * n_draws)
    # Stretches of a chain stand in for the hubs, in the checks and in the Monte Carlo error.
    batches = np.array_split(draws, min(N_BATCHES, math.isqrt(n_draws)))
    hubs = Hubs(tuple(map(len, batches)), 0)
    return sample_of(network, measures, observed, draws, diagnostics, hubs)
