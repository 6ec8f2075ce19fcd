"""The fit, the chain and the score under controls."""

import dataclasses
import pickle
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
import scipy.special
import scipy.stats

import schlaufen as sl
from reference import (
    moments_from_fit,
    quiet_network,
    random_network,
    reference_set,
    uniformity_pvalue,
)
from schlaufen._inference.study import study
from schlaufen._null.fit.controlled import controlled_fit
from schlaufen._null.holding import set_chain_fit
from schlaufen._null.hypothesis import Null

ALL = ["kinship", "log(distance)", "reciprocity"]
#: Households, controls, log-likelihood, score, its null, and the null of the transitivity index.
NYAKATOKE = [
    (119, ["reciprocity"], -1921.2674, 238.73, (-94.4, 25.3), (0.0806, 0.0068)),
    (116, [], -2102.2734, 343.32, (-135.1, 28.3), (0.0830, 0.0046)),
    (116, ALL[:1], -1894.3674, 216.74, (-128.2, 28.8), (0.0952, 0.0051)),
    (116, ALL[:2], -1724.9845, 88.40, (-133.1, 29.4), (0.1109, 0.0055)),
    (116, ALL, -1604.5230, 71.88, (-102.7, 26.1), (0.1108, 0.0073)),
]


@pytest.fixture(scope="module")
def villages(data):
    files = [data / "nyakatoke" / f"{name}.csv" for name in ("arcs", "nodes", "dyads")]
    whole = sl.read_network(*files[:2], ["wealth", "religion"], dyads=files[2])
    with pytest.warns(sl.DataWarning, match="dropped"):
        located, _ = whole.split([label in ("047", "063", "091") for label in whole.labels])
    return {119: whole, 116: located}


@pytest.mark.parametrize(("n", "controls", "likelihood", "score", "null", "index"), NYAKATOKE)
def test_nyakatoke(villages, n, controls, likelihood, score, null, index):
    fit = sl.fit_null(villages[n], controls=controls)
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-3)
    statistics = ["transitivity", "transitivity_index"]
    results = sl.catalog(villages[n], statistics, controls=controls, n_resamples=999, rng=0).results
    assert results[0].statistic == pytest.approx(score, abs=0.006)
    # Four standard errors, and for a continuous control those of the correction for its noise.
    slack = 0.2 if "log(distance)" in controls else 0.14
    for result, (mean, spread) in zip(results, (null, index), strict=True):
        assert result.null_mean == pytest.approx(mean, abs=slack * spread)
        assert result.null_std == pytest.approx(spread, rel=0.1)
        assert result.to_dict()["exact"] == ("log(distance)" not in controls)
        assert ("early exact" in result.summary()) == ("log(distance)" in controls)


def test_nyakatokes_coefficients(villages):
    fit = sl.fit_null(villages[116], controls=ALL)
    kinship = {"kinship=distant": 1.0668, "kinship=extended": 1.3135, "kinship=close": 1.6914}
    expected = {**kinship, "log(distance)": -0.8698, "reciprocity": 3.1106}
    assert fit.coefficients.to_dict() == pytest.approx(expected, abs=1e-3)
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()
    assert "3.1106" in fit.summary()


def test_rho_is_ergmxs(villages):
    result = sl.conditional_logit(villages[119], ["reciprocity"], 0, null="degrees", n_resamples=99)
    assert result.params["reciprocity"] == pytest.approx(3.747, abs=0.05)
    assert result.bse["reciprocity"] == pytest.approx(0.177, rel=0.1)


def test_feed_forward_loops_of_e_coli(data):
    target, source, _ = np.loadtxt(next((data / "ecoli").glob("*.txt")), int).T
    network = sl.Network.from_edgelist(list(zip(source, target, strict=True)))
    result = sl.adequacy_test(network, "triad_030T", controls="reciprocity", n_resamples=999, rng=0)
    assert (result.statistic, result.pvalue) == (40, 0.001)
    assert (result.null_mean, result.null_std) == pytest.approx((7.4, 3.1), abs=0.5)
    assert sl.fit_null(network, controls="reciprocity").coefficients["reciprocity"] == -np.inf


