"""What every benefit has in common, and weighted sums of benefits."""

from __future__ import annotations

import numbers
from collections.abc import Iterable

import numpy as np

from .. import _core
from .._arguments import check_number
from .._errors import InputError, InputTypeError
from .._network import Network
from .._types import Floats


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
        """s_ij as an N × N matrix. Only its possible dyads mean anything."""
        return self._to_core(network).matrix(network._graph())

    def _seconds(self, network: Network) -> float:
        """A guess at the time that one evaluation takes, if that could be long."""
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
        return f"<Benefit: {self.name}>"


class BuiltIn(Benefit):
    """A benefit from the Rust registry, under the name `_key`."""

    _key: str

    @property
    def name(self) -> str:
        return self._key

    def _arrays(self, network: Network) -> dict[str, Floats]:
        return {}

    def _to_core(self, network: Network) -> _core.Benefit:
        return _core.Benefit(self._key, network.n_nodes, self._arrays(network))


class Sum(Benefit):
    """A weighted sum of benefits, from pairs of a weight and a benefit or its name."""

    def __init__(self, terms: Iterable[tuple[float, Benefit | str]]) -> None:
        # Names stand for subclasses of Benefit, so this module cannot import them at its top.
        from .by_name import as_benefit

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
