import itertools

import numpy as np
import pytest
import scipy.special
import scipy.stats

import schlaufen as sl
from reference import random_network
from schlaufen import benefits
from schlaufen._network.network import with_links


def is_stable(network, surplus, benefit, gamma):
    wanted = surplus + gamma * sl.marginal_benefit(network, benefit) >= 0
    np.fill_diagonal(wanted, False)
    return np.array_equal(wanted, network.to_numpy())


@pytest.mark.parametrize(
    ("shocks", "expected"),
    [("logistic", scipy.special.expit(-1)), ("normal", scipy.stats.norm.cdf(-np.sqrt(3) / np.pi))],
)
def test_null_networks_follow_the_shocks(shocks, expected):
    network = sl.simulate_network(np.full((500, 500), -1), shocks=shocks, rng=0)
    assert network.n_arcs / (500 * 499) == pytest.approx(expected, abs=0.003)


def test_a_fit_supplies_the_nodes_and_its_forced_dyads():
    matrix = random_network(20, 0.3, 0).to_numpy()
    matrix[0] = 0
    observed = sl.Network(matrix, np.arange(20) % 2, nodes=list("abcdefghijklmnopqrst"))
    fit = sl.fit_null(observed)
    draws = [sl.simulate_network(fit, rng=seed) for seed in range(400)]
    assert (draws[0].labels, draws[0].groups) == (observed.labels, observed.groups)
    mean = np.mean([draw.to_numpy() for draw in draws], axis=0)
    assert not mean[0].any()
    assert mean == pytest.approx(fit.probabilities(), abs=0.1)


@pytest.mark.parametrize("benefit", ["transitivity", benefits.Marginal(np.transpose)])
def test_least_and_greatest_bound_every_stable_network(benefit):
    shocks = np.random.default_rng(1).uniform(-0.3, 1, (3, 3))
    stable = []
    for cells in itertools.product([0, 1], repeat=6):
        network = with_links(
            sl.Network(np.zeros((3, 3))), np.argwhere(1 - np.eye(3))[np.array(cells) > 0]
        )
        if is_stable(network, -shocks, benefit, 1):
            stable.append(network.to_numpy())
    assert len(stable) > 1
    for equilibrium, bound in (("least", np.min), ("greatest", np.max)):
        network = sl.simulate_network(
            np.zeros((3, 3)), benefit, 1, shocks=shocks, equilibrium=equilibrium
        )
        assert np.array_equal(network.to_numpy(), bound(stable, axis=0))


@pytest.mark.parametrize(
    ("benefit", "gamma"),
    [
        ("support", 0.2),
        ("support", -0.5),
        ("bridging", 0.05),
        ("connections", 0.05),
        ("popularity", 0.1),
        ("betweenness", 2),
    ],
)
@pytest.mark.parametrize("equilibrium", ["least", "greatest"])
def test_what_is_returned_is_stable(benefit, gamma, equilibrium):
    utility, shocks = np.full((25, 25), -2.0), np.random.default_rng(0).logistic(size=(25, 25))
    network = sl.simulate_network(
        utility, benefit, gamma, shocks=shocks, rng=0, equilibrium=equilibrium
    )
    assert is_stable(network, utility - shocks, benefit, gamma)
    assert not is_stable(network, utility - shocks, benefit, 0)


def test_an_entry_game_settles_even_under_fierce_competition():
    shocks = np.random.default_rng(0).logistic(size=(15, 60))
    network = sl.simulate_network(np.full((15, 60), 8), "competition", 3, shocks=shocks, rng=0)
    entry = network.to_biadjacency()
    assert np.array_equal(entry, 8 - 3 * (1 + entry.sum(0) - entry) >= shocks)


def test_a_game_without_a_stable_network_raises():
    matching_pennies = benefits.Marginal(
        lambda d: np.array([[0, 2 * d[1, 0] - 1], [1 - 2 * d[0, 1], 0]])
    )
    with pytest.raises(sl.ConvergenceError, match="did not settle"):
        sl.simulate_network(np.zeros((2, 2)), matching_pennies, 1, shocks=np.zeros((2, 2)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"utility": np.full((3, 3), np.nan)}, "NaN"),
        ({"utility": [1, 2]}, "matrix"),
        ({"gamma": 1}, "name one"),
        ({"shocks": "gumbel"}, "logistic, normal"),
        ({"equilibrium": "any"}, "least, greatest"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.simulate_network(**{"utility": np.zeros((3, 3)), **options})


@pytest.mark.long
def test_power_in_the_papers_design():
    result = sl.power_analysis(sl.paper_design, "transitivity", [0, 0.025], n_networks=300, rng=0)
    frame = result.to_frame().set_index(["gamma", "test"])
    assert frame.loc[0.0].rejection_rate.tolist() == pytest.approx([0.05] * 3, abs=0.035)
    # The reference run gave 0.40, 0.38 and 0.38 on 500 networks: three joint standard errors.
    assert frame.loc[0.025].rejection_rate.tolist() == pytest.approx([0.40, 0.38, 0.38], abs=0.11)


def test_power_rises_in_the_papers_design():
    result = sl.power_analysis(sl.paper_design, "transitivity", [0, 0.05], n_networks=20, rng=0)
    frame = result.to_frame().set_index(["gamma", "test"])
    rates = frame.rejection_rate
    assert rates.loc[0.0].max() <= 0.2 < 0.5 < rates.loc[0.05].min()
    assert frame.standard_error.tolist() == pytest.approx(
        np.sqrt(rates * (1 - rates) / 20).tolist()
    )
    assert len(result.plot().containers) == 3


def test_power_for_ones_own_network_is_the_same_on_any_workers():
    network = random_network(30, 0.15, 0)
    one, three = (
        sl.power_analysis(network, "reciprocity", [2], n_networks=20, rng=0, workers=w)
        for w in (1, 3)
    )
    assert np.array_equal(one.pvalues, three.pvalues)
    assert one.statistic == "reciprocity_index"
    assert one.to_frame().rejection_rate.min() > 0.9


def test_a_level_that_the_draws_cannot_reach():
    with pytest.raises(sl.InputError, match="raise n_resamples"):
        sl.power_analysis(sl.paper_design, "support", [0], alpha=0.001)
