"""Surveys by village, from Qualtrics and in 0/1 columns, and the shapes in which R saves data."""

import io

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl

QUALTRICS = [
    "StartDate,ResponseId,Q1,Q2,Q3",
    "Start Date,Response ID,Your name?,Your gender?,Whom do you ask?",
    ",".join(f'"{{""ImportId"":""{key}""}}"' for key in ("start", "_id", "QID1", "QID2", "QID3")),
    '2024-03-01,R_1,Ann,f,"Bob,Cy"',
    "2024-03-01,R_2,Bob,m,Ann",
    '2024-03-01,R_3,Cy,m,"Ann,Di"',
    "2024-03-01,R_4,Di,f,",
]
INDICATORS = "hhid,b_1,b_2,b_3,b_4\n1,0,1,1,0\n2,0,0,0,1\n3,0,1,0,1\n4,0,0,1,0\n"
INDICATED = "1>2 1>3 2>4 3>2 3>4 4>3"


def arcs(network):
    return " ".join(sorted(f"{network.labels[i]}>{network.labels[j]}" for i, j in network.arcs))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "x").write_bytes(text.encode())
        return sl.read_network(tmp_path / "x", **options)

    return read


@pytest.fixture(params=["file", "frame"])
def survey(request, read):
    def from_frame(text, **options):
        return sl.Network.from_edgelist(pd.read_csv(io.StringIO(text)), **options)

    return read if request.param == "file" else from_frame


@pytest.fixture
def inputs(data):
    pytest.importorskip("rdata")
    if not (folder := data.parent / "inputs").is_dir():
        pytest.skip("the small R files are absent")
    return folder


@pytest.mark.parametrize("n_villages", [2, 13, 40])
@pytest.mark.parametrize("column", ["village", "gp"])
def test_ids_that_start_again_in_each_village(survey, column, n_villages):
    rows = [f"{v},{i},{(i + v % 2 * 2) % 4 + 1}" for v in range(n_villages) for i in range(1, 5)]
    text, options = "\n".join([f"{column},id,friend", *rows]), {"nominations": "friend"}
    with pytest.warns(sl.DataWarning) as caught:
        survey(text, **options)
    assert f'relation="{column}=0"' in str(caught[0].message)
    for v in (0, n_villages - 1):
        village = survey(text, relation=f"{column}={v}", **options)
        assert arcs(village) == " ".join(f"{i}>{(i + v % 2 * 2) % 4 + 1}" for i in range(1, 5))


def test_villages_of_an_edge_list_are_doubted_only_if_they_share_ids(read):
    def text(step):
        pairs = [(v, step * v + i, step * v + i + 1) for v in range(13) for i in (1, 2)]
        return "village,from,to\n" + "".join(f"v{v},{i},{j}\n" for v, i, j in pairs)

    assert read(text(3)).n_nodes == 39
    with pytest.warns(sl.DataWarning) as caught:
        read(text(0))
    assert "13 values of column 'village'" in str(caught[0].message)


@pytest.mark.parametrize("further", [[1, 2], [1], [2], []])
def test_qualtrics_has_further_headers(survey, further):
    text = "\n".join([QUALTRICS[0], *(QUALTRICS[k] for k in further), *QUALTRICS[3:]])
    network = survey(text, source="Q1", nominations="Q3", groups="Q2")
    assert (network.n_nodes, network.n_groups) == (4, 2)
    assert arcs(network) == "Ann>Bob Ann>Cy Bob>Ann Cy>Ann Cy>Di"


@pytest.mark.parametrize("no_link", [None, [0]])
def test_a_column_of_0_and_1_for_each_node(survey, no_link):
    assert arcs(survey(INDICATORS, nominations="b_*", no_link=no_link)) == INDICATED


def test_indicators_go_by_their_names(survey):
    text = "id,sex,q.cy,q.al,q.bo\nal,f,yes,no,no\nbo,m,no,yes,no\ncy,m,no,yes,yes\n"
    assert arcs(survey(text, nominations="q*", groups="sex")) == "al>cy bo>al cy>al cy>bo"
    with pytest.raises(sl.InputError, match="0 and 1 rather than ids"):
        survey("id,b1,b2,b3\n71,0,1,0\n72,1,0,1\n73,0,1,0\n", nominations="b*")


