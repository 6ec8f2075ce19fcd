import itertools

import pandas as pd

import schlaufen as sl

from .case import Case


def listed(*values):
    return "id,g\n" + "".join(f"{node},{value}\n" for node, value in enumerate(values, 1))


def edge_list(pairs):
    return "from,to\n" + "".join(f"{i},{j}\n" for i, j in pairs)


def links(pairs, sign=">"):
    return " ".join(sorted(f"{i}{sign}{j}" for i, j in pairs))


def written(text):
    def write(folder):
        (folder / "chosen.csv").write_text(text)
        return folder / "chosen.csv"

    return write


def from_frame(arcs, **arguments):
    return sl.Network.from_edgelist(pd.read_csv(arcs), **arguments)


def one_way(pairs, n_nodes, *more_outcomes):
    """Arcs that are never returned: edges, or arcs whose reverses cannot be."""
    outcomes = (links(pairs, "-"), f"{links(pairs)} fixed={len(pairs)}", *more_outcomes)
    reverses = {"pairs": [(j, i) for i, j in pairs]}
    return Case(edge_list(pairs), outcomes, {"fixed": reverses}, listed(*"a" * n_nodes))


#: Each node with the next two, and with the next six.
SPARSE, DENSE = (
    [(i, j) for i, j in itertools.combinations(range(1, 21), 2) if j - i <= reach]
    for reach in (2, 6)
)
TWO_SIDES = list(itertools.product("abc", "xy"))
RING = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (1, 3)]
BY_GAP = {"controls": ["gap(g)"]}
KM = "from,to,km\n" + "".join(
    f"{i},{j},{i * j}\n" for i, j in itertools.combinations(range(1, 6), 2)
)
PAIR = "from,to\n1,2\n"
ROSTER = ",1,2,3,4\n1,0,1,0,1\n2,0,0,1,0\n3,1,0,0,0\n"
TWO_MODE = links((("row", i), ("column", j)) for i, j in ("12", "14", "23", "31"))
BY_G, BY_F = {"groups": ["g"]}, {"nominations": ["f*"]}
CASES = {
    "nobody": Case("from,to\n1,2\n2,-9\n", ("1>2",)),
    "asymmetric": Case("0 1 0\n0 0 1\n0 0 0\n", ("0>1 1>2",), given={"directed": False}),
    "symmetric": Case("from,to\n1,2\n2,1\n2,3\n3,2\n", ("1-2 2-3",)),
    "roster": Case(ROSTER, ("1>2 1>4 2>3 3>1 fixed=3", "1>2 1>4 2>3 3>1", "1>2 2>3 3>1", TWO_MODE)),
    "absent": Case(
        "id,f1\n1,2\n2,3\n", ("1>2 2>3 fixed=2", "1>2 2>3", "1>2"), None, listed(*"aaa"), BY_F
    ),
    "outsiders": Case(
        "id,f1\n1,2\n2,7\n", ("1>2", "1>2", "1>2 2>7 fixed=2"), {"no_link": [7]}, given=BY_F
    ),
    "unlisted": Case(
        PAIR + "2,7\n", ("1>2", "1>2", "1>2 2>7 fixed=2"), {"no_link": [7]}, listed(*"aa")
    ),
    "missing group": Case(PAIR, ("1>2 groups=2",), None, listed("a", "NA"), BY_G),
    "groups without nodes": Case(
        PAIR, ("1>2 groups=2",), {"nodes": written(listed(*"ab"))}, given=BY_G
    ),
    "twin groups": Case(PAIR, ("1>2 groups=2",), None, listed("a", "A"), BY_G),
    "continuous": Case(
        PAIR, ("1>2 groups=4", "1>2 groups=20"), None, listed(*range(20, 80, 3)), BY_G
    ),
    "each pair once": Case(
        "from,to,link\n1,2,1\n1,3,0\n1,4,0\n2,3,1\n2,4,0\n3,4,1\n", ("1-2 2-3 3-4",)
    ),
    "half a matrix": Case(",a,b,c\na,0,1,0\nb,,0,1\nc,,,0\n", ("a-b b-c",)),
    "an empty cell": Case(
        ",a,b,c\na,0,1,\nb,0,0,1\nc,0,0,0\n",
        ("a>b b>c", "a>b b>c fixed=1", "a>b b>c fixed=1"),
        {"fixed": [("a", "c")]},
    ),
    "no sender receives": Case(edge_list(TWO_SIDES), (links(TWO_SIDES), links(TWO_SIDES))),
    "arcs in the order of the ids": one_way(SPARSE, 20),
    "no arc is returned": one_way(DENSE, 20, links(DENSE)),
    "a table that says undirected": Case(
        "Source,Target,Type\n1,2,Undirected\n", ("1-2",), read=from_frame
    ),
    "absent without ids": Case(
        "0 1 0\n0 0 1\n0 0 0\n",
        ("1>2 2>3", "1>2 2>3 fixed=2"),
        {"fixed": "g"},
        listed(0, 0, 1),
        {"absent": "fixed"},
        in_turn=True,
    ),
    "a node as a code for nobody": Case(
        PAIR + "2,3\n", ("1>2 2>3", None), {"no_link": [0]}, given={"no_link": [0, 2]}
    ),
    "a node as a code for no answer": Case(
        PAIR + "2,3\n",
        (None, "1>2 2>3"),
        {"fixed_codes": [0]},
        listed(*"aaa"),
        {"fixed_codes": [0, 3]},
    ),
    "a code that may be a node": Case(
        "from,to,link\n1,2,1\n2,5,1\n",
        ("1>2 2>5",),
        {"nodes": written("id\n1\n2\n5\n")},
        given={"no_link": [5]},
    ),
    "a control with a gap": Case(
        edge_list(RING), (f"{links(RING)} fixed=8",), None, listed(20, 31, 45, 52, "NA"), BY_GAP
    ),
    "a control with a code": Case(
        edge_list(RING),
        (f"{links(RING)} fixed=8",),
        nodes=listed(20, 31, 45, 52, -99),
        given=BY_GAP,
        rewritten_nodes=listed(20, 31, 45, 52, "NA"),
    ),
    "a covariate with RSiena's code": Case(
        "from,to\na,b\nb,c\n", ("a>b b>c", "a>b b>c"), dyads=",a,b,c\na,0,1,10\nb,0,0,1\nc,0,0,0\n"
    ),
    "a control without dyads": Case(
        edge_list(RING), (links(RING),), {"dyads": written(KM)}, given={"controls": ["km"]}
    ),
}
