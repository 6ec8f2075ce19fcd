"""The fitted null model, P(d_ij = 1) = F(A_i + B_j + X_i′ΛX_j) with F logistic."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._arguments import NULLS, check_choice
from .._errors import ConvergenceError
from .._limits import check_memory
from .._network import Network, check_network
from .._plots import plot_homophily
from .._report import Report, Reportable, record
from .._types import Array, Floats, Integers
from .boundary import peel
from .classes import Classes, Margins
from .face import MAX_CELLS, maximise_on_face
from .likelihood import Likelihood
from .newton import maximise

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

#: Up to this many classes, the score looks probabilities up in a table that fits the cache.
TABLE_CLASSES = 400


class NullFit(Reportable):
    """The maximum likelihood estimate of the null model; `fit_null` makes it.

    Where the estimate lies on the boundary this is its limit. The effect of a node, or of a pair
    of groups, with no links or all links is −∞ or +∞. Dyads that are forced only in combination
    show as very large finite effects. Either way `probabilities()` has exact 0s and 1s there.

    Attributes
    ----------
    network, null
        What was fitted.
    log_likelihood
        Summed over the free dyads.
    """

    def __init__(
        self,
        network: Network,
        null: str,
        classes: Classes,
        values: Margins,
        ranks: Margins,
        log_likelihood: float,
    ) -> None:
        self.network, self.null, self.log_likelihood = network, null, log_likelihood
        self._classes, self._values, self._ranks = classes, values, ranks

    def _effects(self, family: int) -> Floats:
        ranks = self._ranks[family]
        return np.where(ranks == 0, self._values[family], np.copysign(np.inf, ranks))

    @property
    def A(self) -> Floats:
        """Each node's sender effect. The finite ones average zero within each group."""
        return self._effects(0)[self._classes.of_node]

    @property
    def B(self) -> Floats:
        """Each node's receiver effect. The finite ones average zero within each group."""
        return self._effects(1)[self._classes.of_node]

    @property
    def homophily(self) -> Floats:
        """Λ, with the sending group in rows, in the order of `network.group_labels`."""
        return self._effects(2)

    @cached_property
    def n_forced_dyads(self) -> int:
        """The number of free dyads whose fitted probability is exactly 0 or 1."""
        classes, sizes = self._classes, self._classes.sizes
        live = Margins(*(ranks == 0 for ranks in self._ranks))
        forced = (
            classes.capacity(classes.present).blocks.sum() - classes.capacity(live).blocks.sum()
        )
        if self._largest_log_odds > _core.CERTAIN:

            def is_certain(c: Integers, d: Integers) -> Array:
                log_odds = np.abs(self._log_odds(c, d))
                return (log_odds > _core.CERTAIN) & (log_odds < np.inf)

            everyone = np.arange(len(sizes))
            for rows in np.array_split(everyone, 1 + len(sizes) ** 2 // 2**20):
                forced += sizes[rows] @ is_certain(rows[:, None], everyone) @ sizes
            forced -= classes.excluded[2] @ is_certain(*classes.excluded[:2])
        return int(forced) // (1 if self.network.directed else 2)

    @property
    def _largest_log_odds(self) -> float:
        """A bound on the finite log-odds, in absolute value."""
        return sum(np.abs(values).max() for values in self._values)

    def _log_odds(self, c: Integers, d: Integers) -> Floats:
        """For sending classes `c` and receiving classes `d`, broadcast together."""
        block = self._classes.groups[c], self._classes.groups[d]
        (a, b, homophily), ranks = self._values, self._ranks
        row, column, cell = ranks.rows[c], ranks.columns[d], ranks.blocks[block]
        prevailing = np.maximum(np.maximum(row, column), cell) + np.minimum(
            np.minimum(row, column), cell
        )
        return np.where(
            prevailing == 0, a[c] + b[d] + homophily[block], np.copysign(np.inf, prevailing)
        )

    def _utility(self) -> Floats:
        """The N × N matrix μ_ij."""
        of_node = self._classes.of_node
        return self._log_odds(of_node[:, None], of_node)

    def _class_table(self) -> Floats:
        everyone = np.arange(len(self._classes.sizes))
        return self._by_class(everyone[:, None], everyone)

    def _at(self, i: Integers, j: Integers) -> Floats:
        """p_ij at some free dyads."""
        return self._by_class(self._classes.of_node[i], self._classes.of_node[j])

    def _by_class(self, c: Integers, d: Integers) -> Floats:
        log_odds = self._log_odds(c, d)
        odds_against = np.exp(-np.maximum(log_odds, -_core.CERTAIN))
        return np.where(log_odds < -_core.CERTAIN, 0, 1 / (1 + odds_against))

    def probabilities(self) -> Floats:
        """The N × N matrix of link probabilities. A dyad that is not free keeps its 0 or 1."""
        network, of_node = self.network, self._classes.of_node
        check_memory(
            1.5 * network.n_nodes**2 + 5 * len(self._classes.sizes) ** 2,
            "the dense matrix of probabilities",
            "use A, B and homophily; score_test does not need the matrix",
        )
        matrix = self._class_table()[np.ix_(of_node, of_node)]
        dyads, arcs = network._nodes.dyads, network._all_arcs
        matrix *= dyads.mask()
        matrix[tuple(arcs[~dyads.are_free(arcs)].T)] = 1
        return matrix

    def _to_core(self) -> _core.Probabilities:
        of_node, groups = self._classes.of_node, self._classes.groups
        # The core's fast formula needs odds that are finite, so a larger table pays without them.
        is_extreme = (
            any((ranks > 0).any() for ranks in self._ranks)
            or self._largest_log_odds > _core.CERTAIN
        )
        if len(groups) <= TABLE_CLASSES * (5 if is_extreme else 1):
            return _core.Probabilities.from_table(
                of_node.astype(np.uint32), self._class_table().ravel()
            )
        values, ranks = (
            [part.rows[of_node], part.columns[of_node], part.blocks.ravel()]
            for part in (self._values, self._ranks)
        )
        return _core.Probabilities.from_effects(groups[of_node].astype(np.uint32), values, ranks)

    def _expected_degrees(self) -> list[Floats]:
        """Each node's sums of probabilities over its free dyads."""
        classes = self._classes
        totals = classes.observed[:2]
        if self.null == "density":
            dyads = classes.capacity(classes.present)
            density = classes.observed.blocks.sum() / max(dyads.blocks.sum(), 1)
            totals = (density * dyads.rows, density * dyads.columns)
        return [(total / classes.sizes)[classes.of_node] for total in totals]

    def to_frame(self) -> pd.DataFrame:
        """A row for each node: its group, its degrees and its effects A and B."""
        import pandas as pd

        return pd.DataFrame(self._node_columns()).set_index("id")

    def _node_columns(self) -> dict[str, list[Any]]:
        network = self.network
        numbers = {
            "out_degree": network.out_degrees,
            "in_degree": network.in_degrees,
            "A": self.A,
            "B": self.B,
        }
        return {
            "id": network.labels,
            "group": network.groups,
            **{name: v.tolist() for name, v in numbers.items()},
        }

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data. An infinite effect is the text "inf" or "-inf"."""
        return record(
            null=self.null,
            log_likelihood=self.log_likelihood,
            n_forced_dyads=self.n_forced_dyads,
            groups=self.network._groups_under(self.null).labels,
            homophily=self.homophily,
            nodes=self._node_columns(),
            version=_core.VERSION,
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The homophily matrix Λ."""
        return plot_homophily(self, ax)

    def _report(self) -> Report:
        n_free = self.network._nodes.dyads.n_free
        facts = [
            ("network", self.network._description()),
            ("log-likelihood", f"{self.log_likelihood:.6f}"),
            ("forced dyads", f"{self.n_forced_dyads:,} of {n_free:,} have probability 0 or 1"),
        ]
        return Report(f"Null model ({self.null})", facts)


def fit_null(network: Network, null: str = "groups") -> NullFit:
    """Fits the null model by maximum likelihood.

    `null` is "groups" (sender effects, receiver effects and homophily), "degrees" (no homophily)
    or "density" (one probability for all). An undirected network has A = B and a symmetric Λ.
    """
    classes = Classes.of(check_network(network), check_choice("null", null, NULLS))
    values = Margins(*(np.zeros(counts.shape) for counts in classes.observed))
    if null == "density":
        ranks, log_likelihood = _fit_density(classes, values)
    else:
        ranks, log_likelihood = _fit_effects(network, classes, values)
    if not network.directed:
        log_likelihood /= 2
        # The probabilities are symmetric already, so averaging the two roles leaves them alone.
        finite = (ranks.rows == 0) & (ranks.columns == 0)
        effects = np.where(finite, (values.rows + values.columns) / 2, 0)
        values = Margins(effects, effects, (values.blocks + values.blocks.T) / 2)
    return NullFit(network, null, classes, values, ranks, log_likelihood)


def _fit_density(classes: Classes, values: Margins) -> tuple[Margins, float]:
    """Writes the finite parameters to `values`; returns the ranks and the log-likelihood."""
    n_arcs, n_dyads = classes.observed.blocks.sum(), classes.capacity(classes.present).blocks.sum()
    ranks = Margins(*(np.where(flags, 0, -2).astype(np.int32) for flags in classes.present))
    if n_arcs in (0, n_dyads):
        ranks.blocks[...] = 1 if n_arcs else -1
        return ranks, 0.0
    counts = n_arcs, n_dyads - n_arcs
    values.blocks[...] = math.log(counts[0] / counts[1])
    return ranks, float(sum(count * math.log(count / n_dyads) for count in counts))


def _fit_effects(network: Network, classes: Classes, values: Margins) -> tuple[Margins, float]:
    """Writes the finite parameters to `values`; returns the ranks and the log-likelihood."""
    boundary = peel(classes)
    if boundary.forces_everything:
        return boundary.ranks, 0.0
    model = Likelihood(classes, boundary)
    has_fallback = len(model.sizes[0]) * len(model.sizes[1]) <= MAX_CELLS
    try:
        parameters, log_likelihood = maximise(model, model.start(), 45 if has_fallback else 300)
    except ConvergenceError:
        if not has_fallback:
            raise
        arcs = network._all_arcs
        parameters, log_likelihood = maximise_on_face(
            model, classes.of_node[arcs[network._nodes.dyads.are_free(arcs)].T]
        )
    estimate = model.split(parameters)
    for side in (0, 1):
        groups, sizes = model.groups[side], model.sizes[side]
        totals = np.bincount(groups, sizes * estimate[side], classes.n_groups)
        means = totals / np.maximum(np.bincount(groups, sizes, classes.n_groups), 1)
        values[side][boundary.live[side]] = estimate[side] - means[groups]
        estimate.blocks[...] += np.expand_dims(means, 1 - side)
    values.blocks[...] = np.where(boundary.live.blocks, estimate.blocks, 0)
    return boundary.ranks, log_likelihood
