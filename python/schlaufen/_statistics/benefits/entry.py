"""The paper's benefits for entry games: firms in the rows, markets in the columns."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.arguments import check_choice
from ..._base.errors import InputError, listing
from ..._base.limits import check_memory
from ..._base.stored import Codec, State, StoredAttributes
from ..._base.types import Floats, Integers
from ..._input.columns.frames import is_frame
from ..._input.columns.labels import NodeIndex, distinct
from ..._input.columns.values import as_numbers
from ..._input.layout.edge_list import read_edge_list
from ..._input.layout.matrix import frame_parts
from ..._input.parts.alignment import frame_axes, order_of
from ..._network.network import Network, nodes_of
from .base import BuiltIn


class _Entry(BuiltIn):
    def _n_firms(self, network: Network) -> int:
        if (n_rows := nodes_of(network).n_rows) is None:
            raise InputError(
                f"the benefit {self.name!r} is for firms and markets; build the network with "
                "Network.from_biadjacency"
            )
        return n_rows

    def _arrays(self, network: Network) -> dict[str, Floats]:
        return {"n_rows": np.array([self._n_firms(network)], float)}

    def _market_order(self, network: Network, index: Any, size: int, what: str) -> Integers:
        """Finds the place of each of the network's markets in the user's argument."""
        markets = nodes_of(network).labels[self._n_firms(network) :]
        if (order := order_of(index, markets, what)) is not None:
            return order
        if size != len(markets):
            raise InputError(
                f"{what} is for {size:,} markets, but the network has {len(markets):,}"
            )
        return np.arange(size)


class Competition(_Entry):
    """The cost to a firm of rivals in the markets that it enters.

    It needs a bipartite network of firms by markets, as from `Network.from_biadjacency`. With e_ij
    equal to 1 if firm i is in market j, the benefit of i and what entering j adds to it are::

        g_i  = −Σ_j e_ij Σ_k e_kj
        s_ij = −1 − Σ_{k≠i} e_kj

    The sign is negative, so a positive weight γ means that rivals deter entry.
    """

    _key = "competition"


def _save_sparse(matrix: Any) -> State:
    """Stores a matrix as arrays, since SciPy's own pickles do not survive all of its releases."""
    return {name: getattr(matrix, name) for name in ("data", "indices", "indptr", "shape")}


def _load_sparse(state: Any) -> Any:
    import scipy.sparse

    if not isinstance(state, dict):
        return state
    return scipy.sparse.csr_array(
        (state["data"], state["indices"], state["indptr"]), state["shape"]
    )


class _Spatial(_Entry):
    _stored = StoredAttributes("_labels", _nearby=Codec(_save_sparse, _load_sparse))

    def __init__(self, nearby: Any) -> None:
        import scipy.sparse

        self._labels = None, None
        if is_frame(nearby):
            cells, rows, columns = frame_parts(nearby, "nearby")
            nearby, self._labels = cells, frame_axes(nearby, rows, columns)
        if not hasattr(nearby, "tocoo"):
            nearby = as_numbers(nearby, "nearby")
        if nearby.ndim != 2 or nearby.shape[0] != nearby.shape[1]:
            raise InputError(
                f"nearby must be square, market by market, but its shape is {nearby.shape}"
            )
        self._nearby = scipy.sparse.csr_array(nearby, dtype=float, copy=True)
        if not np.isfinite(self._nearby.data).all():
            raise InputError("nearby holds NaN or infinity; use 0 for markets that are not near")

    def _arrays(self, network: Network) -> dict[str, Floats]:
        size, first = self._nearby.shape[0], float(self._n_firms(network))
        rows, columns = (
            self._market_order(network, labels, size, "nearby") for labels in self._labels
        )
        entries = self._nearby[rows][:, columns].tocoo()
        return {
            "markets": entries.row.astype(float) + first,
            "neighbours": entries.col.astype(float) + first,
            "weights": entries.data,
        }


