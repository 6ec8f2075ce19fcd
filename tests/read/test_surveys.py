"""Survey data as it is collected. The advice in each error and warning gives the right network."""

import inspect
import io
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._cli import main

SURVEY = (
    "id,sex,friend1,friend2,friend3\n101,f,102,103,104\n102,m,101,105,\n103,f,104,101,102\n"
    "104,m,105,,\n105,f,103,102,101\n"
)
NAMED = (
    "101>102 101>103 101>104 102>101 102>105 103>101 103>102 103>104 104>105 105>101 105>102 "
    "105>103"
)
ROSTER = "id,X1,X2,X3,X4\n1,0,1,0,1\n2,1,0,1,0\n3,0,1,0,0\n"
SIGNED = "from,to,relation\na,b,like\nb,c,dislike\nc,d,like\nd,a,dislike\na,c,like\n"
WAVES = "from,to,wave\na,b,1\nb,c,1\na,b,2\nc,a,2\n"
CODED = "0 1 9 0\n0 0 1 10\n11 0 0 0\n1 0 0 0\n"
CONTACTS = "20 5 7\n40 2 1\n60 7 2\n80 1 5\n100 5 2\n"
OUTSIDE = "id,f1,f2\na,b,c\nb,c,x\nc,a,b\n"
CYCLE = "ann>bob bob>cy cy>ann"


@pytest.fixture
def read(tmp_path):
    def read(text, nodes=None, *groups, **options):
        (tmp_path / "arcs.txt").write_text(text)
        if isinstance(nodes, str):
            (tmp_path / "nodes.txt").write_text(nodes)
            nodes = tmp_path / "nodes.txt"
        return sl.read_network(tmp_path / "arcs.txt", nodes, *groups, **options)

    return read


def arcs(network):
    return " ".join(sorted(f"{network.labels[i]}>{network.labels[j]}" for i, j in network.arcs))


def sizes(network):
    """Nodes, arcs and fixed dyads."""
    last = repr(network).split(", ")[-1]
    return network.n_nodes, network.n_arcs, int(last.split()[0]) if "fixed" in last else 0


@pytest.mark.parametrize(
    ("text", "advice", "options", "expected", "n_fixed"),
    [
        (SURVEY, r'nominations="friend\*"', {"nominations": "friend*"}, NAMED, 0),
        (
            "id,best,next\n1,2,3\n2,3,1\n3,1,\n",
            r"nominations=\['best', 'next'\]",
            {"nominations": ["best", "next"]},
            "1>2 1>3 2>1 2>3 3>1",
            0,
        ),
        (
            "ego,alter\nann,bob;cy\nbob,cy\ncy,ann; bob\n",
            'nominations="alter"',
            {"nominations": "alter"},
            "ann>bob ann>cy bob>cy cy>ann cy>bob",
            0,
        ),
        ("ego,alter\n1,2\n2,3\n4,\n", r"no_link=\[''\]", {"no_link": [""]}, "1>2 2>3", 0),
        (ROSTER, 'absent="fixed"', {"absent": "fixed"}, "1>2 1>4 2>1 2>3 3>2", 3),
        (ROSTER, '"empty"', {"absent": "empty"}, "1>2 1>4 2>1 2>3 3>2", 0),
        (ROSTER, '"drop"', {"absent": "drop", "directed": False}, "1>2 2>3", 0),
        (ROSTER, "bipartite=True", {"bipartite": True}, "1>X2 1>X4 2>X1 2>X3 3>X2", 0),
        (CODED, r"fixed_codes=\[9, 10, 11\]", {"fixed_codes": [9, 10, 11]}, "0>1 1>2 2>0 3>0", 3),
        ("from,to,link\na,b,1\nb,c,\n", r"fixed_codes=\[''\]", {"fixed_codes": [""]}, "a>b", 1),
        ("from,to,link\na,b,1\nb,c,\n", r"no_link=\[''\]", {"no_link": [""]}, "a>b", 0),
        (
            "no,ego_id,alter_id\n1,1,2\n2,2,3\n3,3,4\n4,4,1\n",
            "link=False",
            {"link": False},
            "1>2 2>3 3>4 4>1",
            0,
        ),
        (WAVES, "relation=", {"relation": 2}, "a>b c>a", 0),
        (
            CONTACTS,
            "source=.*'column 2'",
            {"source": "column 2", "target": 3, "link": False},
            "1>5 2>1 5>2 5>7 7>2",
            0,
        ),
    ],
)
def test_the_advice_of_an_error(text, advice, options, expected, n_fixed, read):
    with pytest.raises(sl.InputError, match=advice):
        read(text)
    network = read(text, **options)
    assert (arcs(network), sizes(network)[2]) == (expected, n_fixed)


