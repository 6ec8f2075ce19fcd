"""What the coefficients of a stationary estimate mean, in sentences."""

from __future__ import annotations

from collections.abc import Sequence

from ...._display.estimates import Coefficient, estimate_text, factor_text
from ...._network.network import Network
from ...._null.terms import RECIPROCITY
from .phases import PHASE_REMEDY
from .potential import CLOSURE, CYCLES

#: The end of the note on non-respondents.
NON_RESPONSE_BIAS = (
    "γ is biased: with 30% non-respondents, that of closure was about 30% too low in simulations"
)
#: A new cycle, or a new triangle of edges, is a shared partner for each of its three links.
_LINKS_OF_TRIANGLE = 3


def taste_meaning(benefit: str, gamma: float, network: Network) -> str:
    """Says what a taste does to the odds of a link."""
    factor, of_triangle = factor_text(gamma), factor_text(_LINKS_OF_TRIANGLE * gamma)
    if benefit == RECIPROCITY:
        effect = f"an arc j→i multiplies the odds of i→j by {factor}"
    elif network.bipartite:
        effect = (
            "each pair of rows to which a link gives a first shared column multiplies its odds by "
            f"{factor}; given the degrees, it is γ < 0 that makes rows cluster"
        )
    elif benefit == CYCLES:
        effect = (
            "closing a cycle i→j→k→i among arcs that are in none multiplies the odds of i→j by "
            f"{of_triangle}"
        )
    elif network.directed:
        effect = f"a first shared partner (i→k→j) multiplies the odds of i→j by {factor}"
    else:
        effect = (
            "closing a triangle among edges that are in none multiplies the odds of an edge by "
            f"{of_triangle}"
        )
    return f"other things equal, {effect}"


def decay_meaning(benefits: Sequence[str], decay: float, network: Network) -> str:
    """Says what a decay means for the benefits that have it."""
    if network.bipartite:
        counted, owner = "shared column", "a pair of rows"
    else:
        words = {CLOSURE: "shared partner", CYCLES: "cycle"}
        counted, owner = " or ".join(words[name] for name in benefits), "a link"
    if decay == 0:
        return f"only the first {counted} of {owner} counts"
    if decay == 1:
        return f"each further {counted} of {owner} is worth as much as the first"
    return f"each further {counted} of {owner} is worth {estimate_text(decay)} of the one before"


def bound_note(benefits: Sequence[str], decay: Coefficient, network: Network) -> str:
    """Says that the estimated decay of some benefits is on its bound, and what to do."""
    start = f"the {decay.name} is on its bound of {decay.estimate:.0f}, so its interval is rough"
    if decay.estimate == 0:
        kind = "Closure" if CLOSURE in benefits else "Cycles"
        return f"{start}; report it as fixed, with benefits.{kind}(decay=0) (--decay 0)"
    if network.bipartite:
        return (
            f"{start}, and the degrees all but fix the total of closure there; fix a lower decay, "
            "as in benefits.Closure(decay=0.5) (--decay 0.5)"
        )
    return f"{start}, and the model is near to running away into one clique; {PHASE_REMEDY}"
