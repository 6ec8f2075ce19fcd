import numpy as np
import pytest
import scipy.sparse
import scipy.special
from hypothesis import given
from hypothesis import strategies as st

import schlaufen as sl
from reference import quiet_network, random_network


@given(
    st.integers(1, 80),
    st.floats(0, 1),
    st.integers(0, 99),
    st.integers(1, 5),
    st.sampled_from(["hybrid", "schlaufen"]),
)
def test_draws_are_simple_and_keep_degrees_and_cross_links(n, density, seed, n_groups, method):
    network = random_network(n, density, seed, n_groups)
    for draw in sl.Sampler(network, method=method, steps=20, rng=seed).networks(2):
        matrix = draw.to_numpy()
        assert matrix.sum() == network.n_arcs
        assert matrix.trace() == 0
        assert np.array_equal(draw.out_degrees, network.out_degrees)
        assert np.array_equal(draw.in_degrees, network.in_degrees)
        assert np.array_equal(draw.cross_links, network.cross_links)


def test_what_a_null_leaves_free_moves():
    network = random_network(40, 0.1, 0)
    degrees, density = (
        next(sl.Sampler(network, null, rng=0).networks()) for null in ("degrees", "density")
    )
    assert np.array_equal(degrees.out_degrees, network.out_degrees)
    draws = sl.Sampler(network, "degrees", rng=0).networks(20)
    assert len({draw.cross_links.tobytes() for draw in draws}) > 3
    assert density.n_arcs == network.n_arcs
    assert not np.array_equal(density.out_degrees, network.out_degrees)


def test_draw_continues_the_chain():
    network = random_network(30, 0.2, 0)
    whole = sl.Sampler(network, rng=5).draw(5)
    sampler = sl.Sampler(network, rng=np.random.default_rng(5))
    parts = [*sampler.draw(2), *sampler.draw(0), *(draw.arcs for draw in sampler.networks(3))]
    assert whole.shape == (5, network.n_arcs, 2)
    assert np.array_equal(whole, parts)


def test_exchangeable_draws_do_not_depend_on_workers():
    network = random_network(30, 0.5, 0)
    one, three = (sl.Sampler(network, rng=1).exchangeable(50, workers=w) for w in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("method", ["hybrid", "schlaufen"])
def test_default_steps_depend_only_on_what_the_null_fixes(method):
    network = random_network(60, 0.1, 0, n_groups=3)
    sampler = sl.Sampler(network, method=method, rng=0)
    assert {sl.Sampler(draw, method=method).steps for draw in sampler.networks(5)} == {
        sampler.steps
    }


@pytest.mark.parametrize("method", ["hybrid", "schlaufen"])
def test_a_default_draw_of_nyakatoke_is_well_mixed(nyakatoke, method):
    def overlap(n, **settings):
        draws = [next(sl.Sampler(nyakatoke, rng=seed, **settings).networks()) for seed in range(n)]
        return np.mean([(draw.to_numpy() * nyakatoke.to_numpy()).sum() / 630 for draw in draws])

    long_run = overlap(100, steps=200)
    assert overlap(30, method=method) - long_run < 0.01
    assert overlap(30, method=method, steps=1) - long_run > 0.01


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"null": "group"}, "did you mean 'groups'.*groups, degrees, density"),
        ({"method": "swap"}, "hybrid, schlaufen"),
        ({"steps": 0}, "at least 1"),
        ({"steps": 2.5}, "whole number"),
        ({"q": 0}, "between 0 and 1"),
        ({"rng": -1}, "rng must be"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Sampler(random_network(5, 0.5, 0), **settings)


def test_too_many_draws_are_refused_before_allocation():
    with pytest.raises(sl.LimitError, match="networks"):
        sl.Sampler(random_network(200, 0.5, 0)).draw(10**8)


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize("null", ["groups", "degrees"])
@pytest.mark.parametrize(
    "files",
    [
        ("email/email-Eu-core.txt", "email/email-Eu-core-department-labels.txt", "column 2"),
        ("cora/out.subelj_cora_cora", "cora/nodes.csv", "field"),
        ("trade/dyads.csv", None, None),
        ("finches/matrix.csv", None, None),
    ],
    ids=lambda files: files[0],
)
def test_default_draws_of_large_and_dense_networks_are_well_mixed(files, null, data):
    network = sl.read_network(data / files[0], files[1] and data / files[1], files[2])
    start, seeds = network.to_scipy(), range(1 + 20_000 // network.n_arcs)

    def overlap(steps):
        arcs = np.concatenate(
            [sl.Sampler(network, null, steps=steps, rng=seed).draw()[0] for seed in seeds]
        )
        return start[arcs[:, 0], arcs[:, 1]].mean()

    assert overlap(None) - overlap(100) < 0.01


def test_one_sweep_of_a_very_large_network_has_the_fitted_frequencies():
    """The start is far from the null: neighbours on a ring, in which hubs link to hubs."""
    n = 30_000
    degrees = np.where(np.arange(n) < 300, 100, 8)
    i = np.repeat(np.arange(n), degrees)
    j = (i + 1 + np.arange(len(i)) - np.repeat(degrees.cumsum() - degrees, degrees)) % n
    groups = np.arange(n) % 3
    network = quiet_network(scipy.sparse.coo_array((np.ones(len(i)), (i, j)), (n, n)), groups)
    fit, sampler = sl.fit_null(network), sl.Sampler(network, rng=0)
    assert (sampler.steps, network.n_arcs > 250_000) == (1, True)
    draw = next(sampler.networks()).to_scipy()
    among_hubs = np.nonzero(1 - np.eye(300))
    for a, b in ((i, j), among_hubs):
        p = scipy.special.expit(fit.A[a] + fit.B[b] + fit.homophily[groups[a], groups[b]])
        # Four standard deviations, and the share of the start that a default draw may keep.
        allowed = 4 * p.sum() ** 0.5 + 0.002 * network.n_arcs
        assert abs(draw[a, b].sum() - p.sum()) < allowed < network.to_scipy()[a, b].sum() - p.sum()


def test_a_counted_set_says_that_its_draws_are_independent():
    network, options = random_network(8, 0.3, 0), {"n_resamples": 99, "rng": 0}
    assert "99 (independent)" in sl.score_test(network, "support", **options).summary()
    assert "20 steps each" in sl.score_test(network, "support", steps=20, **options).summary()
