"""A user's own benefits, evaluated in Python on dense matrices."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._base.errors import CallableError, InputError, InputTypeError
from ..._base.limits import check_memory
from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._input.parts.dyadic import dyadic_matrix
from ..._network.network import Network, nodes_of
from ..measure import call_users, finite_number, name_of
from .base import Benefit


class _Custom(Benefit):
    _stored = StoredAttributes("function", "_name")

    _runs_in_python = True

    def __init__(self, function: Callable[..., Any], name: str | None) -> None:
        if not callable(function):
            raise InputTypeError(f"{type(self).__name__} takes a function, not {function!r}")
        self.function, self._name = function, name or name_of(function)

    @property
    def name(self) -> str:
        return self._name

    @property
    def _what(self) -> str:
        return f"the benefit {self._name!r}"

    @staticmethod
    def _argument(network: Network) -> Floats:
        check_memory(6 * network.n_nodes**2, "a benefit of your own", "use a built-in one")
        return network.to_biadjacency() if network.bipartite else network.to_numpy()


class Marginal(_Custom):
    """A benefit of your own, given by what each arc adds to the benefit of its sender.

    The function runs in Python, once for each draw, on a dense matrix.

    Parameters
    ----------
    f : callable
        ``f(d)`` takes the adjacency matrix and returns the matrix of s_ij, the benefit of i with
        the arc from i to j less that without it. So s_ij must not depend on d_ij itself. For a
        bipartite network, both matrices are rows by columns.
    name : str, optional
        What results call the benefit. By default, the function's name.

    See Also
    --------
    Utility : Takes the benefit itself, and works out s_ij.

    Examples
    --------
    Agents value links to those who share their targets, as ann and cy share bob:

    >>> import schlaufen as sl
    >>> net = sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("cy", "bob")])
    >>> shared_targets = sl.benefits.Marginal(lambda d: d @ d.T, name="shared targets")
    >>> sl.marginal_benefit(net, shared_targets)
    array([[0., 0., 1.],
           [0., 0., 0.],
           [1., 0., 0.]])
    """

    def __init__(self, f: Callable[[Floats], Any], name: str | None = None) -> None:
        super().__init__(f, name)

    def _matrix(self, network: Network) -> Floats:
        result = call_users(self.function, self._what, self._argument(network))
        try:
            return dyadic_matrix(
                result, nodes_of(network), f"the result of {self._what}", keep_fixed=True
            )
        except InputError as error:
            raise CallableError(str(error)) from None


class Utility(_Custom):
    """A benefit of your own, given by its value g_i for each node.

    What an arc adds, s_ij, is found by switching each arc on and off. That takes N² calls for each
    draw, so prefer `Marginal` where you know s_ij.

    Parameters
    ----------
    g : callable
        ``g(d, i)`` returns the benefit of the node at position i, given the adjacency matrix d,
        which it must not change. For a bipartite network, d is rows by columns.
    name : str, optional
        What results call the benefit. By default, the function's name.

    Examples
    --------
    Reciprocity, written by hand:

    >>> import schlaufen as sl
    >>> net = sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("bob", "cy")])
    >>> returned = sl.benefits.Utility(lambda d, i: d[i] @ d[:, i], name="returned arcs")
    >>> bool((sl.marginal_benefit(net, returned) == sl.marginal_benefit(net, "reciprocity")).all())
    True
    """

    def __init__(self, g: Callable[[Floats, int], float], name: str | None = None) -> None:
        super().__init__(g, name)

    def _value(self, d: Floats, i: int) -> float:
        view = d.view()
        view.flags.writeable = False
        return finite_number(call_users(self.function, self._what, view, i), self._what)

    def _matrix(self, network: Network) -> Floats:
        d, first = self._argument(network), nodes_of(network).n_rows or 0
        matrix = np.zeros((network.n_nodes,) * 2)
        for i in range(len(d)):
            now = self._value(d, i)
            for j in range(d.shape[1]):
                if i != first + j:
                    cells = (i, j) if network.directed else ([i, j], [j, i])
                    linked = d[i, j]
                    d[cells] = 1 - linked
                    change = self._value(d, i) - now
                    matrix[i, first + j] = -change if linked else change
                    d[cells] = linked
        return matrix

    def _seconds(self, network: Network) -> float:
        d, times = self._argument(network), []
        for i in range(min(3, len(d))):
            started = time.perf_counter()
            self._value(d, i)
            times.append(time.perf_counter() - started)
        return d.size * min(times)
