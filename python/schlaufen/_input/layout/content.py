"""The links that the input holds, and whatever it says about their kind."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..columns.frames import NodeTable
from .edge_list import EdgeList
from .matrix import Cells


@dataclass(frozen=True)
class Content:
    links: EdgeList | Cells
    #: What the input says of itself. The user's word counts for more.
    directed: bool = True
    bipartite: bool = False
    node_table: NodeTable | None = None
    #: The ids on each side, if a graph marks them.
    sides: list[list[Any]] | None = None

    @property
    def n_unlabelled(self) -> int | None:
        """The number of nodes, if they are known only by their order."""
        if not isinstance(cells := self.links, Cells) or cells.row_labels:
            return None
        columns = enumerate(cells.column_labels or ())
        are_default = all(label in (k, f"V{k + 1}", f"column_{k}") for k, label in columns)
        return cells.shape[0] if are_default else None
