"""Proofs that the observed totals are extreme, so that a coefficient's estimate is infinite."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...._base.errors import InputError, listing
from ...._base.types import Floats
from ...._network.network import Network
from ..separation import MOST_LISTED, has_most_mutual_dyads, separation_error, taste_error
from .chains import Chains
from .potential import CLOSURE, Taste
from .runs import NetworkModel

#: The totals are sums of numbers of the order of 1, and are equal within this.
_ROUNDING = 1e-6
#: A network with some of a benefit is sought among so many draws, at a taste so strong.
_SEARCH_DRAWS, _SEARCH_TASTE = 64, 3.0

EXTREME_REMEDY = "pool the network with others, or use score_test, which needs no estimate"


def absent_tastes(chains: Chains, models: Sequence[NetworkModel]) -> dict[str, float]:
    """Returns −∞ for each taste that only fixed links have. Refuses any other that is extreme."""
    potential, absent = models[0].potential, []
    # One network that could have more settles it, and a small one's proof lists its reference set.
    models = sorted(models, key=lambda model: -model.network.n_arcs)
    totals = [potential.by_coefficient(model.observed()) for model in models]
    floors = [_totals_of_fixed_links(model) for model in models]
    for taste in potential.tastes:
        if not (names := [name for name in taste.names if name not in potential.held]):
            continue
        lacking = [
            name for name in names if _total(totals, name) < _total(floors, name) + _ROUNDING
        ]
        if lacking != names:
            _check_range(models, taste, sum(_total(totals, name) for name in taste.names))
        absent += lacking
    for name in absent:
        if not _can_rise(chains, models, name):
            raise InputError(
                f"no link that can move has any {name!r}, and a search found no network with these "
                "degrees and cross links in which one has, so it cannot be estimated; "
                + ("merge that level with another" if potential.levels else "leave it out")
            )
    return dict.fromkeys(absent, -math.inf)


def absence_warning(names: Sequence[str]) -> str:
    return (
        f"{_none_of(names)}. The draws have none of it either, and the other coefficients are "
        "estimated from those; keep the benefit, since they would be biased without it"
    )


def absence_error(names: Sequence[str]) -> InputError:
    """The error for tastes of −∞, beside which there is nothing to estimate."""
    return InputError(f"{_none_of(names)}; score_test can still test for a distaste")


def _none_of(names: Sequence[str]) -> str:
    return (
        f"separation in the benefit {listing(names, MOST_LISTED)}: no link that can move has any "
        "of it, so its estimate is minus infinity"
    )


def _total(by_network: Sequence[dict[str, float]], name: str) -> float:
    return sum(own[name] for own in by_network)


def _totals_of_fixed_links(model: NetworkModel) -> dict[str, float]:
    """A lower bound on each taste's total, since no link lowers any."""
    network = model.network
    links = network.arcs[~model.member.null.dyads.are_free(network.arcs)]
    return model.potential.by_coefficient(model.totals(links))


def _can_rise(chains: Chains, models: Sequence[NetworkModel], name: str) -> bool:
    """Whether a chain that seeks a benefit finds more of it. Only that proves a γ of −∞."""
    for model in models:
        seeking = replace(model, values={**model.values, name: _SEARCH_TASTE})
        ((trace,),) = chains.run([seeking], [[model.network.arcs]], 0, _SEARCH_DRAWS)
        rises = trace.totals.max(axis=0) - model.observed()
        if model.potential.by_coefficient(rises)[name] > _ROUNDING:
            return True
    return False


def _check_range(models: Sequence[NetworkModel], taste: Taste, total: float) -> None:
    """Raises if every network's total of a benefit is proved to be the largest, or the least."""
    if taste.decay is None:
        if all(has_most_mutual_dyads(model.member.null) for model in models):
            raise taste_error(taste.benefit)
    elif taste.benefit == CLOSURE:
        bounds = _shared_column_bounds if models[0].network.bipartite else _closure_bounds
        least, most = np.sum([bounds(own.network, own.values[taste.decay]) for own in models], 0)
        at_decay = f"at a decay of {models[0].values[taste.decay]:g}"
        if most - least < _ROUNDING:
            raise InputError(
                f"{at_decay} the degrees fix the total of {CLOSURE!r}, so it cannot be estimated; "
                "lower the decay, or leave it out"
            )
        if not least + _ROUNDING < total < most - _ROUNDING:
            is_most = total > (least + most) / 2
            which, value = ("more", "infinite") if is_most else ("less", "minus infinity")
            raise InputError(
                f"separation in the benefit {CLOSURE!r}: {at_decay} no network with these degrees "
                f"has {which} of it, so its estimate is {value}; {EXTREME_REMEDY}"
            )


