import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from reference import random_matrix

VILLAGE = Path(__file__).parents[2] / "examples" / "simulated_village"
DYADS = pd.read_csv(VILLAGE / "dyads.csv")
PLAIN = sl.read_network(VILLAGE / "arcs.csv", VILLAGE / "nodes.csv", "religion")
NET = PLAIN.with_dyads(DYADS)
CONTROLS = ["kinship", "log(distance)", "reciprocity"]


@pytest.fixture(scope="module")
def table():
    return sl.explain(NET, "transitivity_index", controls=CONTROLS, n_resamples=49, rng=1)


def test_the_rows_are_nested_and_the_shares_follow_from_their_means(table):
    frame = table.to_frame()
    assert list(frame.index) == ["density", "degrees", "groups", *(f"+ {c}" for c in CONTROLS)]
    assert [len(r.settings.controls) for r in table.results] == [0, 0, 0, 1, 2, 3]
    base = frame.null_mean["density"]
    shares = (frame.null_mean - base) / (table.statistic - base)
    assert list(frame.share_explained) == pytest.approx(list(shares))


def test_a_row_is_the_test_that_its_settings_describe(table):
    row = table["+ kinship"]
    alone = sl.adequacy_test(
        NET, "transitivity_index", controls=["kinship"], n_resamples=49, rng=row.seed
    )
    assert np.array_equal(row.null_distribution, alone.null_distribution)


def test_every_row_has_one_score_and_the_same_fixed_dyads():
    holed = PLAIN.with_dyads(DYADS.assign(distance=DYADS.distance.mask(DYADS.household_1 == "h01")))
    options = {"controls": ["log(distance)", "reciprocity"], "n_resamples": 19, "rng": 1}
    with pytest.raises(sl.InputError, match="distance"):
        sl.explain(holed, "transitivity", **options)
    table = sl.explain(holed, "transitivity", missing_controls="fixed", **options)
    assert table.to_frame().observed.nunique() == 1
    assert all("158 fixed dyads" in result.summary() for result in table.results)


def test_a_benefit_is_scored_with_the_density_fit():
    table = sl.explain(NET, "support", null="degrees", n_resamples=19, rng=1)
    assert table.labels == ("density", "degrees")
    assert table.statistic == pytest.approx(
        sl.ScoreStatistic("support", sl.fit_null(NET, "density"))(NET)
    )


def test_pooled_networks_without_groups_repeat_from_the_seed():
    networks = {"a": NET.with_groups(None), "b": sl.Network(NET.to_numpy()[::-1, ::-1])}
    first = sl.explain(networks, "support", controls=["reciprocity"], n_resamples=19)
    again = sl.explain(
        networks, "support", controls=["reciprocity"], n_resamples=19, rng=first.settings.seed
    )
    assert first.labels == ("density", "degrees", "+ reciprocity")
    assert list(first["degrees"].by_network.index) == ["a", "b"]
    assert first.to_json() == again.to_json()


def test_no_excess_has_no_share():
    with pytest.warns(sl.DegenerateWarning):
        table = sl.explain(NET, lambda network: network.n_arcs, n_resamples=9, rng=1)
    assert table.to_frame().share_explained.isna().all()
    assert json.loads(table.to_json())["nulls"][0]["share_explained"] is None
    assert table.warnings[0].startswith("density: ")
    assert "& -- \\\\" in table.to_latex()
    table.plot()


def test_exports(table):
    assert pickle.loads(pickle.dumps(table)).to_json() == table.to_json()
    assert "nearly exact" in table.summary()
    assert "+ log(distance)" in table._repr_html_()
    assert r"$0\%$" in table.to_latex()
    assert [label.get_text() for label in table.plot().get_yticklabels()] == list(table.labels)


def test_a_users_text_stays_text():
    net = PLAIN.with_dyads(DYADS.rename(columns={"kinship": "<b>kin_%"}))
    table = sl.explain(net, "support_index", controls=["<b>kin_%"], n_resamples=9, rng=1)
    assert "<b>" not in table._repr_html_() + table.to_latex()


@pytest.mark.parametrize(
    ("statistic", "controls", "message"),
    [
        ("trust", [], "choose from"),
        ("triad_census", [], "catalog"),
        ("support", ["kin"], "kinship"),
    ],
)
def test_bad_input(statistic, controls, message):
    with pytest.raises(sl.InputError, match=message):
        sl.explain(NET, statistic, controls=controls)


def test_no_share_is_explained_of_an_excess_within_noise():
    network = sl.Network(random_matrix(30, 0.15, 3))
    table = sl.explain(network, "transitivity_index", n_resamples=99, rng=0)
    assert abs(table["density"].zscore) < 1
    assert table.to_frame().share_explained.isna().all()
    assert "%" not in table.summary()
    assert "nan" not in table.to_latex()
