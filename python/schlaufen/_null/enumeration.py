"""The whole reference set of a tiny network."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import overload

from .. import _core
from .._network.network import Network, with_links
from .hypothesis import Null

_BATCH = 1024


class _Members(Sequence[Network]):
    """The networks of a reference set, each of which is built when it is asked for."""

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
        return next(self._batch(numbers, 1))

    def __iter__(self) -> Iterator[Network]:
        for first in range(0, len(self), _BATCH):
            yield from self._batch(first, min(_BATCH, len(self) - first))

    def _batch(self, first: int, n: int) -> Iterator[Network]:
        for links in self._enumeration.links(first, n, 1):
            yield with_links(self._network, links.reshape(-1, 2))

    def __repr__(self) -> str:
        return f"<{len(self):,} networks>"


def enumerate_networks(network: Network, null: str = "groups") -> Sequence[Network]:
    """Lists all networks with the degrees and the link counts between groups of a tiny network.

    These networks form the *reference set*, with which the tests compare the observed one.

    Parameters
    ----------
    network : Network
        The observed network. Its fixed dyads stay as they are.
    null : {"groups", "degrees", "density", "pairs"}, default "groups"
        What the networks share: the degrees and the link counts between groups, the degrees only,
        the number of links, or the degrees and each pair's number of arcs.

    Returns
    -------
    sequence of Network
        Every such network once, the observed one among them. Each is built when it is asked for.

    Raises
    ------
    LimitError
        Past 1,000,000 networks, 512 dyads that could take an arc, or 100,000,000 steps of search,
        which take a second or two at most.

    See Also
    --------
    Sampler : Draws from the reference set of a network of any size.

    Examples
    --------
    Four nodes can each send one arc and receive one in nine ways:

    >>> import schlaufen as sl
    >>> ring = sl.Network.from_edgelist([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])
    >>> len(sl.enumerate_networks(ring))
    9
    """
    hypothesis = Null.of(network, null)
    return [network] if hypothesis.is_provably_rigid else _Members(network, hypothesis.members())
