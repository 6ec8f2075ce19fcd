"""The text of `Network.summary`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import InputTypeError, counted, listing
from .._base.printing import labelled, wrapped
from .._base.types import Floats, Integers
from .._input.columns.pairs import sorted_pairs
from .._input.columns.values import read_values
from .._input.parts.assemble import Nodes, named_pairs

#: How many ids, groups or names a line shows.
_SHOWN = 8
#: The longest label, so that the two sections align.
_LABEL_WIDTH = len("attributes")


def summarise(title: str, nodes: Nodes, links: Integers) -> str:
    """Describes what the network holds, and then how it was read."""
    sections = {f"Network: {title}": _facts(nodes, links), "How it was read": nodes.record}
    return "\n\n".join(
        f"{wrapped(heading)}\n{labelled(facts.items(), _LABEL_WIDTH)}"
        for heading, facts in sections.items()
        if facts
    )


def _facts(nodes: Nodes, links: Integers) -> dict[str, str]:
    labels, n_rows, n_nodes = nodes.labels, nodes.n_rows, len(nodes.labels)
    if n_rows is None:
        direction = "directed" if nodes.dyads.directed else "undirected"
        facts = {"kind": f"{direction}, with one kind of node", "nodes": listing(labels, _SHOWN)}
    else:
        facts = {
            "kind": "bipartite, with two kinds of node",
            "rows": listing(labels[:n_rows], _SHOWN),
            "columns": listing(labels[n_rows:], _SHOWN),
        }
    sends, receives = (np.bincount(ends, minlength=n_nodes) > 0 for ends in links.T)
    if len(links):
        facts["links"] = named_pairs(links, labels)
    if nodes.dyads.directed and n_rows is None:
        n_mutual = len(links) - len(sorted_pairs(links, directed=False))
        facts["roles"] = (
            f"{sends.sum():,} send, {receives.sum():,} receive, {(sends & receives).sum():,} do "
            f"both; {counted(n_mutual, 'mutual pair')}"
        )
    facts["isolates"] = f"{(~sends & ~receives).sum():,}"
    if len(nodes.groups.labels) > 1:
        sizes = zip(nodes.groups.labels, np.bincount(nodes.groups.codes), strict=False)
        facts["groups"] = _some([f"{label} ({size:,})" for label, size in sizes])
    if nodes.attributes:
        facts["attributes"] = _some([_column(*item) for item in nodes.attributes.items()])
    if nodes.covariates:
        covariates = nodes.covariates.items()
        facts["dyads"] = _some([_span(name, c.values, c.levels) for name, c in covariates])
    return facts


def _column(name: str, cells: Sequence[Any]) -> str:
    try:
        return _span(name, *read_values(cells, name))
    except InputTypeError:
        # A graph's attributes may be any objects.
        return name


def _span(name: str, values: Floats, levels: tuple[str, ...] | None) -> str:
    """Describes a column by its range or its levels, which show a misread number at a glance."""
    if levels is not None:
        return f"{name} (text: {listing(levels, 3)})"
    if np.isnan(values).all():
        return f"{name} (empty)"
    return f"{name} ({np.nanmin(values):g} to {np.nanmax(values):g})"


def _some(texts: list[str]) -> str:
    shown = ", ".join(texts[:_SHOWN])
    return shown if len(texts) <= _SHOWN else f"{shown} and {len(texts) - _SHOWN:,} more"