def with_covariates(network, seed=0):
    """Adds an indicator `kin` and a continuous `far`."""
    kin, far = np.random.default_rng([seed, 7]).random((2, network.n_nodes, network.n_nodes))
    if not network.directed:
        kin, far = np.triu(kin) + np.triu(kin, 1).T, far + far.T
    return network.with_dyads({"kin": (kin < 0.3) * 1.0, "far": far}), kin < 0.3, far


def totals(links, kin, controls):
    arcs = set(map(tuple, links))
    counts = {
        "kin": sum(kin[arc] for arc in arcs),
        "reciprocity": sum(a[::-1] in arcs for a in arcs),
    }
    return [counts[name] for name in controls]


def small(name):
    """A tiny network, its free dyads if some are not, and its controls."""
    if name.startswith("0"):
        d = np.zeros((4, 4))
        d[tuple(np.array([list(map(int, arc)) for arc in name.split()]).T)] = 1
        return sl.Network(d), None, ["reciprocity"]
    fixed = np.random.default_rng(3).random((6, 6)) < 0.15
    return {
        "mutual": (random_network(6, 0.4, 2, 1), None, ["reciprocity"]),
        "groups": (random_network(7, 0.22, 5, 2), None, ["kin"]),
        "both": (random_network(6, 0.45, 1, 1), None, ["kin", "reciprocity"]),
        "fixed": (random_network(6, 0.45, 1, 1, fixed=fixed), ~fixed, ["reciprocity"]),
        "undirected": (random_network(7, 0.45, 0, 1, directed=False), None, ["kin"]),
    }[name]


SMALL = ["03 12 20", "02 10 23", "mutual", "groups", "both", "fixed", "undirected"]


def enumerated(name):
    network, free, controls = small(name)
    network, kin, _ = with_covariates(network)
    wanted = totals(network.arcs.tolist(), kin, controls)
    everyone = reference_set(network, free)
    members = [links for links in everyone if totals(links, kin, controls) == wanted]
    assert 1 < len(members) < len(everyone)
    return network, controls, members


@pytest.mark.parametrize("name", SMALL)
def test_uniform_on_enumerated_sets(name):
    network, controls, members = enumerated(name)
    draws = sl.Sampler(network, controls=controls, rng=0).exchangeable(500 + 6 * len(members))
    assert uniformity_pvalue(draws, members) > 1e-4
    exact = sl.adequacy_test(
        network, lambda net: hash(net.arcs.tobytes()) % 999, controls=controls, method="exact"
    )
    assert len(exact.null_distribution) == len(members)


def test_the_check_fails_for_a_chain_that_leans_along_a_covariate():
    network, controls, members = enumerated("mutual")
    sampler = sl.Sampler(network, controls=controls, rng=0)
    chain_fit = Null.of(network, "groups", ["far", *controls]).holding.chain_fit
    set_chain_fit(sampler._core, chain_fit, [(0.5, np.inf, 0.0), (0.0, 1.0, None)])
    assert uniformity_pvalue(sampler.draw(500), members) < 1e-4


def test_valid_at_one_step():
    """A draw is exchangeable with the observed network, so a to b is as likely as b to a."""
    network, controls, members = enumerated("mutual")
    counts = np.zeros((len(members),) * 2)
    for a, links in enumerate(members):
        start = sl.Network.from_edgelist(links, range(network.n_nodes))
        sampler = sl.Sampler(start, controls=controls, steps=1, rng=a)
        for _ in range(150):
            counts[a, members.index(tuple(map(tuple, sampler.exchangeable(1)[0].tolist())))] += 1
    moved = np.triu(counts + counts.T, 1) > 0
    chi_square = ((counts - counts.T)[moved] ** 2 / (counts + counts.T)[moved]).sum()
    assert moved.sum() > 5
    assert scipy.stats.chi2.sf(chi_square, moved.sum()) > 1e-3