class NearbyCompetition(_Spatial):
    """The cost to a firm of rivals in or near the markets that it enters.

    It needs a bipartite network of firms by markets. With e_ij equal to 1 if firm i is in market
    j, and W the matrix `nearby`, the benefit of i and what entering j adds to it are::

        g_i  = −Σ_j e_ij Σ_l W_jl Σ_{k≠i} e_kl
        s_ij = −Σ_l W_jl Σ_{k≠i} e_kl

    The sign is negative, so a positive weight γ means that rivals deter entry.

    Parameters
    ----------
    nearby : array_like, sparse matrix or DataFrame
        A market-by-market matrix: what a rival in market l costs a firm in market j. The diagonal
        weighs the rivals in j itself. A frame goes by its labels.
    """

    _key = "nearby_competition"


class OwnNearby(_Spatial):
    """The gain to a firm from being in markets that are near each other.

    It needs a bipartite network of firms by markets. With e_ij equal to 1 if firm i is in market
    j, and W the matrix `nearby`, the benefit of i and what entering j adds to it are::

        g_i  = Σ_{j≠l} e_ij W_jl e_il
        s_ij = Σ_{l≠j} (W_jl + W_lj) e_il

    Parameters
    ----------
    nearby : array_like, sparse matrix or DataFrame
        A market-by-market matrix: what a firm gains in market j from being in market l too. The
        diagonal is ignored. A frame goes by its labels.
    """

    _key = "own_nearby"


class RouteMap(_Entry):
    """The gain to a firm, such as an airline, from routes that connect with each other.

    It needs a bipartite network of firms by markets, where each market is a route between two
    airports. `measure` sets the benefit g_i, and s_ij is g_i with route j, less g_i without it.

    Parameters
    ----------
    routes : sequence of pairs or DataFrame
        The two airports of each market, in the markets' order or in a frame indexed by market.
    measure : {"components", "one_stop"}, default "components"
        With "components", g_i is minus the number of connected pieces of the firm's route map.
        With "one_stop", it is the number of pairs of airports that the firm joins directly or
        with one connection.

    Examples
    --------
    The first firm flies A–B and C–D, so the route B–C would join its two pieces:

    >>> import schlaufen as sl
    >>> net = sl.Network.from_biadjacency([[1, 0, 1], [0, 1, 1]])
    >>> route_map = sl.benefits.RouteMap([("A", "B"), ("B", "C"), ("C", "D")])
    >>> sl.marginal_benefit(net, route_map)[0, 2:].tolist()
    [-1.0, 1.0, -1.0]
    """

    _stored = StoredAttributes("_key", "_ends", "_labels")

    def __init__(self, routes: Any, measure: str = "components") -> None:
        self._key = "route_" + check_choice("measure", measure, ("components", "one_stop"))
        pairs = read_edge_list(routes)
        airports = NodeIndex(distinct(pairs.sources + pairs.targets), "routes")
        self._ends = np.array(
            [airports.positions(ids, "routes") for ids in (pairs.sources, pairs.targets)]
        )
        self._labels = routes.index if hasattr(routes, "iloc") else None
        origins, destinations = self._ends
        if loops := [pairs.sources[k] for k in np.flatnonzero(origins == destinations)]:
            raise InputError(
                f"routes has routes from {listing(loops)} to the same airport; remove them"
            )

    def _arrays(self, network: Network) -> dict[str, Floats]:
        order = self._market_order(network, self._labels, self._ends.shape[1], "routes")
        airports, ends = np.unique(self._ends[:, order].ravel(), return_inverse=True)
        if self._key == "route_one_stop":
            check_memory(4 * len(airports) ** 2, "the one-stop measure", 'use measure="components"')
        origins, destinations = ends.reshape(2, -1).astype(float)
        return {**super()._arrays(network), "origins": origins, "destinations": destinations}
