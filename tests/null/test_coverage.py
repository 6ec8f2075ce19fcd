"""Default draws cover the whole reference set, or a warning says that they do not."""

import itertools
import warnings

import numpy as np
import pytest
import scipy.special

import hard_cases
import schlaufen as sl
from reference import moments_from_fit, random_matrix, reference_set, uniformity_pvalue
from schlaufen._null.sampler import Chain
from small_cases import CASES, case

#: The null mean and spread, from long runs of a separate sampler.
TRUTH = {"classes": (28.7, 1.55), "couples": (15.8, 2.6), "band": (-369, 51)}


@pytest.fixture(params=TRUTH)
def hard(request):
    name = request.param
    arguments = [request.getfixturevalue("data")] if name == "classes" else []
    return *getattr(hard_cases, name)(*arguments), *TRUTH[name]


@pytest.fixture
def frozen(monkeypatch):
    """Takes out the moves that small groups and masks need."""
    build = Chain.build

    def without_them(chain):
        sampler = build(chain)
        sampler.drop_thawing_moves()
        return sampler

    monkeypatch.setattr(Chain, "build", without_them)


def test_default_draws_have_the_true_null(hard):
    network, statistic, mean, spread = hard
    result = sl.adequacy_test(network, statistic, n_resamples=999, rng=0)
    assert result.null_mean == pytest.approx(mean, abs=0.2 * spread)
    assert result.null_std == pytest.approx(spread, rel=0.1)


@pytest.mark.usefixtures("frozen")
@pytest.mark.filterwarnings("ignore::schlaufen.DegenerateWarning")
@pytest.mark.parametrize("steps", [None, 50])
def test_a_frozen_chain_warns_however_long_it_runs(hard, steps):
    network, statistic, mean, spread = hard
    with pytest.warns(sl.MixingWarning):
        result = sl.adequacy_test(network, statistic, n_resamples=499, rng=0, steps=steps)
    assert abs(result.null_mean - mean) > 0.5 * spread


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith(("split", "three"))])
def test_an_enumerated_case_is_uniform_inside_a_large_network(name):
    network, small = hard_cases.set_inside(name), case(name)
    assert network.n_arcs > 500
    draws = sl.Sampler(network, rng=0).exchangeable(600)[:, : small.n_arcs]
    assert uniformity_pvalue(draws, reference_set(small)) > 1e-4
    assert not sl.adequacy_test(network, "triad_030C", n_resamples=199, rng=0).warnings


