"""Splitting a network into separate ones, such as its classrooms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import DataWarning, InputError, counted, warn
from .._base.types import Integers
from .._input.columns.frames import match_column
from .._input.parts.assemble import Nodes
from .._input.parts.covariates import Covariate
from .._input.parts.dyads import Dyads
from .._input.parts.groups import Groups, partition


def split(nodes: Nodes, links: Integers, by: Any) -> list[tuple[Nodes, Integers]]:
    """Splits a network into parts, ordered by name. Drops links between them, with a warning."""
    if by is None:
        raise InputError("name the attribute to split by, or give one value for each node")
    if _means_components(by, nodes):
        by = components(len(nodes.labels), links) + 1
        if not len(links):
            raise InputError("the network has no links, so it has no components to split it into")
        return [(members, within) for members, within in split(nodes, links, by) if len(within)]
    parts = partition(by, nodes.labels, nodes.attributes)
    members = _by_part(np.arange(len(nodes.labels)), parts.codes, len(parts.labels))
    position = np.empty(len(nodes.labels), np.uint32)
    for chosen in members:
        position[chosen] = np.arange(len(chosen))

    def within_parts(pairs: Integers) -> list[Integers]:
        return [position[pairs[rows]] for rows in _rows_within(pairs, parts)]

    kept = within_parts(links)
    if n_dropped := len(links) - sum(map(len, kept)):
        noun = "arc" if nodes.dyads.directed else "edge"
        warn(f"dropped {counted(n_dropped, noun)} between different parts", DataWarning)
    covariates = _split_covariates(nodes.covariates, parts, members, position)
    pieces = zip(parts.labels, members, within_parts(nodes.dyads.fixed), covariates, strict=True)
    return list(zip((_subset(nodes, *piece) for piece in pieces), kept, strict=True))


def _means_components(by: Any, nodes: Nodes) -> bool:
    """Tells whether `by` is the word "component", and no attribute has that name."""
    is_word = isinstance(by, str) and by == "component"
    return is_word and match_column(nodes.attributes, [by]) is None


def components(n_nodes: int, links: Integers) -> Integers:
    """Returns each node's connected component, whatever the arcs' direction."""
    import scipy.sparse.csgraph

    ties = scipy.sparse.csr_matrix((np.ones(len(links)), tuple(links.T)), (n_nodes, n_nodes))
    _, component = scipy.sparse.csgraph.connected_components(ties, directed=False)
    return component


def _rows_within(pairs: Integers, parts: Groups) -> list[Integers]:
    ends = parts.codes[pairs]
    rows = np.flatnonzero(ends[:, 0] == ends[:, 1])
    return _by_part(rows, ends[rows, 0], len(parts.labels))


def _split_covariates(
    covariates: Mapping[str, Covariate], parts: Groups, members: list[Integers], position: Integers
) -> list[dict[str, Covariate]]:
    result: list[dict[str, Covariate]] = [{} for _ in members]
    # The columns of one table go on sharing their pairs.
    tables: dict[int, list[tuple[Integers, Integers]]] = {}
    for name, whole in covariates.items():
        if (pairs := whole.pairs) is None:
            for part, chosen in zip(result, members, strict=True):
                part[name] = replace(whole, values=whole.values[np.ix_(chosen, chosen)])
            continue
        if id(pairs) not in tables:
            tables[id(pairs)] = [(r, position[pairs[r]]) for r in _rows_within(pairs, parts)]
        for part, (rows, within) in zip(result, tables[id(pairs)], strict=True):
            part[name] = replace(whole, values=whole.values[rows], pairs=within)
    return result


def _by_part(values: Integers, parts: Integers, n_parts: int) -> list[Integers]:
    ends = np.cumsum(np.bincount(parts, minlength=n_parts))
    return np.split(values[np.argsort(parts, kind="stable")], ends[:-1])


def _subset(
    nodes: Nodes, name: Any, chosen: Integers, fixed: Integers, covariates: dict[str, Covariate]
) -> Nodes:
    def pick(values: Any) -> list[Any]:
        return [values[node] for node in chosen.tolist()]

    present, codes = np.unique(nodes.groups.codes[chosen], return_inverse=True)
    dyads = nodes.dyads
    return Nodes(
        pick(nodes.labels),
        {column: pick(values) for column, values in nodes.attributes.items()},
        Groups(codes.astype(np.uint32), tuple(nodes.groups.labels[code] for code in present)),
        Dyads(dyads.sends[chosen], dyads.receives[chosen], fixed, dyads.directed),
        None if nodes.n_rows is None else int((chosen < nodes.n_rows).sum()),
        name,
        covariates,
        nodes.categorical,
        {**nodes.record, "part": f"{name}, split from the whole"},
        nodes.fixed_codes,
    )
