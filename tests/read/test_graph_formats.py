"""Graph files: the right network, or an error whose advice leads to it."""

import math

import igraph
import networkx as nx
import pytest

import schlaufen as sl

ABC = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
PATH = {"ab", "bc"}
NODES = '<node id="a"/><node id="b"/><node id="c"/>'
WEIGHT = '<key id="w" for="{}" attr.name="weight" attr.type="double"><default>5</default></key>'


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return sl.read_network(tmp_path / "file", **options)

    return read


def arcs(network):
    return {f"{network.labels[i]}{network.labels[j]}" for i, j in network.arcs.tolist()}


def edge(pair, more=""):
    return f'<edge source="{pair[0]}" target="{pair[1]}" {more}/>'


def graphml(*graphs, keys=""):
    body = "".join(f'<graph edgedefault="directed">{graph}</graph>' for graph in graphs)
    return f"<graphml>{keys}{body}</graphml>"


def gexf(edges, nodes=NODES):
    body = f"<nodes>{nodes}</nodes><edges>{edges}</edges>"
    return f'<gexf version="1.3"><graph defaultedgetype="directed">{body}</graph></gexf>'


def gml(*edges, head="directed 1"):
    nodes = "".join(f'node [ id {k} label "{name}" ]\n' for k, name in enumerate("abc"))
    return f"graph [ {head}\n{nodes}" + "".join(f"edge [ {e} ]\n" for e in edges) + "]\n"


GML_PATH = "source 0 target 1", "source 1 target 2"
PATHS = [
    f"\ufeff% a note\n{ABC}*Arcs\n1 2\n2 3\n",
    "% long\n" * 500 + f"{ABC}*Arcs\n1 2 c Blue\n2 3 1 c Red\n",
    f"{ABC}*Matrix\n0.000 1.000 0.000\n0.000 0.000 1.000\n0 0 0\n",
    f"{ABC}*Arcslist\n1 2\n2 3\n3\n*Edges\n",
    f'{ABC}*Arcs :1 "full"\n1 2\n2 3\n*Arcs :2 "empty"\n',
    f"*Cluster x\n1\n*Network n\n{ABC}*Arcs\n1 2\n2 3\n*Permutation p\n*Vertices 3\n3\n2\n1\n",
    "dl n=3 format=edgelist1\nlabels:\na,b,c\ndata:\n1 2\n2 3\n",
    "DL N 3\nformat = nl1\nlabels embedded\ndata:\na b\nb c\n",
    "dl nr=3, nc=3\nlabels embedded\ndata:\nc b a\na 0 1 0\nb 1 0 0\nc 0 0 0\n",
    graphml(
        f'<node id="a"><graph><node id="b"/><node id="c"/>{edge("bc")}</graph></node>{edge("ab")}'
    ),
    gexf(edge("ab") + edge("bc")),
    '# note\nCreator "graph [ x"\n' + gml(*(f"{e} weight 1e0" for e in GML_PATH)),
    "*node data\nID sex\na F\nb M\nc F\n*tie data\nfrom to\na b\nb c\n",
]


