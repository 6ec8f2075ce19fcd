import numpy as np
import pytest
import scipy.special

import schlaufen as sl
from reference import (
    CHAINS,
    one_hot,
    random_matrix,
    random_network,
    reference_set,
    uniformity_pvalue,
)


@pytest.mark.parametrize(("method", "steps"), CHAINS)
def test_degrees_3_2_2_2_3_have_seven_equally_likely_graphs(method, steps):
    network = sl.Network.from_edgelist(
        [(0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 4)], directed=False
    )
    members = reference_set(network)
    assert (network.out_degrees.tolist(), len(members)) == ([3, 2, 2, 2, 3], 7)
    assert (
        uniformity_pvalue(
            sl.Sampler(network, method=method, steps=steps, rng=0).draw(4000), members
        )
        > 1e-4
    )


@pytest.mark.parametrize(("method", "steps"), CHAINS)
@pytest.mark.parametrize("seed", range(4))
def test_uniform_with_groups(method, steps, seed):
    network = random_network(7, 0.5, seed, 2 + seed % 2, directed=False)
    members = reference_set(network)
    draws = sl.Sampler(network, method=method, steps=steps, rng=0).exchangeable(
        1500 + 5 * len(members)
    )
    assert uniformity_pvalue(draws, members) > 1e-4


def test_the_beta_model_and_its_score():
    network = random_network(30, 0.3, 0, 3, directed=False)
    fit, d, x = sl.fit_null(network), network.to_numpy(), one_hot(network)
    p = fit.probabilities()
    assert np.array_equal(fit.A, fit.B)
    assert p == pytest.approx(
        scipy.special.expit(fit.A[:, None] + fit.A + x @ fit.homophily @ x.T) * (1 - np.eye(30))
    )
    assert p.sum(1) == pytest.approx(network.out_degrees)
    assert (x.T @ p @ x) / (1 + np.eye(3)) == pytest.approx(network.cross_links)
    s = sl.marginal_benefit(network, "connections")
    assert sl.ScoreStatistic("connections", fit)(network) == pytest.approx(
        np.triu((d - p) * (s + s.T)).sum()
    )


def test_symmetry_is_checked_both_ways():
    with pytest.warns(sl.DataWarning, match="symmetric.*directed=False"):
        sl.Network(random_matrix(8, 0.4, 0, directed=False))
    with pytest.raises(sl.InputError, match="one way only"):
        sl.Network(random_matrix(8, 0.4, 0), directed=False)
    with pytest.raises(sl.InputError, match="reciprocated"):
        sl.score_test(random_network(8, 0.4, 0, directed=False), "reciprocity")


def test_an_edge_may_be_listed_once_or_both_ways():
    once = sl.Network.from_edgelist([(0, 1), (2, 1)], directed=False)
    twice = sl.Network.from_edgelist([(0, 1), (1, 0), (2, 1), (1, 2)], directed=False)
    assert once.arcs.tolist() == twice.arcs.tolist() == [[0, 1], [1, 2]]
    assert not once.to_networkx().is_directed()


def test_an_undirected_equilibrium_is_stable():
    shocks = np.triu(np.random.default_rng(0).logistic(size=(20, 20)), 1)
    shocks += shocks.T
    network = sl.simulate_network(
        np.full((20, 20), -2), "support", 0.1, shocks=shocks, directed=False
    )
    s = sl.marginal_benefit(network, "support")
    assert np.array_equal(network.to_numpy(), (-2 + 0.1 * (s + s.T) >= shocks) * (1 - np.eye(20)))


def test_villages(data):
    with pytest.warns(sl.DataWarning, match="13 self-loops"):
        both = sl.read_network(
            data / "villages" / "edges.csv", data / "villages" / "nodes.csv", directed=False
        )
    assert (both.n_nodes, both.n_arcs) == (1720, 6468 - 13)
    result = sl.score_test(both.split("village"), "support", n_resamples=199, rng=0)
    assert result.by_network.pvalue.tolist() == [0.005, 0.005]
