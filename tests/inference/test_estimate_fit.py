"""What an estimate says about its own fit, its draws and its data."""

import itertools
import json
import pickle
import warnings

import numpy as np
import pytest

import schlaufen as sl
from controlled_cases import distances, simulated_game
from estimate_cases import BOTH, SHORT_RUN, located_households
from reference import quiet_network, random_matrix
from schlaufen._inference.estimation import fit_check
from schlaufen._inference.estimation.fit_check import CLUSTERING, MUTUAL_DYADS, feature_counts
from summaries import unwrapped

pytestmark = pytest.mark.filterwarnings(SHORT_RUN)
QUICK = {"max_draws": 200, "rng": 0}
TASTES = {"reciprocity": 1.2, "transitivity": 0.2}


def verdict(fit):
    (line,) = [line for line in unwrapped(fit).splitlines() if line.startswith("  fit ")]
    return line.split(maxsplit=1)[1]


def features(fit):
    return {feature["name"]: feature for feature in fit.to_dict()["fit"]}


@pytest.mark.parametrize("directed", [True, False])
def test_the_counts_are_those_of_their_definitions(directed, monkeypatch):
    network = sl.Network(random_matrix(12, 0.4, 0, directed), directed=directed)
    # The five draws make a batch of three and one of two.
    monkeypatch.setattr(fit_check, "_BATCH_SIZE", 3 * (network.n_nodes + network.n_arcs))
    draws = sl.Sampler(network, rng=0).draw(5)
    counts = feature_counts(network, draws)
    triples = list((itertools.permutations if directed else itertools.combinations)(range(12), 3))
    for links, n_triples, n_mutual in zip(
        draws.tolist(), counts[CLUSTERING], counts[MUTUAL_DYADS], strict=True
    ):
        assert n_triples == sum(
            [i, j] in links and [j, k] in links and [i, k] in links for i, j, k in triples
        )
        assert n_mutual == sum([j, i] in links for i, j in links) / 2


