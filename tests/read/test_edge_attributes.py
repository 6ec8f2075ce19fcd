"""A graph's edge attributes are read as a table's columns, wherever the graph comes from."""

import networkx as nx
import pandas as pd
import pytest

import r_writer
import schlaufen as sl

PAIRS = [(0, 1), (1, 2), (2, 0), (3, 0), (1, 3)]
WAVES = [1, 1, 1, 2, 2]


def arcs(network):
    return {f"{network.labels[i]}{network.labels[j]}" for i, j in network.arcs.tolist()}


def graph_of(pairs, columns, kind=nx.MultiDiGraph):
    graph = kind()
    for row, (i, j) in enumerate(pairs):
        graph.add_edge("abcd"[i], "abcd"[j], **{name: c[row] for name, c in columns.items()})
    return graph


@pytest.fixture(params=["memory", "graphml", "gml", "gexf", "igraph", "statnet"])
def reader(request, tmp_path):
    """Makes a function that reads these arcs and columns, kept in one kind of graph."""

    def reader(pairs, **columns):
        graph, kind = graph_of(pairs, columns), request.param
        if kind == "memory":
            return lambda **options: sl.Network.from_graph(graph, **options)
        if kind == "igraph":
            pytest.importorskip("rdata")
            of_edges = {name: r_writer.column(*cells) for name, cells in columns.items()}
            content = r_writer.igraph(pairs, {"name": r_writer.column(*"abcd")}, of_edges)
            path = r_writer.save_rds(content, tmp_path)
        elif kind == "statnet":
            pytest.importorskip("rdata")
            edges = [
                (i + 1, j + 1, {name: cells[row] for name, cells in columns.items()})
                for row, (i, j) in enumerate(pairs)
            ]
            path = r_writer.save_rds(r_writer.statnet(edges), tmp_path)
        else:
            getattr(nx, f"write_{kind}")(graph, path := tmp_path / f"graph.{kind}")
        return lambda **options: sl.read_network(path, **options)

    return reader


@pytest.mark.parametrize("number", [int, float])
def test_waves_are_not_merged_in_silence(number, reader):
    read = reader(PAIRS, wave=list(map(number, WAVES)))
    with pytest.warns(sl.DataWarning, match='merged.*relation="wave=1"'):
        assert read().n_arcs == 5
    assert arcs(read(relation="wave=1")) == arcs(read(relation=1)) == {"ab", "bc", "ca"}
    assert read(relation=2).n_nodes == 4
    assert read(relation="*").n_arcs == 5


def test_enemies_are_not_friends_in_silence(reader):
    read = reader(PAIRS, sign=[-1, 1, 1, -1, 1])
    with pytest.warns(sl.DataWarning, match='relation="sign=1"'):
        assert read().n_arcs == 5
    assert arcs(read(relation="sign=1")) == {"bc", "ca", "bd"}


def test_a_graph_of_all_pairs(reader):
    pairs = [(i, j) for i in range(4) for j in range(i)]
    signs, liked = [1, -1, 0, 0, -1, 1], [1, 0, 0, 0, 0, 1]
    with pytest.warns(sl.DataWarning, match='relation="sign=1"'):
        reader(pairs, sign=signs, pos=liked)(directed=False)
    assert len(reader(pairs, sign=signs, pos=liked)(directed=False, relation="sign=1").arcs) == 2
    with pytest.warns(sl.DataWarning, match="every pair.*link=.*'met', 'pos'"):
        reader(pairs, met=signs, pos=liked)(directed=False)
    assert len(reader(pairs, pos=liked)(directed=False).arcs) == 2


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"link": "loans", "threshold": 2, "relation": "*"}, {"ab", "da"}),
        ({"link": "loans", "threshold": 1, "relation": "wave=2"}, {"da", "bd"}),
        ({"threshold": 1, "relation": "wave=1"}, {"ab", "ca"}),
        ({"link": False, "relation": "wave=1, loans=0"}, {"bc"}),
    ],
)
def test_arguments_mean_the_same_as_for_a_table(options, expected, reader):
    columns = {"wave": WAVES, "loans": [3, 0, 1, 2, 1]}
    frame = nx.to_pandas_edgelist(graph_of(PAIRS, columns))
    assert arcs(sl.Network.from_edgelist(frame, **options)) == expected
    assert arcs(reader(PAIRS, **columns)(**options)) == expected


def test_a_threshold_takes_signs_for_weights_but_not_waves_or_dates():
    def read(pairs, **columns):
        return arcs(sl.Network.from_graph(graph_of(pairs, columns), threshold=1))

    assert read(PAIRS, sign=[-1, 1, 1, -1, 1]) == {"bc", "ca", "bd"}
    pairs = [(i, j) for i in range(3) for j in range(4) if i != j]
    for columns in ({"wave": [1, 2] * 4 + [1]}, {"date": [-i for i, _ in pairs]}):
        with pytest.raises(sl.InputError, match="needs a column of weights"):
            read(pairs, **columns)


