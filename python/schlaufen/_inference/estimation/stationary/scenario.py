"""A scenario: the fitted model with other coefficients, covariates or attributes."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...._base.arguments import check_number
from ...._base.errors import InputError, InputTypeError, listing
from ...._base.types import Floats
from ...._input.columns.frames import match_column
from ...._input.parts.attributes import replaced_attributes
from ...._network.network import Network, network_of, nodes_of
from ...._null.hypothesis import Null
from ...._null.terms import common_columns
from ..design import Member
from ..separation import MOST_LISTED
from .potential import Taste
from .runs import NetworkModel

#: A coefficient is far outside the data beyond 0 and its estimate by the estimate's size again, and
#: by so many standard errors.
_FAR_ERRORS = 4.0
#: A covariate is if this share of the dyads leaves its observed range by half of that range.
_FAR_SHARE = 0.01


@dataclass(frozen=True)
class Scenario:
    """What is changed. Coefficients are in the user's units."""

    params: dict[str, float]
    dyads: Mapping[str, Any]
    attributes: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        params: Any,
        dyads: Any,
        attributes: Any,
        estimates: Mapping[str, float],
        tastes: Sequence[Taste],
    ) -> Scenario:
        """Checks a user's arguments. A benefit's name stands for its γ at every level."""
        params = _by_name("params", params)
        scenario = cls({}, _by_name("dyads", dyads), _by_name("attributes", attributes))
        groups = {name: (name,) for name in estimates} | {own.benefit: own.names for own in tastes}
        _refuse_unknown("coefficient", [name for name in params if name not in groups], groups)
        decays = {own.decay for own in tastes}
        # A level's own value comes last, so that it overrides its benefit's.
        for name in sorted(params, key=lambda name: -len(groups[name])):
            value = check_number(f"the value of {name!r}", params[name])
            if name in decays and not 0 <= value <= 1:
                raise InputError(f"{name} must be between 0 and 1, not {value:g}")
            scenario.params.update(dict.fromkeys(groups[name], value))
        if not (params or scenario.dyads or scenario.attributes):
            raise InputError(
                "the scenario changes nothing; pass params, dyads or attributes, as in "
                f"params={{{next(iter(estimates))!r}: 0}}"
            )
        return scenario

    @property
    def description(self) -> str:
        changes = [f"{name} = {value:g}" for name, value in self.params.items()]
        return ", ".join([*changes, *(f"other {name}" for name in (*self.dyads, *self.attributes))])

    def far_coefficients(
        self, estimates: Mapping[str, float], errors: Mapping[str, float]
    ) -> list[str]:
        """Names the coefficients that are set far outside what the data show."""
        far = []
        for name, value in self.params.items():
            estimate = estimates[name] if np.isfinite(estimates[name]) else 0.0
            margin = np.fmax(abs(estimate), _FAR_ERRORS * errors[name])
            if not min(estimate, 0) - margin <= value <= max(estimate, 0) + margin:
                far.append(name)
        return far

    def applied(
        self, models: Sequence[NetworkModel], terms: Sequence[str]
    ) -> tuple[list[NetworkModel], list[str], list[str]]:
        """Returns the changed models, the covariates that change, and those that go far."""
        potential, before = models[0].potential, [model.network for model in models]
        scales = {own.name: own.scale for own in potential.coefficients}
        after = [self._changed(network, k, len(before)) for k, network in enumerate(before)]
        columns = zip(
            common_columns(before, terms), common_columns(after, terms, before), strict=True
        )
        values = {
            name: value * scales[name] for name, value in self.params.items() if name in scales
        }
        changed, moves = [], _Moves()
        for model, network, (old, new) in zip(models, after, columns, strict=True):
            free, chain_fit = (
                nodes_of(network).dyads.mask() if terms else None,
                model.member.chain_fit,
            )
            for name in old:
                moves.add(name, old[name][free], new[name][free])
            if chain_fit:
                pairs = zip(chain_fit.columns.names, chain_fit.columns.matrices, strict=True)
                matrices = [z + _shift(old[n], new[n], free) / scales[n] for n, z in pairs]
                chain_fit = replace(
                    chain_fit, columns=replace(chain_fit.columns, matrices=matrices)
                )
            levels = potential.levels.codes(network) if potential.levels else None
            member = Member(Null(network, model.member.null.name), chain_fit, levels)
            changed.append(NetworkModel(member, potential, {**model.values, **values}))
        if held := [name for name in (*self.params, *moves.changed) if name not in scales]:
            raise InputError(
                f"the control {listing(held)} separates, so the dyads that it decides were held as "
                "they are, and the model cannot say what they would do; leave it unchanged"
            )
        return changed, moves.changed, moves.far

    def _changed(self, network: Network, place: int, n_networks: int) -> Network:
        nodes = nodes_of(network)
        for what, given, known in [
            ("covariate", self.dyads, nodes.covariates),
            ("attribute", self.attributes, nodes.attributes),
        ]:
            _refuse_unknown(
                what, [name for name in given if not match_column(known, [name])], known
            )
        dyads, attributes = (
            {name: _for_one(name, value, network, place, n_networks) for name, value in own.items()}
            for own in (self.dyads, self.attributes)
        )
        for name, value in dyads.items():
            # A frame of pairs may hold other columns too, which stay as they were.
            if hasattr(value, "columns") and match_column(map(str, value.columns), [name]):
                whole = nodes_of(network.with_dyads(value)).covariates
                found = str(match_column(whole, [name]))
                covariates = {**nodes_of(network).covariates, found: whole[found]}
                network = network_of(
                    replace(nodes_of(network), covariates=covariates), network.arcs
                )
            else:
                network = network.with_dyads({name: value})
        return network_of(
            replaced_attributes(nodes_of(network), attributes), network.arcs, type(network)
        )