def test_a_bipartite_network_has_its_four_cycles_counted():
    b = np.random.default_rng(0).random((6, 9)) < 0.5
    network = sl.Network.from_biadjacency(b)
    shared = [int((first & second).sum()) for first, second in itertools.combinations(b, 2)]
    expected = sum(n * (n - 1) // 2 for n in shared)
    assert feature_counts(network, [network.arcs] * 2)[CLUSTERING].tolist() == [expected] * 2


def neighbours(seed, directed=True):
    """Each of 60 nodes names its four nearest, which no taste can mimic."""
    far = distances(np.random.default_rng(seed).random((60, 2))) + 9 * np.eye(60)
    links = far <= np.sort(far)[:, 3:4]
    return sl.Network((links if directed else links | links.T) * 1, directed=directed)


@pytest.mark.filterwarnings("ignore:mixing is poor")
@pytest.mark.parametrize("directed", [True, False])
def test_a_game_that_misses_the_triangles_warns(directed):
    with pytest.warns(sl.FitWarning, match="the fit is poor"):
        fit = sl.estimate(neighbours(0, directed), BOTH if directed else "support", **QUICK)
    assert verdict(fit).startswith("POOR")
    assert features(fit)["transitive triples" if directed else "triangles"]["zscore"] > 3
    assert any("the fit is poor" in message for message in fit.warnings)
    assert verdict(pickle.loads(pickle.dumps(fit))) == verdict(fit)
    assert json.loads(fit.to_json())["fit"] == fit.to_dict()["fit"]


def test_a_count_that_no_taste_is_meant_to_explain_is_no_warning():
    network, _ = simulated_game(60, {"reciprocity": 2.5}, 0, level=-2.3)
    fit = sl.estimate(network, "transitivity", controls="far", **QUICK)
    assert verdict(fit).startswith("partial")
    assert "mutual dyads" in verdict(fit)


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
def test_the_game_does_not_fit_colemans_boys(data):
    network = sl.read_network(data / "friends" / "coleman.dat")
    with pytest.warns(sl.FitWarning, match="transitive triples for the observed 372"):
        fit = sl.estimate(network, BOTH, **QUICK)
    # The transitivity index is 0.19 in the game, and 0.46 in the data.
    assert features(fit)["transitive triples"]["mean"] / 372 == pytest.approx(0.42, abs=0.04)


def test_the_game_fits_nyakatoke(data):
    controls = ["kinship", "log(distance)"]
    fit = sl.estimate(located_households(data), BOTH, controls=controls, max_draws=600, rng=0)
    assert verdict(fit).startswith("good")
    assert features(fit)["transitive triples"]["zscore"] == pytest.approx(1.4, abs=0.6)


GAMES = {
    "directed": (TASTES, lambda seed: [simulated_game(50, TASTES, seed, level=-2.4)[0]]),
    "undirected": (
        ["support"],
        lambda seed: [simulated_game(60, {"support": 0.08}, seed, False, level=-2.1)[0]],
    ),
    "pooled": (
        TASTES,
        lambda seed: [simulated_game(30, TASTES, [seed, k], level=-2.3)[0] for k in range(3)],
    ),
}


@pytest.mark.parametrize(
    ("kind", "n_networks"),
    [
        ("directed", 3),
        ("undirected", 3),
        *(pytest.param(kind, 20, marks=pytest.mark.long) for kind in GAMES),
    ],
)
def test_at_most_1_in_20_networks_from_the_game_has_a_poor_fit(kind, n_networks):
    tastes, simulate = GAMES[kind]
    n_poor = 0
    for seed in range(n_networks):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            sl.estimate(simulate(seed), list(tastes), controls="far", max_draws=200, rng=seed)
        n_poor += any(warning.category is sl.FitWarning for warning in caught)
    assert n_poor <= n_networks // 20


def greatest(seed):
    log_odds = np.full((60, 60), -3.0)
    return sl.simulate_network(log_odds, "reciprocity", 2, rng=seed, equilibrium="greatest")


def revised(seed):
    """Arcs that are revised in turn with new shocks, at the same μ and γ."""
    rng, links = np.random.default_rng(seed), np.zeros((60, 60))
    for _ in range(20):
        for half in (np.triu(np.ones((60, 60), bool), 1), np.tri(60, k=-1, dtype=bool)):
            links[half] = (rng.logistic(size=(60, 60)) < 2 * links.T - 3)[half]
    return sl.Network(links)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:mixing is poor")
@pytest.mark.parametrize(("simulate", "biased"), [(greatest, 2.7), (revised, 1.4)])
def test_another_equilibrium_biases_the_estimate_and_fits_as_well(simulate, biased):
    fit = sl.estimate([simulate(seed) for seed in range(10)], "reciprocity", **QUICK)
    assert abs(fit.params["reciprocity"] - biased) < 2.5 * fit.bse["reciprocity"] < 0.3
    assert verdict(fit).startswith("good")


@pytest.fixture(scope="module")
def fitted():
    network, _ = simulated_game(50, TASTES, 0, level=-2.2)
    return sl.estimate(network, BOTH, controls="far", max_draws=600, rng=0)


def test_the_check_of_fit_agrees_with_fresh_draws(fitted):
    def triples(network):
        d = network.to_numpy()
        return (d @ d * d).sum()

    fresh = fitted.catalog({"triples": triples}, n_resamples=399, rng=0).to_frame().loc["triples"]
    own = features(fitted)["transitive triples"]
    assert own["mean"] == pytest.approx(fresh.null_mean, abs=0.5 * fresh.null_std)
    assert own["std"] == pytest.approx(fresh.null_std, rel=0.3)


def test_the_catalog_checks_its_own_draws(fitted):
    assert not fitted.diagnostics.concern()
    assert not fitted.catalog(["transitivity_index"], n_resamples=199, rng=0).warnings
    with pytest.warns(sl.MixingWarning, match="steps"):
        stuck = fitted.catalog(["transitivity_index"], n_resamples=199, rng=0, steps=1)
    assert stuck.diagnostics.steps == 1
    assert "good" not in stuck.summary()


def with_silent(links, n_silent, how="nodes", directed=True):
    """A network whose first nodes did not respond."""
    links, is_silent = links.copy(), np.zeros(links.shape, bool)
    is_silent[:n_silent] = True
    if not directed:
        is_silent |= is_silent.T
    links[is_silent] = 0
    fixed = list(range(n_silent)) if how == "nodes" else is_silent
    return quiet_network(links, directed=directed, fixed=fixed)


def response_notes(fit):
    return [note for note in fit.notes if "respond" in note]


@pytest.mark.parametrize("how", ["nodes", "mask"])
@pytest.mark.parametrize("directed", [True, False])
def test_many_non_respondents_get_a_note(directed, how):
    network = with_silent(random_matrix(40, 0.15, 0, directed), 12, how, directed)
    fit = sl.estimate(network, "transitivity", **QUICK)
    (note,) = response_notes(fit)
    assert "30% of the nodes" in note
    assert note in unwrapped(fit)


@pytest.mark.parametrize(("n_silent", "benefit"), [(2, "transitivity"), (12, "reciprocity")])
def test_few_non_respondents_or_no_taste_for_triangles_get_no_note(n_silent, benefit):
    network = with_silent(random_matrix(40, 0.15, 0), n_silent)
    assert not response_notes(sl.estimate(network, benefit, **QUICK))
