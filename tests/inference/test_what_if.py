"""What a stationary estimate implies in a scenario."""

import json
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.stats

import schlaufen as sl
from schlaufen._network.network import nodes_of
from toggles import ToggleModel

HALF = sl.benefits.Closure(decay=0.5)
RUN = {"rng": 1, "workers": 1}
N = 40
OFFICE = np.array(["east", "west"])[np.arange(N) % 2]
PLACES = np.random.default_rng(0).random(N)
DISTANCE = np.abs(np.subtract.outer(PLACES, PLACES))
CONTROLS = ["distance", "same(office)"]


def firm(seed, groups=None, distance=DISTANCE):
    rng = np.random.default_rng(seed)
    z = np.equal.outer(OFFICE, OFFICE) - 2 * DISTANCE
    d = ToggleModel(*rng.normal(-1.4, 0.3, (2, N)), 1.0, 0.4, covariate=z, beta=1.0).draw(rng)
    nodes = {"id": range(N), "office": OFFICE}
    network = sl.Network.from_edgelist(np.argwhere(d), nodes=nodes, groups=groups)
    return network.with_dyads({"distance": distance})


def within_offices(network):
    office = np.array(nodes_of(network).attributes["office"])
    return np.equal(*office[network.arcs.T]).sum()


def length(network):
    return DISTANCE[tuple(network.arcs.T)].sum()


@pytest.fixture(scope="module")
def fit():
    return sl.estimate(firm(1), ["reciprocity", HALF], controls=CONTROLS, **RUN)


def scenario(fit, statistic, **changes):
    return fit.what_if([statistic], **changes, **RUN).to_frame().iloc[0]


def test_without_any_coefficient_the_scenario_is_the_null(fit):
    params = dict.fromkeys(["reciprocity", "closure", *CONTROLS], 0)
    row = scenario(fit, "transitivity_index", params=params)
    null = sl.adequacy_test(firm(1), "transitivity_index", n_resamples=999, **RUN)
    assert row.scenario == pytest.approx(null.null_mean, abs=0.3 * null.null_std)
    assert row.observed == null.statistic
    assert row.lower < row.change == row.scenario - row.fitted < row.upper < 0


def test_halving_a_covariate_is_halving_its_coefficient_in_any_form(fit):
    expected = scenario(fit, length, params={"distance": fit.params["distance"] / 2})
    assert expected.change > 3
    frame = firm(1).dyads.assign(distance=lambda own: own.distance / 2, other=1)
    for given in (DISTANCE / 2, frame, lambda network: DISTANCE / 2 + 0.1):
        row = scenario(fit, length, dyads={"distance": given})
        assert row.change == pytest.approx(expected.change, abs=0.2 * expected.change)


def test_a_covariates_units_and_origin_do_not_matter(fit):
    other = firm(1, distance=1000 * DISTANCE + 1e5)
    other = sl.estimate(other, ["reciprocity", HALF], controls=CONTROLS, **RUN)
    expected, row = (scenario(own, length, params={"distance": 0}) for own in (fit, other))
    assert row.to_dict() == pytest.approx(expected.to_dict(), rel=0.15)