class _Moves:
    """Collects how each covariate's values move, over the networks."""

    def __init__(self) -> None:
        self._values: dict[str, list[tuple[Floats, Floats]]] = {}

    def add(self, name: str, old: Floats, new: Floats) -> None:
        self._values.setdefault(name, []).append((old, new))

    @property
    def changed(self) -> list[str]:
        pairs = self._values.items()
        return [name for name, own in pairs if not all(np.array_equal(*pair) for pair in own)]

    @property
    def far(self) -> list[str]:
        names = []
        for name in self.changed:
            old, new = map(np.concatenate, zip(*self._values[name], strict=True))
            middle, span = (old.min() + old.max()) / 2, np.ptp(old)
            if np.mean(np.abs(new - middle) > span) > _FAR_SHARE:
                names.append(name)
        return names


def _shift(old: Floats, new: Floats, free: Any) -> Floats:
    """A covariate's change, less a constant, which the degrees absorb."""
    change = new - old
    return np.where(free, change - np.median(change[free]), 0)


def _for_one(name: str, value: Any, network: Network, place: int, n_networks: int) -> Any:
    """One network's new values: from a function of it, or from a list with an entry for each."""
    if callable(value):
        return value(network)
    if n_networks == 1:
        return value
    if not isinstance(value, list | tuple) or len(value) != n_networks:
        raise InputError(
            f"for {n_networks} networks, the new {name!r} must be a list with an entry for each, "
            "or a function that takes a network and returns its values"
        )
    return value[place]


def _by_name(argument: str, given: Any) -> dict[str, Any]:
    if given is not None and not hasattr(given, "items"):
        raise InputTypeError(
            f"{argument} must be a dictionary from names to new values, not {type(given).__name__}"
        )
    return {} if given is None else {str(name): value for name, value in given.items()}


def _refuse_unknown(what: str, unknown: Sequence[str], known: Collection[str]) -> None:
    if unknown:
        choices = f"use one of {listing(known, MOST_LISTED)}" if known else "there are none"
        raise InputError(f"there is no {what} {listing(unknown)}; {choices}")
