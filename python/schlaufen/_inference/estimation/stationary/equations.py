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
from ...._null.diagnostics import Diagnostics, KeptDraws, diagnose_run
from ...._null.fit.controlled.chain_fit import ChainFit
from ...._null.hypothesis import Null
from ...study.draws import Totals
from ...study.task_runner import TaskRunner, chains_for_each
from ..design import Design
from ..least.runs import Walk
from ..parameters import Parameters, Theta
from ..separation import separation_error
from ..solver import Round, Solution, moments

#: The totals are sums of numbers of the order of 1, and are equal within this.
_ROUNDING = 1e-6


class LogitEquations:
    """The equations that the observed totals equal their means over the weighted reference sets."""

    fit_remedy = ""

    def __init__(
        self, design: Design, sweeps: int | None, generator: np.random.Generator, runner: TaskRunner
    ) -> None:
        if not design.names:
            raise separation_error(list(design.infinite))
        self.design, self.parameters, self._sweeps = design, Parameters(design.controls), sweeps
        self.start, self.information = design.coefficients, design.information
        self._generator, self._runner = generator, runner
        self._members: list[tuple[Null, ChainFit]] = [
            (m.null, m.chain_fit) for m in design.members if m.chain_fit
        ]
        self._n_chains = chains_for_each(len(self._members))
        self._links = [[null.network.arcs] * self._n_chains for null, _ in self._members]
        self._observed = [
            Totals(chain_fit.columns).values(null.network) for null, chain_fit in self._members
        ]
        self.kept = [[KeptDraws() for _ in chains] for chains in self._links]

    def diagnose(self) -> list[Diagnostics]:
        pairs = zip(self._members, self.kept, strict=True)
        return [diagnose_run(null.network, chains, None) for (null, _), chains in pairs]

    def modelled(self, theta: Theta) -> set[str]:
        return set()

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
        for chains, observed, kept in zip(self._links, self._observed, self.kept, strict=True):
            values, last, steps_made = zip(*(next(outcomes) for _ in chains), strict=True)
            chains[:] = [links[-1] for links in last]
            for chain, links, n_steps in zip(kept, last, steps_made, strict=True):
                n_changed = int((links[1:] != links[:-1]).any(axis=(1, 2)).sum())
                if is_averaged:
                    chain.add(links, n_steps, len(links) - 1, n_changed)
            totals = np.vstack(values)
            own_information, _ = moments(totals, totals)
            gaps, information = gaps + observed - totals, information + own_information
        return Round(gaps, information, information)

    def conclude(self, solution: Solution) -> Floats:
        """Raises unless the draws lie on all sides of the observed totals, as at a finite root."""
        if (direction := _unopposed_direction(-solution.gaps)) is not None:
            raise self.no_variation_error(direction)
        return self.design.coefficients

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
                return separation_error(self.parameters.along(direction))
            if (beyond := _unopposed_direction(excess)) is not None:
                return separation_error(self.parameters.along(beyond))
        return ConvergenceError(
            f"the chain did not move along the covariate {self._along(direction)}, so its "
            "coefficient cannot be estimated; raise steps"
        )

    def divergence_error(self, direction: Floats) -> SchlaufenError:
        return ConvergenceError(
            f"the conditional MLE did not settle along the covariate {self._along(direction)}; "
            "raise n_draws or steps"
        )

    def _along(self, direction: Floats) -> str:
        return listing(self.parameters.along(direction), 20)


def _unopposed_direction(excess: Floats) -> Floats | None:
    """A direction in which some rows are negative and none is positive, if there is one."""
    import scipy.optimize

    rows = np.unique(np.where(np.abs(excess) < _ROUNDING, 0, excess), axis=0)
    best = scipy.optimize.linprog(rows.sum(axis=0), rows, np.zeros(len(rows)), bounds=(-1, 1))
    return best.x if best.success and best.fun < -_ROUNDING else None
