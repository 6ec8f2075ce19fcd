"""GML files, through NetworkX."""

import re

from ..._base.errors import import_extra
from ..._network.build.graphs import GraphTables, graph_tables
from ..source import Source


def read(source: Source) -> GraphTables:
    nx = import_extra("networkx", "graphs", "reading GML files")
    with source.reading("GML"):
        # Repeated arcs are to be counted in a warning, which NetworkX would refuse.
        text = re.sub(r"\bmultigraph\s+\d", "", source.text())
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
        return graph_tables(nx.parse_gml(text, label=None), ["label", "name"])