@pytest.mark.parametrize(
    ("text", "advice", "options", "expected"),
    [
        *(
            (f"ego,alter\n1,2\n2,3\n4,{c}\n", rf"no_link=\['{c}'\]", {"no_link": [c]}, (4, 2, 0))
            for c in ("NA", ".", "-9", "99")
        ),
        (SIGNED, "'relation'.*relation=", {"relation": "like"}, (4, 3, 0)),
        (SIGNED, "relation=like", {"relation": "relation=dislike"}, (4, 2, 0)),
        (SIGNED.replace("relation", "how"), r'relation="\*"', {"relation": "*"}, (4, 5, 0)),
        ("p,b\n1,7\n1,8\n2,8\n2,9\n3,7\n3,9\n", "bipartite=True", {"bipartite": True}, (6, 6, 0)),
        ("p,b\n1,7\n1,8\n2,8\n2,9\n3,7\n3,9\n", "bipartite=False", {"bipartite": False}, (6, 6, 0)),
        (
            "from,to\nANNA,Bob\nBob,Anna\n",
            "'ANNA', 'Anna'",
            {"nodes": ["ANNA", "Anna", "Bob"]},
            (3, 2, 0),
        ),
    ],
)
def test_the_advice_of_a_warning(text, advice, options, expected, read):
    with pytest.warns(sl.DataWarning, match=advice):
        read(text)
    assert sizes(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("alter_id,ego_id\n2,1\n3,1\n3,2\n", "1>2 1>3 2>3"),
        ("ego_id,alter_id,village\n1,2,x\n2,3,x\n", "1>2 2>3"),
        ('Source Target Note\nann bob "a, 1"\nbob cy "a, 2"\ncy ann "a, 3"\n', CYCLE),
        ("ann bob {}\nbob cy {}\ncy ann {}\n", CYCLE),
        ("ann bob {'weight': np.float64(1.0), 'x': 'a b'}\nbob cy {}\ncy ann {}\n", CYCLE),
        ("from,to,class\na,b,x\nb,c,x\nd,e,y\ne,f,y\n", "a>b b>c d>e e>f"),
        ('from,to\n"Lee, Ann",Bo\nBo,"Wu, Cy"\n', "Bo>Wu, Cy Lee, Ann>Bo"),
    ],
)
def test_files_that_need_no_options(text, expected, read):
    assert arcs(read(text)) == expected


def test_numbered_columns_are_a_second_side_if_a_row_links_to_its_own_number(read):
    assert read(ROSTER.replace("1,0,1,0,1", "1,1,1,0,1")).bipartite


def test_a_code_for_no_link_spares_the_node_with_that_id(read):
    text = "from,to,link\n1,2,1\n1,3,2\n3,2,1\n3,1,1\n"
    with pytest.warns(sl.DataWarning, match="kept 2 links to '2'.*node table"):
        assert arcs(read(text, no_link=[2])) == "1>2 3>1 3>2"
    assert arcs(read(text, "id\n1\n2\n3\n", no_link=[2])) == "1>2 3>1 3>2"
    assert arcs(read(text, "id\n1\n3\n", no_link=[2])) == "3>1"
    assert arcs(read(text + "2,1,1\n", no_link=[2])) == "1>2 2>1 3>1 3>2"
    assert arcs(read(text + "2,1,1\n3,-9,1\n", no_link=[2, -9])) == "1>2 2>1 3>1 3>2"
    graph = nx.DiGraph([(1, 2, {"link": 1}), (1, 3, {"link": 2})])
    assert arcs(sl.Network.from_graph(graph, no_link=[2])) == "1>2"
    with pytest.warns(sl.DataWarning, match="dropped 2 links to '2'.*node table"):
        assert arcs(read(text.replace("3,2\n", "3,0\n"), no_link=[2])) == "3>1"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to\n1,2\n2,3\n", {"no_link": [2]}),
        ("from,to\n1,2\n1,3\n", {"fixed_codes": [2], "nodes": [1, 2, 3]}),
        ("id,f1\n1,2\n2,3\n3,\n", {"no_link": [2], "nominations": "f1"}),
        ("id,f1\n1,2\n2,3\n3,\n", {"fixed_codes": [2], "nominations": "f1"}),
    ],
)
def test_a_code_for_nobody_that_is_a_node_too(text, options, read):
    with pytest.warns(sl.DataWarning, match="dropped 1 link to '2', which is a node"):
        assert read(text, **options).n_arcs == 1


def test_what_a_table_says_of_its_kind(read):
    assert not read("source,target,type\na,b,Undirected\nb,c,Undirected\n").directed
    visits = "plant,bee1,bee2,bee3\nrose,3,0,1\nsage,0,7,2\ndaisy,1,1,0\nthyme,0,2,6\n"
    assert read(visits, threshold=1).to_biadjacency().sum(axis=0).tolist() == [2, 3, 3]


