"""The null model's estimate with controls, starting from the one without."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...._base.limits import check_memory
from ...._base.types import Array, Flags, Floats, Integers
from ...._input.columns.pairs import are_among
from ...._input.parts.dyads import Dyads
from ...columns import Columns
from ...terms import RECIPROCITY
from ..plain.effects import Effects
from .bias import without_bias
from .controlled_fit import ControlledFit
from .dyad_likelihood import ALWAYS, LIVE, NEVER, RHO, DyadLikelihood
from .identification import ordinary_sizes, redundant, unbounded
from .newton import centred, maximise_with_controls
from .pooled import Pool, PoolExpansion
from .units import MANY_UNITS, Units

#: Matrices of doubles that the fit needs besides the covariates, with weights in double and in
#: single precision. A line search holds the weights of three points.
_MATRICES, _MATRICES_IF_MANY = 8, 4
#: A penalty λθ²/2 moves a total inward by λθ. A count at its boundary then gets a coefficient of
#: 3 to 8, so this λ is about half an arc.
_PENALTY = 0.1
#: The penalty grows by this factor until an ordinary value moves the log-odds by no more than the
#: limit, at which odds of 1e5 to 1 still let a chain stray.
_PENALTY_GROWTH, _LARGEST_LOG_ODDS = 4.0, 12.0
#: It also grows until the fit has lost this much log-likelihood, which is about the number of arcs
#: expected beyond the limit's. That may take 1e24, for a covariate that works through an outlier.
_LEAST_LOSS, _MAX_GROWTHS = 0.2, 40
#: Log-likelihoods this close are equal: a thousand times what Newton's method may leave.
_SAME_LIKELIHOOD = 1e-6


def fit_controls(base: Effects, dyads: Dyads, arcs: Integers, columns: Columns) -> ControlledFit:
    """Fits the null model with controls, starting from `base`, the fit without them.

    An undirected network is fitted as the symmetric digraph, in which every total is doubled.
    """
    network, of_node, effects = likelihood_of(base, dyads, arcs, columns)
    # Every edge of an undirected network is mutual.
    mutual = {RECIPROCITY: list[str]()} if columns.reciprocity and not dyads.directed else {}
    model = Pool([without_controls(network, list(mutual))])
    dropped = redundant(model, model.start(effects)) | mutual
    network = without_controls(network, list(dropped))
    model, units, columns = Pool([network]), network.units, network.columns
    arcs_per_link = 1 if dyads.directed else 2

    finite = at_maximum = maximise_with_controls(model, model.start(effects))
    maximum, log_likelihood = finite.point, finite.log_likelihood
    coefficients = maximum.theta / columns.scales
    if (are_unbounded := unbounded(model, maximum)).any():
        finite = _just_inside(network, effects, are_unbounded, log_likelihood, arcs_per_link)
        coefficients[are_unbounded] = infinite_coefficients(at_maximum, effects, are_unbounded)
    covariance = _positive_covariance(finite)
    are_finite_counts = columns.are_counts & ~are_unbounded
    for_chain = without_bias(finite.networks[0], covariance, are_finite_counts, arcs_per_link)

    return ControlledFit(
        base=base,
        of_node=of_node,
        groups=units.groups,
        state=network.state,
        values=units.split(maximum.plain_effects),
        offset=_offset(maximum.theta, columns),
        centre=float(maximum.theta @ (columns.centres / columns.scales)),
        rho=float(maximum.theta[RHO]) if columns.reciprocity else None,
        log_likelihood=log_likelihood / arcs_per_link,
        directed=dyads.directed,
        names=columns.names,
        coefficients=coefficients,
        dropped=dropped,
        chain_theta=for_chain.theta,
        covariance=covariance / arcs_per_link,
        arc_variance=finite.arc_variance / arcs_per_link,
        chain_values=units.split(for_chain.plain_effects),
        theta=maximum.theta,
    )


@dataclass(frozen=True)
class CompactFit:
    """A fit with controls, less its N × N matrices, which follow from the rest."""

    _rest: ControlledFit

    @classmethod
    def of(cls, fit: ControlledFit) -> CompactFit:
        return cls(replace(fit, state=np.empty((0, 0), np.int8), offset=None))

    def expanded(self, dyads: Dyads, arcs: Integers, columns: Columns) -> ControlledFit:
        """Returns the whole fit, given the arguments that `fit_controls` had. It fits nothing."""
        fit = self._rest
        assert fit.theta is not None, "an older pickle's fit is never made compact"
        _, nodes = np.unique(fit.of_node, return_index=True)
        state = _state(fit.base, dyads, arcs, fit.of_node, nodes)
        return replace(fit, state=state, offset=_offset(fit.theta, columns.only(fit.names)))


def _offset(theta: Floats, columns: Columns) -> Floats | None:
    """Returns what the covariates add to each dyad's log-odds; None if there are none."""
    terms = (weight * z for weight, z in zip(theta, columns.matrices, strict=False))
    return np.asarray(sum(terms)) if columns.matrices else None


