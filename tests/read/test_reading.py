"""Files as people save them give the clean file's network, or an error that names the cause."""

import gzip
import sys
import unicodedata

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx
from hypothesis import given
from hypothesis import strategies as st

import schlaufen as sl

IDS = ["José", "007", "NA", "Ann Lee", "solo"]
PAIRS = [("José", "007"), ("007", "NA"), ("NA", "Ann Lee"), ("Ann Lee", "José"), ("José", "NA")]
SEXES = list("mmffm")
MATRIX = np.array([[(i, j) in PAIRS for j in IDS] for i in IDS], int)
ROWS = {
    "edges": [["source", "target"], *map(list, PAIRS)],
    "all pairs": [
        ["from", "to", "helps"],
        *([i, j, str(int((i, j) in PAIRS))] for i in IDS for j in IDS if i != j),
    ],
    "matrix": [["", *IDS], *([i, *map(str, row)] for i, row in zip(IDS, MATRIX, strict=True))],
    "bare matrix": [list(map(str, row)) for row in MATRIX],
    "nodes": [
        ["id", "sex", "age"],
        *map(list, zip(IDS, SEXES, ["31.5", "40", "22", "57", "19"], strict=True)),
    ],
}


def joined(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


FORMS = {
    "clean": lambda rows: joined(rows).encode(),
    "byte-order mark": lambda rows: joined(rows, end="\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: joined(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: joined(rows).encode("utf-16-be"),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", joined(rows)).encode(),
    "old Mac line ends": lambda rows: joined(rows, end="\r").encode(),
    "semicolons": lambda rows: joined(rows, ";").replace(".", ",").encode(),
    "declared separator": lambda rows: ("sep=|\n" + joined(rows, "|")).encode(),
    "spaces and quotes": lambda rows: joined(quoted(rows), "  ").encode(),
    "stray spaces": lambda rows: joined(rows, " , ", " \n").encode(),
    "empty rows and columns": lambda rows: joined(
        [["", *row, ""] for row in rows], end="\n,,\n\n"
    ).encode(),
    "title": lambda rows: ("Survey of 2019\n\n" + joined(rows)).encode(),
    "padded title": lambda rows: joined([["Survey"] + [""] * (len(rows[0]) - 1), *rows]).encode(),
    "comments": lambda rows: (
        "# made by hand, twice\n% really\n" + joined(rows) + "# end"
    ).encode(),
    "gzip": lambda rows: gzip.compress(joined(rows).encode()),
}


@pytest.fixture
def save(tmp_path):
    def save(content, name="file.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def assert_is_the_network(network, groups=SEXES):
    assert [unicodedata.normalize("NFC", label) for label in network.labels] == IDS
    assert np.array_equal(network.to_numpy(), MATRIX)
    assert network.groups == groups


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", ROWS)
def test_every_form_of_every_table(kind, form, save):
    files = [save(joined(ROWS["edges"]), "arcs.csv"), save(joined(ROWS["nodes"]), "nodes.csv")]
    files[kind == "nodes"] = save(FORMS[form](ROWS[kind]))
    network = sl.read_network(*files, "sex")
    assert_is_the_network(network)
    assert network.attributes.age.tolist() == [31.5, 40, 22, 57, 19]


@pytest.mark.parametrize(
    "rows",
    [
        PAIRS,
        [["TARGET ", " Source"], *(pair[::-1] for pair in PAIRS)],
        [["giver", "taker"], *PAIRS],
        [["Exported today", "by the office"], *ROWS["edges"]],
        [["# source", "target"], *PAIRS],
        [["", "giver", "taker"], *([str(row), *pair] for row, pair in enumerate(PAIRS))],
        [*ROWS["edges"][:3], ROWS["edges"][0], *PAIRS[2:]],
        [IDS, *ROWS["matrix"][1:]],
        [IDS, *ROWS["bare matrix"]],
        ROWS["matrix"][1:],
        [[row[0], *row[:0:-1]] for row in ROWS["matrix"]],
        [[*row[1:], row[0] or "name"] for row in ROWS["matrix"]],
        [[cell.upper() for cell in ROWS["matrix"][0]], *ROWS["matrix"][1:]],
        [
            ["-" if i == j > 0 else cell for j, cell in enumerate(row)]
            for i, row in enumerate(ROWS["matrix"])
        ],
    ],
)
def test_headers_and_labels(rows, save):
    nodes = save(joined([["ID ", "Sex", "age"], *ROWS["nodes"][1:]]), "nodes.csv")
    assert_is_the_network(sl.read_network(save(joined(rows)), nodes, "sex"))


def test_a_node_table_without_a_header(save):
    arcs, nodes = save(joined(PAIRS), "arcs.csv"), save(joined(ROWS["nodes"][1:]))
    assert_is_the_network(sl.read_network(arcs, nodes, "column 2"))
    assert_is_the_network(sl.read_network(arcs, nodes, "sex", node_columns=["id", "sex", "age"]))


def test_a_code_page_is_never_guessed_silently(save):
    file = save(joined(ROWS["edges"]).encode("cp1252"))
    with pytest.warns(sl.DataWarning, match="line 2.*Windows-1252.*encoding="):
        assert sl.read_network(file).labels[0] == "José"
    assert sl.read_network(
        save("from,to\nЮля,Ян\n".encode("cp1251")), encoding="cp1251"
    ).labels == ["Юля", "Ян"]


@pytest.mark.parametrize("suffix", ["xlsx", "dta", "parquet"])
@pytest.mark.parametrize("kind", ["edges", "all pairs"])
def test_excel_stata_and_parquet(kind, suffix, tmp_path):
    def write(rows, name):
        frame, path = pd.DataFrame(rows[1:], columns=rows[0]), tmp_path / f"{name}.{suffix}"
        {"xlsx": frame.to_excel, "dta": frame.to_stata, "parquet": frame.to_parquet}[suffix](path)
        return path

    assert_is_the_network(
        sl.read_network(write(ROWS[kind], "arcs"), write(ROWS["nodes"], "nodes"), "sex")
    )


def test_a_workbook_with_several_sheets(tmp_path):
    path = tmp_path / "study.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(MATRIX, IDS, IDS).to_excel(book, sheet_name="ties", startrow=2, startcol=1)
        pd.DataFrame({"id": IDS, "sex": SEXES}).to_excel(book, sheet_name="people", index=False)
    assert_is_the_network(sl.read_network(path, path, "sex", sheet="ties", node_sheet=1))
    with pytest.raises(sl.InputError, match="several sheets, 'ties', 'people'"):
        sl.read_network(path)


def networkx_graph():
    graph = nx.DiGraph()
    graph.add_nodes_from((label, {"sex": sex}) for label, sex in zip(IDS, SEXES, strict=True))
    graph.add_edges_from(PAIRS)
    return graph


@pytest.mark.parametrize("suffix", ["graphml", "gml", "net", "graphml.gz"])
def test_graph_files(suffix, tmp_path, save):
    path = tmp_path / f"graph.{suffix}"
    {"gml": nx.write_gml, "net": nx.write_pajek}.get(suffix, nx.write_graphml)(
        networkx_graph(), path
    )
    nodes = save(joined(ROWS["nodes"])) if suffix == "net" else None
    assert_is_the_network(sl.read_network(path, nodes, "sex"))


def test_pajek_with_arcs_and_edges_and_unlisted_vertices(save):
    network = sl.read_network(
        save('*Vertices 4\n1 "a b"\n*Arcs\n1 2\n*Edges\n2 3 1\n', "mixed.net")
    )
    assert (network.labels, network.arcs.tolist()) == (
        ["a b", "2", "3", "4"],
        [[0, 1], [1, 2], [2, 1]],
    )


def test_graphs_and_frames_in_memory():
    positions = np.argwhere(MATRIX).tolist()
    rust = rustworkx.PyDiGraph()
    rust.add_nodes_from(
        [{"name": label, "sex": sex} for label, sex in zip(IDS, SEXES, strict=True)]
    )
    rust.add_edges_from_no_data(list(map(tuple, positions)))
    other = igraph.Graph(5, positions, directed=True, vertex_attrs={"name": IDS, "sex": SEXES})
    for graph in (networkx_graph(), other, rust):
        assert_is_the_network(sl.Network.from_graph(graph, groups="sex"))
    nodes = pl.DataFrame({"id": IDS, "sex": SEXES})
    assert_is_the_network(
        sl.Network.from_edgelist(pl.DataFrame(PAIRS, ["from", "to"], orient="row"), nodes, "sex")
    )
    assert_is_the_network(sl.Network(pl.DataFrame(MATRIX, IDS, orient="row"), nodes["sex"]))


def test_weights_need_a_threshold(save):
    karate, weighted = nx.karate_club_graph(), save("1 2 0.5\n2 3 4\n3 1 0\n4 1 2\n")
    for read in (
        lambda **k: sl.Network.from_graph(karate, **k),
        lambda **k: sl.read_network(weighted, **k),
    ):
        with pytest.raises(sl.InputError, match="threshold="):
            read()
    assert not sl.Network.from_graph(karate, link=False).directed
    assert sl.Network.from_graph(karate, threshold=1).n_arcs == 78
    assert [sl.read_network(weighted, threshold=t).n_arcs for t in (0, 2, 4.5)] == [3, 2, 0]


def test_numbers_and_text_are_matched_across_the_tables():
    network = sl.Network.from_edgelist(
        pd.DataFrame({"from": [7.0, 8.0], "to": ["8.0", "9"]}), {"id": [9, "8", 7]}
    )
    assert (network.labels, network.arcs.tolist()) == ([9, "8", 7], [[1, 0], [2, 1]])


def test_ids_that_look_like_comments_or_headers(save):
    assert sl.read_network(save("from,to\n#a,#b\nc,#a\n#b,c\n")).n_arcs == 3
    assert sl.read_network(save("i,j\nj,k\nk,i\n")).n_arcs == 3


def test_konect_says_what_kind_of_network_it_is(save):
    assert not sl.read_network(save("% sym unweighted\n1 2\n2 3\n")).directed
    assert sl.read_network(save("% bip unweighted\n1 1\n2 1\n2 2\n")).to_biadjacency().tolist() == [
        [1, 0],
        [1, 1],
    ]


def test_a_bipartite_list_with_a_node_table(save):
    files = (
        save("firm,market\nf,x\ng,x\ng,y\n"),
        save("id,kind\nx,big\ny,small\nf,big\ng,big\n", "nodes.csv"),
    )
    network = sl.read_network(*files, "kind", bipartite=True)
    assert network.groups == [
        ("row", "big"),
        ("row", "big"),
        ("column", "big"),
        ("column", "small"),
    ]


@pytest.mark.parametrize(
    ("arcs", "nodes", "message"),
    [
        ("", None, "no data"),
        ("source,target\n", None, "no arcs"),
        ("source,target\na,b\nc\nd,e\n", None, "line 3.*1 values, not 2"),
        ("source,target\na,b\nc,\n", None, "no id in 1 row"),
        ('source,target\na,"b\nc,d\n', None, "line 2.*quote"),
        ("ann,bob\ncy,di\n", None, "header=True or header=False"),
        ("hh1,hh2\nhh101,hh102\nhh102,hh103\n", None, "header=True or header=False"),
        ("pupil,first,second\na,b,c\nb,c,a\nc,a,b\n", "id,g\na,1\nb,1\nc,1\n", "nominations"),
        ("no,giver,taker\n1,1,2\n2,2,3\n3,3,4\n4,4,1\n", None, "which columns"),
        (
            joined(ROWS["all pairs"][:-1]).replace(",1\n", ",friend\n").replace(",0\n", ",other\n"),
            None,
            "not linked.*'helps'",
        ),
        (
            joined(ROWS["all pairs"][:-1]).replace(",1\n", ",Y\n").replace(",0\n", ",N\n"),
            None,
            "may not all be links",
        ),
        ("from,to,weight,friend\na,b,1,0\nb,c,1,1\n", None, "may be weights.*'friend'"),
        ("1,2\n", "id,g\n" + "".join(f'{k},"{k},037"\n' for k in range(1, 30)), "continuous"),
        ("1,2\n", "id,g\n" + "".join(f"{k},{18 + k % 60}\n" for k in range(1, 500)), "continuous"),
        ("0,1\n1,0\n", None, "layout="),
        ("from,to\na,b\n#c,d\nb,c\n", None, "line 3.*comment or data"),
        ("giver,taker,calls\na,b,3\nb,c,0\nc,a,1\n", None, "may be weights.*'calls'"),
        ("amount,giver,taker\n3.5,a,b\n2,b,c\n1,c,a\n", None, "which columns"),
        (
            joined([[*row, row[2] + "0"[: row[2] == "helps"]] for row in ROWS["all pairs"]]),
            None,
            "every pair",
        ),
        ("from;to;link\na;b;1\nb;c;\n", None, "NaN or empty.*fixed="),
        (joined(ROWS["matrix"][:-1]), None, "must be square"),
        (joined(ROWS["matrix"]).replace("solo,0", "solo,x"), None, "line 6.*'x'"),
        (
            ",a,b,c,d\nw,0,1,1,0\nx,1,0,0,0\ny,0,0,0,1\nz,1,0,0,0\n",
            None,
            "no label in common.*bipartite",
        ),
        (
            "1,2\n2,3\n",
            "id,g\n1,a\n2,a\n",
            "1 id in the edge list missing from the node table: '3'",
        ),
        ("7,8\n", "id,g\n007,a\n8,a\n", "if '7' is '007'"),
        ("1,2\n", "id,g\n1,a\n2,a\n1.0,b\n", "repeated ids: '1', '1.0'"),
        ("1,2\n", "id,g\n1,a\n2,NA\n3,\n", "missing.*2 nodes: '2', '3'.*missing=\"group\""),
        ("1,2\n", "id,g\n1,Low caste\n2,low  caste\n", "differ only in letter case, spaces"),
        (
            "1,2\n",
            "id,g\n" + "".join(f"{k},{k * 1.7:.1f}\n" for k in range(1, 30)),
            "continuous.*quantile_bins",
        ),
        ("1,2\n", "id,g,g\n1,a,b\n2,a,b\n", "several columns named 'g'"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "a PNG image"),
        (b"\x89XYZ\r\n\x1a\n\0\0\0\rIHDR", None, "encoding"),
        (gzip.compress(b"a,b\n" * 50, mtime=0)[:-12], None, "cannot read"),
        (b"PK\x03\x04 and no more", None, "as an Excel workbook"),
        ("<graphml><node", None, "as GraphML"),
    ],
)
def test_errors_name_the_cause(arcs, nodes, message, save):
    with pytest.raises(sl.InputError, match=message):
        sl.read_network(save(arcs), nodes and save(nodes, "nodes.csv"), nodes and "g")


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
@given(st.lists(st.text('01ab ,;\t"#.-', max_size=12), max_size=6), st.booleans())
def test_no_text_causes_anything_but_a_clear_error(tmp_path_factory, lines, as_nodes):
    path = tmp_path_factory.mktemp("any") / "file.csv"
    path.write_text("\n".join(lines))
    try:
        network = sl.read_network(path, path if as_nodes else None)
    except sl.InputError as error:
        message = str(error)
    else:
        message = repr(network)
    assert len(message) > 20


def test_remedies_for_groups(save):
    files = (
        save("1,2\n"),
        save(
            "id,age,g\n" + "".join(f"{k},{20 + 3 * k},{'ab '[k % 3]}\n" for k in range(20)), "n.csv"
        ),
    )
    assert sl.read_network(*files, "age", bins={"age": 4}).groups == sorted(
        ["Q1", "Q2", "Q3", "Q4"] * 5
    )
    assert sl.read_network(*files, "age", categorical=["age"]).n_groups == 20
    assert sl.read_network(*files, "g", missing="group").group_labels == ["(missing)", "a", "b"]
    assert sl.quantile_bins([0, 0, 0, 0, None, 5, 9], 3) == ["Q1"] * 4 + [None, "Q2", "Q2"]


@pytest.mark.parametrize(
    ("module", "content"),
    [("openpyxl", b"PK\x03\x04"), ("pyarrow", b"PAR1"), ("networkx", b"<graphml>")],
)
def test_a_missing_extra_gives_the_install_command(module, content, save, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(sl.MissingExtraError, match=f"pip install {module}"):
        sl.read_network(save(content))


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError, match="no file"):
        sl.read_network(tmp_path / "absent.csv")


LAWYERS = {
    "node_columns": ["id", "status", "gender", "office", "years", "age", "practice", "school"]
}


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize(
    ("arcs", "nodes", "options", "sizes"),
    [
        ("lazega/ELadv.dat", "lazega/ELattr.dat", {"groups": "office", **LAWYERS}, (71, 892, 3)),
        ("lazega/ELadv.dat", "lazega/nodes.csv", {"groups": "office"}, (71, 892, 3)),
        (
            "email/email-Eu-core.txt",
            "email/email-Eu-core-department-labels.txt",
            {"groups": "column 2"},
            (1005, 24929, 42),
        ),
        ("cora/out.subelj_cora_cora", "cora/nodes.csv", {"groups": "field"}, (23166, 91500, 10)),
        ("trade/dyads.csv", None, {}, (136, 9613, 1)),
        (
            "trade/Log of Gravity.dta",
            None,
            {"source": "s2_ex", "target": "s1_im", "link": "trade", "threshold": 1},
            (136, 9613, 1),
        ),
        ("finches/matrix.csv", None, {}, (30, 122, 2)),
    ],
)
def test_published_files(arcs, nodes, options, sizes, data):
    network = sl.read_network(data / arcs, nodes and data / nodes, **options)
    assert (network.n_nodes, network.n_arcs, network.n_groups) == sizes


@pytest.mark.parametrize(
    "text",
    [
        ",V1,V2,V3,V4\n1,0,1,0,0\n2,0,0,1,0\n3,0,0,0,1\n4,1,0,0,0\n",
        "V1,V2,V3,V4\n0,1,0,0\n0,0,1,0\n0,0,0,1\n1,0,0,0\n",
        ",X2,X1,X3,X4\n1,1,0,0,0\n2,0,0,1,0\n3,0,0,0,1\n4,0,1,0,0\n",
        "0,1,2,3,4\n1,0,7,0,0\n2,0,0,3,0\n3,0,0,0,1\n4,2,0,0,0\n",
    ],
)
def test_matrices_with_numbered_nodes(text, save):
    network = sl.read_network(save(text), {"id": [1, 2, 3, 4]}, threshold=1)
    assert network.arcs.tolist() == [[0, 1], [1, 2], [2, 3], [3, 0]]


def test_what_a_file_or_graph_says_of_its_own_kind_is_heeded(save):
    assert not sl.read_network(
        save("Source,Target,Type,Id,Weight\na,b,Undirected,0,1\nb,c,Undirected,1,1\n")
    ).directed
    pajek = sl.read_network(save("*Vertices 4 1\n*Edges\n1 2\n4 1\n", "two-mode.net"))
    assert pajek.to_biadjacency().tolist() == [[1, 0, 1]]
    assert sl.Network.from_graph(nx.davis_southern_women_graph()).to_biadjacency().shape == (18, 14)
    assert sl.Network.from_graph(
        igraph.Graph.Bipartite([0, 1, 0], [(1, 2)])
    ).to_biadjacency().tolist() == [[0], [1]]


def test_a_node_table_of_one_side_with_an_isolate_and_a_non_respondent(save):
    files = (
        save("firm,market\nf,x\ng,x\ng,y\n"),
        save("id,kind,absent\nf,big,0\ng,big,1\nh,small,0\n", "firms.csv"),
    )
    network = sl.read_network(*files, "kind", fixed="absent", bipartite=True)
    assert network.to_biadjacency().tolist() == [[1, 0], [1, 1], [0, 0]]
    assert repr(network) == "<Network: 3 × 2 nodes, 3 arcs, 3 groups, 2 fixed dyads>"


def test_codes_and_missing_values_as_groups(save):
    files = save("1,2\n"), save("id,g\n1,1.1\n2,1.10\n3,NA\n4,.\n5,\n", "nodes.csv")
    assert sl.read_network(*files, "g", missing="group").group_labels == [
        "(missing)",
        "1.1",
        "1.10",
    ]


def test_a_file_without_sheets_is_not_its_own_node_table(tmp_path):
    (path := tmp_path / "arcs.csv").write_text("source,target\na,b\na,c\nb,c\n")
    assert sl.read_network(path, node_sheet=0).labels == ["a", "b", "c"]
