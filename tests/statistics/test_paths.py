"""Statistics and benefits of shortest paths, at users' sizes, against igraph."""

import igraph
import numpy as np
import pytest

import schlaufen as sl
from reference import quiet_network, random_matrix
from schlaufen._statistics.named import as_measure


def as_igraph(d, directed):
    return igraph.Graph.Adjacency(d.astype(int), mode="directed" if directed else "max")


def with_tail(n, degree, tail, directed):
    """A random network, but for its first `tail` nodes, which form a path into the rest."""
    d = random_matrix(n, degree / n, 0, directed)
    d[:tail] = d[:, :tail] = 0
    d[range(tail), range(1, tail + 1)] = 1
    return d if directed else np.maximum(d, d.T)


def assert_differences(utility, benefit, d, directed):
    """Some arcs, and some other dyads. Rounding is relative to g_i, not to its change."""
    s = sl.marginal_benefit(quiet_network(d, directed=directed), benefit)
    rng = np.random.default_rng(0)
    for i, j in [*rng.choice(np.argwhere(d), 6), *rng.choice(len(d), (6, 2), replace=False)]:
        values = []
        for linked in (1, 0):
            toggled = d.copy()
            toggled[i, j] = linked
            if not directed:
                toggled[j, i] = linked
            values.append(utility(as_igraph(toggled, directed), i))
        assert s[i, j] == pytest.approx(values[0] - values[1], rel=0, abs=1e-12 * max(*values, 1))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("degree", "tail"), [(1.5, 0), (8, 0), (3, 400), (0, 999)])
def test_betweenness_gap(directed, degree, tail):
    d = with_tail(1000, degree, tail, directed)
    high, median = np.percentile(as_igraph(d, directed).betweenness(), [90, 50])
    found = as_measure("betweenness_gap").values(quiet_network(d, directed=directed))
    assert found == pytest.approx([high - median], rel=1e-12)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("degree", "tail"), [(1.5, 0), (6, 0), (3, 60)])
def test_betweenness_benefit(directed, degree, tail):
    def utility(graph, i):
        return graph.betweenness(i) * (1 if directed else 2) / (149 * 148)

    assert_differences(utility, "betweenness", with_tail(150, degree, tail, directed), directed)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("degree", "tail"), [(1.5, 0), (8, 0), (4, 100)])
@pytest.mark.parametrize("cutoff", [3, None])
def test_connections_benefit(directed, degree, tail, cutoff):
    def utility(graph, i):
        lengths = np.array(graph.distances(i, mode="all")[0])
        return (0.7 ** lengths[(lengths > 0) & (lengths <= (cutoff or np.inf))]).sum()

    benefit = sl.benefits.Connections(0.7, cutoff)
    assert_differences(utility, benefit, with_tail(400, degree, tail, directed), directed)
