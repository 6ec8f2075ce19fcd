"""The paper's benefits for networks of one kind of node."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from ..._base.arguments import check_count, check_number
from ..._base.errors import InputError
from ..._base.limits import MAX_NODES, check_memory
from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._input.columns.values import as_numbers
from ..._network.network import Network
from ..measure import call_users, finite_number
from .base import BuiltIn

Phi: TypeAlias = Callable[[int], float] | Sequence[float]


class Reciprocity(BuiltIn):
    """g_i counts the arcs of i that are returned."""

    _key = "reciprocity"


class Transitivity(BuiltIn):
    """g_i counts the pairs j, k with i→k, k→j and i→j."""

    _key = "transitivity"


class Support(BuiltIn):
    """g_i counts, for each arc i→j, the nodes that link to both i and j."""

    _key = "support"


class Popularity(BuiltIn):
    """g_i counts, for each arc i→j, the other nodes that link to j."""

    _key = "popularity"


class Betweenness(BuiltIn):
    """g_i is the betweenness centrality of i, divided by (N − 1)(N − 2). It costs about N³."""

    _key = "betweenness"

    def _arrays(self, network: Network) -> dict[str, Floats]:
        check_memory(16 * network.n_nodes**2, "the betweenness benefit", "use bridging instead")
        return {}

    def _seconds(self, network: Network) -> float:
        n = network.n_nodes
        return n**2 * (2.5e-9 * n + 8e-10 * network.n_arcs)


class Bridging(BuiltIn):
    """i earns φ(n) for each unlinked pair k, j that it bridges, if n nodes bridge that pair.

    `phi` is a function of n = 1, 2, …, or the values φ(1), φ(2), …, with 0 after the last. By
    default the bridges share equally: φ(n) = 1 / n.
    """

    _stored = StoredAttributes("phi")

    _key = "bridging"

    def __init__(self, phi: Phi | None = None) -> None:
        self.phi = phi

    @property
    def name(self) -> str:
        return "bridging" if self.phi is None else "bridging (own phi)"

    def _arrays(self, network: Network) -> dict[str, Floats]:
        if self.phi is None:
            return {}
        n_nodes = network.n_nodes
        values = _tabulate(self.phi, max(n_nodes - 2, 1))
        return {"phi": np.pad(values, (0, n_nodes - len(values)))}


class Connections(BuiltIn):
    """g_i sums φ(ℓ) over the other nodes, where ℓ is their distance with directions ignored.

    By default φ(ℓ) = `decay`^ℓ up to the distance `cutoff` (None for no cutoff), and 0 beyond.
    Instead of these two, `phi` may give any decreasing φ: a function of ℓ = 1, 2, …, or the values
    φ(1), φ(2), …, with 0 after the last.
    """

    _stored = StoredAttributes("decay", "cutoff", "phi")

    _key = "connections"

    def __init__(
        self, decay: float = 2 / 3, cutoff: int | None = 3, *, phi: Phi | None = None
    ) -> None:
        if phi is not None and (decay != 2 / 3 or cutoff not in (3, None)):
            raise InputError("give either phi, or decay and cutoff; let phi be 0 beyond a cutoff")
        if not 0 < check_number("decay", decay) <= 1:
            raise InputError(f"decay must be above 0 and at most 1, not {decay!r}")
        self.decay, self.phi = decay, phi
        self.cutoff = None if cutoff is None else check_count("cutoff", cutoff, MAX_NODES)

    @property
    def name(self) -> str:
        if self.phi is not None:
            return "connections (own phi)"
        is_default = (self.decay, self.cutoff) == (2 / 3, 3)
        return (
            "connections"
            if is_default
            else f"connections (decay {self.decay:g}, cutoff {self.cutoff})"
        )

    def _values(self, network: Network) -> Floats:
        longest = max(network.n_nodes - 1, 1)
        if self.phi is None:
            return self.decay ** np.arange(1.0, min(self.cutoff or longest, longest) + 1)
        values = _tabulate(self.phi, longest)
        if values.min() < 0 or (np.diff(values) > 0).any():
            raise InputError(
                "phi must be non-negative and must not increase with distance, but it starts "
                f"{values[:5].tolist()}"
            )
        return values[: max(np.count_nonzero(values), 1)]

    def _arrays(self, network: Network) -> dict[str, Floats]:
        values = self._values(network)
        in_reach = network.n_nodes * _ball_size(network, len(values) - 1)
        check_memory(4 * in_reach, "the connections benefit", "lower its cutoff")
        return {"phi": values}

    def _seconds(self, network: Network) -> float:
        cutoff = len(self._values(network))
        pairs = _ball_size(network, cutoff) * _ball_size(network, cutoff - 1)
        return 1e-9 * network.n_nodes * min(pairs, cutoff * network.n_nodes**2 / 64)


def _tabulate(phi: Phi, length: int) -> Floats:
    """φ(1), …, φ(length), or fewer if the user gave fewer."""
    if callable(phi):
        what = "the function phi"
        return np.array(
            [finite_number(call_users(phi, what, n), what) for n in range(1, length + 1)]
        )
    values = as_numbers(phi, "phi").astype(float)
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise InputError("phi must be a function, or a sequence of finite numbers φ(1), φ(2), …")
    return values[:length]


def _ball_size(network: Network, radius: int) -> float:
    """About how many nodes lie within `radius` ties of a node, if the network has few cycles."""
    degrees = np.bincount(network.arcs.ravel(), minlength=network.n_nodes).astype(float)
    branching = degrees @ (degrees - 1) / max(degrees.sum(), 1)
    shells = degrees.mean() * branching ** np.arange(min(radius, 30))
    return float(min(network.n_nodes, 1 + shells.sum()))
