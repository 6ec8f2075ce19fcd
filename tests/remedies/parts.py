from .case import Case


def listed(*values):
    return "id,g\n" + "".join(f"{node},{value}\n" for node, value in enumerate(values, 1))


PAIR = "from,to\n1,2\n"
ROSTER = ",1,2,3,4\n1,0,1,0,1\n2,0,0,1,0\n3,1,0,0,0\n"
BY_G, BY_F = {"groups": ["g"]}, {"nominations": ["f*"]}
CASES = {
    "nobody": Case("from,to\n1,2\n2,-9\n", ("1>2",)),
    "asymmetric": Case("0 1 0\n0 0 1\n0 0 0\n", ("0>1 1>2",), given={"directed": False}),
    "symmetric": Case("from,to\n1,2\n2,1\n2,3\n3,2\n", ("1-2 2-3",)),
    "roster": Case(ROSTER, ("1>2 1>4 2>3 3>1 fixed=3", "1>2 1>4 2>3 3>1", "1>2 2>3 3>1", None)),
    "absent": Case(
        "id,f1\n1,2\n2,3\n", ("1>2 2>3 fixed=2", "1>2 2>3", "1>2"), None, listed(*"aaa"), BY_F
    ),
    "outsiders": Case(
        "id,f1\n1,2\n2,7\n", ("1>2", "1>2", "1>2 2>7 fixed=2"), {"no_link": [7]}, given=BY_F
    ),
    "unlisted": Case(
        PAIR + "2,7\n", ("1>2", "1>2 2>7 fixed=2", "1>2"), {"no_link": [7]}, listed(*"aa")
    ),
    "missing group": Case(PAIR, ("1>2 groups=2",), None, listed("a", "NA"), BY_G),
    "twin groups": Case(PAIR, ("1>2 groups=2",), None, listed("a", "A"), BY_G),
    "continuous": Case(
        PAIR, ("1>2 groups=4", "1>2 groups=20"), None, listed(*range(20, 80, 3)), BY_G
    ),
}
