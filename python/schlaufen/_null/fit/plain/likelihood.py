"""The log-likelihood of the parameters that are finite, and its derivatives."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._base.limits import check_memory
from ...._base.types import Array, Flags, Floats, Integers
from .boundary import Boundary
from .classes import Classes, Margins
from .points import Points


class LogisticParts(NamedTuple):
    """The probability p at log-odds x, the variance p(1 − p), and log(1 + exp(x))."""

    probability: Floats
    variance: Floats
    log_partition: Floats


class Sides(NamedTuple):
    """One array for the sending classes, and one for the receiving classes."""

    rows: Array
    columns: Array


def logistic_parts(log_odds: Floats) -> LogisticParts:
    """Evaluates the logistic function and its relatives, without overflow."""
    small = np.exp(-np.abs(log_odds))
    larger = 1 / (1 + small)
    smaller = small * larger
    partition = np.log1p(small, out=small)
    partition += np.maximum(log_odds, 0)
    return LogisticParts(np.where(log_odds > 0, larger, smaller), smaller * larger, partition)


class Likelihood:
    """The log-likelihood without controls, by class of nodes.

    Its parameter vector is the live classes' A, then their B, then all of Λ.
    """

    def __init__(self, classes: Classes, boundary: Boundary) -> None:
        rows, columns, self.live_blocks = boundary.live
        self.n_groups = classes.n_groups
        self.sizes = Sides(classes.sizes[rows], classes.sizes[columns])
        self.groups = Sides(classes.groups[rows], classes.groups[columns])
        self.observed, self._n_dyads = (
            np.concatenate([counts.rows[rows], counts.columns[columns], counts.blocks.ravel()])
            for counts in (boundary.arcs, boundary.dyads)
        )
        self._classes, self._live = classes, boundary.live
        c, d, number = classes.excluded
        self.excluded, live = self.places(c, d)
        self.n_excluded = number[live]

    def places(self, c: Integers, d: Integers) -> tuple[Integers, Flags]:
        """Locates the three parameters of dyads from classes `c` to classes `d`.

        Returns their places in the parameter vector for the live dyads, and flags for those dyads.
        """
        (rows, columns, blocks), groups = self._live, self._classes.groups
        live = rows[c] & columns[d] & blocks[groups[c], groups[d]]
        c, d, (n_rows, n_columns) = c[live], d[live], map(len, self.sizes)
        cells = groups[c] * self.n_groups + groups[d]
        return np.stack(
            [np.cumsum(rows)[c] - 1, np.cumsum(columns)[d] - 1 + n_rows, cells + n_rows + n_columns]
        ), live

    def split(self, vector: Floats) -> Margins:
        first = len(self.sizes.rows)
        second = first + len(self.sizes.columns)
        return Margins(
            vector[:first], vector[first:second], vector[second:].reshape(-1, self.n_groups)
        )

    def start(self) -> Floats:
        """Guesses the parameters: each margin's own log-odds, with Λ net of its groups'."""

        def log_odds(arcs: Floats, dyads: Floats) -> Floats:
            return np.log((arcs + 1e-9) / (dyads - arcs + 1e-9))

        start = log_odds(self.observed, self._n_dyads)
        arcs, dyads = self.split(self.observed).blocks, self.split(self._n_dyads).blocks
        for axis in (0, 1):
            sums = (counts.sum(axis, keepdims=True) for counts in (arcs, dyads))
            self.split(start).blocks[...] -= log_odds(*sums)
        return start

    def cells(self) -> tuple[Integers, Floats]:
        """The places of the three parameters of each pair of classes with free dyads, and the
        number of those."""
        (n_rows, n_columns), n_dyads = map(len, self.sizes), np.outer(*self.sizes).astype(float)
        rows, columns, _ = self.excluded
        np.subtract.at(n_dyads, (rows, columns - n_rows), self.n_excluded)
        c, d = np.nonzero((n_dyads > 0) & self.live_blocks[np.ix_(*self.groups)])
        blocks = self.groups.rows[c] * self.n_groups + self.groups.columns[d]
        return np.stack([c, n_rows + d, n_rows + n_columns + blocks]), n_dyads[c, d]

    def expand(self, parameters: Floats) -> ClassExpansion:
        return ClassExpansion(self, parameters)

    def on_excluded(self, values: Floats) -> Array:
        """Adds each excluded dyad's value to the places of its three parameters."""
        weights = np.tile(self.n_excluded * values, 3)
        return np.bincount(self.excluded.ravel(), weights, len(self.observed))


