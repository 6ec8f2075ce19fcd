"""The null "pairs": its draws, its tests, its words and its refusals."""

import itertools
import json
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.stats

import schlaufen as sl
from schlaufen._cli import main
from summaries import unwrapped

VILLAGE = Path(__file__).parents[2] / "examples" / "simulated_village"
QUICK = {"null": "pairs", "n_resamples": 99, "rng": 1, "workers": 1}
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]


@pytest.fixture(scope="module")
def village():
    return sl.read_network(
        VILLAGE / "arcs.csv", VILLAGE / "nodes.csv", "religion", dyads=VILLAGE / "dyads.csv"
    )


def random_matrix(n, density, seed):
    return (np.random.default_rng(seed).random((n, n)) < density) & ~np.eye(n, dtype=bool)


def tiny(is_masked):
    """Returns a network of seven nodes, and all that the null allows, by brute force."""
    rng = np.random.default_rng(3)
    upper = np.triu(rng.random((7, 7)) < 0.7, 1)
    forwards = rng.random((7, 7)) < 0.5
    d = (upper & forwards) | (upper & ~forwards).T
    d[0, 1] = d[1, 0] = True
    one_way, fixed = np.argwhere(d & ~d.T), np.zeros_like(d)
    if is_masked:
        # One pair is fixed at its arc, and another only where it has none.
        fixed[tuple(one_way[0])] = fixed[tuple(one_way[-1][::-1])] = True
        one_way = one_way[1:-1]
    turns = np.array(list(itertools.product([False, True], repeat=len(one_way))))
    flows = np.eye(7)[one_way[:, 0]] - np.eye(7)[one_way[:, 1]]
    members = []
    for turned in turns[~(turns @ flows).any(axis=1)]:
        (i, j), member = one_way[turned].T, d.copy()
        member[i, j], member[j, i] = False, True
        members.append(member)
    return sl.Network(d.astype(int), fixed=fixed), members


def transitive_triples(d):
    d = d.astype(int)
    return float((d @ d * d).sum())


@pytest.mark.parametrize("is_masked", [False, True])
def test_draws_are_uniform_on_the_set_that_brute_force_finds(is_masked):
    network, members = tiny(is_masked)
    wanted = sorted(np.argwhere(d).tolist() for d in members)
    assert len(wanted) > 5
    assert sorted(net.arcs.tolist() for net in sl.enumerate_networks(network, "pairs")) == wanted
    sampler = sl.Sampler(network, "pairs", rng=0)
    for draws in (sampler.draw(5000), sampler.exchangeable(5000, workers=1)):
        counts = Counter(str(draw) for draw in draws.tolist())
        assert set(counts) == set(map(str, wanted))
        assert scipy.stats.chisquare(list(counts.values())).pvalue > 1e-4


