"""Attributes and covariates as a model's terms need them, read by the rules of groups."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.types import Floats
from ..advice import Advice, Remedy
from ..columns.codes import likely_codes
from ..columns.frames import Categories, find_column, match_column
from ..columns.labels import NodeIndex, id_key
from ..columns.values import check_spellings, read_categories, read_values
from .alignment import by_node
from .assemble import Nodes

#: Customary codes that are also ordinary values of a scale.
_ORDINARY = (-1, 10, 11)
#: How many times as large as all other values a code such as 99 must be.
_FAR = 5


def attribute_categories(nodes: Nodes, name: str) -> list[Any]:
    """Returns each node's category, None if it has none. Refuses two spellings of one category."""
    cells = nodes.attributes[name]
    declared = isinstance(cells, Categories) or bool(match_column(nodes.categorical, [name]))
    categories = read_categories(cells, repr(name), declared)
    keys = [None if value is None else id_key(value) for value in categories]
    if not declared:
        check_spellings(keys, name)
    return keys


def attribute_codes(nodes: Nodes, name: str) -> Floats:
    """Numbers each node's category, NaN if it has none."""
    keys = attribute_categories(nodes, name)
    codes = {key: code for code, key in enumerate(dict.fromkeys(keys)) if key is not None}
    return np.array([codes.get(key, np.nan) for key in keys], float)


def replaced_attributes(nodes: Nodes, new: Mapping[str, Any]) -> Nodes:
    """Gives some attributes other values: one for each node, or by node in a mapping or Series.

    A mapping may leave out the nodes that keep theirs.
    """
    table = dict(nodes.attributes)
    for given, values in new.items():
        name = find_column(table, given, "the node table")
        what = f"the new values of {name!r}"
        if isinstance(values, Mapping):
            column = list(table[name])
            places = NodeIndex(nodes.labels, "the network").positions(list(values), what)
            for place, value in zip(places, values.values(), strict=True):
                column[place] = value
        else:
            column = by_node(values, nodes.labels, what)
        if len(column) != len(nodes.labels):
            raise InputError(
                f"{what} are {len(column):,}, for {len(nodes.labels):,} nodes; give one for each"
            )
        table[name] = Categories(column) if isinstance(table[name], Categories) else column
    return replace(nodes, attributes=table)


def attribute_numbers(nodes: Nodes, name: str, what: str) -> Floats:
    """Returns each node's number, NaN if it has none. `what` needs them, such as a control."""
    cells = nodes.attributes[name]
    values, levels = read_values(cells, repr(name))
    if levels is not None:
        node = next(k for k, cell in enumerate(cells) if read_values([cell], name)[1])
        raise InputError(
            f"{what} needs numbers, but {name!r} is {cells[node]!r} for node "
            f"{nodes.labels[node]!r}; write numbers plainly, or for categories use same({name})"
        )
    return values


def covariate_matrix(nodes: Nodes, name: str) -> tuple[Floats, tuple[str, ...] | None]:
    """Returns a covariate as a new N × N matrix, NaN where missing, and its levels if text."""
    covariate = nodes.covariates[name]
    if covariate.levels is not None:
        check_spellings(covariate.levels, name, can_declare=False)
    return covariate.matrix(len(nodes.labels), nodes.dyads.directed), covariate.levels


def doubt_about_codes(values: Floats, name: str) -> Advice | None:
    """Words a warning about codes such as -99. Refuses them in a column otherwise of 0 and 1."""
    present = values[np.isfinite(values)]
    if not (codes := [code for code in likely_codes(present, _FAR) if code not in _ORDINARY]):
        return None
    message = Advice(
        f"{name!r} has {listing(codes)}, which may be a code for a missing value; if so, "
        "write NA in its place, and hold those dyads fixed with ",
        Remedy(missing_controls="fixed"),
    )
    if min(codes) < 0 and np.isin(present, [0, 1, *codes]).all():
        raise InputError(message)
    return message
