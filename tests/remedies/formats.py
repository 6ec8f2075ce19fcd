import zipfile
from pathlib import Path

import pandas as pd
import pytest

import schlaufen as sl

from .case import Case

CZECH = "from,to\nŠ,Ť\n"
CP1250 = {"encoding": "cp1250"}
#: The character matrix rbind(c("č", "b"), c("b", "c")), saved by R 3.4 in Windows-1250.
R_MATRIX = (
    "A 2 262914 131840 528 4 9 1 \\350 9 1 b 9 1 b 9 1 c 1026 1 9 3 dim 13 2 2 2 254 "
).replace(" ", "\n")


def zipped(folder):
    with zipfile.ZipFile(path := folder / "waves.zip", "w") as file:
        file.writestr("first.csv", "from,to\na,b\n")
        file.writestr("second.csv", "from,to\nb,c\n")
    return path


def node_tables(folder):
    with zipfile.ZipFile(path := folder / "nodes.zip", "w") as file:
        file.writestr("age.csv", "id,age\na,7\nb,8\nc,9\n")
        file.writestr("sex.csv", "id,sex\na,f\nb,m\nc,f\n")
    return path


def r_file(folder):
    pytest.importorskip("rdata")
    (path := folder / "arcs.rds").write_bytes(R_MATRIX.encode())
    return path


def spss_file(folder):
    frame, path = pd.DataFrame({"from": ["Z?e"], "to": ["b"]}), folder / "arcs.sav"
    pytest.importorskip("pyreadstat").write_sav(frame, str(path))
    path.write_bytes(path.read_bytes().replace(b"Z?e", "Zče".encode("cp1250")))
    return path


def read_hyperedges(arcs, **remedy):
    """Beside the remedy, the file is rewritten as the message says."""
    if remedy:
        Path(arcs).write_text("from,to\nh,a\nh,b\n")
    return sl.read_network(arcs, **remedy)


CASES = {
    "separator": Case("from:to\n1:2\n", ("1>2",), {"separator": ":"}),
    "long separator": Case(
        "from;to\n1;2\n", ("1>2",), {"separator": ";"}, given={"separator": "semicolon"}
    ),
    "encoding": Case(CZECH.encode("cp1250"), ("Š>Ť",), CP1250),
    "guessed encoding": Case("from,to\nč,ř\n".encode("cp1250"), ("č>ř",), CP1250),
    "unknown encoding": Case(CZECH.encode("cp1250"), ("Š>Ť",), CP1250, given={"encoding": "czech"}),
    "wrong byte-order mark": Case(b"\xef\xbb\xbf" + CZECH.encode("cp1250"), ("Š>Ť",), CP1250),
    "text with zero bytes": Case(CZECH.encode("utf-32-le"), ("Š>Ť",), {"encoding": "utf-32-le"}),
    "encoding of R": Case(r_file, ("b>c č>b",), CP1250, given={"layout": "edges"}),
    "encoding of SPSS": Case(spss_file, ("Zče>b",), CP1250),
    "several files": Case(zipped, ("a>b", "b>c", None), {"sheet": "first.csv", "relation": 2}),
    "several node tables": Case(
        "from,to\na,b\nb,c\n",
        (None, None, "a>b b>c groups=2"),
        {"node_sheet": "sex.csv"},
        nodes=node_tables,
        given={"groups": "sex"},
    ),
    "hyperedges": Case(
        '<graphml><graph><hyperedge id="h"><endpoint node="a"/><endpoint node="b"/></hyperedge>'
        "</graph></graphml>",
        ("h>a h>b",),
        read=read_hyperedges,
    ),
    "empty relation": Case(
        '*Vertices 3\n*Arcs :1 "shuns"\n*Arcs\n1 2\n2 3\n',
        ("1>2 2>3",),
        {"relation": 2},
        given={"relation": "shuns"},
    ),
}
