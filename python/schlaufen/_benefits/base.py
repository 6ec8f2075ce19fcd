"""What every benefit has in common, and the matrix s_ij."""

from __future__ import annotations

import numbers
from collections.abc import Iterable

import numpy as np

from . import _core
from ._arguments import check_choice, check_number
from ._errors import InputTypeError
from ._limits import check_memory
from ._network import Network, check_network
from ._types import Floats


class Benefit:
    """A network benefit. Benefits add, subtract and scale, as in `2 * first - second`."""

    _runs_in_python = False

    @property
    def name(self) -> str:
        """How results refer to the benefit."""
        raise NotImplementedError

    def _parts(self) -> list[tuple[float, Benefit]]:
        """The benefit as a weighted sum of benefits that are not sums."""
        return [(1.0, self)]

    def _to_core(self, network: Network) -> _core.Benefit:
        """The benefit in Rust, for networks on these nodes."""
        raise NotImplementedError

    def _matrix(self, network: Network) -> Floats:
        return self._to_core(network).matrix(network._graph())

    def _seconds(self, network: Network) -> float:
        """A guess at the time that one evaluation takes, if that could be long."""
        return 0.0

    def __add__(self, other: Benefit | str) -> Benefit:
        return Sum([(1.0, self), (1.0, other)])

    def __radd__(self, other: Benefit | str | int) -> Benefit:
        # The built-in sum() starts from 0.
        return self if other == 0 else as_benefit(other) + self

    def __sub__(self, other: Benefit | str) -> Benefit:
        return Sum([(1.0, self), (-1.0, other)])

    def __rsub__(self, other: Benefit | str) -> Benefit:
        return as_benefit(other) - self

    def __mul__(self, weight: float) -> Benefit:
        return Sum([(weight, self)]) if isinstance(weight, numbers.Real) else NotImplemented

    __rmul__ = __mul__

    def __neg__(self) -> Benefit:
        return Sum([(-1.0, self)])

    def __repr__(self) -> str:
        return f"<Benefit: {self.name}>"


class BuiltIn(Benefit):
    """A benefit from the Rust registry."""

    _key: str

    @property
    def name(self) -> str:
        return self._key

    def _arrays(self, network: Network) -> dict[str, Floats]:
        return {}

    def _to_core(self, network: Network) -> _core.Benefit:
        return _core.Benefit(self._key, network.n_nodes, self._arrays(network))


class _Named(BuiltIn):
    """A built-in benefit without parameters."""

    def __init__(self, name: str) -> None:
        self._key = name


class Sum(Benefit):
    """A weighted sum of benefits, from pairs of a weight and a benefit or its name."""

    def __init__(self, terms: Iterable[tuple[float, Benefit | str]]) -> None:
        self._terms = [
            (check_number("a benefit's weight", weight) * inner, part)
            for weight, benefit in terms
            for inner, part in as_benefit(benefit)._parts()
        ]
        if not self._terms:
            raise InputTypeError("a sum of benefits needs at least one term")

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


def benefit_names() -> list[str]:
    return _core.benefit_names()


def as_benefit(benefit: object) -> Benefit:
    if isinstance(benefit, Benefit):
        return benefit
    if not isinstance(benefit, str):
        raise InputTypeError(
            f"a benefit is a name or an object from schlaufen.benefits, not {benefit!r}; wrap a "
            "function in benefits.Marginal or benefits.Utility"
        )
    return _Named(check_choice("benefit", benefit, benefit_names()))


def marginal_benefit(network: Network, benefit: Benefit | str) -> Floats:
    """The N × N matrix of s_ij: what the arc ij adds to the benefit of i. Its diagonal is 0."""
    network, benefit = check_network(network), as_benefit(benefit)
    check_memory(
        network.n_nodes**2 * (1 if isinstance(benefit, BuiltIn) else 3),
        "the dense matrix of marginal benefits",
        "score_test does not need it",
    )
    return benefit._matrix(network)
