"""Tastes by the levels of an attribute, and their comparison."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import schlaufen as sl
from schlaufen._cli import main
from toggles import ToggleModel

BENEFITS = ["reciprocity", sl.benefits.Closure(decay=0.5)]
RUN = {"rng": 1, "workers": 1}
SHORT = {"max_draws": 100, **RUN}
short_run = pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")


def arcs(seed, gamma, n_nodes=40):
    rng = np.random.default_rng(seed)
    return np.argwhere(ToggleModel(*rng.normal(-1.5, 0.3, (2, n_nodes)), 1.0, gamma).draw(rng))


def network(links, **attributes):
    n_nodes = len(next(iter(attributes.values())))
    return sl.Network.from_edgelist(links, nodes={"id": range(n_nodes), **attributes})


SEX = np.array(["f", "m"])[np.arange(40) % 2]
LINKS = arcs(0, np.where(SEX == "f", 0.7, 0.0))


@pytest.fixture(scope="module")
def fit():
    return sl.estimate(network(LINKS, sex=SEX), BENEFITS, by="sex", **RUN)


def test_each_level_gets_its_own_tastes(fit):
    assert fit.names == ("reciprocity[f]", "reciprocity[m]", "closure[f]", "closure[m]", "decay")
    for name, truth in {"closure[f]": 0.7, "closure[m]": 0.0}.items():
        assert fit.params[name] == pytest.approx(truth, abs=2.5 * fit.bse[name])
    assert "same by sex?" in fit.summary()
    assert json.loads(fit.to_json())["by"] == "sex"


def test_a_comparison_is_the_wald_test_of_the_difference(fit):
    found = pickle.loads(pickle.dumps(fit)).compare("closure", alpha=0.1)
    contrast = pd.Series({"closure[f]": 1, "closure[m]": -1})
    difference = contrast @ fit.params[contrast.index]
    error = np.sqrt(contrast @ fit.cov_params().loc[contrast.index, contrast.index] @ contrast)
    row = pickle.loads(pickle.dumps(found)).to_frame().loc["f - m"]
    assert [row.difference, row.std_error] == pytest.approx([difference, error])
    assert row.upper == pytest.approx(difference + scipy.stats.norm.ppf(0.95) * error)
    assert found.pvalue == pytest.approx(2 * scipy.stats.norm.sf(abs(difference) / error))
    assert found.summary().startswith("The taste for closure differs by sex")
    assert json.loads(found.to_json())["pvalue"] == found.pvalue
    assert "All equal" in found.to_latex()


def test_the_nodes_order_and_the_levels_names_do_not_matter(fit):
    renamed = np.where(SEX == "f", 10, 9)[::-1]
    other = sl.estimate(network(39 - LINKS, sex=renamed), BENEFITS, by="sex", **RUN)
    assert other.names[:2] == ("reciprocity[9]", "reciprocity[10]")
    for old, new in {"closure[f]": "closure[10]", "reciprocity[m]": "reciprocity[9]"}.items():
        assert other.params[new] == pytest.approx(fit.params[old], abs=0.25 * fit.bse[old])


def test_levels_that_are_whole_networks_give_the_separate_estimates():
    villages = [network(arcs(k, 0.5 * k), treated=[k] * 40) for k in (0, 1)]
    both = sl.estimate(villages, BENEFITS, by="treated", **RUN)
    for k, village in enumerate(villages):
        alone = sl.estimate(village, BENEFITS, **RUN)
        for name in alone.benefits:
            error = alone.bse[name]
            assert both.params[f"{name}[{k}]"] == pytest.approx(
                alone.params[name], abs=0.25 * error
            )
            assert both.bse[f"{name}[{k}]"] == pytest.approx(error, rel=0.15)
    assert both.by_network["closure[0]"].isna().tolist() == [False, True]


@short_run
def test_three_levels_of_an_undirected_network_with_a_control():
    clan = np.array(["a_1", "b&c", "d"])[np.arange(40) % 3]
    nodes = {"id": range(40), "clan": clan, "age": np.arange(40.0) ** 0.5}
    d = ToggleModel(np.full(40, -1.1), gamma=0.2).draw(np.random.default_rng(0))
    edges = np.argwhere(np.triu(d))
    village = sl.Network.from_edgelist(edges, nodes=nodes, directed=False)
    fit = sl.estimate(village, BENEFITS[1], by="clan", controls="gap(age)", **SHORT)
    found = fit.compare("closure")
    assert found.to_frame().index.tolist() == ["a_1 - b&c", "a_1 - d", "b&c - d"]
    assert r"a\_1 - b\&c" in found.to_latex()
    assert fit.catalog("transitivity_index", n_resamples=39, rng=1).results[0].pvalue > 0.05


@short_run
def test_a_level_too_small_to_estimate_is_named():
    rare = np.where(np.arange(40) == np.bincount(LINKS[:, 0], minlength=40).argmin(), "x", SEX)
    with pytest.warns(sl.DataWarning, match="the level 'x' of 'sex' is too small"):
        fit = sl.estimate(network(LINKS, sex=rare), BENEFITS, by="sex", **SHORT)
    assert fit.compare("closure").levels == ("f", "m")


@pytest.mark.parametrize(
    ("values", "by", "benefits", "message"),
    [
        (SEX, "sex", "transitivity", "by= needs the stationary estimate.*'closure'"),
        (SEX, "gender", "closure", "'gender'.*'sex'"),
        (["f"] * 40, "sex", "closure", "1 level with 10 links or more"),
        (np.arange(40) / 7, "sex", "closure", "has 40 levels"),
        ([None, *SEX[1:]], "sex", "closure", "has no value for node 0"),
        (SEX, SEX, "closure", "by must be the name of a node attribute"),
    ],
)
def test_what_cannot_be_estimated_by_level_is_refused(values, by, benefits, message):
    with pytest.raises(sl.InputError, match=message):
        sl.estimate(network(LINKS, sex=values), benefits, by=by)


@short_run
def test_what_cannot_be_compared_is_refused(fit):
    with pytest.raises(sl.InputError, match="choose from: reciprocity, closure"):
        fit.compare("cycles")
    with pytest.raises(sl.InputError, match="5 networks or more"):
        fit.compare("closure", robust=True)
    with pytest.raises(sl.InputError, match="estimate again with by="):
        sl.estimate(network(LINKS, sex=SEX), BENEFITS, **SHORT).compare("closure")


@short_run
def test_the_command(tmp_path, capsys):
    pd.DataFrame(LINKS, columns=["source", "target"]).to_csv(tmp_path / "arcs.csv", index=False)
    pd.DataFrame({"id": range(40), "sex": SEX}).to_csv(tmp_path / "nodes.csv", index=False)
    files = [str(tmp_path / "arcs.csv"), "--nodes", str(tmp_path / "nodes.csv")]
    options = "--benefit closure --decay 0.5 --by sex --max-draws 100 --seed 1"
    assert main(["estimate", *files, *options.split()]) == 0
    assert "for closure[m]" in capsys.readouterr().out
