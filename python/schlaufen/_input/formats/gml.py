"""GML files, through NetworkX, one graph at a time."""

import re
from functools import partial
from typing import Any

from ..._base.errors import import_extra
from ..files.source import Source
from ..tables.graphs import GraphTables, Relation
from .graph_file import Edge, graph_of

SIGNATURE = rb"(#.*\n)*((Creator|Version)\b.*\n(#.*\n)*){0,9}((Creator|Version)\b.*)?graph\s*\["
_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]]|[^\s\[\]"]+|"')
#: NetworkX takes 1e-05 for a 1 and a key, and knows only its own spelling of these.
_EXPONENT = re.compile(r"([+-]?\d+)([eE][+-]?\d+)")
_SPELLINGS = {"nan": "NAN", "inf": "INF", "-inf": "-INF", "+inf": "INF"}
_DEPTH_CHANGE = {"[": 1, "]": -1}


def read(source: Source) -> list[Relation]:
    nx = import_extra("networkx", "graphs", "reading GML files")
    graphs: list[tuple[dict[str, str], list[str]]] = []
    depth, key = 0, ""
    tokens: list[str] = []
    about: dict[str, str] = {}
    for token in _TOKEN.findall(source.text()):
        if token.startswith("#"):
            continue
        if depth == 0 and token == "[":
            about, tokens = {}, []
            if key == "graph":
                graphs.append((about, tokens))
        elif depth == 1 and key in ("directed", "multigraph", "name", "label") and token != "[":
            about[tokens.pop()], token = token.strip('"'), ""
        elif depth:
            tokens.append(_spelled(token))
        depth, key = max(0, depth + _DEPTH_CHANGE.get(token, 0)), token
    return [
        Relation(
            k, about.get("name", about.get("label", "")), partial(_graph, nx, source, about, t)
        )
        for k, (about, t) in enumerate(graphs, 1)
    ]


def _spelled(token: str) -> str:
    if exponent := _EXPONENT.fullmatch(token):
        return f"{exponent[1]}.0{exponent[2]}"
    return _SPELLINGS.get(token.lower(), token.replace("\n", " "))


def _graph(nx: Any, source: Source, about: dict[str, str], tokens: list[str]) -> GraphTables:
    directed = about.get("directed", "0").lower() not in ("0", "false")
    with source.reading("GML"):
        # As arcs of a multigraph, the edges stay as they are listed, repeats and all.
        graph = nx.parse_gml(["graph [ multigraph 1 directed 1", *tokens], label=None)
        edges = [
            Edge(i, j, data, bool(data.pop("directed", directed)))
            for i, j, data in graph.edges(data=True)
        ]
        return graph_of(dict(graph.nodes(data=True)), edges, ["label", "name"], directed)
