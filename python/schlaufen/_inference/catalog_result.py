"""The outcome of a catalog."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.arguments import check_choice, check_fraction
from .._base.stored import StoredAttributes
from .._base.types import Floats
from .._display.catalogs import CatalogPlot, plot_catalog
from .._display.latex import tests_to_latex
from .._display.report import Report, Reportable, hide_private_fields, record
from .._null.diagnostics import Diagnostics
from . import pvalue as _pvalue
from .band import Band, simultaneous_band
from .hints import few_draws_notes
from .result import (
    Result,
    everyones_pvalues,
    everyones_values,
    is_exact,
    is_far_in_other_tail,
    kind_of_test,
    latex_row,
    model_name,
    n_summed,
    numbers,
    run_facts,
    sum_facts,
    tail_notes,
)
from .settings import Settings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@hide_private_fields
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
    #: Each curve's name, with the names of its rows.
    _curves: tuple[tuple[str, tuple[str, ...]], ...] = ()
    _is_bipartite: bool = False

    _stored = StoredAttributes()

    def __getitem__(self, name: str) -> Result:
        by_name = {result.name: result for result in self.results}
        return by_name[check_choice("statistic", name, by_name)]

    @property
    def notes(self) -> tuple[str, ...]:
        """As for a `Result`."""
        notes = tail_notes({result.name: result for result in self.results})
        if self._curves:
            notes += few_draws_notes(self._pvalues, self._adjusted, self.settings)
        return notes + self._notes

    @property
    def _pvalues(self) -> Floats:
        return np.array([result.pvalue for result in self.results])

    @cached_property
    def _everyones_pvalues(self) -> Floats:
        return np.column_stack(list(map(everyones_pvalues, self.results)))

    @cached_property
    def _adjusted(self) -> Floats:
        return _pvalue.westfall_young(self._everyones_pvalues, self._pvalues)

    def _band(self, alpha: float) -> Band:
        values = np.column_stack(list(map(everyones_values, self.results)))
        band = simultaneous_band(
            values, self._everyones_pvalues, self._pvalues, self._adjusted <= alpha, alpha
        )
        if self.settings.alternative == "greater":
            band.lower[:] = -np.inf
        elif self.settings.alternative == "less":
            band.upper[:] = np.inf
        return band

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"statistic": result.name, **numbers(result), "adjusted_pvalue": float(adjusted)}
            for result, adjusted in zip(self.results, self._adjusted, strict=True)
        ]

    def to_frame(self) -> pd.DataFrame:
        """A row for each statistic. `adjusted_pvalue` controls the family-wise error rate."""
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("statistic")

    def band(self, alpha: float = 0.05) -> pd.DataFrame:
        """Returns the band that holds all rows at once in a share 1 − `alpha` of the draws.

        It has the columns `lower` and `upper`, which are inside it. An observed value lies outside
        exactly if its adjusted p-value is at most `alpha`, so a one-sided band is open on the other
        side. `attrs["coverage"]` is the share that it holds, of the draws and the observed network.
        """
        import pandas as pd

        band = self._band(check_fraction("alpha", alpha))
        names = pd.Index([result.name for result in self.results], name="statistic")
        table = pd.DataFrame({"lower": band.lower, "upper": band.upper}, names)
        table.attrs["coverage"] = band.coverage
        return table

    def plot(self, ax: Axes | Sequence[Axes] | None = None, *, alpha: float = 0.05) -> Any:
        """Draws each curve over its `band` in a panel, and the other rows' z-scores in one more.

        Colours tell whether an adjusted p-value is at most `alpha`. `ax` is one axes, whose place
        is divided among the panels, or one for each panel. Returns the axes, as an array if there
        are several.
        """
        return plot_catalog(catalog_plot(self, alpha), ax)

    def plot_diagnostics(self, ax: Axes | None = None) -> Axes:
        """As for a `Result`."""
        return self.results[0].plot_diagnostics(ax)

    def to_dict(self) -> dict[str, Any]:
        """The table as plain data, with the settings that repeat the run."""
        return record(
            statistics=self._records(),
            **asdict(self.settings),
            exact=is_exact(self.results[0]),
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
            f"{kind_of_test(self.results[0])} tests ({self.settings.alternative}), "
            "with Westfall-Young adjusted p-values"
        )
        return Report(title, facts, self._records())


def catalog_plot(catalog: CatalogResult, alpha: float = 0.05) -> CatalogPlot:
    """Collects what a plot of the catalog shows."""
    band, first = catalog.band(alpha), catalog.results[0]
    table = catalog.to_frame().join(band)
    return CatalogPlot(
        table.assign(
            is_rejected=table.adjusted_pvalue <= alpha,
            is_in_other_tail=list(map(is_far_in_other_tail, catalog.results)),
        ),
        curves=catalog._curves,
        alternative=catalog.settings.alternative,
        alpha=alpha,
        coverage=band.attrs["coverage"],
        model=model_name(first),
        n_networks=n_summed(first),
        is_bipartite=catalog._is_bipartite,
    )
