"""Where the estimators start: the joint MLE of coefficients that networks share."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.types import Flags, Floats, Integers
from ..._network.network import all_arcs
from ..._null.columns import Columns
from ..._null.fit.controlled.chain_fit import ChainFit
from ..._null.fit.controlled.dyad_likelihood import RHO
from ..._null.fit.controlled.fitting import infinite_coefficients, likelihood_of
from ..._null.fit.controlled.identification import redundant, unbounded
from ..._null.fit.controlled.newton import maximise_with_controls
from ..._null.fit.controlled.pooled import Pool, PoolExpansion
from ..._null.fit.controlled.pooled_chain_fits import Origin, pooled_chain_fits
from ..._null.hypothesis import Null
from ..._null.terms import RECIPROCITY, common_columns, with_fixed
from ..study.settings import Settings
from ..study.study import Study
from .parameters import Parameter
from .separation import (
    MOST_LISTED,
    decided_dyads,
    forced_dyads,
    reciprocity_error,
    separation_error,
    separation_warning,
)


def covariate_terms(settings: Settings) -> list[str]:
    """The controls that get a coefficient. Reciprocity is a benefit instead."""
    return [term for term in settings.controls if term != RECIPROCITY]


@dataclass(frozen=True, eq=False)
class Member:
    """One of the networks that are pooled."""

    null: Null
    #: The common coefficients, with this network's columns, effects and covariance. The latter may
    #: be singular. None if the network is provably rigid, or the design has no controls to fit.
    chain_fit: ChainFit | None
    #: The number of each node's level, if the tastes differ by one.
    levels: Integers | None = None


@dataclass(frozen=True, eq=False)
class Design:
    """The joint MLE of coefficients that some networks share, beside each one's A, B and Λ."""

    #: The covariates, and then reciprocity.
    names: tuple[str, ...]
    #: A coefficient of the members' columns, divided by its scale, is in the user's units.
    scales: Floats
    coefficients: Floats
    #: The totals' covariance given the degrees and cross links, summed over the networks.
    information: Floats
    members: list[Member]
    #: Whether each had two values as it was given.
    are_indicators: Flags
    #: All that were asked for. One that separates may be missing from `names`.
    given_names: tuple[str, ...]
    #: The coefficients, ±∞ or NaN, of those that separate. The members hold the dyads they decide.
    infinite: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, nulls: Sequence[Null], matrices: Iterable[dict[str, Floats]], reciprocity: bool
    ) -> Design:
        """Fits nulls without terms, with a dictionary of matrices for each, which is left as it is.

        Refuses a coefficient that the networks together cannot estimate.
        """
        _check_networks(nulls, reciprocity)
        matrices = list(matrices)
        fit = _JointFit.of(nulls, matrices, reciprocity)
        for name, others in fit.redundant().items():
            raise _collinear([*others, name]) if others else _absorbed(name)
        given_names, infinite, n_decided = fit.pool.names, dict[str, float](), 0
        maximum = fit.maximise()
        while found := fit.infinite(maximum):
            held, n_held = fit.holding_decided(maximum)
            if not n_held or all(map(_is_forced, held)):
                raise separation_error(list(found))
            infinite, n_decided = found | infinite, n_decided + n_held
            fit = _JointFit.of(held, matrices, reciprocity)
            # What is left of a covariate that separates is constant, or collinear with others.
            spent = fit.redundant()
            infinite |= {name: math.nan for name in spent if name not in infinite}
            matrices = [{n: z for n, z in own.items() if n not in spent} for own in matrices]
            fit = _JointFit.of(held, matrices, reciprocity and RECIPROCITY not in spent)
            maximum = fit.maximise()
        are_indicators = fit.pool.are_counts
        chain_fits = pooled_chain_fits(maximum, fit.origins)
        shared, in_turn = chain_fits[0], iter(chain_fits)
        return cls(
            names=shared.columns.names,
            scales=shared.columns.scales,
            coefficients=shared.coefficients,
            information=np.sum([chain_fit.covariance for chain_fit in chain_fits], axis=0),
            members=[
                Member(own, None if own.is_provably_rigid else next(in_turn)) for own in fit.nulls
            ],
            are_indicators=are_indicators,
            given_names=given_names,
            infinite=infinite,
            warnings=(separation_warning(infinite, n_decided),) if infinite else (),
        )

    @classmethod
    def of_study(cls, study: Study) -> Design:
        """Fits a study's networks with their covariates, and without any taste."""
        columns = common_columns(study.networks, covariate_terms(study.settings))
        return cls.of(study.nulls_without_controls, columns, reciprocity=False)

    @classmethod
    def without_controls(cls, nulls: Sequence[Null]) -> Design:
        """Checks the networks, and fits nothing."""
        _check_networks(nulls, reciprocity=False)
        members, none = [Member(null, None) for null in nulls], np.zeros(0)
        return cls((), none, none, np.zeros((0, 0)), members, np.zeros(0, bool), ())

    @property
    def moving(self) -> list[Member]:
        """The members that are not provably rigid."""
        return [member for member in self.members if not member.null.is_provably_rigid]

    @property
    def controls(self) -> list[Parameter]:
        """A coefficient for each of `names`."""
        pairs = zip(self.names, self.scales.tolist(), strict=True)
        return [Parameter(name, "control", scale) for name, scale in pairs]


