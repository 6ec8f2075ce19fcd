"""Network benefits: the part of an agent's payoff that depends on the other links.

Write d for the adjacency matrix, so that d_ij is 1 if i links to j. Agent i's payoff includes
γ g_i(d), where g_i is the *benefit* and γ its weight. A test needs only the *marginal benefit*
s_ij: g_i with the arc from i to j, less g_i without it. In an undirected network, both arcs of an
edge come and go together.

- For one kind of node: `Reciprocity`, `Transitivity`, `Support`, `Popularity`, `Bridging`,
  `Connections` and `Betweenness`.
- For shared partners with diminishing returns: `Closure` and `Cycles`. With these a link is worth
  its change in a total over the whole network.
- For firms that enter markets: `Competition`, `NearbyCompetition`, `OwnNearby` and `RouteMap`.
- For a benefit of your own: `Marginal` and `Utility`.

Wherever a benefit is expected, one that needs no arguments may be given by its name in lower case,
such as "transitivity".

Examples
--------
>>> import schlaufen as sl
>>> sl.benefits.Support() + 2 * sl.benefits.Transitivity()
<Benefit: support + 2 transitivity>
"""

from ._statistics.benefits.base import Benefit, Sum
from ._statistics.benefits.closure import Closure, Cycles
from ._statistics.benefits.custom import Marginal, Utility
from ._statistics.benefits.entry import Competition, NearbyCompetition, OwnNearby, RouteMap
from ._statistics.benefits.network import (
    Betweenness,
    Bridging,
    Connections,
    Popularity,
    Reciprocity,
    Support,
    Transitivity,
)

__all__ = [
    "Benefit",
    "Betweenness",
    "Bridging",
    "Closure",
    "Competition",
    "Connections",
    "Cycles",
    "Marginal",
    "NearbyCompetition",
    "OwnNearby",
    "Popularity",
    "Reciprocity",
    "RouteMap",
    "Sum",
    "Support",
    "Transitivity",
    "Utility",
]
