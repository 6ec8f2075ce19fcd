"""How long a chain of the stationary model must run to forget the observed network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.types import Floats, Integers
from ..estimation.stationary.chains import Chains
from ..estimation.stationary.phases import null_draws
from ..estimation.stationary.runs import NetworkModel
from ..study.task_runner import TaskRunner

#: So many chains start at the observed network, and as many at draws of the null.
_N_CHAINS = 16
#: They are compared after so many sweeps.
_CHECKS = (16, 32, 64, 128, 256, 512, 1024, 2048)
#: Two sets agree if their means are within a standard deviation of a draw, which is 2.8 standard
#: errors. What is left of the start shrinks geometrically, so a run is so many times as long.
_MARGIN = 4
#: Totals that differ by less are equal.
_ROUNDING = 1e-6


class BurnIn(NamedTuple):
    """The length of a run, and whether that was seen to be enough."""

    sweeps: int
    forgets_start: bool


def burn_in(model: NetworkModel, generator: np.random.Generator, runner: TaskRunner) -> BurnIn:
    """Runs chains from the observed network and from random ones, until they are alike."""
    links = [model.network.arcs] * _N_CHAINS + null_draws(model, _N_CHAINS, generator)
    for before, sweeps in zip((0, *_CHECKS), _CHECKS, strict=False):
        chains = Chains([model.member], sweeps - before, generator, runner)
        (traces,) = chains.run([model], [links], 0, 1)
        links = [trace.kept[-1] for trace in traces]
        near, far = np.split(np.array([_features(model, own) for own in links]), 2)
        deviations = np.sqrt((near.var(axis=0, ddof=1) + far.var(axis=0, ddof=1)) / 2)
        if (np.abs(near.mean(axis=0) - far.mean(axis=0)) < deviations + _ROUNDING).all():
            return BurnIn(_MARGIN * sweeps, True)
    return BurnIn(_CHECKS[-1], False)


def _features(model: NetworkModel, links: Integers) -> Floats:
    """The model's totals on some links, and how many of those the observed network has."""
    n_nodes = model.network.n_nodes
    keys, observed = (own.astype(np.int64) @ [n_nodes, 1] for own in (links, model.network.arcs))
    return np.append(model.totals(links), np.isin(keys, observed).sum())
