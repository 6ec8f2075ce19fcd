"""Covariates as people have them: matrices in files, other networks, and panels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io

import schlaufen as sl
from schlaufen._cli import main

IDS = list("abcd")
NETWORK = sl.Network.from_edgelist([("a", "b"), ("c", "d")], IDS)
KM = np.arange(25.0).reshape(5, 5) + 0.5
np.fill_diagonal(KM, 0)
#: In another order, and with a node that the network lacks.
FRAME = pd.DataFrame(KM, [*IDS, "e"], [*IDS, "e"]).iloc[::-1, [1, 0, 4, 3, 2]]
GRAPH = nx.from_pandas_adjacency(FRAME, nx.DiGraph)
WRITERS = {
    "csv": FRAME.to_csv,
    "xlsx": FRAME.to_excel,
    "parquet": FRAME.to_parquet,
    "dta": FRAME.to_stata,
    "txt": lambda path: np.savetxt(path, KM[:4, :4]),
    "npy": lambda path: np.save(path, KM[:4, :4]),
    "mat": lambda path: scipy.io.savemat(path, {"km": KM[:4, :4]}),
    "mtx": lambda path: scipy.io.mmwrite(path, KM[:4, :4]),
    "graphml": lambda path: nx.write_graphml(GRAPH, path),
}


def matrix(network, name):
    table = network.dyads.pivot(index="source", columns="target", values=name)
    return table.reindex(index=IDS, columns=IDS).fillna(-1).to_numpy()


def assert_is_km(network, name="km"):
    assert np.array_equal(matrix(network, name), KM[:4, :4] - np.eye(4))


@pytest.fixture
def arcs(tmp_path):
    (tmp_path / "arcs.csv").write_text("from,to\na,b\nc,d\nb,c\nd,a\n")
    return tmp_path / "arcs.csv"


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_matrix_in_any_format(suffix, arcs):
    WRITERS[suffix](path := arcs.with_name(f"km.{suffix}"))
    assert_is_km(sl.read_network(arcs, IDS, dyads=path))
    assert_is_km(NETWORK.with_dyads({"far": path}), "far")


def test_a_frame_with_further_nodes_but_not_with_fewer():
    assert_is_km(NETWORK.with_dyads({"km": FRAME}))
    with pytest.raises(sl.InputError, match=r"missing from.*'b'"):
        NETWORK.with_dyads({"km": FRAME.drop(index="b", columns="b")})
    with pytest.raises(sl.InputError, match="4 × 4"):
        sl.Network(np.eye(4, k=1)).with_dyads({"km": pd.DataFrame(KM)})


def test_a_matrix_without_labels_needs_an_order(arcs):
    WRITERS["txt"](path := arcs.with_name("km.txt"))
    with pytest.warns(sl.DataWarning, match="no labels.*node table"):
        sl.read_network(arcs, dyads=path)


def test_a_name_picks_from_a_file(tmp_path):
    np.savez(tmp_path / "both.npz", hours=np.ones((4, 4)), km=KM[:4, :4])
    assert_is_km(NETWORK.with_dyads({"km": tmp_path / "both.npz"}))
    NETWORK.with_dyads({"hours": np.ones((4, 4)), "km": FRAME}).dyads.to_csv(tmp_path / "pairs.csv")
    assert_is_km(NETWORK.with_dyads({"km": tmp_path / "pairs.csv"}))


def test_another_network():
    earlier = sl.Network.from_edgelist(
        [("b", "a")], list("ecba"), directed=False, fixed=[("a", "c")]
    )
    expected = [[-1, 1, -1, -1], [1, -1, 0, -1], [-1, 0, -1, -1], [-1, -1, -1, -1]]
    assert matrix(NETWORK.with_dyads({"before": earlier}), "before").tolist() == expected
    assert matrix(NETWORK.with_dyads(earlier), "network").tolist() == expected
    with pytest.raises(sl.InputError, match="same ids"):
        NETWORK.with_dyads({"before": sl.Network.from_edgelist([("x", "y")])})


def test_another_relation_is_a_control(data):
    path = data / "pajek" / "HighTech.paj"
    friends = sl.read_network(path, relation="is_friend_of")
    advice = sl.read_network(path, relation=1, dyads={"friend": friends, "is_friend_of": path})
    assert advice.dyads.friend.equals(advice.dyads.is_friend_of)
    fit = sl.conditional_logit(advice, advice.dyads[["source", "target", "friend"]])
    assert (*fit.params, *fit.bse) == pytest.approx((2.0, 0.43), abs=0.05)


def test_the_relation_picks_the_dyads_too(arcs):
    arcs.write_text("year,from,to,link,trade\n1,a,b,1,5\n1,b,a,0,6\n2,a,b,0,7\n2,b,a,1,8\n")
    assert sl.read_network(arcs, relation="year=2", dyads=arcs).dyads.trade.tolist() == [7, 8]


def test_the_command_line(arcs, capsys):
    FRAME.to_csv(path := arcs.with_name("km.csv"))
    assert main(["describe", "--dyads", str(path), str(arcs), "--dyads", f"far={path}"]) == 0
    assert "km (1.5 to 17.5), far (1.5 to 17.5)" in capsys.readouterr().out
    assert main(["describe", str(arcs), "--dyads", f"far={path}", "-o", str(path)]) == 1


def test_constructors_take_a_path_without_a_name(tmp_path):
    FRAME.to_csv(path := tmp_path / "km.csv")
    expected = NETWORK.with_dyads({"km": KM[:4, :4]}).dyads
    for network in (
        NETWORK.with_dyads(path),
        sl.Network.from_edgelist([("a", "b"), ("c", "d")], IDS, dyads=str(path)),
        sl.Network(NETWORK.to_numpy(), nodes=IDS, dyads=path),
    ):
        pd.testing.assert_frame_equal(network.dyads, expected)
