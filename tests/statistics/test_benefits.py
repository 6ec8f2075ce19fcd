"""Benefits with parameters, users' own, and sums. `test_score` covers those without."""

import functools
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import reference
import schlaufen as sl
from reference import UTILITIES, by_toggling, random_network
from schlaufen import benefits

NETWORK = random_network(12, 0.2, 0)


@pytest.mark.parametrize(
    ("benefit", "phi"),
    [
        (benefits.Connections(0.5, 1), lambda n: 0.5 * (n == 1)),
        (benefits.Connections(0.9, 2), lambda n: 0.9**n * (n <= 2)),
        (benefits.Connections(0.7, None), lambda n: 0.7**n),
        (benefits.Connections(1, 4), lambda n: n <= 4),
        (benefits.Connections(phi=lambda n: 1 / n), lambda n: 1 / n),
        (benefits.Connections(phi=[3, 3, 1]), lambda n: {1: 3, 2: 3, 3: 1}.get(n, 0)),
    ],
)
@pytest.mark.parametrize("density", [0.06, 0.12, 0.3])
def test_connections_with_any_phi(benefit, phi, density):
    network = random_network(13, density, 3)
    expected = by_toggling(functools.partial(reference.connections, phi=phi), network.to_numpy())
    assert sl.marginal_benefit(network, benefit) == pytest.approx(expected)


@pytest.mark.parametrize("density", [0.3, 0.7, 0.9])
def test_bridging_with_any_phi(density):
    network = random_network(8, density, 4)
    for given, phi in [(lambda n: 0.6**n,) * 2, ([5, 2], lambda n: {1: 5, 2: 2}.get(n, 0))]:
        expected = by_toggling(functools.partial(reference.bridging, phi=phi), network.to_numpy())
        assert sl.marginal_benefit(network, benefits.Bridging(given)) == pytest.approx(expected)


def test_own_benefits_and_sums_give_the_built_in_test():
    def support(d):
        return d.T @ d

    mixed = (
        2 * benefits.Marginal(support) - "reciprocity" + benefits.Utility(UTILITIES["transitivity"])
    )
    built_in = benefits.Sum([(2, "support"), (-1, benefits.Reciprocity()), (1, "transitivity")])
    assert built_in.name == "2 support - 1 reciprocity + transitivity"
    parts = [
        sl.marginal_benefit(NETWORK, name) for name in ("support", "reciprocity", "transitivity")
    ]
    assert sl.marginal_benefit(NETWORK, mixed) == pytest.approx(2 * parts[0] - parts[1] + parts[2])
    own, rust = (sl.score_test(NETWORK, b, n_resamples=40, rng=0) for b in (mixed, built_in))
    assert own.null_distribution == pytest.approx(rust.null_distribution)
    assert (own.statistic, own.pvalue) == pytest.approx((rust.statistic, rust.pvalue))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: benefits.Connections(decay=1.5), "at most 1"),
        (lambda: benefits.Connections(cutoff=0), "at least 1"),
        (lambda: benefits.Connections(cutoff=2, phi=[1]), "either phi"),
        (lambda: benefits.Connections(phi=lambda n: n), "must not increase"),
        (lambda: benefits.Bridging(lambda n: 1 / (n - 1)), "phi raised ZeroDivisionError"),
        (lambda: benefits.Marginal(lambda d: d[:3]), "12 × 12"),
        (lambda: benefits.Marginal(lambda d: d * np.nan), "NaN"),
        (lambda: benefits.Utility(lambda d, i: d[i]), "one number"),
        (lambda: benefits.Utility(lambda d, i: d.fill(0)), "read-only"),
        (lambda: lambda d: d, "benefits.Marginal"),
        (lambda: np.nan * benefits.Support(), "finite"),
        (lambda: "competition", "from_biadjacency"),
        (lambda: "own_nearby", "needs arguments"),
    ],
)
def test_bad_benefits(make, message):
    with pytest.raises(sl.InputError, match=message):
        sl.score_test(NETWORK, make(), n_resamples=9)


def test_a_run_that_would_take_hours_says_so_before_it_starts():
    """The suite turns warnings into errors, so this ends only if the warning comes first."""
    with pytest.raises(sl.LongRunWarning, match="hours"):
        sl.score_test(random_network(2500, 0.004, 0), "betweenness")


NEARBY = np.random.default_rng(0).random((12, 12)) * (
    np.random.default_rng(1).random((12, 12)) < 0.5
)
# The last two routes repeat earlier ones.
ROUTES = [
    *list(itertools.combinations("ABCDEF", 2))[::2],
    ("E", "F"),
    ("B", "C"),
    ("B", "A"),
    ("E", "F"),
]


def route_map(e, i):
    return nx.Graph(list(itertools.compress(ROUTES, e[i])))


def pairs_within_one_stop(e, i):
    return (
        sum(len(near) - 1 for _, near in nx.all_pairs_shortest_path_length(route_map(e, i), 2)) / 2
    )


ENTRY = [
    ("competition", lambda e, i: -e[i] @ e.sum(0)),
    (benefits.NearbyCompetition(NEARBY), lambda e, i: -e[i] @ NEARBY @ (e.sum(0) - e[i])),
    (
        benefits.OwnNearby(scipy.sparse.csr_array(NEARBY)),
        lambda e, i: e[i] @ (NEARBY * (1 - np.eye(12))) @ e[i],
    ),
    (benefits.RouteMap(ROUTES), lambda e, i: -nx.number_connected_components(route_map(e, i))),
    (benefits.RouteMap(ROUTES, "one_stop"), pairs_within_one_stop),
]


@pytest.mark.parametrize(("benefit", "utility"), ENTRY)
@pytest.mark.parametrize("density", [0.2, 0.4, 0.7])
def test_entry_benefits_are_differences_of_utilities(benefit, utility, density):
    entry = (np.random.default_rng(2).random((9, 12)) < density) * 1.0
    network = sl.Network.from_biadjacency(entry)
    expected = np.zeros((21, 21))
    expected[:9, 9:] = by_toggling(utility, entry, square=False)
    fit = sl.fit_null(network, "density")
    for given in (benefit, benefits.Utility(utility)):
        assert sl.marginal_benefit(network, given) == pytest.approx(expected)
        score = ((network.to_numpy() - fit.probabilities()) * expected).sum()
        assert sl.ScoreStatistic(given, fit)(network) == pytest.approx(score)


def test_market_arguments_are_aligned_by_label():
    markets = [f"m{j}" for j in range(12)]
    entry = pd.DataFrame(np.random.default_rng(3).integers(2, size=(4, 12)), list("wxyz"), markets)
    network = sl.Network.from_biadjacency(entry)
    pairs = [
        (
            benefits.OwnNearby(NEARBY),
            benefits.OwnNearby(pd.DataFrame(NEARBY, markets, markets).iloc[::-1]),
        ),
        (benefits.RouteMap(ROUTES), benefits.RouteMap(pd.DataFrame(ROUTES, markets).iloc[::-1])),
    ]
    for in_order, labelled in pairs:
        assert sl.marginal_benefit(network, labelled) == pytest.approx(
            sl.marginal_benefit(network, in_order)
        )
    with pytest.raises(sl.InputError, match="for 3 markets, but the network has 12"):
        sl.marginal_benefit(network, benefits.OwnNearby(np.eye(3)))