@pytest.mark.parametrize("text", PATHS, ids=range(len(PATHS)))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_path(text, encoding, read):
    network = read(text, encoding)
    assert (network.directed, network.n_nodes, arcs(network)) == (True, 3, PATH)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f'{ABC}*Arcs :1 "dislikes"\n1 3\n*Arcs :2 "likes"\n1 2\n2 3\n', "likes"),
        (f'{ABC}*Arcs :2 "likes"\n*Arcs\n7: 1 3\n2: 1 2\n2: 2 3\n', "likes"),
        (f"*Network x\n{ABC}*Arcs\n1 3\n*Network likes\n{ABC}*Arcs\n1 2\n2 3\n", "likes"),
        (f"{ABC}*Matrix\n0 0 1 0 0 0 0 0 0\n*Matrix\n0 1 0 0 0 1 0 0 0\n", "2"),
        (
            "DL\nN=3 NM=2\nLABELS:\na b c\nLEVEL LABELS:\nTALK\nLIKE\nDATA:\n"
            "0 0 3 0 0 0 0 0 0\n0 1 0 0 0 1 0 0 0",
            "like",
        ),
        ("dl n=3 nm=2 format=el1\nlabels: a b c\ndata:\n1 3\n!\n1 2\n2 3", "2"),
        (graphml(NODES + edge("ac"), NODES + edge("ab") + edge("bc")), "2"),
        (gml() + gml(*GML_PATH, head='directed 1 name "likes"'), "likes"),
        ("*tie data\nfrom to talk likes\na b 0 1\nb c 0 1\na c 1 0\n", "likes"),
    ],
    ids=range(9),
)
def test_relations_are_picked_not_merged(text, name, read):
    with pytest.raises(sl.InputError, match=f"(?i)several relations.*relation=.*{name}"):
        read(text)
    with pytest.raises(sl.InputError, match="no relation 'other'"):
        read(text, relation="other")
    assert arcs(read(text, relation=name)) == arcs(read(text, relation=2)) == PATH


def test_kinds_of_edges(read):
    text = gexf(edge("ab", 'kind="likes"') + edge("bc", 'kind="likes"') + edge("ac", 'kind="x"'))
    with pytest.warns(sl.DataWarning, match="'likes', 'x'.*relation="):
        assert read(text).n_arcs == 3
    assert arcs(read(text, relation="likes")) == PATH
    assert read(text, relation="*").n_arcs == 3


@pytest.mark.parametrize(
    "text",
    [
        f"{ABC}*Arcs\n3 1 0,0\n1 2 2,5\n2 3 3,5\n1 3 1,5\n",
        f"{ABC}*Arcs\n1 2 1\n1 2 1\n2 3 2\n1 3 1\n",
        "dl n=3\nlabels: a b c\ndata:\n0 2,5 1,5\n0 0 2\n0 0 0",
        gexf(edge("ab", 'weight="2.0"') + edge("bc", 'weight="3"') + edge("ac")),
        gml(*(f"{e} weight 2" for e in GML_PATH), "source 0 target 2 weight 5e-1"),
        *(
            graphml(
                f'{NODES}{edge("ab")}{edge("bc")}<edge source="a" target="c"><data key="w">1</data>'
                "</edge>",
                keys=WEIGHT.format(scope),
            )
            for scope in ("edge", "all")
        ),
    ],
    ids=range(7),
)
def test_weights_need_a_threshold(text, read):
    with pytest.raises(sl.InputError, match="threshold="):
        read(text)
    assert arcs(read(text, threshold=2)) == PATH