def kinds():
    fixed = np.random.default_rng(1).random((40, 40)) < 0.2
    entry = np.random.default_rng(0).random((15, 25)) < 0.3
    return {
        "directed": random_network(40, 0.15, 0),
        "fixed": random_network(40, 0.15, 0, fixed=fixed),
        "non-respondents": random_network(40, 0.15, 0, fixed=[3, 4]),
        "undirected": random_network(40, 0.15, 0, directed=False),
        "bipartite": sl.Network.from_biadjacency(entry),
    }


@pytest.mark.parametrize("kind", kinds())
def test_the_fit_has_the_totals_and_every_draw_the_counts(kind):
    network, kin, far = with_covariates(kinds()[kind])
    counts = ["kin", "reciprocity"][: 1 if kind in ("undirected", "bipartite") else 2]
    p, d = sl.fit_null(network, controls=[*counts, "far"]).probabilities(), network.to_numpy()
    for summed in (
        lambda m: m.sum(0),
        lambda m: m.sum(1),
        lambda m: [(m * kin).sum(), (m * far).sum()],
    ):
        assert summed(p) == pytest.approx(summed(d), abs=1e-6)
    wanted = totals(network.arcs.tolist(), kin, counts)
    for draw in sl.Sampler(network, controls=[*counts, "far"], rng=0).networks(20):
        assert totals(draw.arcs.tolist(), kin, counts) == wanted
        assert np.array_equal(draw.cross_links, network.cross_links)
        assert not np.array_equal(draw.arcs, network.arcs)


@pytest.mark.parametrize("kind", ["directed", "undirected", "bipartite"])
def test_a_count_that_fixes_the_cross_links_gives_the_null_with_groups(kind):
    """With two groups, the degrees and the links within groups fix all cross links. The fit with
    those groups then gives the moments, and knows nothing of controls or of any chain."""
    rng, (i, j) = np.random.default_rng(0), np.indices((160, 160))
    same, effects = i % 2 == j % 2, rng.normal(0, 0.7, 160)
    free = (i < 80) & (j >= 80) if kind == "bipartite" else i != j
    d = free & (effects[i] + effects[j] + 2 * same - 4 + 2 * (i < 80) > rng.logistic(size=i.shape))
    if kind == "undirected":
        d = np.triu(d) | np.triu(d).T
    grouped = quiet_network(d, np.arange(160) % 2, kind != "undirected", ~free & (i != j))
    assert grouped.n_arcs > 1000
    hubs = effects > 0.3
    ways = [u * 1.0 for u in (same & hubs[i] & hubs[j], same & (hubs[i] != hubs[j]), d)]
    mean, spread = moments_from_fit(grouped, free, ways)

    def sums(controls):
        network = grouped.with_dyads({"same": same * 1.0})
        draws = sl.Sampler(network, "degrees", controls=controls, rng=0).draw(200)
        return np.array([u[draws[..., 0], draws[..., 1]].sum(1) for u in ways])

    held = sums("same")
    assert (abs(held.mean(1) - mean) < 0.35 * spread).all()
    assert held.std(1) == pytest.approx(spread, rel=0.2)
    assert (abs(sums(None).mean(1) - mean) > 2 * spread).any()


@pytest.mark.parametrize("benefit", ["transitivity", "popularity", "bridging", "reciprocity"])
@pytest.mark.parametrize("kind", ["directed", "fixed", "non-respondents"])
@pytest.mark.parametrize("controls", [["far", "reciprocity"], ["reciprocity"]])
def test_the_score_uses_each_draws_own_returned_arcs(kind, benefit, controls, monkeypatch):
    monkeypatch.setattr(controlled_fit, "_TABLE_UNITS", 0)
    network, _, far = with_covariates(kinds()[kind])
    fit = sl.fit_null(network, controls=controls)
    groups = [network.group_labels.index(group) for group in network.groups]
    mu = fit.A[:, None] + fit.B + fit.homophily[np.ix_(groups, groups)]
    mu += fit.coefficients.get("far", 0) * far
    draw = next(sl.Sampler(network, rng=0).networks())
    d, s = draw.to_numpy(), sl.marginal_benefit(draw, benefit)
    residuals = d - scipy.special.expit(mu + fit.coefficients["reciprocity"] * d.T)
    expected = (residuals * s)[network._nodes.dyads.mask()].sum()
    assert sl.ScoreStatistic(benefit, fit)(draw) == pytest.approx(expected)
    assert sl.ScoreStatistic(sl.benefits.Marginal(lambda _: s), fit)(draw) == pytest.approx(
        expected
    )


