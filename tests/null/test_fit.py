import numpy as np
import pytest
import scipy.optimize
import scipy.special
from hypothesis import given
from hypothesis import strategies as st

import schlaufen as sl
from reference import one_hot, quiet_network, random_network
from schlaufen._null.fit.plain import effects, points


def assert_reproduces_margins(fit, tolerance=1e-7):
    x, excess = one_hot(fit.network), fit.probabilities() - fit.network.to_numpy()
    for margin in (excess.sum(0), excess.sum(1), x.T @ excess @ x):
        assert np.abs(margin).max() < tolerance


def forced_by_linear_programming(network):
    """The dyads that no fractional network with the same margins can change."""
    d, x, n = network.to_numpy(), one_hot(network), network.n_nodes
    i, j = np.nonzero(~np.eye(n, dtype=bool))
    blocks = (x[i, :, None] * x[j, None, :]).reshape(len(i), -1)
    change = np.hstack([np.eye(n)[i], np.eye(n)[j], blocks]).T * (1 - 2 * d[i, j])
    # Each dyad's change is t + u with t ≤ 1; the changes form a cone, so t reaches 1 if it can.
    solution = scipy.optimize.linprog(
        np.repeat([-1, 0], len(i)),
        A_eq=np.hstack([change, change]),
        b_eq=np.zeros(len(change)),
        bounds=[(0, 1)] * len(i) + [(0, None)] * len(i),
    )
    return solution.x[: len(i)] < 0.5


def heterogeneous(n, spread, seed, n_groups, level=0.0):
    rng = np.random.default_rng(seed)
    utility = level + rng.normal(0, spread, (n, 1)) + rng.normal(0, spread, n)
    matrix = (utility > rng.logistic(size=(n, n))) & ~np.eye(n, dtype=bool)
    return quiet_network(matrix, rng.integers(n_groups, size=n))


@pytest.mark.parametrize(
    ("null", "log_likelihood"), [("degrees", -2245.781124), ("groups", -2159.839481)]
)
def test_nyakatoke(nyakatoke, null, log_likelihood):
    fit = sl.fit_null(nyakatoke, null)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-5)
    assert fit.n_forced_dyads == (fit.probabilities() == 0).sum() - 119 == 1512
    assert "1,512 of 14,042" in fit.summary()


@given(st.integers(2, 25), st.floats(0, 8), st.integers(0, 10**6), st.integers(1, 5))
def test_the_limit_forces_exactly_the_dyads_that_the_margins_force(n, spread, seed, n_groups):
    network = heterogeneous(n, spread, seed, n_groups)
    fit, dyads = sl.fit_null(network), ~np.eye(n, dtype=bool)
    assert_reproduces_margins(fit)
    p, d = fit.probabilities()[dyads], network.to_numpy()[dyads]
    forced = forced_by_linear_programming(network)
    assert np.array_equal(p == d, forced)
    assert fit.n_forced_dyads == forced.sum()
    assert fit.log_likelihood == pytest.approx(np.log(np.where(d, p, 1 - p)).sum(), abs=1e-7)


def test_dyads_forced_only_in_combination():
    """Two rings, the first linking to all of the second: no row or column is empty or full."""
    ring = np.roll(np.eye(4), 1, axis=1)
    fit = sl.fit_null(sl.Network(np.block([[ring, np.ones((4, 4))], [np.zeros((4, 4)), ring]])))
    p = fit.probabilities()
    assert (p[:4, 4:] == 1).all()
    assert (p[4:, :4] == 0).all()
    assert p[0, 1] == pytest.approx(1 / 3)
    assert fit.n_forced_dyads == 32


@pytest.mark.parametrize("matrix", [np.zeros((6, 6)), 1 - np.eye(6), np.tri(300, k=-1)])
def test_a_rigid_network_is_its_own_fit(matrix):
    fit = sl.fit_null(sl.Network(matrix))
    assert np.array_equal(fit.probabilities(), matrix)
    assert fit.log_likelihood == 0


def test_effects_give_the_probabilities_sender_first():
    network = random_network(30, 0.3, 0, n_groups=3)
    fit, x = sl.fit_null(network), one_hot(network)
    expected = scipy.special.expit(fit.A[:, None] + fit.B + x @ fit.homophily @ x.T)
    assert fit.probabilities() == pytest.approx(expected * (1 - np.eye(30)))
    assert pytest.approx(0) == x.T @ fit.A


def test_the_density_null_has_one_probability():
    network = random_network(20, 0.3, 0)
    assert sl.fit_null(network, "density").probabilities() == pytest.approx(
        network.n_arcs / 380 * (1 - np.eye(20))
    )


@pytest.mark.parametrize(("n", "spread", "level"), [(60, 1, -2), (40, 1.5, -4), (25, 6, 0)])
def test_the_paths_for_large_networks_agree_with_those_for_small(n, spread, level, monkeypatch):
    network = heterogeneous(n, spread, 0, 3, level)
    p = sl.fit_null(network).probabilities()
    monkeypatch.setattr(points, "FEW_CLASSES", 0)
    monkeypatch.setattr(effects, "TABLE_CLASSES", 0)
    fit = sl.fit_null(network)
    assert fit.probabilities() == pytest.approx(p, abs=1e-8)
    for benefit in ("transitivity", "support", "bridging"):
        expected = ((network.to_numpy() - p) * sl.marginal_benefit(network, benefit)).sum()
        assert sl.ScoreStatistic(benefit, fit)(network) == pytest.approx(expected, abs=1e-6)


def test_a_network_with_many_classes():
    assert_reproduces_margins(sl.fit_null(heterogeneous(1500, 1.2, 0, 4, -5)), 1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_linear_program_finds_the_same_limit(seed, monkeypatch):
    def give_up(*arguments):
        raise sl.ConvergenceError

    network = heterogeneous(20, 4, seed, 3)
    leaping = sl.fit_null(network)
    monkeypatch.setattr(effects, "maximise", give_up)
    exact = sl.fit_null(network)
    assert exact.probabilities() == pytest.approx(leaping.probabilities(), abs=1e-8)
    assert exact.log_likelihood == pytest.approx(leaping.log_likelihood, abs=1e-7)
    assert exact.n_forced_dyads == leaping.n_forced_dyads


def test_deeply_nested_forced_dyads():
    for seed in range(40):
        assert_reproduces_margins(sl.fit_null(heterogeneous(70, 12, seed, 5)))
