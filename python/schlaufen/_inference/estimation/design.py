"""Where the estimators start: the joint MLE of coefficients that networks share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.types import Floats
from ..._network.network import all_arcs
from ..._null.columns import Columns
from ..._null.fit.controlled.chain_fit import ChainFit
from ..._null.fit.controlled.fitting import likelihood_of
from ..._null.fit.controlled.identification import redundant, unbounded
from ..._null.fit.controlled.newton import maximise_with_controls
from ..._null.fit.controlled.pooled import Pool
from ..._null.fit.controlled.pooled_chain_fits import Origin, pooled_chain_fits
from ..._null.hypothesis import Null
from ..._null.terms import RECIPROCITY

#: An error names at most so many covariates.
_MAX_LISTED = 20


@dataclass(frozen=True, eq=False)
class Member:
    """One of the networks that are pooled."""

    null: Null
    #: The common coefficients, with this network's columns, effects and covariance. The latter may
    #: be singular. None if the network is provably rigid.
    chain_fit: ChainFit | None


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

    @classmethod
    def of(
        cls, nulls: Sequence[Null], matrices: Iterable[dict[str, Floats]], reciprocity: bool
    ) -> Design:
        """Fits nulls without terms, with a dictionary of matrices for each, which is left as it is.

        Refuses a coefficient that the networks together cannot estimate.
        """
        _check_networks(nulls, reciprocity)
        movable = [null for null in nulls if not null.is_provably_rigid]
        copies = [
            {name: np.array(matrix, float) for name, matrix in own.items()}
            for null, own in zip(nulls, matrices, strict=True)
            if not null.is_provably_rigid
        ]
        chain_fits = _fit(
            movable, Columns.common(copies, reciprocity, [null.dyads for null in movable])
        )
        shared, in_turn = chain_fits[0], iter(chain_fits)
        return cls(
            names=shared.columns.names,
            scales=shared.columns.scales,
            coefficients=shared.coefficients,
            information=np.sum([chain_fit.covariance for chain_fit in chain_fits], axis=0),
            members=[
                Member(null, None if null.is_provably_rigid else next(in_turn)) for null in nulls
            ],
        )


def separation(names: Sequence[str]) -> InputError:
    """The error for covariates whose estimates are infinite."""
    return InputError(
        f"separation in the covariate {listing(names, _MAX_LISTED)}: no network with these degrees "
        "and cross links is more extreme in it, so its estimate is infinite; drop it or "
        "coarsen it"
    )


def _absorbed(name: str) -> InputError:
    return InputError(
        f"the covariate {name!r} is absorbed by the fixed effects: it varies only by "
        "sender, by receiver or by pair of groups, or not at all; drop it or, if it goes by "
        "groups, use a null without them"
    )


def _collinear(names: Sequence[str]) -> InputError:
    return InputError(
        f"the covariates {listing(names, _MAX_LISTED)} are collinear, given the fixed "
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


def _fit(nulls: Sequence[Null], columns: Sequence[Columns]) -> list[ChainFit]:
    """Returns each network's `ChainFit` at the joint MLE, if that is finite and unique."""
    likelihoods, origins, effects = [], [], []
    for null, own in zip(nulls, columns, strict=True):
        arcs = all_arcs(null.network)
        likelihood, of_node, own_effects = likelihood_of(null.effects, null.dyads, arcs, own)
        likelihoods.append(likelihood)
        origins.append(Origin(null.effects, null.dyads, of_node))
        effects.append(own_effects)
    pool = Pool(likelihoods)
    start = pool.start(np.concatenate(effects))
    for name, others in redundant(pool, start).items():
        raise _collinear([*others, name]) if others else _absorbed(name)
    maximum = maximise_with_controls(pool, start)
    if (are_unbounded := unbounded(pool, maximum.point)).any():
        raise separation([pool.names[k] for k in np.flatnonzero(are_unbounded)])
    return pooled_chain_fits(maximum, origins)
