"""Controls that separate: no network with the observed margins is more extreme in them.

Such a control's coefficient is infinite, and in that limit it decides some dyads. These are held
as they are, as in a test, and the other coefficients are estimated from the rest.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..._base.errors import InputError, counted, listing
from ..._base.types import Flags
from ..._null.fit.controlled.dyad_likelihood import LIVE, DyadExpansion
from ..._null.hypothesis import Null
from ..._null.terms import RECIPROCITY
from .fit_check import CLUSTERING, MUTUAL_DYADS, feature_counts

#: An error names at most so many covariates.
MOST_LISTED = 20
#: A dyad is decided if its p(1 − p) is below this. Newton's method leaves those at 1e-10 or less.
_DECIDED_VARIANCE = 1e-8
#: A proof by listing is tried on networks of up to so many arcs, and on sets of up to this size.
_TINY_ARCS, _MOST_MEMBERS = 40, 5000


def decided_dyads(maximum: DyadExpansion, null: Null) -> Flags:
    """Flags the dyads that the margins leave open and the infinite coefficients decide."""
    live = null.dyads.mask() & (maximum.model.state == LIVE)
    decided = live & (maximum.information.variance < _DECIDED_VARIANCE)
    return decided if null.dyads.directed else decided | decided.T


def forced_dyads(maximum: DyadExpansion, null: Null) -> Flags:
    """Flags the free dyads that the margins force, such as those of a node without links.

    They are held with the decided ones. Which of them an infinite coefficient decides would depend
    on how its control is coded, and the shrunk effects would give the others a chance of a link.
    """
    return null.dyads.mask() & (maximum.model.state != LIVE)


def separation_warning(infinite: Mapping[str, float], n_decided: int) -> str:
    return (
        f"separation in the control {listing(infinite, MOST_LISTED)}: no network with these "
        "degrees and cross links is more extreme in it, so its coefficient is infinite. The "
        f"{counted(n_decided, 'dyad')} that it decides are held as they are, and the other "
        "coefficients are estimated from the rest; keep the control, since they would be biased "
        "without it"
    )


def separation_error(names: Sequence[str]) -> InputError:
    """The error for covariates whose estimates are proved infinite, where nothing else is left."""
    return InputError(
        f"separation in the covariate {listing(names, MOST_LISTED)}: no network with these degrees "
        "and cross links is more extreme in it, so its estimate is infinite, and nothing else can "
        "be estimated beside it; score_test can hold it as a control"
    )


def reciprocity_error(sign: float) -> InputError:
    """The error for a number of mutual dyads that is proved to be the largest or the smallest."""
    which, remedy = (
        ("more", "if every tie is mutual, read the network as undirected")
        if sign > 0
        else ("fewer", "score_test can hold it as a control")
    )
    return InputError(
        f"separation in 'reciprocity': no network with these degrees and cross links has {which} "
        f"mutual dyads, so its estimate is infinite; {remedy}"
    )


def taste_error(name: str) -> InputError:
    """The error for a benefit of which, as is proved, no network has more."""
    remedy = (
        "if every tie is mutual, read the network as undirected"
        if name == RECIPROCITY
        else "score_test can still test for it"
    )
    return InputError(
        f"separation in the benefit {name!r}: no network with these degrees and cross links has "
        f"more of it, so its estimate is infinite; {remedy}"
    )


def has_most_mutual_dyads(null: Null) -> bool:
    """Whether it is proved that no network of the reference set has more mutual dyads."""
    network = null.network
    # A node is in no more mutual dyads than it sends arcs, or receives them.
    bound = np.minimum(network.out_degrees, network.in_degrees).sum() // 2
    return _is_largest(null, MUTUAL_DYADS, bound)


def has_most_clustering(null: Null) -> bool:
    """Whether it is proved that no network of the reference set has more transitive triples."""
    network = null.network
    sent, received = (own.astype(float) for own in (network.out_degrees, network.in_degrees))
    # A transitive triple closes two arcs from one node, two arcs to one node, and a two-path.
    bound = min(sent @ (sent - 1), received @ (received - 1), sent @ received)
    return _is_largest(null, CLUSTERING, bound if network.directed else bound / 6)


def _is_largest(null: Null, feature: str, bound: float) -> bool:
    """Whether a count reaches a bound on it, or its maximum over a reference set that is listed."""
    network = null.network
    observed = feature_counts(network, [network.arcs])[feature][0]
    if observed >= bound:
        return True
    if network.n_arcs > _TINY_ARCS or not (members := null.members_if_few()):
        return False
    if len(members) > _MOST_MEMBERS:
        return False
    everyone = members.links(0, len(members), 1).reshape(len(members), -1, 2)
    return bool(feature_counts(network, everyone)[feature].max() <= observed)
