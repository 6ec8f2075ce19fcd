"""Notes that help to read a result. They never change a number, and are not warnings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ..._base.errors import ConvergenceError, LimitError
from ..._base.types import Floats
from ..._input.columns.pairs import are_among
from ..._null.hypothesis import Null
from ..._null.pairs import PAIRS
from ..study.settings import Settings
from .pvalue import USUAL_LEVEL

#: Far out is beyond this many standard deviations, with at most this share of draws further.
_FAR, _RARE = 3.0, 0.01
_TRIADIC = ("triad_", "transitivity", "support", "closure", "cycles", "bridging", "shared_partners")
#: A note names at most so many statistics.
_MOST_NAMED = 8


def lies_in_other_tail(
    observed: float, draws: Floats, tolerance: float, zscore: float, alternative: str
) -> bool:
    """Whether a one-sided test looks away from a statistic that is far out."""
    sign = {"greater": -1, "less": 1}.get(alternative, 0)
    return sign * zscore >= _FAR and bool(np.mean(sign * (draws - observed) >= -tolerance) <= _RARE)


def other_tail_notes(zscores: dict[str, float], alternative: str) -> tuple[str, ...]:
    """Words a note on the statistics in `zscores`, which lie in the other tail."""
    if not zscores:
        return ()
    side = "below" if alternative == "greater" else "above"
    furthest = sorted(zscores, key=lambda name: -abs(zscores[name]))[:_MOST_NAMED]
    which = ", ".join(f"{name} (z = {z:.1f})" for name, z in zscores.items() if name in furthest)
    if len(zscores) > _MOST_NAMED:
        which += f" and {len(zscores) - _MOST_NAMED:,} more"
    return (
        f"far {side} the null, in the tail that this test ignores: {which}; a two-sided test "
        "looks at both",
    )


def few_draws_notes(pvalues: Floats, adjusted: Floats, settings: Settings) -> tuple[str, ...]:
    """Says so if a statistic lies beyond all draws, which are too few for a catalog to reject."""
    n_tails = 2 if settings.alternative == "two-sided" else 1
    is_beyond_all = pvalues.min() * (settings.n_resamples + 1) < n_tails + 0.5
    if settings.method == "exact" or not is_beyond_all or adjusted.min() <= USUAL_LEVEL:
        return ()
    enough = math.ceil(n_tails * len(pvalues) / USUAL_LEVEL)
    return (
        f"a statistic lies beyond every draw, but so few draws allow no adjusted p-value below "
        f"{adjusted.min():.2g}; raise n_resamples to {enough:,} or more",
    )


def reciprocity_notes(nulls: Sequence[Null], names: Iterable[str]) -> tuple[str, ...]:
    """Says so if a statistic of triads may be unusual only because arcs are returned, or if the
    test is of the reciprocity that it holds fixed."""
    if nulls[0].name == PAIRS:
        return ()
    names = list(names)
    if "reciprocity score" in names and "reciprocity" in nulls[0].terms:
        return (
            "the control reciprocity holds the mutual dyads fixed, so the reciprocity score cannot "
            "show a taste for them; leave the control out, or estimate ρ with conditional_logit",
        )
    if not any(name.startswith(_TRIADIC) for name in names):
        return ()
    open_to_it = [
        null
        for null in nulls
        if null.network.directed and not null.network.bipartite and "reciprocity" not in null.terms
    ]
    try:
        observed, expected = sum(map(_mutual_dyads, open_to_it), np.zeros(2))
    except (ConvergenceError, LimitError):
        return ()
    # The count is a sum of nearly independent indicators, so its variance is below its mean.
    if observed < 1.5 * expected or observed - expected < 4 * math.sqrt(expected + 1):
        return ()
    return (
        f"reciprocity is far above its null ({observed:,.0f} mutual dyads, about {expected:,.0f} "
        "expected), which alone can make a test on triads reject; add the control reciprocity",
    )


def _mutual_dyads(null: Null) -> Floats:
    """Counts the mutual dyads among pairs that are free both ways, and those that the fit expects.

    Σ d_ij p_ji has the mean of Σ p_ij p_ji, and takes only a pass over the arcs.
    """
    arcs, dyads = null.network.arcs, null.dyads
    arcs = arcs[dyads.are_free(arcs) & dyads.are_free(arcs[:, ::-1])]
    returned = are_among(arcs[:, ::-1], arcs).sum()
    return np.array([returned, null.fit.at(arcs[:, 1], arcs[:, 0]).sum()]) / 2
