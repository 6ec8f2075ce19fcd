"""Compares the draws' arc frequencies with the fitted probabilities, to detect a stuck chain.

The fitted probabilities are close to the arcs' frequencies over the reference set. A chain that
stays in a part of the set, however briskly it moves there, misses them. Where it misses them over
whole sets of senders and receivers, the residuals' top singular vectors show it. Single arcs that
never move, as in groups of two, form no such pattern and are counted apart.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from .._base.types import Floats, Integers
from .._input.columns.pairs import are_among, rows_where
from .._network.network import Network, nodes_of
from .residuals import AllDyads, Frequencies, Residuals, SampledDyads

# The constants rest on 408 walks of chains that mix (published networks, and simulated ones that
# are tiny, dense, masked or in groups of two) and 40 of stuck ones (clusters, hamlets, classrooms,
# regions, a band, couples). With 32 to 64 draws, the gaps were at most 0.7 and at least 1.4.

#: The fit may be off by this many arcs. Long walks missed by up to 1.4 on tiny networks with
#: reciprocity, and by 0.9 where an extreme covariate fixes a dyad. Large networks needed no more.
_SLACK_ARCS = 1.5
#: Chance may add this many standard errors of independent arcs. If mutual dyads double the
#: variance, that is still 3.5 true ones beyond the slack.
_CHANCE_ERRORS = 5.0
#: Steps of the power iteration. A singular value 1.3 times the noise's gains a factor of 30,000.
_ITERATIONS = 20
#: Added to each node's variance, so that nodes with few arcs do not draw the direction to their
#: noise. Of 1, 4 and 30, this kept stuck and good chains furthest apart.
_ADDED_VARIANCE = 4.0
#: Up to this many dyads for each arc, reading them all is about as quick as sampling: either took
#: 0.1 s for 1,000 nodes and 10,000 arcs.
_DYADS_PER_ARC = 100
#: A mask that fixes one dyad in this many is itself about as large as an N × N matrix. A lighter
#: one leaves most sampled dyads free.
_DYADS_PER_FIXED = 10

#: The arcs that never move may miss by this many arcs, which covers two that the fit cannot know
#: to be forced, and by this multiple and this many standard deviations of what independent draws
#: would leave. Good chains used at most 0.52 of that, and stuck couples 7 times as much.
_SLACK_STUCK = 2.0
_STUCK_FACTOR = 3.0
_STUCK_DEVIATIONS = 4.0
#: Arcs as likely as this may well be forced, by whole numbers that the fit knows nothing of.
_LIKELY = 0.75


def fit_gap(
    network: Network,
    batches: Iterable[Integers],
    frequencies: Frequencies,
    *,
    dense: bool = False,
) -> float:
    """How far the draws miss the probabilities, as a multiple of what chance and fit error allow.

    Each batch has the shape (draws, links, 2), and there are at least two draws in all. Of a
    large network only a sample of the probabilities is read, which suits those that follow from
    degrees and cross links. For any others, `dense` has all N × N read.
    """
    draws = [draw for batch in batches for draw in batch.astype(np.uint32)]
    kind = AllDyads if dense or _is_cheap_in_full(network) else SampledDyads
    source = kind(network, frequencies)
    # The direction is found on one half and measured on the other, so that the search cannot
    # inflate the miss.
    earlier, later = draws[: len(draws) // 2], draws[len(draws) // 2 :]
    sending, receiving = _worst_direction(source.residuals(earlier))
    # An edge counts as two arcs that move together, so it takes two draws to do the work of one.
    n_effective = len(later) if network.directed else len(later) / 2
    gap = _gap_along(sending, receiving, source.residuals(later), n_effective)
    return max(gap, _gap_of_stuck_arcs(network, draws, frequencies))


def _is_cheap_in_full(network: Network) -> bool:
    """Whether N × N matrices are not much larger than what the network and its draws take."""
    n_fixed = len(nodes_of(network).dyads.fixed)
    return network.n_nodes**2 <= _DYADS_PER_ARC * network.n_arcs + _DYADS_PER_FIXED * n_fixed


def _worst_direction(residuals: Residuals) -> tuple[Floats, Floats]:
    """Weights u and w on the senders and receivers for which Σ u_i w_j (d_ij − p_ij) is far off.

    They come from the top singular vectors, by power iteration, of the residuals over √(r_i c_j),
    where r and c are the variances' row and column sums.
    """
    values, transposed = residuals.values, residuals.values.T
    ones = np.ones(values.shape[0], np.float32)
    by_row = residuals.variances @ ones + _ADDED_VARIANCE
    by_column = residuals.variances.T @ ones + _ADDED_VARIANCE
    receiving = np.random.default_rng(0).standard_normal(len(ones), np.float32)
    for _ in range(_ITERATIONS):
        sending = values @ receiving / by_row
        receiving = _normalised(transposed @ sending / by_column)
    return _normalised(sending), receiving


def _normalised(weights: Floats) -> Floats:
    """Scales the largest weight to ±1, unless all are 0."""
    return weights / (np.abs(weights).max() or 1)


def _gap_along(sending: Floats, receiving: Floats, residuals: Residuals, n_draws: float) -> float:
    """The miss of Σ u_i w_j d_ij over what is allowed, for weights of at most ±1."""
    miss = max(0.0, float(sending @ (residuals.values @ receiving)))
    variance = float(sending**2 @ (residuals.variances @ receiving**2)) / n_draws
    if residuals.sampling_variances is not None:
        variance += float(sending**2 @ (residuals.sampling_variances @ receiving**2))
    return miss / (_SLACK_ARCS + _CHANCE_ERRORS * math.sqrt(variance))


def _gap_of_stuck_arcs(
    network: Network, draws: Sequence[Integers], frequencies: Frequencies
) -> float:
    """Σ (1 − p) over the free arcs that every draw has, over what is allowed."""
    first, *others = draws
    free = rows_where(first, nodes_of(network).dyads.are_free(first))
    p = frequencies(*free.T)
    always, p = rows_where(free, p < _LIKELY), p[p < _LIKELY]
    by_chance = float((1 - p) @ p ** len(others))
    for draw in others:
        if not len(always):
            return 0.0
        is_kept = are_among(always, draw)
        always, p = rows_where(always, is_kept), p[is_kept]
    allowed = _SLACK_STUCK + _STUCK_FACTOR * by_chance + _STUCK_DEVIATIONS * math.sqrt(by_chance)
    return float((1 - p).sum()) / allowed
