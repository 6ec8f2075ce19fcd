"""The null model's estimate with controls, starting from the one without."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.limits import check_memory
from ..._base.types import Array, Floats, Integers
from ..._network.dyads import Dyads
from ..._network.links import are_among
from ..columns import Columns
from .controlled_fit import ControlledFit
from .dyad_likelihood import MANY_UNITS, DyadExpansion, DyadLikelihood
from .effects import Effects
from .newton import maximise

#: Many counts can force dyads in ways too nested for Newton's method, but a little inside the
#: boundary the maximum is finite. Each attempt has that distance; where the coefficient of a count
#: at its boundary starts, which saves drifting there; and the variance, in standard units, past
#: which a coefficient has no finite estimate.
_ATTEMPTS = ((0.0, 100.0, 1e6), (1e-7, 0.0, 1e6), (1e-5, 0.0, 1e4))


@dataclass(frozen=True)
class _Units:
    of_node: Integers
    #: A node of each unit.
    nodes: Integers
    state: Array

    @classmethod
    def of(cls, base: Effects, dyads: Dyads, arcs: Integers, n_covariates: int) -> _Units:
        n, held = len(dyads.sends), arcs[~dyads.are_free(arcs)]
        keys = np.arange(n) if n_covariates else base.classes.of_node + n
        keys[held] = held
        _, nodes, of_node = np.unique(keys, return_index=True, return_inverse=True)
        check_memory(
            (n_covariates + (3 if len(nodes) > MANY_UNITS else 6)) * len(nodes) ** 2,
            "the null fit with controls",
            "split the network into separate ones",
        )
        state = np.empty((len(nodes),) * 2, np.int8)
        for rows in np.array_split(np.arange(len(nodes)), 1 + len(nodes) ** 2 // 2**20):
            p = base.at(nodes[rows, None], nodes)
            state[rows] = (p == 1).astype(np.int8) - (p == 0)
        state[~dyads.sends[nodes]] = state[:, ~dyads.receives[nodes]] = -1
        state[tuple(of_node[dyads.both_ways(dyads.fixed)].T)] = -1
        state[tuple(of_node[held].T)] = 1
        return cls(of_node, nodes, state)


def fit_controls(base: Effects, dyads: Dyads, arcs: Integers, columns: Columns) -> ControlledFit:
    """An undirected network is fitted as the symmetric digraph, in which every total is doubled."""
    units = _Units.of(base, dyads, arcs, len(columns.matrices))
    classes = base.classes.of_node[units.nodes]
    effects = [base.values.rows[classes], base.values.columns[classes], base.values.blocks.ravel()]

    def start_of(columns: Columns) -> tuple[DyadLikelihood, Floats]:
        model = _likelihood(base, units, arcs, columns)
        return model, np.concatenate([*effects, np.zeros(len(columns.names))])

    model, start = start_of(columns)
    first = model.expand(start)
    dropped = _redundant(columns.names, first, model, dyads.directed)
    is_kept = np.array([name not in dropped for name in columns.names], bool)
    # The totals that the model without controls expects, less the observed ones.
    shortfall = -first.gradient[model.n_effects :][is_kept]
    del first
    columns = columns.only([name for name in columns.names if name not in dropped])
    model, start = start_of(columns)

    def estimate(model: DyadLikelihood, start: Floats) -> tuple[Floats, float, Floats, float]:
        parameters, log_likelihood = maximise(model, start)
        there, halves = model.expand(parameters), 1 if dyads.directed else 2
        n_loose = there.curvature[: len(model.sizes)].sum() / halves
        return parameters, log_likelihood / halves, there.net_covariance() / halves, n_loose

    def inside(share: float) -> DyadLikelihood:
        """With totals that go this share of the way to those that the margins alone would give."""
        inward = np.concatenate([np.zeros(model.n_effects), share * shortfall])
        return replace(model, observed=model.observed + inward)

    leap = np.concatenate([np.zeros(model.n_effects), _boundaries(model, columns)])
    for attempt in _ATTEMPTS:
        share, far, boundless = attempt
        try:
            fitted = estimate(inside(share), start + far * leap)
            break
        except ConvergenceError:
            if attempt is _ATTEMPTS[-1]:
                raise
    parameters, log_likelihood, covariance, n_loose = fitted
    a, b, homophily, theta = model.split(parameters)
    sizes, directions = np.linalg.eigh(covariance)
    is_infinite = directions**2 @ (1 / np.maximum(sizes, 1e-12)) > boundless
    tilt = theta
    if is_infinite.any():
        # The chain must be able to stray, so it gets the fit to totals just inside the boundary.
        share = min(0.5, 0.5 / np.abs(shortfall[is_infinite]).max(initial=1e-9))
        others, _, covariance, n_loose = estimate(inside(share), start)
        tilt = model.split(others)[3]

    offset = sum(weight * z for weight, z in zip(theta, columns.matrices, strict=False))
    limit = np.where(np.abs(theta) > 5, np.copysign(np.inf, theta), np.nan)
    return ControlledFit(
        base=base,
        of_node=units.of_node,
        groups=model.groups,
        state=units.state,
        values=(a, b, homophily),
        offset=offset if columns.matrices else None,
        centre=float(theta @ (columns.centres / columns.scales)),
        rho=float(theta[-1]) if columns.reciprocity else None,
        log_likelihood=log_likelihood,
        directed=dyads.directed,
        names=columns.names,
        coefficients=np.where(is_infinite, limit, theta) / columns.scales,
        dropped=dropped,
        tilt=tilt,
        covariance=covariance,
        n_loose=n_loose,
    )


def _likelihood(base: Effects, units: _Units, arcs: Integers, columns: Columns) -> DyadLikelihood:
    n, k = len(units.nodes), base.classes.n_groups
    groups = base.classes.groups[base.classes.of_node[units.nodes]]
    is_live = units.state[tuple(units.of_node[arcs].T)] == 0
    c, d = units.of_node[arcs[is_live]].T
    totals = [matrix[c, d].sum() for matrix in columns.matrices]
    if columns.reciprocity:
        live = arcs[is_live]
        totals.append(
            are_among(live[:, ::-1], arcs).sum() - are_among(live[:, ::-1], live).sum() / 2
        )
    margins = [
        np.bincount(c, None, n),
        np.bincount(d, None, n),
        np.bincount(groups[c] * k + groups[d], None, k * k),
    ]
    observed = np.concatenate([*margins, totals]).astype(float)
    sizes = np.bincount(units.of_node) * 1.0
    return DyadLikelihood(
        sizes, groups, k, units.state, columns.matrices, columns.reciprocity, observed
    )


def _redundant(
    names: tuple[str, ...], start: DyadExpansion, model: DyadLikelihood, directed: bool
) -> dict[str, list[str]]:
    """The controls that the margins fix, each with the earlier controls that it takes to do so."""
    covariance, gross = start.net_covariance(), start.curvature[model.n_effects :]
    negligible = 1e-4 if len(model.sizes) > MANY_UNITS else 1e-8
    dropped, kept = dict[str, list[str]](), list[int]()
    for k, name in enumerate(names):
        weights = np.linalg.solve(covariance[np.ix_(kept, kept)], covariance[kept, k])
        floor = negligible * gross[k] + 1e-9
        is_mutual = model.reciprocity and k == len(names) - 1
        if covariance[k, k] <= floor or (is_mutual and not directed):
            dropped[name] = []
        elif covariance[k, k] - weights @ covariance[kept, k] <= floor:
            sizes = np.abs(weights) * np.sqrt(covariance[kept, kept])
            dropped[name] = [names[kept[m]] for m in np.flatnonzero(sizes > 0.01 * sizes.max())]
        else:
            kept.append(k)
    return dropped


def _boundaries(model: DyadLikelihood, columns: Columns) -> Floats:
    """−1 for each count that is 0, and 1 for an indicator whose dyads are all linked."""
    totals = model.observed[model.n_effects :]
    signs = -1.0 * (columns.are_counts & (totals == 0))
    for k, matrix in enumerate(columns.matrices):
        if columns.are_counts[k] and totals[k] == matrix[model.state == 0].sum() > 0:
            signs[k] = 1
    return signs
