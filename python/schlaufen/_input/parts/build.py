"""The one way from links and a node table to a network's parts."""

from __future__ import annotations

from typing import Any

from ..._base.types import Integers
from ..layout.content import Content
from ..layout.edge_list import EdgeList
from ..layout.matrix import Cells
from ..layout.survey import PLAIN, Survey
from .assemble import Nodes, assemble, from_cells, from_edge_list
from .bipartite import bipartite_with_table, two_sided_cells
from .doubts import check_sides
from .groups import GroupOptions
from .nobody import without_nobody
from .roster import as_roster, settle


def build(
    content: Content,
    groups: Any,
    fixed: Any,
    options: GroupOptions | None = None,
    survey: Survey = PLAIN,
    asked_bipartite: bool | None = None,
) -> tuple[Nodes, Integers]:
    """`asked_bipartite` is the user's own word on it, which ends all doubt."""
    links, directed, table = content.links, content.directed, content.node_table
    bipartite = content.bipartite
    if isinstance(links, Cells) and not asked_bipartite and (roster := as_roster(links, survey)):
        links, table, bipartite = roster[0], table or (roster[1], {}), False
    if isinstance(links, EdgeList):
        links, table = settle(without_nobody(links, table, bipartite), table, survey, bipartite)
    if bipartite or isinstance(links, Cells):
        survey.refuse_roster()
    if bipartite:
        cells = links if isinstance(links, Cells) else two_sided_cells(links, content.sides)
        return bipartite_with_table(
            cells, table, groups, fixed, options, content.node_table is None
        )
    if isinstance(links, Cells):
        return assemble(from_cells(links, directed, table), groups, directed, fixed, options)
    draft = from_edge_list(links, directed, table)
    if asked_bipartite is None and (directed or content.node_table is None):
        check_sides(draft.links)
    return assemble(draft, groups, directed, fixed, options)
