"""Notices simulated networks whose number of links is far from the observed one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.errors import listing
from ..._base.types import Floats, Integers

#: Two networks are unlike if one has more than this many times the other's links.
_FACTOR = 1.5
#: The difference must also be this many standard deviations of a Poisson count, since chance alone
#: changes a small network's links by that factor.
_DEVIATIONS = 4
#: A γ is warned of if more than this share of its networks are unlike the observed one.
_SHARE = 0.05


def drift(gammas: Sequence[float], n_links: Integers, observed: Floats) -> str | None:
    """Words a warning about the γs at which the networks are unlike the observed one.

    Both arrays hold numbers of links, with a row for each γ and a column for each simulated
    network. Where the design had no network, `observed` is NaN, and nothing is unlike it.
    """
    is_unlike = (n_links > _FACTOR * observed) | (_FACTOR * n_links < observed)
    is_unlike &= np.abs(n_links - observed) > _DEVIATIONS * np.sqrt(observed + 1)
    is_warned = is_unlike.mean(axis=1) > _SHARE
    if not is_warned.any():
        return None
    is_unlike[~is_warned] = False
    which = sorted(np.array(gammas)[is_warned].tolist(), key=abs)
    return (
        f"at γ = {listing(which)}, {is_unlike[is_warned].mean():.0%} of the simulated networks are "
        f"unlike yours: they have {n_links[is_unlike].min():,} to {n_links[is_unlike].max():,} "
        f"links for your {observed[is_unlike].mean():,.0f}. Those rejection rates are not the "
        "power on a network like yours; rely on the rows whose mean_links and max_links are near "
        "your own, as they are at a γ near 0 with logistic shocks and the least equilibrium"
    )