def moments_with_whole_turns(network, free, ways):
    """The fit's moments, given that the arcs' net flow round a ring changes by whole turns.

    The degrees fix the sum of j − i over the arcs. Measured the short way round a ring of the N
    nodes, it therefore changes by multiples of N. Under a narrow ring's mask that flow has a
    spread of less than one turn, which a normal distribution does not describe.
    """
    n, (i, j) = network.n_nodes, np.indices(free.shape)
    flow = ((j - i + n // 2) % n - n // 2) / n
    mean, spread = moments_from_fit(network, free, [*ways, flow])
    mean, centre, spread, width = mean[:-1], mean[-1], spread[:-1], spread[-1]
    if not (network.directed and 0.01 < width < 1):
        return mean, spread
    _, of_sums = moments_from_fit(network, free, [u + flow for u in ways])
    slopes = (of_sums**2 - spread**2 - width**2) / (2 * width**2)
    misses = (flow[tuple(network.arcs.T)].sum() - centre) % 1 + np.arange(-6, 6)
    chances = scipy.special.softmax(-((misses / width) ** 2) / 2)
    shift = chances @ misses
    added = chances @ (misses - shift) ** 2 - width**2
    return mean + slopes * shift, np.sqrt(np.maximum(spread**2 + slopes**2 * added, 0))


def outcome(seed, n_draws=399):
    """Whether a random study warns, and whether its draws have the moments that the fit gives.

    The fit is itself off by a fraction of an arc, and understates the spread in small groups by
    up to half, as a variance does whose divisor is n for n − 1. The mean may be off by 0.2
    standard deviations, and by three standard errors. A silent miss is judged again on more draws,
    and so more strictly, since the fit's error can use up the room for chance.
    """
    network, free, ways = hard_cases.random_study(seed)
    assert network.n_arcs > 500
    mean, spread = moments_with_whole_turns(network, free, ways)
    sums = {k: lambda net, u=u: u[tuple(net.arcs.T)].sum() for k, u in enumerate(ways)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SchlaufenWarning)
        result = sl.catalog(network, sums, n_resamples=n_draws, rng=seed, workers=1)
    table = result.to_frame()
    allowed = (0.2 + 3 / np.sqrt(n_draws + 1)) * spread + 0.6
    is_right = (abs(table.null_mean - mean) < allowed) & (table.null_std >= 0.8 * spread - 0.1)
    warned = any("mixing" in message for message in result.warnings)
    if n_draws < 1599 and not (warned or is_right.all()):
        return outcome(seed, 1599)
    return warned, is_right.all()


@pytest.mark.parametrize(
    "seeds",
    [
        range(10),
        # In parts, each of which ends well within pytest's time limit.
        pytest.param(range(10, 25), marks=pytest.mark.long),
        pytest.param(range(25, 40), marks=pytest.mark.long),
    ],
)
def test_random_groups_and_masks_are_right_or_warn(seeds):
    warned, right = np.transpose([outcome(seed) for seed in seeds])
    assert (warned | right).all()
    assert warned.sum() <= len(seeds) // 12


def test_the_flow_round_a_narrow_ring_changes():
    """The observed flow is one turn more than that of nearly all the reference set."""
    network, free, (*_, forward) = hard_cases.random_study(28)
    (mean,), (spread,) = moments_with_whole_turns(network, free, [forward])
    assert forward[tuple(network.arcs.T)].sum() > mean + 4 * spread
    for seed in range(3):
        draws = sl.Sampler(network, rng=seed).draw(100)[40:]
        sums = forward[draws[..., 0], draws[..., 1]].sum(axis=1)
        assert sums.mean() == pytest.approx(mean, abs=spread)


@pytest.mark.usefixtures("frozen")
def test_the_random_studies_catch_a_frozen_chain():
    caught = (seed for seed in range(1, 11) if not outcome(seed)[1])
    assert len(list(itertools.islice(caught, 3))) == 3


@pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
@pytest.mark.parametrize(
    ("options", "least"),
    [pytest.param({}, 0.75, marks=pytest.mark.long), ({"method": "schlaufen", "steps": 300}, 1.4)],
)
def test_the_monte_carlo_error_is_the_spread_over_seeds(nyakatoke, options, least):
    """`least` bounds the spread from below, as a multiple of that of independent draws."""
    groups = np.random.default_rng(0).integers(40 if not options else 1, size=119).astype(str)
    network = next(sl.Sampler(nyakatoke.with_groups(groups), steps=200, rng=0).networks())
    results = [
        sl.adequacy_test(
            network, "transitivity_index", n_resamples=599, rng=seed, workers=1, **options
        )
        for seed in range(40)
    ]
    pvalues = np.array([result.pvalue for result in results])
    spread = pvalues.std(ddof=1)
    assert np.mean([r.monte_carlo_error for r in results]) == pytest.approx(spread, rel=0.3)
    assert spread > least * np.sqrt(pvalues.mean() * (1 - pvalues.mean()) / 599)


def test_six_triangles_beside_nodes_in_groups_of_their_own():
    draws = sl.Sampler(hard_cases.triangles(), rng=0).draw(1000)
    assert len(np.unique(draws, axis=0)) == 64
    turned = sl.arcs_between(np.arange(58) % 3 + 3 * (np.arange(58) > 17), 0, 1)
    result = sl.adequacy_test(hard_cases.triangles(), turned, n_resamples=999, rng=0)
    assert (result.null_mean, result.null_std) == pytest.approx((3, 1.5**0.5), abs=0.15)


@pytest.mark.usefixtures("frozen")
def test_a_chain_that_stands_still_does_not_prove_rigidity():
    with pytest.warns(sl.DegenerateWarning, match="did not move"):
        result = sl.adequacy_test(hard_cases.triangles(), "triad_030C", n_resamples=9, rng=0)
    assert "rigid" not in result.summary()
    assert not result.by_network.rigid.any()


def test_rigidity_is_proved_where_no_row_or_block_is_empty_or_full():
    """Any swap would change the cross links or repeat an arc."""
    d = np.array([[1, 1, 1, 0], [1, 1, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0]])
    network = sl.Network.from_biadjacency(d, list("abab"), list("cdcd"))
    assert len(sl.enumerate_networks(network)) == 1
    with pytest.warns(sl.DegenerateWarning, match="rigid"):
        assert sl.adequacy_test(network, "c_score", n_resamples=9).diagnostics.rigid


def two_schools():
    """With the covariate "same sex in school 1", whose coefficient is 1."""
    school, sex = np.arange(120) // 60, np.arange(120) % 2
    z = (sex[:, None] == sex) & (school == 0) & (school[:, None] == 0)
    apart = school[:, None] != school
    d = (
        (np.random.default_rng(0).logistic(size=z.shape) < z - 2.2)
        & ~apart
        & ~np.eye(120, dtype=bool)
    )
    return sl.Network(d, sex, fixed=apart), {"z": z}


def test_the_logit_moves_cross_links_between_two_schools():
    result = sl.conditional_logit(*two_schools(), rng=0, n_draws=4000, n_resamples=199)
    assert result.params["z"] == pytest.approx(1, abs=2 * result.bse["z"])
    assert result.params["z"] == pytest.approx(result.joint_params["z"], abs=0.3 * result.bse["z"])
    assert result.bse["z"] == pytest.approx(result.joint_bse["z"], rel=0.15)


@pytest.mark.usefixtures("frozen")
def test_a_chain_that_stands_still_does_not_prove_separation():
    with pytest.raises(sl.ConvergenceError, match="did not move along the covariate 'z'"):
        sl.conditional_logit(*two_schools(), rng=0, n_draws=100, n_resamples=19)


@pytest.mark.usefixtures("frozen")
def test_the_logit_and_power_analysis_report_poor_mixing():
    network, _ = hard_cases.couples()
    with pytest.warns(sl.MixingWarning, match="only a part"):
        logit = sl.conditional_logit(
            network, {"z": random_matrix(60, 0.5, 1)}, rng=0, n_resamples=99
        )
    with pytest.warns(sl.MixingWarning, match="simulated networks"):
        power = sl.power_analysis(network, "support", [0], n_networks=4, rng=0)
    assert "mixing is poor" in logit.summary()
    assert "mixing is poor" in power.summary()


def test_power_analysis_simulates_the_null_that_it_tests():
    groups = np.arange(40) % 4
    p = np.where(groups[:, None] == groups, 0.5, 0.03) * (1 - np.eye(40))
    network = sl.Network(np.random.default_rng(0).random(p.shape) < p, groups)
    options = {"null": "degrees", "n_networks": 150, "n_resamples": 19, "rng": 0}
    own = sl.power_analysis(network, "transitivity", [0], **options)
    assert own.to_frame().rejection_rate.max() < 0.11
    with pytest.warns(sl.DataWarning, match="not the null hypothesis"):
        other = sl.power_analysis(sl.fit_null(network), "transitivity", [0], **options)
    assert other.to_frame().rejection_rate.max() > 0.5
