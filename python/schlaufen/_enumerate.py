"""The whole reference set of a tiny network."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import overload

from . import _core
from ._arguments import NULLS, check_choice
from ._fit.boundary import is_provably_rigid
from ._network import Network, check_network

_BATCH = 1024


class _Members(Sequence[Network]):
    """Builds each network when it is asked for."""

    def __init__(self, network: Network, enumeration: _core.Enumeration) -> None:
        self._network, self._enumeration = network, enumeration

    def __len__(self) -> int:
        return len(self._enumeration)

    @overload
    def __getitem__(self, index: int) -> Network: ...
    @overload
    def __getitem__(self, index: slice) -> list[Network]: ...
    def __getitem__(self, index: int | slice) -> Network | list[Network]:
        numbers = range(len(self))[index]
        if isinstance(numbers, range):
            return [self[number] for number in numbers]
        return next(self._stretch(numbers, 1))

    def __iter__(self) -> Iterator[Network]:
        for first in range(0, len(self), _BATCH):
            yield from self._stretch(first, min(_BATCH, len(self) - first))

    def _stretch(self, first: int, n: int) -> Iterator[Network]:
        for links in self._enumeration.links(first, n, 1):
            yield self._network._with_links(links.reshape(-1, 2))

    def __repr__(self) -> str:
        return f"<{len(self):,} networks>"


def enumerate_networks(network: Network, null: str = "groups") -> Sequence[Network]:
    """Every network of the reference set, the observed one among them.

    This is for tiny networks. It raises `LimitError` past 1,000,000 networks, 512 dyads that could
    take an arc, or 100,000,000 steps of search, which takes a second or two at most.
    """
    network, null = check_network(network), check_choice("null", null, NULLS)
    if is_provably_rigid(network, null):
        return [network]
    return _Members(network, _core.Enumeration(network._reference_set(null)))
