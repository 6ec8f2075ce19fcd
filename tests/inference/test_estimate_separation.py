"""Controls and tastes that separate, and strong tastes that only seem to."""

import math
import pickle

import numpy as np
import pytest

import schlaufen as sl
from estimate_cases import SHORT_RUN, additive, clans
from reference import quiet_network
from summaries import unwrapped

pytestmark = pytest.mark.filterwarnings(SHORT_RUN)
QUICK = {"max_draws": 200, "rng": 0}


def separated(estimator, *arguments, **options):
    with pytest.warns(sl.DataWarning, match="separation in the control.*keep the control"):
        return estimator(*arguments, **options)


def with_links_at_both_ends(network):
    return np.outer(network.out_degrees, network.in_degrees) > 0


def masked(network, apart):
    """The network with some dyads fixed, and those of the nodes without links."""
    fixed = apart | ~with_links_at_both_ends(network)
    return quiet_network(network.to_numpy(), directed=network.directed, fixed=fixed)


def test_clans_that_never_link_are_no_taste_for_triangles(data):
    files = [data.parent / "inputs" / f"within_{name}.csv" for name in ("arcs", "nodes")]
    if not files[0].exists():
        pytest.skip("the network of clans is absent")
    network = sl.read_network(*files)
    fit = separated(sl.estimate, network, "transitivity", controls="same(clan)", rng=1)
    # Without the control it is 0.94.
    assert fit.params["transitivity"] == pytest.approx(0.18, abs=0.03)
    assert fit.params["same(clan)"] == math.inf
    assert "dyads that it decides are held" in unwrapped(fit)


#: How to write the indicator of one clan, and the coefficient that it then has.
CODINGS = {
    "as it is": (lambda kin: kin, math.inf),
    "flipped": (lambda kin: 1 - kin, -math.inf),
    "other units": (lambda kin: 5 + 1e3 * kin, math.inf),
    "additive part": (lambda kin: kin + 0.01 * additive(np.sin(np.arange(len(kin)))), math.inf),
}


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("directed", [True, False])
def test_a_control_that_separates_is_the_same_as_fixing_its_dyads(directed, coding):
    network, kin = clans(1, directed, gamma=0.2 if directed else 0.08)
    recode, coefficient = CODINGS[coding]
    recoded = network.with_dyads({"z": recode(kin)})
    fit = separated(sl.estimate, recoded, "transitivity", controls="z", **QUICK)
    by_hand = sl.estimate(masked(network, kin == 0), "transitivity", **QUICK)
    assert by_hand.params["transitivity"] > 0
    assert fit.params["transitivity"] == pytest.approx(by_hand.params["transitivity"], rel=1e-6)
    assert fit.params["z"] == coefficient
    assert np.isnan(fit.bse["z"])
    n_apart = int(with_links_at_both_ends(network)[kin == 0].sum()) // (1 if directed else 2)
    assert f"The {n_apart:,} dyads" in fit.warnings[0]


@pytest.fixture(scope="module")
def with_noise():
    network, kin = clans(1, gamma=0.2)
    noise = np.random.default_rng(0).normal(size=kin.shape)
    network = network.with_dyads({"noise": noise})
    fit = separated(sl.estimate, network, "transitivity", controls=["kin", "noise"], **QUICK)
    return fit, network, masked(network, kin == 0).with_dyads({"noise": noise})


def test_the_other_controls_are_estimated_from_the_other_dyads(with_noise):
    fit, _, by_hand = with_noise
    expected = sl.estimate(by_hand, "transitivity", controls="noise", **QUICK)
    assert fit.names == ("transitivity", "kin", "noise")
    assert fit.params.drop("kin").to_dict() == pytest.approx(expected.params.to_dict())
    assert fit.bse.drop("kin").to_dict() == pytest.approx(expected.bse.to_dict())


