from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.special

import schlaufen as sl
from reference import random_network, reference_set
from schlaufen._inference.estimation.stationary.runs import StationaryRun
from small_cases import case

# The joint MLE, the conditional MLE and its standard error.
LAZEGA = {
    "status": (0.9577, 0.919, 0.124),
    "gender": (0.2438, 0.234, 0.123),
    "office": (2.2098, 2.110, 0.122),
    "years": (-0.0401, -0.0382, 0.0101),
    "age": (-0.0165, -0.0157, 0.0084),
}
TRADE = {
    "ldist": (-1.3490, -1.313, 0.050),
    "border": (-1.2070, -1.171, 0.209),
    "comlang": (0.5851, 0.568, 0.090),
    "colony": (0.5206, 0.508, 0.096),
    "comfrt": (2.0444, 1.990, 0.299),
}
NETWORK = random_network(20, 0.3, 0)
Z, W = np.random.default_rng(1).normal(size=(2, 20, 20))
QUICK = {"n_draws": 1000, "n_resamples": 99, "rng": 0}


def assert_matches(result, table):
    for name, (joint, conditional, error) in table.items():
        assert result.joint_params[name] == pytest.approx(joint, abs=5.1e-5)
        assert result.params[name] == pytest.approx(conditional, abs=0.1 * error)
        assert result.bse[name] == pytest.approx(error, rel=0.06)
    assert result.pvalue == 1e-4


def test_lazega(data):
    network = sl.read_network(data / "lazega" / "arcs.csv", data / "lazega" / "nodes.csv")
    gaps = {
        name: np.subtract.outer(*[network.attributes[name].to_numpy(float)] * 2) for name in LAZEGA
    }
    covariates = {
        name: abs(gap) if name in ("years", "age") else gap == 0 for name, gap in gaps.items()
    }
    assert_matches(sl.conditional_logit(network, covariates, rng=0), LAZEGA)


@pytest.mark.long
def test_trade_from_a_frame_of_dyads(data):
    dyads = pd.read_csv(data / "trade" / "dyads.csv")
    result = sl.conditional_logit(
        sl.Network.from_edgelist(dyads), dyads, rng=0, columns=list(TRADE)
    )
    assert_matches(result, TRADE)
    assert result.conf_int().loc["ldist"].tolist() == pytest.approx([-1.411, -1.215], abs=0.01)


@pytest.mark.parametrize(
    "network", [case("paper_figure"), case("split_2"), random_network(8, 0.5, 0, 1, directed=False)]
)
def test_against_the_enumerated_likelihood(network):
    z = np.random.default_rng(3).normal(size=(network.n_nodes,) * 2)
    z = z if network.directed else z + z.T
    sums = np.array([z[tuple(np.transpose(member))].sum() for member in reference_set(network)])
    excess = sums - z[tuple(network.arcs.T)].sum()
    beta = scipy.optimize.minimize_scalar(lambda b: scipy.special.logsumexp(b * excess)).x
    error = (scipy.special.softmax(beta * excess) @ excess**2) ** -0.5
    pvalue = np.mean(abs(sums - sums.mean()) >= abs(excess.mean()) - 1e-9)

    result = sl.conditional_logit(network, {"z": z}, rng=0, n_resamples=2999)
    assert result.params["z"] == pytest.approx(beta, abs=0.06 * error)
    assert result.bse["z"] == pytest.approx(error, rel=0.06)
    assert result.pvalue == pytest.approx(pvalue, abs=0.05)


def test_the_monte_carlo_error_is_the_spread_over_seeds():
    results = [
        sl.conditional_logit(NETWORK, {"z": Z}, **{**QUICK, "rng": seed}) for seed in range(25)
    ]
    spread = np.std([result.params["z"] for result in results], ddof=1)
    assert np.mean([result.monte_carlo_error["z"] for result in results]) == pytest.approx(
        spread, rel=0.4
    )


def test_the_units_of_a_covariate_do_not_matter():
    plain, scaled = (sl.conditional_logit(NETWORK, {"z": z}, **QUICK) for z in (Z, 1e6 * Z + 1e8))
    assert 1e6 * scaled.params["z"] == pytest.approx(plain.params["z"], abs=0.2 * plain.bse["z"])


