"""The equations of the conditional MLE: those of the game, with no benefit.

h is then the covariates' totals, and neither shocks nor effects enter. Uniform draws lie too far
from a real network to say anything about the likelihood there, so the draws are weighted by the
current estimate.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...._base.arguments import draw_key
from ...._base.errors import ConvergenceError, SchlaufenError, listing
from ...._base.types import Floats
from ...._null.fit.controlled.chain_fit import ChainFit
from ...._null.hypothesis import Null
from ...study.draws import Totals
from ...study.task_runner import TaskRunner, chains_for_each
from ..design import Design, separation
from ..least.runs import Walk
from ..solver import Round, moments, names_along

#: The totals are sums of numbers of the order of 1, and are equal within this.
_ROUNDING = 1e-6


class LogitEquations:
    """The equations that the observed totals equal their means over the weighted reference sets."""

    def __init__(
        self, design: Design, sweeps: int | None, generator: np.random.Generator, runner: TaskRunner
    ) -> None:
        self._names, self._sweeps = design.names, sweeps
        self._generator, self._runner = generator, runner
        self._members: list[tuple[Null, ChainFit]] = [
            (m.null, m.chain_fit) for m in design.members if m.chain_fit
        ]
        self._n_chains = chains_for_each(len(self._members))
        self._links = [[null.network.arcs] * self._n_chains for null, _ in self._members]
        self._observed = [
            Totals(chain_fit.columns).values(null.network) for null, chain_fit in self._members
        ]
        self.are_bounded = np.zeros(len(design.names), bool)
        self.unit_effects: Floats = np.ones(len(design.names))

    def draw(self, theta: Floats, n_draws: int, is_averaged: bool) -> Round:
        n_each, walks = math.ceil(n_draws / self._n_chains), []
        for (null, chain_fit), chains in zip(self._members, self._links, strict=True):
            kernel, steps = (
                ("swaps", None) if chain_fit.columns.reciprocity else ("trades", self._sweeps)
            )
            weighted = replace(chain_fit, coefficients=theta)
            walks += [
                Walk(null, weighted, links, kernel, steps, draw_key(self._generator), n_each)
                for links in chains
            ]
        outcomes = iter(self._runner.run(walks, n_each))
        gaps, information = np.zeros(()), np.zeros(())
        for chains, observed in zip(self._links, self._observed, strict=True):
            values, chains[:] = zip(*(next(outcomes) for _ in chains), strict=True)
            totals = np.vstack(values)
            own_information, _ = moments(totals, totals)
            gaps, information = gaps + observed - totals, information + own_information
        return Round(gaps, information, information)

    def check_surrounded(self, gaps: Floats) -> None:
        """Raises unless the draws lie on all sides of the observed totals, as at a finite root."""
        if (direction := _unopposed_direction(-gaps)) is not None:
            raise self.no_variation_error(direction)

    def no_variation_error(self, direction: Floats) -> SchlaufenError:
        """Returns the error for draws that do not vary in a direction of the coefficients.

        It names separation only if the reference sets can be enumerated, which proves it.
        """
        excesses = []
        for (null, chain_fit), observed in zip(self._members, self._observed, strict=True):
            if not (members := null.members_if_few()):
                break
            totals = Totals(chain_fit.columns).to_core(null.network)
            excesses.append(members.evaluate([totals], 0, len(members), 1, None) - observed)
        else:
            excess = np.vstack(excesses)
            if np.abs(excess @ direction).max() < _ROUNDING:
                return separation(names_along(self._names, direction))
            if (beyond := _unopposed_direction(excess)) is not None:
                return separation(names_along(self._names, beyond))
        return ConvergenceError(
            f"the chain did not move along the covariate {self._along(direction)}, so its "
            "coefficient cannot be estimated; raise steps, or drop it"
        )

    def divergence_error(self, direction: Floats) -> SchlaufenError:
        return ConvergenceError(
            f"the conditional MLE did not settle along the covariate {self._along(direction)}; "
            "raise n_draws or steps, or drop it"
        )

    def _along(self, direction: Floats) -> str:
        return listing(names_along(self._names, direction), 20)


def _unopposed_direction(excess: Floats) -> Floats | None:
    """A direction in which some rows are negative and none is positive, if there is one."""
    import scipy.optimize

    rows = np.unique(np.where(np.abs(excess) < _ROUNDING, 0, excess), axis=0)
    best = scipy.optimize.linprog(rows.sum(axis=0), rows, np.zeros(len(rows)), bounds=(-1, 1))
    return best.x if best.success and best.fun < -_ROUNDING else None
