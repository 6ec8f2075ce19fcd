"""The tests' three checks of mixing, on the chains of the game."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...._base.errors import listing
from ...._null.diagnostics import Diagnostics, diagnose_run
from ...._null.hubs import Hubs
from ..solver import N_BATCHES, Solution
from .game import ChainPair, FittedGame, GameEquations

#: Under a taste the fitted probabilities are further from the frequencies than under the null, as
#: links cause each other. By the tests' measure, a village of tight clans had a gap of 1.4 however
#: long the run, and frozen clusters 3.3.
_GAME_SLACK = 2.0


def check_mixing(
    equations: GameEquations, solution: Solution, names: Sequence[Any] | None
) -> tuple[Diagnostics, str | None]:
    """Returns the diagnostics, and a warning's text if any. `names` are pooled networks'."""
    members = list(map(_diagnose, equations.games, equations.chains))
    sizes = tuple(map(len, np.array_split(solution.gaps, N_BATCHES)))
    no_tolerance = np.zeros(len(solution.coefficients))
    pooled = Diagnostics.pooled(members).with_draws(solution.gaps, no_tolerance, Hubs(sizes, 0))
    if pooled.concern() is None:
        return pooled, None
    poor = [name for name, own in zip(names or (), members, strict=False) if own.concern()]
    where = f" for network {listing(poor)}" if poor else ""
    fault = "change too slowly" if pooled.matches_fit else "stay far from the fitted probabilities"
    return pooled, (
        f"mixing is poor{where}: the draws {fault}, so the estimate and its errors may be off; "
        f"raise steps (now {pooled.steps:,})"
    )


def _diagnose(game: FittedGame, chains: list[ChainPair]) -> Diagnostics:
    """Checks the mixing of one network's chains."""
    # Shrunk effects miss the degrees, which every draw has.
    unshrunk = replace(game)
    unshrunk.move_to(game.theta, shrinks=False)
    mixing = diagnose_run(
        game.null.network,
        [draw for chain in chains for draw in chain.kept],
        lambda i, j: unshrunk.chances[i, j],
        chains[0].steps,
        sum(chain.n_proposed for chain in chains),
        sum(chain.n_accepted for chain in chains),
    )
    return replace(mixing, fit_gap=(mixing.fit_gap or 0) / _GAME_SLACK)
