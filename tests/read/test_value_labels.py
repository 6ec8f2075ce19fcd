"""Stata and SPSS: when a column goes by its codes, and when by its labels."""

import os
from pathlib import Path

import pandas as pd
import pytest

import schlaufen as sl

NAMES = {1: "ann", 2: "bob", 3: "cy"}
ENDS = {"ego": [1, 2, 3, 1], "alter": [2, 3, 1, 3]}
BY_CODE = {(1, 2), (2, 3), (3, 1), (1, 3)}
BY_NAME = {(NAMES[i], NAMES[j]) for i, j in BY_CODE}
PAIRS = {"ego": [1, 1, 2, 3], "alter": [2, 3, 3, 1]}
CYCLE = {(1, 2), (2, 3), (3, 1)}


def arcs(network):
    return {
        (network.labels[i], network.labels[j])
        for i, j in zip(*network.to_numpy().nonzero(), strict=True)
    }


@pytest.fixture(params=["dta", "sav"])
def write(request, tmp_path):
    def write(columns, name="arcs", **labels):
        path, frame = tmp_path / f"{name}.{request.param}", pd.DataFrame(columns)
        if request.param == "dta":
            frame.to_stata(path, write_index=False, value_labels=labels)
        else:
            pytest.importorskip("pyreadstat").write_sav(frame, path, variable_value_labels=labels)
        return path

    return write


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ({"ego": NAMES}, BY_CODE),
        ({"alter": NAMES}, BY_CODE),
        ({"ego": NAMES, "alter": {3: "the teacher"}}, BY_CODE),
        ({"ego": NAMES, "alter": NAMES}, BY_NAME),
        (dict.fromkeys(ENDS, NAMES | {3: "ann"}), BY_CODE),
    ],
)
def test_ids(write, labels, expected):
    assert arcs(sl.read_network(write(ENDS, **labels))) == expected


def test_columns_that_were_encoded_one_by_one(write):
    columns = {"ego": [1, 2, 3, 1], "alter": [1, 2, 1, 2], "how": [1, 2, 1, 2]}
    path = write(columns, ego=NAMES, alter={1: "dee", 2: "ed"}, how={1: "other", 2: "other"})
    expected = {("ann", "dee"), ("bob", "ed"), ("cy", "dee"), ("ann", "ed")}
    with pytest.warns(sl.DataWarning, match=r"'other \(1\)', 'other \(2\)'"):
        assert arcs(sl.read_network(path, link=False)) == expected


def test_labels_beside_a_column_of_text(write):
    path = write(ENDS | {"alter": [NAMES[j] for j in ENDS["alter"]]}, ego=NAMES)
    assert arcs(sl.read_network(path)) == BY_NAME


@pytest.mark.parametrize(
    ("codes", "labels", "options"),
    [
        ([1, 0, 1, 1], {0: "not friends", 1: "friends"}, {}),
        ([1, 2, 1, 1], {1: "yes", 2: "no"}, {}),
        ([2, 1, 2, 2], {1: "0", 2: "1"}, {}),
        ([3, 1, 2, 3], {1: "rarely", 2: "weekly", 3: "daily"}, {"threshold": 2}),
    ],
)
def test_links(write, codes, labels, options):
    assert arcs(sl.read_network(write(PAIRS | {"link": codes}, link=labels), **options)) == CYCLE


def test_a_code_that_denies_the_link(write):
    labels = {0: "not friends", 1: "friends", 2: "don't know"}
    with pytest.warns(sl.DataWarning, match="2 = don't know.*recode it as 0"):
        sl.read_network(write(PAIRS | {"link": [1, 2, 1, 1]}, link=labels), threshold=1)
    path = write(PAIRS | {"link": [1, 0, 1, 1]}, link=labels)
    assert arcs(sl.read_network(path, threshold=1)) == CYCLE


def test_nominations(write):
    columns = {"id": [1, 2, 3], "friend1": [2, 3, 1], "friend2": [3, 99, 99]}
    names, options = NAMES | {99: "nobody"}, {"nominations": "friend*", "no_link": [99]}
    assert arcs(sl.read_network(write(columns, friend1=names, friend2=names), **options)) == BY_CODE
    path = write(columns, **dict.fromkeys(columns, names))
    assert arcs(sl.read_network(path, **options)) == BY_NAME


@pytest.mark.parametrize("in_arcs", [[], ["ego"], ["ego", "alter"]])
@pytest.mark.parametrize("in_nodes", [[], ["id"]])
def test_tables_agree_on_ids_and_groups_show_labels(write, in_arcs, in_nodes):
    faiths = {1: "Muslim", 2: "other", 3: "other"}
    columns = {"id": [1, 2, 3], "faith": [1, 2, 3]}
    nodes = write(columns, "nodes", faith=faiths, **dict.fromkeys(in_nodes, NAMES))
    dyads = write(ENDS | {"km": [1.5, 2, 3, 4]}, "dyads", ego=NAMES, alter=NAMES)
    path = write(ENDS, **dict.fromkeys(in_arcs, NAMES))
    network = sl.read_network(path, nodes, "faith", dyads=dyads)
    assert arcs(network) == (BY_NAME if in_nodes and len(in_arcs) == 2 else BY_CODE)
    assert list(network.group_labels) == ["Muslim", "other (2)", "other (3)"]
    assert network.dyads["km"].sum() == 10.5


def test_the_papers_own_file():
    data = Path(os.environ.get("SCHLAUFEN_DATA", Path(__file__).parents[3] / "shared/data"))
    if not (path := data / "nyakatoke/Nyakatoke dyadic.dta").exists():
        pytest.skip("needs the published data")
    network = sl.read_network(path, directed=False, link="links", threshold=1, dyads=path)
    assert (network.n_nodes, len(arcs(network))) == (119, 2 * 490)
    assert "no blood relation" in set(network.dyads["kinship"])
