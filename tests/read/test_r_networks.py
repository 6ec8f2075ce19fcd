"""The network objects of R's statnet and igraph."""

import math

import pytest

import schlaufen as sl
from r_writer import (
    INTEGER,
    LIST,
    REAL,
    TEXT,
    column,
    igraph,
    named,
    record,
    save_rds,
    statnet,
    vector,
)

pytest.importorskip("rdata")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        return sl.read_network(save_rds(content, tmp_path), **options)

    return read


def arcs(network):
    return {f"{network.labels[i]}{network.labels[j]}" for i, j in network.arcs.tolist()}


PATH = [(1, 2, {}), (2, 3, {})]


def test_statnet_keeps_direction_and_isolates_but_not_deleted_edges(read):
    network = read(statnet([None, *PATH]))
    assert (network.directed, network.labels, arcs(network)) == (True, list("abcd"), {"ab", "bc"})
    assert not read(statnet(PATH, directed=False)).directed
    assert read(statnet([])).n_nodes == 4


def test_vertices_go_by_number_if_their_names_repeat(read):
    network = read(statnet(PATH, "aabb"), groups="vertex.names")
    assert (network.labels, network.groups) == ([1, 2, 3, 4], list("aabb"))


@pytest.mark.parametrize(
    ("about", "options"),
    [
        ({}, {}),
        ({}, {"link": False}),
        ({}, {"threshold": 1}),
        ({"directed": False}, {}),
        ({}, {"directed": False}),
        ({"directed": False, "bipartite": 2}, {}),
    ],
)
def test_missing_edges_are_fixed_dyads(about, options, read):
    edges = [(1, 3, {"weight": 1.0}), (2, 3, {"weight": 1.0})]
    network = read(statnet([*edges, (1, 4, {"na": True})], **about), **options)
    assert arcs(network) == {"ac", "bc"}
    assert network._nodes.dyads.fixed.tolist() == [[0, 3]]


def test_two_modes_of_statnet(read):
    network = read(statnet([(1, 3, {}), (4, 1, {})], directed=False, bipartite=2.0))
    assert network.to_biadjacency().tolist() == [[1, 1], [0, 0]]
    with pytest.warns(sl.DataWarning, match="declares two modes"):
        assert read(statnet(PATH, bipartite=2)).n_arcs == 2


def test_the_spells_of_a_dynamic_network_are_merged(read):
    spell = vector(REAL, [0, 5], dim=column(1, 2))
    content = statnet([(1, 2, {"active": 7.5}), (2, 3, {})]).replace(column(7.5), spell)
    with pytest.warns(sl.DataWarning, match="all times"):
        assert arcs(read(content)) == {"ab", "bc"}


def test_an_edge_that_is_never_active_is_none(read):
    content = statnet([(1, 2, {"active": 7.5}), (2, 3, {"active": 8.5})])
    for mark, spell in ((7.5, [0, math.inf]), (8.5, [math.inf, math.inf])):
        content = content.replace(column(mark), vector(REAL, spell, dim=column(1, 2)))
    with pytest.warns(sl.DataWarning, match="all times"):
        assert arcs(read(content)) == {"ab"}


def test_a_weight_that_statnet_lacks_is_unknown(read):
    content = statnet([(1, 2, {"weight": 5.0}), (2, 3, {})])
    with pytest.warns(sl.DataWarning, match="missing for 1 edge.*unknown"):
        assert arcs(read(content, threshold=2)) == {"ab"}
    assert read(content, threshold=2, fixed_codes=[""])._nodes.dyads.fixed.tolist() == [[1, 2]]
    assert arcs(read(content, link=False)) == {"ab", "bc"}


def test_a_vertex_attribute_makes_no_second_mode_in_statnet(read):
    content = statnet([(1, 3, {}), (2, 4, {}), (1, 4, {})], directed=False)
    for name, kind in zip("abcd", (0, 0, 1, 1), strict=True):
        vertex = {"na": False, "vertex.names": name}
        content = content.replace(record(vertex), record(vertex | {"type": kind}))
    network = read(content, groups="type")
    assert (network.bipartite, network.n_groups) == (False, 2)
    assert read(content, bipartite=True).to_biadjacency().tolist() == [[1, 1], [0, 1]]


def test_hyperedges_are_refused(read):
    with pytest.raises(sl.InputError, match=r"hyperedges.*bipartite=True"):
        read(statnet(PATH, hyper=True))


@pytest.mark.parametrize("is_old", [True, False])
def test_both_layouts_of_igraph(is_old, read):
    assert arcs(read(igraph([(0, 1), (1, 2)], is_old=is_old))) == {"12", "23"}
    sex = vector(INTEGER, [2, 1, None, 1], levels=column("f", "m"), **{"class": column("factor")})
    vertices = {"name": column(*"abcd"), "sex": sex, "shape": vector(LIST, [column(1, 2)] * 4)}
    network = read(igraph([(0, 1), (1, 2)], vertices, is_old=is_old))
    assert (network.labels, arcs(network)) == (list("abcd"), {"ab", "bc"})
    assert dict(network._nodes.attributes) == {"sex": ["m", "f", None, "f"]}


