"""What must not matter to a stationary estimate, and what its memory grows with."""

import functools
import tracemalloc

import numpy as np
import pytest
import scipy.sparse

import schlaufen as sl

N_NODES = 40
GENERATOR = np.random.default_rng(1)
PLACES, GROUPS = GENERATOR.random(N_NODES), GENERATOR.integers(2, size=N_NODES)
DISTANCE = np.abs(np.subtract.outer(PLACES, PLACES))
KIN = (GENERATOR.random((N_NODES, N_NODES)) < 0.2).astype(float)
MATRIX = sl.simulate_network(-1.5 - 4 * DISTANCE + KIN, "reciprocity", 1.0, rng=1).to_numpy()
BENEFITS = ["reciprocity", sl.benefits.Closure(0.5), "cycles"]


def estimate(distance=DISTANCE, kin=KIN, order=slice(None)):
    matrix, distance, kin = (own[order][:, order] for own in (MATRIX, distance, kin))
    network = sl.Network(matrix, GROUPS[order]).with_dyads({"distance": distance, "kin": kin})
    return sl.estimate(network, BENEFITS, controls=["distance", "kin"], rng=1, workers=1)


as_given = functools.cache(estimate)


@pytest.mark.parametrize(
    ("change", "factors"),
    [
        ({"order": np.random.default_rng(2).permutation(N_NODES)}, (1, 1)),
        ({"distance": 1e9 * DISTANCE, "kin": 1e-9 * KIN}, (1e9, 1e-9)),
        ({"distance": DISTANCE + 1e5, "kin": 2 - KIN}, (1, -1)),
        ({"distance": DISTANCE + 30 * PLACES[:, None] - 10 * GROUPS}, (1, 1)),
    ],
    ids=["order", "units", "origin and coding", "node effects"],
)
def test_the_estimate_is_the_same(change, factors):
    fit, expected, factors = estimate(**change), as_given(), np.array([1, 1, 1, 1, *factors])
    # Two runs differ by 0.07 standard errors, and their standard errors by 5%.
    assert ((fit.params * factors - expected.params) / expected.bse).abs().max() < 0.25
    assert (fit.bse * np.abs(factors) / expected.bse - 1).abs().max() < 0.2


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
def test_memory_grows_with_the_links():
    n_nodes, generator = 6000, np.random.default_rng(1)
    arcs = generator.integers(n_nodes, size=(n_nodes, 2))
    closing = arcs[:6, :1] + [[0, 1]], arcs[:6, :1] + [[1, 2]], arcs[:6, :1] + [[0, 2]]
    arcs = np.unique(np.vstack([arcs, arcs[:6, ::-1], *closing]) % n_nodes, axis=0)
    arcs = arcs[arcs[:, 0] != arcs[:, 1]]
    network = sl.Network(
        scipy.sparse.csr_array((np.ones(len(arcs)), tuple(arcs.T)), (n_nodes,) * 2)
    )
    tracemalloc.start()
    try:
        fit = sl.estimate(network, BENEFITS[:2], max_draws=100, steps=1, rng=1, workers=1)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert fit.params["closure"] > 0
    assert peak < n_nodes**2 / 2
