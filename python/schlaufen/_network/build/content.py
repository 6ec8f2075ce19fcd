"""The one way to a network: files and objects in memory both become a `Content` first."""

from dataclasses import dataclass
from typing import Any

from ..._base.types import Integers
from .assemble import Nodes, assemble, from_cells, from_edge_list
from .bipartite import bipartite_with_table, two_sided_cells
from .doubts import check_sides
from .edge_list import EdgeList
from .groups import GroupOptions
from .matrix import Cells
from .nobody import without_nobody
from .roster import as_roster, settle
from .survey import PLAIN, Survey
from .tables import NodeTable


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

    def build(
        self,
        groups: Any,
        fixed: Any,
        options: GroupOptions | None = None,
        survey: Survey = PLAIN,
        asked_bipartite: bool | None = None,
    ) -> tuple[Nodes, Integers]:
        """`asked_bipartite` is the user's own word on it, which ends all doubt."""
        links, directed, table = self.links, self.directed, self.node_table
        bipartite = self.bipartite
        if (
            isinstance(links, Cells)
            and not asked_bipartite
            and (roster := as_roster(links, survey))
        ):
            links, table, bipartite = roster[0], table or (roster[1], {}), False
        if isinstance(links, EdgeList):
            links, table = settle(without_nobody(links, table, bipartite), table, survey, bipartite)
        if bipartite or isinstance(links, Cells):
            survey.refuse_roster()
        if bipartite:
            cells = links if isinstance(links, Cells) else two_sided_cells(links, self.sides)
            return bipartite_with_table(
                cells, table, groups, fixed, options, self.node_table is None
            )
        if isinstance(links, Cells):
            return assemble(from_cells(links, directed, table), groups, directed, fixed, options)
        draft = from_edge_list(links, directed, table)
        if asked_bipartite is None and (directed or self.node_table is None):
            check_sides(draft.links)
        return assemble(draft, groups, directed, fixed, options)