MARKET = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.mark.parametrize(
    ("text", "advice", "old", "new"),
    [
        ("*Vertices 2\n*Arcs\n1 2\n2 3", "line 4.*number of nodes", "s 2", "s 3"),
        ("*Vertices\n*Arcs\n1 2\n2 3", "number of vertices", "ces", "ces 3"),
        ("*Vertices 3\n*Arks\n1 2\n2 3", r"correct it to.*\*Arcs", "Arks", "Arcs"),
        ("*Vertices 3\n*Arcs\n1,2\n2 3", "a space", ",", " "),
        ('*Vertices 3\n1 "1\n*Arcs\n1 2\n2 3', "close it", '"1', '"1"'),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n.", "7 values, not 3 × 3", ".", "0 0 0"),
        ("*Network\n*Arcs\n1 2\n2 3\n", r"before \*Vertices", "*Arcs", "*Vertices 3\n*Arcs"),
        ("*Vertices 3\n*Arcs\n1 2\n2 3\n*Vector v\n*Vertices 3\n7", "one for", "7", "7 8 9"),
        ("dl n=3 format=el1\n1 2\n2 3", "put 'data:'", "el1", "el1\ndata:"),
        ("dl format=el1\ndata:\n1 2\n2 3", "add n=", "dl", "dl n=3"),
        ("dl n=3 format=blockmatrix\ndata:\n1 2\n2 3", "edgelist1", "blockmatrix", "edgelist1"),
        ("dl nr=2 nc=3 format=el1\ndata:\n1 2\n2 3", "give n=", "nr=2 nc=3", "n=3"),
        ("dl n=3 nm=2 format=el1\ndata:\n1 2\n2 3", "correct nm=", "nm=2", "nm=1"),
        ("dl n=2 format=el1 labels embedded\ndata:\n1 2\n2 3", "header's size", "n=2", "n=3"),
        ("dl n=3\nlabels: 1 2 3\ndata:\n1 0 0 1 0 0", "diagonal=", "n=3", "n=3 diagonal=absent"),
        ("dl n=3 format=el1\nlabels: 1 2\ndata:\n1 2\n2 3", "one for each", ": 1 2", ": 1 2 3"),
        (MARKET + "3 3 5\n1 2\n2 3", "declares 5 entries, but 2", "5", "2"),
        (MARKET + "3 3\n1 2\n2 3", "and entries", "3 3", "3 3 2"),
        ("%%MatrixMarket\n3 3 2\n1 2 1\n2 3 1", "line like", "%%MatrixMarket\n", MARKET),
        ("*tie data\n1 2\n2 3", "begins 'from to'", "data", "data\nfrom to"),
        (
            gexf(edge("12") + edge("23"), '<node id="1"/><node id="2"/>'),
            "add the node",
            "</nodes>",
            '<node id="3"/></nodes>',
        ),
    ],
    ids=range(21),
)
def test_following_the_advice_mends_the_file(text, advice, old, new, read):
    with pytest.raises(sl.InputError, match=advice):
        read(text)
    assert arcs(read(text.replace(old, new))) == {"12", "23"}


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 99999999999\n*Arcs\n1 2",
        "dl n=99999999999 format=el1\ndata:\n1 2",
        "dl n=3 nm=99999999999\ndata:\n1 2",
        MARKET + "99999999999 3 1\n1 2",
        MARKET + "3 3 99999999999\n1 2",
    ],
)
def test_declared_sizes_are_checked_first(text, read):
    with pytest.raises(sl.LimitError):
        read(text)


def test_a_quote_within_a_label(read):
    text = '*Vertices 2\n1 "Al "Bo" Cy"\n*Arcs\n1 2'
    with pytest.raises(sl.InputError, match="within a label"):
        read(text)
    assert read(text.replace('"Bo"', r"\"Bo\"")).labels == ['Al "Bo" Cy', "2"]


def test_unlisted_vertices(read):
    assert read("*Vertices 300000\n*Arcs\n1 2\n").n_nodes == 300_000


def test_partitions_are_attributes(read):
    text = f"*Network n\n{ABC}*Arcs\n1 2\n2 3\n*Partition sex\n*Vertices 3\n1\n2\n1\n"
    assert read(text, groups="sex").groups == [1, 2, 1]
    with pytest.warns(sl.DataWarning, match="left out 'age'"):
        read(text + "*Vector age\n*Vertices 1\n30\n")


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 5 2\n*Matrix\n0 1 1\n1 0 1\n",
        "dl nr=2 nc=3\ndata:\n0 1 1\n1 0 1\n",
        "dl nr=2 nc=3 format=nodelist2\ndata:\n1 2 3\n2 1 3\n",
        "%%MatrixMarket matrix array real general\n2 3\n0\n1\n1\n0\n1\n1\n",
        "Version 1\ngraph\n[\n"
        + "".join(f"node [ id {k} type {int(k > 1)} ]" for k in range(5))
        + "".join(f"edge [ source {i} target {j} ]" for i, j in ("30", "40", "21", "41"))
        + "]",
    ],
    ids=range(5),
)
def test_two_modes(text, read):
    assert read(text).to_biadjacency().tolist() == [[0, 1, 1], [1, 0, 1]]


