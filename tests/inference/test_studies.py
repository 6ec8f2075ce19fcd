"""Many networks, and the split of a score."""

import pickle

import numpy as np
import pytest
import scipy.stats

import schlaufen as sl
from reference import random_matrix, random_network
from small_cases import case

NETWORKS = [random_network(15 + 5 * seed, 0.2, seed) for seed in range(3)]


def test_split_keeps_labels_groups_attributes_and_fixed_dyads():
    nodes = {"id": list("abcdef"), "room": [2, 1, 2, 1, 2, 1], "sex": list("ffmfmf")}
    arcs = [("a", "c"), ("d", "b"), ("e", "a"), ("a", "b")]
    network = sl.Network.from_edgelist(
        arcs, nodes, "sex", fixed={"pairs": [("c", "e")], "nodes": ["f"]}
    )
    with pytest.warns(sl.DataWarning, match="1 arc between"):
        first, second = network.split("room")
    assert (first.name, first.labels, first.n_groups, first.arcs.tolist()) == (
        1,
        list("bdf"),
        1,
        [[1, 0]],
    )
    assert (second.groups, second.arcs.tolist()) == (list("fmm"), [[0, 1], [2, 0]])
    assert second.attributes.room.tolist() == [2, 2, 2]
    assert "2 fixed dyads" in repr(first)
    assert "1 fixed dyad" in repr(second)


def test_the_pooled_score_is_the_sum_and_each_network_has_its_own_fit():
    result = sl.score_test(
        dict(zip("xyz", NETWORKS, strict=True)), "support", n_resamples=999, rng=0
    )
    table = result.by_network
    scores = [sl.ScoreStatistic("support", sl.fit_null(net))(net) for net in NETWORKS]
    assert table.index.tolist() == list("xyz")
    assert table.observed.tolist() == pytest.approx(scores)
    assert (result.statistic, result.null_mean) == pytest.approx(
        (sum(scores), table.null_mean.sum())
    )
    oracle = sl.score_test(
        NETWORKS, "support", fit=list(map(sl.fit_null, NETWORKS)), n_resamples=999, rng=0
    )
    assert oracle.pvalue == result.pvalue


def test_copies_of_one_network_get_independent_draws():
    with pytest.warns(sl.DataWarning, match="must be independent"):
        result = sl.adequacy_test([NETWORKS[2]] * 9, "transitivity_index", n_resamples=999, rng=0)
    assert result.null_std == pytest.approx(3 * result.by_network.null_std.mean(), rel=0.1)


@pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
def test_pooled_pvalues_are_uniform_under_the_null():
    def pvalue(seed):
        networks = [random_network(14, 0.25, 2 * seed + k) for k in range(2)]
        return sl.score_test(
            networks, "support", steps=1, n_resamples=9, rng=seed, workers=1
        ).pvalue

    ranks = [round(10 * pvalue(seed)) for seed in range(250)]
    assert scipy.stats.chisquare(np.bincount(ranks, minlength=11)[1:]).pvalue > 1e-3


def test_rigid_and_empty_members_do_not_stop_the_rest():
    members = [*NETWORKS, sl.Network(np.zeros((1, 1))), case("rigid_order")]
    with pytest.warns(sl.DegenerateWarning, match="network 3, 4"):
        result = sl.score_test(members, "transitivity", n_resamples=199, rng=0)
    assert result.pvalue == sl.score_test(NETWORKS, "transitivity", n_resamples=199, rng=0).pvalue
    assert result.by_network.rigid.tolist() == [False] * 3 + [True] * 2


def test_classrooms(data):
    folder = data / "classrooms"
    rooms = sl.read_network(folder / "arcs.csv", folder / "nodes.csv", "sex").split("classroom")
    result = sl.score_test(rooms, "reciprocity", n_resamples=999, rng=0)
    assert (len(rooms), result.by_network.n_nodes.sum(), result.by_network.n_arcs.sum()) == (
        9,
        205,
        943,
    )
    assert result.pvalue == 0.001
    assert result.zscore > result.by_network.zscore.max()


@pytest.mark.parametrize(
    ("networks", "options", "message"),
    [
        ([], {}, "empty"),
        ([NETWORKS[0], None], {}, "expected a Network"),
        (NETWORKS, {"fit": 0.1}, "one fit each"),
    ],
)
def test_bad_lists(networks, options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.score_test(networks, "support", **options)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    "benefit",
    [
        "transitivity",
        "bridging",
        "connections",
        "popularity" + 2 * sl.benefits.Marginal(lambda d: d @ d),
    ],
)
def test_contributions_split_the_score(benefit, directed):
    labels = list("onmlkjihgfedcba")
    network = sl.Network(random_matrix(15, 0.25, 0, directed), None, directed, ["c"], nodes=labels)
    result = pickle.loads(pickle.dumps(sl.score_test(network, benefit, n_resamples=19, rng=0)))
    terms = (network.to_numpy() - sl.fit_null(network).probabilities()) * sl.marginal_benefit(
        network, benefit
    )
    by_node, by_arc = result.contributions().by_node, result.contributions().by_arc
    assert by_node.set_index("node").contribution[labels].tolist() == pytest.approx(terms.sum(1))
    assert by_node.contribution.is_monotonic_decreasing
    cells = [labels.index(i) for i in by_arc.source], [labels.index(j) for j in by_arc.target]
    assert by_arc.contribution.tolist() == pytest.approx(
        (terms if directed else terms + terms.T)[cells]
    )
    assert by_arc.contribution.sum() == pytest.approx(result.statistic)
    assert by_arc.linked.sum() == network.n_arcs - network.out_degrees[labels.index("c")]


def test_contributions_of_a_pooled_oracle_test():
    fits = [np.full((net.n_nodes,) * 2, 0.2) for net in NETWORKS]
    result = sl.score_test(NETWORKS, "support", fit=fits, n_resamples=19, rng=0)
    totals = result.contributions().by_arc.groupby("network").contribution.sum()
    assert totals.tolist() == pytest.approx(result.by_network.observed.tolist())


def test_only_a_score_has_contributions():
    with pytest.raises(sl.InputError, match="score_test"):
        sl.adequacy_test(NETWORKS[0], "mean_distance", n_resamples=9, rng=0).contributions()
