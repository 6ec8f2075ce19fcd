"""Controls give the right null on clustered and awkward data, or warn that they do not."""

import itertools
import warnings

import numpy as np
import pytest

import controlled_cases as cases
import schlaufen as sl
from plain_sampler import plain_moments
from reference import moments_from_fit, one_hot, random_matrix
from schlaufen._inference.study.correction import Correction
from schlaufen._null.sampler import Chain

INDEX = "transitivity_index"


def classrooms(data):
    folder = data / "classrooms"
    network = sl.read_network(folder / "arcs.csv", folder / "nodes.csv", "sex")
    room, sex = (network.attributes[name].to_numpy(str) for name in ("classroom", "sex"))
    return network, sl.arcs_between(np.where(room == "9", sex, "other"), "female", "male")


#: How to make the network and its statistic, the controls, and the null mean and spread by a
#: separate sampler or by the equivalent mask.
CLUSTERED = {
    "clusters": (lambda: (cases.clusters(), INDEX), "same", 0.209, 0.007),
    "hamlets": (lambda: (cases.hamlets(), INDEX), "log(d)", 0.239, 0.008),
    "classrooms": (classrooms, "same(classroom)", 28.7, 1.55),
    "regions": (lambda: (cases.regions(), cases.four_cycles), None, 588, 17),
}


@pytest.fixture(params=CLUSTERED)
def clustered(request):
    make, *rest = CLUSTERED[request.param]
    arguments = [request.getfixturevalue("data")] if make is classrooms else []
    return *make(*arguments), *rest


@pytest.fixture
def without_excursions(monkeypatch):
    build = Chain.build

    def without_them(chain):
        sampler = build(chain)
        sampler.drop_excursions()
        return sampler

    monkeypatch.setattr(Chain, "build", without_them)


def assert_null(result, mean, spread):
    assert result.null_mean == pytest.approx(mean, abs=0.2 * spread)
    assert result.null_std == pytest.approx(spread, rel=0.1)


def test_cross_links_move_between_clusters(clustered):
    network, statistic, controls, mean, spread = clustered
    result = sl.adequacy_test(network, statistic, controls=controls, n_resamples=999, rng=0)
    assert_null(result, mean, spread)
    assert result.pvalue == 0.001


@pytest.mark.usefixtures("without_excursions")
@pytest.mark.filterwarnings("ignore::schlaufen.DegenerateWarning")
def test_without_excursions_a_warning_says_so(clustered):
    network, statistic, controls, mean, spread = clustered
    with pytest.warns(sl.MixingWarning):
        result = sl.adequacy_test(network, statistic, controls=controls, n_resamples=499, rng=0)
    assert abs(result.null_mean - mean) > 0.3 * spread
    if controls in ("same", "log(d)"):
        # Long detours through other clusters let the chain drift slowly, which the hubs show.
        assert not result.diagnostics.forgot_hub
    else:
        assert not result.diagnostics.matches_fit


@pytest.mark.usefixtures("without_excursions")
def test_without_excursions_distant_hamlets_warn_too():
    with pytest.warns(sl.MixingWarning, match="mixing is poor"):
        sl.adequacy_test(cases.hamlets(8000), INDEX, controls="log(d)", n_resamples=199, rng=0)


def plain_null(design, seed):
    """The moments of a design's sums, by the plain sampler."""
    network, x = design.network, one_hot(design.network)
    fit = sl.fit_null(network, controls=design.controls)
    # Given the degrees, the cross links of the last groups follow from the others.
    senders, receivers = (np.flatnonzero(network.cross_links.any(axis=k))[:-1] for k in (1, 0))
    pairs = [(g, h) for g in senders for h in receivers if network.directed or g <= h]
    blocks = [np.outer(x[:, g], x[:, h]) for g, h in pairs]
    if not network.directed:
        blocks = [np.maximum(block, block.T) for block in blocks]
    finite = fit.coefficients.clip(-6, 6)
    arcs_by_block = x.T @ network.to_numpy() @ x
    log_odds = x @ np.log(arcs_by_block + 0.5) @ x.T
    log_odds += sum(finite[name] * z for name, z in design.covariates.items())
    held = [*blocks, *design.covariates.values()]
    reciprocity = "reciprocity" in design.controls
    return plain_moments(network, design.possible, log_odds, held, design.ways, reciprocity, seed)


