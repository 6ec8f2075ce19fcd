"""From a benefit's name to its object, and from that to the matrix s_ij."""

from __future__ import annotations

from .. import _core
from .._arguments import check_choice
from .._errors import InputError, InputTypeError
from .._limits import check_memory
from .._network import Network, check_network
from .._progress import announce_long_run
from .._types import Floats
from .base import Benefit, BuiltIn
from .entry import Competition
from .network import Betweenness, Bridging, Connections

_WITH_DEFAULTS = {kind._key: kind for kind in (Bridging, Connections, Betweenness, Competition)}
_NEED_ARGUMENTS = {
    "nearby_competition": "NearbyCompetition(nearby)",
    "own_nearby": "OwnNearby(nearby)",
    "route_components": "RouteMap(routes)",
    "route_one_stop": "RouteMap(routes, 'one_stop')",
}


class _Named(BuiltIn):
    """Any benefit in the Rust registry that takes no parameters."""

    def __init__(self, name: str) -> None:
        self._key = name


def benefit_names() -> list[str]:
    return [name for name in _core.benefit_names() if name not in _NEED_ARGUMENTS]


def as_benefit(benefit: object) -> Benefit:
    if isinstance(benefit, Benefit):
        return benefit
    if not isinstance(benefit, str):
        raise InputTypeError(
            f"a benefit is a name or an object from schlaufen.benefits, not {benefit!r}; wrap a "
            "function in benefits.Marginal or benefits.Utility"
        )
    if benefit in _NEED_ARGUMENTS:
        raise InputError(f"{benefit!r} needs arguments; use benefits.{_NEED_ARGUMENTS[benefit]}")
    name = check_choice("benefit", benefit, benefit_names())
    return _WITH_DEFAULTS[name]() if name in _WITH_DEFAULTS else _Named(name)


def marginal_benefit(network: Network, benefit: Benefit | str) -> Floats:
    """The N × N matrix of s_ij: what the arc ij adds to the benefit of i.

    It is 0 on the diagonal, and outside the rows-by-columns block of a bipartite network. In an
    undirected network, s_ij is what the edge adds.
    """
    network, benefit = check_network(network), as_benefit(benefit)
    check_memory(
        network.n_nodes**2 * (1 if isinstance(benefit, BuiltIn) else 3),
        "the dense matrix of marginal benefits",
        "score_test does not need it",
    )
    announce_long_run(benefit._seconds(network), "choose a cheaper benefit")
    matrix = benefit._matrix(network)
    if (n_rows := network._nodes.n_rows) is not None:
        matrix[n_rows:] = matrix[:, :n_rows] = 0
    return matrix
