"""The argument `dyads`: covariates of pairs, in whichever form they come."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError, InputTypeError, listing
from ..columns.frames import folded, is_table
from ..layout.held import Held, is_path
from ..layout.options import Options
from .assemble import Nodes
from .covariates import Covariate
from .dyad_table import table_covariates
from .dyadic import aligned_matrix


def with_covariates(nodes: Nodes, data: object, options: Options, of_arcs: bool = True) -> Nodes:
    """The nodes, with the covariates of `data` added or in the place of their own."""
    if isinstance(data, Held):
        if data.is_graph:
            raise InputError(
                f"{data.name} holds a graph, not a table of dyads; give a row for each pair"
            )
        new = table_covariates(data, nodes, options, of_arcs)
    elif isinstance(data, Mapping) and any(map(_is_matrix, data.values())):
        new = {str(name): _from_matrix(matrix, nodes, name) for name, matrix in data.items()}
    elif is_table(data):
        new = table_covariates(Held("the table of dyads", data), nodes, options, of_arcs)
    else:
        remedy = "; for a file, use read_network(dyads=)" if is_path(data) else ""
        raise InputTypeError(
            'dyads must be a frame with two columns of ids, or {"name": N × N matrix}, not '
            f"{type(data).__name__}{remedy}"
        )
    if taken := sorted(new.keys() & {"source", "target"}):
        raise InputError(f"{listing(taken)} is a name for ids, not for a covariate; rename it")
    replaced = set(map(folded, new))
    kept = {name: old for name, old in nodes.covariates.items() if folded(name) not in replaced}
    return replace(nodes, covariates=kept | new)


def _is_matrix(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], list | np.ndarray)
    return len(getattr(value, "shape", ())) == 2


def _from_matrix(data: object, nodes: Nodes, name: object) -> Covariate:
    matrix = aligned_matrix(data, nodes, f"the covariate {name!r}", np.nan)
    np.fill_diagonal(matrix, np.nan)
    return Covariate(matrix)
