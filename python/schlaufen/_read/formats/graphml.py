"""GraphML files, through NetworkX."""

import re

from ..._base.errors import import_extra
from ..._network.build.graphs import GraphTables, graph_tables
from ..source import Source


def read(source: Source) -> GraphTables:
    nx = import_extra("networkx", "graphs", "reading GraphML files")
    with source.reading("GraphML"):
        declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", source.data)
        text = source.text(declared[1].decode() if declared else None)
        graph = nx.parse_graphml(text.lstrip(), force_multigraph=True)
        for _, attributes in graph.nodes(data=True):
            attributes.update({**graph.graph.get("node_default", {}), **attributes})
        # igraph numbers its nodes n0, n1, … and keeps their ids in an attribute.
        numbered = list(graph) == [f"n{number}" for number in range(len(graph))]
        return graph_tables(graph, ["name"] if numbered else [])
