"""The fitted stationary model as a source of draws."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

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
from .levels import Levels
from .potential import Potential, Taste, Values
from .runs import NetworkModel
from .start import stationary_design

#: A task's draws hold about so many links in all, which take 8 MB.
_LINKS_PER_TASK = 1 << 20
#: Each chain makes at least so many draws, for the checks of mixing.
_FEWEST_DRAWS = 8


def fitted_models(
    study: Study,
    tastes: tuple[Taste, ...],
    levels: Levels | None,
    estimates: Values,
    held: Collection[str],
) -> list[NetworkModel]:
    """Rebuilds each network's model, given the estimates in the user's units, and the names of
    the tastes and decays that were not estimated."""
    design = stationary_design(study, levels)
    potential = Potential(tastes, tuple(design.controls), levels=levels)
    values = {own.name: estimates[own.name] * own.scale for own in potential.coefficients}
    # A covariate that separates together with others keeps its joint MLE.
    joint = zip(design.names, design.coefficients.tolist(), strict=True)
    values |= {name: value for name, value in joint if not math.isfinite(values[name])}
    potential = potential.holding({name: values[name] for name in held if name in values})
    return [NetworkModel(member, potential, values) for member in design.members]


@dataclass(frozen=True)
class StationarySource:
    """Draws of one network from its model. A rigid one is its own draws."""

    study: Study
    model: NetworkModel
    #: The sweeps between two draws.
    steps: int
    #: Whether the values' own mixing is checked here, or left to a check of their sum.
    checks_values: bool = True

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
                stretches = list(self._stretches(chains, measures))
            draws = np.concatenate(stretches, axis=1).reshape(-1, len(observed))
            draws = draws[: settings.n_resamples]
            (diagnostics,) = chains.diagnose()
        batches = Batches.along_chain(len(draws))
        provenance = Provenance.of_fitted(settings, "model")
        sample = sample_of(network, measures, observed, draws, diagnostics, batches, provenance)
        return sample if self.checks_values else replace(sample, diagnostics=diagnostics)

    def _stretches(self, chains: Chains, measures: Sequence[Measure]) -> Iterator[list[Floats]]:
        """Yields the values on the next draws of each chain. They start at the observed network."""
        network = self.model.network
        has_core = [own.to_core(network) is not None for own in measures]
        in_rust = list(itertools.compress(measures, has_core))
        columns = np.repeat(has_core, [len(own.names) for own in measures])
        needs_links = any(own.needs_python for own in measures)
        n_each = max(_FEWEST_DRAWS, math.ceil(self.study.settings.n_resamples / chains.n_each))
        starts, n_warm_up = [network.arcs] * chains.n_each, 2 * BURN_IN
        longest = max(1, _LINKS_PER_TASK // network.n_arcs)
        for first in range(0, n_each, longest):
            n_draws = min(longest, n_each - first)
            n_kept = n_draws if needs_links else math.ceil(_FEWEST_DRAWS * n_draws / n_each)
            (traces,) = chains.run([self.model], [starts], n_warm_up, n_draws, n_kept, in_rust)
            stretch: list[Floats] = []
            for trace, chain in zip(traces, chains.kept[0], strict=True):
                chain.add(trace.kept, self.steps, trace.n_proposed, trace.n_accepted)
                values = np.zeros((n_draws, len(columns)))
                values[:, columns] = trace.totals
                if needs_links:
                    values += [_in_python(network, links, measures) for links in trace.kept]
                stretch.append(values)
            starts, n_warm_up = [trace.kept[-1] for trace in traces], 0
            yield stretch


def _in_python(network: Network, links: Integers, measures: Sequence[Measure]) -> Floats:
    """The measures' parts in Python, on one draw."""
    draw = with_links(network, links)
    return np.concatenate([np.zeros(len(own.names)) + own.in_python(draw) for own in measures])
