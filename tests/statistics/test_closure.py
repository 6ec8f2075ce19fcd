"""Closure and cycles, as benefits and as the stationary model's totals."""

import pickle

import numpy as np
import pytest

import schlaufen as sl
from reference import (
    by_toggling,
    closure_terms,
    cycle_terms,
    random_network,
    shared_column_terms,
)
from schlaufen import _core
from schlaufen._network.network import core_graph
from schlaufen.benefits import Closure, Cycles

#: For each kind of network and benefit: its class, its total's name, and the terms of Q by node.
CASES = {
    "directed": (Closure, "closure", lambda d, decay: closure_terms(d, decay).sum(1)),
    "cycles": (Cycles, "cycles", lambda d, decay: cycle_terms(d, decay).sum(1)),
    "undirected": (Closure, "closure", lambda d, decay: closure_terms(d, decay).sum(1) / 2),
    "bipartite": (
        Closure,
        "shared_columns",
        lambda e, decay: shared_column_terms(e, decay).sum(1) / 2,
    ),
}


def network_and_matrix(case, density, n=9):
    if case == "bipartite":
        entry = (np.random.default_rng(2).random((n - 2, n)) < density) * 1.0
        return sl.Network.from_biadjacency(entry), entry
    network = random_network(n, density, 1, directed=case != "undirected")
    return network, network.to_numpy()


def totals(network, name, decay, levels=None):
    """Q by level, and its slopes in the decay."""
    levels = np.zeros(network.n_nodes) if levels is None else levels
    total = _core.Statistic.stationary(name, levels.astype(np.uint32), int(levels.max()) + 1, decay)
    return total.evaluate(core_graph(network)).reshape(2, -1)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("decay", [0, 0.5, 1])
@pytest.mark.parametrize("density", [0.2, 0.5, 1])
def test_a_link_is_worth_its_change_in_the_total(case, decay, density):
    benefit, _, terms = CASES[case]
    network, d = network_and_matrix(case, density)
    change = by_toggling(
        lambda d, _: terms(d, decay).sum(), d, case != "undirected", square=case != "bipartite"
    )
    s = sl.marginal_benefit(network, benefit(decay))
    if case == "bipartite":
        s = s[: len(d), len(d) :]
    assert s == pytest.approx(change / 2 if case == "undirected" else change)


@pytest.mark.parametrize("case", CASES)
def test_the_test_is_that_of_the_matrix_on_every_draw(case):
    benefit, _, terms = CASES[case]
    network, _ = network_and_matrix(case, 0.4, n=8)
    share = 0.5 if case == "undirected" else 1
    plain = sl.benefits.Utility(lambda d, _: share * terms(d, 0.3).sum())
    own, built_in = (
        sl.score_test(network, given, n_resamples=19, rng=0, workers=1)
        for given in (plain, benefit(0.3))
    )
    assert built_in.null_distribution == pytest.approx(own.null_distribution)
    assert (built_in.statistic, built_in.pvalue) == pytest.approx((own.statistic, own.pvalue))


@pytest.mark.parametrize("name", ["closure", "cycles"])
def test_a_test_takes_a_decay_of_one_half(name):
    network, _ = network_and_matrix("directed", 0.5)
    benefit = {"closure": Closure, "cycles": Cycles}[name]
    assert (sl.marginal_benefit(network, name) == sl.marginal_benefit(network, benefit(0.5))).all()


@pytest.mark.parametrize("name", ["closure", "cycles"])
def test_only_nearby_dyads_get_terms(name):
    nodes = np.arange(20_000)
    arcs = np.concatenate([np.c_[nodes, np.roll(nodes, step)] for step in (-1, -2, 2)])
    graph = core_graph(sl.Network.from_edgelist(arcs))
    *_, values = _core.Benefit(name, len(nodes), {}).sparse(graph, 20 * len(nodes))
    assert len(nodes) < len(values) < 20 * len(nodes)


def test_a_catalog_takes_them_by_name():
    network, _ = network_and_matrix("directed", 0.4, n=12)
    found = sl.catalog(network, ["closure", "cycles"], n_resamples=19, rng=0, workers=1)
    for name in ("closure", "cycles"):
        alone = sl.score_test(network, name, n_resamples=19, rng=0, workers=1)
        assert found[f"{name} score"].statistic == pytest.approx(alone.statistic)


@pytest.mark.parametrize("case", ["undirected", "bipartite"])
@pytest.mark.parametrize("function", [sl.marginal_benefit, sl.score_test])
def test_cycles_need_a_directed_network(case, function):
    with pytest.raises(sl.InputError, match=f"{case} network .* use the benefit 'closure'"):
        function(network_and_matrix(case, 0.4)[0], "cycles")


@pytest.mark.parametrize("decay", [-0.1, 1.5, np.nan, "half"])
def test_bad_decays(decay):
    with pytest.raises(sl.InputError, match="decay"):
        Closure(decay)


@pytest.mark.parametrize("benefit", [Closure(), Closure(0), Cycles(), Cycles(0.25)], ids=repr)
def test_pickles(benefit):
    loaded = pickle.loads(pickle.dumps(benefit))
    assert (type(loaded), loaded.decay, loaded.name) == (type(benefit), benefit.decay, benefit.name)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("decay", [0, 0.5, 1])
def test_totals_and_their_slopes_by_level(case, decay):
    _, name, terms = CASES[case]
    network, d = network_and_matrix(case, 0.4, n=14)
    levels = np.arange(network.n_nodes) % 3

    def by_level(decay):
        return np.bincount(levels[: len(d)], terms(d, decay))

    values, slopes = totals(network, name, decay, levels)
    assert values == pytest.approx(by_level(decay))
    assert slopes == pytest.approx((by_level(decay + 1e-5) - by_level(decay - 1e-5)) / 2e-5)


def test_mutual_dyads_by_level():
    network, d = network_and_matrix("directed", 0.4, n=14)
    levels = np.arange(14) % 3
    values, _ = totals(network, "reciprocity", 0.5, levels)
    assert values == pytest.approx(np.bincount(levels, (d * d.T).sum(1) / 2))


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
@pytest.mark.parametrize(
    ("files", "options", "name", "expected"),
    [
        (["friends/s50.dat"], {}, "closure", 79.5),
        (["friends/coleman.dat"], {}, "closure", 257.06),
        (["nyakatoke/arcs.csv", "nyakatoke/nodes.csv"], {}, "closure", 448.23),
        (["nyakatoke/arcs.csv", "nyakatoke/nodes.csv"], {}, "cycles", 303.64),
        (["r/karate.rda"], {"threshold": 1}, "closure", 88.73),
        (["r/ison_southern_women.rda"], {}, "shared_columns", 201.83),
    ],
)
def test_totals_of_published_networks(data, files, options, name, expected):
    """The expected values were computed outside the package, to two decimals."""
    network = sl.read_network(*(data / file for file in files), **options)
    assert totals(network, name, 0.5)[0, 0] == pytest.approx(expected, abs=0.005)
