"""The result of a power analysis."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.stored import StoredAttributes
from ..._base.types import Floats, Integers
from ..._display.plots import plot_power
from ..._display.report import Report, Reportable, hide_private_fields, record, share_text
from ..._null.hypothesis import HELD_FIXED
from ..estimation.tastes import STATIONARY
from ..study.settings import Settings, seed_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

TESTS = ("oracle", "feasible", "ad hoc")


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class PowerResult(Reportable):
    """How often each test rejected on the networks that `power_analysis` simulated.

    `to_frame` gives the rejection rates, and `plot` draws them as power curves.

    Attributes
    ----------
    gammas : tuple of float
        The weights γ at which networks were simulated.
    alpha : float
        The tests' level.
    pvalues : numpy.ndarray
        Every p-value, in the shape (gammas, networks, 3). The last axis holds the oracle, the
        feasible and the ad hoc test, which `power_analysis` describes.
    statistic : str
        The name of the ad hoc test's statistic.
    settings : Settings
        The tests' arguments, and the seed that repeats the run.
    warnings : tuple of str
        The warnings that the run gave.
    n_links : numpy.ndarray or None
        The number of arcs, or of edges, of every simulated network, in the shape (gammas,
        networks). It is None in a result that an earlier release stored.
    observed_links : float or None
        The number of links in your own network, or the mean if a function gave several. It is None
        if the design has no network.
    equilibrium : str or None
        How the networks were simulated: "least", "greatest" or "stationary". It is None in a result
        that an earlier release stored.
    """

    gammas: tuple[float, ...]
    alpha: float
    pvalues: Floats
    statistic: str
    settings: Settings
    warnings: tuple[str, ...] = ()
    n_links: Integers | None = None
    observed_links: float | None = None
    equilibrium: str | None = None

    _stored = StoredAttributes()

    def to_frame(self) -> pd.DataFrame:
        """Returns a table of the rejection rates, with a row for each γ and test.

        Returns
        -------
        pandas.DataFrame
            The columns are ``gamma``, ``test``, ``rejection_rate``, its ``standard_error``,
            ``n_networks``, and those networks' ``mean_links`` and ``max_links``.
        """
        import pandas as pd

        n_networks = self.pvalues.shape[1]
        rates = (self.pvalues <= self.alpha + 1e-12).mean(axis=1).ravel()
        links = np.full((len(self.gammas), 1), np.nan) if self.n_links is None else self.n_links
        return pd.DataFrame(
            {
                "gamma": np.repeat(self.gammas, len(TESTS)),
                "test": TESTS * len(self.gammas),
                "rejection_rate": rates,
                "standard_error": np.sqrt(rates * (1 - rates) / n_networks),
                "n_networks": n_networks,
                "mean_links": np.repeat(links.mean(axis=1), len(TESTS)),
                "max_links": np.repeat(links.max(axis=1), len(TESTS)),
            }
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plots each test's rejection rate against γ, with two standard errors either side.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return plot_power(self.to_frame(), self.statistic, self.alpha, ax)

    def to_dict(self) -> dict[str, Any]:
        """Returns the rejection rates as plain data, with the settings that repeat the run.

        Returns
        -------
        dict
            What `to_json` writes. Its ``"rates"`` are the rows of `to_frame`.
        """
        rates = self.to_frame().to_dict("records")
        return record(
            rates=rates,
            alpha=self.alpha,
            statistic=self.statistic,
            observed_links=self.observed_links,
            equilibrium=self.equilibrium,
            **asdict(self.settings),
            warnings=self.warnings,
        )

    def _report(self) -> Report:
        rates = self.to_frame().to_dict("records")
        feasible = [row for row in rates if row["test"] == "feasible"]
        strongest = max(feasible, key=lambda row: abs(row["gamma"]))
        title = (
            f"At γ = {strongest['gamma']:g}, the score test rejects on "
            f"{share_text(strongest['rejection_rate'])} of the simulated networks "
            f"(level {self.alpha:g})"
        )
        is_stationary = self.equilibrium == STATIONARY
        given = "the fit to your own network" if is_stationary else "the true link probabilities"
        facts = [
            ("oracle", f"the score test, given {given}"),
            ("feasible", "the score test as you would run it, with fitted probabilities"),
            ("ad hoc", f"the test of {self.statistic}"),
        ]
        if self.equilibrium is not None:
            kept = f", with your network's {HELD_FIXED[self.settings.null]}"
            facts.append(("equilibrium", self.equilibrium + (kept if is_stationary else "")))
        if self.observed_links is not None:
            facts.append(("links", f"{self.observed_links:,.0f} in your network"))
        facts.append(("seed", seed_text(self.settings)))
        facts += [("warning", message) for message in self.warnings]
        return Report(title, facts, rates)
