"""The outcome of `EstimateResult.what_if`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._display.forest import Interval, plot_changes
from ..._display.latex import numbers_to_latex
from ..._display.report import Report, Reportable, hide_private_fields, number_text, record
from ..._null.hypothesis import HELD_FIXED, explained
from ..study.settings import Settings, seed_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WhatIfResult(Reportable):
    """Some statistics as observed, as the fitted model makes them, and in a scenario.

    Everyone keeps their number of links in the scenario, and the groups their links to each other.

    Attributes
    ----------
    names : tuple of str
        The statistics. A curve has one for each of its points.
    scenario : str
        What was changed, in words.
    alpha : float
        The intervals have level 1 − alpha, each by itself.
    robust : bool
        Whether they rest on the estimate's `robust_bse`.
    settings : Settings
        The arguments that repeat the run. Its ``n_resamples`` is ``n_draws``.
    warnings : tuple of str
        The warnings that the run gave.
    notes : tuple of str
        Hints for reading the result.

    See Also
    --------
    EstimateResult.what_if : Makes this result.
    """

    names: tuple[str, ...]
    scenario: str
    alpha: float
    robust: bool
    settings: Settings
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _observed: Floats
    _fitted: Floats
    _in_scenario: Floats
    #: Half the length of each change's interval.
    _reach: Floats
    _description: str

    _stored = StoredAttributes()

    def _records(self) -> list[dict[str, Any]]:
        change = self._in_scenario - self._fitted
        columns = {
            "statistic": self.names,
            "observed": self._observed.tolist(),
            "fitted": self._fitted.tolist(),
            "scenario": self._in_scenario.tolist(),
            "change": change.tolist(),
            "lower": (change - self._reach).tolist(),
            "upper": (change + self._reach).tolist(),
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each statistic.

        Returns
        -------
        pandas.DataFrame
            The columns are ``observed``, the means ``fitted`` and ``scenario``, their difference
            ``change``, and its interval's ``lower`` and ``upper``.
        """
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("statistic")

    def to_dict(self) -> dict[str, Any]:
        """Returns the table as plain data.

        Returns
        -------
        dict
            What `to_json` writes. Its ``"statistics"`` are the rows of `to_frame`.
        """
        settings = self.settings
        return record(
            scenario=self.scenario,
            statistics=self._records(),
            held_fixed=HELD_FIXED[settings.null],
            alpha=self.alpha,
            robust=self.robust,
            n_draws=settings.n_resamples,
            steps=settings.steps,
            seed=settings.seed,
            version=settings.version,
            warnings=self.warnings,
            notes=self.notes,
        )

    def to_latex(self) -> str:
        """Returns the table in LaTeX.

        Returns
        -------
        str
            The table, which needs the LaTeX package booktabs.
        """
        foot = f"Scenario: {self.scenario}. Everyone keeps their number of links."
        return numbers_to_latex(self._records(), foot)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plots each statistic's change with its interval, as a share of its value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        changes = [
            Interval(row["statistic"], row["change"], row["lower"], row["upper"])
            for row in self._records()
        ]
        title = f"What if {self.scenario}"
        return plot_changes(changes, self._fitted.tolist(), title, 1 - self.alpha, ax)

    def _report(self) -> Report:
        first = self._records()[0]
        fitted, scenario = number_text(first["fitted"]), number_text(first["scenario"])
        held = explained(HELD_FIXED[self.settings.null])
        robust = ", and robust to differences between networks" if self.robust else ""
        facts = [
            ("finding", f"{first['statistic']} would be {scenario} in place of {fitted}"),
            ("held fixed", f"everyone keeps their number of links: {held}"),
            ("intervals", f"{1 - self.alpha:.0%} for the change, and approximate{robust}"),
            ("data", self._description),
            ("draws", f"{self.settings.n_resamples:,} as fitted, and as many in the scenario"),
            ("seed", seed_text(self.settings)),
            *(("warning", message) for message in self.warnings),
            *(("note", message) for message in self.notes),
        ]
        return Report(f"What if {self.scenario}", facts, self._records())