def likelihood_of(
    base: Effects, dyads: Dyads, arcs: Integers, columns: Columns
) -> tuple[DyadLikelihood, Integers, Floats]:
    """A network's likelihood, each node's unit, and the units' effects without controls."""
    of_node, nodes = _units_of_nodes(base, dyads, arcs, len(columns.matrices))
    classes = base.classes.of_node[nodes]
    units = Units(
        np.bincount(of_node).astype(float), base.classes.groups[classes], base.classes.n_groups
    )
    effects = units.join(
        base.values.rows[classes], base.values.columns[classes], base.values.blocks
    )
    likelihood = DyadLikelihood(
        units,
        _state(base, dyads, arcs, of_node, nodes),
        _count_pairs(of_node[arcs], units),
        _count_pairs(of_node[arcs[are_among(arcs[:, ::-1], arcs)]], units),
        columns,
        np.zeros(len(columns.names)),
    )
    return likelihood, of_node, effects


def _units_of_nodes(
    base: Effects, dyads: Dyads, arcs: Integers, n_covariates: int
) -> tuple[Integers, Integers]:
    """Each node's unit, and a node of each unit."""
    n, held = len(dyads.sends), arcs[~dyads.are_free(arcs)]
    keys = np.arange(n) if n_covariates else base.classes.of_node + n
    keys[held] = held
    _, nodes, of_node = np.unique(keys, return_index=True, return_inverse=True)
    n_matrices = n_covariates + (_MATRICES_IF_MANY if len(nodes) > MANY_UNITS else _MATRICES)
    check_memory(
        n_matrices * len(nodes) ** 2,
        "the null fit with controls",
        "split the network into separate ones",
    )
    return of_node, nodes


def _state(
    base: Effects, dyads: Dyads, arcs: Integers, of_node: Integers, nodes: Integers
) -> Array:
    """Marks each pair of units as `NEVER` linked, `LIVE` or `ALWAYS` linked."""
    state = np.empty((len(nodes),) * 2, np.int8)
    for rows in np.array_split(np.arange(len(nodes)), 1 + len(nodes) ** 2 // 2**20):
        p = base.at(nodes[rows, None], nodes)
        state[rows] = np.select([p == 0, p == 1], [NEVER, ALWAYS], LIVE)
    state[~dyads.sends[nodes]] = state[:, ~dyads.receives[nodes]] = NEVER
    state[tuple(of_node[dyads.both_ways(dyads.fixed)].T)] = NEVER
    state[tuple(of_node[arcs[~dyads.are_free(arcs)]].T)] = ALWAYS
    return state


def _count_pairs(pairs: Integers, units: Units) -> Array:
    """How often each pair of units occurs, in the smallest type that holds it."""
    cells, numbers = np.unique(pairs @ np.array([len(units), 1]), return_counts=True)
    counts = np.zeros((len(units),) * 2, np.min_scalar_type(numbers.max(initial=0)))
    counts.flat[cells] = numbers
    return counts


def without_controls(model: DyadLikelihood, names: list[str]) -> DyadLikelihood:
    columns = model.columns.only([name for name in model.columns.names if name not in names])
    return replace(model, columns=columns, penalties=np.zeros(len(columns.names)))


def infinite_coefficients(
    maximum: PoolExpansion, effects: Floats, are_unbounded: Flags
) -> list[float]:
    """Returns ±∞ for each unbounded control, or NaN for one without which the fit is as good."""

    def is_needed(name: str) -> bool:
        rest = Pool([without_controls(own, [name]) for own in maximum.model.networks])
        best = maximise_with_controls(rest, rest.start(effects)).log_likelihood
        return bool(best < maximum.log_likelihood - _SAME_LIKELIHOOD)

    return [
        np.copysign(np.inf, maximum.point.theta[k])
        if are_unbounded.sum() == 1 or is_needed(maximum.model.names[k])
        else np.nan
        for k in np.flatnonzero(are_unbounded)
    ]


def _just_inside(
    model: DyadLikelihood, effects: Floats, are_unbounded: Flags, best: float, arcs_per_link: int
) -> PoolExpansion:
    """The fit with a penalty on the unbounded coefficients, which moves their totals inward."""
    pool = Pool([model])
    first, columns = centred(pool, pool.start(effects)), model.columns
    # An outlier inflates the first measure of a covariate's size, and an absorbed part the second.
    spreads = np.sqrt(np.diag(_positive_covariance(first)))
    sizes = np.ones(len(columns.names))
    for k, ordinary in enumerate(ordinary_sizes(pool)):
        if not columns.are_counts[k]:
            sizes[k] = min(spreads[k] / np.sqrt(first.arc_variance), ordinary)
    sizes[~are_unbounded] = 0
    penalty, point = _PENALTY * arcs_per_link, first.point
    for _ in range(_MAX_GROWTHS):
        inside = maximise_with_controls(Pool([replace(model, penalties=penalty * sizes**2)]), point)
        penalty, point = penalty * _PENALTY_GROWTH, inside.point
        loss = best - inside.log_likelihood - inside.model.penalties @ point.theta**2 / 2
        # Where the penalty keeps θ within a standard error of 0, a larger one changes little.
        is_spent = (np.abs(point.theta) * spreads < 1)[are_unbounded].all()
        is_moderate = np.abs(point.theta * sizes).max() <= _LARGEST_LOG_ODDS
        if is_spent or (is_moderate and loss >= _LEAST_LOSS * arcs_per_link):
            break
    return inside


def _positive_covariance(here: PoolExpansion) -> Floats:
    """The totals' covariance given the margins, with no variance below its rounding error."""
    units = np.sqrt(np.outer(here.noise(), here.noise()))
    sizes, directions = np.linalg.eigh(here.eliminated.covariance / units)
    covariance = (directions * np.maximum(sizes, 1)) @ directions.T * units
    return np.asarray((covariance + covariance.T) / 2, float)
