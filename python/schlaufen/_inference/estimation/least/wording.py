"""What the coefficients of an estimate of the least equilibrium mean, in sentences."""

from __future__ import annotations

from ...._display.estimates import Coefficient, factor_text

#: The end of the note on non-respondents.
NON_RESPONSE_BIAS = (
    "γ is biased: with 30 to 40% non-respondents, that of transitivity was 11 to 19% too high in "
    "simulations"
)
#: What a unit of each benefit does in a directed network, where the factor is exp(γ).
_EFFECTS_ON_ARCS = {
    "reciprocity": "an arc j→i multiplies the odds of i→j",
    "transitivity": (
        "each transitive triple that i→j would complete (i→k, with k→j or j→k) multiplies its odds"
    ),
    "support": "each node that links to both ends multiplies the odds of an arc",
}
#: An edge forms by s_ij + s_ji, to which a common neighbour adds this for transitivity and support.
_BENEFIT_OF_COMMON_NEIGHBOUR = 4


def taste_meaning(taste: Coefficient, directed: bool) -> str:
    """Says what a γ does to the odds of a link; at the bound, what it can at most."""
    gamma = taste.upper if taste.at_bound else taste.estimate
    if directed:
        effect, exponent = _EFFECTS_ON_ARCS[taste.name], gamma
    else:
        effect = "each common neighbour multiplies the odds of an edge"
        exponent = _BENEFIT_OF_COMMON_NEIGHBOUR * gamma
    at_most = "at most " if taste.at_bound else ""
    return f"other things equal, {effect} by {at_most}{factor_text(exponent)}"


def bound_note(taste: Coefficient) -> str:
    return (
        f"γ of {taste.name} is at its bound of 0: the data point to no taste for it, or to a "
        'distaste; to test for a distaste, use score_test(alternative="less") '
        "(--alternative less)"
    )