@dataclass(frozen=True, eq=False)
class _JointFit:
    """The pooled likelihood of those of some networks that are not rigid."""

    nulls: Sequence[Null]
    pool: Pool
    origins: list[Origin]
    #: The effects without controls, network after network.
    effects: Floats

    @classmethod
    def of(
        cls, nulls: Sequence[Null], matrices: Sequence[dict[str, Floats]], reciprocity: bool
    ) -> _JointFit:
        movable = [null for null in nulls if not null.is_provably_rigid]
        copies = [
            {name: np.array(matrix, float) for name, matrix in own.items()}
            for null, own in zip(nulls, matrices, strict=True)
            if not null.is_provably_rigid
        ]
        columns = Columns.common(copies, reciprocity, [null.dyads for null in movable])
        likelihoods, origins, effects = [], [], []
        for null, own in zip(movable, columns, strict=True):
            arcs = all_arcs(null.network)
            likelihood, of_node, own_effects = likelihood_of(null.effects, null.dyads, arcs, own)
            likelihoods.append(likelihood)
            origins.append(Origin(null.effects, null.dyads, of_node))
            effects.append(own_effects)
        return cls(nulls, Pool(likelihoods), origins, np.concatenate(effects))

    def redundant(self) -> dict[str, list[str]]:
        return redundant(self.pool, self.pool.start(self.effects))

    def maximise(self) -> PoolExpansion:
        return maximise_with_controls(self.pool, self.pool.start(self.effects))

    def infinite(self, maximum: PoolExpansion) -> dict[str, float]:
        """The coefficients of the covariates that separate. Reciprocity must not."""
        are_unbounded = unbounded(self.pool, maximum.point)
        names = list(itertools.compress(self.pool.names, are_unbounded))
        if self.pool.networks[0].columns.reciprocity and names == [RECIPROCITY]:
            raise reciprocity_error(maximum.point.theta[RHO])
        values = infinite_coefficients(maximum, self.effects, are_unbounded)
        return dict(zip(names, map(float, values), strict=True))

    def holding_decided(self, maximum: PoolExpansion) -> tuple[list[Null], int]:
        """The nulls with the dyads fixed that some covariates decide, and the number of those."""
        nulls, n_held, in_turn = [], 0, iter(maximum.networks)
        for null in self.nulls:
            if not null.is_provably_rigid:
                own = next(in_turn)
                if (decided := decided_dyads(own, null)).any():
                    n_held += int(decided.sum()) // (1 if null.dyads.directed else 2)
                    held = decided | forced_dyads(own, null)
                    null = Null(with_fixed(null.network, held), null.name)
            nulls.append(null)
        return nulls, n_held


def _absorbed(name: str) -> InputError:
    return InputError(
        f"the covariate {name!r} is absorbed by the fixed effects: it varies only by "
        "sender, by receiver or by pair of groups, or not at all; drop it or, if it goes by "
        "groups, use a null without them"
    )


def _collinear(names: Sequence[str]) -> InputError:
    return InputError(
        f"the covariates {listing(names, MOST_LISTED)} are collinear, given the fixed "
        "effects; drop one of them"
    )


def _check_networks(nulls: Sequence[Null], reciprocity: bool) -> None:
    are_directed = [null.dyads.directed for null in nulls]
    if any(are_directed) and not all(are_directed):
        raise InputError(
            f"networks[{are_directed.index(True)}] is directed and "
            f"networks[{are_directed.index(False)}] is not, so they cannot share coefficients; "
            "estimate each kind by itself"
        )
    if all(map(_is_forced, nulls)):
        raise InputError(
            "the degrees and cross links force every dyad, so no coefficient can be estimated; "
            "use fewer groups"
        )
    if reciprocity and not any(are_directed):
        raise _absorbed(RECIPROCITY)


def _is_forced(null: Null) -> bool:
    """Whether the fit without controls leaves no dyad to chance."""
    n_ordered = null.dyads.n_free if null.dyads.directed else 2 * null.dyads.n_free
    return null.is_provably_rigid or null.effects.n_forced_arcs == n_ordered
