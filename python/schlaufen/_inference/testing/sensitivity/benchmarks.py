"""The observed traits that a hidden one can be compared with: the groups, and 0/1 controls."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .... import _core
from ...._null.fit.controlled.controlled_fit import ControlledFit
from ...._null.hypothesis import Null

SAME_GROUP = "same group"
#: Less information than this about the groups' odds ratio is rounding.
_NO_INFORMATION = 1e-6


class Benchmark(NamedTuple):
    """An observed trait of pairs: its factor on a link's odds, and the free pairs that have it."""

    name: str
    odds_ratio: float
    share_of_pairs: float


class _Evidence(NamedTuple):
    """What one network says about an observed trait."""

    name: str
    #: Its fitted coefficient, and one that is finite even if the trait separates the links.
    coefficient: float
    finite: float
    precision: float
    n_pairs: float


def find_benchmarks(nulls: Sequence[Null]) -> tuple[Benchmark, ...]:
    """Lists the observed traits. Pooled networks' coefficients are averaged by their precision."""
    by_name = defaultdict(list)
    for null in nulls:
        if not null.is_provably_rigid:
            for evidence in (*_of_controls(null), *_of_groups(null)):
                by_name[evidence.name].append(evidence)
        null.free_matrices()
    n_free = sum(null.dyads.n_free for null in nulls if not null.is_provably_rigid)
    return tuple(
        Benchmark(name, _odds_ratio(own), sum(one.n_pairs for one in own) / n_free)
        for name, own in by_name.items()
    )


def _odds_ratio(evidence: Sequence[_Evidence]) -> float:
    _, coefficients, finite, precisions, _ = zip(*evidence, strict=True)
    if len(set(coefficients)) == 1:
        return math.exp(coefficients[0])
    return math.exp(np.average(finite, weights=precisions))


def _of_controls(null: Null) -> Iterator[_Evidence]:
    if not isinstance(fit := null.fit, ControlledFit) or not fit.names:
        return
    columns, variances = null.columns.only(fit.names), np.diag(np.linalg.pinv(fit.covariance))
    for k, matrix in enumerate(columns.matrices):
        is_indicator = columns.are_counts[k] and (columns.centres[k], columns.scales[k]) == (0, 1)
        if is_indicator and not math.isnan(coefficient := float(fit.coefficients[k])):
            n_pairs = float(matrix.sum()) / (1 if fit.directed else 2)
            finite = float(fit.chain_theta[k])
            yield _Evidence(fit.names[k], coefficient, finite, 1 / variances[k], n_pairs)


def _of_groups(null: Null) -> Iterator[_Evidence]:
    """Regresses the fitted homophily on being one group, beside each group's own two effects.

    Each pair of groups is weighted by its free links, which is about its precision.
    """
    codes, n_groups, dyads = null.groups.codes, len(null.groups.labels), null.dyads
    if n_groups == 1 or null.network.bipartite:
        return
    homophily, arcs = null.fit.parameters.homophily, dyads.both_ways(null.network.arcs)
    weights = np.zeros((n_groups, n_groups))
    np.add.at(weights, tuple(codes[arcs[dyads.are_free(arcs)]].T), 1)
    is_finite = np.abs(homophily) < _core.CERTAIN / 2
    weights[~is_finite] = 0
    normal = np.block([[np.diag(weights.sum(1)), weights], [weights.T, np.diag(weights.sum(0))]])
    effects = np.linalg.lstsq(normal, np.tile(weights.diagonal(), 2), rcond=1e-10)[0]
    contrast = np.eye(n_groups) - effects[:n_groups, None] - effects[n_groups:]
    if (precision := float((weights * contrast**2).sum())) < _NO_INFORMATION:
        return
    coefficient = float((weights * contrast)[is_finite] @ homophily[is_finite]) / precision

    senders = np.bincount(codes[dyads.sends], minlength=n_groups)
    receivers = np.bincount(codes[dyads.receives], minlength=n_groups)
    n_ordered = senders @ receivers - (dyads.sends & dyads.receives).sum()
    n_fixed = np.equal(*codes[dyads.fixed].T).sum()
    n_pairs = n_ordered / (1 if dyads.directed else 2) - n_fixed
    yield _Evidence(SAME_GROUP, coefficient, coefficient, precision, float(n_pairs))