def test_the_exact_method_has_the_pvalue_of_brute_force_alone_and_pooled():
    (first, ones), (second, others) = tiny(False), tiny(True)
    observed = transitive_triples(first.to_numpy())

    def test(networks):
        options = {"null": "pairs", "method": "exact", "workers": 1}
        return sl.adequacy_test(networks, lambda net: transitive_triples(net.to_numpy()), **options)

    values = np.array([transitive_triples(d) for d in ones])
    assert test(first).pvalue == pytest.approx(np.mean(values >= observed))
    n_turnable = sum((np.ptp(np.array(own, int), axis=0) > 0).sum() // 2 for own in (ones, others))
    with pytest.warns(sl.DataWarning, match="share most of their ids"):
        pooled = test([first, second])
    sums = values[:, None] + [transitive_triples(d) for d in others]
    assert pooled.pvalue == pytest.approx(np.mean(sums >= 2 * observed))
    assert pooled.diagnostics.n_turnable_arcs == pooled.by_network.n_turnable_arcs.sum()
    assert pooled.diagnostics.n_turnable_arcs == n_turnable


@pytest.mark.parametrize(
    ("name", "n_turnable", "observed", "mean", "std", "pvalues"),
    [
        ("nyakatoke", 158, 398.70, 379.1, 6.9, (0, 0.004)),
        ("lazega", 149, 2153.31, 2142.8, 10.1, (0.11, 0.19)),
    ],
)
def test_published_networks_match_an_independent_computation(
    data, name, n_turnable, observed, mean, std, pvalues
):
    network = sl.read_network(data / name / "arcs.csv", data / name / "nodes.csv")
    result = sl.score_test(network, "transitivity", **{**QUICK, "n_resamples": 3999})
    assert result.diagnostics.n_turnable_arcs == n_turnable
    assert result.statistic == pytest.approx(observed, abs=0.005)
    assert result.null_mean == pytest.approx(mean, abs=0.1 * std)
    assert result.null_std == pytest.approx(std, rel=0.07)
    assert pvalues[0] < result.pvalue < pvalues[1]
    assert ("cannot tell" in unwrapped(result)) == (result.pvalue > 0.05)


@pytest.mark.long
def test_the_pooled_karnataka_villages_match_an_independent_computation(data):
    folder = data / "karnataka"
    villages = sl.read_network(folder / "arcs.csv", folder / "nodes.csv").split("village")

    def triples(network):
        d = network.to_scipy().astype(int)
        return (d @ d).multiply(d).sum()

    result = sl.adequacy_test(villages, triples, **{**QUICK, "n_resamples": 199})
    assert (result.diagnostics.n_turnable_arcs, result.statistic) == (512, 1962)
    assert result.null_mean == pytest.approx(1948.6, abs=1)
    assert result.null_std == pytest.approx(4.5, rel=0.15)


def test_groups_symmetric_controls_and_workers_change_nothing(village):
    plain = sl.score_test(village.with_groups(None), "transitivity", **QUICK)
    controls = ["kinship", "log(distance)", "same(wealth)", "reciprocity"]
    with ThreadPoolExecutor(2) as executor:
        for more in ({"controls": controls}, {"workers": 2}, {"workers": executor}):
            result = sl.score_test(village, "transitivity", **{**QUICK, **more})
            assert result.statistic == plain.statistic
            assert np.array_equal(result.null_distribution, plain.null_distribution)
    degrees = sl.ScoreStatistic("transitivity", sl.fit_null(village, "degrees"))
    assert plain.statistic == pytest.approx(degrees(village))
    assert (plain.diagnostics.fit_gap, plain.diagnostics.looseness, plain.notes) == (None, 0, ())


def test_the_order_of_the_nodes_changes_no_exact_result():
    d, order = tiny(False)[0].to_numpy(), np.random.default_rng(0).permutation(7)
    first, second = (
        sl.score_test(sl.Network(own), "transitivity", null="pairs", method="exact")
        for own in (d, d[np.ix_(order, order)])
    )
    assert np.sort(first.null_distribution) == pytest.approx(np.sort(second.null_distribution))
    assert first.pvalue == second.pvalue


def test_results_count_the_arcs_that_can_turn_and_cannot_tell():
    network = sl.Network(random_matrix(30, 0.15, 0).astype(int))
    results = [
        sl.score_test(network, "transitivity", **QUICK),
        sl.catalog(network, **QUICK),
        sl.explain(network, "transitivity_index", **QUICK),
    ]
    n = results[0].diagnostics.n_turnable_arcs
    for result in results:
        summary = pickle.loads(pickle.dumps(result)).summary()
        assert "cannot tell" in summary
        assert f"arcs that can turn {n} " in " ".join(summary.split())
        assert f'"n_turnable_arcs": {n}' in result.to_json()
    default = sl.score_test(network, "transitivity", n_resamples=99, rng=1)
    assert default.diagnostics.n_turnable_arcs is None
    assert "cannot tell" not in unwrapped(default)


def test_explain_ends_with_pairs_and_credits_it_with_no_share(village):
    table = sl.explain(village, "transitivity_index", controls="kinship", **QUICK)
    assert table.labels == ("density", "degrees", "groups", "+ kinship", "pairs")
    assert [result.settings.null for result in table.results[-2:]] == ["groups", "pairs"]
    assert table.to_frame().share_explained.isna().tolist() == [False] * 4 + [True]
    assert "pairs" in table.to_latex()


def test_separate_parts_and_rigid_members_raise_no_alarm():
    parts = np.kron(np.eye(2, dtype=int), random_matrix(30, 0.2, 1))
    chain = sl.Network(np.triu(np.ones((5, 5), int), 1))
    result = sl.adequacy_test([sl.Network(parts), chain], "triad_030T", **QUICK)
    assert not result.warnings
    assert result.by_network.rigid.tolist() == [False, True]


def test_a_steep_hierarchy_mixes_slowly_and_says_so():
    rank = np.linspace(0, 1, 200)
    chances = 0.3 / (1 + np.exp(20 * (rank[:, None] - rank)))
    network = sl.Network(random_matrix(200, chances, 0).astype(int))
    with pytest.warns(sl.MixingWarning, match="raise steps"):
        sl.adequacy_test(network, "triad_030C", **QUICK)


def test_a_network_without_cycles_is_warned_of():
    network = sl.Network.from_edgelist([*RING, (1, 0)])
    with pytest.warns(sl.DegenerateWarning, match="no arc can turn.*sensitivity"):
        result = sl.score_test(network, "transitivity", **QUICK)
    assert (result.pvalue, result.diagnostics.n_turnable_arcs) == (1, 0)
    with pytest.warns(sl.DegenerateWarning, match="no arc can turn"):
        assert sl.Sampler(network, "pairs").draw(1)[0].tolist() == network.arcs.tolist()
    assert len(sl.enumerate_networks(network, "pairs")) == 1


def test_statistics_that_are_held_fixed_are_named(village):
    names = ["reciprocity_index", "components", "strong_components", "geodesics_inf", "rich_club_3"]
    names += [f"triad_{kind}" for kind in ("003", "012", "102", "201", "210", "300")]
    for name in names:
        with pytest.warns(sl.DegenerateWarning, match=f"change '{name}', which.*sensitivity"):
            table = sl.catalog(village, ["transitivity_index", name], **QUICK)
        assert table[name].null_std == 0

    def n_ties(network):
        return (network.to_numpy() + network.to_numpy().T > 0).sum()

    with pytest.warns(sl.DegenerateWarning, match="'n_ties'.*sensitivity"):
        sl.adequacy_test(village, n_ties, **QUICK)


def test_what_does_not_suit_this_null_is_refused_by_name(village):
    undirected = sl.Network.from_edgelist(RING, directed=False)
    bipartite = sl.Network.from_biadjacency(np.eye(3, dtype=int))
    ranked = village.with_dyads({"older": np.triu(np.ones((village.n_nodes,) * 2))})
    cases = {
        "undirected": lambda: sl.score_test(undirected, "transitivity", **QUICK),
        "is undirected": lambda: sl.explain(undirected, "transitivity", **QUICK),
        "bipartite": lambda: sl.enumerate_networks(bipartite, "pairs"),
        "'older' is asymmetric": lambda: sl.Sampler(ranked, "pairs", controls="older"),
        "reciprocity": lambda: sl.score_test(village, "reciprocity", **QUICK),
        "schlaufen": lambda: sl.catalog(village, method="schlaufen", **QUICK),
        "estimate": lambda: sl.estimate(village, "closure", null="pairs"),
        "conditional_logit": lambda: sl.conditional_logit(village, "kinship", null="pairs"),
        "power_analysis": lambda: sl.power_analysis(village, "transitivity", [0], null="pairs"),
        "fit_null": lambda: sl.fit_null(village, "pairs"),
    }
    for name, call in cases.items():
        with pytest.raises(sl.InputError, match=f"{name}.*sensitivity"):
            call()
    with pytest.raises(sl.LimitError, match="arcs that can turn"):
        sl.enumerate_networks(sl.Network(random_matrix(60, 0.2, 0).astype(int)), "pairs")


def test_the_commands_take_it_or_say_why_not(capsys):
    common = [str(VILLAGE / "arcs.csv"), "--null", "pairs", "--json"]
    benefit, few = ["--benefit", "transitivity"], ["-n", "19", "--seed", "1"]
    for command in (["test", *benefit], ["explain", *benefit], ["catalog"], ["sample"]):
        assert main([command[0], *common, *command[1:], *few]) == 0
        assert json.loads(capsys.readouterr().out)["null"] == "pairs"
    for command in (["fit"], ["estimate", *benefit]):
        assert main([command[0], *common, *command[1:]]) == 1
        assert "sensitivity" in capsys.readouterr().err
