"""Each remedy of a refusal or a doubt gives the right network, from Python and as flags."""

import shlex
import warnings
from typing import NamedTuple

import pytest

import schlaufen as sl
from schlaufen._cli import commands, main
from schlaufen._cli.parser import build_parser
from schlaufen._cli.remedies import as_flags
from schlaufen._input.advice import Advice, Remedy


class Case(NamedTuple):
    arcs: str | bytes
    #: For each remedy in turn, the network that it gives; None if it is not meant for this input.
    outcomes: tuple[str | None, ...]
    #: The values that the user has to choose.
    chosen: dict[str, object] | None = None
    nodes: str | None = None
    given: dict[str, object] | None = None


def listed(*values):
    return "id,g\n" + "".join(f"{node},{value}\n" for node, value in enumerate(values, 1))


PAIR = "from,to\n1,2\n"
ROSTER = ",1,2,3,4\n1,0,1,0,1\n2,0,0,1,0\n3,1,0,0,0\n"
SURVEY = "id,f1,f2\n1,2,3\n2,3,1\n3,1,\n"
BY_G, BY_F = {"groups": ["g"]}, {"nominations": ["f*"]}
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
    "empty links": Case("from,to,link\n1,2,1\n2,3,\n", ("1>2", "1>2 fixed=1")),
    "empty receivers": Case("from,to\n1,2\n3,\n", ("1>2",)),
    "nobody": Case("from,to\n1,2\n2,-9\n", ("1>2",)),
    "header": Case("u,v\nw,x\n", ("w>x", "u>v w>x")),
    "separator": Case("from:to\n1:2\n", ("1>2",), {"separator": ":"}),
    "encoding": Case("from,to\nŠ,Ť\n".encode("cp1250"), ("Š>Ť",), {"encoding": "cp1250"}),
    "layout": Case("0,1\n0,0\n", ("0>1", None)),
    "layout of arcs": Case("0,1\n1,0\n", (None, "0>1 1>0")),
    "ends": Case(
        "note,u,v\nx,1,2\ny,2,3\nz,3,1\n", ("1>2 2>3 3>1",), {"source": "u", "target": "v"}
    ),
    "survey": Case(SURVEY, ("1>2 1>3 2>1 2>3 3>1", None)),
    "lists": Case("from,to\n1,2;3\n2,3\n3,1\n", ("1>2 1>3 2>3 3>1",)),
    "more receivers": Case("from,to,too\nu,v,w\nv,w,u\nw,u,v\nu,x,v\n", (None, "u>v u>x v>w w>u")),
    "adjacency list": Case("1 2 3 4\n2 3\n3 1 4\n4\n", ("1>2 1>3 1>4 2>3 3>1 3>4",)),
    "half a matrix": Case(",u,v,w\nu,0,1,0\nv,,0,1\nw,,,0\n", ("u-v v-w",)),
    "asymmetric": Case("0 1 0\n0 0 1\n0 0 0\n", ("0>1 1>2",), given={"directed": False}),
    "symmetric": Case("from,to\n1,2\n2,1\n2,3\n3,2\n", ("1-2 2-3",)),
    "not square": Case("1 0 0 1\n0 1 0 0\n", ("0>2 0>5 1>3",)),
    "other labels": Case(",x,y,z\nu,1,0,0\nv,0,0,1\nw,0,0,0\n", ("u>x v>z",)),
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


def outcome(network):
    sign, labels = ">" if network.directed else "-", network.labels
    words = sorted(f"{labels[i]}{sign}{labels[j]}" for i, j in network.arcs)
    if "fixed" in (last := repr(network).split(", ")[-1]):
        words.append(f"fixed={last.split()[0]}")
    if network.n_groups > 1 and not network.bipartite:
        words.append(f"groups={network.n_groups}")
    return " ".join(words)


def advice_on(arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error", sl.DataWarning)
        with pytest.raises((sl.InputError, sl.DataWarning)) as caught:
            sl.read_network(**arguments)
    (advice,) = caught.value.args
    assert isinstance(advice, Advice), advice
    return advice


def command(arguments):
    flags = Remedy(**{name: value for name, value in arguments.items() if name != "arcs"})
    return ["describe", arguments["arcs"], *shlex.split(as_flags(flags))]


@pytest.mark.parametrize("name", CASES)
def test_each_remedy_gives_the_network(name, tmp_path, capsys):
    case = CASES[name]
    arguments = dict(case.given or {})
    for role, text in (("arcs", case.arcs), ("nodes", case.nodes)):
        if text:
            (tmp_path / role).write_bytes(text if isinstance(text, bytes) else text.encode())
            arguments[role] = str(tmp_path / role)
    advice = advice_on(arguments)
    main(command(arguments))
    printed = capsys.readouterr().err
    for remedy, expected in zip(advice.remedies, case.outcomes, strict=True):
        assert as_flags(remedy) in printed
        if expected is None:
            continue
        mended = arguments | {
            argument: case.chosen[argument] if value is ... else value
            for argument, value in remedy.arguments.items()
        }
        assert outcome(sl.read_network(**mended)) == expected
        assert outcome(commands._network(build_parser().parse_args(command(mended)))) == expected
