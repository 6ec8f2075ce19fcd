"""The locally best statistic."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.printing import printable
from .._base.stored import Stored, StoredAttributes
from .._base.types import Floats
from .._input.parts.dyadic import dyadic_matrix
from .._network.network import Network, all_arcs, check_network, core_graph, nodes_of
from .._null.fit.controlled.controlled_fit import ControlledFit
from .._null.hypothesis import Null
from .._null.null_fit import NullFit, fitted, model_of, reciprocal
from .._null.pairs import PAIRS, SENSITIVITY_REMEDY
from .benefits import Benefit, as_benefit
from .benefits.base import built_in_terms, marginal, python_terms, seconds
from .contributions import ScoreTerms
from .measure import Measure


class ScoreStatistic(Stored):
    """The statistic of `score_test`, as a function to call on a network.

    The score is Σ (d_ij − p_ij) s_ij, summed over the dyads that are not fixed. Here d_ij is 1 if
    i links to j, p_ij is the probability of that arc without strategic interaction, and s_ij is
    what the arc adds to the benefit of i. So the score is large if arcs that are valuable are
    present more often than the null model expects.

    Parameters
    ----------
    benefit : str or Benefit
        A name such as "transitivity", or an object from `schlaufen.benefits`.
    fit : NullFit or array_like
        The probabilities p_ij: the result of `fit_null`, or an N × N matrix.

    Attributes
    ----------
    benefit : Benefit
        The benefit, as an object.
    fit : NullFit or array_like
        The probabilities, as they were given.

    See Also
    --------
    score_test : Compares the observed score with those of networks drawn under the null.
    marginal_benefit : Returns the matrix s_ij.

    Examples
    --------
    With p_ij = 0.5, the two returned arcs add 0.5 each, and the one that cy does not return takes
    0.5 away:

    >>> import schlaufen as sl
    >>> net = sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("bob", "cy")])
    >>> score = sl.ScoreStatistic("reciprocity", [[0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]])
    >>> score(net)
    0.5
    """

    _stored = StoredAttributes(
        "benefit", "fit", derived={"_score": lambda own: Score(own.benefit, own.fit)}
    )

    def __init__(self, benefit: Benefit | str, fit: NullFit | Any) -> None:
        self.benefit, self.fit = as_benefit(benefit), fit
        self._score = Score(self.benefit, fit)

    def __call__(self, network: Network) -> float:
        return float(self._score.values(check_network(network))[0])

    def __repr__(self) -> str:
        return printable(f"<ScoreStatistic: {self.benefit.name}>")


class Score(Measure):
    """The score as a `Measure`: built-in benefits are summed in Rust, a user's own in Python.

    A null in place of the fit is fitted only by `for_draws`, when its network's turn has come.
    """

    def __init__(self, benefit: Benefit, fit: Null | NullFit | Any) -> None:
        self._benefit, self._fit, self.names = benefit, fit, (f"{benefit.name} score",)
        self.needs_python = bool(python_terms(benefit))
        self._bound: _Bound | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_bound": None}

    def check(self, networks: Sequence[Network]) -> None:
        holds_pairs = isinstance(self._fit, Null) and self._fit.name == PAIRS
        if holds_pairs and self._benefit.name == "reciprocity":
            raise InputError(
                "the null 'pairs' holds the mutual dyads fixed, so it cannot test a taste for "
                f"reciprocity; use the null 'groups', where {SENSITIVITY_REMEDY}"
            )

    def for_draws(self) -> Score:
        return Score(self._benefit, fitted(self._fit))

    def _bind(self, network: Network) -> _Bound:
        bound = self._bound
        if bound is None or nodes_of(bound.network) is not nodes_of(network):
            bound = self._bound = _Bound(self._benefit, self._fit, network)
        return bound

    def to_core(self, network: Network) -> _core.Statistic:
        return self._bind(network).core.statistic()

    def _own_marginal(self, network: Network) -> Any:
        return sum(weight * marginal(part, network) for weight, part in python_terms(self._benefit))

    def _own_terms(self, network: Network) -> Any:
        if not self.needs_python:
            return 0.0
        return self._bind(network).residuals(network) * self._own_marginal(network)

    def in_python(self, network: Network) -> float:
        return float(np.sum(self._own_terms(network)))

    def magnitude(self, network: Network) -> float:
        own = float(np.abs(self._own_terms(network)).sum())
        return self._bind(network).core.magnitude(core_graph(network)) + own

    def terms(self, network: Network) -> ScoreTerms:
        is_model = isinstance(self._fit, Null | NullFit)
        fit = self._fit if is_model else _checked_probabilities(self._fit, network)
        own = self._own_marginal(network) if self.needs_python else None
        return ScoreTerms(network, fit, built_in_terms(self._benefit, network), own)

    def seconds(self, network: Network) -> float:
        return seconds(self._benefit, network)


class _Bound:
    """A score made ready for networks on one set of nodes."""

    def __init__(self, benefit: Benefit, fit: Any, network: Network) -> None:
        self.network, self._fit = network, fit
        if isinstance(fit, NullFit):
            _check_same_nodes(fit.network, network)
            model = model_of(fit)
            probabilities, expected = model.to_core(), model.expected_degrees()
            if isinstance(model, ControlledFit):
                arcs = all_arcs(fit.network)
                held = arcs[~nodes_of(network).dyads.are_free(arcs)].T
                expected = [
                    e - np.bincount(h, minlength=len(e))
                    for e, h in zip(expected, held, strict=True)
                ]
        else:
            matrix = self.probabilities
            nodes = np.arange(network.n_nodes, dtype=np.uint32)
            probabilities = _core.Probabilities.from_table(nodes, matrix.ravel())
            expected = [matrix.sum(axis=1), matrix.sum(axis=0)]
        returned = reciprocal(fit)
        parts = [
            (weight, _core.Benefit(name, network.n_nodes, arrays))
            for weight, name, arrays in built_in_terms(benefit, network)
        ]
        self.core = _core.ScoreStatistic(
            parts,
            nodes_of(network).dyads.to_core(),
            probabilities,
            expected,
            returned.to_core(True) if returned else None,
        )

    @cached_property
    def probabilities(self) -> Floats:
        if isinstance(self._fit, NullFit):
            return self._fit.probabilities()
        return _checked_probabilities(self._fit, self.network)

    @cached_property
    def _by_return(self) -> list[Floats]:
        model = reciprocal(self._fit)
        return [model.matrix(True), model.matrix(False)] if model else []

    def residuals(self, network: Network) -> Floats:
        """Returns d_ij − p_ij at the free dyads, and 0 elsewhere."""
        d = network.to_numpy()
        p = np.where(d.T, *self._by_return) if self._by_return else self.probabilities
        return np.where(nodes_of(network).dyads.mask(), d - p, 0.0)


def _check_same_nodes(fitted: Network, network: Network) -> None:
    if fitted.n_nodes != network.n_nodes:
        raise InputError(
            f"the fit is for {fitted.n_nodes:,} nodes, but the network has {network.n_nodes:,}; "
            "fit the network that you test"
        )
    if not nodes_of(fitted).dyads.same_as(nodes_of(network).dyads):
        raise InputError(
            "the fit and the network differ in their fixed dyads, or in being directed or "
            "bipartite; fit the network that you test, or test fit.network"
        )
    if fitted.labels != network.labels and set(fitted.labels) == set(network.labels):
        raise InputError(
            "the fit has the network's nodes in another order; pass both the same nodes="
        )


def _checked_probabilities(fit: Any, network: Network) -> Floats:
    matrix = dyadic_matrix(fit, nodes_of(network), "fit")
    if matrix.min() < 0 or matrix.max() > 1:
        raise InputError(
            f"fit must hold probabilities, but its entries run from {matrix.min():g} to "
            f"{matrix.max():g}; turn log-odds into probabilities with scipy.special.expit"
        )
    return matrix
