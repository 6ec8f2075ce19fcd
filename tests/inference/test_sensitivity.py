"""`sensitivity`: its search, its result, and what it finds where the truth is known."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pytest

import schlaufen as sl
from schlaufen._inference.testing.sensitivity.search import Trial, find_crossing
from summaries import unwrapped

QUICK = {"n_classes": 3, "n_resamples": 99, "rng": 1, "workers": 1}


def with_trait(seed, n=36, n_classes=3, odds_ratio=12, level=-3.0, **options):
    classes = np.random.default_rng(seed).permutation(n) % n_classes
    log_odds = level + math.log(odds_ratio) * (classes[:, None] == classes)
    return sl.simulate_network(log_odds, rng=seed, **options)


def ring(n=40):
    edges = [(i, (i + step) % n) for i in range(n) for step in (1, 2)]
    return sl.Network.from_edgelist(edges, directed=False)


@pytest.fixture(scope="module")
def found():
    generator, classes = np.random.default_rng(2), np.arange(48) % 3
    kin = np.triu(generator.random((48, 48)) < 0.1, 1)
    kin, groups = (kin | kin.T).astype(int), np.arange(48) // 24
    log_odds = -3.4 + 2.6 * (classes[:, None] == classes) + 1.5 * kin
    log_odds += 0.7 * (groups[:, None] == groups)
    linked = generator.logistic(size=(48, 48)) < log_odds
    np.fill_diagonal(linked, False)
    network = sl.Network(linked, groups=groups, dyads={"kin_$": kin})
    options = QUICK | {"n_classes": [3, 40], "n_resamples": 39}
    return network, kin, sl.sensitivity(network, "transitivity_index", controls="kin_$", **options)


@pytest.mark.parametrize("slope", [2, 8, 300])
def test_the_search_finds_a_known_crossing_within_its_error(slope):
    generator = np.random.default_rng(slope)

    def trial_at(place, n_draws):
        surplus = slope * 4 * (math.exp((math.log(9) - place) / 4) - 1)
        error = math.sqrt((1 + (surplus + 1.645) ** 2 / 2) / n_draws)
        return Trial(place, generator.normal(surplus, error), error)

    found = [find_crossing(trial_at, trial_at(0, 999), 999) for _ in range(300)]
    ratios, errors, _ = np.transpose(found)
    assert ratios.mean() == pytest.approx(9, rel=0.03)
    assert errors.mean() < 9 * 0.04
    assert 0.7 < ratios.std() / errors.mean() < 1.4


def test_a_true_trait_is_about_what_is_asked_for(found):
    result = found[2]
    assert result.n_classes == 3
    assert 6 < result.odds_ratio < math.exp(2.6)
    frame = result.to_frame()
    assert frame.odds_ratio[40] == math.inf
    assert frame.share_of_pairs.tolist() == pytest.approx([15 / 47, 16 / (48 * 47)])


def test_benchmarks_are_the_fits_odds_ratios(found):
    network, kin, result = found
    fit = sl.fit_null(network, controls="kin_$")
    same_group = (np.trace(fit.homophily) - np.trace(fit.homophily[::-1])) / 2
    table = result.benchmarks
    assert table.index.tolist() == ["kin_$", "same group"]
    assert np.log(table.odds_ratio).tolist() == pytest.approx([*fit.coefficients, same_group])
    assert table.share_of_pairs.tolist() == pytest.approx([kin.sum() / (48 * 47), 23 / 47])


def test_the_result_shows_and_stores_itself(found):
    result = found[2]
    finding = unwrapped(result).splitlines()[1]
    assert "needs an odds ratio of about" in finding
    assert "over 32% of the pairs (3 classes), where kin_$ has" in finding
    assert r"kin\_\$ &" in result.to_latex()
    assert r"$\infty$ & --" in result.to_latex()
    traits = json.loads(result.to_json())["traits"]
    assert [own["odds_ratio"] for own in traits] == [result.odds_ratio, "inf"]
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()
    ax = result.plot()
    ax.figure.canvas.draw()
    assert {text.get_text() for text in ax.texts} == {"3 classes", "40", r"kin_\$", "same group"}
    plt.close(ax.figure)


def test_no_trait_is_needed_if_the_test_does_not_reject():
    result = sl.sensitivity(with_trait(2, odds_ratio=1, level=-2), "transitivity", **QUICK)
    assert result.test.pvalue > 0.05
    assert (result.odds_ratio, result.n_classes) == (1, None)
    assert "no trait is needed" in result.summary()
    plt.close(result.plot().figure)


def test_no_trait_of_few_classes_makes_a_ring():
    result = sl.sensitivity(ring(), "transitivity_index", **QUICK | {"n_classes": 2})
    assert (result.odds_ratio, result.n_classes) == (math.inf, None)
    assert "no single hidden trait" in result.summary()
    assert result.benchmarks.empty


def test_a_seed_gives_one_result_on_any_workers():
    networks, options = [with_trait(1, 24), with_trait(2, 24)], QUICK | {"controls": "reciprocity"}
    with ThreadPoolExecutor(2) as pool:
        first, *others = (
            sl.sensitivity(networks, "transitivity", **options | {"workers": workers})
            for workers in (1, 3, pool)
        )
    assert 3 < first.odds_ratio < 15
    assert all(other.to_frame().equals(first.to_frame()) for other in others)


def test_a_low_statistic_is_the_mirror_of_a_high_one():
    network = with_trait(4, directed=False)

    def triangles(draw):
        adjacency = draw.to_numpy().astype(float)
        return np.trace(adjacency @ adjacency @ adjacency)

    high = sl.sensitivity(network, "transitivity_index", **QUICK)
    options = QUICK | {"alternative": "two-sided", "alpha": 0.1}
    low = sl.sensitivity(network, lambda draw: -triangles(draw), **options)
    assert 1 < high.odds_ratio == pytest.approx(low.odds_ratio)


def test_a_bipartite_trait_is_found():
    rows, columns = np.arange(24) % 2, np.arange(30) % 2
    log_odds = -2.5 + math.log(10) * (rows[:, None] == columns)
    linked = np.random.default_rng(1).logistic(size=log_odds.shape) < log_odds
    network = sl.Network.from_biadjacency(linked)
    result = sl.sensitivity(network, "s_bar_squared", **QUICK | {"n_classes": 2})
    assert 4 < result.odds_ratio < 12
    assert result.to_frame().share_of_pairs[2] == 0.5


def test_short_runs_are_warned_of():
    options = QUICK | {"n_classes": 30, "steps": 1, "n_resamples": 39}
    with pytest.warns(sl.MixingWarning, match="30 hidden classes.*raise steps"):
        result = sl.sensitivity(ring(300), "transitivity_index", **options)
    assert "POOR" in result.summary()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null": "pairs"}, "null 'pairs', since it allows any hidden homophily"),
        ({"null": "density"}, "null 'density'"),
        ({"alpha": 0.5}, "below 0.5"),
        ({"alpha": 0.001}, "raise n_resamples to 999"),
        ({"n_classes": 1}, "at least 2"),
        ({"n_classes": []}, "empty"),
        ({"n_classes": 2.5}, "whole number"),
        ({"n_classes": "3"}, "whole number"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(sl.SchlaufenError, match=message):
        sl.sensitivity(ring(), "transitivity_index", **QUICK | options)


@pytest.mark.long
def test_nyakatoke_needs_what_another_sampler_found(data):
    """The values are from a separate prototype, and good to about 7%."""
    folder = data / "nyakatoke"
    files = folder / "arcs.csv", folder / "nodes.csv", ["wealth", "religion"]
    village = sl.read_network(*files, dyads=folder / "dyads.csv")
    lacks_distances = [label in ("047", "063", "091") for label in village.labels]
    with pytest.warns(sl.DataWarning):
        network = village.split(lacks_distances)[0]
    expected = {2: 10.6, 3: 9.0, 4: 10.3, 8: 18, 16: 46}
    controls = ["kinship", "log(distance)", "reciprocity"]
    result = sl.sensitivity(
        network, "transitivity_index", controls=controls, n_classes=expected, rng=1
    )
    print(result)
    assert result.to_frame().odds_ratio.to_dict() == pytest.approx(expected, rel=0.15)
    assert result.benchmarks.loc["kinship=close"].tolist() == pytest.approx([5.4, 0.016], rel=0.02)


@pytest.mark.long
def test_the_odds_ratio_seldom_exceeds_the_true_one():
    options = QUICK | {"n_classes": 4, "n_resamples": 199}
    networks = (with_trait(seed, 48, 4, 6, -2.7) for seed in range(200))
    asked = np.array(
        [
            sl.sensitivity(network, "transitivity_index", **options | {"rng": seed}).odds_ratio
            for seed, network in enumerate(networks)
        ]
    )
    print(f"rejected {np.mean(asked > 1)}, above {np.mean(asked > 6)}, median {np.median(asked)}")
    assert np.mean(asked > 1) > 0.8
    assert np.mean(asked > 6) <= 0.1
    assert np.median(asked) > 3.5
