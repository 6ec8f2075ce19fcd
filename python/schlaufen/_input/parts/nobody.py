"""A receiver whose id is also a code: nobody, or a node like any? No link is lost in silence."""

from __future__ import annotations

from typing import Any

from ..._base.errors import DataWarning, counted, warn
from ..advice import Advice, Remedy
from ..columns.frames import NodeTable
from ..columns.labels import id_key, id_keys
from ..layout.edge_list import EdgeList
from .doubts import likely_nobody


def without_nobody(rows: EdgeList, table: NodeTable | None, two_sided: bool) -> EdgeList:
    """Returns the rows, with None for each receiver that stands for nobody."""
    if not rows.coded_targets:
        return rows
    senders, listed = set(id_keys(rows.sources.values)), set(id_keys(table.ids if table else ()))
    # With two sides, a sender's id may be a receiver's too, and the table may cover one side only.
    nodes = listed - senders if two_sided else listed | senders
    is_complete = table is not None and not two_sided
    nobody = [
        label
        for label in rows.coded_targets
        if _is_nobody(label, rows, id_key(label) in nodes, is_complete)
    ]
    return rows.with_nobody(nobody)


def _is_nobody(label: Any, rows: EdgeList, is_node: bool, is_complete: bool) -> bool:
    """Tells whether a receiver stands for nobody.

    `is_complete` says that a table lists all nodes.
    """
    if label is None or label == "":
        return True
    n_links = int((rows.targets.among([label]) & rows.linked).sum())
    links, key = f"{counted(n_links, 'link')} to {label!r}", str(id_key(label))
    if rows.values is None:
        if is_node and n_links:
            advice = Advice(
                f"dropped {links}, which is a node but was given as a code too; give the node "
                "another id, or leave it out of ",
                Remedy(no_link=...),
                " and ",
                Remedy(fixed_codes=...),
            )
            warn(advice, DataWarning)
        return True
    # Beside a column of links, a code is about its values, unless it is plainly no node.
    if is_node:
        return False
    is_number = key.lstrip("-").replace(".", "", 1).isdecimal()
    if is_complete or not n_links or not is_number or key in likely_nobody(rows.ids()):
        return True
    is_value = bool((rows.values == float(key)).any())
    done, about = ("kept", "values of the links") if is_value else ("dropped", "receivers")
    doubt = f"{done} {links}, since the code was taken to be about the {about}; to say whether "
    advice = Advice(doubt, f"{label!r} is a node, give a node table as ", Remedy(nodes=...))
    warn(advice, DataWarning)
    return not is_value
