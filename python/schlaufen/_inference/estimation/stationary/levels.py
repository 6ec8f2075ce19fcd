"""The levels of a node attribute, each of which gets its own tastes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...._base.errors import InputError, InputTypeError, counted, listing
from ...._base.types import Integers
from ...._display.report import label_text
from ...._input.columns.frames import find_column
from ...._input.parts.attributes import attribute_categories
from ...._network.network import Network, all_arcs, nodes_of

#: A level whose nodes send fewer free links than this says next to nothing about its tastes.
_FEWEST_LINKS = 10
#: More levels than this are more likely a number than a category.
_MOST_LEVELS = 20


@dataclass(frozen=True)
class Levels:
    """An attribute with those of its values that have tastes of their own."""

    attribute: str
    labels: tuple[str, ...]
    #: The values that are too rare, and the label whose tastes their nodes take.
    small: tuple[str, ...]
    largest: str

    @classmethod
    def of(cls, attribute: object, networks: Sequence[Network]) -> Levels:
        """Finds the levels in all the networks together."""
        if not isinstance(attribute, str):
            raise InputTypeError(
                f"by must be the name of a node attribute, not {type(attribute).__name__}; add the "
                "values to the node table, and pass their name"
            )
        n_links = Counter[str]()
        for network in networks:
            values, arcs = _values(network, attribute), all_arcs(network)
            n_links.update(dict.fromkeys(filter(None, values), 0))
            n_links.update(values[i] or "" for i in arcs[nodes_of(network).dyads.are_free(arcs), 0])
        labels = sorted(n_links, key=_natural_order)
        if len(labels) > _MOST_LEVELS:
            raise InputError(
                f"by={attribute!r} has {len(labels):,} levels, and at most {_MOST_LEVELS} can have "
                "their own tastes; merge some, or bin them with quantile_bins"
            )
        small = tuple(label for label in labels if n_links[label] < _FEWEST_LINKS)
        large = tuple(label for label in labels if label not in small)
        if len(large) < 2:
            beside = f", beside {listing(small)} with too few" if small else ""
            raise InputError(
                f"by={attribute!r} has {counted(len(large), 'level')} with {_FEWEST_LINKS} links "
                f"or more{beside}, so there is nothing to compare; merge some, or leave it out"
            )
        return cls(attribute, large, small, max(large, key=n_links.__getitem__))

    def names(self, benefit: str) -> tuple[str, ...]:
        """The names of a benefit's coefficients."""
        return tuple(f"{benefit}[{label}]" for label in self.labels)

    def codes(self, network: Network) -> Integers:
        """Numbers each node's level."""
        numbers = {label: number for number, label in enumerate(self.labels)}
        numbers |= dict.fromkeys(["", *self.small], numbers[self.largest])
        values = [value or "" for value in _values(network, self.attribute)]
        if unknown := sorted(set(values) - numbers.keys()):
            raise InputError(
                f"no taste was estimated for {listing(unknown)} of {self.attribute!r}; use one of "
                f"{listing(self.labels)}"
            )
        return np.array([numbers[value] for value in values], np.uint32)

    @property
    def warnings(self) -> list[str]:
        if not self.small:
            return []
        return [
            f"the level {listing(self.small, _MOST_LEVELS)} of {self.attribute!r} is too small to "
            f"estimate, with fewer than {_FEWEST_LINKS} links, so its nodes were given the tastes "
            f"of {self.largest!r}; to choose otherwise, merge it with another level"
        ]


def _values(network: Network, attribute: str) -> list[str | None]:
    """Each node's value as text. Only a node whose tastes never count may lack one."""
    nodes = nodes_of(network)
    name = find_column(nodes.attributes, attribute, "the node attributes, for by=")
    values = [
        None if value is None else label_text(value) for value in attribute_categories(nodes, name)
    ]
    senders = np.flatnonzero(network.out_degrees).tolist()
    if lacking := [nodes.labels[i] for i in senders if values[i] is None]:
        raise InputError(
            f"by={attribute!r} has no value for node {listing(lacking)}; fill it in, or give such "
            "nodes a level of their own"
        )
    return values


def _natural_order(label: str) -> tuple[float, str]:
    """Sorts numbers by their size, and before any text."""
    try:
        return float(label), label
    except ValueError:
        return np.inf, label
