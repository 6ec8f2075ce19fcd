"""A covariate that is a network gives what the `Network` gives, and any other stays numbers."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._cli import commands
from schlaufen._cli.parser import build_parser

IDS = list("abcde")
ARCS = "from,to\na,b\nb,c\nc,a\nd,a\na,e\ne,d\n"
NETWORK = sl.Network.from_edgelist([tuple(row.split(",")) for row in ARCS.split()[1:]])
OFF_DIAGONAL = np.where(np.eye(5), np.nan, 1)
KM = abs(np.subtract.outer([0, 1, 3, 6, 10], [0, 1, 3, 6, 10]))
WAVE = np.array([[0, 1, 10, 0, 0], [0, 0, 1, 0, 11], [1, 1, 0, 0, 0], [0] * 5, [10, 0, 0, 1, 0]])
CODED = np.where(WAVE == 10, np.nan, WAVE > 0)


def frame(values, ids=IDS):
    return pd.DataFrame(values, ids, ids)


def matrix(network, name, ids=IDS):
    table = network.dyads.pivot(index="source", columns="target", values=name)
    return table.reindex(index=ids, columns=ids).to_numpy()


def assert_is(network, name, expected):
    np.testing.assert_array_equal(matrix(network, name), expected * OFF_DIAGONAL)


def each_way(arcs, name, path, codes=None):
    """The network with this covariate, from `read_network`, `with_dyads` and the command line."""
    dyads = {name: path} if name else path
    flags = ["--dyads", f"{name}={path}" if name else str(path)]
    if codes is not None:
        flags += ["--fixed-codes", *map(str, codes)] if codes else ["--no-fixed-codes"]
    return [
        sl.read_network(arcs, dyads=dyads, fixed_codes=codes),
        sl.read_network(arcs).with_dyads(dyads, fixed_codes=codes),
        commands._network(build_parser().parse_args(["describe", str(arcs), *flags])),
    ]


@pytest.fixture
def write(tmp_path):
    def write(content, name="before.csv"):
        (tmp_path / name).write_text(content if isinstance(content, str) else content.to_csv())
        return tmp_path / name

    return write


@pytest.fixture
def arcs(write):
    return write(ARCS, "arcs.csv")


@pytest.fixture
def inputs(data):
    if not (folder := data.parent / "inputs").is_dir():
        pytest.skip("needs the folder of small inputs")
    pytest.importorskip("rdata")
    return folder


def test_codes_are_missing(arcs, write):
    path = write(frame(WAVE))
    wave = sl.read_network(path, fixed_codes=[10, 11])
    assert_is(NETWORK.with_dyads({"before": wave}), "before", CODED)
    for network in each_way(arcs, "before", path, [10, 11]):
        assert_is(network, "before", CODED)
        assert "in 'before' as codes" in " ".join(network.summary().split())


@pytest.mark.parametrize("form", [np.array, frame, lambda w: nx.DiGraph(frame(w))])
def test_a_network_remembers_its_codes(arcs, form):
    network = pickle.loads(pickle.dumps(sl.read_network(arcs, fixed_codes=[10, 11])))
    assert_is(network.with_dyads({"before": form(WAVE)}), "before", CODED)
    assert_is(network.with_dyads({"before": form(WAVE)}, fixed_codes=[]), "before", WAVE)


def test_codes_in_a_table_of_pairs(arcs, write):
    pairs = NETWORK.with_dyads({"before": WAVE, "km": KM}, fixed_codes=[]).dyads
    for network in each_way(arcs, None, write(pairs), [10, 11]):
        assert_is(network, "before", CODED)
        assert_is(network, "km", KM)


def test_codes_that_were_not_named(arcs, write):
    path = write(frame(WAVE))
    with pytest.warns(sl.DataWarning, match=r"fixed_codes=\[10, 11\]"):
        assert_is(sl.read_network(arcs, dyads=path), "before", WAVE)
    with pytest.warns(sl.DataWarning, match=r"but for 11.*fixed_codes=\[10, 11\]"):
        sl.read_network(arcs, dyads=path, fixed_codes=[10])
    for network in each_way(arcs, "before", path, []):
        assert_is(network, "before", WAVE)


@pytest.mark.parametrize("km", [KM, np.where(KM > 4, 10, 1), np.where(KM > 4, 10, 0), KM // 2 * 2])
def test_a_distance_of_ten_is_a_number(arcs, write, km):
    for codes in (None, [10]):
        for network in each_way(arcs, "km", write(frame(km)), codes):
            assert_is(network, "km", km)


def test_codes_among_weights(arcs, write):
    weights, expected = WAVE.copy(), CODED.copy()
    weights[0, 1] = expected[0, 1] = 2
    expected[WAVE == 11] = np.nan
    dyads, codes = {"before": write(frame(weights))}, [10, 11]
    weighted = sl.read_network(dyads["before"], threshold=1, fixed_codes=codes, dyads=dyads)
    assert_is(weighted, "before", expected)
    assert_is(NETWORK.with_dyads(dyads, fixed_codes=codes), "before", expected)
    assert_is(sl.read_network(arcs, fixed_codes=codes, dyads=dyads), "before", weights)


def test_codes_for_no_link(arcs, write):
    links = WAVE == 1
    for code, cell in ((2, 2), ("", np.nan)):
        path = write(frame(np.where(links, 1, cell)))
        assert_is(sl.read_network(arcs, no_link=[code], dyads=path), "before", links)
    assert_is(sl.read_network(arcs, no_link=[""], dyads=write(frame(CODED))), "before", CODED)


def test_nodes_that_joined_are_missing(arcs, write):
    wave = frame((WAVE == 1) * 1, list("dzbac"))
    expected = wave.reindex(index=IDS, columns=IDS).to_numpy()
    nx.write_graphml(nx.DiGraph(wave), graph := arcs.with_name("before.graphml"))
    in_memory = [NETWORK.with_dyads({"w": w}) for w in (sl.Network(wave), wave, nx.DiGraph(wave))]
    for network in in_memory + each_way(arcs, "w", write(wave)) + each_way(arcs, "w", graph):
        assert_is(network, "w", expected)
    with pytest.raises(sl.InputError, match="'E'"):
        NETWORK.with_dyads({"w": frame(WAVE == 1, list("abcdE"))})


def test_a_graph_goes_by_its_numbers():
    later = sl.Network.from_edgelist([(4, 2), (2, 3)]).with_dyads(nx.DiGraph([(1, 2), (2, 3)]))
    assert later.dyads.to_numpy().tolist() == [[2, 3, 1], [3, 2, 0]]


@pytest.mark.parametrize(
    "text", ["from,to\nb,a\nc,d\nz,a\n", "b a\nc d\nz a\n", ",from,to\n0,b,a\n1,c,d\n2,z,a\n"]
)
def test_an_edge_list(arcs, write, text):
    expected = np.zeros((5, 5))
    expected[1, 0] = expected[2, 3] = 1
    path, links = write(text), pd.DataFrame([("b", "a"), ("c", "d")])
    for network in [*each_way(arcs, "w", path), NETWORK.with_dyads({"w": links})]:
        assert_is(network, "w", expected)
    assert_is(sl.read_network(arcs, directed=False, dyads={"w": path}), "w", expected + expected.T)


def test_an_edge_list_with_the_networks_arguments(write):
    path = write("b,a\ny,x\nz,y\n99,z\n")
    network = sl.read_network(path, source="a", target="b", fixed_codes=[99], dyads={"w": path})
    expected = [[np.nan, 1, 0], [0, np.nan, 1], [np.nan] * 3]
    np.testing.assert_array_equal(matrix(network, "w", list("xyz")), expected)


def test_an_edge_list_of_two_sides():
    network = sl.Network.from_biadjacency(pd.DataFrame(np.eye(2), list("ab"), list("ab")))
    links = pd.DataFrame({"from": ["a"], "to": ["b"]})
    assert network.with_dyads({"w": links}).dyads.w.tolist() == [0, 1, 0, 0]


def test_doubtful_edge_lists(write):
    with pytest.raises(sl.InputError, match="no links"):
        NETWORK.with_dyads({"w": write("from,to\n")})
    with pytest.raises(sl.InputError, match="same ids"):
        NETWORK.with_dyads({"w": write("from,to\nx,y\n")})
    with pytest.raises(sl.InputError, match="'C'"):
        NETWORK.with_dyads({"w": write("from,to\na,b\nC,d\n")})
    once = pd.DataFrame([(i, (i + step) % 20) for i in range(20) for step in range(1, 5)])
    with pytest.warns(sl.DataWarning, match="no pair both ways"):
        sl.Network(np.eye(20, k=1)).with_dyads({"kin": once})


@pytest.mark.parametrize(
    ("later", "earlier", "codes"),
    [
        ("after.csv", "before10.csv", [10]),
        ("n_plain.rds", "n_missing.rds", None),
        ("w2.csv", "w1.csv", None),
        ("w1.csv", "w1el.csv", None),
    ],
)
def test_a_path_gives_what_its_network_gives(inputs, later, earlier, codes):
    wave = sl.read_network(inputs / earlier, fixed_codes=codes)
    network = sl.read_network(inputs / later)
    expected = matrix(network.with_dyads({"before": wave}), "before", network.labels)
    if earlier == "w1el.csv":
        expected = np.where(np.eye(network.n_nodes), np.nan, network.to_numpy())
    else:
        assert np.isnan(expected).sum() > network.n_nodes
    for found in each_way(inputs / later, "before", inputs / earlier, codes):
        np.testing.assert_array_equal(matrix(found, "before", network.labels), expected)


def test_rs_covariates(inputs):
    for network in each_way(inputs / "netattr.rds", "km", inputs / "netattr.rds"):
        assert_is(network, "km", KM)
        assert len(network.arcs) == 6
    for network in each_way(inputs / "g0.csv", None, inputs / "dist.rds", [10]):
        assert_is(network, "dist", KM)
    with_gap = KM.astype(float)
    with_gap[0, 1] = np.nan
    for network in each_way(inputs / "g0.csv", "km", inputs / "xdyad.rds"):
        assert_is(network, "km", with_gap)


def test_a_wave_of_rsiena(data):
    path, codes = data / "knecht" / "wave3.dat", [9, 10]
    wave = sl.read_network(path, fixed_codes=codes)
    by_path = sl.read_network(path, fixed_codes=codes, dyads={"before": path})
    pd.testing.assert_frame_equal(by_path.dyads, wave.with_dyads({"before": wave}).dyads)
    assert set(by_path.dyads.before) == {0, 1}


def test_an_earlier_survey(write):
    later = write("id,f1,f2\na,b,c\nb,c,\nc,a,d\nd,a,\n", "later.csv")
    earlier = write("id,f1,f2\na,c,\nb,a,c\nc,b,\n")
    pairs = write("id,f1,f2\na,b,5\na,c,10\n", "pairs.csv")
    network = sl.read_network(later, nominations="f*", dyads={"w": earlier, "km": pairs})
    expected = network.with_dyads({"w": sl.read_network(earlier, nominations="f*")})
    np.testing.assert_array_equal(matrix(network, "w"), matrix(expected, "w"))
    assert (network.dyads.w.sum(), network.dyads.km.max()) == (4, 10)