def one_arc():
    z = np.zeros((20, 20))
    z[tuple(NETWORK.arcs[0])] = 1
    return z


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (np.ones((20, 20)), "'bad' is absorbed"),
        (np.add.outer(Z[0], Z[1]), "'bad' is absorbed"),
        (np.equal.outer(NETWORK.groups, NETWORK.groups), "'bad' is absorbed"),
        (2 * Z + Z[0], "'z', 'bad' are collinear"),
        (NETWORK.to_numpy(), "separation in the covariate.*'bad'"),
        (Z[:5], "'bad' must be a 20 × 20"),
        (Z * np.nan, "'bad' is NaN"),
    ],
)
def test_errors_name_the_covariate(bad, message):
    with pytest.raises(sl.InputError, match=message):
        sl.conditional_logit(NETWORK, {"z": Z, "w": W, "bad": bad}, **QUICK)


def test_a_covariate_that_decides_one_arc_holds_it():
    with pytest.warns(sl.DataWarning, match="separation in the control 'bad'"):
        fit = sl.conditional_logit(NETWORK, {"z": Z, "bad": one_arc()}, **QUICK)
    held = sl.Network(NETWORK.to_numpy(), NETWORK.groups, fixed=one_arc() == 1)
    expected = sl.conditional_logit(held, {"z": Z}, **QUICK)
    assert fit.params["bad"] == np.inf
    assert fit.params["z"] == pytest.approx(expected.params["z"], abs=0.2 * expected.bse["z"])


def test_the_settings_are_those_that_were_passed():
    network = NETWORK.with_dyads({"z": np.where(W > 1.5, np.nan, Z)})
    fit = sl.conditional_logit(network, "z", missing_controls="fixed", **QUICK)
    assert fit.settings.missing_controls == "fixed"


def test_the_estimates_own_chain_is_checked(monkeypatch):
    evaluate = StationaryRun.__call__

    def sluggish(run, watcher):
        trace = evaluate(run, watcher)
        return replace(trace, totals=trace.totals[0] + 0.1 * (trace.totals - trace.totals[0]))

    monkeypatch.setattr(StationaryRun, "__call__", sluggish)
    with pytest.warns(sl.MixingWarning):
        fit = sl.conditional_logit(NETWORK, {"z": Z}, **QUICK | {"n_draws": 5000})
    assert "the estimate and its errors may be off" in fit.warnings[0]


def test_a_frame_of_dyads_gives_what_its_matrix_gives():
    i, j = np.nonzero(1 - np.eye(20))
    frame = pd.DataFrame({"source": i, "target": j, "z": Z[i, j], "w": W[i, j]})[::-1]
    from_frame = sl.conditional_logit(NETWORK, frame, columns=["z"], **QUICK)
    from_matrix = sl.conditional_logit(NETWORK, {"z": Z}, **QUICK)
    assert from_frame.params.to_dict() == pytest.approx(from_matrix.params.to_dict())


def test_a_frame_must_cover_every_dyad():
    frame = pd.DataFrame({"source": [0, 1], "target": [1, 0], "z": [0.5, 1.5]})
    with pytest.raises(sl.InputError, match=r"378 dyads.*a row for each"):
        sl.conditional_logit(NETWORK, frame)


def test_more_covariates_than_a_test_can_hold():
    network = random_network(40, 0.25, 3)
    matrices = np.random.default_rng(2).normal(size=(17, 40, 40))
    result = sl.conditional_logit(network, {f"c{k}": z for k, z in enumerate(matrices)}, **QUICK)
    assert (abs(result.params - result.joint_params) < 0.4 * result.bse).all()
    assert len(result.params) == 17


def test_pooled_networks_with_one_draw_to_spare():
    networks = [random_network(20, 0.3, seed).with_dyads({"z": Z}) for seed in range(4)]
    result = sl.conditional_logit(networks, "z", **{**QUICK, "n_draws": 801})
    assert result.bse["z"] == pytest.approx(result.joint_bse["z"], rel=0.15)
