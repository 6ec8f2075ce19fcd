"""Dyadic covariates, from matrices or from a frame of dyads."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError, InputTypeError, counted, listing
from ..._base.limits import check_memory
from ..._base.types import Floats
from ..._input.columns.frames import as_table, find_column, is_frame, without_pair_index
from ..._input.columns.pairs import pair_keys
from ..._input.columns.values import as_numbers
from ..._input.layout.id_columns import end_columns
from ..._input.parts.alignment import pair_positions
from ..._input.parts.dyadic import dyadic_matrix
from ..._network.network import Network, nodes_of


def read_covariates(
    network: Network, covariates: Any, columns: Sequence[str] | None
) -> dict[str, Floats]:
    """An N × N matrix for each name, 0 outside the free dyads."""
    if not (is_frame(covariates) or isinstance(covariates, Mapping)):
        raise InputTypeError(
            "covariates must be a dictionary of N × N matrices, or a frame of dyads"
        )
    if columns is not None:
        columns = [columns] if isinstance(columns, str) else list(columns)
    n_covariates = len(columns or (covariates.columns if is_frame(covariates) else covariates))
    check_memory(
        (30 + 8 * n_covariates) * network.n_nodes**2
        + 3 * (2 * network.n_nodes + network.n_groups**2) ** 2,
        "the conditional logit",
        "use a smaller network",
    )
    if is_frame(covariates):
        covariates = _from_frame(network, covariates, columns)
    elif columns is not None:
        covariates = {
            name: covariates[find_column(covariates, name, "covariates")] for name in columns
        }
    if not covariates:
        raise InputError("there are no covariates; give at least one")
    matrices = {
        str(name): dyadic_matrix(z, nodes_of(network), f"the covariate {name!r}")
        for name, z in covariates.items()
    }
    if not network.directed and (
        bad := [n for n, z in matrices.items() if not np.allclose(z, z.T)]
    ):
        raise InputError(
            f"the network is undirected, but {listing(bad)} is not symmetric; symmetrise it"
        )
    return matrices


def _from_frame(network: Network, frame: Any, columns: Sequence[str] | None) -> dict[str, Floats]:
    what = "the frame of dyads"
    table = as_table(without_pair_index(frame), what)
    ends = [table.pop(end) for end in end_columns(table, None, None, what)]
    pairs = pair_positions(ends, network.labels, nodes_of(network).n_rows, what)
    if n_repeats := len(pairs) - len(np.unique(pair_keys(pairs))):
        raise InputError(f"{what} repeats {counted(n_repeats, 'dyad')}; keep one row for each")
    matrices = {}
    for name in table if columns is None else [find_column(table, name, what) for name in columns]:
        values = as_numbers(table[name], f"the covariate {name!r}")
        matrices[name] = matrix = np.full((network.n_nodes,) * 2, np.nan)
        if not network.directed:
            matrix[pairs[:, 1], pairs[:, 0]] = values
        matrix[pairs[:, 0], pairs[:, 1]] = values
    return matrices
