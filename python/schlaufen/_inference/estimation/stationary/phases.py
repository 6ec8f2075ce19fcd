"""Whether a fitted model has two phases: networks so unlike that no chain passes between them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...._base.arguments import draw_key
from ...._base.types import Floats
from ...._null.sampler import Chain
from .chains import BURN_IN, Chains
from .runs import NetworkModel

#: The chains make so many draws, and then more while they disagree.
_STRETCHES = (8, 16, 32, 64, 128)
#: They agree if their means are within so many standard deviations of a draw. The last stretch's
#: means are good to a fifth of one.
_APART = 2.5

PHASE_REMEDY = (
    "add the groups or controls that explain the cliques, or fix a lower decay, as in "
    "benefits.Closure(decay=0.3)"
)


def two_phases(chains: Chains, models: Sequence[NetworkModel], information: Floats) -> str | None:
    """Words a warning if a chain from the observed networks and one from the null disagree."""
    starts = []
    for model in models:
        null_chain = Chain(model.member.null, "hybrid", None, draw_key(chains.generator))
        starts.append([model.network.arcs, null_chain.build().links(1).reshape(-1, 2)])
    potential, values = models[0].potential, models[0].values
    observed, deviations = sum(own.observed() for own in models), np.sqrt(np.diag(information))
    for n_draws in _STRETCHES:
        traces = chains.run(models, starts, BURN_IN, n_draws)
        starts = [[trace.kept[-1] for trace in own] for own in traces]
        means = np.sum([[trace.totals.mean(axis=0) for trace in own] for own in traces], axis=0)
        from_observed, from_null = potential.scores(means - observed, values) / deviations
        distances = np.abs(from_observed - from_null)
        if distances.max() < _APART:
            return None
    name = potential.parameters.names[distances.argmax()]
    return (
        "the fitted model has two phases: a chain from the observed network and one from a random "
        f"network stay {distances.max():.0f} standard deviations apart in the total of {name!r}. "
        f"The estimate and its errors describe only the first, and may be far off; {PHASE_REMEDY}"
    )