def test_the_logit_holds_the_same_dyads(with_noise):
    _, network, by_hand = with_noise
    options = {"rng": 0, "n_draws": 400, "n_resamples": 19, "steps": 12}
    fit = separated(sl.conditional_logit, network, ["kin", "noise"], **options)
    expected = sl.conditional_logit(by_hand, ["noise"], **options)
    assert fit.params["kin"] == math.inf
    assert fit.params["noise"] == pytest.approx(
        expected.params["noise"], abs=0.3 * expected.bse["noise"]
    )


def test_an_infinite_coefficient_can_be_shown_and_stored(with_noise):
    fit = with_noise[0]
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()
    assert "nan" not in fit.summary() + fit.to_latex() + fit._repr_html_()
    assert "\\infty" in fit.to_latex()
    assert "NaN" not in fit.to_json()
    assert np.isfinite(fit.plot().get_xlim()).all()


def test_the_catalog_keeps_the_decided_dyads(with_noise):
    fit, network, _ = with_noise
    apart = clans(1)[1] == 0
    statistics = {
        "between": lambda net: net.to_numpy()[apart].sum(),
        "kept": lambda net: (net.to_numpy() * network.to_numpy()).sum(),
    }
    table = fit.catalog(statistics, n_resamples=99, rng=0).to_frame()
    assert table.null_mean["between"] == 0
    assert table.null_mean["kept"] < 0.7 * network.n_arcs


def test_one_link_between_the_clans_makes_the_coefficient_finite():
    network, kin = clans(1)
    links = network.to_numpy()
    links[4, 5] = links[5, 4] = 1
    fit = sl.estimate(sl.Network(links, dyads={"kin": kin}), "reciprocity", controls="kin", **QUICK)
    assert 3 < fit.params["kin"] < 9
    assert "infinite" not in fit.summary()


def test_pooled_networks_separate_only_if_all_of_them_do():
    sealed, kin = clans(1)
    options = {"controls": "kin", **QUICK}
    both = separated(sl.estimate, [sealed, clans(2)[0]], "reciprocity", **options)
    assert both.params["kin"] == math.inf
    mixed = sl.simulate_network(2 * kin - 3.5, rng=0).with_dyads({"kin": kin})
    fit = sl.estimate([sealed, mixed], "reciprocity", **options)
    assert 2 < fit.params["kin"] < 5
    assert "infinite" not in fit.summary()


def test_a_control_that_varies_only_at_the_decided_dyads_has_no_coefficient():
    network, kin = clans(1)
    between = (1 - kin) * np.random.default_rng(0).normal(size=kin.shape)
    network = network.with_dyads({"between": between})
    fit = separated(sl.estimate, network, "reciprocity", controls=["kin", "between"], **QUICK)
    assert fit.params["kin"] == math.inf
    assert np.isnan(fit.params["between"])


def strong_game(seed):
    """The least equilibrium at γ = 5 for reciprocity, which one round of replies reaches."""
    shocks = np.random.default_rng(seed).logistic(size=(30, 30))
    np.fill_diagonal(shocks, np.inf)
    unprompted = shocks <= -2.7
    return sl.Network((shocks <= -2.7 + 5 * unprompted.T) * 1)


@pytest.mark.long
def test_strong_reciprocity_is_estimated_by_default():
    fit = sl.estimate([strong_game(seed) for seed in range(90, 100)], "reciprocity", rng=1)
    assert fit.params["reciprocity"] == pytest.approx(4.85, abs=0.1)
    assert fit.bse["reciprocity"] == pytest.approx(0.35, rel=0.15)
    assert not fit.warnings


@pytest.mark.filterwarnings("ignore:mixing is poor")
def test_strong_reciprocity_is_not_called_infinite():
    fit = sl.estimate([strong_game(seed) for seed in range(90, 93)], "reciprocity", **QUICK)
    assert abs(fit.params["reciprocity"] - 5) < 2 * fit.bse["reciprocity"] < 2


def test_a_taste_is_infinite_if_the_degrees_allow_no_more_mutual_dyads():
    edges = sl.simulate_network(np.full((20, 20), -1.5), directed=False, rng=0).to_numpy()
    with pytest.raises(sl.InputError, match=r"separation.*'reciprocity'.*infinite"):
        sl.estimate(quiet_network(edges), "reciprocity", **QUICK)
