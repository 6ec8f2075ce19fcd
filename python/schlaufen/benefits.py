"""Network benefits: the part g_i of an agent's payoff that depends on others' links.

A benefit enters the test through s_ij, the change in g_i when the arc ij is added. Wherever a
benefit is expected, the name of one without required arguments will do.
"""

from ._statistics.benefits.base import Benefit, Sum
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
    "Competition",
    "Connections",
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