def test_doubts_are_warnings(read):
    with pytest.warns(sl.DataWarning, match="'B' and 'b'"):
        assert arcs(read("dl n=3 format=el1 labels embedded data:\na b\nB c")) == PATH
    with pytest.warns(sl.DataWarning, match="declares two modes"):
        assert read("*Vertices 3 2\n*Arcs\n1 2\n2 3\n").n_arcs == 2
    with pytest.warns(sl.DataWarning, match="all times"):
        assert arcs(read(f"{ABC}*Arcs\n1 2 1 [1-3]\n2 3 [4,6-*]\n")) == PATH
    with pytest.warns(sl.DataWarning, match="all times"):
        assert arcs(read(gexf(edge("ab", 'start="1"') + edge("bc")))) == PATH


def test_edges_among_arcs_go_both_ways(read):
    for text in (
        graphml(NODES + edge("ab") + edge("bc", 'directed="false"')),
        gexf(edge("ab") + edge("bc", 'type="undirected"')),
    ):
        assert arcs(read(text)) == {"ab", "bc", "cb"}


def test_edges_listed_from_both_ends_are_not_summed(read):
    assert arcs(read(f"{ABC}*Edges\n1 2 1\n2 1 1\n2 3 2\n3 2 2\n", threshold=2)) == {"bc"}


def test_codes_in_a_graph_file(read):
    for text in ("dl n=3\nlabels: a b c\ndata:\n0 1 9 0 0 1 0 0 0", f"{ABC}*Arcs\n1 2\n2 3\n1 3 9"):
        assert arcs(read(text, fixed_codes=[9])) == arcs(read(text, no_link=[9])) == PATH


@pytest.mark.parametrize(
    "text",
    [
        "dl n=3 labels embedded\ndata:\nC B A\na 0 1 0\nb 1 0 0\nc 0 0 0",
        "dl n=3\nrow labels: a b c\ncol labels: A B C\ndata:\n0 1 0 0 0 1 0 0 0",
        "dl n=3 format=el1\nlabels:\na=b = c\ndata:\n1 2\n2 3",
        "dl n=3 format=el1\nlabels = a,b,c\ndata:\n1 2\n2 3",
    ],
    ids=range(4),
)
def test_labels_of_dl(text, read):
    assert arcs(read(text)) == PATH


def test_labels_of_dl_that_only_seem_alike_or_separated(read):
    assert arcs(read("dl n=2 labels embedded\ndata:\nA a\na 1 0\nA 0 0")) == {"aA"}
    assert arcs(read("dl n=2\nlabels: a=1 b=2\ndata:\n0 1 0 0")) == {"a=1b=2"}


@pytest.mark.parametrize(
    ("layout", "talk", "like"),
    [("fm", "0 0 1\n0 0 0\n0 0 0", "0 1 0\n0 0 1\n0 0 0"), ("el1", "1 3\n!", "1 2\n2 3")],
)
def test_matrix_labels_embedded(layout, talk, like, read):
    head = f"dl n=3 nm=2 format={layout}\nlabels: a b c\nmatrix labels embedded\ndata:\n"
    text = f"{head}talks to\n{talk}\nlikes\n{like}\n"
    assert arcs(read(text, relation="talks to")) == {"ac"}
    assert arcs(read(text, relation="likes")) == PATH
    with pytest.raises(sl.InputError, match="correct nm="):
        read(text.replace("nm=2", "nm=3"))


