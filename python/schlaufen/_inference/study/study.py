"""One or many networks, each with its own reference set, sampled and pooled."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..._base.errors import (
    DataWarning,
    DegenerateWarning,
    InputError,
    MixingWarning,
    counted,
    listing,
    warn,
)
from ..._base.executors import check_workers
from ..._base.limits import check_memory, check_size
from ..._base.progress import Progress
from ..._network.network import Network, check_network, describe
from ..._null.diagnostics import Diagnostics
from ..._null.hypothesis import Null, warn_of_dropped
from ..._statistics.measure import Measure
from .draws import Sample, take_sample
from .panel import shared_ids
from .parts import separate_parts
from .settings import Settings, chain_of, hubs_for, null_for

Networks: TypeAlias = Network | Iterable[Network] | Mapping[Any, Network]

_MAX_COMBINATIONS = 10_000_000


@dataclass(frozen=True)
class Study:
    """The networks of one test, with their nulls and its settings."""

    nulls: list[Null]
    #: None for a single network that was not passed in a collection.
    names: list[Any] | None
    settings: Settings
    generator: np.random.Generator
    workers: int | Executor
    show_progress: bool | None

    @classmethod
    def of(
        cls,
        networks: Networks,
        checked: tuple[Settings, np.random.Generator],
        workers: object,
        progress: bool | None,
    ) -> Study:
        members, names = cls._members(networks)
        nulls = [null_for(network, checked[0]) for network in members]
        return cls(nulls, names, *checked, check_workers(workers), progress)

    @property
    def networks(self) -> list[Network]:
        return [null.network for null in self.nulls]

    @staticmethod
    def _members(networks: Networks) -> tuple[list[Network], list[Any] | None]:
        if (
            hasattr(networks, "shape")
            or isinstance(networks, str)
            or not isinstance(networks, Iterable)
        ):
            return [check_network(networks)], None
        if isinstance(networks, Mapping):
            names, members = list(networks), list(map(check_network, networks.values()))
        else:
            members = list(map(check_network, networks))
            names = [number if net.name is None else net.name for number, net in enumerate(members)]
        if not members:
            raise InputError("the list of networks is empty; pass at least one")
        return members, names

    @property
    def description(self) -> str:
        if self.names is None:
            return describe(self.networks[0])
        n_nodes, n_arcs = (
            sum(getattr(net, size) for net in self.networks) for size in ("n_nodes", "n_arcs")
        )
        links = counted(n_arcs, "arc" if self.networks[0].directed else "edge")
        return f"{counted(len(self.networks), 'network')}, {counted(n_nodes, 'node')}, {links}"

    def check(self, measures: Sequence[Sequence[Measure]]) -> None:
        """Raises if a measure does not suit the networks, or its draws do not fit in memory."""
        width = sum(len(measure.names) for measure in measures[0])
        check_memory(
            (len(self.networks) + 4) * self.settings.n_resamples * width,
            "the null distributions",
            "lower n_resamples",
        )
        for measure in measures[0]:
            measure.check(self.networks)

    def sample(self, measures: Sequence[Sequence[Measure]]) -> list[Sample]:
        """Draws a sample for each network, of its own measures and on its own random stream."""
        settings, generator, n_draws = self.settings, self.generator, self.settings.n_resamples
        self.check(measures)
        samples = []
        hubs = hubs_for(settings, max(network.n_arcs for network in self.networks), generator)
        with Progress(
            0 if settings.method == "exact" else len(self.networks) * n_draws, self.show_progress
        ) as progress:
            for null, own in zip(self.nulls, measures, strict=True):
                chain = chain_of(null, settings, generator)
                samples.append(
                    take_sample(chain, own, hubs, self.workers, progress, len(self.nulls))
                )
        return samples

    def doubts(self) -> list[str]:
        """Says why the networks may not be the separate, independent ones that a test needs."""
        panel = shared_ids(self.networks, self.names) if self.names else None
        return list(filter(None, [panel, separate_parts(self.nulls, self.names)]))

    def report_concerns(self, samples: list[Sample], pooled: Sample) -> tuple[str, ...]:
        """Gives each warning that is due, once, and returns their texts."""
        concerns = self._concerns(samples, pooled)
        concerns += [(doubt, DataWarning) for doubt in self.doubts()]
        for message, category in concerns:
            warn(message, category)
        return (
            *pooled.warnings,
            *warn_of_dropped(self.nulls),
            *(message for message, _ in concerns),
        )

    def _concerns(self, samples: list[Sample], pooled: Sample) -> list[tuple[str, type[Warning]]]:
        def named(test: Callable[[Diagnostics], bool]) -> str:
            names = [
                name
                for name, s in zip(self.names or (), samples, strict=False)
                if test(s.diagnostics)
            ]
            return f" for network {listing(names)}" if names else ""

        def is_still(own: Diagnostics) -> bool:
            return not own.found_other_networks and not own.rigid

        if pooled.diagnostics.rigid:
            message = (
                "there is no other network in the reference set, so p = 1: what the null holds "
                "fixed makes the network rigid; use fewer groups or a weaker null"
            )
            return [(message, DegenerateWarning)]
        concerns: list[tuple[str, type[Warning]]] = []
        if rigid := named(lambda own: own.rigid):
            message = f"there is no other network{rigid}; the pooled test rests on the others"
            concerns.append((message, DegenerateWarning))
        if any(is_still(sample.diagnostics) for sample in samples):
            message = (
                f"the chain did not move{named(is_still)}: no other network was found, although "
                "the reference set may have some; raise steps, or use fewer groups or a weaker null"
            )
            concerns.append((message, DegenerateWarning))
        if not pooled.diagnostics.found_other_networks:
            return concerns
        where = named(lambda own: own.concern() is not None)
        if poor := next(filter(None, (s.diagnostics.concern(where) for s in samples)), None):
            concerns.append((poor, MixingWarning))
        draws, tolerance = pooled.corrected.draws, pooled.corrected.tolerance
        if len(draws) > 1 and (np.ptp(draws, axis=0) <= tolerance).all():
            message = (
                "the statistic is constant over the draws, so it says little about this null; "
                "choose another statistic or a weaker null"
            )
            concerns.append((message, DegenerateWarning))
        return concerns


def pool(samples: list[Sample], method: str) -> Sample:
    """Sums the samples over the networks.

    The networks are independent, so the sums of their draws are exchangeable with the observed sum.
    """
    if len(samples) == 1:
        return samples[0]
    if method == "exact":
        n_values = math.prod(len(sample.draws) for sample in samples) * len(samples[0].observed)
        check_size(
            n_values,
            _MAX_COMBINATIONS,
            "combinations of networks",
            "use the default method, whose p-value is exact too",
        )
        draws = functools.reduce(
            lambda sums, more: (sums[:, None] + more).reshape(-1, sums.shape[1]),
            (sample.draws for sample in samples),
        )
    else:
        draws = functools.reduce(np.add, (sample.draws for sample in samples))
    corrections = [sample.correction for sample in samples if sample.correction]
    return Sample(
        np.sum([sample.observed for sample in samples], axis=0),
        draws,
        np.sum([sample.tolerance for sample in samples], axis=0),
        Diagnostics.pooled([sample.diagnostics for sample in samples]),
        samples[0].hubs,
        functools.reduce(operator.add, corrections) if corrections else None,
        next((sample.warnings for sample in samples if sample.warnings), ()),
        len(samples),
    )
