"""Networks that are really several, and the sums of pooled ones."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.linalg

import schlaufen as sl
from reference import quiet_network, random_matrix, random_network
from schlaufen._cli import main

VILLAGE = np.arange(60) // 20
RUN = {"n_resamples": 99, "rng": 0}


def villages(directed=True):
    """Three villages of coin-flip links."""
    return scipy.linalg.block_diag(*(random_matrix(20, 0.25, s, directed) for s in range(3)))


@pytest.mark.parametrize("directed", [True, False])
def test_villages_in_one_network_are_warned_of_and_the_remedy_works(directed):
    network = sl.Network(np.pad(villages(directed), (0, 2)), directed=directed)
    with pytest.warns(sl.DataWarning, match=r'3 large parts.*split\("component"\)'):
        assert sl.score_test(network, "transitivity", **RUN).pvalue == 0.01
    parts = network.split("component")
    assert [part.labels for part in parts] == np.arange(60).reshape(3, 20).tolist()
    assert sl.score_test(parts, "transitivity", **RUN).pvalue > 0.05


def test_an_estimate_warns_before_it_runs():
    with pytest.raises(sl.DataWarning, match="3 large parts"):
        sl.estimate(sl.Network(villages()), "transitivity", steps=10**11)


def test_the_logit_warns_too():
    with pytest.raises(sl.DataWarning, match="3 large parts"):
        sl.conditional_logit(sl.Network(villages()), "reciprocity", steps=10**11)


def test_the_remedy_on_the_command_line(tmp_path, capsys):
    path = tmp_path / "arcs.csv"
    pd.DataFrame(np.argwhere(villages()), columns=["source", "target"]).to_csv(path, index=False)
    main(["test", str(path), "--benefit", "support", "--split", "component", "--draws", "9"])
    out, err = capsys.readouterr()
    assert "3 networks, 60 nodes" in out
    assert not err


@pytest.mark.parametrize(
    ("options", "controls"),
    [
        ({"groups": VILLAGE}, None),
        ({"fixed": np.not_equal.outer(VILLAGE, VILLAGE)}, None),
        ({"dyads": {"near": np.equal.outer(VILLAGE, VILLAGE) * 1}}, "near"),
    ],
)
def test_no_warning_if_the_null_keeps_the_parts_apart(options, controls):
    result = sl.score_test(sl.Network(villages(), **options), "support", controls=controls, **RUN)
    assert not result.warnings


@pytest.mark.parametrize("degree", [0.5, 0.7, 1.5])
def test_the_fragments_of_a_sparse_random_network_are_no_parts(degree):
    for seed in range(5):
        network = quiet_network(random_matrix(400, degree / 400, seed))
        assert not sl.adequacy_test(network, "components", n_resamples=9, rng=0).warnings


def test_karnataka_as_one_network(data):
    whole = sl.read_network(data / "karnataka" / "arcs.csv")
    with pytest.warns(sl.DataWarning, match="large parts"):
        sl.adequacy_test(whole, "transitivity_index", n_resamples=9, rng=0)


def test_an_attribute_named_component_comes_first():
    nodes = pd.DataFrame({"id": range(60), "component": VILLAGE // 2})
    assert len(sl.Network(villages(), nodes=nodes).split("component")) == 2


def test_a_pooled_share_is_shown_as_a_sum():
    networks = [random_network(12, 0.5, seed) for seed in range(4)]
    result = sl.adequacy_test(networks, "transitivity_index", **RUN)
    assert result.statistic == pytest.approx(result.by_network.observed.sum())
    assert f"a sum; the mean over the 4 networks is {result.statistic / 4:.4g}" in result.summary()
    for text in (result.summary(), result.to_latex(), result.plot().get_xlabel()):
        assert "summed over 4 networks" in text
    assert json.loads(result.to_json())["n_networks"] == 4
    for table in (sl.catalog, sl.explain):
        assert "sums over 4 networks" in table(networks, "transitivity_index", **RUN).summary()
    assert "sum" not in sl.adequacy_test(networks[0], "transitivity_index", **RUN).summary()
