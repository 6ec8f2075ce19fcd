"""What every benefit has in common, and weighted sums of benefits."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from ... import _core
from ..._base.arguments import check_choice, check_number
from ..._base.errors import InputError, InputTypeError
from ..._base.limits import check_memory
from ..._base.printing import printable
from ..._base.progress import announce_long_run
from ..._base.stored import Stored, StoredAttributes
from ..._base.types import Floats
from ..._network.network import Network, check_network, core_graph, nodes_of

#: The classes of the benefits that take parameters, by name.
_CLASSES: dict[str, type[BuiltIn]] = {}


class Benefit(Stored):
    """The base class of benefits: parts of an agent's payoff that depend on the other links.

    Benefits add, subtract and scale, as in ``2 * first - second``, which gives a `Sum`. For a
    benefit of your own, use `Marginal` or `Utility`.
    """

    _stored = StoredAttributes()

    _runs_in_python = False

    @property
    def name(self) -> str:
        """The name under which results show the benefit."""
        raise NotImplementedError

    def _parts(self) -> list[tuple[float, Benefit]]:
        """Returns the benefit as a weighted sum of benefits that are not sums."""
        return [(1.0, self)]

    def _to_core(self, network: Network) -> _core.Benefit:
        """Returns the benefit in Rust, for networks on these nodes."""
        raise NotImplementedError

    def _matrix(self, network: Network) -> Floats:
        """Returns s_ij as an N × N matrix. Only its possible dyads mean anything."""
        return self._to_core(network).matrix(core_graph(network))

    def _seconds(self, network: Network) -> float:
        """Estimates the time that one evaluation takes, if that could be long."""
        return 0.0

    def __add__(self, other: Benefit | str) -> Benefit:
        return Sum([(1.0, self), (1.0, other)])

    def __radd__(self, other: str | int) -> Benefit:
        if isinstance(other, str):
            return Sum([(1.0, other), (1.0, self)])
        # The built-in sum() starts from 0.
        return self if other == 0 else NotImplemented

    def __sub__(self, other: Benefit | str) -> Benefit:
        return Sum([(1.0, self), (-1.0, other)])

    def __rsub__(self, other: str) -> Benefit:
        return Sum([(1.0, other), (-1.0, self)])

    def __mul__(self, weight: float) -> Benefit:
        return Sum([(weight, self)]) if isinstance(weight, numbers.Real) else NotImplemented

    __rmul__ = __mul__

    def __neg__(self) -> Benefit:
        return Sum([(-1.0, self)])

    def __repr__(self) -> str:
        return printable(f"<Benefit: {self.name}>")


class BuiltIn(Benefit):
    """A benefit from the Rust registry, under the name `_key`."""

    _key: str

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "_key" in vars(cls):
            _CLASSES.setdefault(cls._key, cls)

    @property
    def name(self) -> str:
        return self._key

    def _arrays(self, network: Network) -> dict[str, Floats]:
        return {}

    def _to_core(self, network: Network) -> _core.Benefit:
        return _core.Benefit(self._key, network.n_nodes, self._arrays(network))


class Sum(Benefit):
    """A weighted sum of benefits, whose g_i and s_ij are the weighted sums of theirs.

    Adding or scaling benefits makes one too.

    Parameters
    ----------
    terms : iterable of (float, Benefit or str)
        Pairs of a weight and a benefit, or a benefit's name.

    Examples
    --------
    >>> import schlaufen as sl
    >>> sl.benefits.Sum([(1, "support"), (2, "transitivity")])
    <Benefit: support + 2 transitivity>
    """

    _stored = StoredAttributes("_terms")

    def __init__(self, terms: Iterable[tuple[float, Benefit | str]]) -> None:
        terms = list(terms)
        if not all(isinstance(term, tuple | list) and len(term) == 2 for term in terms):
            raise InputTypeError(
                "a sum of benefits takes pairs, as in [(2, 'support'), (1, 'bridging')]"
            )
        self._terms = [
            (check_number("a benefit's weight", weight) * inner, part)
            for weight, benefit in terms
            for inner, part in as_benefit(benefit)._parts()
        ]
        if not self._terms:
            raise InputError("a sum of benefits needs at least one term")

    @property
    def name(self) -> str:
        terms = (part.name if w == 1 else f"{w:g} {part.name}" for w, part in self._terms)
        return " + ".join(terms).replace("+ -", "- ")

    def _parts(self) -> list[tuple[float, Benefit]]:
        return self._terms

    def _matrix(self, network: Network) -> Floats:
        total = np.zeros((network.n_nodes,) * 2)
        for weight, part in self._terms:
            total += weight * part._matrix(network)
        return total

    def _seconds(self, network: Network) -> float:
        return sum(part._seconds(network) for _, part in self._terms)


_NEED_ARGUMENTS = {
    "nearby_competition": "NearbyCompetition(nearby)",
    "own_nearby": "OwnNearby(nearby)",
    "route_components": "RouteMap(routes)",
    "route_one_stop": "RouteMap(routes, 'one_stop')",
}


class _Named(BuiltIn, stored_as="benefit by name"):
    """Any benefit in the Rust registry that takes no parameters."""

    _stored = StoredAttributes("_key")

    def __init__(self, name: str) -> None:
        self._key = name


def benefit_names() -> list[str]:
    return [name for name in _core.benefit_names() if name not in _NEED_ARGUMENTS]


def as_benefit(benefit: object) -> Benefit:
    if isinstance(benefit, Benefit):
        return benefit
    if not isinstance(benefit, str):
        raise InputTypeError(
            f"a benefit is a name or an object from schlaufen.benefits, not {benefit!r}; wrap a "
            "function in benefits.Marginal or benefits.Utility"
        )
    if benefit in _NEED_ARGUMENTS:
        raise InputError(f"{benefit!r} needs arguments; use benefits.{_NEED_ARGUMENTS[benefit]}")
    name = check_choice("benefit", benefit, benefit_names())
    return _CLASSES[name]() if name in _CLASSES else _Named(name)


def marginal_benefit(network: Network, benefit: Benefit | str) -> Floats:
    """Returns the matrix of s_ij: what the arc from i to j adds to the benefit of i.

    s_ij is the benefit of i with that arc, less the benefit without it, all other links being as
    observed. In an undirected network it is what the edge adds.

    Parameters
    ----------
    network : Network
        The network.
    benefit : str or Benefit
        A name such as "transitivity", or an object from `schlaufen.benefits`.

    Returns
    -------
    numpy.ndarray
        An N × N matrix, in the order of ``network.labels``. It is 0 on the diagonal, and outside
        the rows-by-columns block of a bipartite network.

    Raises
    ------
    LimitError
        If the matrix would not fit in memory. `score_test` does not need it.

    Examples
    --------
    An arc adds 1 to the reciprocity of its sender if the opposite arc is there:

    >>> import schlaufen as sl
    >>> net = sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("bob", "cy")])
    >>> sl.marginal_benefit(net, "reciprocity")
    array([[0., 1., 0.],
           [1., 0., 0.],
           [0., 1., 0.]])
    """
    network, benefit = check_network(network), as_benefit(benefit)
    check_memory(
        network.n_nodes**2 * (1 if isinstance(benefit, BuiltIn) else 3),
        "the dense matrix of marginal benefits",
        "score_test does not need it",
    )
    announce_long_run(seconds(benefit, network), "choose a cheaper benefit")
    matrix = marginal(benefit, network)
    if (n_rows := nodes_of(network).n_rows) is not None:
        matrix[n_rows:] = matrix[:, :n_rows] = 0
    return matrix


# What the layers above need of a benefit, beyond what its users do.


def marginal(benefit: Benefit, network: Network) -> Floats:
    return benefit._matrix(network)


def seconds(benefit: Benefit, network: Network) -> float:
    return benefit._seconds(network)


def weighted_parts(benefit: Benefit) -> list[tuple[float, Benefit]]:
    return benefit._parts()


def built_in_terms(
    benefit: Benefit, network: Network
) -> list[tuple[float, str, dict[str, Floats]]]:
    """Returns the weight, the name and the parameters of each part that runs in Rust."""
    parts = benefit._parts()
    return [(w, part._key, part._arrays(network)) for w, part in parts if isinstance(part, BuiltIn)]


def python_terms(benefit: Benefit) -> list[tuple[float, Benefit]]:
    return [(weight, part) for weight, part in benefit._parts() if part._runs_in_python]