def test_a_survey_brings_its_attributes(read):
    frame = pd.read_csv(io.StringIO(SURVEY))
    for network in (
        read("Class 4b\n\n" + SURVEY.replace(",\n", "\n"), None, "sex", nominations="Friend*"),
        sl.Network.from_edgelist(frame, groups="sex", nominations="friend?"),
        sl.Network.from_edgelist(frame.set_index("id"), groups="sex", nominations="friend*"),
    ):
        assert (arcs(network), network.groups) == (NAMED, list("fmfmf"))
    with pytest.raises(sl.InputError, match="nominations="):
        sl.Network.from_edgelist(frame)
    with pytest.warns(sl.DataWarning, match="nominations="):
        read("id,f1,f2\n1,2,3\n2,3,1\n3,1,2\n", link=False)


def test_outsiders_and_non_respondents_get_a_choice(read):
    with pytest.raises(sl.InputError, match=r"'x'.*no_link=.*outsiders="):
        read(OUTSIDE, nominations="f*")
    with pytest.raises(sl.InputError, match=r"no row for 1 node: 'x'.*absent="):
        read(OUTSIDE, list("abcx"), nominations="f*")
    with pytest.raises(sl.InputError, match="outsiders="):
        read("from,to\na,b\nb,x\n", list("abc"))
    assert sizes(read("from,to\na,b\nb,x\n", list("abc"), outsiders="drop")) == (3, 1, 0)
    for nodes, options, expected in [
        (None, {"outsiders": "drop"}, (3, 5, 0)),
        (None, {"no_link": "x"}, (3, 5, 0)),
        (None, {"outsiders": "keep"}, (4, 6, 3)),
        (None, {"bipartite": True}, (7, 6, 0)),
        (list("abcx"), {"absent": "fixed"}, (4, 6, 3)),
        (list("abcx"), {"absent": "empty"}, (4, 6, 0)),
        (list("abcx"), {"absent": "drop"}, (3, 5, 0)),
    ]:
        assert sizes(read(OUTSIDE, nodes, nominations="f*", **options)) == expected
    refused = "id,f1,f2\n1,2,3\n2,-9,-9\n3,1,0\n"
    assert sizes(read(refused, nominations="f*", no_link=0, fixed_codes=-9)) == (3, 3, 2)


@pytest.mark.parametrize("seed", range(10))
def test_any_survey_is_read_back(seed, read):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((7, 7)) < 0.35) & ~np.eye(7, dtype=bool)
    ids, (separator, nobody) = (
        [f"0{k}" for k in range(7)],
        [(";", "NA"), (" ", ""), (",", "-9")][seed % 3],
    )
    named = [[ids[j] for j in np.flatnonzero(row)] for row in matrix]
    wide = [
        ",".join([i, *row, *[nobody] * (7 - len(row))]) for i, row in zip(ids, named, strict=True)
    ]
    cells = [f'{i},"{separator.join(row) or nobody}"' for i, row in zip(ids, named, strict=True)]
    for lines in (["id," + ",".join(f"f{k}" for k in range(7)), *wide], ["id,friends", *cells]):
        network = read("\n".join(lines), nominations="f*", no_link=[-9])
        assert (network.labels, network.to_numpy().tolist()) == (ids, matrix.tolist())


def test_a_relation_that_is_not_there_is_refused(read):
    with pytest.raises(sl.InputError, match="'like', 'dislike'"):
        read(SIGNED, relation="love")
    with pytest.raises(sl.InputError, match="only one matrix"):
        read(CODED, relation=1)


def test_another_spelling_of_the_relation_is_not_lost_in_silence(read):
    with pytest.warns(sl.DataWarning, match="'Like' in column 'relation' were left out"):
        read(SIGNED.replace("b,like", "b,Like"), relation="like")


def test_attributes_without_ids_go_by_row_order(read):
    matrix = "0 1 0 0\n0 0 1 0\n0 0 0 1\n1 0 0 0\n"
    assert read(matrix, "sex age\n1 12\n2 12\n2 13\n1 11\n", "sex").groups == [1, 2, 2, 1]
    assert read(matrix, "1 12\n2 12\n2 13\n1 11\n", "column 1").groups == [1, 2, 2, 1]
    nodes = pd.DataFrame({"sex": list("fmf")})
    assert sl.Network(np.eye(3, k=1), "sex", nodes=nodes).groups == list("fmf")


def test_knecht(data):
    files = data / "knecht" / "wave3.dat", data / "knecht" / "attributes.dat"
    with pytest.raises(sl.InputError, match=r"fixed_codes=\[9, 10\]"):
        sl.read_network(*files)
    with pytest.warns(sl.DataWarning, match="fixed_codes="):
        sl.read_network(files[0], threshold=1, bipartite=True)
    network = sl.read_network(*files, "sex", fixed_codes=[9, 10])
    assert (sizes(network), network.n_groups) == ((26, 133, 98), 2)


