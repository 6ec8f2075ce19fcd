"""The one way to a network: files and objects in memory both become a `Content` first."""

from dataclasses import dataclass
from typing import Any

from ..columns.frames import NodeTable
from .edge_list import EdgeList
from .matrix import Cells


@dataclass(frozen=True)
class Content:
    links: EdgeList | Cells
    directed: bool
    node_table: NodeTable | None = None
    bipartite: bool = False
    #: The ids on each side, if a graph marks them.
    sides: list[list[Any]] | None = None

    @property
    def is_unlabelled(self) -> bool:
        """Whether the nodes are known only by their order."""
        if not isinstance(cells := self.links, Cells) or cells.row_labels:
            return False
        columns = cells.column_labels or []
        return all(label in (k, f"V{k + 1}", f"column_{k}") for k, label in enumerate(columns))
