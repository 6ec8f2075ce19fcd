from .case import Case

CASES = {
    "separator": Case("from:to\n1:2\n", ("1>2",), {"separator": ":"}),
    "encoding": Case("from,to\nŠ,Ť\n".encode("cp1250"), ("Š>Ť",), {"encoding": "cp1250"}),
}
