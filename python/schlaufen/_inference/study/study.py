"""One or many networks, each with its own reference set, sampled and pooled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..._base.errors import (
    Concern,
    DataWarning,
    DegenerateWarning,
    InputError,
    MixingWarning,
    counted,
    listing,
    warn_all,
)
from ..._base.executors import check_workers
from ..._base.limits import check_memory
from ..._base.progress import Progress
from ..._network.network import Network, check_network, describe, describe_fixed
from ..._null.diagnostics import Diagnostics
from ..._null.hypothesis import Null, dropped_concerns
from ..._null.pairs import NOTHING_TURNS, PAIRS, SENSITIVITY_REMEDY, held_statistics
from ..._statistics.measure import Measure
from .draws import NullSource
from .panel import shared_ids
from .parts import separate_parts
from .settings import Settings, chain_of, hubs_for, null_for
from .source import DrawSource, Provenance, Sample, pool

Networks: TypeAlias = Network | Iterable[Network] | Mapping[Any, Network]


@dataclass(frozen=True)
class Measurement:
    """Each network's sample, their sum, and the warnings that were given."""

    samples: list[Sample]
    pooled: Sample
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """The networks of one analysis, with their nulls and its settings."""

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

    @property
    def nulls_without_controls(self) -> list[Null]:
        return [Null(null.network, null.name) for null in self.nulls]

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
        text = f"{counted(len(self.networks), 'network')}, {counted(n_nodes, 'node')}, {links}"
        return text + describe_fixed(self.networks)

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

    def null_sources(self) -> Iterator[DrawSource]:
        """Yields the null of each network as a source of draws, on its own random stream."""
        settings, generator = self.settings, self.generator
        hubs = hubs_for(settings, max(network.n_arcs for network in self.networks), generator)
        provenance = Provenance.of_null(settings)
        for null in self.nulls:
            yield NullSource(chain_of(null, settings, generator), hubs, provenance, len(self.nulls))

    def sample(
        self,
        sources: Iterable[DrawSource],
        measures: Sequence[Sequence[Measure]],
        bar: Progress | None = None,
    ) -> list[Sample]:
        """Draws a sample for each network, from its own source and of its own measures.

        A network's matrices are freed before the next source is made. Several samples can share one
        progress `bar`.
        """
        self.check(measures)
        n_draws = 0 if self.settings.method == "exact" else self.settings.n_resamples
        samples, in_turn = [], iter(sources)
        own_bar = Progress(len(self.nulls) * n_draws, self.show_progress)
        with nullcontext(bar) if bar else own_bar as progress:
            for null, own in zip(self.nulls, measures, strict=True):
                samples.append(self._sample_one(next(in_turn), own, progress))
                # A lone network has nothing to make room for, and its fit is about to be read.
                if len(self.nulls) > 1:
                    null.free_matrices()
        return samples

    def _sample_one(
        self, source: DrawSource, measures: Sequence[Measure], progress: Progress
    ) -> Sample:
        """Draws from one source, which is let go on return, with what the measures built."""
        return source.sample([measure.for_draws() for measure in measures], self.workers, progress)

    def measure(
        self, sources: Iterable[DrawSource], measures: Sequence[Sequence[Measure]]
    ) -> Measurement:
        """Draws, pools the networks' samples, and gives each warning that is due."""
        samples = self.sample(sources, measures)
        pooled = pool(samples, self.settings.method)
        concerns = self._concerns(samples, pooled, [n for own in measures[0] for n in own.names])
        concerns += [(doubt, DataWarning) for doubt in self.doubts()]
        given = warn_all(concerns)
        dropped = warn_all(dropped_concerns(self.settings.null, [own.dropped for own in samples]))
        return Measurement(samples, pooled, (*pooled.warnings, *dropped, *given))

    def doubts(self) -> list[str]:
        """Says why the networks may not be the separate, independent ones that a test needs."""
        panel = shared_ids(self.networks, self.names) if self.names else None
        return list(filter(None, [panel, separate_parts(self.nulls, self.names)]))

    def _concerns(
        self, samples: list[Sample], pooled: Sample, statistics: list[str]
    ) -> list[Concern]:
        def named(test: Callable[[Diagnostics], bool]) -> str:
            names = [
                name
                for name, s in zip(self.names or (), samples, strict=False)
                if test(s.diagnostics)
            ]
            return f" for network {listing(names)}" if names else ""

        def is_still(own: Diagnostics) -> bool:
            return not own.found_other_networks and not own.rigid

        holds_pairs = self.settings.null == PAIRS
        if holds_pairs and pooled.diagnostics.rigid:
            return [(NOTHING_TURNS, DegenerateWarning)]
        if pooled.diagnostics.rigid:
            message = (
                "there is no other network in the reference set, so p = 1: what the null holds "
                "fixed makes the network rigid; use fewer groups or a weaker null"
            )
            return [(message, DegenerateWarning)]
        concerns: list[Concern] = []
        # Small networks often have no arc that can turn, and the summary counts those that can.
        expects_motion = pooled.provenance.is_exact and not holds_pairs
        if expects_motion and (rigid := named(lambda own: own.rigid)):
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
        faults = (sample.provenance.concern(sample.diagnostics, where) for sample in samples)
        if poor := next(filter(None, faults), None):
            concerns.append((poor, MixingWarning))
        draws, tolerance = pooled.corrected.draws, pooled.corrected.tolerance
        is_constant = len(draws) > 1 and (np.ptp(draws, axis=0) <= tolerance).all()
        if holds_pairs:
            if held := statistics if is_constant else held_statistics(statistics):
                message = (
                    f"turning arcs does not change {listing(held)}, which the null 'pairs' "
                    f"therefore cannot test; use the null 'groups', where {SENSITIVITY_REMEDY}"
                )
                concerns.append((message, DegenerateWarning))
        elif is_constant:
            message = (
                "the statistic is constant over the draws, so it says little about this null; "
                "choose another statistic or a weaker null"
            )
            concerns.append((message, DegenerateWarning))
        return concerns
