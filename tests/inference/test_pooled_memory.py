"""A pooled test holds the N × N matrices of one network at a time."""

import pickle
import tracemalloc
import warnings
import weakref

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._null import hypothesis
from schlaufen._null.hypothesis import Null

QUICK = {"n_resamples": 3, "steps": 1, "rng": 1, "workers": 1}
ANALYSES = {
    "score_test": lambda nets, **own: sl.score_test(nets, "transitivity", **own),
    "adequacy_test": lambda nets, **own: sl.adequacy_test(nets, "transitivity_index", **own),
    "catalog": lambda nets, **own: sl.catalog(nets, ["transitivity", "reciprocity"], **own),
    "explain": lambda nets, **own: sl.explain(nets, "transitivity", **own),
}

pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")


def village(seed, n, x=None, **options):
    generator = np.random.default_rng(seed)
    links = (generator.random((n, n)) < 3 / n) & ~np.eye(n, dtype=bool)
    nodes = pd.DataFrame({"id": range(n), "x": generator.normal(size=n) if x is None else x})
    return sl.Network(links.astype(int), nodes=nodes, **options)


def peak_bytes(analysis, networks):
    tracemalloc.start()
    try:
        analysis(networks, controls="gap(x)", **QUICK)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.long
@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_further_networks_add_no_matrix_to_the_peak(analysis):
    n = 400
    networks = [village(0, n) for _ in range(4)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        analysis([village(0, 30)], controls="gap(x)", **QUICK)  # Imports take memory too.
        few, many = peak_bytes(analysis, networks[:1]), peak_bytes(analysis, networks)
    # The smallest matrix has a byte for each dyad.
    assert (many - few) / 3 < n * n


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_no_matrix_of_one_network_is_alive_when_the_next_is_fitted(analysis, monkeypatch):
    matrices, n_alive, fit_controls = [], [], hypothesis.fit_controls

    def watched_fit(base, dyads, arcs, columns):
        n_alive.append(sum(matrix() is not None for matrix in matrices))
        fit = fit_controls(base, dyads, arcs, columns)
        matrices.extend(map(weakref.ref, [fit.offset, fit.state, *columns.matrices]))
        return fit

    monkeypatch.setattr(hypothesis, "fit_controls", watched_fit)
    analysis([village(seed, 40) for seed in range(3)], controls="gap(x)", **QUICK)
    assert n_alive == [0, 0, 0]


@pytest.mark.parametrize("controls", ["gap(x)", "reciprocity", ["gap(x)", "reciprocity"]])
def test_contributions_and_pickles_need_no_second_fit(controls, monkeypatch):
    fixed = np.random.default_rng(0).random((40, 40)) < 0.05
    networks = [village(seed, 40, fixed=fixed) for seed in range(3)]
    fits = [sl.fit_null(network, controls=controls) for network in networks]
    given = sl.score_test(networks, "transitivity", controls=controls, fit=fits, **QUICK)
    calls, fit_controls = [], hypothesis.fit_controls
    monkeypatch.setattr(
        hypothesis, "fit_controls", lambda *own: calls.append(1) or fit_controls(*own)
    )
    result = sl.score_test(networks, "transitivity", controls=controls, **QUICK)
    assert np.array_equal(result.null_distribution, given.null_distribution)
    stored = pickle.loads(pickle.dumps(result))
    for contributions in (result.contributions(), stored.contributions()):
        pd.testing.assert_frame_equal(
            contributions.by_arc, given.contributions().by_arc, check_exact=True
        )
    assert len(calls) == len(networks)


def test_a_freed_fit_comes_back_with_dropped_and_separating_controls():
    network = village(1, 40, x=np.arange(40.0))
    side = np.arange(40) % 2
    nodes = pd.DataFrame({"id": range(40), "x": np.arange(40.0), "one": 1.0, "side": side})
    links = network.to_numpy() * np.equal.outer(side, side)
    null = Null.of(sl.Network(links, nodes=nodes), "degrees", ["gap(one)", "same(side)", "gap(x)"])
    before = null.fit
    assert list(before.dropped) == ["gap(one)"]
    assert np.isinf(before.coefficients).any()
    assert null.holding
    null.free_matrices()
    assert null.fit is not before
    assert np.array_equal(null.fit.matrix(), before.matrix())


def test_a_dropped_control_is_counted_over_the_networks():
    networks = [village(0, 40, x=np.ones(40)), village(1, 40), village(2, 40, x=np.ones(40))]
    with pytest.warns(sl.DataWarning, match=r"dropped the control 'gap\(x\)' in 2 of 3 networks"):
        sl.score_test(networks, "transitivity", controls="gap(x)", **QUICK)


def test_a_gap_in_the_last_network_is_found_before_any_draw():
    networks, seen = [village(0, 40), village(1, 40, x=np.r_[np.nan, np.arange(39.0)])], []
    with pytest.raises(sl.InputError, match="missing_controls"):
        sl.adequacy_test(networks, lambda net: seen.append(net) or 0, controls="gap(x)", **QUICK)
    assert not seen
