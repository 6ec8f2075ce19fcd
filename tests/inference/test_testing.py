import _thread
import io
import signal
import sys
import threading
import warnings

import numpy as np
import pytest
import scipy.stats

import schlaufen as sl
from reference import random_network
from schlaufen._base import progress as _progress
from small_cases import case

NETWORK = random_network(30, 0.15, 0)


def mutual_arcs(network):
    d = network.to_numpy()
    return (d * d.T).sum()


def null_networks(n):
    rng = np.random.default_rng(0)
    groups = np.arange(20) % 2
    utility = rng.normal(-2, 1, (20, 1)) + rng.normal(0, 1, 20) + 1.5 * (groups[:, None] == groups)
    for _ in range(n):
        yield sl.Network((utility > rng.logistic(size=(20, 20))) & ~np.eye(20, dtype=bool), groups)


def is_oversized(pvalues):
    """Whether too many p-values are at most 0.05 or at most 0.25."""
    return any(
        scipy.stats.binom.sf(np.sum(np.array(pvalues) <= alpha) - 1, len(pvalues), alpha) < 1e-3
        for alpha in (0.05, 0.25)
    )


@pytest.mark.filterwarnings("ignore::schlaufen.SchlaufenWarning")
@pytest.mark.parametrize(("method", "steps"), [("hybrid", 1), ("schlaufen", 1), ("schlaufen", 30)])
def test_pvalues_are_valid_however_short_the_run(method, steps):
    options = {"method": method, "steps": steps, "n_resamples": 19, "workers": 1}
    pvalues = [
        sl.score_test(net, "transitivity", rng=seed, **options).pvalue
        for seed, net in enumerate(null_networks(500))
    ]
    assert not is_oversized(pvalues)
    if method == "hybrid":
        assert (
            scipy.stats.chisquare(
                np.bincount(np.rint(np.array(pvalues) * 20 - 1).astype(int))
            ).pvalue
            > 1e-3
        )


def test_the_validity_check_fails_for_a_sampler_that_ignores_the_groups():
    options = {"null": "degrees", "steps": 1, "n_resamples": 19, "workers": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SchlaufenWarning)
        results = [
            sl.adequacy_test(net, "transitivity_index", rng=seed, **options)
            for seed, net in enumerate(null_networks(500))
        ]
    assert is_oversized([result.pvalue for result in results])


@pytest.mark.parametrize("null", ["groups", "degrees", "density"])
@pytest.mark.parametrize("network", [NETWORK, random_network(30, 0.6, 0)])
def test_one_seed_gives_one_result_for_any_workers(network, null):
    first, *others = (
        sl.score_test(network, "support", null=null, n_resamples=300, rng=3, workers=workers)
        for workers in (1, 2, 7, -1)
    )
    for other in others:
        assert np.array_equal(first.null_distribution, other.null_distribution)
        assert first.diagnostics == other.diagnostics


@pytest.mark.parametrize(
    "rng", [None, 5, np.random.default_rng(1), np.random.Generator(np.random.MT19937(1))]
)
def test_the_recorded_seed_repeats_the_run(rng):
    first = sl.score_test(NETWORK, "support", n_resamples=50, rng=rng)
    again = sl.score_test(NETWORK, "support", n_resamples=50, rng=first.seed)
    assert np.array_equal(first.null_distribution, again.null_distribution)


def test_a_callable_sees_the_same_draws_as_a_built_in():
    own = sl.adequacy_test(NETWORK, mutual_arcs, n_resamples=600, rng=0)
    built_in = sl.adequacy_test(NETWORK, "reciprocity_index", n_resamples=600, rng=0)
    assert own.null_distribution == pytest.approx(built_in.null_distribution * NETWORK.n_arcs)
    assert own.pvalue == built_in.pvalue


def test_alternatives_count_ties_as_extreme():
    greater, less, both = (
        sl.adequacy_test(NETWORK, mutual_arcs, alternative=alternative, n_resamples=199, rng=0)
        for alternative in ("greater", "less", "two-sided")
    )
    draws, observed = greater.null_distribution, greater.statistic
    assert (draws == observed).any()
    assert greater.pvalue == (1 + (draws >= observed).sum()) / 200
    assert less.pvalue == (1 + (draws <= observed).sum()) / 200
    assert both.pvalue == min(1, 2 * min(greater.pvalue, less.pvalue))
    assert greater.zscore == pytest.approx((observed - draws.mean()) / draws.std(ddof=1))
    assert greater.monte_carlo_error == pytest.approx(
        np.sqrt(greater.pvalue * (1 - greater.pvalue) / 199)
    )