@pytest.mark.parametrize("code", ["9", ""])
def test_an_indicator_that_is_missing_is_asked_about(survey, code):
    text = INDICATORS.replace("4,0,0", f"4,{code},0")
    with pytest.raises(sl.InputError, match="fixed_codes"):
        survey(text, nominations="b_*")
    network = survey(text, nominations="b_*", fixed_codes=[code])
    assert arcs(network) == INDICATED
    assert "1 fixed" in repr(network)


def test_long_ids_in_single_precision(tmp_path):
    ids = np.array([20304051, 20304052, 20304060])
    frame = pd.DataFrame({"from": ids, "to": [20304060, 20304076, 20304052]})
    frame.astype("float32").to_stata(path := tmp_path / "x.dta", write_index=False)
    with pytest.warns(sl.DataWarning, match="4-byte float"):
        sl.read_network(path)
    with pytest.warns(sl.DataWarning, match="4-byte float"):
        sl.Network.from_edgelist(pd.read_stata(path))
    with pytest.warns(sl.DataWarning, match="4-byte float"):
        sl.read_network(path, [*ids, 20304076])
    assert sl.read_network(path, [20304052, 20304060, 20304076]).n_nodes == 3
    frame.assign(income=np.float32(3e7)).to_stata(path, write_index=False)
    assert sl.read_network(path, link=False).n_nodes == 4


def test_r_changes_the_names_of_columns(read):
    header = '"","Cy","Ann.Li","X2nd.Bo","O.Di"\n'
    rows = '"Ann Li",1,0,1,0\n"2nd Bo",0,0,0,1\n"Cy",0,0,1,1\n"O\'Di",1,0,0,0\n'
    expected = "2nd Bo>O'Di Ann Li>2nd Bo Ann Li>Cy Cy>2nd Bo Cy>O'Di O'Di>Cy"
    assert arcs(read(header + rows)) == expected
    with pytest.raises(sl.InputError, match=r"A\.B"):
        read(",A.B,A.B.1,C\nA B,0,1,0\nA-B,0,0,1\nC,1,0,0\n")


def test_a_crosstab_of_senders_by_receivers():
    table = pd.crosstab(pd.Series(list("aabcd")), pd.Series(list("bceaa")))
    with pytest.raises(sl.InputError, match='absent="empty"'):
        sl.Network(table)
    assert arcs(sl.Network(table, absent="empty")) == "a>b a>c b>e c>a d>a"
    with pytest.raises(sl.InputError, match="'B' is 'b'"):
        sl.Network(table.rename(columns={"b": "B"}), absent="empty")


def test_a_table_of_r(inputs):
    with pytest.raises(sl.InputError, match='absent="empty"'):
        sl.read_network(inputs / "table_uneven.rds")
    assert arcs(sl.read_network(inputs / "table_uneven.rds", absent="empty")) == (
        "a>b a>e b>c c>a d>a"
    )


def test_statnets_edge_list_keeps_its_isolates(inputs):
    network = sl.read_network(inputs / "statnet_el.rds")
    assert (network.n_nodes, arcs(network)) == (6, "1>2 2>3 3>1 4>1")


def test_the_node_table_may_be_in_the_file_of_arcs(inputs):
    network = sl.read_network(inputs / "study.RData", sheet="fr", node_sheet="people", groups="sex")
    assert (network.n_nodes, network.n_groups) == (5, 2)


def test_a_workspace_that_cannot_be_parsed(inputs):
    with pytest.raises(sl.InputError, match=r"vertex sequence.*saveRDS\(g"):
        sl.read_network(inputs / "i_workspace_vs.RData")


def test_a_workspace_of_vectors_is_a_node_table(data):
    rdata = pytest.importorskip("rdata")
    ties, people = (data / "r" / f"Glasgow-{part}.RData" for part in ("friendship", "demographic"))
    options = {"sheet": "friendship.2", "threshold": 1, "fixed_codes": [10]}
    network = sl.read_network(ties, people, "sex.F", **options)
    sex = rdata.read_rda(people, default_encoding="ascii")["sex.F"].to_numpy()
    assert network.attributes["sex.F"].tolist() == sex.tolist()
    assert arcs(network) == arcs(sl.read_network(ties, **options))
    with pytest.raises(sl.InputError, match="no matrix or table"):
        sl.read_network(people)
