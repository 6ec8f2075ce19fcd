"""What the coefficients of a stationary estimate mean, in sentences."""

from __future__ import annotations

from ...._display.estimates import Coefficient, estimate_text, factor_text
from ...._network.network import Network
from ...._null.terms import RECIPROCITY
from .phases import PHASE_REMEDY
from .potential import CYCLES


def taste_meaning(benefit: str, gamma: float, network: Network) -> str:
    """Says what a taste does to the odds of a link."""
    if benefit == RECIPROCITY:
        effect, exponent = "an arc j→i multiplies the odds of i→j", gamma
    elif network.bipartite:
        effect = "each other row with which a link gives its row a first shared column"
        effect, exponent = f"{effect} multiplies its odds", gamma
    elif benefit == CYCLES:
        effect = "closing a cycle i→j→k→i among arcs that are in none multiplies the odds of i→j"
        exponent = 3 * gamma
    elif network.directed:
        effect, exponent = "a first two-path i→k→j multiplies the odds of i→j", gamma
    else:
        effect = "closing a triangle among edges that are in none multiplies the odds of an edge"
        exponent = 3 * gamma
    return f"other things equal, {effect} by {factor_text(exponent)}"


def decay_meaning(decay: float) -> str:
    if decay == 0:
        return "only a link's first shared partner counts"
    if decay == 1:
        return "all of a link's shared partners count alike"
    return f"each further shared partner is worth {estimate_text(decay)} of the one before"


def bound_note(decay: Coefficient) -> str:
    """Says that an estimated decay is on its bound, and what to do."""
    start = f"the {decay.name} is on its bound of {decay.estimate:.0f}, so its interval is rough"
    if decay.estimate == 0:
        return f"{start}; report it as fixed, with benefits.Closure(decay=0)"
    return f"{start}, and the model is near to running away into one clique; {PHASE_REMEDY}"
