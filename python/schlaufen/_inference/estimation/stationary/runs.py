"""Runs of one network's chain. A run carries all that it needs, so that any worker can make it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .... import _core
from ...._base.types import Floats, Integers
from ...._network.network import Network, core_graph, with_links
from ...._null.fit.controlled.chain_fit import ChainFit
from ...._null.holding import follow_fit
from ...._null.sampler import Chain
from ...._statistics.measure import Measure
from ...study.draws import Totals
from ...study.task_runner import Watcher
from ..design import Member
from .potential import CLOSURE, Potential, Taste, Values

#: The chain takes this for a taste of −∞. It then adds to that total less than once in 10²⁰ tries.
_STRONGEST_DISTASTE = -50.0


@dataclass(frozen=True, eq=False)
class NetworkModel:
    """One network's stationary model, at some values of the coefficients."""

    member: Member
    potential: Potential
    values: Values

    @property
    def network(self) -> Network:
        return self.member.null.network

    def sampler(self, links: Integers, steps: int, key: list[int]) -> _core.Sampler:
        """Builds the chain, standing at some links."""
        network, logit = self.network, self._as_logit()
        # A step of the tests' weighted swaps is one move.
        steps *= network.n_arcs if logit else 1
        sampler = Chain(self.member.null, "hybrid", steps, key, kernel="swaps").build()
        if logit:
            follow_fit(sampler, logit)
        else:
            self._weigh(sampler)
        sampler.move_to(core_graph(with_links(network, links)))
        return sampler

    def _as_logit(self) -> ChainFit | None:
        """The model as a fit with reciprocity, if it is one. The tests' swaps are then faster."""
        chain_fit = self.member.chain_fit
        if not (chain_fit and chain_fit.columns.reciprocity) or self.potential.has_closure:
            return None
        coefficients = np.array([self.values[name] for name in chain_fit.columns.names])
        return replace(chain_fit, coefficients=coefficients)

    def _weigh(self, sampler: _core.Sampler) -> None:
        """Makes a chain follow the model."""
        tastes = {
            self._counted(own): (self._strengths(own), self._decay(own))
            for own in self.potential.tastes
        }
        n_nodes, chain_fit = self.network.n_nodes, self.member.chain_fit
        if not (chain_fit and self.potential.covariates):
            no_covariates = _core.Controls(n_nodes, np.zeros(0, np.float32), False)
            sampler.set_stationary(tastes, no_covariates, [], None)
            return
        pairs = zip(self.potential.covariates, chain_fit.columns.matrices, strict=True)
        index = np.asarray(sum(self.values[name] * matrix for name, matrix in pairs), np.float32)
        effects = [own.ravel() for own in chain_fit.effects]
        sampler.set_stationary(tastes, _core.Controls(n_nodes, index.ravel(), False), [1], effects)

    def statistics(self) -> list[_core.Statistic]:
        """The totals that `Potential.scores` reads."""
        statistics = [
            _core.Statistic.stationary(
                self._counted(own), self._levels, len(own.names), self._decay(own)
            )
            for own in self.potential.tastes
        ]
        if self.member.chain_fit and self.potential.covariates:
            columns = self.member.chain_fit.columns.only(self.potential.covariates)
            statistics.append(Totals(columns).to_core(self.network))
        return statistics

    def observed(self) -> Floats:
        """The totals of the observed network."""
        return self.totals(self.network.arcs)

    def totals(self, links: Integers) -> Floats:
        """The totals of some links on the network's nodes."""
        graph = core_graph(with_links(self.network, links))
        return np.concatenate([own.evaluate(graph) for own in self.statistics()])

    @property
    def _levels(self) -> Integers:
        levels = self.member.levels
        return np.zeros(self.network.n_nodes, np.uint32) if levels is None else levels

    def _counted(self, taste: Taste) -> str:
        """The core's name for what a taste counts."""
        is_bipartite = taste.benefit == CLOSURE and self.network.bipartite
        return "shared_columns" if is_bipartite else taste.benefit

    def _strengths(self, taste: Taste) -> Floats:
        """Each node's ρ or γ."""
        by_level = np.array([self.values[name] for name in taste.names])
        return np.maximum(by_level, _STRONGEST_DISTASTE)[self._levels]

    def _decay(self, taste: Taste) -> float:
        return self.values[taste.decay] if taste.decay else 0.0


@dataclass(frozen=True)
class Trace:
    """The results of a run."""

    #: A row for each draw.
    totals: Floats
    #: The links of the draws that were kept. The last is where the chain stands.
    kept: Integers
    n_proposed: int
    n_accepted: int


@dataclass(frozen=True)
class StationaryRun:
    """A run that measures some draws, and keeps the links of `n_kept` of them, evenly spaced."""

    model: NetworkModel
    links: Integers
    #: The sweeps between two draws.
    steps: int
    key: list[int]
    n_warm_up: int
    n_draws: int
    n_kept: int = 1
    #: What is measured in place of the model's totals. Each has a part in Rust.
    measures: Sequence[Measure] | None = None

    def __call__(self, watcher: Watcher) -> Trace:
        sampler = self.model.sampler(self.links, self.steps, self.key)
        statistics, totals, kept = self._statistics(), [], []
        if self.n_warm_up:
            sampler.evaluate([], self.n_warm_up, watcher)
        for stretch in np.array_split(np.arange(self.n_draws), self.n_kept):
            totals.append(sampler.evaluate(statistics, len(stretch), watcher))
            kept.append(sampler.position().reshape(-1, 2))
        return Trace(np.vstack(totals), np.array(kept, np.int32), *sampler.tally)

    def _statistics(self) -> list[_core.Statistic]:
        if self.measures is None:
            return self.model.statistics()
        return [core for own in self.measures if (core := own.to_core(self.model.network))]