def test_frames():
    weights = np.array([0.7, 0.7, 0.9], np.float32)
    frame = pd.DataFrame({"from": list("abc"), "to": list("bca"), "weight": weights})
    other = frame.rename(columns={"from": "giver", "to": "taker"})
    for table in (frame, frame.set_index("from"), frame.set_index("to"), other.set_index("giver")):
        assert arcs(sl.Network.from_edgelist(table, threshold=0.7)) == "a>b b>c c>a"
    assert sl.Network.from_edgelist(frame, threshold=0.70001).n_arcs == 1
    with pytest.raises(sl.InputError, match="holds lists"):
        sl.Network.from_edgelist(frame.assign(weight=[[1], [1], [0]]))


def test_a_categorical_of_numbers_is_groups():
    nodes = pd.DataFrame({"id": range(40), "code": pd.Categorical(np.arange(40) // 2 * 10.5)})
    network = sl.Network.from_edgelist([(0, 1)], nodes, "code")
    assert network.n_groups == network.with_groups("code").n_groups == 20
    assert b"Categories" not in pickle.dumps(network)


def test_no_arc_is_returned():
    once = np.triu(np.random.default_rng(1).random((40, 40)) < 0.4, 1)
    pairs = np.argwhere(once).tolist()
    advice = r"no arc is returned.*directed=False.*fixed=.*controls=\['reciprocity'\]"
    with pytest.warns(sl.DataWarning, match=advice):
        sl.Network.from_edgelist(pairs)
    assert sl.Network.from_edgelist(pairs, directed=False).n_arcs == len(pairs)
    assert sl.Network(once, fixed=np.tri(40, dtype=bool)).n_arcs == len(pairs)
    assert sl.Network(np.tri(40, k=-1)).n_arcs == 780
    assert sl.Network(np.roll(np.eye(40), 1, 0)).n_arcs == 40


def test_the_constructors_take_the_options_of_files():
    of_files = {"nodes", "node_columns", "layout", "header", "separator", "encoding"}
    wanted = set(inspect.signature(sl.read_network).parameters) - of_files - {"sheet", "node_sheet"}
    assert wanted <= set(inspect.signature(sl.Network.from_edgelist).parameters)
    ages, halves = {"age": [1.5, 2.5, 3.5, None]}, {"bins": {"age": 2}, "missing": "group"}
    for network in (
        sl.Network(np.eye(4, k=1), ages, **halves),
        sl.Network.from_graph(nx.path_graph(4), ages, **halves),
    ):
        assert network.groups == ["Q1", "Q1", "Q2", "(missing)"]
    matrix = [[1, 0], [9, 1], [0, 1], [1, 0]]
    two = sl.Network.from_biadjacency(matrix, ages, ["a", "b"], fixed_codes=9, **halves)
    assert (sizes(two), two.n_groups) == ((6, 4, 1), 5)
    assert sizes(sl.Network(matrix, bipartite=True, no_link=9)) == (6, 4, 0)


def test_every_constructor_takes_dyads():
    frame = pd.DataFrame({"km": [4.0], "taker": [1], "giver": [0]})
    named = frame.rename(columns={"giver": "source", "taker": "target"})
    for network in (
        sl.Network(np.eye(2, k=1), dyads=named),
        sl.Network.from_edgelist(frame, source="giver", target="taker", link=False, dyads=frame),
        sl.Network.from_biadjacency([[1]], dyads=named),
        sl.Network.from_graph(nx.DiGraph([(0, 1)]), dyads=named),
    ):
        assert network.dyads.to_numpy().tolist() == [[0, 1, 4]]


def test_relations_of_a_graph_in_memory():
    graph = nx.MultiDiGraph([("a", "b", {"kind": "like"}), ("b", "c", {"kind": "dislike"})])
    with pytest.warns(sl.DataWarning, match="'like', 'dislike'.*relation="):
        sl.Network.from_graph(graph)
    assert arcs(sl.Network.from_graph(graph, relation="like")) == "a>b"
    assert arcs(sl.Network.from_graph(graph, relation="*")) == "a>b b>c"
    with pytest.raises(sl.InputError, match="no row has 'talk' in column 'kind'"):
        sl.Network.from_graph(graph, relation="talk")


def test_the_command_line(tmp_path, capsys):
    (tmp_path / "survey.csv").write_text(SURVEY.replace(",,", ",-9,999"))
    options = ["--nominations", "friend*", "--no-link", "-9", "--outsiders", "drop"]
    assert main(["sample", str(tmp_path / "survey.csv"), "--groups", "sex", *options]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 13
