"""Proofs that the observed totals are extreme, so that a coefficient's estimate is infinite."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...._base.errors import InputError, listing
from ...._base.types import Floats
from ...._network.network import Network
from ...._null.terms import RECIPROCITY
from ..separation import MOST_LISTED, has_most_mutual_dyads, separation_error, taste_error
from .potential import CLOSURE, Taste
from .runs import NetworkModel

#: The totals are sums of numbers of the order of 1, and are equal within this.
_ROUNDING = 1e-6


def absent_tastes(models: Sequence[NetworkModel]) -> dict[str, float]:
    """Returns −∞ for each taste whose total is 0, and refuses one whose total is the largest."""
    potential = models[0].potential
    # One network that could have more settles it, and a small one's proof lists its reference set.
    models = sorted(models, key=lambda model: -model.network.n_arcs)
    totals = [potential.by_coefficient(model.observed()) for model in models]
    absent = {name: -math.inf for name in totals[0] if not any(own[name] for own in totals)}
    for taste in potential.tastes:
        if not absent.keys() >= set(taste.names) and all(
            _is_largest(model, taste, sum(own[name] for name in taste.names))
            for model, own in zip(models, totals, strict=True)
        ):
            raise taste_error(taste.benefit)
    if absent.keys() >= {own.name for own in potential.parameters if own.kind != "decay"}:
        raise InputError(f"{_none_of(list(absent))}; score_test can still test for a distaste")
    return absent


def absence_warning(names: Sequence[str]) -> str:
    return (
        f"{_none_of(names)}. The draws have none of it either, and the other coefficients are "
        "estimated from those; keep the benefit, since they would be biased without it"
    )


def _none_of(names: Sequence[str]) -> str:
    return (
        f"separation in the benefit {listing(names, MOST_LISTED)}: no link has any of it, so its "
        "estimate is minus infinity"
    )


def _is_largest(model: NetworkModel, taste: Taste, total: float) -> bool:
    if taste.decay is None:
        return has_most_mutual_dyads(model.member.null)
    if taste.benefit != CLOSURE or model.network.bipartite:
        return False
    return total > _most_closure(model.network, model.values[taste.decay]) - _ROUNDING


def _most_closure(network: Network, decay: float) -> float:
    """A bound on Q: a link's shared partners are among the other partners of each of its ends."""
    sides = network.out_degrees, network.in_degrees
    worths = np.cumsum([0, 0, *decay ** np.arange(max(map(np.max, sides)))])
    bound = min(float(degrees @ worths[degrees]) for degrees in sides)
    return bound if network.directed else bound / 2


def proved_separation(models: Sequence[NetworkModel], direction: Floats) -> InputError | None:
    """Returns an error if the reference sets can be listed, and show an estimate to be infinite.

    A decay is bounded, and plays no part.
    """
    potential, excesses = models[0].potential, []
    parameters = potential.parameters
    for model in models:
        if not (members := model.member.null.members_if_few()):
            return None
        totals = members.evaluate(model.statistics(), 0, len(members), 1, None)
        excesses.append(potential.scores(totals - model.observed(), model.values))
    is_unbounded = ~parameters.are("decay")
    excess, direction = np.vstack(excesses) * is_unbounded, direction * is_unbounded
    is_constant = direction.any() and np.abs(excess @ direction).max() < _ROUNDING
    beyond = direction if is_constant else unopposed_direction(excess)
    if beyond is None:
        return None
    names = parameters.along(beyond * is_unbounded)
    if not (
        tastes := [own.name for own in parameters if own.name in names and own.kind == "taste"]
    ):
        return separation_error(names)
    remedy = "estimate fewer benefits" if RECIPROCITY in tastes else "score_test can still test it"
    if is_constant:
        return InputError(
            f"the degrees and cross links fix the total of {listing(names, MOST_LISTED)}, so it "
            "cannot be estimated; leave it out, or use fewer groups"
        )
    return InputError(
        f"separation in the benefit {listing(tastes, MOST_LISTED)}: no network with these degrees "
        f"and cross links is more extreme in it, so its estimate is infinite; {remedy}"
    )


def unopposed_direction(excess: Floats) -> Floats | None:
    """A direction in which some rows are negative and none is positive, if there is one."""
    import scipy.optimize

    rows = np.unique(np.where(np.abs(excess) < _ROUNDING, 0, excess), axis=0)
    best = scipy.optimize.linprog(rows.sum(axis=0), rows, np.zeros(len(rows)), bounds=(-1, 1))
    return best.x if best.success and best.fun < -_ROUNDING else None