def outcome(make, seed):
    """Whether a random design warns, and whether its null is the plain sampler's.

    The mean may be off by 0.2 standard deviations and the spread by 10%, and each by two standard
    errors of the two samplers, which have some 500 independent networks each.
    """
    design = make(seed)
    sums = {k: lambda net, u=u: u[tuple(net.arcs.T)].sum() for k, u in enumerate(design.ways)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SchlaufenWarning)
        result = sl.catalog(
            design.network, sums, controls=design.controls, n_resamples=599, rng=seed, workers=1
        )
    mean, spread, n_networks = plain_null(design, seed)
    table = result.to_frame()
    assert n_networks > 1000
    assert (table.observed - mean).iloc[0] > 3 * spread[0]
    is_right = (abs(table.null_mean - mean) < 0.33 * spread) & (
        abs(table.null_std / spread - 1) < 0.19
    )
    return bool(result.warnings), is_right.all()


@pytest.mark.parametrize(
    ("make", "seeds"),
    [
        (cases.random_design, range(6)),
        (cases.second_wave, range(3)),
        # In parts, each of which ends well within pytest's time limit.
        *(
            pytest.param(cases.random_design, range(first, first + 14), marks=pytest.mark.long)
            for first in (0, 14, 28)
        ),
        pytest.param(cases.second_wave, range(20), marks=pytest.mark.long),
    ],
)
def test_random_designs_are_right_or_warn(make, seeds):
    warned, right = np.transpose([outcome(make, seed) for seed in seeds])
    assert (warned | right).all()
    assert warned.sum() <= len(seeds) // 10


@pytest.mark.usefixtures("without_excursions")
def test_the_random_designs_catch_a_chain_without_excursions():
    assert outcome(cases.random_design, 0) == (True, False)


def null_by_fit(links, groups, free, way, n_resamples=799, **options):
    """The test of Σ d_ij way_ij, and its null moments by the fit under the mask `free`."""
    masked = sl.Network(links, groups, fixed=~free & ~np.eye(len(free), dtype=bool))
    network = sl.Network(links, groups, dyads={"free": free * 1})
    network = network if "controls" in options else masked
    result = sl.adequacy_test(
        network, lambda net: way[tuple(net.arcs.T)].sum(), n_resamples=n_resamples, rng=0, **options
    )
    (mean,), (spread,) = moments_from_fit(masked, free & ~np.eye(len(free), dtype=bool), [way])
    assert abs(result.statistic - mean) > 3 * spread
    return result, mean, spread