def test_padded_and_missing_values_of_graphml(read):
    keys = (
        '<key id="ok" for="node" attr.type="boolean"/><key id="age" for="node" attr.type="int"/>'
        '<key id="weight" for="edge" attr.type="double"/>'
    )
    nodes = "".join(
        f'<node id="{name}"><data key="ok">{ok}</data><data key="age">{age}</data></node>'
        for name, ok, age in [("a", " true ", "null"), ("b", "\n0\n", " 7 "), ("c", "1", "NA")]
    )
    unknown = '<edge source="a" target="c"><data key="weight">null</data></edge>'
    text = graphml(nodes + edge("ab") + edge("bc") + unknown, keys=keys)
    with pytest.raises(sl.InputError, match="NaN or empty"):
        read(text)
    network = read(text, groups="ok", no_link=[""])
    assert (arcs(network), network.groups) == (PATH, [True, False, True])
    assert list(network._nodes.attributes["age"]) == [None, 7, None]


def gexf_with_values(kind, *values):
    """A path whose first node has these values of the attribute v."""
    declared = f'<attributes class="node"><attribute id="0" title="v" type="{kind}"/></attributes>'
    given = "".join(f'<attvalue for="0" value="{v}" start="{k}"/>' for k, v in enumerate(values))
    nodes = NODES.replace('"a"/>', f'"a"><attvalues>{given}</attvalues></node>')
    return gexf(edge("ab") + edge("bc"), nodes).replace("<nodes>", declared + "<nodes>")


@pytest.mark.parametrize("kind", ["double", "integer", "boolean"])
def test_null_in_gexf_is_missing(kind, read):
    network = read(gexf_with_values(kind, "null"))
    assert (arcs(network), list(network._nodes.attributes["v"])) == (PATH, [None] * 3)


def test_an_attribute_that_changes(read):
    assert arcs(read(gexf_with_values("string", "x", "x"))) == PATH
    with pytest.warns(sl.DataWarning, match="change over time, 'v'"):
        assert arcs(read(gexf_with_values("string", "x", "y"))) == PATH


def test_an_empty_relation(read):
    text = f'{ABC}*Arcs :1 "shuns"\n*Arcs\n1 2\n2 3\n'
    with pytest.warns(sl.DataWarning, match="'shuns' is empty.*relation=.* 2"):
        assert read(text, relation="shuns").n_arcs == 0
    assert arcs(read(text, relation=2)) == PATH


def test_repeated_labels_of_pajek_are_an_attribute(read):
    network = read('*Vertices 3\n1 "x"\n2 "x"\n*Arcs\n1 2\n2 3\n', groups="label")
    assert (arcs(network), network.groups) == ({"12", "23"}, ["x", "x", "3"])


def test_unsigned_integers_of_matrix_market(read):
    text = MARKET.replace("pattern", "unsigned-integer") + "3 3 2\n1 2 1\n2 3 1\n"
    assert arcs(read(text)) == {"12", "23"}


def test_konect(read):
    text = "% sym positive\n% 4 3 3\n1 2 1 50\n2 1 1 60\n2 3 1 70\n"
    network = read(text, threshold=2)
    assert (network.directed, network.n_nodes, arcs(network)) == (False, 3, {"12"})
    assert arcs(read("% asym positive\n1 2\n2 1\n1 2\n", threshold=2)) == {"12"}
    text = "% asym dynamic\n1 2 -1 9\n1 2 +1 1\n2 3 +1 2\n2 3 -1 3\n2 3 +1 4\n3 4 +1 5\n"
    assert arcs(read(text)) == arcs(read(text, link=False)) == {"23", "34"}


def test_a_nan_link_is_refused():
    graph = nx.DiGraph([("a", "b", {"link": 1}), ("b", "c", {}), ("a", "c", {"link": math.nan})])
    with pytest.raises(sl.InputError, match=r"NaN.*no_link=.*fixed="):
        sl.Network.from_graph(graph)
    assert arcs(sl.Network.from_graph(graph, fixed=[("a", "c")])) == PATH
    assert arcs(sl.Network.from_graph(graph, no_link=[""])) == PATH


