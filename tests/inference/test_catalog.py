import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.stats

import schlaufen as sl
from reference import random_matrix, random_network
from schlaufen._statistics.named import as_measure

NETWORK = random_network(25, 0.2, 0)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("n", "density"), [(12, 0.6), (30, 0.2), (150, 0.012)])
def test_statistics_match_networkx_and_igraph(n, density, directed):
    network = random_network(n, density, 1, directed=directed)
    graph, other = network.to_networkx(), igraph.Graph(n, network.arcs.tolist(), directed)
    betweenness = other.betweenness()
    expected = {
        "diameter": other.diameter(),
        "mean_distance": other.average_path_length(),
        "components": len(other.components("weak")),
        "strong_components": len(other.components("strong")),
        "degree_assortativity": nx.degree_assortativity_coefficient(graph),
        "betweenness_gap": np.percentile(betweenness, 90) - np.median(betweenness),
        **{
            f"triad_{name}": count for name, count in nx.triadic_census(graph.to_directed()).items()
        },
    }
    if not directed:
        expected["transitivity_index"] = nx.transitivity(graph)
    for name, value in expected.items():
        assert as_measure(name).values(network) == pytest.approx([value]), name


@pytest.mark.parametrize("directed", [True, False])
def test_arcs_between(directed):
    d, sex = random_matrix(20, 0.3, 0, directed), np.array(list("fm") * 10)
    network = sl.Network(d, directed=directed, nodes={"id": range(20), "sex": sex})
    assert sl.arcs_between("sex", "f", "m")(network) == d[::2, 1::2].sum()
    assert sl.arcs_between(sex, "m", "m")(network) == d[1::2, 1::2].sum() / (1 if directed else 2)
    with pytest.raises(sl.InputError, match="'F'; choose from: 'f', 'm'"):
        sl.adequacy_test(network, sl.arcs_between("sex", "F", "m"))


@pytest.mark.parametrize("null", ["groups", "degrees"])
def test_a_statistic_that_reads_only_targets_has_the_same_draws(null):
    kind = np.arange(300) % 3
    network = sl.Network(random_matrix(300, 0.01, 0), np.arange(300) % 2)

    def plain(draw):
        return np.sum((kind[draw.arcs[:, 0]] == 0) & (kind[draw.arcs[:, 1]] == 1))

    lean, whole = (
        sl.adequacy_test(network, statistic, null=null, n_resamples=99, rng=0).null_distribution
        for statistic in (sl.arcs_between(kind, 0, 1), plain)
    )
    assert np.array_equal(lean, whole)
    assert np.ptp(lean) > 0


def test_each_row_is_the_test_of_its_statistic():
    options = {"n_resamples": 199, "rng": 0, "alternative": "two-sided"}

    def first_target(net):
        return net.arcs[0, 1]

    result = sl.catalog(NETWORK, ["triad_census", first_target, "support", "diameter"], **options)
    table = result.to_frame()
    assert len(table) == 19
    for name, alone in {
        "triad_030T": sl.adequacy_test(NETWORK, "triad_030T", **options),
        "first_target": sl.adequacy_test(NETWORK, first_target, **options),
        "support score": sl.score_test(NETWORK, "support", **options),
    }.items():
        assert np.array_equal(result[name].null_distribution, alone.null_distribution)
        assert table.loc[name, ["observed", "zscore", "pvalue"]].tolist() == [
            alone.statistic,
            alone.zscore,
            alone.pvalue,
        ]


def test_the_adjustment_is_westfall_and_youngs_step_down():
    result = sl.catalog(NETWORK, n_resamples=99, rng=0)
    values = np.column_stack([[r.statistic, *r.null_distribution] for r in result.results])
    p = (values[None] >= values[:, None] - 1e-9).mean(axis=1)
    remaining, floor, expected = list(np.argsort(p[0], kind="stable")), 0, {}
    while remaining:
        floor = max(floor, np.mean(p[:, remaining].min(axis=1) <= p[0, remaining[0]]))
        expected[remaining.pop(0)] = floor
    assert result.to_frame().adjusted_pvalue.tolist() == pytest.approx(
        [expected[k] for k in range(24)]
    )


def test_the_family_wise_error_is_controlled_only_with_the_adjustment():
    options = {"statistics": "triad_census", "n_resamples": 199, "workers": 1}
    tables = [
        sl.catalog(random_network(25, 0.25, seed), rng=seed, **options).to_frame()
        for seed in range(120)
    ]
    for column, controlled in (("adjusted_pvalue", True), ("pvalue", False)):
        errors = sum(table[column].min() <= 0.1 for table in tables)
        assert (scipy.stats.binom.sf(errors - 1, 120, 0.1) > 1e-3) == controlled


def test_defaults_suit_the_kind_of_network():
    undirected = sl.catalog(
        random_network(20, 0.3, 0, directed=False), n_resamples=9, rng=0
    ).to_frame()
    bipartite = sl.catalog(
        sl.Network.from_biadjacency(random_matrix(9, 0.4, 0)), n_resamples=9, rng=0
    ).to_frame()
    assert {"triad_300", "diameter"} <= set(undirected.index)
    assert not {"triad_012", "reciprocity_index"} & set(undirected.index)
    assert "c_score" in bipartite.index


@pytest.mark.parametrize(
    ("statistics", "message"),
    [([], "empty"), (["diameter"] * 2, "dictionary"), (["radius"], "diameter.*support")],
)
def test_bad_lists(statistics, message):
    with pytest.raises(sl.InputError, match=message):
        sl.catalog(NETWORK, statistics)