def test_contributions_sum_to_the_score_and_an_executor_gives_the_same_draws():
    network, options = with_covariates(kinds()["fixed"])[0], {"n_resamples": 30, "rng": 0}
    controls = ["kin", "far", "reciprocity"]
    here = sl.score_test(network, "support", controls=controls, **options)
    assert here.contributions().by_arc.contribution.sum() == pytest.approx(here.statistic)
    with ProcessPoolExecutor(1) as pool:
        there = sl.score_test(network, "support", controls=controls, workers=pool, **options)
    assert np.array_equal(here.null_distribution, there.null_distribution)


def boundaries():
    upper = np.triu(np.random.default_rng(0).random((25, 25)) < 0.5, 1)
    d = random_network(25, 0.25, 0).to_numpy() > 0
    kin = with_covariates(quiet_network(d))[1] & ~np.eye(25, dtype=bool)
    return {
        "no mutual dyads": (d & ~d.T, "reciprocity", -np.inf),
        "tournament": (upper | np.tril(~upper.T, -1), "reciprocity", -np.inf),
        "only mutual dyads": (d | d.T, "reciprocity", np.inf),
        "no kin linked": (d & ~kin, "kin", -np.inf),
        "all kin linked": (d | kin, "kin", np.inf),
    }


@pytest.mark.parametrize("name", boundaries())
def test_a_count_at_its_boundary(name):
    d, term, coefficient = boundaries()[name]
    network, kin, _ = with_covariates(quiet_network(d))
    fit = sl.fit_null(network, controls=term)
    assert fit.coefficients[term] == coefficient
    assert fit.probabilities().sum(1) == pytest.approx(d.sum(1), abs=1e-6)
    result = sl.catalog(
        network, ["bridging", "triad_census", "mean_distance"], controls=term, n_resamples=99, rng=0
    )
    assert result.to_frame().null_std.max() > 0
    draw = sl.Sampler(network, controls=term, rng=0).draw()[0]
    assert totals(draw.tolist(), kin, [term]) == totals(network.arcs.tolist(), kin, [term])


