"""A column means the same wherever it stands."""

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._input.columns import labels
from schlaufen._input.parts.attributes import attribute_codes, attribute_numbers, covariate_matrix
from schlaufen._input.tables.value_labels import labelled
from schlaufen._network.network import nodes_of
from schlaufen._null.hypothesis import Null

ARCS = "from,to\nx,y\ny,z\n"


@pytest.fixture
def read(tmp_path):
    def read(arcs=ARCS, **options):
        for name, text in {"arcs": arcs, **options}.items():
            if name in ("arcs", "nodes", "dyads"):
                options[name] = tmp_path / f"{name}.csv"
                options[name].write_text(text)
        return sl.read_network(**options)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id;h;pay\nx;1,7;2.345\ny;1,85;870\nz;2;1.200.000,5\n", [2345, 870, 1200000.5]),
        ("id\th\tpay\nx\t1,7\t2.345\ny\t1,85\t870\nz\t2\t5\n", [2345, 870, 5]),
        ("id;h;pay\nx;1.7;2.345\ny;1.85;870\nz;2;5\n", [2.345, 870, 5]),
        ("id;pay\nx;2.345\ny;1.001\nz;5\n", [2.345, 1.001, 5]),
        ("id;pay\nx;2,345\ny;1,001\nz;5\n", [2.345, 1.001, 5]),
        ('id,picks,pay\nx,"1,2",2.345\ny,3,870\nz,2,5\n', [2.345, 870, 5]),
        ('id,note,pay\nx,a;b,"2,345"\ny,c;d,870\nz,e,5\n', ["2,345", "870", "5"]),
    ],
)
def test_a_table_has_one_decimal_mark(text, expected, read):
    assert read(nodes=text).attributes.pay.tolist() == expected


def test_the_decimal_mark_of_links_and_dyads(read):
    text = "from;to;km;weight\nx;y;2,5;1.500\ny;z;4,25;900\n"
    network = read(text, dyads=text, threshold=1000)
    assert (network.n_arcs, network.dyads.weight.tolist()) == (1, [1500, 900])
    matrix = ";x;y;z\nx;0;1,250;2,500\ny;1,250;0;3,125\nz;2,500;3,125;0\n"
    assert read(matrix, threshold=2, directed=False).n_arcs == 2


def test_attributes_in_terms_follow_the_rules_of_groups(read):
    text = "id,clan,age\nx,Oak,30\ny,oak,-99\nz,NA,41\n"
    nodes = nodes_of(read(nodes=text))
    with pytest.raises(sl.InputError, match=r"'Oak', 'oak'.*categorical=\['clan'\]"):
        attribute_codes(nodes, "clan")
    declared = nodes_of(read(nodes=text, categorical=["clan"]))
    assert attribute_codes(declared, "clan").tolist() == [0, 1, 2]
    with pytest.warns(sl.DataWarning, match="'age' has -99"):
        Null.of(read(nodes=text), "degrees", "gap(age)")
    assert attribute_numbers(nodes, "age", "the gap").tolist() == [30, -99, 41]
    with pytest.raises(sl.InputError, match="the gap needs numbers, but 'clan' is 'Oak' for node"):
        attribute_numbers(nodes, "clan", "the gap")


def test_so_do_covariates(read):
    network = read(dyads="i,j,kin,near,sign\nx,y,aunt,1,-1\nx,z,aunt.,-9,0\ny,z,no,0,1\n")
    nodes = nodes_of(network)
    with pytest.raises(sl.InputError, match=r"'aunt', 'aunt\.'"):
        covariate_matrix(nodes, "kin")
    with pytest.raises(sl.InputError, match="'near' has -9"):
        Null.of(network, "degrees", "near")
    Null.of(network, "degrees", "sign")
    assert covariate_matrix(nodes, "sign")[0][1, 0] == -1


def test_round_ids_as_r_writes_them(read):
    network = read("from,to\n3e+05,7\n7,300000\n1.2e+07,7\n", nodes="id\n7\n300000\n12000000\n")
    assert network.arcs.tolist() == [[0, 1], [1, 0], [2, 0]]


def test_na_is_doubted_only_if_it_never_sends(read):
    with pytest.warns(sl.DataWarning, match=r"no_link=\['NA'\]"):
        read(ARCS + "z,NA\n")
    assert read(ARCS + "z,NA\nNA,x\n").n_nodes == 4
    assert read("from,to\nZA,BW\nBW,NA\n").n_nodes == 3


@pytest.mark.parametrize("ids", [["1", "2", "99"], ["Mt1", "Sod", "MT1"]])
def test_a_node_table_vouches_for_its_ids(ids, read):
    arcs = "from,to\n{0},{1}\n{1},{2}\n".format(*ids)
    assert read(arcs, nodes="\n".join(["id", *ids])).labels == ids


def test_an_id_that_looks_like_a_list():
    ids = ["Perth", "Ontario", "Perth, Ontario"]
    assert sl.Network.from_edgelist([ids[:2], ids[1:]], ids).labels == ids


def test_a_code_that_the_file_declares_missing_can_mark_a_non_respondent():
    def answers():
        frame = pd.DataFrame({"id": [1, 2, 3], "f1": [2, 77, 1], "age": [77, 20, 30]}, dtype=float)
        return labelled(frame, {}, {name: [{"lo": 77, "hi": 77}] for name in ("f1", "age")})

    network = sl.Network.from_edgelist(answers(), nominations="f1", fixed_codes=[77])
    assert repr(network) == "<Network: 3 nodes, 2 arcs, 1 group, 2 fixed dyads>"
    assert np.isnan(network.attributes.age.iloc[0])
    assert "fixed" not in repr(sl.Network.from_edgelist(answers(), nominations="f1"))


def test_running_numbers_are_found_as_in_a_dictionary(monkeypatch):
    ids = [str(number) for number in range(1, 13)]
    asked = ["1", "12", "13", "0", "01", "1.0", "-1", " 2", "x", 3, 3.0, 3.5, "9" * 30, None]
    plain = labels.NodeIndex(ids, "the nodes")
    monkeypatch.setattr(labels, "_MANY_NODES", 0)
    lean = labels.NodeIndex(ids, "the nodes")
    assert not isinstance(lean._positions, dict)
    assert [label in lean for label in asked] == [label in plain for label in asked]
    assert lean.positions([12, "1", 7.0], "the arcs").tolist() == [11, 0, 6]


@pytest.mark.parametrize("slip", ["BOB", "Bob.", "Ｂｏｂ", "B ob"])
def test_ids_are_doubted_for_the_same_slips_as_groups(slip):
    with pytest.warns(sl.DataWarning, match="different nodes"):
        network = sl.Network.from_edgelist([("Ann", slip), ("Bob", "Cy")])
    assert network.n_nodes == 4
