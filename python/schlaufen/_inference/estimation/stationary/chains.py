"""The chains of all the networks of one estimate, and the length of their draws."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...._base.arguments import draw_key
from ...._base.types import Floats, Integers
from ...._null.diagnostics import Diagnostics, KeptDraws, diagnose_run
from ...._statistics.measure import Measure
from ...study.task_runner import TaskRunner, chains_for_each
from ..design import Member
from .runs import NetworkModel, StationaryRun, Trace

#: The draws that a run leaves out first: after a step of the search, and from the observed network.
_WARM_UP, BURN_IN = 2, 5
#: The draws that each network keeps of a round, for the checks of mixing and of fit.
_KEPT_PER_ROUND = 8
#: By default the sweeps between two draws double while draws this far apart are more correlated
#: than the upper figure, and halve while they are less so than the lower. About three draws are
#: then worth an independent one, and measuring them costs little beside making them.
_LAG, _LOWEST_CORRELATION, _HIGHEST_CORRELATION = 2, 0.05, 0.4
#: A round of so many draws tells by how much less than double they must grow.
_TELLING_DRAWS = 256
#: Glasgow's pupils, the slowest network seen, need 64 or 128.
_MOST_SWEEPS = 256
#: A thirtieth of all the draws may leave this share of the links that a long run forgets. Cliques
#: outlast the totals' memory: Coleman's boys keep 0.15, and a frozen chain 0.8.
_TOLERATED_MEMORY = 0.25


class Chains:
    """Where each network's chains stand, and some of the draws that they have made."""

    def __init__(
        self,
        members: Sequence[Member],
        steps: int | None,
        generator: np.random.Generator,
        runner: TaskRunner,
    ) -> None:
        self.members, self.n_each = list(members), chains_for_each(len(members))
        #: The sweeps between two draws.
        self.steps, self._adapts = steps or 1, steps is None
        self.generator, self._runner = generator, runner
        self._links: list[list[Integers]] = []
        self.kept = [[KeptDraws() for _ in range(self.n_each)] for _ in members]

    def restart(self) -> None:
        """Sends every chain back to its observed network."""
        self._links = []

    def advance(self, models: Sequence[NetworkModel], n_draws: int, keeps: bool) -> list[Floats]:
        """Returns each network's totals on at least so many draws, chain after chain."""
        n_warm_up = BURN_IN
        if self._links:
            # Averaged rounds need none: their steps are small, and their lags cancel in the sum.
            n_warm_up = 0 if keeps else _WARM_UP
        starts = self._links or [[model.network.arcs] * self.n_each for model in models]
        n_kept = math.ceil(_KEPT_PER_ROUND / self.n_each) if keeps else 1
        traces = self.run(models, starts, n_warm_up, math.ceil(n_draws / self.n_each), n_kept)
        self._links = [[trace.kept[-1] for trace in own] for own in traces]
        if keeps:
            for own, chains in zip(traces, self.kept, strict=True):
                for trace, chain in zip(own, chains, strict=True):
                    chain.add(trace.kept, self.steps, trace.n_proposed, trace.n_accepted)
        return [np.vstack([trace.totals for trace in own]) for own in traces]

    def run(
        self,
        models: Sequence[NetworkModel],
        starts: Sequence[Sequence[Integers]],
        n_warm_up: int,
        n_draws: int,
        n_kept: int = 1,
        measures: Sequence[Measure] | None = None,
    ) -> list[list[Trace]]:
        """Runs a chain from each of each network's starts."""
        runs = [
            StationaryRun(
                model,
                links,
                self.steps,
                draw_key(self.generator),
                n_warm_up,
                n_draws,
                n_kept,
                measures,
            )
            for model, own in zip(models, starts, strict=True)
            for links in own
        ]
        traces = iter(self._runner.run(runs, n_draws))
        return [[next(traces) for _ in own] for own in starts]

    def diagnose(self) -> list[Diagnostics]:
        """Checks the mixing of each network's kept draws."""
        pairs = zip(self.members, self.kept, strict=True)
        return [
            diagnose_run(own.null.network, kept, None, _TOLERATED_MEMORY) for own, kept in pairs
        ]

    def adapt(self, scores: Sequence[Floats], information: Floats, may_shorten: bool) -> None:
        """Changes the length of a draw, given each network's scores in the latest round."""
        by_chain = np.stack(scores).reshape(-1, len(scores[0]) // self.n_each, len(information))
        if not self._adapts or by_chain.shape[1] <= _LAG:
            return
        # The estimate moves by V⁻¹ times a score, so those are what must mix.
        inverse = np.linalg.pinv(information, hermitian=True)
        jumps = (by_chain[:, _LAG:] - by_chain[:, :-_LAG]) @ inverse
        variances, squares = np.diag(inverse), len(scores) * np.mean(jumps**2, axis=(0, 1))
        has_varied = (np.diag(information) > 0) & (variances > 0)
        slowest = np.max(1 - squares / (2 * np.where(has_varied, variances, np.inf)))
        if slowest > _HIGHEST_CORRELATION:
            factor = 2.0
            if len(scores[0]) >= _TELLING_DRAWS and slowest**2 < _HIGHEST_CORRELATION:
                factor = math.log(_HIGHEST_CORRELATION) / math.log(slowest)
            self.steps = min(math.ceil(factor * self.steps), _MOST_SWEEPS)
        elif slowest < _LOWEST_CORRELATION and may_shorten:
            self.steps = max(self.steps // 2, 1)
