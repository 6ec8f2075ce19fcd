"""The fitted sender effects, receiver effects and homophily, by class of nodes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .... import _core
from ...._base.errors import ConvergenceError
from ...._base.limits import check_memory
from ...._base.types import Array, Floats, Integers
from ...._input.parts.dyads import Dyads
from ..newton import maximise
from .boundary import Boundary
from .classes import Classes, Margins
from .face import MAX_CELLS, maximise_on_face
from .likelihood import Likelihood

#: Up to this many classes, the score looks probabilities up in a table that fits the cache.
TABLE_CLASSES = 400
#: Newton's method gets this many steps, or fewer if a linear program can take over.
_MOST_STEPS, _STEPS_BEFORE_FALLBACK = 300, 45


class NodeEffects(NamedTuple):
    """The null model's A and B by node, and its Λ by pair of groups."""

    sender: Floats
    receiver: Floats
    homophily: Floats


@dataclass(frozen=True, eq=False)
class Effects:
    """The fit without controls."""

    classes: Classes
    values: Margins
    #: Zero for a finite parameter, and else its sign and precedence, as in `Boundary`.
    ranks: Margins
    log_likelihood: float
    keeps_degrees: bool

    @property
    def parameters(self) -> NodeEffects:
        """A and B by node, and Λ, with their infinities."""
        sender, receiver, homophily = (
            np.where(ranks == 0, values, np.copysign(np.inf, ranks))
            for values, ranks in zip(self.values, self.ranks, strict=True)
        )
        of_node = self.classes.of_node
        return NodeEffects(sender[of_node], receiver[of_node], homophily)

    def matrix(self) -> Floats:
        """p_ij for all pairs, of which only the free dyads mean anything."""
        of_node = self.classes.of_node
        check_memory(
            1.5 * len(of_node) ** 2 + 5 * len(self.classes.sizes) ** 2,
            "the dense matrix of probabilities",
            "use A, B and homophily; score_test does not need the matrix",
        )
        return self._class_table()[np.ix_(of_node, of_node)]

    @cached_property
    def n_forced_arcs(self) -> int:
        """The number of free ordered pairs whose fitted probability is exactly 0 or 1."""
        classes, sizes = self.classes, self.classes.sizes
        live = Margins(*(ranks == 0 for ranks in self.ranks))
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
            sending, receiving, n_excluded = classes.excluded
            forced -= n_excluded @ is_certain(sending, receiving)
        return int(forced)

    @property
    def _largest_log_odds(self) -> float:
        """A bound on the finite log-odds, in absolute value."""
        return sum(np.abs(values).max() for values in self.values)

    def _log_odds(self, c: Integers, d: Integers) -> Floats:
        """Returns the log-odds from classes `c` to classes `d`, broadcast together."""
        block = self.classes.groups[c], self.classes.groups[d]
        (a, b, homophily), ranks = self.values, self.ranks
        row, column, cell = ranks.rows[c], ranks.columns[d], ranks.blocks[block]
        prevailing = np.maximum(np.maximum(row, column), cell) + np.minimum(
            np.minimum(row, column), cell
        )
        return np.where(
            prevailing == 0, a[c] + b[d] + homophily[block], np.copysign(np.inf, prevailing)
        )

    def utility(self) -> Floats:
        """The N × N matrix μ_ij."""
        of_node = self.classes.of_node
        return self._log_odds(of_node[:, None], of_node)

    def _class_table(self) -> Floats:
        everyone = np.arange(len(self.classes.sizes))
        return self._by_class(everyone[:, None], everyone)

    def at(self, i: Integers, j: Integers) -> Floats:
        """p_ij at some free dyads."""
        return self._by_class(self.classes.of_node[i], self.classes.of_node[j])

    def _by_class(self, c: Integers, d: Integers) -> Floats:
        log_odds = self._log_odds(c, d)
        odds_against = np.exp(-np.maximum(log_odds, -_core.CERTAIN))
        return np.where(log_odds < -_core.CERTAIN, 0, 1 / (1 + odds_against))

    def to_core(self) -> _core.Probabilities:
        of_node, groups = self.classes.of_node, self.classes.groups
        # The core's fast formula needs odds that are finite, so a larger table pays without them.
        is_extreme = (
            any((ranks > 0).any() for ranks in self.ranks) or self._largest_log_odds > _core.CERTAIN
        )
        if len(groups) <= TABLE_CLASSES * (5 if is_extreme else 1):
            return _core.Probabilities.from_table(
                of_node.astype(np.uint32), self._class_table().ravel()
            )
        values, ranks = (
            [part.rows[of_node], part.columns[of_node], part.blocks.ravel()]
            for part in (self.values, self.ranks)
        )
        return _core.Probabilities.from_effects(groups[of_node].astype(np.uint32), values, ranks)

    def expected_degrees(self) -> list[Floats]:
        """Each node's sums of probabilities over its free dyads."""
        classes = self.classes
        totals = classes.observed.rows, classes.observed.columns
        if not self.keeps_degrees:
            dyads = classes.capacity(classes.present)
            density = classes.observed.blocks.sum() / max(dyads.blocks.sum(), 1)
            totals = (density * dyads.rows, density * dyads.columns)
        return [(total / classes.sizes)[classes.of_node] for total in totals]