def test_scores_that_differ_only_by_rounding_are_tied():
    """Three of the nine networks are two mutual pairs."""
    result = sl.score_test(case("two_mutual_pairs"), "reciprocity", n_resamples=2999, rng=0)
    assert result.pvalue == pytest.approx(1 / 3, abs=0.03)


@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.5])
def test_the_critical_function_has_size_alpha(alternative, sign, alpha):
    result = sl.adequacy_test(NETWORK, mutual_arcs, alternative=alternative, n_resamples=499, rng=0)
    c, g = result.critical_value(alpha)
    values = np.append(result.null_distribution, result.statistic)
    assert 0 <= g < 1
    assert np.mean(sign * values > sign * c) + g * np.mean(values == c) == pytest.approx(alpha)


def test_the_oracle_test_uses_the_given_probabilities():
    p = np.full((30, 30), 0.15)
    result = sl.score_test(NETWORK, "reciprocity", fit=p, n_resamples=9, rng=0)
    assert result.statistic == pytest.approx(mutual_arcs(NETWORK) - 0.15 * NETWORK.n_arcs)


@pytest.mark.parametrize(
    "network",
    [
        sl.Network(np.zeros((1, 1))),
        sl.Network(np.zeros((50, 50))),
        sl.Network(1 - np.eye(50)),
        sl.Network(np.tri(400, k=-1)),
        NETWORK.with_groups(np.arange(30)),
    ],
)
@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_a_rigid_network_has_p_one_without_any_run(network, alternative):
    with pytest.warns(sl.DegenerateWarning, match="no other network"):
        result = sl.score_test(network, "transitivity", alternative=alternative, steps=10**12)
    assert result.pvalue == 1
    assert "no other network" in result.summary()


def test_a_constant_statistic_warns():
    with pytest.warns(sl.DegenerateWarning, match="constant"):
        result = sl.adequacy_test(NETWORK, lambda net: net.n_arcs, n_resamples=20)
    assert result.pvalue == 1
    assert np.isnan(result.zscore)


def test_poor_mixing_warns():
    with pytest.warns(sl.MixingWarning, match="raise steps"):
        poor = sl.score_test(
            NETWORK, "support", method="schlaufen", steps=50, n_resamples=99, rng=0
        )
    good = sl.score_test(NETWORK, "support", n_resamples=99, rng=0)
    assert not poor.diagnostics.forgot_hub
    assert good.diagnostics.forgot_hub
    assert 0 < poor.diagnostics.acceptance_rate < 1


@pytest.mark.parametrize(
    ("statistic", "message"),
    [
        ("transitivity", "did you mean 'transitivity_index'.*betweenness_gap"),
        (3, "a name or a function"),
        (lambda net: 1 / 0, "raised ZeroDivisionError"),
        (lambda net: np.nan, "returned NaN"),
        (lambda net: 0 if net is NETWORK else np.inf, "returned inf"),
        (lambda net: [1, 2], "one number"),
    ],
)
def test_bad_statistics(statistic, message):
    with pytest.raises(sl.InputError, match=message):
        sl.adequacy_test(NETWORK, statistic, n_resamples=9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"benefit": "trust"}, "reciprocity, transitivity, support, closure, cycles, bridging"),
        ({"alternative": "both"}, "greater, less, two-sided"),
        ({"n_resamples": 0}, "at least 1"),
        ({"n_resamples": 10**12}, "limit"),
        ({"workers": 0}, "every core"),
        ({"network": np.zeros((3, 3))}, "expected a Network"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.score_test(**{"network": NETWORK, "benefit": "support", **options})


@pytest.mark.filterwarnings("ignore::schlaufen.LongRunWarning")
@pytest.mark.parametrize(
    "run",
    [
        lambda: sl.Sampler(NETWORK, steps=10**12).draw(),
        lambda: sl.Sampler(NETWORK, method="schlaufen", steps=10**12).draw(),
        lambda: sl.score_test(NETWORK, "support", steps=10**4, n_resamples=10**7),
    ],
)
def test_ctrl_c_ends_a_run_that_would_take_days(run):
    """The timer's thread can fire only because the run releases the GIL."""
    # A process started in the background ignores the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, _thread.interrupt_main).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            run()
    finally:
        signal.signal(signal.SIGINT, previous)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "shown"),
    [
        (Terminal, None, True),
        (Terminal, False, False),
        (io.StringIO, None, False),
        (io.StringIO, True, True),
    ],
)
def test_the_progress_bar(stream, progress, shown, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(_progress, "_DELAY_SECONDS", 0)
    sl.score_test(NETWORK, "support", n_resamples=77, rng=0, progress=progress)
    assert ("/77" in sys.stderr.getvalue()) == shown
