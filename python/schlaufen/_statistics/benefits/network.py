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
    """The benefit of having one's arcs returned, for directed networks.

    With d the adjacency matrix, the benefit of i and what the arc from i to j adds to it are::

        g_i  = Σ_j d_ij d_ji
        s_ij = d_ji
    """

    _key = "reciprocity"


class Transitivity(BuiltIn):
    """The benefit of linking to the partners of one's partners.

    It counts the pairs j, k with i→k, k→j and i→j. With d the adjacency matrix, the benefit of i
    and what the arc from i to j adds to it are::

        g_i  = Σ_j d_ij Σ_k d_ik d_kj
        s_ij = Σ_k d_ik (d_kj + d_jk)
    """

    _key = "transitivity"


class Support(BuiltIn):
    """The benefit of links that a common contact supports, and so can enforce.

    For each arc i→j, it counts the nodes that link to both i and j. With d the adjacency matrix,
    the benefit of i and what the arc from i to j adds to it are::

        g_i  = Σ_j d_ij Σ_k d_ki d_kj
        s_ij = Σ_k d_ki d_kj

    In an undirected network, s_ij is twice that.
    """

    _key = "support"


class Popularity(BuiltIn):
    """The benefit of linking to those whom many others link to.

    With d the adjacency matrix, the benefit of i and what the arc from i to j adds to it are::

        g_i  = Σ_j d_ij Σ_{k≠i} d_kj
        s_ij = Σ_{k≠i} d_kj

    The degrees nearly determine this benefit, so its test has little power.
    """

    _key = "popularity"


class Betweenness(BuiltIn):
    """The benefit of lying on the shortest paths between others.

    The benefit g_i is the betweenness centrality of i: the share of the shortest paths from a to b
    that pass through i, averaged over the (N − 1)(N − 2) ordered pairs of other nodes. s_ij is g_i
    with the arc from i to j, less g_i without it.

    A draw takes about N³ operations, so this is for networks of up to a few hundred nodes.
    `Bridging` is a cheaper measure of brokerage.
    """

    _key = "betweenness"

    def _arrays(self, network: Network) -> dict[str, Floats]:
        check_memory(16 * network.n_nodes**2, "the betweenness benefit", "use bridging instead")
        return {}

    def _seconds(self, network: Network) -> float:
        n = network.n_nodes
        return n**2 * (2.5e-9 * n + 8e-10 * network.n_arcs)


class Bridging(BuiltIn):
    """The benefit of being a broker between others who are not linked.

    Agent i bridges the pair k, j if k→i and i→j, but not k→j. It earns φ(n_kj) for that, where
    n_kj is the number of nodes that bridge the pair. With d the adjacency matrix, the benefit of i
    and what the arc from i to j adds to it are::

        g_i  = Σ_{k≠j} d_ki d_ij (1 − d_kj) φ(n_kj)
        s_ij = Σ_{k≠i,j} d_ki (1 − d_kj) φ(1 + n_kj − d_ij)

    In an undirected network, s_ij is twice that.

    Parameters
    ----------
    phi : callable or sequence of float, optional
        φ, as a function of n = 1, 2, …, or as the values φ(1), φ(2), …, with 0 after the last. By
        default the bridges share equally: φ(n) = 1 / n.

    Examples
    --------
    >>> import schlaufen as sl
    >>> sl.benefits.Bridging(phi=[1])  # only a sole broker earns
    <Benefit: bridging (own phi)>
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
    """The benefit of being close to others, as for access to their information.

    Agent i earns φ(ℓ_ik) from each node k that it can reach, where ℓ_ik is the length of the
    shortest path between them, with directions ignored. The benefit of i and what the arc from i
    to j adds to it are::

        g_i  = Σ_{k≠i} φ(ℓ_ik)
        s_ij = Σ_{k≠i} max(0, φ(1 + ℓ_jk) − φ(ℓ_ik))

    In s_ij, the distances are those without that arc.

    Parameters
    ----------
    decay : float, default 2/3
        Sets φ(ℓ) to ``decay**ℓ``. It must be above 0 and at most 1.
    cutoff : int or None, default 3
        The greatest distance that counts, or None for no limit. A larger one is slower.
    phi : callable or sequence of float, optional
        Instead of `decay` and `cutoff`, any φ that is never negative and never rises: a function
        of ℓ = 1, 2, …, or the values φ(1), φ(2), …, with 0 after the last.

    Examples
    --------
    >>> import schlaufen as sl
    >>> sl.benefits.Connections(decay=0.5, cutoff=2)
    <Benefit: connections (decay 0.5, cutoff 2)>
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
    """Returns φ(1), …, φ(length), or fewer if the user gave fewer."""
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
    """Estimates how many nodes lie within `radius` ties of a node, if there are few cycles."""
    degrees = np.bincount(network.arcs.ravel(), minlength=network.n_nodes).astype(float)
    branching = degrees @ (degrees - 1) / max(degrees.sum(), 1)
    shells = degrees.mean() * branching ** np.arange(min(radius, 30))
    return float(min(network.n_nodes, 1 + shells.sum()))
