"""The coefficients of a model, known by name and by kind."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..._base.types import Flags, Floats

Kind: TypeAlias = Literal["taste", "decay", "control"]


@dataclass(frozen=True)
class Parameter:
    """One coefficient, in the units in which the solver sees it."""

    name: str
    kind: Kind
    #: A value divided by this is in the user's units.
    scale: float = 1.0
    #: What a unit of it adds to the log-odds of an ordinary link.
    unit_effect: float = 1.0
    lower: float = -math.inf
    upper: float = math.inf
    #: The most that one step of the solver may change it.
    longest_step: float = math.inf


@dataclass(frozen=True)
class HeldParameter:
    """A coefficient that a result lists, although it is not estimated."""

    parameter: Parameter
    value: float
    #: Its place among all the coefficients.
    place: int


class Parameters:
    """The coefficients of a model, in the order of the solver's vectors."""

    def __init__(self, members: Iterable[Parameter]) -> None:
        self._members = tuple(members)
        self.names = tuple(own.name for own in self)
        self.kinds = tuple(own.kind for own in self)
        self.scales: Floats = np.array([own.scale for own in self])
        self.unit_effects: Floats = np.array([own.unit_effect for own in self])
        self.lower: Floats = np.array([own.lower for own in self])
        self.upper: Floats = np.array([own.upper for own in self])
        self.longest_steps: Floats = np.array([own.longest_step for own in self])

    def __iter__(self) -> Iterator[Parameter]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def are(self, kind: Kind) -> Flags:
        """Flags the coefficients of a kind."""
        return np.array([own == kind for own in self.kinds], bool)

    def along(self, direction: Floats) -> list[str]:
        """Names the coefficients that take a part worth naming in a direction."""
        sizes = np.abs(direction)
        return [own.name for own, size in zip(self, sizes, strict=True) if size > sizes.max() / 10]


@dataclass(frozen=True)
class Theta:
    """A value for each of a model's coefficients."""

    parameters: Parameters
    values: Floats

    @classmethod
    def of_controls(cls, parameters: Parameters, controls: Floats) -> Theta:
        """The controls at these values, and all else at 0."""
        values = np.zeros(len(parameters))
        values[parameters.are("control")] = controls
        return cls(parameters, values)

    def by_name(self, kind: Kind) -> dict[str, float]:
        pairs = zip(self.parameters, self.values.tolist(), strict=True)
        return {own.name: value for own, value in pairs if own.kind == kind}

    @property
    def tastes(self) -> dict[str, float]:
        return self.by_name("taste")

    @property
    def controls(self) -> Floats:
        return self.values[self.parameters.are("control")]
