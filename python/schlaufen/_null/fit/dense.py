"""The likelihood of a small network, where NumPy's cost is in the calls and not in their size."""

from __future__ import annotations

import numpy as np

from ..._base.types import Floats
from .likelihood import Likelihood, logistic_parts

#: Up to this many parameters, the whole information matrix is the quicker way.
FEW_PARAMETERS = 100


class DenseLikelihood:
    """The same function as a `Likelihood`, with the whole information matrix in memory."""

    def __init__(self, model: Likelihood) -> None:
        self.observed: Floats = model.observed
        self.places, self.n_dyads = model.cells()
        # Cell by cell, the three parameters' places, and their nine pairs'.
        own = self.places.T
        self.singles = own.ravel()
        self.pairs = (own[:, :, None] * len(self.observed) + own[:, None]).ravel()

    def expand(self, parameters: Floats) -> DenseExpansion:
        return DenseExpansion(self, parameters)


class DenseExpansion:
    """A dense log-likelihood at one parameter vector, to second order."""

    def __init__(self, model: DenseLikelihood, parameters: Floats) -> None:
        self.parameters, n = parameters, len(parameters)
        p, variance, partition = logistic_parts(parameters[model.places].sum(0))
        self.log_likelihood = float(parameters @ model.observed - model.n_dyads @ partition)
        expected = np.bincount(model.singles, (model.n_dyads * p).repeat(3), n)
        self.gradient: Floats = model.observed - expected
        weights = (model.n_dyads * variance).repeat(9)
        self._information = np.bincount(model.pairs, weights, n * n).reshape(n, n)
        self.curvature: Floats = self._information.diagonal().astype(float)

    def information_times(self, vector: Floats) -> Floats:
        return self._information @ vector