def _worths(decay: float, most: int) -> Floats:
    """1 + δ + … + δ^(n − 1), for each n from 0 to `most`."""
    return np.cumsum([0, *decay ** np.arange(most)], dtype=float)


def _closure_bounds(network: Network, decay: float) -> tuple[float, float]:
    """Bounds on Q: a link's shared partners are among the other partners of each of its ends."""
    sides = network.out_degrees, network.in_degrees
    worths = np.append(0, _worths(decay, int(np.max(sides))))
    most = min(float(degrees @ worths[degrees]) for degrees in sides)
    return 0.0, most if network.directed else most / 2


def _shared_column_bounds(network: Network, decay: float) -> tuple[float, float]:
    """Bounds on a bipartite Q. The columns' degrees fix how often any two rows share one.

    Each such time is worth at most 1, and least if the two rows share as many as a row can have.
    """
    n_rows, longest = network.in_degrees.astype(float), int(network.out_degrees.max())
    n_shared = float(n_rows @ (n_rows - 1)) / 2
    return n_shared * _worths(decay, longest)[-1] / longest, n_shared


def proved_separation(models: Sequence[NetworkModel]) -> InputError | None:
    """Returns an error if the reference sets can be listed, and show that there is no estimate.

    A decay is bounded, and is taken as the models have it.
    """
    excesses = []
    for model in models:
        if (own := _excess_of_members(model)) is None:
            return None
        excesses.append(own)
    parameters = models[0].potential.parameters
    is_unbounded = ~parameters.are("decay")
    excess, direction = np.vstack(excesses)[:, is_unbounded], np.zeros(len(parameters))
    _, axes = np.linalg.eigh(excess.T @ excess)
    if np.abs(excess @ axes[:, 0]).max() < _ROUNDING:
        direction[is_unbounded] = axes[:, 0]
        return _constant_error(parameters.along(direction))
    if (beyond := unopposed_direction(excess)) is None:
        return None
    direction[is_unbounded] = beyond
    names = parameters.along(direction)
    if not any(own.name in names and own.kind == "taste" for own in parameters):
        return separation_error(names)
    what = "the benefit" if len(names) == 1 else "a weighted sum of"
    return InputError(
        f"separation in {what} {listing(names, MOST_LISTED)}: no network with these degrees and "
        f"cross links is more extreme in it, so its estimate is infinite; {EXTREME_REMEDY}"
    )


def _excess_of_members(model: NetworkModel) -> Floats | None:
    """The scores of the networks that the model can draw, if few, less the observed ones."""
    if not (members := model.member.null.members_if_few()):
        return None
    potential = model.potential
    excess = members.evaluate(model.statistics(), 0, len(members), 1, None) - model.observed()
    columns = potential.by_coefficient(np.arange(excess.shape[1], dtype=float))
    absent = [int(column) for name, column in columns.items() if model.values[name] == -math.inf]
    return potential.scores(excess[(excess[:, absent] < _ROUNDING).all(axis=1)], model.values)


def _constant_error(names: Sequence[str]) -> InputError:
    what, which = ("the total of", "it") if len(names) == 1 else ("a weighted sum of", "one")
    return InputError(
        f"the degrees and cross links fix {what} {listing(names, MOST_LISTED)}, so it cannot be "
        f"estimated; leave {which} out, or use fewer groups"
    )


def unopposed_direction(excess: Floats) -> Floats | None:
    """A direction in which some rows are negative and none is positive, if there is one."""
    import scipy.optimize

    rows = np.unique(np.where(np.abs(excess) < _ROUNDING, 0, excess), axis=0)
    best = scipy.optimize.linprog(rows.sum(axis=0), rows, np.zeros(len(rows)), bounds=(-1, 1))
    return best.x if best.success and best.fun < -_ROUNDING else None
