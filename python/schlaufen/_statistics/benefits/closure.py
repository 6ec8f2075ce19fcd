"""The benefits of shared partners, each of which is worth less than the one before."""

from __future__ import annotations

import numpy as np

from ..._base.arguments import check_number
from ..._base.errors import InputError
from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._network.network import Network, nodes_of
from .base import BuiltIn

#: The decay of a test that was given none, and the one at which an estimate starts.
DEFAULT_DECAY = 0.5


class Diminishing(BuiltIn):
    """A benefit that sums 1 + δ + … + δ^(n − 1) over links with n shared partners."""

    _stored = StoredAttributes("decay")

    def __init__(self, decay: float | None = None) -> None:
        self.decay = None if decay is None else check_number("decay", decay)
        if self.decay is not None and not 0 <= self.decay <= 1:
            raise InputError(
                f"decay must be between 0 and 1, not {decay!r}; ergm's decay α is 1 − exp(−α) here"
            )

    @property
    def name(self) -> str:
        return self._key if self.decay is None else f"{self._key} (decay {self.decay:g})"

    def _arrays(self, network: Network) -> dict[str, Floats]:
        arrays = {"decay": np.array([DEFAULT_DECAY if self.decay is None else self.decay], float)}
        if (n_rows := nodes_of(network).n_rows) is not None:
            arrays["n_rows"] = np.array([n_rows], float)
        return arrays


class Closure(Diminishing):
    """The benefit of links to partners of one's partners, with diminishing returns.

    A link with n shared partners earns w(n) = 1 + δ + … + δ^(n − 1), and Q is the network's total.
    A link is worth its change in Q, which includes what it adds to other links. With d the
    adjacency matrix and n_ij the number of two-paths i→k→j::

        Q    = Σ_ij d_ij w(n_ij)
        s_ij = w(n_ij) + Σ_k d_ik d_jk δ^(n_ik − d_ij) + Σ_k d_ki d_kj δ^(n_kj − d_ij)

    In an undirected network Q sums over the edges, and s_ij is half of that expression, since an
    edge's two ends share the change. In a bipartite network Q sums over the pairs of rows, and
    n_ik counts the columns that two rows share::

        s_ij = Σ_{k≠i} d_kj δ^(n_ik − d_ij)

    Parameters
    ----------
    decay : float, optional
        δ, from 0 (only the first shared partner counts) to 1 (all count alike). By default
        `estimate` estimates it, and a test takes 0.5.

    See Also
    --------
    Cycles : The same for two-paths that run against the arc.
    Transitivity : Counts only the sender's own triples, and all alike.

    Notes
    -----
    Q is ergm's ``gwesp``, or ``gwb1dsp`` in a bipartite network, with the decay −log(1 − δ).

    Examples
    --------
    The arc from a to d has two shared partners, which are worth 1 + δ:

    >>> import schlaufen as sl
    >>> net = sl.Network.from_edgelist([("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")])
    >>> float(sl.marginal_benefit(net, sl.benefits.Closure(decay=0.25))[0, 3])
    1.25
    """

    _key = "closure"


class Cycles(Diminishing):
    """The benefit of links that come back through a third party, with diminishing returns.

    It is for directed networks. An arc i→j that lies on n cycles i→j→k→i earns
    w(n) = 1 + δ + … + δ^(n − 1), and Q is the network's total. An arc is worth its change in Q.
    With d the adjacency matrix and n_ji the number of two-paths j→k→i::

        Q    = Σ_ij d_ij w(n_ji)
        s_ij = w(n_ji) + Σ_k d_jk d_ki (δ^(n_kj − d_ij) + δ^(n_ik − d_ij))

    Parameters
    ----------
    decay : float, optional
        δ, from 0 (only an arc's first cycle counts) to 1 (all count alike). By default `estimate`
        uses that of `Closure`, or else estimates it, and a test takes 0.5.

    See Also
    --------
    Closure : The same for two-paths that run beside the arc.

    Notes
    -----
    Q is ergm's ``gwesp(type="ITP")``, with the decay −log(1 − δ).

    Examples
    --------
    The arc from c to a would put three arcs on their first cycle:

    >>> import schlaufen as sl
    >>> net = sl.Network.from_edgelist([("a", "b"), ("b", "c")])
    >>> float(sl.marginal_benefit(net, "cycles")[2, 0])
    3.0
    """

    _key = "cycles"
