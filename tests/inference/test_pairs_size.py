"""The size of the null "pairs" under hidden homophily, and its power against a taste.

`pytest -m long -s` on this file prints the figures of docs/hidden-homophily.md.
"""

import numpy as np
import pytest

import schlaufen as sl

LEVEL = 0.05
N_NODES = 80
N_POOLED = 20

# A few of so many runs warn of their mixing, which does not affect a p-value's validity.
pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.SchlaufenWarning")


def node_effects(rng):
    return rng.normal(0, 0.4, (N_NODES, 1)) + rng.normal(0, 0.4, N_NODES)


def same_class(rng):
    classes = rng.permutation(N_NODES) % 8
    return classes[:, None] == classes


def without_taste(utility, reciprocity, rng):
    """Draws each pair's two arcs together. Both arguments may differ by pair."""
    log_weights = np.array([0 * utility, utility, utility.T, utility + utility.T + reciprocity])
    kind = np.triu(np.argmax(log_weights + rng.gumbel(size=log_weights.shape), axis=0), 1)
    return sl.Network((kind & 1) + (kind >> 1).T)


def hidden_classes(rng):
    return without_taste(node_effects(rng) - 3.7 + 2.5 * same_class(rng), 1.0, rng)


def hidden_positions(rng):
    places = rng.random((N_NODES, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    return without_taste(node_effects(rng) - 0.5 - 7 * distances, 1.0, rng)


def reciprocity_by_pair(rng):
    return without_taste(node_effects(rng) - 3.2, 6.0 * same_class(rng), rng)


def run(networks, null, rng):
    return sl.score_test(
        networks, "transitivity", null=null, n_resamples=99, rng=rng, workers=1, progress=False
    )


def rejections(design, n_networks):
    """Returns the shares that "pairs" and the default test reject, and prints them."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(n_networks):
        network = design(rng)
        pairs, default = run(network, "pairs", rng), run(network, "groups", rng)
        counts = network.n_arcs, pairs.diagnostics.n_turnable_arcs, bool(pairs.warnings)
        rows.append([pairs.pvalue <= LEVEL, default.pvalue <= LEVEL, *counts])
    means = np.mean(rows, axis=0)
    print(design.__name__, "pairs, default, arcs, can turn, warned:", means.round(3).tolist())
    return means[:2]


def test_hidden_classes_fool_the_default_test_but_not_pairs():
    pairs, default = rejections(hidden_classes, 20)
    assert pairs <= 0.2
    assert default >= 0.9


@pytest.mark.long
@pytest.mark.parametrize("design", [hidden_classes, hidden_positions, reciprocity_by_pair])
def test_the_size_holds_under_any_hidden_homophily(design):
    pairs, default = rejections(design, 500)
    assert 0.02 <= pairs <= 0.07
    assert default >= 0.95


@pytest.mark.long
@pytest.mark.parametrize(
    ("gamma", "reciprocity", "constant"), [(0.05, 0, -3.5), (0.15, 0, -3.7), (0.15, 3, -4.2)]
)
def test_pooling_villages_gives_power_against_a_taste(gamma, reciprocity, constant):
    benefit = gamma * sl.benefits.Transitivity() + reciprocity * sl.benefits.Reciprocity()
    rng, alone, pooled = np.random.default_rng(1), [], []
    for _ in range(100):
        utilities = [node_effects(rng) + constant + 2.5 * same_class(rng) for _ in range(N_POOLED)]
        villages = [sl.simulate_network(own, benefit, 1.0, rng=rng) for own in utilities]
        result = run(villages, "pairs", rng)
        table = result.by_network
        alone += zip(table.pvalue <= LEVEL, table.n_arcs, table.n_turnable_arcs, strict=True)
        pooled.append(result.pvalue <= LEVEL)
    power, sizes = np.mean(alone, axis=0)[0], np.median(alone, axis=0)[1:]
    print(gamma, reciprocity, "alone:", power, "pooled:", np.mean(pooled), "arcs, can turn:", sizes)
    # With reciprocity so few arcs can turn that one village can seldom reject at all.
    assert (power > LEVEL) == (sizes[1] > 100)
    assert power < np.mean(pooled)
    # A test without power rejects so many of 100 studies less than once in 10,000 times.
    assert np.mean(pooled) >= 0.16
