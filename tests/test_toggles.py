"""The simulator of the coverage studies gives the model's probabilities on tiny networks."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import scipy.stats

from toggles import ToggleModel

N_DRAWS, N_SWEEPS = 40_000, 5
NODES = range(4)


def tiny_model(directed):
    rng = np.random.default_rng(0)
    covariate = rng.normal(size=(4, 4))
    return ToggleModel(
        sender_effects=rng.normal(-0.5, 0.3, 4),
        receiver_effects=rng.normal(-0.3, 0.3, 4) if directed else None,
        rho=np.array([1.5, 0.0, 0.8, -0.5]),
        gamma=np.array([1.0, 0.1, 0.6, -0.3]),
        decay=0.4,
        covariate=covariate if directed else covariate + covariate.T,
        beta=0.3,
    )


def dyads_of(model):
    return list((itertools.permutations if model.directed else itertools.combinations)(NODES, 2))


def potential(model, links):
    """The model's formula, term by term."""
    arcs = set(links) if model.directed else {*links, *((j, i) for i, j in links)}
    total = 0.0
    for i, j in links:
        n_partners = sum((i, k) in arcs and (k, j) in arcs for k in NODES)
        worth = sum(model.decay**power for power in range(n_partners))
        total += model.sender_effects[i] + model.beta * model.covariate[i, j]
        if model.directed:
            total += model.receiver_effects[j] + model.gamma[i] * worth
            total += model.rho[i] / 2 * ((j, i) in arcs)
        else:
            total += model.sender_effects[j] + (model.gamma[i] + model.gamma[j]) / 2 * worth
    return total


def pvalue(model, draws):
    """The chi-squared test of the draws against all networks' probabilities, rare ones pooled."""
    dyads = dyads_of(model)
    every = itertools.product([0, 1], repeat=len(dyads))
    weights = np.exp([potential(model, list(itertools.compress(dyads, own))) for own in every])
    expected = len(draws) * weights / weights.sum()
    senders, receivers = np.transpose(dyads)
    codes = draws[:, senders, receivers] @ 2 ** np.arange(len(dyads))[::-1]
    cells = np.unique(np.where(expected < 5, -1, np.arange(len(weights))), return_inverse=True)[1]
    return scipy.stats.chisquare(np.bincount(cells[codes]), np.bincount(cells, expected)).pvalue


@pytest.mark.long
@pytest.mark.parametrize("directed", [True, False])
def test_toggles_give_the_enumerated_probabilities(directed):
    model = tiny_model(directed)
    draws = model.draws(np.random.default_rng(1), N_DRAWS, N_SWEEPS)
    assert pvalue(model, draws) > 0.01

    others = [{"decay": 0.8}, {"gamma": model.gamma[::-1]}, {"beta": 0.2}]
    for other in [*others, {"rho": model.rho[::-1]}] if directed else others:
        assert pvalue(replace(model, **other), draws) < 1e-6