def test_new_attributes_change_the_controls_and_what_a_function_sees(fit):
    moved = np.array(["east", "west"])[np.arange(N) // 2 % 2]
    row = scenario(fit, within_offices, attributes={"office": moved})
    assert row.fitted == pytest.approx(row.observed, rel=0.02)
    assert row.scenario == pytest.approx(row.fitted, rel=0.06)
    changes = {node: new for node, new in enumerate(moved) if new != OFFICE[node]}
    for given in (changes, pd.Series(moved)[::-1]):
        assert scenario(fit, within_offices, attributes={"office": given}).equals(row)
    merged = scenario(fit, length, attributes={"office": ["east"] * N})
    assert merged.change == pytest.approx(0, abs=3)


def test_the_result_shows_itself(fit):
    found = fit.what_if(["transitivity_index", "shared_partners"], params={"closure": 0}, **RUN)
    found = pickle.loads(pickle.dumps(found))
    frame = found.to_frame()
    assert list(frame) == ["observed", "fitted", "scenario", "change", "lower", "upper"]
    assert frame.change["shared_partners_0"] > 0
    assert frame.change.iloc[1:].sum() == pytest.approx(0, abs=1e-6)
    assert "everyone keeps their number of links" in found.summary()
    assert json.loads(found.to_json())["statistics"][0]["change"] == frame.change.iloc[0]
    assert r"transitivity\_index &" in found.to_latex()
    ax = found.plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == list(found.names)
    plt.close(ax.figure)


def test_a_seed_gives_one_result_on_any_number_of_workers(fit):
    one, two = (
        fit.what_if("transitivity", params={"closure": 0.2}, rng=3, workers=n).to_frame()
        for n in (1, 2)
    )
    assert one.equals(two)


def test_a_statistic_that_the_groups_hold_gets_a_note():
    fit = sl.estimate(firm(1, groups="office"), HALF, **RUN)
    found = fit.what_if([within_offices, "transitivity_index"], params={"closure": 0}, **RUN)
    (note,) = found.notes
    assert note.startswith("'within_offices' cannot change")
    assert 'null="degrees"' in note
    assert found.to_frame().loc["within_offices", ["change", "lower", "upper"]].eq(0).all()


def test_a_rigid_network_in_a_pool_changes_nothing(fit):
    nodes = {"id": range(N), "office": OFFICE}
    rigid = sl.Network.from_edgelist([(0, 1)], nodes=nodes).with_dyads({"distance": DISTANCE})
    pooled = sl.estimate([rigid, firm(1)], ["reciprocity", HALF], controls=CONTROLS, **RUN)
    alone, row = (scenario(own, length, params={"distance": 0}) for own in (fit, pooled))
    assert row.fitted == pytest.approx(alone.fitted + DISTANCE[0, 1])
    assert row.change == pytest.approx(alone.change, rel=0.15)


def test_a_coefficient_without_a_robust_error_keeps_its_plain_one():
    firms = [firm(seed, distance=DISTANCE * (seed == 0)) for seed in range(5)]
    fit = sl.estimate(firms, HALF, controls="distance", **RUN)
    assert np.isnan(fit.robust_bse["distance"])
    plain, robust = (
        fit.what_if([length], params={"distance": 0}, robust=own, **RUN) for own in (False, True)
    )
    assert "only one network says anything about 'distance'" in robust.notes[-1]
    plain_width, width = (own.to_frame().eval("upper - lower").iloc[0] for own in (plain, robust))
    wider = scipy.stats.t.ppf(0.975, 4) / scipy.stats.norm.ppf(0.975)
    assert width == pytest.approx(wider * plain_width, rel=0.05)


def test_pooled_networks_with_levels():
    firms = [firm(seed) for seed in range(2)]
    fit = sl.estimate(firms, HALF, by="office", controls="distance", **RUN)
    found = fit.what_if([length], dyads={"distance": [0 * DISTANCE] * 2}, **RUN)
    row = found.to_frame().iloc[0]
    assert row.observed == pytest.approx(sum(map(length, firms)))
    assert "the sum over the 2 networks" in found.notes[-1]
    assert row.change == pytest.approx(
        scenario(fit, length, params={"distance": 0}).change, rel=0.15
    )
    everyone = scenario(fit, "transitivity_index", params={"closure": 0})
    assert everyone.change < scenario(fit, "transitivity_index", params={"closure[east]": 0}).change
    with pytest.raises(sl.InputError, match="a list with an entry for each"):
        fit.what_if(dyads={"distance": DISTANCE})


@pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
@pytest.mark.parametrize(
    "changes", [{"params": {"closure": 3}}, {"dyads": {"distance": 9 * DISTANCE}}]
)
def test_a_scenario_far_outside_the_data_warns(fit, changes):
    with pytest.warns(sl.DataWarning, match="far outside the data"):
        fit.what_if([length], **changes, **RUN)


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
def test_a_scenario_that_freezes_the_chain_warns(fit):
    with pytest.warns(sl.MixingWarning) as caught:
        fit.what_if("transitivity_index", params={"closure": 3, "decay": 1}, **RUN)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "mixing is poor in the scenario" in messages
    assert "the scenario has two phases" in messages


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"params": {"closur": 0}}, "no coefficient 'closur'; use one of 'reciprocity', 'closure'"),
        ({"dyads": {"km": DISTANCE}}, "no covariate 'km'; use one of 'distance'"),
        ({"attributes": {"floor": OFFICE}}, "no attribute 'floor'; use one of 'office'"),
        ({"attributes": {"office": OFFICE[1:]}}, "give one for each"),
        ({"dyads": {"distance": DISTANCE * np.nan}}, "'distance'"),
        ({"params": {"decay": 2}}, "between 0 and 1"),
        ({"params": {"closure": np.nan}}, "'closure'"),
        ({"params": [0]}, "params must be a dictionary"),
        ({}, "changes nothing"),
        ({"params": {"closure": 0}, "robust": True}, "5 networks or more"),
    ],
)
def test_a_bad_scenario_is_refused(fit, changes, message):
    with pytest.raises(sl.InputError, match=message):
        fit.what_if(**changes)


@pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
def test_the_least_equilibrium_refuses_it():
    fit = sl.estimate(firm(1), "reciprocity", max_draws=100, **RUN)
    with pytest.raises(sl.InputError, match=r"what_if needs the stationary.*'closure'"):
        fit.what_if(params={"reciprocity": 0})


@pytest.mark.long
def test_lazegas_offices_without_closure(data):
    network = sl.read_network(data / "lazega" / "arcs.csv", data / "lazega" / "nodes.csv", "status")
    controls = ["same(office)", "same(practice)", "gap(age)"]
    fit = sl.estimate(network, ["reciprocity", "closure"], controls=controls, **RUN)
    row = scenario(fit, within_offices, params={"closure": 0})
    assert [row.observed, row.fitted, row.scenario] == pytest.approx([700, 702, 615], rel=0.02)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
def test_nyakatokes_triangles_without_closure_or_distance(data):
    files = [data / "nyakatoke" / f"{name}.csv" for name in ("arcs", "nodes", "dyads")]
    whole = sl.read_network(*files[:2], ["wealth", "religion"], dyads=files[2])
    network = whole.split([label in ("047", "063", "091") for label in whole.labels])[0]
    controls = ["kinship", "log(distance)"]
    fit = sl.estimate(network, ["reciprocity", "closure"], controls=controls, **RUN)
    for name, expected in {"closure": 0.102, "log(distance)": 0.131}.items():
        row = scenario(fit, "transitivity_index", params={name: 0})
        assert [row.fitted, row.scenario] == pytest.approx([0.1605, expected], rel=0.02)
