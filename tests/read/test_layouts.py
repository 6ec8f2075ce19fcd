"""The layout is decided alike for every format, and the summary says what was decided."""

import pickle
import warnings
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._cli import main

VISITS = pd.DataFrame(
    {"plant": list("pqrst"), "ant": [4, 0, 2, 0, 1], "bee": [0, 7, 0, 3, 1], "fly": [1, 1, 0, 0, 9]}
)
SEATS = "from,to\nal,x\nal,y\nbo,y\n"


@pytest.fixture
def save(tmp_path):
    def save(text, name="file.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("suffix", ["csv", "parquet", "dta", "xlsx"])
def test_a_table_of_counts_in_any_format(suffix, tmp_path):
    path = tmp_path / f"visits.{suffix}"
    writer = {"dta": "to_stata", "xlsx": "to_excel"}.get(suffix, f"to_{suffix}")
    getattr(VISITS, writer)(path, **{"write_index" if suffix == "dta" else "index": False})
    found = sl.read_network(path, threshold=1).to_biadjacency()
    assert np.array_equal(found, VISITS.iloc[:, 1:] > 0)


def test_r_s_names_for_an_edge_list_make_no_matrix(save):
    path = save("V1,V2,V3\n0,1,0\n1,2,1\n2,3,1\n3,4,1\n4,0,1\n")
    assert sl.read_network(path, threshold=1).n_arcs == 4


@pytest.mark.parametrize("half", [np.triu, np.tril])
def test_half_a_matrix(half):
    whole = nx.to_numpy_array(nx.path_graph(5))
    given = np.where(half(np.ones((5, 5))), whole, np.nan)
    assert np.array_equal(sl.Network(given, directed=False).to_numpy(), whole)


def test_text_beside_a_matrix_is_an_attribute(save):
    path = save(",x,y,z,town,age\nx,0,1,0,Ulm,30\ny,0,0,1,Rom,41\nz,1,0,0,Ulm,52\n")
    network = sl.read_network(path, groups="town")
    assert (network.n_arcs, network.groups) == (3, ["Ulm", "Rom", "Ulm"])


@pytest.mark.parametrize(
    "nodes",
    [
        "id,sex,trade\nal,m,\nbo,f,\nx,,oil\ny,,tea\ncy,f,\n",
        "id,is,sex,trade\nal,p,m,\nbo,p,f,\nx,f,,oil\ny,f,,tea\ncy,p,f,\n",
    ],
)
def test_each_side_has_its_own_attributes_and_isolates(nodes, save):
    network = sl.read_network(save(SEATS), save(nodes, "n.csv"), ["sex", "trade"], bipartite=True)
    assert network.labels == ["al", "bo", "cy", "x", "y"]
    assert [group for _, group in network.groups] == ["m", "f", "f", "oil", "tea"]


def test_an_isolate_of_no_evident_side_is_refused(save):
    with pytest.raises(sl.InputError, match=r"on which side.*'cy'"):
        sl.read_network(save(SEATS), ["al", "bo", "cy", "x", "y"], bipartite=True)


def test_attributes_without_ids_beside_a_labelled_matrix():
    matrix = pd.DataFrame(np.eye(5, k=1), list("abcde"), list("abcde"))
    network = sl.Network(matrix, "girl", nodes={"girl": [1, 0, 0, 1, 1]})
    assert (network.labels, network.groups) == (list("abcde"), [1, 0, 0, 1, 1])
    with pytest.raises(sl.InputError, match="repeated ids"):
        sl.Network(matrix, nodes={"name": list("abcdd")})


def test_a_table_in_a_zip_is_no_note(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "study.zip", "w") as file:
        for name in ("citations.csv", "licences.csv", "CITATION.cff", "LICENSE", "README.txt"):
            file.writestr(name, SEATS)
    with pytest.raises(sl.InputError, match=r"several files, 'citations.csv', 'licences.csv';"):
        sl.read_network(path)


def test_edges_listed_once_in_the_order_of_their_ids():
    with pytest.warns(sl.DataWarning, match="listed once.*directed=False"):
        sl.Network.from_edgelist(list(nx.karate_club_graph().edges))


def test_the_summary_says_what_was_read(save, capsys):
    path = save("Wave 1\n\ngiver,taker,weight,note\n1,2,3,u\n2,3,1,v\n3,3,5,w\n")
    with pytest.warns(sl.DataWarning, match="self-loop"):
        network = sl.read_network(path, threshold=2)
    text = network.summary()
    for fact in (
        "directed, with one kind of node",
        "a list of pairs",
        "line 3",
        "from 'giver' to 'taker'",
        "where 'weight' is at least 2",
        "ignored     'note'",
        "dropped     1 self-loop",
    ):
        assert fact in text
    assert pickle.loads(pickle.dumps(network)).summary() == text
    assert main(["describe", str(path), "--threshold", "2"]) == 0
    assert capsys.readouterr().out == text.replace("least 2", "least 2.0") + "\n"


def test_every_network_has_a_summary():
    graph = nx.path_graph(3)
    graph.nodes[0]["place"] = [0.5, 1]
    empty = sl.Network(np.zeros((2, 2)), dyads={"km": np.ones((2, 2))})
    for network in (
        sl.Network.from_graph(graph),
        sl.Network.from_biadjacency([[1, 0]]),
        *empty.split([1, 2]),
    ):
        assert network.summary().startswith(repr(network)[1:-1])


def arcs_of(network):
    return sorted((network.labels[i], network.labels[j]) for i, j in network.arcs)


def read_quietly(*files, **arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error", sl.DataWarning)
        return sl.read_network(*files, **arguments)


@pytest.mark.parametrize(
    ("rows", "layout", "arcs"),
    [
        ([[0, 5, 2], [3, 0, 3], [2, 7, 0]], "edges", [(0, 5), (3, 0)]),
        ([[0, 1, 0], [0, 0, 1], [4, 0, 0]], "matrix", [("V1", "V2"), ("V2", "V3"), ("V3", "V1")]),
    ],
)
def test_a_frame_of_three_by_three_is_read_as_released(rows, layout, arcs, tmp_path):
    pd.DataFrame(rows, columns=["V1", "V2", "V3"]).to_parquet(path := tmp_path / "three.parquet")
    with pytest.warns(sl.DataWarning, match="could be a 3 × 3 matrix"):
        assert arcs_of(sl.read_network(path, threshold=1)) == arcs
    assert arcs_of(read_quietly(path, threshold=1, layout=layout)) == arcs


TRADE = "from,to,weight\nBP,Eni,2\nEni,Shell,3\nShell,BP,4\n"
FIRMS = "id,land,staff\nBP,UK,20\nEni,IT,30\nShell,UK,40\n"
NAMED = "id,f1,f2,age\n1,2,3,20\n2,3,,30\n3,1,,40\n"


@pytest.mark.parametrize(
    ("arcs", "last", "arguments"),
    [
        (TRADE, "Total,all,9", {"threshold": 1}),
        (TRADE, "TOTAL:,3 pairs,9", {"threshold": 1}),
        (TRADE, "Total,-,3", {"threshold": 1}),
        (TRADE, "Grand Total,,9", {"threshold": 1, "no_link": [""]}),
        ("from,to\nBP,Eni\nEni,Shell\nShell,BP\n", "Total,3", {}),
        ("from,to\n1,2\n2,3\n3,1\n", "Sum,6", {}),
        (NAMED, "Total,,,90", {"nominations": "f*"}),
        (NAMED, "Total,3,1,", {"nominations": "f*"}),
    ],
)
def test_a_closing_row_of_totals_is_doubted(arcs, last, arguments, save):
    with pytest.warns(sl.DataWarning, match="if that holds totals, delete it"):
        assert last.split(",")[0] in sl.read_network(save(arcs + last), **arguments).labels
    assert read_quietly(save(arcs), **arguments).n_nodes == 3


@pytest.mark.parametrize("last", ["Total,,90", "Total,,", "Total,2,90", "Grand Total,2,30"])
def test_totals_in_a_node_table(last, save):
    path = save(FIRMS + last, "nodes.csv")
    for nodes in (path, pd.read_csv(path), pd.read_csv(path, index_col="id")):
        with pytest.warns(sl.DataWarning, match="the node table ends with"):
            assert sl.read_network(save(TRADE), nodes, threshold=1).n_nodes == 4


@pytest.mark.parametrize("label", ["Total", "Grand Total", "All"])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("kept", [(4, 4), (4, 3), (3, 4)])
def test_a_matrix_with_margins_is_refused(label, suffix, kept, tmp_path):
    arcs = pd.DataFrame({"i": list("aabcc"), "j": list("bccaa")})
    table = pd.crosstab(arcs.i, arcs.j, margins=True, margins_name=label)
    getattr(table.iloc[: kept[0], : kept[1]], f"to_{suffix}")(path := tmp_path / f"table.{suffix}")
    with pytest.raises(sl.InputError, match="delete its row and column of totals"):
        sl.read_network(path, threshold=1)


def test_a_margin_that_counts_the_links_is_doubted(save):
    with pytest.warns(sl.DataWarning, match="ends with 'Sum'"):
        sl.read_network(save(",x,y\na,5,0\nb,2,3\nc,0,0\nSum,2,1\n"), threshold=1)


@pytest.mark.parametrize(
    ("arcs", "nodes"),
    [
        (TRADE + "Total,BP,5", None),
        (TRADE + "BP,Total,1", None),
        (TRADE + "Total,Repsol,5", None),
        (TRADE + "BP,Total,1\nTotal,Eni,10", None),
        (TRADE, FIRMS + "Total,FR,35"),
        (TRADE + "Total,BP,5", FIRMS + "Total,,"),
        (",BP,Eni,Total\nBP,0,1,0\nEni,1,0,1\nTotal,1,1,0", None),
        (",oil,gas\nBP,2,1\nEni,0,3\nTotal,4,0", None),
    ],
)
def test_a_firm_called_total_is_a_node(arcs, nodes, save):
    network = read_quietly(save(arcs), nodes and save(nodes, "nodes.csv"), threshold=1)
    assert "Total" in network.labels
