"""The one way from links and a node table to a network's parts."""

from __future__ import annotations

from ..._base.errors import InputError
from ..advice import Advice, Remedy
from ..columns.frames import NodeTable
from ..layout.content import Content
from ..layout.edge_list import EdgeList
from ..layout.matrix import Cells
from ..layout.options import Options
from .assemble import BY_APPEARANCE, Parts, assemble, from_cells, from_edge_list
from .bipartite import bipartite_with_table, two_sided_cells
from .doubts import check_sides
from .nobody import without_nobody
from .roster import apply_roster, as_roster


def build(content: Content, options: Options) -> Parts:
    links, table = content.links, content.node_table
    directed = content.directed if options.directed is None else options.directed
    bipartite = content.bipartite if options.bipartite is None else options.bipartite
    if isinstance(links, Cells) and not options.bipartite and (roster := as_roster(links, options)):
        links, ids = roster
        table, bipartite = table or NodeTable(ids, {}), False
    if isinstance(links, EdgeList):
        links, table = apply_roster(
            without_nobody(links, table, bipartite), table, options, bipartite
        )
    if options.has_roster and (bipartite or isinstance(links, Cells)):
        raise InputError(
            Advice(
                Remedy(absent=None, outsiders=None),
                " need ids, and one kind of node; leave them out, and name the non-respondents in ",
                Remedy(fixed=...),
            )
        )
    if bipartite:
        cells = links if isinstance(links, Cells) else two_sided_cells(links, content.sides)
        return bipartite_with_table(cells, table, options, content.node_table is None)
    if options.directed is None and not directed:
        options.note("direction", "none, as the input says")
    if isinstance(links, Cells):
        return assemble(from_cells(links, directed, table), directed, options)
    if table is None:
        options.note("nodes", BY_APPEARANCE)
    draft = from_edge_list(links, directed, table)
    if options.bipartite is None and (directed or content.node_table is None):
        check_sides(draft.links)
    return assemble(draft, directed, options)
