"""The gap between a walk's draws and the fit is large if the chain is stuck, and only then."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import scipy.sparse

import controlled_cases
import hard_cases
import schlaufen as sl
from reference import quiet_network, random_matrix
from schlaufen._null import coverage
from schlaufen._null.coverage import fit_gap
from schlaufen._null.hypothesis import Null
from schlaufen._null.residuals import AllDyads, SampledDyads

#: A chain that mixes stays this far below the gap of 1 that warns.
CLEAR = 0.7


def walk(network, n_draws=32, **options):
    return sl.Sampler(network, rng=0, **options).draw(n_draws)


def fitted(network, null="groups", controls=None):
    return Null.of(network, null, controls).fit.at


def gap_of(network, controls=None):
    draws = walk(network, controls=controls)
    return fit_gap(network, [draws], fitted(network, controls=controls))


def communities(n_nodes, n_groups, per_node=8):
    """Most arcs stay within their group."""
    rng = np.random.default_rng(0)
    i, j = rng.integers(n_nodes, size=(2, per_node * n_nodes))
    j = np.where(rng.random(len(i)) < 0.8, j - j % n_groups + i % n_groups, j)
    cells = np.unique((i * n_nodes + j)[i != j])
    arcs = scipy.sparse.coo_array((np.ones(len(cells)), divmod(cells, n_nodes)), (n_nodes,) * 2)
    return sl.Network(arcs, np.arange(n_nodes) % n_groups)


def of_kind(kind):
    """Sixty nodes in groups, with some fixed dyads both linked and not."""
    d, fixed = random_matrix(60, 0.2, 0), random_matrix(60, 0.1, 1) > 0
    groups = np.arange(60) % 3
    if kind == "bipartite":
        return sl.Network.from_biadjacency(d[:, :40], groups, groups[:40], fixed=fixed[:, :40])
    if kind == "undirected":
        d, fixed = np.triu(d) + np.triu(d).T, np.triu(fixed) | np.triu(fixed).T
    return quiet_network(d, groups, kind == "directed", fixed)


@pytest.fixture(params=["directed", "undirected", "bipartite"])
def masked(request):
    return of_kind(request.param)


@pytest.mark.parametrize(
    ("network", "controls"),
    [(controlled_cases.clusters(), "same"), (controlled_cases.hamlets(8000), "log(d)")],
)
def test_clusters_that_keep_their_own_cross_links_have_a_gap(network, controls):
    finer = network.with_groups(2 * controlled_cases.CLUSTER + controlled_cases.SEX)
    assert fit_gap(network, [walk(finer)], fitted(network, controls=controls)) > 2


def test_regions_that_keep_their_own_cross_links_have_a_gap():
    network = controlled_cases.regions()
    finer = network.with_groups(np.arange(120) // 20 * 2 + np.arange(120) % 2)
    assert fit_gap(network, [walk(finer)], fitted(network)) > 2


@pytest.mark.parametrize("name", ["classes", "band", "couples"])
def test_a_chain_without_its_connecting_moves_has_a_gap(name, request):
    arguments = [request.getfixturevalue("data")] if name == "classes" else []
    network, _ = getattr(hard_cases, name)(*arguments)
    sampler = sl.Sampler(network, rng=0)
    sampler._core.drop_thawing_moves()
    assert fit_gap(network, [sampler.draw(32)], fitted(network)) > 1.2


def test_published_networks_have_no_gap(data, nyakatoke):
    folder = data / "classrooms"
    rooms = sl.read_network(folder / "arcs.csv", folder / "nodes.csv", "sex").split("classroom")
    for network in [nyakatoke, *rooms]:
        assert gap_of(network) < CLEAR
        assert gap_of(network, "reciprocity") < CLEAR


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("density", [0.15, 0.5, 0.85])
@pytest.mark.parametrize("n_nodes", [10, 40])
def test_groups_of_two_have_no_gap(n_nodes, density, directed):
    d = random_matrix(n_nodes, density, 0)
    if not directed:
        d = np.triu(d) + np.triu(d).T
    assert gap_of(quiet_network(d, np.arange(n_nodes) // 2, directed, None)) < CLEAR


def test_a_dyad_that_its_covariate_fixes_makes_no_gap():
    d, z = random_matrix(30, 0.2, 0), np.random.default_rng(1).normal(size=(30, 30))
    d[0, 1], d[2, 3] = 1, 0
    z[0, 1] = z[2, 3] = 30
    assert gap_of(sl.Network(d, dyads={"z": z}), "z") < CLEAR


def test_any_batches_and_any_probabilities_will_do(masked):
    draws, p = walk(masked, 33), sl.fit_null(masked).probabilities()
    whole = fit_gap(masked, [draws], fitted(masked))
    batches = iter(np.split(draws, [1, 20]))
    assert fit_gap(masked, batches, lambda i, j: p[i, j]) == pytest.approx(whole, abs=1e-4)
    assert whole < CLEAR
    assert fit_gap(masked, [draws], lambda i, j: p[i, j] / 2) > 2


@pytest.mark.parametrize("null", ["groups", "degrees"])
def test_sampled_residuals_are_the_exact_ones_with_the_stated_noise(masked, null):
    draws, p = list(walk(masked, 4, null=null)), fitted(masked, null)
    exact, source = AllDyads(masked, p).residuals(draws), SampledDyads(masked, p)
    samples = [source.residuals(draws) for _ in range(200)]
    values = np.array([sample.values.toarray() for sample in samples])
    noise = np.mean([sample.sampling_variances.toarray() for sample in samples], axis=0)
    variances = np.mean([sample.variances.toarray() for sample in samples], axis=0)
    assert (abs(values.mean(axis=0) - exact.values) <= 6 * np.sqrt(noise / 200) + 1e-3).all()
    assert values.var(axis=0).sum() == pytest.approx(noise.sum(), rel=0.03)
    assert variances.sum(axis=1) == pytest.approx(exact.variances.sum(axis=1), rel=0.06)


def test_sampled_and_exact_gaps_agree(monkeypatch):
    monkeypatch.setattr(coverage, "_DYADS_PER_ARC", 0)
    network = communities(600, 4)
    stuck, p = [walk(network)], fitted(network, "degrees")
    exact = fit_gap(network, stuck, p, dense=True)
    # The sample follows groups that these probabilities ignore, so its variance is a few times the
    # draws', and the allowance is about twice as wide.
    assert 2 < 0.4 * exact < fit_gap(network, stuck, p) < exact
    for dense in (True, False):
        assert fit_gap(network, stuck, fitted(network), dense=dense) < CLEAR


def test_a_large_network_is_checked_on_few_draws_and_without_a_square_matrix():
    network = communities(10_000, 4)
    draws, right, wrong = [walk(network, 8)], fitted(network), fitted(network, "degrees")
    tracemalloc.start()
    try:
        assert fit_gap(network, draws, right) < CLEAR
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < network.n_nodes**2 / 2
    assert fit_gap(network, draws, wrong) > 2


def test_a_small_network_is_checked_without_scipy():
    script = """
import sys, numpy as np, schlaufen as sl
d = (np.random.default_rng(0).random((40, 40)) < 0.2) & ~np.eye(40, dtype=bool)
result = sl.adequacy_test(sl.Network(d), "reciprocity_index", n_resamples=19, rng=0)
assert result.diagnostics.fit_gap is not None and "scipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
