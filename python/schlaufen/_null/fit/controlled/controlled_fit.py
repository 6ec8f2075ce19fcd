"""The fitted null model with controls."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .... import _core
from ...._base.limits import check_memory
from ...._base.types import Array, Floats, Integers
from ...columns import Columns
from ..plain.effects import Effects, NodeEffects, group_means
from ..plain.likelihood import logistic_parts
from .chain_fit import ChainFit, FiniteFit
from .dyad_likelihood import LIVE, Outcomes, with_forced

#: Up to this many units, the score looks probabilities up in a table.
_TABLE_UNITS = 2000


@dataclass(frozen=True, eq=False)
class ControlledFit:
    """The fit with controls. It has the methods of `Effects`, the fit without them."""

    #: The fit without controls, whose infinite effects this one shares.
    base: Effects
    #: Each node's unit, each unit's group, and the state of each pair, as in `DyadLikelihood`.
    of_node: Integers
    groups: Integers
    state: Array
    #: A, B and Λ, and Z′β for the standardised covariates. Unstandardised, Z′β is `centre` more.
    values: tuple[Floats, Floats, Floats]
    offset: Floats | None
    centre: float
    rho: float | None
    log_likelihood: float
    directed: bool
    names: tuple[str, ...]
    coefficients: Floats
    #: The controls that were fixed already, each with the other controls that take part in that.
    dropped: dict[str, list[str]]
    #: In standard units, and under separation from a fit just inside the boundary: the finite
    #: coefficients, the totals' covariance given the margins, and Σ p(1 − p).
    chain_theta: Floats
    covariance: Floats
    arc_variance: float
    #: The A, B and Λ that go with `chain_theta`. Older pickles lack them.
    chain_values: tuple[Floats, Floats, Floats] | None = None
    #: The β of `offset`, which are finite under separation too. Older pickles lack them.
    theta: Floats | None = None

    def for_chain(self, columns: Columns) -> ChainFit:
        """This fit in finite and well scaled terms. `columns` are those of `names`."""
        assert self.chain_values is not None, "an older pickle's fit starts no chain"
        finite = FiniteFit(
            base=self.base,
            of_node=self.of_node,
            groups=self.groups,
            state=self.state,
            directed=self.directed,
            values=self.chain_values,
            theta=self.chain_theta,
            covariance=self.covariance,
            arc_variance=self.arc_variance,
        )
        return ChainFit.of(finite, columns)

    @cached_property
    def parameters(self) -> NodeEffects:
        """A and B by node, and Λ, with the conventions of the fit without controls."""
        (a, b, blocks), limits = self.values, self.base.parameters
        sender, sender_means = self._centred(a, limits.sender)
        receiver, receiver_means = self._centred(b, limits.receiver)
        homophily = blocks - self.centre + sender_means[:, None] + receiver_means
        if not self.directed:
            sender = receiver = (sender + receiver) / 2
            homophily = (homophily + homophily.T) / 2
        homophily = np.where(np.isfinite(limits.homophily), homophily, limits.homophily)
        return NodeEffects(sender, receiver, homophily)

    def _centred(self, by_unit: Floats, limits: Floats) -> tuple[Floats, Floats]:
        """Returns the nodes' effects less their groups' means, and those means.

        An effect that is infinite in `limits` stays so, and does not count in a mean.
        """
        values, groups = by_unit[self.of_node], self.groups[self.of_node]
        finite = np.isfinite(limits)
        means = group_means(values[finite], groups[finite], None, self.base.classes.n_groups)
        return np.where(finite, values - means[groups], limits), means

    def _log_odds(self, c: Integers, d: Integers) -> Floats:
        a, b, homophily = self.values
        effects = a[c] + b[d] + homophily[self.groups[c], self.groups[d]]
        return with_forced(
            effects + (0 if self.offset is None else self.offset[c, d]), self.state[c, d]
        )

    def _by_unit(self, c: Integers, d: Integers, returned: Array | bool | None = None) -> Floats:
        x = self._log_odds(c, d)
        if self.rho is None:
            p = logistic_parts(x).probability
        elif returned is None:
            p = Outcomes.of(x, self._log_odds(d, c), self.rho).linked
        else:
            p = logistic_parts(x + np.where(returned, self.rho, 0)).probability
        return np.where(p < np.exp(-_core.CERTAIN), 0, p)

    def at(self, i: Integers, j: Integers, returned: Array | None = None) -> Floats:
        """p_ij at some free dyads; given d_ji, if that is passed."""
        return self._by_unit(self.of_node[i], self.of_node[j], returned)

    def _row_batches(self) -> list[Integers]:
        n = len(self.groups)
        return np.array_split(np.arange(n), 1 + n * n // 2**18)

    def _table(self, returned: bool | None = None) -> Floats:
        everyone = np.arange(len(self.groups))
        return np.vstack(
            [self._by_unit(c[:, None], everyone, returned) for c in self._row_batches()]
        )

    def matrix(self, returned: bool | None = None) -> Floats:
        """Returns p_ij for all pairs; given that d_ji is `returned`, if that is passed."""
        remedy = "use A, B, homophily and coefficients; score_test does not need the matrix"
        check_memory(4 * len(self.of_node) ** 2, "the dense matrix of probabilities", remedy)
        return self._table(returned)[np.ix_(self.of_node, self.of_node)]

    def utility(self) -> Floats:
        """Returns the N × N matrix μ_ij."""
        return self._log_odds(self.of_node[:, None], self.of_node)

    def _sums(self, of: Floats, rows: Integers) -> Floats:
        """Sums over the other nodes, for each sender of `rows` and for each receiver."""
        sizes = np.bincount(self.of_node)
        own = np.zeros(len(sizes))
        own[rows] = of[np.arange(len(rows)), rows]
        sent = -own
        sent[rows] += of @ sizes
        return np.stack([sent, sizes[rows] @ of - own])

    @cached_property
    def n_forced_arcs(self) -> int:
        """The number of free ordered pairs whose fitted probability is exactly 0 or 1."""
        everyone, sizes, more = np.arange(len(self.groups)), np.bincount(self.of_node), 0.0
        for c in self._row_batches():
            p = self._by_unit(c[:, None], everyone)
            by_sender, _ = self._sums(((p == 0) | (p == 1)) & (self.state[c] == LIVE), c)
            more += sizes @ by_sender
        return self.base.n_forced_arcs + int(more)

    def expected_degrees(self) -> list[Floats]:
        """Each node's sums of probabilities, were no arc returned. Its fixed arcs count as 1."""
        everyone = np.arange(len(self.groups))
        parts = (
            self._sums(self._by_unit(c[:, None], everyone, False), c) for c in self._row_batches()
        )
        return list(sum(parts, np.zeros((2, 1)))[:, self.of_node])

    def to_core(self, returned: bool = False) -> _core.Probabilities:
        """Converts the probabilities for the core, given that d_ji is `returned`."""
        if self.offset is not None or len(self.groups) <= _TABLE_UNITS:
            units = self.of_node.astype(np.uint32)
            return _core.Probabilities.from_table(units, self._table(returned).ravel())
        a, b, homophily = self.values
        if returned and self.rho is not None:
            homophily = homophily + self.rho
        classes, ranks = self.base.classes.of_node, self.base.ranks
        return _core.Probabilities.from_effects(
            self.groups[self.of_node].astype(np.uint32),
            [a[self.of_node], b[self.of_node], homophily.ravel()],
            [ranks.rows[classes], ranks.columns[classes], ranks.blocks.ravel()],
        )
