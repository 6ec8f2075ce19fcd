"""Pooled estimates network by network, and their robust errors."""

import json
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.stats

import schlaufen as sl
from schlaufen._inference.estimation.spread import Spread, completed

HALF = sl.benefits.Closure(decay=0.5)
RUN = {"rng": 1, "workers": 1}


def village(seed, beta, n_nodes=20):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(n_nodes, n_nodes))
    d = (rng.logistic(size=z.shape) < -1 + beta * z) & ~np.eye(n_nodes, dtype=bool)
    return sl.Network(d, dyads={"z": z})


def logit(networks):
    return sl.conditional_logit(networks, "z", n_draws=1000, n_resamples=9, **RUN)


UNLIKE = {f"v${k}": village(k, beta) for k, beta in enumerate([0.1, 0.9, 0.3, 0.7, 0.2, 0.8])}


@pytest.fixture(scope="module")
def fit():
    return pickle.loads(pickle.dumps(logit(UNLIKE)))


def test_a_missing_robust_error_follows_from_the_regression_on_the_others():
    # The second estimate is twice the first plus a noise of variance 3, and the third is fixed.
    nan = np.nan
    plain = np.array([[1, 2, nan], [2, 7, nan], [nan] * 3])
    robust = np.array([[5, nan, nan], [nan] * 3, [nan] * 3])
    np.testing.assert_allclose(completed(robust, plain), [[5, 10, nan], [10, 23, nan], [nan] * 3])


def test_the_formulas_are_exact_for_means_of_normal_samples():
    rng = np.random.default_rng(0)
    means, factors = rng.normal(size=(7, 2)), rng.normal(size=(7, 2, 3)) * [[1], [1000]]
    informations = factors @ factors.swapaxes(1, 2)

    def pooled(kept):
        weighted = np.einsum("gij,gj->i", informations[kept], means[kept])
        return np.linalg.solve(informations[kept].sum(axis=0), weighted)

    root = pooled(np.arange(7))
    gaps = np.einsum("gij,gj->gi", informations, means - root - 0.1)
    spread = Spread.of(range(7), root, gaps, informations)
    left_out = np.array([pooled(np.arange(7) != g) for g in range(7)])
    np.testing.assert_allclose(spread.estimates, means)
    np.testing.assert_allclose(spread.covariance, np.cov(left_out.T) * 6 * 6 / 7)
    cochran = np.einsum("gi,gij,gj->", means - root, informations, means - root)
    assert spread.pvalue == pytest.approx(scipy.stats.chi2.sf(cochran, 12))


def test_the_robust_error_is_that_of_estimating_again_without_each_network(fit):
    left_out = [logit([UNLIKE[k] for k in UNLIKE if k != name]).params["z"] for name in UNLIKE]
    assert fit.robust_bse["z"] == pytest.approx(np.std(left_out) * 5**0.5, rel=0.1)
    assert fit.robust_bse["z"] > 1.5 * fit.bse["z"]
    reach = scipy.stats.t.ppf(0.975, 5) * fit.robust_bse["z"]
    assert fit.conf_int(robust=True).upper["z"] == pytest.approx(fit.params["z"] + reach)


def test_each_networks_row_is_near_its_own_estimate(fit):
    assert fit.by_network.index.tolist() == list(UNLIKE)
    for name, row in fit.by_network.iloc[:2].iterrows():
        alone = logit(UNLIKE[name])
        assert row.z == pytest.approx(alone.params["z"], abs=alone.bse["z"])
        assert row.z_std_error == pytest.approx(alone.bse["z"], rel=0.25)


def test_every_display_has_both_errors(fit):
    assert "differ by more than chance" in fit.summary()
    assert "robust s.e." in fit.summary()
    assert fit.to_frame().robust_lower["z"] == fit.conf_int(robust=True).lower["z"]
    assert sl.to_frame([fit]).robust_std_error[0] == fit.robust_bse["z"]
    assert "Robust s.e." in fit.to_latex()
    assert f"[${fit.robust_bse['z']:#.3g}$]" in sl.to_latex([fit])
    assert json.loads(fit.to_json())["by_network"][0]["network"] == "v$0"
    ax = fit.plot_networks()
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert labels[0] == fit.by_network.z.idxmax().replace("$", r"\$")
    assert labels[-2:] == ["pooled", "pooled, robust"]
    plt.close(ax.figure)


def test_alike_networks_are_said_to_be_so_and_a_rigid_one_keeps_its_row():
    empty = sl.Network(np.zeros((20, 20)), dyads={"z": np.ones((20, 20))})
    fit = logit([village(0, 0.5), empty, *(village(k, 0.5) for k in range(1, 4))])
    assert "no more than chance" in fit.summary()
    assert fit.by_network.z.isna().tolist() == [False, True, False, False, False]
    assert fit.robust_bse.isna().all()
    assert fit.conf_int(robust=True).isna().all(axis=None)
    assert "robust_std_error" not in fit.to_frame()


def test_one_network_has_no_robust_error():
    fit = logit(UNLIKE["v$0"])
    assert fit.robust_bse.isna().all()
    with pytest.raises(sl.InputError, match="estimate with a list of networks"):
        fit.plot_networks()


@pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
def test_the_least_equilibrium_agrees_with_the_logit_where_there_is_no_taste(fit):
    game = sl.estimate(UNLIKE, "reciprocity", controls="z", max_draws=200, **RUN)
    assert game.robust_bse["z"] == pytest.approx(fit.robust_bse["z"], rel=0.25)
    np.testing.assert_allclose(game.by_network.z, fit.by_network.z, atol=0.1)


@pytest.mark.parametrize(
    ("folder", "links", "groups", "by", "expected"),
    [
        ("classrooms", "arcs", "sex", "classroom", {"reciprocity": 0.25, "closure": 0.12}),
        ("nepal", "edges", None, "village", {"closure": 0.23}),
    ],
)
def test_the_jackknife_on_real_networks(data, folder, links, groups, by, expected):
    files = data / folder / f"{links}.csv", data / folder / "nodes.csv"
    networks = sl.read_network(*files, groups, directed=links == "arcs").split(by)
    fit = sl.estimate(networks, [*list(expected)[:-1], HALF], **RUN)
    assert fit.robust_bse.dropna().to_dict() == pytest.approx(expected, rel=0.15)