def fit_effects(
    classes: Classes, dyads: Dyads, arcs: Integers, boundary: Boundary | None
) -> Effects:
    """Fits the null model without controls; if `boundary` is None, only its density."""
    values = Margins(*(np.zeros(counts.shape) for counts in classes.observed))
    if boundary is None:
        ranks, log_likelihood = _fit_density(classes, values)
    else:
        ranks, log_likelihood = _fit_effects(arcs[dyads.are_free(arcs)], classes, boundary, values)
    if not dyads.directed:
        log_likelihood /= 2
        # The probabilities are symmetric already, so averaging the two roles leaves them alone.
        finite = (ranks.rows == 0) & (ranks.columns == 0)
        effects = np.where(finite, (values.rows + values.columns) / 2, 0)
        values = Margins(effects, effects, (values.blocks + values.blocks.T) / 2)
    return Effects(classes, values, ranks, log_likelihood, boundary is not None)


def _fit_density(classes: Classes, values: Margins) -> tuple[Margins, float]:
    """Fits one probability into `values`; returns the ranks and the log-likelihood."""
    n_arcs, n_dyads = classes.observed.blocks.sum(), classes.capacity(classes.present).blocks.sum()
    ranks = Margins(*(np.where(flags, 0, -2).astype(np.int32) for flags in classes.present))
    if n_arcs in (0, n_dyads):
        ranks.blocks[...] = 1 if n_arcs else -1
        return ranks, 0.0
    n_empty = n_dyads - n_arcs
    values.blocks[...] = math.log(n_arcs / n_empty)
    return ranks, float(sum(count * math.log(count / n_dyads) for count in (n_arcs, n_empty)))


def _fit_effects(
    free_arcs: Integers, classes: Classes, boundary: Boundary, values: Margins
) -> tuple[Margins, float]:
    """Fits the finite A, B and Λ into `values`; returns the ranks and the log-likelihood."""
    if boundary.forces_everything:
        return boundary.ranks, 0.0
    model = Likelihood(classes, boundary)
    has_fallback = len(model.sizes.rows) * len(model.sizes.columns) <= MAX_CELLS
    n_steps = _STEPS_BEFORE_FALLBACK if has_fallback else _MOST_STEPS
    try:
        parameters, log_likelihood = maximise(model, model.start(), n_steps)
    except ConvergenceError:
        if not has_fallback:
            raise
        parameters, log_likelihood = maximise_on_face(model, classes.of_node[free_arcs.T])
    estimate = model.split(parameters)
    sender_means = group_means(estimate.rows, model.groups.rows, model.sizes.rows, model.n_groups)
    receiver_means = group_means(
        estimate.columns, model.groups.columns, model.sizes.columns, model.n_groups
    )
    values.rows[boundary.live.rows] = estimate.rows - sender_means[model.groups.rows]
    values.columns[boundary.live.columns] = estimate.columns - receiver_means[model.groups.columns]
    homophily = estimate.blocks + sender_means[:, None] + receiver_means
    values.blocks[...] = np.where(boundary.live.blocks, homophily, 0)
    return boundary.ranks, log_likelihood


def group_means(values: Floats, groups: Integers, sizes: Floats | None, n_groups: int) -> Floats:
    """Averages values within each group, counting each `sizes` times. An empty group gets 0."""
    totals = np.bincount(groups, values if sizes is None else sizes * values, n_groups)
    return np.asarray(totals / np.maximum(np.bincount(groups, sizes, n_groups), 1), float)
