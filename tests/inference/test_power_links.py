"""The numbers of links of a power analysis's networks, and the warning about them."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import schlaufen as sl
from reference import random_network
from summaries import unwrapped

pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
RUN = {"n_networks": 10, "n_resamples": 19, "rng": 0, "workers": 1}


def test_the_links_are_those_that_the_game_implies():
    power = sl.power_analysis(np.full((30, 30), -2.0), "reciprocity", [0, 3], **RUN)
    # An arc forms alone, or in answer to one that did.
    alone, answered = 1 / (1 + np.exp([2, -1]))
    expected = 870 * np.array([alone, alone + (answered - alone) * alone])
    assert power.n_links.shape == (2, 10)
    # Three standard errors of the larger mean.
    assert power.n_links.mean(axis=1) == pytest.approx(expected, abs=14)
    frame = power.to_frame().query("test == 'feasible'")
    assert frame.mean_links.tolist() == power.n_links.mean(axis=1).tolist()
    assert frame.max_links.tolist() == power.n_links.max(axis=1).tolist()
    assert (power.observed_links, power.warnings) == (None, ())


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("as_design", [lambda net: net, sl.fit_null, lambda net: lambda rng: net])
def test_networks_far_denser_than_the_observed_one_are_warned_of(directed, as_design):
    links = np.random.default_rng(0).random((30, 30)) < 0.15
    np.fill_diagonal(links, False)
    network = sl.Network(links if directed else np.triu(links) | np.triu(links).T, None, directed)
    with pytest.warns(sl.DataWarning, match=f"at γ = 2.0, 100% .* for your {network.n_arcs}"):
        power = sl.power_analysis(as_design(network), "transitivity", [0, 2], **RUN)
    assert power.n_links[0].mean() == pytest.approx(network.n_arcs, rel=0.15)
    record = json.loads(power.to_json())
    assert record["observed_links"] == network.n_arcs
    assert record["rates"][-1]["max_links"] == power.n_links[1].max()
    for text in ("mean links", f"{network.n_arcs} in your network", "unlike yours"):
        assert text in power.summary()
    assert pickle.loads(pickle.dumps(power)).summary() == power.summary()


def test_far_sparser_networks_are_warned_of_too():
    with pytest.warns(sl.DataWarning, match="at γ = -3.0, .* unlike yours"):
        sl.power_analysis(random_network(30, 0.3, 0), "transitivity", [-3], **RUN)


def test_chance_in_a_small_network_is_not_warned_of():
    network = sl.Network(np.roll(np.eye(8, dtype=int), 1, axis=1))
    power = sl.power_analysis(network, "reciprocity", [0], **{**RUN, "n_networks": 100})
    ratios = power.n_links / network.n_arcs
    assert np.mean((ratios > 1.5) | (ratios < 1 / 1.5)) > 0.05
    assert not any("unlike yours" in message for message in power.warnings)


def test_s50_fills_up_under_a_strong_taste(data):
    network = sl.read_network(data / "friends" / "s50.dat")
    with pytest.warns(sl.DataWarning, match="at γ = 0.5, 0.98, .* for your 113"):
        power = sl.power_analysis(network, "transitivity", [0.2, 0.5, 0.98], **RUN)
    assert power.n_links[0].max() < 170 < 1400 < power.n_links[2].min()


def test_a_result_stored_without_links_still_shows_itself():
    stored = pickle.loads((Path(__file__).parents[1] / "stored" / "122b86e.pickle").read_bytes())
    power = pickle.loads(next(stored[name] for name in stored if name.endswith(": power")))
    assert (power.n_links, power.observed_links) == (None, None)
    assert power.to_frame().mean_links.isna().all()
    assert json.loads(power.to_json())["rates"][0]["max_links"] is None
    assert "in your network" not in unwrapped(power)