def test_edge_attributes_are_weights_or_relations(read):
    pairs = [(0, 1), (1, 2), (0, 2)]
    weighted = igraph(pairs, of_edges={"weight": column(2.0, 3.0, 1.0)})
    with pytest.raises(sl.InputError, match="threshold="):
        read(weighted)
    assert arcs(read(weighted, threshold=2)) == {"12", "23"}
    with pytest.raises(sl.InputError, match="NaN or empty"):
        read(igraph(pairs, of_edges={"weight": column(1, 1, None)}))
    kinds = igraph(pairs, of_edges={"type": column("like", "like", "help")})
    assert arcs(read(kinds, relation="like")) == {"12", "23"}


def test_one_of_several_networks_is_picked(read):
    both = named({"like": statnet(PATH), "help": igraph([(0, 3), (3, 1)])})
    with pytest.raises(sl.InputError, match=r"several objects, 'x\$like', 'x\$help'"):
        read(both)
    for choice in ({"sheet": "x$help"}, {"relation": "x$help"}, {"relation": 2}):
        assert arcs(read(both, **choice)) == {"14", "42"}


@pytest.mark.parametrize(
    ("name", "options", "directed", "n_nodes", "n_links"),
    [
        ("sampson.RData", {"sheet": "samplike", "groups": "group", "link": False}, True, 18, 88),
        ("florentine.RData", {"relation": "flomarriage"}, False, 16, 20),
        ("florentine.RData", {"sheet": "flobusiness"}, False, 16, 15),
        ("faux.mesa.high.RData", {"groups": ["Grade", "Sex"]}, False, 205, 203),
        ("karate.rda", {"threshold": 1, "groups": "Faction"}, False, 34, 78),
        ("macaque.rda", {}, True, 45, 463),
    ],
)
def test_published_networks(name, options, directed, n_nodes, n_links, data):
    network = sl.read_network(data / "r" / name, **options)
    assert (network.directed, network.n_nodes, len(network.arcs)) == (directed, n_nodes, n_links)


def test_a_published_tidygraph_of_two_modes(data):
    network = sl.read_network(data / "r" / "ison_southern_women.rda")
    events = network.to_biadjacency()
    assert (events.shape, events.sum(), network.labels[0]) == ((18, 14), 89, "Evelyn")


def test_an_edge_list_of_statnet_keeps_its_kind(read):
    about = {"dim": column(2, 2), "n": column(5), "vnames": column(*"abcde")}
    edges = read(vector(INTEGER, [1, 2, 3, 3], directed=column(False), **about))
    assert (edges.n_nodes, edges.directed) == (5, False)
    assert edges.attributes["vertex.names"].tolist() == list("abcde")
    two_modes = read(vector(INTEGER, [1, 2, 3, 3], bipartite=column(2), **about))
    assert (two_modes.n_nodes, two_modes.bipartite) == (5, True)


def test_vectors_without_names_go_by_position(read):
    ties = vector(INTEGER, [0, 1, 0, 0, 0, 1, 1, 0, 0], dim=column(3, 3))
    study = {"ties": ties, "sex": column(*"fmm"), "age": column(9, 8, 7), "years": column(1, 2)}
    network = read(named(study), node_sheet="sex", groups="sex")
    assert (network.n_groups, network.attributes["age"].tolist()) == (2, [9, 8, 7])
    with pytest.raises(sl.InputError, match="by position"):
        read(named(study), node_sheet="years")


def test_distances_beside_a_network(read, tmp_path):
    names = vector(TEXT, list("cba"))
    km = vector(REAL, [1, 2, 10], Size=column(3), Labels=names, **{"class": column("dist")})
    study = named({"km": km, "ties": statnet(PATH, "abc")})
    network = read(study, fixed_codes=[10], dyads={"km": tmp_path / "x.rds"})
    assert arcs(network) == {"ab", "bc"}
    assert network.dyads.km.tolist() == [10, 2, 10, 1, 2, 1]


def test_a_matrix_among_a_graphs_attributes(read, tmp_path):
    km = vector(REAL, range(16), dim=column(4, 4))
    parts = [column(1.0, 0.0, 1.0), named({"km": km}), named({"name": column(*"dcba")}), named({})]
    graph = [column(4.0), column(True), column(0.0), column(1.0), *[None] * 4, vector(LIST, parts)]
    content = vector(LIST, graph, **{"class": column("igraph")})
    network = read(content, nodes=list("abcd"), dyads={"km": tmp_path / "x.rds"})
    assert arcs(network) == {"dc"}
    assert network.dyads.km.tolist()[:3] == [11, 7, 3]