def test_where_a_table_is_refused_a_graph_warns():
    graph = graph_of(PAIRS, {"loans": [3, 0, 1, 2, 1]})
    with pytest.raises(sl.InputError) as refusal:
        sl.Network.from_edgelist(nx.to_pandas_edgelist(graph))
    with pytest.warns(sl.DataWarning) as doubts:
        assert sl.Network.from_graph(graph).n_arcs == 5
    assert [str(doubt.message) for doubt in doubts] == [str(refusal.value)]
    assert sl.Network.from_graph(graph, link=False).n_arcs == 5


def test_attributes_that_are_no_columns_or_are_named_like_ids():
    graph = nx.DiGraph()
    graph.add_edge("a", "b", source="census", shape={"x": 1}, kind="Like")
    graph.add_edge("b", "c", source="census", shape=[1, 2], kind="help")
    for relation in ("Like", "like", 1, "kind=Like"):
        assert arcs(sl.Network.from_graph(graph, relation=relation)) == {"ab"}


def test_a_graph_of_a_file_and_then_its_edges(tmp_path):
    text = '*Vertices 3\n*Arcs :1 "x"\n1 3\n*Arcs :2 "y"\n1 2 wave 1\n2 3 wave 2\n'
    (path := tmp_path / "two.net").write_text(text)
    with pytest.warns(sl.DataWarning, match=r'relation="y, wave=1".*relation="y, \*"'):
        sl.read_network(path, relation="y")
    assert arcs(sl.read_network(path, relation="y, wave=1")) == {"12"}
    assert arcs(sl.read_network(path, relation="2, *")) == {"12", "23"}


def test_an_edge_without_a_weight_reaches_a_threshold_of_one(tmp_path):
    (path := tmp_path / "lists.net").write_text("*Vertices 3\n*Arcslist\n1 2 3\n2 3\n")
    assert arcs(sl.read_network(path, threshold=1)) == {"12", "13", "23"}
    with pytest.raises(sl.InputError, match="needs a column of weights"):
        sl.read_network(path, threshold=2)


def test_parallel_edges_are_summed_within_a_wave_and_without_codes():
    pairs = [(0, 1), (1, 0), (1, 2), (1, 2), (2, 3), (2, 3), (0, 3), (0, 3)]
    columns = {"weight": [1, 1, 1, 1, 4, 5, 9, 1], "wave": [1, 1, 1, 2, 1, 1, 1, 1]}
    graph, options = graph_of(pairs, columns, nx.MultiGraph), {"threshold": 2, "fixed_codes": [9]}
    network = sl.Network.from_graph(graph, relation="wave=1", **options)
    assert (arcs(network), network._nodes.dyads.fixed.tolist()) == ({"ab", "cd"}, [[0, 3]])
    with pytest.warns(sl.DataWarning, match="symmetric"):
        network = sl.Network.from_graph(graph, directed=True, relation="wave=1", **options)
    assert arcs(network) == {"ab", "ba", "cd", "dc"}


def test_repeated_rows_are_not_left_unsummed_in_silence():
    def read(*rows):
        frame = pd.DataFrame(rows, columns=["from", "to", "weight"])
        return arcs(sl.Network.from_edgelist(frame, directed=False, threshold=2))

    for second in (("x", "y", 1), ("y", "x", 1)):
        with pytest.warns(sl.DataWarning, match="not summed.* 1 pair"):
            assert read(("x", "y", 1), second, ("y", "z", 2), ("z", "w", 1)) == {"yz"}
    assert read(("x", "y", 1), ("y", "x", 1), ("y", "z", 2), ("z", "y", 2)) == {"yz"}


def test_a_covariate_does_not_merge_waves_in_silence(tmp_path):
    graph = graph_of(PAIRS, {"wave": WAVES})
    nx.write_graphml(graph, path := tmp_path / "before.graphml")
    network = sl.Network.from_graph(graph, relation="wave=2")
    with pytest.warns(sl.DataWarning, match="differ in 'wave'.*merged"):
        network.with_dyads({"before": path})
    merged = network.with_dyads({"before": sl.read_network(path, relation="*")})
    assert merged.dyads["before"].sum() == 5


@pytest.mark.parametrize(
    ("kinds", "expected"), [((2, 5), [1, 2, 1]), ((0, 1), [1, 2, 2]), (("2", "1"), [1, 2, 2])]
)
def test_kinds_that_are_numbers_go_by_their_place_unless_given_as_text(kinds, expected, tmp_path):
    graph = nx.DiGraph([(i, i + 1, {"type": kinds[i > 0]}) for i in range(3)])
    nx.write_graphml(graph, path := tmp_path / "kinds.graphml")
    assert [sl.read_network(path, relation=own).n_arcs for own in (1, 2, "1")] == expected
    assert sl.read_network(path, relation=f"type={kinds[1]}").n_arcs == 2
