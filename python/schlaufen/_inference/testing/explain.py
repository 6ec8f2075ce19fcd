"""One statistic under nested nulls: how much of it each ingredient explains."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from ..._base.arguments import check_choice
from ..._base.stored import StoredAttributes
from ..._base.types import Seed
from ..._display.latex import tests_to_latex
from ..._display.plots import plot_nested
from ..._display.report import Report, Reportable, hide_private_fields, record, share_text
from ..._network.network import Network
from ..._null.hypothesis import MODELLED
from ..._null.null_fit import fit_null
from ..._null.pairs import PAIRS
from ..._null.terms import hold_missing
from ..._statistics.benefits import Benefit, as_benefit, benefit_names
from ..._statistics.measure import Measure
from ..._statistics.named import as_single_measure
from ..._statistics.score import Score
from ..study.settings import Settings, seed_text
from ..study.study import Networks, Study
from .hints import reciprocity_notes
from .result import (
    Result,
    excess,
    finding,
    latex_facts,
    numbers,
    run_facts,
    shown_name,
    sum_facts,
    tail_notes,
    turning_facts,
)
from .tests import run_test

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class ExplainResult(Reportable):
    """The outcome of `explain`: one statistic under nested nulls.

    ``result[label]`` is the `Result` of one row.

    Attributes
    ----------
    labels : tuple of str
        What each row adds: "density", "degrees", "groups", then "+ kinship" and the like, and
        last "pairs" if that null was asked for.
    results : tuple of Result
        A test for each row, all of the same statistic on the same data.
    settings : Settings
        The arguments that repeat the whole table.
    """

    labels: tuple[str, ...]
    results: tuple[Result, ...]
    settings: Settings
    _notes: tuple[str, ...] = ()

    _stored = StoredAttributes()

    def __getitem__(self, label: str) -> Result:
        rows = self._rows
        return rows[check_choice("row", label, rows)]

    @property
    def _rows(self) -> dict[str, Result]:
        return dict(zip(self.labels, self.results, strict=True))

    @property
    def name(self) -> str:
        """The name of the statistic."""
        return self.results[0].name

    @property
    def statistic(self) -> float:
        """The statistic's value on the observed network."""
        return self.results[0].statistic

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings that the rows gave, each after its row's label."""
        return tuple(f"{label}: {text}" for label, r in self._rows.items() for text in r.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        """Hints for reading the table."""
        return tail_notes(self._rows) + self._notes

    @property
    def _draws(self) -> str:
        settings = self.settings
        return "all" if settings.method == "exact" else f"{settings.n_resamples:,}"

    def _share(self, result: Result) -> float:
        base = self.results[0]
        # The null "pairs" keeps every triangle of ties, whatever made it, and so explains none.
        if abs(base.zscore) < 1 or result.settings.null == PAIRS:
            return math.nan
        return (result.null_mean - base.null_mean) / excess(base) + 0.0  # Never −0.

    def _records(self) -> list[dict[str, Any]]:
        return [
            {"null": label, **numbers(result), "share_explained": self._share(result)}
            for label, result in self._rows.items()
        ]

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each null.

        Returns
        -------
        pandas.DataFrame
            Its ``share_explained`` is (null mean − the first row's null mean) /
            (observed − the first row's null mean). The row "pairs" has none, since it keeps the
            ties whether homophily or a taste made them.
        """
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("null")

    def to_dict(self) -> dict[str, Any]:
        """Returns the table as plain data.

        Returns
        -------
        dict
            With each row's whole test, and the settings that repeat it.
        """
        rows = zip(self._records(), self.results, strict=True)
        return record(
            name=self.name,
            statistic=self.statistic,
            nulls=[{**row, "test": result.to_dict()} for row, result in rows],
            **asdict(self.settings),
            exact=not any(result.diagnostics.looseness for result in self.results),
            warnings=self.warnings,
            notes=self.notes,
        )

    def to_latex(self) -> str:
        """Sets the table in LaTeX, for the package booktabs.

        Returns
        -------
        str
        """
        settings, rows = self.settings, self._records()
        run = (
            f"{self._draws} draws, {settings.method}, "
            f"{settings.alternative}, seed {seed_text(settings)}"
        )
        statistic = f"Statistic: {shown_name(self.name, self.results[0])}."
        tests = [
            {**row, "facts": [statistic, *latex_facts(result)], "run": run}
            for row, result in zip(rows, self.results, strict=True)
        ]
        return tests_to_latex(tests)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plots each null's mean and the middle 95% of its draws, with the observed value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        rows = [
            (label, r.null_distribution, r.pvalue, self._share(r))
            for label, r in self._rows.items()
        ]
        return plot_nested(rows, self.statistic, shown_name(self.name, self.results[0]), ax)

    @property
    def _finding(self) -> str:
        last, share = self.results[-1], self._share(self.results[-1])
        if last.settings.null == PAIRS:
            return f"under the null 'pairs', {finding(last)}"
        if math.isnan(share) or len(self.results) == 1:
            return finding(last)
        explained = f"the last null explains {share_text(share)} of the gap from the first null"
        return f"{explained}; there, {finding(last)}"

    def _report(self) -> Report:
        loose = [label for label, r in self._rows.items() if r.diagnostics.looseness]
        run = dict(run_facts(max(self.results, key=lambda r: r.diagnostics.looseness or 0)))
        facts = [
            ("finding", self._finding),
            ("data", run["data"]),
            *sum_facts(self.results[0]),
            *turning_facts(self.results[-1]),
            *(("nearly exact", f"from {label} on: {run['nearly exact']}") for label in loose[:1]),
            ("draws", f"{self._draws} for each row"),
            ("seed", seed_text(self.settings)),
            *(("warning", message) for message in self.warnings),
            *(("note", message) for message in self.notes),
        ]
        title = f"{self.name} under nested nulls ({self.settings.alternative})"
        return Report(title, facts, self._records())


def explain(
    network: Networks,
    statistic: str | Benefit | Callable[[Network], float] | Measure,
    *,
    controls: Iterable[str] | str | None = None,
    missing_controls: str = "raise",
    null: str = "groups",
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Seed = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> ExplainResult:
    """Shows how much of a statistic the degrees, the groups and each control explain.

    It tests the statistic under nested nulls, whose draws keep first the number of links, then the
    degrees, then the link counts between groups, and then each control's total in turn.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones, such as villages. Each of those gets its own
        draws, and the test is of the sum of their statistics.
    statistic : str, callable or Benefit
        Any that `adequacy_test` takes, or a benefit. A benefit stands for its score at one
        probability for all links, which is the same statistic in every row, and not that of
        `score_test`.
    controls : str or list of str, optional
        Terms whose totals over the links the draws keep too, such as "reciprocity", "kinship" or
        "log(distance)". `score_test` lists them.
    missing_controls : {"raise", "fixed"}, default "raise"
        Whether a pair of nodes that lacks a control's value is an error, or stays as it is observed
        in every row.
    null : {"groups", "degrees", "density", "pairs"}, default "groups"
        The last row before the controls. "pairs", which allows any hidden homophily, comes after
        "groups" and the controls.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        Which values count against the null: high ones, low ones, or both.
    n_resamples : int, default 9999
        The number of draws. The smallest possible p-value is 1 / (1 + `n_resamples`).
    rng : int or numpy.random.Generator, optional
        A seed, or anything else that ``numpy.random.default_rng`` takes. The result records one.
    method : {"hybrid", "schlaufen", "exact"}, default "hybrid"
        Our fast chain, the paper's chain, or a list of all networks, if the network is tiny.
    steps : int, optional
        The length of the chain's run for each draw. Raise it after a `MixingWarning`. Too few steps
        cost power, but never validity.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar. By default a long run does, on a terminal or in a notebook.

    Returns
    -------
    ExplainResult
        A row for each null, with the share of the statistic's excess that it explains.

    Examples
    --------
    >>> import schlaufen as sl
    >>> edges = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    >>> net = sl.Network.from_edgelist(edges, directed=False)
    >>> table = sl.explain(net, "transitivity_index", n_resamples=999, rng=1)
    >>> table.labels
    ('density', 'degrees')
    >>> table["degrees"].pvalue
    0.001
    """
    settings, generator = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    given = Study.of(network, (replace(settings, controls=()), generator), workers, progress)
    networks = [hold_missing(net, settings.controls, missing_controls) for net in given.networks]
    measures = measures_of(statistic, networks)

    def study_of(name: str, terms: tuple[str, ...]) -> Study:
        seed = int(generator.integers(2**48))
        own = Settings.checked(
            name, alternative, n_resamples, method, steps, seed, terms, missing_controls
        )
        return replace(Study.of(networks, own, workers, progress), names=given.names)

    rows = _nested_nulls(settings, any(net.n_groups > 1 + net.bipartite for net in networks))
    # The last row goes first, so that a bad control is found before any long run. Each row's study
    # is let go after its test, for it holds the covariates as matrices.
    *earlier, last = rows.values()
    study = study_of(*last)
    final, notes = run_test(study, measures), reciprocity_notes(study.nulls, measures[0].names)
    del study
    results = [run_test(study_of(*row), measures) for row in earlier]
    return ExplainResult(tuple(rows), (*results, final), settings, notes)


def _nested_nulls(settings: Settings, has_groups: bool) -> dict[str, tuple[str, tuple[str, ...]]]:
    """Lists each row's label, with its null and its controls."""
    names, terms = list(reversed(MODELLED)), settings.controls
    if settings.null == PAIRS:
        earlier = _nested_nulls(replace(settings, null="groups"), has_groups)
        return {**earlier, PAIRS: (PAIRS, terms)}
    names = names[: names.index(settings.null) + 1]
    return {
        **{name: (name, ()) for name in names if name != "groups" or has_groups},
        **{f"+ {term}": (settings.null, terms[:k]) for k, term in enumerate(terms, 1)},
    }


def measures_of(statistic: Any, networks: Sequence[Network]) -> list[Measure]:
    """Returns a measure for each network, which is the same under any null."""
    if isinstance(statistic, Benefit) or (
        isinstance(statistic, str) and statistic in benefit_names()
    ):
        benefit = as_benefit(statistic)
        return [Score(benefit, fit_null(network, "density")) for network in networks]
    return [as_single_measure(statistic, other_names=benefit_names())] * len(networks)