class ClassExpansion:
    """The log-likelihood at one parameter vector, to second order.

    Sums run over all pairs of live nodes, and the excluded dyads are then taken back out.
    """

    def __init__(self, model: Likelihood, parameters: Floats) -> None:
        self.parameters, self._model = parameters, model
        a, b, homophily = model.split(parameters)
        self._points = senders, receivers = tuple(map(Points.covering, model.groups, (a, b)))
        check_memory(
            10 * len(senders.values) * len(receivers.values) + 6 * len(parameters) * model.n_groups,
            f"the null fit with {model.n_groups:,} groups",
            "use fewer groups, or split the network into separate ones",
        )
        self._mass = Sides(senders.spread(model.sizes.rows), receivers.spread(model.sizes.columns))
        blocks = np.where(model.live_blocks, homophily, -np.inf)
        log_odds = (blocks[senders.groups] + senders.values[:, None]).take(receivers.groups, axis=1)
        log_odds += receivers.values
        p, self._variance, partition = logistic_parts(log_odds)
        out_p, self._out_variance, out_partition = logistic_parts(parameters[model.excluded].sum(0))

        total = self._mass.rows @ partition @ self._mass.columns - model.n_excluded @ out_partition
        self.log_likelihood = float(parameters @ model.observed - total)
        self.gradient = (
            model.observed - self._margins(*self._by_group(p)) + model.on_excluded(out_p)
        )
        self._by_block = self._by_group(self._variance)
        self._all_curvature = self._margins(*self._by_block)
        self.curvature = np.maximum(self._all_curvature - model.on_excluded(self._out_variance), 0)

    def _by_group(self, matrix: Floats) -> tuple[Floats, Floats]:
        """A matrix's sums for each sending class by receiving group, and the other way round."""
        (senders, receivers), model = self._points, self._model
        by_row = senders.gather(receivers.sum_by_group(matrix, self._mass.columns, model.n_groups))
        by_column = receivers.gather(
            senders.sum_by_group(matrix.T, self._mass.rows, model.n_groups)
        )
        return model.sizes.rows[:, None] * by_row, model.sizes.columns[:, None] * by_column

    def _blocks(self, groups: Integers, by_class: Floats) -> Array:
        """Adds up the rows of `by_class` within the classes' groups."""
        k = self._model.n_groups
        cells = groups[:, None] * k + np.arange(k)
        return np.bincount(cells.ravel(), by_class.ravel(), k * k).reshape(k, k)

    def _margins(self, by_row: Floats, by_column: Floats) -> Floats:
        blocks = self._blocks(self._model.groups.rows, by_row)
        return np.concatenate([by_row.sum(1), by_column.sum(1), blocks.ravel()])

    def information_times(self, vector: Floats) -> Floats:
        """Minus the Hessian, times a vector."""
        (senders, receivers), model = self._points, self._model
        (by_row, by_column), (row_sizes, column_sizes) = self._by_block, model.sizes
        a, b, blocks = model.split(vector)
        product = self._all_curvature * vector
        for_a, for_b, for_blocks = model.split(product)
        for_a += row_sizes * senders.gather(self._variance @ receivers.spread(column_sizes * b))
        for_a += np.einsum("ck,ck->c", by_row, blocks[model.groups.rows])
        for_b += column_sizes * receivers.gather(senders.spread(row_sizes * a) @ self._variance)
        for_b += np.einsum("ck,ck->c", by_column, blocks.T[model.groups.columns])
        for_blocks += (
            self._blocks(model.groups.rows, by_row * a[:, None])
            + self._blocks(model.groups.columns, by_column * b[:, None]).T
        )
        return product - model.on_excluded(self._out_variance * vector[model.excluded].sum(0))
