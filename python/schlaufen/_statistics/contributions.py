"""The score, split by node and by arc."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.limits import check_memory, total_memory
from .._base.printing import printable
from .._base.stored import PLAIN, Codec, Stored, StoredAttributes, as_record
from .._base.types import Array, Floats, Integers
from .._input.columns.pairs import pair_keys
from .._network.network import Network, all_arcs, core_graph, nodes_of
from .._null.hypothesis import Null
from .._null.null_fit import NullFit, fitted, model_of, reciprocal

if TYPE_CHECKING:
    import pandas as pd

_DYADS_AT_A_TIME = 2**20


@dataclass(frozen=True)
class ScoreTerms:
    """The observed score's ingredients, as plain data: a result pickles without any function."""

    network: Network
    #: A null stands for its fit, whose matrices are then built only while they are needed.
    fit: Null | NullFit | Floats
    #: The weight, the name and the parameters of each built-in benefit.
    built_in: list[tuple[float, str, dict[str, Floats]]]
    #: The s_ij of the user's own benefits.
    own: Floats | None

    def batches(self) -> Iterator[dict[str, Array]]:
        """Yields the free dyads that have an arc or a marginal benefit, a few rows at a time."""
        network, (by_row, by_column, entries) = self.network, self._marginal()
        fit: NullFit | Floats = fitted(self.fit)
        n, arc_keys = network.n_nodes, np.sort(pair_keys(all_arcs(network)))
        is_dense = by_row.any() or by_column.any() or self.own is not None
        pattern = (abs(entries) + network.to_scipy()).tocsr()
        n_rows = max(1, _DYADS_AT_A_TIME * n // (n * n if is_dense else pattern.nnz + 1))
        for first in range(0, n, n_rows):
            block = pattern[first : first + n_rows]
            rows, columns = np.indices(block.shape).reshape(2, -1) if is_dense else block.nonzero()
            pairs = np.column_stack([rows + first, columns])
            pairs = pairs[nodes_of(network).dyads.are_free(pairs)]
            i, j = pairs.T
            s = by_row[i] + by_column[j] + (_look_up(entries, i, j) if len(i) else 0)
            s = s if self.own is None else s + self.own[i, j]
            if model := reciprocal(fit):
                p = model.at(i, j, np.isin(pair_keys(pairs[:, ::-1]), arc_keys))
            else:
                p = model_of(fit).at(i, j) if isinstance(fit, NullFit) else fit[i, j]
            keys = pair_keys(pairs)
            linked = np.searchsorted(arc_keys, keys, "right") > np.searchsorted(arc_keys, keys)
            columns = {
                "source": i,
                "target": j,
                "linked": linked,
                "probability": p,
                "marginal_benefit": s,
                "contribution": (linked - p) * s,
            }
            wanted = linked | (np.abs(s) * p > 1e-13 * np.abs(s).max(initial=0))
            yield {name: values[wanted] for name, values in columns.items()}

    def _marginal(self) -> tuple[Floats, Floats, Any]:
        """Returns the built-in benefits' s_ij: row and column constants, and a sparse matrix."""
        import scipy.sparse

        n, graph = self.network.n_nodes, core_graph(self.network)
        by_row, by_column, entries = np.zeros(n), np.zeros(n), scipy.sparse.csr_array((n, n))
        for weight, name, arrays in self.built_in:
            rows, columns, i, j, values = _core.Benefit(name, n, arrays).sparse(
                graph, total_memory() // 200
            )
            by_row, by_column = by_row + weight * rows, by_column + weight * columns
            entries = entries + scipy.sparse.csr_array((weight * values, (i, j)), shape=(n, n))
        return by_row, by_column, entries


def _look_up(matrix: Any, i: Integers, j: Integers) -> Floats:
    return np.asarray(matrix[i, j]).ravel()


STORED_TERMS = as_record(ScoreTerms, fit=Codec(fitted, PLAIN.load))
_NAMED_TERMS = Codec(
    lambda members: [(name, STORED_TERMS.save(terms)) for name, terms in members],
    lambda members: [(name, STORED_TERMS.load(terms)) for name, terms in members],
)


class Contributions(Stored):
    """The observed score, split by node and by arc, to show where the evidence comes from.

    `Result.contributions` makes it. The score is Σ (d_ij − p_ij) s_ij, where d_ij is 1 if i links
    to j, p_ij is that arc's probability under the null, and s_ij is what it adds to the benefit
    of i. Each of `by_node` and `by_arc` sums to the score, and is sorted from the largest
    contribution down.

    Parameters
    ----------
    members : list of tuple
        Each network's name, with the terms of its score. The package supplies these.
    pooled : bool
        Whether the test pooled several networks. If so, both tables have a column "network".
    """

    _stored = StoredAttributes("_pooled", _members=_NAMED_TERMS)

    def __init__(self, members: list[tuple[Any, ScoreTerms]], pooled: bool) -> None:
        self._members, self._pooled = members, pooled

    @cached_property
    def by_node(self) -> pd.DataFrame:
        """A pandas frame of what each node's own choices contribute to the score.

        The columns are "node", "group" and "contribution", which is Σ_j (d_ij − p_ij) s_ij.
        """
        return self._combine([_node_table(terms) for _, terms in self._members])

    @cached_property
    def by_arc(self) -> pd.DataFrame:
        """A pandas frame with a row for each arc, and each absent arc that affects the score.

        The columns are "source", "target", "linked" (d_ij), "probability" (p_ij),
        "marginal_benefit" (s_ij) and "contribution". An undirected pair has one row, with
        s_ij + s_ji. Fixed dyads have none.
        """
        return self._combine([_arc_table(terms) for _, terms in self._members])

    def _combine(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        import pandas as pd

        if self._pooled:
            for (name, _), table in zip(self._members, tables, strict=True):
                table.insert(0, "network", [name] * len(table))
        filled = [table for table in tables if len(table)] or tables
        return pd.concat(filled).sort_values(
            "contribution", ascending=False, kind="stable", ignore_index=True
        )

    def __repr__(self) -> str:
        return printable(
            f"The largest contributions (see by_node and by_arc):\n{self.by_node.head(10)}"
        )


def _node_table(terms: ScoreTerms) -> pd.DataFrame:
    import pandas as pd

    network = terms.network
    totals = np.zeros(network.n_nodes)
    for batch in terms.batches():
        totals += np.bincount(batch["source"], batch["contribution"], network.n_nodes)
    return pd.DataFrame({"node": network.labels, "group": network.groups, "contribution": totals})


def _arc_table(terms: ScoreTerms) -> pd.DataFrame:
    import pandas as pd

    parts, n_rows = [], 0
    for batch in terms.batches():
        parts.append(pd.DataFrame(batch))
        n_rows += len(parts[-1])
        check_memory(30 * n_rows, "the table by arc", "use the table by node")
    table = pd.concat(parts, ignore_index=True)
    if not terms.network.directed:
        table[["source", "target"]] = np.sort(table[["source", "target"]].to_numpy(), axis=1)
        rules = {
            "linked": "first",
            "probability": "first",
            "marginal_benefit": "sum",
            "contribution": "sum",
        }
        table = table.groupby(["source", "target"], as_index=False).agg(rules)
    labels = pd.Series(terms.network.labels).to_numpy()
    return table.assign(source=labels[table.source], target=labels[table.target])