def test_a_control_that_is_fixed_already_is_dropped():
    network, kin, _ = with_covariates(random_network(30, 0.2, 0))
    same = np.equal.outer(network.groups, network.groups)
    network = network.with_dyads({"same": same * 1.0, "other": 1.0 - kin})
    with pytest.warns(sl.DataWarning, match="dropped the control") as caught:
        fit = sl.fit_null(network, controls=["same", "kin", "other"])
    assert list(fit.coefficients.index) == ["kin"]
    assert "'same'" in str(caught[0].message)
    assert "with 'kin'" in str(caught[1].message)
    with pytest.warns(sl.DataWarning, match="'reciprocity'"):
        sl.score_test(kinds()["undirected"], "support", controls="reciprocity", n_resamples=9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null": "density"}, "on top of the degrees"),
        ({"method": "schlaufen"}, "'hybrid'"),
        ({"method": "exact"}, "'far' is continuous"),
        ({"missing_controls": "drop"}, "raise, fixed"),
    ],
)
def test_what_controls_do_not_go_with(options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.score_test(
            with_covariates(random_network(8, 0.4, 0))[0], "support", controls="far", **options
        )


def test_power_with_controls():
    network = with_covariates(random_network(30, 0.15, 0))[0]
    options = {"n_networks": 20, "n_resamples": 19, "rng": 0}
    with pytest.warns(sl.DataWarning, match="at γ = 3.0, .* unlike yours"):
        power = sl.power_analysis(network, "reciprocity", [0, 3], controls="kin", **options)
    assert power.to_frame().rejection_rate.tolist() == pytest.approx([0] * 3 + [1] * 3, abs=0.2)
    with pytest.raises(sl.InputError, match="leave that control out"):
        sl.power_analysis(network, "support", [0], controls="reciprocity", **options)


def test_simulated_networks_have_the_fitted_reciprocity(villages):
    fit = sl.fit_null(villages[119], controls="reciprocity")
    matrices = (sl.simulate_network(fit, rng=seed).to_numpy() for seed in range(60))
    counts = np.mean([(d.sum(), (d * d.T).sum()) for d in matrices], axis=0)
    assert counts == pytest.approx((630, 280), abs=12)


def test_the_villages_of_karnataka_pooled(data):
    whole = sl.read_network(data / "karnataka" / "arcs.csv", data / "karnataka" / "nodes.csv")
    controls = ["same(household)", "gap(age)", "reciprocity"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        villages = whole.split("village")[:: 75 // 10]
        result = sl.score_test(villages, "transitivity", controls=controls, n_resamples=19, rng=0)
    assert result.pvalue == 0.05


def test_reciprocity_alone_takes_no_matrix_of_all_dyads():
    pairs = np.unique(np.random.default_rng(0).integers(20_000, size=(40_000, 2)), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    network = sl.Network.from_edgelist(np.unique(np.vstack([pairs, pairs[:2000, ::-1]]), axis=0))
    tracemalloc.start()
    draw = next(sl.Sampler(network, controls="reciprocity", rng=0).networks())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < network.n_nodes**2 / 4
    before, after = (d.multiply(d.T) for d in (network.to_scipy(), draw.to_scipy()))
    assert before.sum() == after.sum()
    assert before.multiply(after).sum() < 0.1 * before.sum()


def with_kinds(n, n_kinds, seed, density=0.25):
    """A tiny network whose dyads are of many kinds, so that counts force much of it."""
    rng = np.random.default_rng(seed)
    d = (rng.random((n, n)) < density) & ~np.eye(n, dtype=bool)
    pairs = [(i, j, f"k{rng.integers(n_kinds):x}") for i in range(n) for j in range(n) if i != j]
    return sl.Network(d).with_dyads(pd.DataFrame(pairs, columns=["i", "j", "kind"]))


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
@pytest.mark.parametrize("seed", [4, 8, 28])
def test_the_fit_converges_where_many_counts_force_dyads(seed):
    network = with_kinds(8, 10, seed, 0.27)
    excess = sl.fit_null(network, controls=["kind", "reciprocity"]).probabilities()
    excess -= network.to_numpy()
    assert np.abs([excess.sum(0), excess.sum(1)]).max() < 1e-4


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
def test_straying_and_coming_back_is_not_finding_another_network():
    options = {"controls": ["kind", "reciprocity"], "n_resamples": 19, "rng": 0}
    with pytest.warns(sl.DegenerateWarning, match="rigid"):
        assert sl.score_test(with_kinds(9, 8, 1), "transitivity", **options).diagnostics.rigid
    with pytest.raises(sl.LimitError, match="before any control is held"):
        sl.score_test(with_kinds(9, 8, 3), "transitivity", method="exact", **options)


def test_only_tests_pool_networks():
    several = [random_network(9, 0.3, 0), random_network(9, 0.3, 1)]
    for call in (sl.fit_null, sl.Sampler, lambda nets: sl.power_analysis(nets, "support", [0])):
        with pytest.raises(sl.InputError, match="once for each"):
            call(several)


def test_the_monte_carlo_error_allows_for_draws_that_follow_each_other(monkeypatch):
    """With runs this short, the spread of p over seeds is far from binomial."""
    network = random_network(40, 0.1, 3)
    chain_of = study.chain_of

    def short_runs(*arguments):
        return dataclasses.replace(chain_of(*arguments), steps=80)

    monkeypatch.setattr(study, "chain_of", short_runs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.MixingWarning)
        results = [
            sl.adequacy_test(
                network, "mean_distance", controls="reciprocity", n_resamples=1999, rng=seed
            )
            for seed in range(40)
        ]
    pvalues = np.array([result.pvalue for result in results])
    binomial = np.sqrt(pvalues.mean() * (1 - pvalues.mean()) / 1999)
    reported = np.mean([result.monte_carlo_error for result in results])
    assert pvalues.std() > 1.4 * binomial
    assert reported == pytest.approx(pvalues.std(), rel=0.3)
