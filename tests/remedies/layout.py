import pytest

from r_writer import save_rds, statnet

from .case import Case


def partly_weighted(folder):
    pytest.importorskip("rdata")
    return save_rds(statnet([(1, 2, {"weight": 5.0}), (2, 3, {})]), folder)


SURVEY = "id,f1,f2\n1,2,3\n2,3,1\n3,1,\n"
ARCS = "from,to\n1,2\n2,3\n"
MARKET = "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n"
KINDS = """graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ]
edge [ source 1 target 2 kind "x" ] edge [ source 2 target 3 kind "y" ] ]"""
CASES = {
    "weights": Case("from,to,weight\n1,2,3\n2,3,1\n", ("1>2",), {"threshold": 2}),
    "codes": Case("from,to,link\n1,2,1\n2,3,9\n", ("1>2 fixed=1", None)),
    "signs": Case("from,to,link\n1,2,1\n2,3,-1\n", ("1>2", "1>2 fixed=1")),
    "codes as weights": Case(
        "from,to,weight\n1,2,2\n2,3,99\n", ("1>2 fixed=1",), given={"threshold": 1}
    ),
    "unnamed links": Case(
        "from,to,met\n1,2,1\n2,3,0\n", ("1>2", "1>2", "1>2 2>3"), {"link": "met", "threshold": 1}
    ),
    "which weights": Case(
        "from,to,u,v\n1,2,5,0\n2,3,0,5\n", ("2>3",), {"link": "v"}, given={"threshold": 1}
    ),
    "waves": Case("from,to,wave\n1,2,1\n2,3,2\n", ("2>3", None, None, None), {"relation": 2}),
    "unnamed waves": Case(
        "1 2 1 1\n2 3 9 1\n1 2 0 2\n3 1 1 2\n3 2 0 2\n",
        ("1>2 fixed=1", "1>2 3>1 fixed=1"),
        given={"fixed_codes": [9]},
    ),
    "no such relation": Case(
        "from,to,kind\n1,2,x\n2,3,y\n", ("2>3",), {"relation": "y"}, given={"relation": "kind=z"}
    ),
    "relation in two columns": Case(
        "from,to,u,v\n1,2,x,y\n2,3,y,x\n", ("1>2",), given={"relation": "x"}
    ),
    "relations in a graph": Case(
        '*Vertices 3\n*Arcs :1 "x"\n1 2\n*Arcs :2 "y"\n2 3\n', ("2>3",), {"relation": "y"}
    ),
    "empty links": Case("from,to,link\n1,2,1\n2,3,\n", ("1>2", None, "1>2 fixed=1")),
    "empty receivers": Case("from,to\n1,2\n3,\n", ("1>2",)),
    "header": Case("u,v\nw,x\n", ("w>x", "u>v w>x")),
    "layout": Case("0,1\n0,0\n", ("0>1", None)),
    "layout of arcs": Case("0,1\n1,0\n", (None, "0>1 1>0")),
    "ends": Case(
        "note,u,v\nx,1,2\ny,2,3\nz,3,1\n", ("1>2 2>3 3>1",), {"source": "u", "target": "v"}
    ),
    "survey": Case(SURVEY, ("1>2 1>3 2>1 2>3 3>1", None)),
    "lists": Case("from,to\n1,2;3\n2,3\n3,1\n", ("1>2 1>3 2>3 3>1",)),
    "more receivers": Case("from,to,too\nu,v,w\nv,w,u\nw,u,v\nu,x,v\n", (None, "u>v u>x v>w w>u")),
    "adjacency list": Case("1 2 3 4\n2 3\n3 1 4\n4\n", ("1>2 1>3 1>4 2>3 3>1 3>4",)),
    "adjacency list with commas": Case("a,b,c\nb,c\nc,a,d\nd\n", ("a>b a>c b>c c>a c>d",)),
    "adjacency list with semicolons": Case(
        "a;b;c;d\nb;c\nc;a;d\nd\n", ("a>b a>c a>d b>c c>a c>d",)
    ),
    "ids that start again": Case(
        "village,id,friend\n1,1,2\n1,2,\n1,3,\n2,1,\n2,2,3\n2,3,\n",
        ("1>2", "1>2 2>3"),
        given={"nominations": "friend"},
    ),
    "ids that start again in each class of each school": Case(
        "school,class,from,to\nx,a,1,2\nx,b,1,3\nx,b,3,2\ny,a,1,3\ny,a,3,2\ny,b,2,3\n",
        ("1>2", None),
        given={"link": False},
    ),
    "ids that start again in each school, beside the sender's class": Case(
        "class,school,from,to\na,x,1,2\nb,x,3,2\nb,x,2,4\nb,y,1,4\na,y,3,4\nb,y,2,4\n",
        ("1>2 2>4 3>2", None),
        given={"link": False},
    ),
    "senders by receivers": Case(",a,b,e\na,0,1,0\nb,1,0,1\nd,1,0,0\n", ("a>b b>a b>e d>a",)),
    "more senders than receivers": Case(
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,1,0,0\nd,1,0,0\n", (None, "a>b b>a b>c c>a d>a")
    ),
    "vectors beside an edge list": Case(
        ARCS,
        ("1>2 2>3 groups=2",),
        {"id_column": "who"},
        # list(who = 3:1, sex = c(1L, 1L, 2L)), as saveRDS(ascii = TRUE) writes it.
        (
            "A 2 262914 131840 531 2 13 3 3 2 1 13 3 1 1 2 "
            "1026 1 9 5 names 16 2 9 3 who 9 3 sex 254 "
        ).replace(" ", "\n"),
        given={"groups": "sex"},
    ),
    "half a matrix": Case(",u,v,w\nu,0,1,0\nv,,0,1\nw,,,0\n", ("u-v v-w",)),
    "not square": Case("1 0 0 1\n0 1 0 0\n", ("0>2 0>5 1>3",)),
    "no column in a matrix": Case(MARKET, ("1>2",), given={"link": "met"}),
    "no relation in a matrix": Case(",u,v\nu,0,1\nv,0,0\n", ("u>v",), given={"relation": 2}),
    "threshold for nominations": Case(
        SURVEY, ("1>2 1>3 2>1 2>3 3>1",), given={"nominations": "f*", "threshold": 1}
    ),
    "respondents as nominations": Case(
        SURVEY, ("1>2 2>3 3>1",), {"nominations": "f1"}, given={"nominations": "id", "source": "id"}
    ),
    "only a source": Case(ARCS, ("1>2 2>3", "1>2 2>3"), {"target": "to"}, given={"source": "from"}),
    "only a target": Case(ARCS, ("2>1 3>2", "1>2 2>3"), {"source": "to"}, given={"target": "from"}),
    "one column for both ends": Case(
        ARCS,
        ("1>2 2>3",),
        {"source": "from", "target": "to"},
        given={"source": "to", "target": "to"},
    ),
    "too few names": Case(
        ARCS,
        ("1>2 2>3 groups=2",),
        {"node_columns": ["id", "sex"]},
        "1,f\n2,m\n3,f\n",
        {"node_columns": ["sex"], "groups": "sex"},
    ),
    "kinds of edge": Case(KINDS, ("1>2", "1>2 2>3")),
    "parallel edges": Case(
        "*Vertices 3\n*Arcs\n1 2 km 0\n1 2 km 1\n2 3 km 5\n",
        ("2>3", "1>2"),
        {"link": "km"},
        given={"threshold": 2},
    ),
    "repeated rows": Case(
        "from,to,weight\n1,2,1\n1,2,1\n2,3,2\n", ("2>3",), given={"threshold": 2}
    ),
    "weights that statnet lacks": Case(
        partly_weighted, ("a>b fixed=1", "a>b", "a>b b>c"), given={"threshold": 2}
    ),
    "odd separator": Case("1~2\n2~3\n", ("1>2 2>3",), {"separator": "~"}),
    "named receivers": Case(
        "from,to,too\nu,v,w\nv,w,u\nw,u,v\n",
        ("u>v u>w v>u v>w w>u w>v", "u>v v>w w>u"),
        {"nominations": ["to", "too"]},
    ),
    "arcs like a survey": Case(
        SURVEY, (None, "1>2 2>3 3>1"), {"source": "id", "target": "f1"}, given={"link": False}
    ),
    "a column for each relation": Case(
        "from,to,advice,loan\n1,2,1,0\n2,3,0,1\n",
        ("2>3",),
        {"link": "loan"},
        given={"relation": "loan"},
    ),
    "other labels": Case(",x,y,z\nu,1,0,0\nv,0,0,1\nw,0,0,0\n", ("u>x v>z",)),
}
