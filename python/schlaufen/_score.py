"""The locally best statistic."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from . import _core
from ._benefits import Benefit, as_benefit
from ._benefits.base import BuiltIn
from ._contributions import ScoreTerms
from ._errors import InputError
from ._fit import NullFit
from ._input.dyadic import dyadic_matrix
from ._measure import Measure
from ._network import Network, check_network
from ._types import Floats


class ScoreStatistic(Measure):
    """The score Σ (d_ij − p_ij) s_ij(d) over the free dyads; call it on a network.

    Parameters
    ----------
    benefit
        A name, or an object from `schlaufen.benefits`.
    fit
        The p_ij: a `NullFit`, or an N × N matrix of probabilities.
    """

    def __init__(self, benefit: Benefit | str, fit: NullFit | Any) -> None:
        self.benefit, self.fit = as_benefit(benefit), fit
        self._names = (f"{self.benefit.name} score",)
        parts = self.benefit._parts()
        self._python_parts = [(weight, part) for weight, part in parts if part._runs_in_python]
        self._needs_python = bool(self._python_parts)
        self._bound: _Bound | None = None

    def __call__(self, network: Network) -> float:
        return float(self._values(check_network(network))[0])

    def __repr__(self) -> str:
        return f"<ScoreStatistic: {self.benefit.name}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_bound": None}

    def _bind(self, network: Network) -> _Bound:
        bound = self._bound
        if bound is None or bound.network._nodes is not network._nodes:
            bound = self._bound = _Bound(self.benefit, self.fit, network)
        return bound

    def _to_core(self, network: Network) -> _core.Statistic:
        return self._bind(network).core.statistic()

    def _python_terms(self, network: Network) -> Floats:
        marginal = sum(weight * part._matrix(network) for weight, part in self._python_parts)
        return self._bind(network).residuals(network) * marginal

    def _in_python(self, network: Network) -> float:
        return float(self._python_terms(network).sum()) if self._needs_python else 0.0

    def _magnitude(self, network: Network) -> float:
        in_python = np.abs(self._python_terms(network)).sum() if self._needs_python else 0.0
        return self._bind(network).core.magnitude(network._graph()) + float(in_python)

    def _terms(self, network: Network) -> ScoreTerms:
        built_in = [
            (w, part._key, part._arrays(network))
            for w, part in self.benefit._parts()
            if isinstance(part, BuiltIn)
        ]
        own = [weight * part._matrix(network) for weight, part in self._python_parts]
        fit = self.fit if isinstance(self.fit, NullFit) else self._bind(network).probabilities
        return ScoreTerms(network, fit, built_in, np.sum(own, axis=0) if own else None)

    def _seconds(self, network: Network) -> float:
        return self.benefit._seconds(network)


class _Bound:
    """A score made ready for networks on one set of nodes."""

    def __init__(self, benefit: Benefit, fit: Any, network: Network) -> None:
        self.network, self._fit = network, fit
        if isinstance(fit, NullFit):
            _check_same_nodes(fit.network, network)
            probabilities, expected = fit._to_core(), fit._expected_degrees()
        else:
            matrix = self.probabilities
            nodes = np.arange(network.n_nodes, dtype=np.uint32)
            probabilities = _core.Probabilities.from_table(nodes, matrix.ravel())
            expected = [matrix.sum(axis=1), matrix.sum(axis=0)]
        parts = [
            (w, part._to_core(network)) for w, part in benefit._parts() if not part._runs_in_python
        ]
        self.core = _core.ScoreStatistic(
            parts, network._nodes.dyads.to_core(), probabilities, expected
        )

    @cached_property
    def probabilities(self) -> Floats:
        if isinstance(self._fit, NullFit):
            return self._fit.probabilities()
        return _checked_probabilities(self._fit, self.network)

    def residuals(self, network: Network) -> Floats:
        """d_ij − p_ij at the free dyads, and 0 elsewhere."""
        return (network.to_numpy() - self.probabilities) * network._nodes.dyads.mask()


def _check_same_nodes(fitted: Network, network: Network) -> None:
    if fitted.n_nodes != network.n_nodes:
        raise InputError(
            f"the fit is for {fitted.n_nodes:,} nodes, but the network has {network.n_nodes:,}; "
            "fit the network that you test"
        )
    if not fitted._nodes.dyads.same_as(network._nodes.dyads):
        raise InputError(
            "the fit and the network differ in their fixed dyads, or in being directed or "
            "bipartite; fit the network that you test"
        )
    if fitted.labels != network.labels and set(fitted.labels) == set(network.labels):
        raise InputError(
            "the fit has the network's nodes in another order; pass both the same nodes="
        )


def _checked_probabilities(fit: Any, network: Network) -> Floats:
    matrix = dyadic_matrix(fit, network._nodes, "fit")
    if matrix.min() < 0 or matrix.max() > 1:
        raise InputError(
            f"fit must hold probabilities, but its entries run from {matrix.min():g} to "
            f"{matrix.max():g}; turn log-odds into probabilities with scipy.special.expit"
        )
    return matrix
