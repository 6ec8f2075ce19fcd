"""The paper's third use case: many statistics on one set of draws."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import check_choice, check_fraction
from .._base.errors import InputError, listing
from .._base.types import Floats
from .._display.latex import tests_to_latex
from .._display.plots import plot_catalog
from .._display.report import Report, Reportable, record
from .._network.network import Network
from .._null.diagnostics import Diagnostics
from .._null.null_fit import NullFit
from .._statistics.benefits import Benefit, as_benefit, benefit_names
from .._statistics.measure import Measure
from .._statistics.named import Triads, as_measure, statistic_names
from .._statistics.score import Score
from . import pvalue as _pvalue
from .hints import reciprocity_notes
from .result import (
    Result,
    everyones_pvalues,
    kind_of_test,
    latex_row,
    numbers,
    result_of,
    run_facts,
    sum_facts,
    tail_notes,
)
from .settings import Settings
from .study import Networks, Study, pool

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_STRUCTURE = ["diameter", "mean_distance", "components", "degree_assortativity"]
_DIRECTED = [
    "reciprocity_index",
    "transitivity_index",
    "support_index",
    "betweenness_gap",
    *_STRUCTURE,
    "triad_census",
]
_UNDIRECTED = [*_DIRECTED[1:-1], Triads(["triad_003", "triad_102", "triad_201", "triad_300"])]
_BIPARTITE = ["c_score", "s_bar_squared", "components", "degree_assortativity"]


@dataclass(frozen=True, eq=False, repr=False)
class CatalogResult(Reportable):
    """The outcome of `catalog`. `result[name]` is the `Result` of one statistic.

    Attributes
    ----------
    results
        One for each statistic, on the same draws.
    diagnostics, settings, warnings
        As for a `Result`.
    """

    results: tuple[Result, ...]
    diagnostics: Diagnostics
    settings: Settings
    warnings: tuple[str, ...]
    _notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Result:
        by_name = {result.name: result for result in self.results}
        return by_name[check_choice("statistic", name, by_name)]

    @property
    def notes(self) -> tuple[str, ...]:
        """As for a `Result`."""
        return tail_notes({result.name: result for result in self.results}) + self._notes

    @cached_property
    def _adjusted(self) -> Floats:
        everyone = list(map(everyones_pvalues, self.results))
        return _pvalue.westfall_young(
            np.column_stack(everyone), np.array([r.pvalue for r in self.results])
        )

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"statistic": result.name, **numbers(result), "adjusted_pvalue": float(adjusted)}
            for result, adjusted in zip(self.results, self._adjusted, strict=True)
        ]

    def to_frame(self) -> pd.DataFrame:
        """A row for each statistic. `adjusted_pvalue` controls the family-wise error rate."""
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("statistic")

    def plot(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """The z-scores, coloured by whether the adjusted p-value is at most `alpha`."""
        return plot_catalog(
            self.to_frame(), self.settings.alternative, check_fraction("alpha", alpha), ax
        )

    def plot_diagnostics(self, ax: Axes | None = None) -> Axes:
        """As for a `Result`."""
        return self.results[0].plot_diagnostics(ax)

    def to_dict(self) -> dict[str, Any]:
        """The table as plain data, with the settings that repeat the run."""
        return record(
            statistics=self._records(),
            **asdict(self.settings),
            exact=not self.diagnostics.looseness,
            diagnostics=asdict(self.diagnostics),
            warnings=self.warnings,
            notes=self.notes,
        )

    def to_latex(self) -> str:
        """The table in LaTeX, for the package booktabs."""
        pairs = zip(self.results, self._adjusted, strict=True)
        return tests_to_latex([{**latex_row(r.name, r), "adjusted_pvalue": p} for r, p in pairs])

    def _report(self) -> Report:
        facts = [
            *sum_facts(self.results[0]),
            *run_facts(self.results[0]),
            *(("warning", message) for message in self.warnings),
            *(("note", message) for message in self.notes),
        ]
        title = (
            f"{kind_of_test(self.diagnostics)} tests ({self.settings.alternative}), "
            "with Westfall-Young adjusted p-values"
        )
        return Report(title, facts, self._records())


def catalog(
    network: Networks,
    statistics: Iterable[Any] | Mapping[str, Any] | None = None,
    *,
    null: str = "groups",
    controls: Any = None,
    missing_controls: str = "raise",
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Any = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> CatalogResult:
    """Tests many statistics on one set of draws, and adjusts their p-values for the whole family.

    `statistics` lists anything that `adequacy_test` takes, "triad_census", and benefits or their
    names, which stand for their scores. A dictionary names them. The default is the built-in
    statistics that suit the network. To find features that are unusually low as well as high, pass
    `alternative="two-sided"`. The other arguments are those of `score_test`.
    """
    checked = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    study, settings = Study.of(network, checked, workers, progress), checked[0]
    names, entries = _entries(_defaults(study.networks[0]) if statistics is None else statistics)
    measures = [
        [Score(entry, NullFit(own)) if isinstance(entry, Benefit) else entry for entry in entries]
        for own in study.nulls
    ]
    samples = study.sample(measures)
    pooled = pool(samples, method)
    concerns = study.report_concerns(samples, pooled)
    results = tuple(
        result_of(name, pooled, column, settings, study.description)
        for column, name in enumerate(names)
    )
    notes = reciprocity_notes(study.nulls, (n for own in measures[0] for n in own.names))
    return CatalogResult(results, pooled.diagnostics, settings, concerns, notes)


def _defaults(network: Network) -> list[Any]:
    return _BIPARTITE if network.bipartite else _DIRECTED if network.directed else _UNDIRECTED


def _entries(statistics: Any) -> tuple[list[str], list[Measure | Benefit]]:
    """The rows' names, and what fills them."""
    if isinstance(statistics, str) or not isinstance(statistics, Iterable):
        statistics = [statistics]
    items = (
        statistics.items() if isinstance(statistics, Mapping) else ((None, s) for s in statistics)
    )
    names: list[str] = []
    entries: list[Measure | Benefit] = []
    for key, item in items:
        if isinstance(item, str):
            check_choice("statistic", item, statistic_names() + benefit_names())
        entry = (
            as_benefit(item)
            if isinstance(item, Benefit) or item in benefit_names()
            else as_measure(item)
        )
        own = (f"{entry.name} score",) if isinstance(entry, Benefit) else entry.names
        names += own if key is None or len(own) > 1 else [str(key)]
        entries.append(entry)
    if not names:
        raise InputError("statistics is empty; name at least one, or leave it out for the default")
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"several statistics are named {listing(repeated)}; drop the repeats, or name them in "
            "a dictionary"
        )
    return names, entries
