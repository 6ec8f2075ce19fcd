"""Whether a fitted model has two phases: networks so unlike that no chain passes between them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...._base.arguments import draw_key
from ...._base.types import Floats, Integers
from ...._null.sampler import Chain
from ..parameters import Parameters
from .chains import BURN_IN, Chains
from .runs import NetworkModel

#: The chains make so many draws, and then more while they disagree.
_STRETCHES = (8, 16, 32, 64, 128)
#: They agree if their means are within so many standard deviations of a draw. The last stretch's
#: means are good to a fifth of one.
_APART = 2.5
#: Is added to a standard deviation, which is 0 if both chains stand still.
_LEAST_SPREAD = 0.1
#: The data lie between two phases if less than this share of the draws is within a quarter of a
#: standard deviation of them, where a normal distribution has a fifth,
_NEAR, _TROUGH_SHARE = 0.25, 0.05
#: and the draws spread so many times as far as successive ones do, which rules out mere gaps
#: between a total's few values.
_STICKY = 3.0
#: It takes so many draws to tell, with this share of them on each side.
_FEWEST_DRAWS, _SIDE_SHARE = 1000, 0.1

SLOW_CHAINS = "If the chains are only slow, raising steps ends this warning"
PHASE_REMEDY = (
    "add the groups or controls that explain the cliques, or fix a lower decay, as in "
    "benefits.Closure(decay=0.3)"
)


def null_draws(model: NetworkModel, n_draws: int, generator: np.random.Generator) -> list[Integers]:
    """The links of random networks with the model's degrees and cross links."""
    sampler = Chain(model.member.null, "hybrid", None, draw_key(generator)).build()
    return list(sampler.links(n_draws).reshape(n_draws, -1, 2))


def between_phases(gaps: Floats, parameters: Parameters) -> str | None:
    """Words an error if the draws, chain after chain, fall far to either side of the data."""
    if len(gaps) < _FEWEST_DRAWS:
        return None
    for own, column in zip(parameters, gaps.T, strict=True):
        spread, local_spread = column.std(), np.sqrt(np.mean(np.diff(column) ** 2) / 2)
        above, below = np.mean(column < -_NEAR * spread), np.mean(column > _NEAR * spread)
        is_trough = 1 - above - below < _TROUGH_SHARE and min(above, below) > _SIDE_SHARE
        if own.kind == "taste" and is_trough and spread > _STICKY * local_spread:
            return (
                f"the fitted model has two phases: its draws stay far above or far below the "
                f"observed total of {own.name!r}, so no estimate describes these data; "
                f"{PHASE_REMEDY}"
            )
    return None


def two_phases(chains: Chains, models: Sequence[NetworkModel]) -> str | None:
    """Words a warning if a chain from the observed networks and one from the null disagree."""
    if (apart := phases_apart(chains, models)) is None:
        return None
    return (
        f"the fitted model has two phases: {apart}. The estimate and its errors describe only the "
        f"first, and may be far off; {PHASE_REMEDY}. {SLOW_CHAINS}"
    )


def phases_apart(chains: Chains, models: Sequence[NetworkModel]) -> str | None:
    """Says how far those two chains stay apart, unless they come to agree."""
    starts = [[own.network.arcs, *null_draws(own, 1, chains.generator)] for own in models]
    potential, values = models[0].potential, models[0].values
    observed = sum(own.observed() for own in models)
    for n_draws in _STRETCHES:
        traces = chains.run(models, starts, BURN_IN, n_draws)
        starts = [[trace.kept[-1] for trace in own] for own in traces]
        totals = np.sum([[trace.totals for trace in own] for own in traces], axis=0)
        from_observed, from_null = (potential.scores(own - observed, values) for own in totals)
        # The estimate's information will not do here: a chain that changed its phase inflates it.
        deviations = np.sqrt((from_observed.var(axis=0) + from_null.var(axis=0)) / 2)
        distances = np.abs((from_observed - from_null).mean(axis=0)) / (deviations + _LEAST_SPREAD)
        if distances.max() < _APART:
            return None
    name = potential.parameters.names[distances.argmax()]
    return (
        "a chain from the observed network and one from a random network stay "
        f"{distances.max():.0f} standard deviations apart in the total of {name!r}"
    )
