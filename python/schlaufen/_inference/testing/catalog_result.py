"""The outcome of a catalog."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arguments import check_choice, check_fraction
from ..._base.errors import counted, listing
from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._display.catalogs import CatalogPlot, plot_catalog
from ..._display.latex import tests_to_latex
from ..._display.report import Report, Reportable, hide_private_fields, record
from ..._null.diagnostics import Diagnostics
from ..study.settings import Settings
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
    n_summed,
    no_rejection,
    numbers,
    provenance,
    run_facts,
    sum_facts,
    tail_notes,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class CatalogResult(Reportable):
    """The outcome of `catalog`: many statistics, tested on the same draws.

    ``result[name]`` is the `Result` of one statistic.

    Attributes
    ----------
    results : tuple of Result
        One for each statistic.
    diagnostics : Diagnostics
        How well the chain mixed.
    settings : Settings
        The arguments that repeat the run, the seed among them.
    warnings : tuple of str
        The warnings that the run gave.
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
        """Hints for reading the table, such as that a statistic lies in the other tail."""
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
        """Returns a table with a row for each statistic.

        Returns
        -------
        pandas.DataFrame
            Its ``adjusted_pvalue`` bounds the chance of any false rejection in the whole table.
        """
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("statistic")

    def band(self, alpha: float = 0.05) -> pd.DataFrame:
        """Returns a band that holds all the statistics at once in most of the draws.

        An observed value lies outside it exactly if its adjusted p-value is at most `alpha`. The
        band of a one-sided catalog is therefore open on the other side.

        Parameters
        ----------
        alpha : float, default 0.05
            The share of the draws that may leave the band somewhere.

        Returns
        -------
        pandas.DataFrame
            The ``lower`` and ``upper`` value inside the band, for each statistic. Its
            ``attrs["coverage"]`` is the share of the networks that the band holds.
        """
        import pandas as pd

        band = self._band(check_fraction("alpha", alpha))
        names = pd.Index([result.name for result in self.results], name="statistic")
        table = pd.DataFrame({"lower": band.lower, "upper": band.upper}, names)
        table.attrs["coverage"] = band.coverage
        return table

    def plot(self, ax: Axes | Sequence[Axes] | None = None, *, alpha: float = 0.05) -> Any:
        """Plots each curve over its `band`, and the other statistics' z-scores as bars.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or sequence of them, optional
            One for each panel, or one whose place the panels share; by default a new figure.
        alpha : float, default 0.05
            The level of the band, and of the colour that marks a rejection.

        Returns
        -------
        matplotlib.axes.Axes or numpy.ndarray
            The axes, as an array if there are several panels.
        """
        return plot_catalog(catalog_plot(self, alpha), ax)

    def plot_diagnostics(self, ax: Axes | None = None) -> Axes:
        """Plots how soon the chain forgets the network that it starts from.

        The curve is the share of that network's links that ever longer runs keep. The draws, shown
        as a dashed line, should lie where it has levelled off.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return self.results[0].plot_diagnostics(ax)

    def to_dict(self) -> dict[str, Any]:
        """Returns the table as plain data.

        Returns
        -------
        dict
            With the settings that repeat the run.
        """
        return record(
            statistics=self._records(),
            **asdict(self.settings),
            exact=is_exact(self.results[0]),
            diagnostics=asdict(self.diagnostics),
            warnings=self.warnings,
            notes=self.notes,
        )

    def to_latex(self) -> str:
        """Sets the table in LaTeX, for the package booktabs.

        Returns
        -------
        str
        """
        pairs = zip(self.results, self._adjusted, strict=True)
        return tests_to_latex([{**latex_row(r.name, r), "adjusted_pvalue": p} for r, p in pairs])

    @property
    def _finding(self) -> str:
        pairs = zip(self.results, self._adjusted, strict=True)
        unusual = [result.name for result, p in pairs if p <= _pvalue.USUAL_LEVEL]
        among = f"of {counted(len(self.results), 'statistic')}"
        model = provenance(self.results[0]).model
        if not unusual:
            text = f"none {among} rejects the {model} at the 0.05 level, allowing for their number"
            return no_rejection(text, self.settings)
        return (
            f"the {model} is rejected at the 0.05 level by {len(unusual):,} {among}, allowing for "
            f"their number: {listing(unusual, 3)}"
        )

    def _report(self) -> Report:
        facts = [
            ("finding", self._finding),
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
        model=provenance(first).model,
        n_networks=n_summed(first),
        is_bipartite=catalog._is_bipartite,
    )
