"""The outcome of `sensitivity`."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ...._base.stored import StoredAttributes, as_record, as_tuple_of
from ...._display.latex import traits_to_latex
from ...._display.report import Report, Reportable, hide_private_fields, pvalue_text, record
from ...._display.traits import odds_text, pairs_text, plot_traits
from ...study.settings import Settings, seed_text
from ..result import Result, run_facts, shown_name
from .benchmarks import Benchmark
from .search import MOST_ODDS_RATIO

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_LIMITS = (
    "this is approximate, and speaks of one trait with equal classes that is unrelated to what is "
    "held fixed; several weaker traits add up"
)


class NeededTrait(NamedTuple):
    """The trait with so many classes that would just end the rejection."""

    n_classes: int
    share_of_pairs: float
    odds_ratio: float
    monte_carlo_error: float


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class SensitivityResult(Reportable):
    """The outcome of `sensitivity`: how strong a hidden trait would have to be.

    Attributes
    ----------
    test : Result
        The test without a hidden trait.
    alpha : float
        The level at which the test is to reject no longer.
    settings : Settings
        The arguments that repeat the run, besides `alpha` and the numbers of classes.
    warnings : tuple of str
        The warnings that the run gave.
    """

    test: Result
    alpha: float
    settings: Settings
    warnings: tuple[str, ...] = ()
    _traits: tuple[NeededTrait, ...] = ()
    _benchmarks: tuple[Benchmark, ...] = ()
    #: The longest run under a trait, in the unit of ``steps``; 0 if none was made.
    _steps: int = 0
    _is_settled: bool = True

    _stored = StoredAttributes(
        _traits=as_tuple_of(as_record(NeededTrait)), _benchmarks=as_tuple_of(as_record(Benchmark))
    )

    @property
    def _weakest(self) -> NeededTrait:
        return min(self._traits, key=lambda trait: trait.odds_ratio)

    @property
    def odds_ratio(self) -> float:
        """The lowest odds ratio that ends the rejection, over the numbers of classes.

        It is 1 if the test does not reject, and infinite if none up to 1,000 would do.
        """
        return self._weakest.odds_ratio

    @property
    def n_classes(self) -> int | None:
        """The number of classes of that weakest trait; None if `odds_ratio` is 1 or infinite."""
        return self._weakest.n_classes if 1 < self.odds_ratio < math.inf else None

    @property
    def benchmarks(self) -> pd.DataFrame:
        """A table of the observed traits: each 0/1 control, and being in the same group.

        It has their ``odds_ratio`` in the fitted null model, and their ``share_of_pairs`` among the
        pairs that are not fixed. The groups' odds ratio is an average over the groups.
        """
        import pandas as pd

        return pd.DataFrame(self._benchmarks, columns=Benchmark._fields).set_index("name")

    def _records(self) -> list[dict[str, Any]]:
        return [trait._asdict() for trait in self._traits]

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each number of classes.

        Returns
        -------
        pandas.DataFrame
            The ``share_of_pairs`` that lie inside classes, the ``odds_ratio`` that ends the
            rejection, and its ``monte_carlo_error``, by ``n_classes``.
        """
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("n_classes")

    def to_dict(self) -> dict[str, Any]:
        """Returns the result as plain data.

        Returns
        -------
        dict
            With the whole test, and the settings. An infinite odds ratio is the text "inf".
        """
        return record(
            name=self.test.name,
            odds_ratio=self.odds_ratio,
            n_classes=self.n_classes,
            alpha=self.alpha,
            traits=self._records(),
            benchmarks=[own._asdict() for own in self._benchmarks],
            test=self.test.to_dict(),
            **asdict(self.settings),
            exact=False,
            warnings=self.warnings,
        )

    def to_latex(self) -> str:
        """Sets the hidden traits and the observed ones as a LaTeX table, for the package booktabs.

        Returns
        -------
        str
        """
        run = f"level {self.alpha:g}, {self.settings.alternative}, seed {seed_text(self.settings)}"
        return traits_to_latex(self._traits, self._benchmarks, run)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plots the odds ratio that is needed against the share of pairs that have the trait.

        The observed traits of `benchmarks` are labelled points.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        name = shown_name(self.test.name, self.test)
        return plot_traits(self._traits, self._benchmarks, MOST_ODDS_RATIO, name, ax)

    @property
    def _finding(self) -> str:
        weakest = self._weakest
        if self.test.pvalue > self.alpha:
            return f"the test does not reject at the {self.alpha:g} level, so no trait is needed"
        if weakest.odds_ratio == 1:
            return "the test rejects so narrowly that the weakest hidden trait could end that"
        if math.isinf(weakest.odds_ratio):
            text = (
                "no single hidden trait of those tried would end the rejection, even with an odds "
                f"ratio of {MOST_ODDS_RATIO:,}"
            )
        else:
            text = (
                "to end the rejection, a hidden trait needs an odds ratio of about "
                f"{odds_text(weakest.odds_ratio)} over {pairs_text(weakest.share_of_pairs)} of the "
                f"pairs ({weakest.n_classes} classes)"
            )
        if not self._benchmarks:
            return text
        name, odds_ratio, share = max(self._benchmarks, key=lambda own: own.odds_ratio)
        return f"{text}, where {name} has {odds_text(odds_ratio)} over {pairs_text(share)}"

    def _report(self) -> Report:
        test, run = self.test, dict(run_facts(self.test))
        zscore = f", z = {test.zscore:.2f}" if test.null_std else ""
        level = f"{self.settings.alternative}, at the {self.alpha:g} level"
        facts = [
            ("finding", self._finding),
            ("without a trait", f"p = {pvalue_text(test.pvalue)}{zscore} ({level})"),
            ("data", run["data"]),
            ("held fixed", run["held fixed"]),
        ]
        for number, (name, odds_ratio, share) in enumerate(self._benchmarks):
            text = (
                f"{name}: odds ratio {odds_text(odds_ratio)} over {pairs_text(share)} of the pairs"
            )
            facts.append(("" if number else "observed traits", text))
        if self._steps:
            verdict = "good" if self._is_settled else "POOR"
            facts += [("mixing", f"{verdict} (steps up to {self._steps:,})"), ("note", _LIMITS)]
        if self.odds_ratio > 1 and self.n_classes in (None, self._traits[-1].n_classes):
            facts.append(("note", "a trait with more classes may need less; raise n_classes"))
        facts.append(("seed", seed_text(self.settings)))
        facts += [("warning", message) for message in self.warnings]
        rows = [
            {
                "classes": trait.n_classes,
                "pairs inside": pairs_text(trait.share_of_pairs),
                "odds_ratio": float(f"{trait.odds_ratio:.3g}"),
                "monte_carlo_error": float(f"{trait.monte_carlo_error:.2g}"),
            }
            for trait in self._traits
        ]
        title = f"Sensitivity of {shown_name(test.name, test)} to hidden homophily"
        return Report(title, facts, rows)
