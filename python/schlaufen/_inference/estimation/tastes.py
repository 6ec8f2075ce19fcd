"""Which benefits can be estimated in which equilibrium, and why the others cannot."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from ..._base.arguments import check_choice
from ..._base.errors import DataWarning, InputError, listing, warn
from ..._network.network import Network
from ..._null.terms import RECIPROCITY
from ..._statistics.benefits import Benefit, as_benefit
from ..._statistics.benefits.base import BuiltIn, Sum
from ..._statistics.benefits.closure import Closure, Diminishing
from .stationary.potential import CLOSURE, CYCLES

LEAST, STATIONARY = "least", "stationary"
ESTIMABLE = {
    LEAST: (RECIPROCITY, "transitivity", "support"),
    STATIONARY: (RECIPROCITY, CLOSURE, CYCLES),
}
NEEDS_STATIONARY = (
    "needs the stationary estimate, and the least equilibrium does not have it; estimate 'closure' "
    "in place of transitivity or support, or for reciprocity alone pass equilibrium='stationary'"
)
_CHOICES = "estimate reciprocity, transitivity or support, or else closure"


@dataclass(frozen=True)
class Request:
    """The benefits that are to be estimated, and in which equilibrium."""

    equilibrium: str
    #: With reciprocity, if it is among the controls.
    names: list[str]
    #: The decays that were given, by benefit.
    decays: dict[str, float]
    #: The warnings that were given.
    warnings: list[str]

    @classmethod
    def of(
        cls,
        benefits: Any,
        equilibrium: str | None,
        controls: Sequence[str],
        networks: Sequence[Network],
    ) -> Request:
        """Checks a user's arguments."""
        is_list = isinstance(benefits, Iterable) and not isinstance(benefits, str | Mapping | Set)
        given = [as_benefit(own) for own in (benefits if is_list else [benefits])]
        names = list(map(_name, given))
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"the benefit {listing(repeated)} is listed twice; list each once")
        equilibrium = _equilibrium(equilibrium, names)
        warnings = _check_networks(names, controls, networks)
        if RECIPROCITY in controls and RECIPROCITY not in names and not warnings:
            names.append(RECIPROCITY)
        if not names:
            raise InputError(
                f"there is no benefit; {_CHOICES}, or for the controls alone use conditional_logit"
            )
        decays = {
            _name(own): own.decay
            for own in given
            if isinstance(own, Diminishing) and own.decay is not None
        }
        return cls(equilibrium, names, decays, warnings)


def _equilibrium(asked: str | None, names: Sequence[str]) -> str:
    if asked is None:
        asked = STATIONARY if {CLOSURE, CYCLES} & set(names) else LEAST
    equilibrium = check_choice("equilibrium", asked, ESTIMABLE)
    if not (others := [name for name in names if name not in ESTIMABLE[equilibrium]]):
        return equilibrium
    if equilibrium == STATIONARY:
        raise InputError(
            f"the benefit {listing(others)} belongs to the least equilibrium, and has no "
            "stationary estimate; use 'closure' in its place, or estimate it by itself"
        )
    raise InputError(
        f"the benefit {listing(others)} has diminishing returns, so the game need not have a least "
        "equilibrium; use equilibrium='stationary' (--equilibrium stationary), or 'transitivity' "
        "in its place"
    )


def _check_networks(
    names: Sequence[str], controls: Sequence[str], networks: Sequence[Network]
) -> list[str]:
    """Refuses benefits that these kinds of network cannot have. Returns any warnings given."""
    if any(network.bipartite for network in networks):
        if list(names) != [CLOSURE]:
            raise InputError(
                "a bipartite network has no mutual dyads and no triangles, so reciprocity, "
                "transitivity, support and cycles are all 0 in it; estimate 'closure', test a "
                "benefit with score_test, or estimate covariates with conditional_logit"
            )
        if not all(network.bipartite for network in networks):
            raise InputError(
                "only some of the networks are bipartite, and closure means something else in "
                "those; estimate each kind by itself"
            )
        reason = "a bipartite network has no mutual dyads"
    elif all(network.directed for network in networks):
        return []
    elif RECIPROCITY in names:
        raise InputError(
            "the benefit 'reciprocity' cannot be estimated, since every edge of an undirected "
            "network is reciprocated; leave it out"
        )
    elif CYCLES in names:
        raise InputError(
            "in an undirected network every triangle is a cycle, so 'cycles' is 'closure'; "
            "estimate closure alone"
        )
    elif CLOSURE in names and any(network.directed for network in networks):
        raise InputError(
            "only some of the networks are directed, and closure has another scale in those; "
            "estimate each kind by itself"
        )
    elif len(names) > 1:
        raise InputError(
            "the benefits 'transitivity' and 'support' coincide in an undirected network, where "
            "both count common neighbours; keep one of them"
        )
    else:
        reason = "every edge of an undirected network is reciprocated"
    if RECIPROCITY not in controls:
        return []
    message = f"dropped the control 'reciprocity': {reason}, so leave it out"
    warn(message, DataWarning)
    return [message]


def _name(benefit: Benefit) -> str:
    if isinstance(benefit, Diminishing):
        return CLOSURE if isinstance(benefit, Closure) else CYCLES
    name = benefit.name
    if isinstance(benefit, BuiltIn) and name in ESTIMABLE[LEAST]:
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
