import networkx as nx
import numpy as np
import pytest

import schlaufen as sl
from reference import UTILITIES, by_toggling, random_network
from schlaufen._statistics.named import as_measure

NYAKATOKE_SCORES = {
    "reciprocity": (236.091632, 227.219109),
    "support": (234.618460, 210.718257),
    "transitivity": (398.701244, 365.287311),
    "bridging": (-446.895571, -415.797973),
    "connections": (-339.341702, -318.256695),
}
# Observed, then the mean and the standard deviation under the density, degrees and groups nulls.
NYAKATOKE_STATISTICS = {
    "reciprocity_index": (0.444444, (0.0447, 0.0114), (0.0671, 0.0128), (0.0816, 0.0135)),
    "transitivity_index": (0.160387, (0.0448, 0.0038), (0.0770, 0.0046), (0.0813, 0.0046)),
    "betweenness_gap": (405.279665, (216.3, 28.3), (257.8, 26.6), (259.5, 26.3)),
}
NYAKATOKE_NULL_SCORES = {
    "reciprocity": ((-0.3, 8.0), (-0.8, 8.3)),
    "support": ((-34.6, 15.8), (-36.0, 15.8)),
    "transitivity": ((-130.0, 29.6), (-135.1, 29.4)),
    "bridging": ((99.9, 28.5), (98.4, 28.1)),
}


@pytest.mark.parametrize("name", UTILITIES)
@pytest.mark.parametrize("density", [0, 0.15, 0.4, 0.8, 1])
def test_marginal_benefit_is_the_difference_of_utilities(name, density):
    network = random_network(8, density, 1)
    expected = by_toggling(UTILITIES[name], network.to_numpy())
    assert sl.marginal_benefit(network, name) == pytest.approx(expected)


@pytest.mark.parametrize("name", [name for name in UTILITIES if name != "reciprocity"])
@pytest.mark.parametrize("density", [0.2, 0.4, 0.8])
def test_marginal_benefit_of_an_edge(name, density):
    network = random_network(8, density, 1, directed=False)
    expected = by_toggling(UTILITIES[name], network.to_numpy(), directed=False)
    assert sl.marginal_benefit(network, name) == pytest.approx(expected)
    assert sl.marginal_benefit(network, sl.benefits.Utility(UTILITIES[name])) == pytest.approx(
        expected
    )


@pytest.mark.parametrize("name", UTILITIES)
def test_the_score_is_the_sum_over_all_dyads(name):
    network, other = random_network(25, 0.2, 0), random_network(25, 0.3, 1)
    fits = [sl.fit_null(network, null) for null in ("groups", "degrees", "density")]
    for fit in [*fits, np.random.default_rng(0).random((25, 25))]:
        p = fit if isinstance(fit, np.ndarray) else fit.probabilities()
        score = sl.ScoreStatistic(name, fit)
        for net in (network, other):
            expected = ((net.to_numpy() - p) * sl.marginal_benefit(net, name)).sum()
            assert score(net) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("density", [0.05, 0.2, 0.7])
def test_statistics_match_their_definitions(density):
    network = random_network(31, density, 2)
    d = network.to_numpy()
    betweenness = list(nx.betweenness_centrality(network.to_networkx(), normalized=False).values())
    expected = {
        "reciprocity_index": (d * d.T).sum() / d.sum(),
        "transitivity_index": (d @ d * d).sum() / ((d @ d).sum() - (d @ d).trace()),
        "support_index": (d.T @ d * d > 0).sum() / d.sum(),
        "betweenness_gap": np.percentile(betweenness, 90) - np.median(betweenness),
    }
    for name, value in expected.items():
        assert as_measure(name).values(network) == pytest.approx([value])


@pytest.mark.parametrize("name", NYAKATOKE_SCORES)
def test_nyakatoke_scores(nyakatoke, name):
    for null, expected in zip(("degrees", "groups"), NYAKATOKE_SCORES[name], strict=True):
        score = sl.ScoreStatistic(name, sl.fit_null(nyakatoke, null))
        assert score(nyakatoke) == pytest.approx(expected, abs=1e-5)


def assert_moments(result, mean, std):
    """Within four standard errors of the two runs together, and the table's rounding."""
    error = std * np.sqrt(1 / 4000 + 1 / len(result.null_distribution))
    rounding = 0.05 if std > 1 else 0.00005
    assert result.null_mean == pytest.approx(mean, abs=4 * error + rounding)
    assert result.null_std == pytest.approx(std, abs=4 * error + rounding)


@pytest.mark.parametrize("name", NYAKATOKE_STATISTICS)
def test_nyakatoke_null_moments_of_statistics(nyakatoke, name):
    observed, *moments = NYAKATOKE_STATISTICS[name]
    for null, expected in zip(("density", "degrees", "groups"), moments, strict=True):
        result = sl.adequacy_test(nyakatoke, name, null=null, n_resamples=3000, rng=0)
        assert result.statistic == pytest.approx(observed, abs=1e-5)
        assert_moments(result, *expected)


@pytest.mark.parametrize("name", NYAKATOKE_NULL_SCORES)
def test_nyakatoke_null_moments_of_scores(nyakatoke, name):
    for null, expected in zip(("degrees", "groups"), NYAKATOKE_NULL_SCORES[name], strict=True):
        assert_moments(
            sl.score_test(nyakatoke, name, null=null, n_resamples=4000, rng=0), *expected
        )


def test_the_papers_chain_gives_the_same_null_on_nyakatoke(nyakatoke):
    result = sl.score_test(nyakatoke, "transitivity", method="schlaufen", n_resamples=60, rng=0)
    assert_moments(result, -135.1, 29.4)


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        (np.full((4, 4), 0.5), "5 × 5"),
        (np.full((5, 5), 1.5), "must hold probabilities"),
        (np.full((5, 5), np.nan), "NaN"),
        (sl.fit_null(random_network(6, 0.5, 0)), "fit is for 6 nodes"),
    ],
)
def test_bad_fits(fit, message):
    with pytest.raises(sl.InputError, match=message):
        sl.score_test(random_network(5, 0.5, 0), "support", fit=fit)
