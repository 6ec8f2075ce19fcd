"""The fitted stationary model as a source of draws."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from .... import _core
from ...._base.progress import Progress
from ...._base.types import Floats, Integers
from ...._network.network import Network, with_links
from ...._null.diagnostics import Diagnostics
from ...._null.hubs import Batches
from ...._statistics.measure import Measure
from ...study.source import Provenance, Sample, sample_of
from ...study.study import Study
from ...study.task_runner import TaskRunner
from .chains import BURN_IN, Chains
from .potential import Potential, Taste, Values
from .runs import NetworkModel
from .start import stationary_design

#: A task's draws hold about so many links in all, which take 8 MB.
_LINKS_PER_TASK = 1 << 20
#: Each chain makes at least so many draws, for the checks of mixing.
_FEWEST_DRAWS = 8


def fitted_models(study: Study, tastes: tuple[Taste, ...], estimates: Values) -> list[NetworkModel]:
    """Rebuilds each network's model, given the estimates in the user's units."""
    design = stationary_design(study)
    potential = Potential(tastes, tuple(design.controls))
    values = {own.name: estimates[own.name] * own.scale for own in potential.coefficients}
    # A covariate that separates together with others keeps its joint MLE.
    joint = zip(design.names, design.coefficients.tolist(), strict=True)
    values |= {name: value for name, value in joint if not math.isfinite(values[name])}
    return [NetworkModel(member, potential, values) for member in design.members]


@dataclass(frozen=True)
class StationarySource:
    """Draws of one network from its model. A rigid one is its own draws."""

    study: Study
    model: NetworkModel
    #: The sweeps between two draws.
    steps: int

    def sample(
        self, measures: Sequence[Measure], workers: int | Executor, progress: Progress
    ) -> Sample:
        network, settings = self.model.network, self.study.settings
        observed = np.concatenate([measure.observed(network) for measure in measures])
        if self.model.member.null.is_provably_rigid:
            draws = np.tile(observed, (settings.n_resamples, 1))
            diagnostics = Diagnostics.without_chain(found_other_networks=False)
            progress.advance(settings.n_resamples)
        else:
            with TaskRunner(workers, progress) as runner:
                chains = Chains([self.model.member], self.steps, self.study.generator, runner)
                measure = _Measuring(network, measures)
                stretches = [list(map(measure, own)) for own in self._stretches(chains)]
            draws = np.concatenate(stretches, axis=1).reshape(-1, len(observed))
            draws = draws[: settings.n_resamples]
            (diagnostics,) = chains.diagnose()
        batches = Batches.along_chain(len(draws))
        provenance = Provenance.of_fitted(settings, "model")
        return sample_of(network, measures, observed, draws, diagnostics, batches, provenance)

    def _stretches(self, chains: Chains) -> Iterator[list[Integers]]:
        """Yields the links of the next draws of each chain. They start at the observed network."""
        network = self.model.network
        n_each = max(_FEWEST_DRAWS, math.ceil(self.study.settings.n_resamples / chains.n_each))
        starts, n_warm_up = [network.arcs] * chains.n_each, 2 * BURN_IN
        longest = max(1, _LINKS_PER_TASK // network.n_arcs)
        for first in range(0, n_each, longest):
            n_kept = min(longest, n_each - first)
            (traces,) = chains.run([self.model], [starts], n_warm_up, n_kept, n_kept)
            for trace, chain in zip(traces, chains.kept[0], strict=True):
                chain.add(trace.kept, self.steps, trace.n_proposed, trace.n_accepted)
            starts, n_warm_up = [trace.kept[-1] for trace in traces], 0
            yield [trace.kept for trace in traces]


class _Measuring:
    """Evaluates some measures on draws of a network, whose parts in Rust are built once."""

    def __init__(self, network: Network, measures: Sequence[Measure]) -> None:
        self._network = network
        self._parts = [(own, own.to_core(network)) for own in measures]

    def __call__(self, draws: Integers) -> Floats:
        return np.array([self._values(links) for links in draws])

    def _values(self, links: Integers) -> Floats:
        network, values = self._network, []
        graph = _core.Graph(network.n_nodes, links.astype(np.uint32), network.directed)
        for measure, core in self._parts:
            own = np.zeros(len(measure.names)) if core is None else core.evaluate(graph)
            if measure.needs_python:
                own = own + measure.in_python(with_links(network, links.astype(np.int64)))
            values.append(own)
        return np.concatenate(values)