@pytest.mark.parametrize("options", [{}, {"controls": "free"}], ids=["mask", "control"])
@pytest.mark.parametrize("name", ["ring", "clans", "small beside large", "five regions"])
def test_a_control_frees_what_its_mask_does(name, options):
    n = 300 if name == "small beside large" else 120
    i, j = np.indices((n, n))
    if name == "ring":
        free = np.minimum((i - j) % n, (j - i) % n) <= 12
        groups, way, log_odds = np.zeros(n, int), (j - i) % n < n / 2, -2.2
    elif name == "clans":
        # No arc stays within a clan, and one village has a net flow round the clans.
        free, groups = i // 60 == j // 60, np.arange(n) % 3
        way, log_odds = (i < 60) & ((j - i) % 3 == 1), np.where(i % 3 == j % 3, -99, -2.5)
    elif name == "small beside large":
        free, groups = (i < 24) == (j < 24), np.arange(n) % 2
        way, log_odds = (i < 24) & (i % 2 == j % 2), np.where(i < 24, -2, -4.5)
    else:
        # Each region has two of five groups, so that only a swap in each keeps the cross links.
        free = (i // 24 == j // 24) & (i % 24 < 12) & (j % 24 >= 12)
        groups = np.where(i[:, 0] % 24 < 12, i[:, 0] % 2, 2 + (i[:, 0] // 24 + i[:, 0] % 2) % 5)
        way, log_odds = i % 2 == j % 2, -1.5
        # The fit's spread is 11% below that of long runs here, which leaves little room for noise.
        options = {**options, "n_resamples": 2499}
    links = cases.simulate(np.where(free, log_odds + 1.5 * way, -99), np.random.default_rng(0))
    if name == "clans" and not options:
        # The slowest case known. At the default steps it warns, and this is the remedy.
        with pytest.raises(sl.MixingWarning, match="raise steps"):
            null_by_fit(links, groups, free, (way & free) * 1.0)
        options = {"steps": 4 * sl.Sampler(sl.Network(links, groups, fixed=~free)).steps}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        result, mean, spread = null_by_fit(links, groups, free, (way & free) * 1.0, **options)
    assert result.null_mean == pytest.approx(mean, abs=0.3 * spread)
    assert result.null_std == pytest.approx(spread, rel=0.15)


def test_a_part_that_the_node_effects_absorb_changes_nothing():
    options = {"controls": "d", "n_resamples": 199, "rng": 0}
    results = [sl.adequacy_test(cases.shifted(size), INDEX, **options) for size in (0.5, 2, 8, 1e4)]
    plain = sl.adequacy_test(cases.shifted(0), INDEX, **options | {"n_resamples": 2999})
    assert_null(plain, 0.0684, 0.0056)
    for result in results:
        assert result.null_mean == pytest.approx(0.0684, abs=0.2 * 0.0056)
        assert result.diagnostics.acceptance_rate == pytest.approx(
            plain.diagnostics.acceptance_rate, rel=0.05
        )


def test_a_heavy_tail_runs_and_mixes():
    result = sl.score_test(cases.gravity(), "transitivity", controls="z", n_resamples=199, rng=0)
    assert result.diagnostics.hub_overlap < 0.25


@pytest.mark.parametrize("outlier", [1e3, 1e9, -1e9])
def test_one_outlier_gives_the_null_in_which_its_dyad_is_fixed(outlier):
    links, d = cases.shifted(0).to_numpy(), cases.shifted(0).dyads
    i, j = np.argwhere(links == (outlier < 0))[5]
    d.loc[(d.source == i) & (d.target == j), "d"] = outlier
    network = sl.Network(links).with_dyads(d)
    result = sl.adequacy_test(network, INDEX, controls="d", n_resamples=499, rng=0)
    assert result.null_mean == pytest.approx(0.0684, abs=0.2 * 0.0056)
    assert result.diagnostics.hub_overlap < 0.17


def test_controls_that_separate_together_give_draws_on_the_boundary():
    network, controls = cases.separated(), ["z", "reciprocity"]
    z, d = network.dyads.pivot(index="source", columns="target", values="z"), network.to_numpy()
    draws = [net.to_numpy() for net in sl.Sampler(network, controls=controls, rng=0).networks(200)]
    for draw in draws:
        assert np.nansum(draw * z) == np.nansum(d * z)
        assert (draw * draw.T).sum() == (d * d.T).sum()
    p = sl.fit_null(network, controls=controls).probabilities()
    assert np.abs(np.mean(draws, axis=0) - p).max() < 0.25
    assert not np.any(draws, axis=0)[p == 0].any()


def test_one_separated_member_does_not_end_a_pooled_test():
    z = np.equal.outer(np.arange(24) // 3, np.arange(24) // 3) * 1
    others = [sl.Network(random_matrix(24, 0.2, seed), dyads={"z": z}) for seed in (1, 2)]
    options = {"controls": ["z", "reciprocity"], "n_resamples": 99, "rng": 0}
    result = sl.score_test([cases.separated(), *others], "transitivity", **options)
    assert len(result.by_network) == 3
    assert result.null_std > 0


def independent_counts(n_counts):
    """Unlike "the same trait", which a swap changes by 0 or 2, these it mostly changes by 1."""
    z = np.random.default_rng(0).integers(2, size=(n_counts, 100, 100))
    dyads = {f"z{k}": matrix for k, matrix in enumerate(z)}
    return sl.Network(random_matrix(100, 0.035, 0), dyads=dyads), list(dyads)


@pytest.mark.parametrize("make", [cases.many_counts, independent_counts])
@pytest.mark.parametrize("n_counts", [6, 8, 10])
def test_default_runs_forget_their_start_with_many_counts(make, n_counts):
    network, controls = make(n_counts)
    result = sl.adequacy_test(network, INDEX, controls=controls, n_resamples=19, rng=0)
    p = sl.fit_null(network, controls=controls).probabilities()
    draws = sl.Sampler(network, controls=controls, rng=0).networks(25)
    kept = [(a.to_numpy() * b.to_numpy()).sum() for a, b in itertools.pairwise(draws)]
    assert np.mean(kept) < (p**2).sum() + 0.05 * network.n_arcs
    assert result.diagnostics.forgot_hub


def test_too_many_counts_are_warned_of_before_the_run():
    network, controls = independent_counts(14)

    def count_calls(net):
        calls.append(net)
        return 0.0

    calls = []
    with pytest.raises(sl.MixingWarning, match=r"so many counts.*steps=\d+"):
        sl.adequacy_test(network, count_calls, controls=controls, rng=0)
    assert all(np.array_equal(net.arcs, network.arcs) for net in calls)
    with pytest.warns(sl.MixingWarning, match="so many counts") as caught:
        sl.Sampler(network, controls=controls)
    steps = int(str(caught[0].message).partition("steps=")[2].partition(",")[0])
    assert sl.Sampler(network, controls=controls, steps=steps).steps == steps


@pytest.mark.parametrize("statistic", [INDEX, "triad_030C"])
def test_p_does_not_hang_on_the_seeds_noise(statistic):
    options = {"controls": "d", "alternative": "less", "n_resamples": 1499}
    results = [sl.adequacy_test(cases.noisy(), statistic, rng=s, **options) for s in range(16)]
    pvalues = [result.pvalue for result in results]
    reported = np.mean([result.monte_carlo_error for result in results])
    assert 0.5 * reported < np.std(pvalues, ddof=1) < 1.5 * reported
    if statistic == INDEX:
        assert np.mean(pvalues) == pytest.approx(0.13, abs=0.015)


def test_p_hangs_on_the_noise_without_the_correction(monkeypatch):
    monkeypatch.setattr(Correction, "of", lambda values, totals: None)
    options = {"controls": "d", "alternative": "less", "n_resamples": 1499}
    results = [sl.adequacy_test(cases.noisy(), INDEX, rng=seed, **options) for seed in range(8)]
    assert np.std([result.pvalue for result in results]) > 2 * results[0].monte_carlo_error


def test_the_correction_treats_all_networks_alike():
    """Whichever network is the observed one, the corrected values are in the same order."""
    rng = np.random.default_rng(0)
    totals = rng.normal(size=(20, 2))
    values = totals @ [[1.0], [-2.0]] + rng.normal(size=(20, 1))
    ranks = []
    for observed in range(20):
        order = np.roll(np.arange(20), -observed)
        corrected = values[order[1:]] + Correction.of(values[order], totals[order]).shifts
        ranks.append(np.count_nonzero(corrected < values[observed]))
    assert sorted(ranks) == list(range(20))


def test_a_statistic_that_is_the_control_is_constant():
    network = cases.noisy()
    d = network.dyads.pivot(index="source", columns="target", values="d").to_numpy()
    with pytest.warns(sl.DegenerateWarning, match="constant"):
        result = sl.adequacy_test(
            network, lambda net: d[tuple(net.arcs.T)].sum(), controls="d", n_resamples=99, rng=0
        )
    assert result.pvalue == 1
