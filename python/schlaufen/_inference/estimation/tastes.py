"""Which benefits can be estimated, and why the others cannot."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from ..._base.errors import DataWarning, InputError, listing, warn
from ..._network.network import Network
from ..._null.terms import RECIPROCITY
from ..._statistics.benefits import Benefit, as_benefit
from ..._statistics.benefits.base import BuiltIn, Sum

ESTIMABLE = (RECIPROCITY, "transitivity", "support")
_CHOICES = "estimate reciprocity, transitivity or support"


def benefits_to_estimate(
    benefits: Any, controls: Sequence[str], networks: Sequence[Network]
) -> tuple[list[str], list[str]]:
    """The benefits' names, with reciprocity if it is among the controls, and any warnings given."""
    is_list = isinstance(benefits, Iterable) and not isinstance(benefits, str | Mapping | Set)
    names = [_name(as_benefit(own)) for own in (benefits if is_list else [benefits])]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(f"the benefit {listing(repeated)} is listed twice; list each once")
    if any(network.bipartite for network in networks):
        raise InputError(
            "a bipartite network has no mutual dyads and no triangles, so reciprocity, "
            "transitivity and support are all 0 in it; test a benefit with score_test, or "
            "estimate covariates with conditional_logit"
        )
    warnings = []
    if all(network.directed for network in networks):
        if RECIPROCITY in controls and RECIPROCITY not in names:
            names.append(RECIPROCITY)
    elif RECIPROCITY in names:
        raise InputError(
            "the benefit 'reciprocity' cannot be estimated, since every edge of an undirected "
            "network is reciprocated; leave it out"
        )
    elif len(names) > 1:
        raise InputError(
            "the benefits 'transitivity' and 'support' coincide in an undirected network, where "
            "both count common neighbours; keep one of them"
        )
    elif RECIPROCITY in controls:
        warnings.append(
            "dropped the control 'reciprocity': every edge of an undirected network is "
            "reciprocated, so leave it out"
        )
        warn(warnings[0], DataWarning)
    if not names:
        raise InputError(
            f"there is no benefit; {_CHOICES}, or for the controls alone use conditional_logit"
        )
    return names, warnings


def _name(benefit: Benefit) -> str:
    name = benefit.name
    if isinstance(benefit, BuiltIn) and name in ESTIMABLE:
        return name
    if isinstance(benefit, Sum):
        reason = "it is a weighted sum, whose parts can be listed to get a γ for each"
    elif not isinstance(benefit, BuiltIn):
        reason = "a function of your own may fall as arcs are added"
    elif name == "popularity":
        reason = "it depends only on the in-degrees, which the receiver effects absorb"
    elif name == "own_nearby":
        reason = "it belongs to entry games, for which there is no estimate"
    else:
        reason = "it can fall as arcs are added, so the game need not have a least equilibrium"
    raise InputError(
        f"the benefit {name!r} cannot be estimated: {reason}; {_CHOICES}, or test it with "
        "score_test"
    )
