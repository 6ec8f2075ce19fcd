"""The joint MLE of the covariates' coefficients and the fixed effects, and whether it exists."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.errors import ConvergenceError, InputError, listing
from ..._base.types import Floats, Integers
from ..._null.fit.likelihood import logistic_parts
from ..._null.hypothesis import Null

#: A covariate with less than this share of its size left is explained by the others.
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Design:
    """The dyads that the margins leave open. The others say nothing about the coefficients."""

    names: list[str]
    dyads: tuple[Integers, ...]
    linked: Floats
    #: The covariates, net of the fixed effects and divided by `scales`.
    covariates: Floats
    scales: Floats
    #: Dyads by fixed effects, sparse.
    effects: Any
    null_log_odds: Floats

    @classmethod
    def of(cls, null: Null, matrices: dict[str, Floats]) -> Design:
        network, p = null.network, null.fit.matrix() * null.dyads.mask()
        is_open = (p > 0) & (p < 1)
        dyads = np.nonzero(is_open if network.directed else np.triu(is_open))
        if not len(dyads[0]):
            raise InputError(
                "the degrees and cross links force every dyad, so no coefficient can be estimated; "
                "use fewer groups"
            )
        raw = np.column_stack([matrix[dyads] for matrix in matrices.values()])
        effects = _indicators(null, *dyads)
        centred = raw - raw.mean(axis=0)
        net = _residuals(effects, np.ones(len(raw)), centred)
        scales = np.linalg.norm(net, axis=0)
        floor = _NEGLIGIBLE * np.linalg.norm(centred, axis=0) + 1e-13 * np.linalg.norm(raw, axis=0)
        _check_identified(list(matrices), net, scales <= floor)
        scales /= np.sqrt(len(raw))
        return cls(
            list(matrices),
            dyads,
            network.to_numpy()[dyads],
            net / scales,
            scales,
            effects,
            null.fit.utility()[dyads],
        )

    def along(self, direction: Floats) -> str:
        """The covariates that matter in a direction of the coefficients."""
        return _involved(self.names, direction)


def _involved(names: list[str], direction: Floats) -> str:
    sizes = np.abs(direction)
    return listing(
        [name for name, size in zip(names, sizes, strict=True) if size > 0.01 * sizes.max()], 20
    )


def _indicators(null: Null, i: Integers, j: Integers) -> Any:
    import scipy.sparse

    network = null.network
    n, groups = network.n_nodes, null.groups.codes.astype(np.int64)
    g, h = groups[i], groups[j]
    if network.directed:
        keys = [i, n + j, 2 * n + g * n + h]
    else:
        keys = [i, j, n + np.minimum(g, h) * n + np.maximum(g, h)]
    _, columns = np.unique(np.column_stack(keys).ravel(), return_inverse=True)
    return scipy.sparse.csr_array(
        (np.ones(len(columns)), columns, np.arange(0, len(columns) + 1, 3))
    )


def _residuals(effects: Any, weights: Floats, values: Floats) -> Floats:
    """What weighted least squares on the fixed effects leaves of each column."""
    import scipy.linalg

    weighted = effects.T.multiply(weights).tocsr()
    gram = (weighted @ effects).toarray()
    # The ridge stands in for a normalisation of the effects; the repeats undo its bias.
    factor = scipy.linalg.cho_factor(gram + np.diag(1e-11 * np.diag(gram) + 1e-30))
    for _ in range(3):
        values = values - effects @ scipy.linalg.cho_solve(factor, weighted @ values)
    return values


def _check_identified(names: list[str], net: Floats, absorbed: Any) -> None:
    if absorbed.any():
        raise InputError(
            f"the covariate {_involved(names, absorbed * 1.0)} is absorbed by the fixed effects: "
            "it varies only by sender, by receiver or by pair of groups; drop it, or use a null "
            "without those groups"
        )
    scaled = net / np.linalg.norm(net, axis=0)
    sizes, directions = np.linalg.eigh(scaled.T @ scaled)
    if sizes[0] < 1e-12:
        raise InputError(
            f"the covariates {_involved(names, directions[:, 0])} are collinear, given the fixed "
            "effects; drop one of them"
        )


def joint_mle(design: Design) -> tuple[Floats, Floats]:
    """The scaled coefficients and their information, by Newton's method from the null fit."""
    log_odds, coefficients = design.null_log_odds, np.zeros(len(design.names))

    def log_likelihood(x: Floats) -> float:
        return float(design.linked @ x - np.logaddexp(0, x).sum())

    for _ in range(200):
        p, variance, _ = logistic_parts(log_odds)
        variance = np.maximum(variance, 1e-20)
        working = (design.linked - p) / variance
        net = _residuals(design.effects, variance, np.column_stack([design.covariates, working]))
        covariates, unexplained = net[:, :-1], net[:, -1]
        information = covariates.T @ (variance[:, None] * covariates)
        step = np.linalg.lstsq(information, covariates.T @ (variance * unexplained), rcond=None)[0]
        change = working - unexplained + covariates @ step
        gain = variance @ change**2
        if gain < 1e-6 and np.abs(design.covariates @ step).max() > 0.05:
            raise separation_error(design, step)
        if gain < 1e-16:
            return coefficients + step, information
        size, now = 1.0, log_likelihood(log_odds)
        while log_likelihood(log_odds + size * change) < now - 1e-9 * abs(now):
            size /= 2
        log_odds, coefficients = log_odds + size * change, coefficients + size * step
    raise ConvergenceError(
        f"the joint MLE did not converge along {design.along(step)}; try without it"
    )


def separation_error(design: Design, direction: Floats) -> InputError:
    return InputError(
        f"separation in the covariate {design.along(direction)}: no network with these degrees and "
        "cross links is more extreme in it, so its estimate is infinite; drop it or coarsen it"
    )