@pytest.mark.parametrize("data", [{}, {"weight": 1.2}])
def test_parallel_edges_are_summed(data):
    edges = [(*pair, data) for pair in ("ab", "ab", "bc", "cb")]
    assert arcs(sl.Network.from_graph(nx.MultiDiGraph(edges), threshold=2)) == {"ab"}
    assert arcs(sl.Network.from_graph(nx.MultiGraph(edges), threshold=2)) == PATH


@pytest.mark.parametrize("name", ["type", "bipartite"])
@pytest.mark.parametrize("kind", [int, float])
def test_sides_marked_by_numbers(name, kind):
    graph = igraph.Graph([(0, 2), (1, 2)], vertex_attrs={name: list(map(kind, (0, 0, 1)))})
    assert sl.Network.from_graph(graph).to_biadjacency().tolist() == [[1], [1]]


def test_published_pajek_files(data):
    def read(name, **options):
        return sl.read_network(data / "pajek" / name, **options)

    davis = read("Davis.paj").to_biadjacency()
    assert (davis.shape, davis.sum()) == ((18, 14), 89)
    assert [read("HighTech.paj", relation=k).n_arcs for k in (1, 2, 3)] == [190, 102, 20]
    for name, n_groups in {"Department": 5, "Level": 3, "Age": 2, "Tenure": 2}.items():
        bins = {name: 2} if n_groups == 2 else None
        managers = read("HighTech.paj", relation="reports_to", groups=name, bins=bins)
        assert (managers.n_nodes, len(set(managers.groups))) == (21, n_groups)
    with pytest.warns(sl.DataWarning, match="1 self-loop"):
        bay = read("Chesapeake.paj", threshold=1e-9)
    assert (bay.n_nodes, bay.n_arcs) == (39, 176)
    assert (read("TinaList.net").n_nodes, read("TinaList.net").n_arcs) == (11, 41)
    for name, n_ties in {"Yes": 147, "No": 86, "Abstention": 1}.items():
        votes = read("SupremeCourt.net", relation=name).to_biadjacency()
        assert (votes.shape, votes.sum()) == ((26, 9), n_ties)


@pytest.mark.parametrize("fence", ["```", "~~~"])
@pytest.mark.parametrize(
    "text",
    [
        "from,to\na,b\nb,c\n",
        "a b\nb c\n",
        ",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n",
        f"{ABC}*Arcs\n1 2\n2 3\n",
        "dl n=3 format=nl1\nlabels embedded\ndata:\na b\nb c\n",
    ],
)
def test_markdown_fences_are_not_data(text, fence, read):
    for opening in (f"{fence}text\n", ""):
        network = read(f"{opening}{text}{fence}\n")
        assert (network.n_nodes, arcs(network)) == (3, PATH)
    with pytest.raises(sl.InputError, match="goes on after the Markdown code block"):
        read(f"{fence}\n{text}{fence}\nRegards, Ann\n")


def test_a_fence_within_a_cell_is_text(read):
    assert arcs(read('from,to,note\na,b,"see\n```\nx\n```\n"\nb,c,none\n', link=False)) == PATH


@pytest.mark.parametrize(
    ("symmetry", "entries", "expected"),
    [
        ("skew-symmetric", "3 3 2\n2 1 -1\n3 2 -1\n", {"12", "23"}),
        # Listing both halves does not double the values.
        ("symmetric", "3 3 4\n2 1 1\n1 2 1\n3 2 0.5\n2 3 0.5\n", {"12"}),
    ],
)
def test_the_symmetries_of_matrix_market(symmetry, entries, expected, read):
    text = f"%%MatrixMarket matrix coordinate real {symmetry}\n{entries}"
    assert arcs(read(text, threshold=1)) == expected


def test_a_graph_in_place_of_a_matrix_points_to_from_graph():
    with pytest.raises(sl.InputError, match=r"use Network\.from_graph"):
        sl.Network(nx.karate_club_graph())
