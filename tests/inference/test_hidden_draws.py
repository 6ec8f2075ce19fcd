"""Draws under a hidden trait follow the weighted reference set, averaged over all deals."""

import itertools

import numpy as np
import pytest
from scipy import stats

import schlaufen as sl
from schlaufen._base.progress import Progress
from schlaufen._inference.study.source import Provenance
from schlaufen._inference.testing.sensitivity.settling import Settling
from schlaufen._inference.testing.sensitivity.source import HiddenTrait, TraitSource
from schlaufen._null.hypothesis import Null
from schlaufen._null.sampler import Chain
from schlaufen._statistics.named import as_single_measure

ARCS = [(0, 1), (1, 0), (2, 3), (3, 2), (4, 5), (5, 0), (1, 4), (0, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 6), (6, 3)]
N_DRAWS, LEVEL = 1200, 0.001


def matrix(links, n=6):
    adjacency = np.zeros((n, n), int)
    adjacency[tuple(np.transpose(links))] = 1
    return adjacency


def small_case(name):
    """A network and its controls."""
    kin = matrix([(0, 1), (0, 3), (2, 5), (4, 5), (1, 2), (3, 4)])
    edges = matrix(EDGES, 7)
    incidence = [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]]
    return {
        "groups": lambda: (sl.Network(matrix(ARCS), groups=list("aaaabb")), None),
        "undirected": lambda: (sl.Network(edges + edges.T, directed=False), None),
        "bipartite": lambda: (sl.Network.from_biadjacency(incidence), None),
        "fixed": lambda: (sl.Network(matrix(ARCS), fixed=matrix([(0, 1), (4, 2)]) > 0), None),
        "reciprocity": lambda: (sl.Network(matrix(ARCS)), "reciprocity"),
        "counts": lambda: (
            sl.Network(matrix(ARCS), dyads={"kin": kin + kin.T}),
            ["kin", "reciprocity"],
        ),
    }[name]()


def source_of(network, controls, trait, n_draws=N_DRAWS, steps=1):
    chain = Chain.of(Null.of(network, "groups", controls), "hybrid", None, [1, 2, 3, 4])
    return TraitSource(chain, trait, steps, n_draws, Provenance("null", "degrees"))


def exact_shares(network, members, are_free, trait):
    """The chance of each member with each number of links inside classes, from all the deals."""
    labels = np.arange(network.n_nodes) % trait.n_classes
    parts = np.split(labels, [len(network.to_biadjacency()) if network.bipartite else 0])
    orders = [set(itertools.permutations(part.tolist())) for part in parts]
    deals = np.array([rows + others for rows, others in itertools.product(*orders)])
    are_inside = deals[:, members[..., 0]] == deals[:, members[..., 1]]
    inside = (are_inside & are_free.reshape(members.shape[:2])).sum(axis=-1)
    weights = float(trait.odds_ratio) ** inside
    chances = weights / weights.sum(axis=1, keepdims=True) / len(deals)
    shares = np.zeros((len(members), network.n_arcs + 1))
    np.add.at(shares, (np.arange(len(members)), inside), chances)
    return shares


def fit_pvalue(name, trait, is_broken=False):
    network, controls = small_case(name)
    null = Null.of(network, "groups", controls)
    listed = null.members()
    members = listed.links(0, len(listed), 1).reshape(len(listed), -1, 2)
    deals = source_of(network, controls, trait).deals()
    if is_broken:
        deals.drop_correction()
    places = {member.tobytes(): place for place, member in enumerate(members)}
    drawn = [places[row.tobytes()] for row in deals.links(0, N_DRAWS, 1)]
    are_free = null.dyads.are_free(members.reshape(-1, 2))
    expected = N_DRAWS * exact_shares(network, members, are_free, trait)
    seen = np.zeros(expected.shape)
    np.add.at(seen, (drawn, [int(row[1]) for row in deals.settling()]), 1)
    assert len(members) > 5
    assert not seen[expected == 0].any()
    return min(merged_pvalue(seen.sum(axis), expected.sum(axis)) for axis in (0, 1))


def merged_pvalue(seen, expected):
    """A chi-squared test, with cells merged in the order of their chances until they are large."""
    order = np.argsort(expected, kind="stable")
    bins = np.cumsum(expected[order][::-1])[::-1] // (N_DRAWS / 11.5)
    _, bins = np.unique(bins, return_inverse=True)
    return stats.chisquare(*(np.bincount(bins, own[order]) for own in (seen, expected))).pvalue


CASES = ["groups", "undirected", "bipartite", "fixed", "reciprocity", "counts"]


@pytest.mark.parametrize("name", CASES)
def test_draws_follow_the_weighted_set(name):
    assert fit_pvalue(name, HiddenTrait(3, 5)) > LEVEL


@pytest.mark.parametrize("name", ["undirected", "reciprocity"])
def test_draws_without_the_hastings_factor_fail(name):
    assert fit_pvalue(name, HiddenTrait(3, 5), is_broken=True) < LEVEL


def test_without_a_trait_the_draws_are_uniform():
    assert fit_pvalue("groups", HiddenTrait(2, 1)) > LEVEL


def village():
    generator = np.random.default_rng(3)
    places = generator.random((40, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=-1)
    linked = generator.logistic(size=(40, 40)) < -0.5 - 4 * distance
    linked |= linked.T & (generator.random((40, 40)) < 0.3)
    np.fill_diagonal(linked, False)
    return sl.Network(linked, dyads={"distance": distance}), distance


def test_without_a_trait_a_statistic_has_the_nulls_distribution():
    (network, _), controls = village(), ["distance", "reciprocity"]
    measure = as_single_measure("transitivity_index")
    test = sl.adequacy_test(network, measure, controls=controls, n_resamples=1999, rng=1, workers=1)

    def pvalue(odds_ratio):
        source = source_of(network, controls, HiddenTrait(4, odds_ratio), 300)
        draws = source.sample([measure], 1, Progress.silent()).corrected.draws[:, 0]
        return stats.ks_2samp(draws, test.null_distribution[::4]).pvalue

    assert pvalue(1) > 0.01 > 1e-6 > pvalue(6)


def test_runs_find_their_way_back_to_a_count_that_seldom_moves(data):
    folder = data / "karnataka"
    whole = sl.read_network(folder / "arcs.csv", folder / "nodes.csv")
    for network in whole.split("village")[:3]:
        deals = source_of(network, "reciprocity", HiddenTrait(8, 50), steps=2).deals()
        deals.links(0, 30, 1)
        assert not Settling.of(np.array(deals.settling())).gave_up


def test_a_strong_trait_leaves_the_totals_where_they_are():
    network, distance = village()
    deals = source_of(network, ["distance", "reciprocity"], HiddenTrait(6, 200), steps=2).deals()
    draws = np.array([matrix(row.reshape(-1, 2), 40) for row in deals.links(0, 60, 1)])
    observed = matrix(network.arcs, 40)
    assert set((draws * draws.transpose(0, 2, 1)).sum((1, 2))) == {(observed * observed.T).sum()}
    totals = (draws * distance).sum((1, 2))
    assert abs(totals.mean() - (observed * distance).sum()) < 2.5 * totals.std()
    _, inside, _, _, n_links, gave_up = np.mean(deals.settling(), axis=0)
    assert inside / n_links > 0.6
    assert gave_up == 0
