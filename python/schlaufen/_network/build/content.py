"""The one way to a network: files and objects in memory both become a `Content` first."""

from dataclasses import dataclass
from typing import Any

from ..._base.types import Integers
from .assemble import Nodes, assemble, from_cells, from_edge_list
from .bipartite import bipartite_with_table, two_sided_cells
from .edge_list import EdgeList
from .groups import GroupOptions
from .matrix import Cells
from .tables import NodeTable


@dataclass(frozen=True)
class Content:
    links: EdgeList | Cells
    directed: bool
    node_table: NodeTable | None = None
    bipartite: bool = False
    #: The ids on each side, if a graph marks them.
    sides: list[list[Any]] | None = None

    def build(
        self, groups: Any, fixed: Any, options: GroupOptions | None = None
    ) -> tuple[Nodes, Integers]:
        links, directed, table = self.links, self.directed, self.node_table
        if self.bipartite:
            cells = links if isinstance(links, Cells) else two_sided_cells(links, self.sides)
            return bipartite_with_table(cells, table, groups, fixed, options)
        if isinstance(links, Cells):
            return assemble(from_cells(links, directed, table), groups, directed, fixed, options)
        return assemble(from_edge_list(links, directed, table), groups, directed, fixed, options)
