import itertools
import math

import numpy as np
import pytest

import schlaufen as sl
from reference import random_network, reference_set
from small_cases import CASES, case


def as_tuples(networks):
    return sorted(tuple(map(tuple, network.arcs.tolist())) for network in networks)


@pytest.mark.parametrize("name", CASES)
def test_the_small_cases(name):
    members = as_tuples(sl.enumerate_networks(case(name)))
    assert len(set(members)) == len(members) == CASES[name][2]


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_against_the_plain_enumeration(seed, directed):
    network = random_network(6, 0.4, seed, directed=directed)
    members = sl.enumerate_networks(network)
    assert as_tuples(members) == as_tuples(members[::-1]) == sorted(reference_set(network))


def test_the_other_nulls():
    network = case("split_5")
    assert len(sl.enumerate_networks(network, "degrees")) == len(
        reference_set(network.with_groups(None))
    )
    assert len(sl.enumerate_networks(network, "density")) == math.comb(20, 12)


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_exact_pvalues(alternative):
    network = case("split_2")
    score = sl.ScoreStatistic("transitivity", sl.fit_null(network))
    excess = np.array([score(member) for member in sl.enumerate_networks(network)]) - score(network)
    exact = sl.score_test(network, "transitivity", method="exact", alternative=alternative)
    assert exact.pvalue == np.mean((excess if alternative == "greater" else -excess) > -1e-9)
    assert (len(exact.null_distribution), exact.monte_carlo_error) == (24, 0)
    sampled = sl.score_test(
        network, "transitivity", alternative=alternative, n_resamples=1999, rng=0
    )
    assert sampled.pvalue == pytest.approx(exact.pvalue, abs=4 * sampled.monte_carlo_error + 1e-3)


def test_a_pooled_exact_test_takes_every_combination():
    def statistic(net):
        return float(net.arcs[:, 0] @ net.arcs[:, 1])

    networks = [case("split_1"), case("split_4")]
    sums = [
        sum(map(statistic, pair))
        for pair in itertools.product(*map(sl.enumerate_networks, networks))
    ]
    result = sl.adequacy_test(networks, statistic, method="exact")
    assert result.pvalue == np.mean(np.array(sums) >= sum(map(statistic, networks)))


@pytest.mark.parametrize(("n", "limit"), [(12, "1000000"), (200, "512")])
def test_a_large_set_is_refused(n, limit):
    with pytest.raises(sl.LimitError, match=f"limit of {limit}.*default method"):
        sl.adequacy_test(random_network(n, 0.4, 0, 1), "diameter", method="exact")


def test_a_large_rigid_network_is_not():
    assert len(sl.enumerate_networks(sl.Network(np.tri(100, k=-1)))) == 1
