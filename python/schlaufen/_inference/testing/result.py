"""The outcome of a test."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arguments import check_choice, check_fraction
from ..._base.errors import InputError, InputTypeError, counted
from ..._base.stored import State, StoredAttributes, as_record
from ..._base.types import Floats
from ..._display.latex import tests_to_latex
from ..._display.plots import plot_histograms, plot_mixing
from ..._display.report import (
    Report,
    Reportable,
    hide_private_fields,
    label_text,
    pvalue_text,
    record,
)
from ..._network.network import Network
from ..._null.diagnostics import Diagnostics, mixing_facts
from ..._null.hubs import design_effect, design_effect_along_arms
from ..._null.hypothesis import explained
from ..._null.pairs import PAIRS
from ..._statistics.contributions import STORED_TERMS, Contributions, ScoreTerms
from ..study.settings import Settings, seed_text
from ..study.source import Provenance, Sample
from . import pvalue as _pvalue
from .hints import lies_in_other_tail, other_tail_notes
from .pvalue import CriticalValue

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Result(Reportable):
    """The outcome of `score_test` or `adequacy_test`. Print it for a summary.

    Attributes
    ----------
    name : str
        The name of the statistic.
    statistic : float
        Its value on the observed network. For pooled networks it is the sum of their values, also
        if each is a share.
    null_distribution : numpy.ndarray
        Its values on the draws, or with ``method="exact"`` on all networks that the null allows.
        With continuous controls, each is moved to the controls' observed totals by a regression.
    diagnostics : Diagnostics
        How well the chain mixed.
    settings : Settings
        The arguments that repeat the run, the seed among them.
    warnings : tuple of str
        The warnings that the run gave.
    """

    name: str
    statistic: float
    null_distribution: Floats
    diagnostics: Diagnostics
    settings: Settings
    warnings: tuple[str, ...] = ()
    _tolerance: float = 0.0
    _description: str = ""
    _oracle: bool = False
    _network: Network | None = None
    _terms: ScoreTerms | None = None
    _members: tuple[tuple[Any, Result], ...] = ()
    _hub_sizes: tuple[int, ...] = ()
    _notes: tuple[str, ...] = ()
    #: The standard deviation, over seeds, of a shift that all the draws share.
    _shift_error: float = 0.0
    _n_networks: int = 1
    #: None stands for the null that the settings describe.
    _provenance: Provenance | None = None
    _arm_length: int = 1

    _stored = StoredAttributes(_terms=STORED_TERMS, _provenance=as_record(Provenance))

    def __setstate__(self, state: State) -> None:
        super().__setstate__(state)
        # Release 122b86e stored this flag in place of the provenance.
        if state.get("of_game"):
            vars(self)["_provenance"] = Provenance.of_fitted(self.settings, "game")

    @property
    def _is_enumerated(self) -> bool:
        return self.settings.method == "exact"

    @property
    def _population(self) -> Floats:
        """The statistic on a set of equally likely networks, the observed one among them."""
        if self._is_enumerated:
            return self.null_distribution
        return np.append(self.null_distribution, self.statistic)

    @cached_property
    def pvalue(self) -> float:
        """The p-value, (1 + draws at least as extreme) / (1 + draws).

        If the test is two-sided, it is twice that of the smaller tail.
        """
        observed, alternative = np.array([self.statistic]), self.settings.alternative
        return float(_pvalue.pvalues(observed, self._population, self._tolerance, alternative)[0])

    @property
    def monte_carlo_error(self) -> float:
        """The standard deviation of the p-value over seeds. More draws lower it."""
        if self._is_enumerated or not self.diagnostics.found_other_networks:
            return 0.0
        draws, alternative = self.null_distribution, self.settings.alternative
        tails = {
            "greater": draws >= self.statistic - self._tolerance,
            "less": draws <= self.statistic + self._tolerance,
        }
        extreme = tails.get(alternative, min(tails.values(), key=np.count_nonzero))
        binomial = _pvalue.monte_carlo_error(self.pvalue, len(draws), alternative)
        by_hubs = design_effect(extreme.astype(float), self._hub_sizes)
        by_arms = design_effect_along_arms(extreme.astype(float), self._arm_length)
        by_draws = binomial * math.sqrt(max(by_hubs, by_arms))
        shifted = self.statistic + np.array([-self._shift_error, self._shift_error])
        low, high = _pvalue.pvalues(shifted, draws, self._tolerance, alternative)
        return min(0.5, math.hypot(by_draws, (high - low) / 2))

    @property
    def null_mean(self) -> float:
        """The mean of the statistic over the draws."""
        return float(self.null_distribution.mean())

    @property
    def null_std(self) -> float:
        """The standard deviation of the statistic over the draws."""
        varies = np.ptp(self.null_distribution) > self._tolerance
        return (
            float(self.null_distribution.std(ddof=0 if self._is_enumerated else 1))
            if varies
            else 0.0
        )

    @property
    def zscore(self) -> float:
        """The statistic in standard deviations from the null mean; NaN if the draws do not vary."""
        return (self.statistic - self.null_mean) / self.null_std if self.null_std else math.nan

    @property
    def seed(self) -> Any:
        """The seed, which repeats the run if it is passed as ``rng``."""
        return self.settings.seed

    @property
    def notes(self) -> tuple[str, ...]:
        """Hints for reading the result, such as that the statistic lies in the other tail."""
        return tail_notes({self.name: self}) + self._notes

    def critical_value(self, alpha: float = 0.05, *, tail: str | None = None) -> CriticalValue:
        """Returns the value of the statistic beyond which the test rejects.

        Parameters
        ----------
        alpha : float, default 0.05
            The size of the test.
        tail : {"greater", "less"}, optional
            By default that of the alternative. A two-sided test has a critical value in each tail,
            at `alpha` / 2, and gives the upper one by default.

        Returns
        -------
        CriticalValue
        """
        alpha, alternative = check_fraction("alpha", alpha), self.settings.alternative
        if alternative == "two-sided":
            alpha, alternative = alpha / 2, "greater"
        sign = (
            1 if check_choice("tail", tail or alternative, ("greater", "less")) == "greater" else -1
        )
        value, tie = _pvalue.upper_critical_value(sign * self._population, self._tolerance, alpha)
        return CriticalValue(sign * value, tie)

    def _network_records(self) -> list[dict[str, Any]]:
        return [
            {
                "network": name,
                "n_nodes": member._network.n_nodes,
                "n_arcs": member._network.n_arcs,
                **numbers(member),
                "rigid": member.diagnostics.rigid,
                **_turnable_column(member.diagnostics),
            }
            for name, member in self._members or [(0, self)]
            if member._network is not None
        ]

    @property
    def by_network(self) -> pd.DataFrame:
        """A table with a row for each network of a pooled test, and its own p-value."""
        import pandas as pd

        if not (records := self._network_records()):
            raise InputError("a catalog keeps no table by network; use score_test or adequacy_test")
        return pd.DataFrame(records).set_index("network")

    def contributions(self) -> Contributions:
        """Splits the observed score by node and by arc, to show why the test rejected.

        Returns
        -------
        Contributions

        Raises
        ------
        InputError
            If the statistic is not a score.
        """
        members = [
            (name, m._terms) for name, m in self._members or [(0, self)] if m._terms is not None
        ]
        if not members:
            raise InputError(
                "only a score is a sum over dyads; run score_test to get contributions"
            )
        return Contributions(members, pooled=bool(self._members))

    def _report(self) -> Report:
        p, critical = pvalue_text(self.pvalue), self.critical_value()
        error = f"Monte Carlo error {self.monte_carlo_error:.1g}"
        observed = f"{self.statistic:.6g}"
        if (n := n_summed(self)) > 1:
            observed += f" (a sum; the mean over the {n:,} networks is {self.statistic / n:.4g})"
        facts = [
            ("finding", _taste_finding(self)),
            ("observed", observed),
            ("null mean (s.d.)", f"{self.null_mean:.6g} ({self.null_std:.3g})"),
            ("z-score", f"{self.zscore:.2f}" if self.null_std else "undefined"),
            ("p-value", f"{p} ({self.settings.alternative}; {error})"),
            (
                "critical value, 5%",
                f"{critical.value:.6g} (tie probability {critical.tie_probability:.2g})",
            ),
            *run_facts(self),
            *(("warning", message) for message in self.warnings),
            *(("note", message) for message in self.notes),
        ]
        return Report(
            f"{kind_of_test(self)} test of {shown_name(self.name, self)}: p = {p}",
            facts,
            self._network_records() if self._members else [],
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Plots the statistic over the draws as a histogram, with the observed value.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plot_nulls([self], ax)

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
        mixing = self.diagnostics
        return plot_mixing(mixing.overlap_trace, mixing.hub_overlap, mixing.forgot_hub, ax)

    def to_frame(self) -> pd.DataFrame:
        """Returns the result as a table of one row.

        Returns
        -------
        pandas.DataFrame
            The numbers, and the settings that repeat the run.
        """
        import pandas as pd

        return pd.DataFrame([frame_row(self)])

    def to_dict(self) -> dict[str, Any]:
        """Returns the result as plain data, without the draws.

        Returns
        -------
        dict
            An undefined z-score is None.
        """
        return record(
            **frame_row(self),
            n_networks=n_summed(self),
            oracle=self._oracle,
            exact=is_exact(self),
            critical_value=self.critical_value()._asdict(),
            diagnostics=asdict(self.diagnostics),
            networks=self._network_records(),
            warnings=self.warnings,
            notes=self.notes,
        )

    def to_latex(self) -> str:
        """Sets the test as a LaTeX table, for the package booktabs.

        Returns
        -------
        str
            For a table of several tests, see `schlaufen.to_latex`.
        """
        return tests_to_latex([latex_row(self.name, self)])


def result_of(
    name: str,
    sample: Sample,
    column: int,
    settings: Settings,
    description: str,
    **extra: Any,
) -> Result:
    """Makes the result of one column of a sample."""
    shift_error = math.sqrt(sample.correction.variance[column]) if sample.correction else 0.0
    sample = sample.corrected
    return Result(
        name,
        float(sample.observed[column]),
        sample.draws[:, column],
        sample.diagnostics,
        settings,
        _tolerance=float(sample.tolerance[column]),
        _description=description,
        _hub_sizes=sample.batches.sizes,
        _arm_length=sample.batches.arm_length,
        _shift_error=shift_error,
        _provenance=sample.provenance,
        _n_networks=sample.n_networks,
        **extra,
    )


def _turnable_column(mixing: Diagnostics) -> dict[str, int]:
    return {} if mixing.n_turnable_arcs is None else {"n_turnable_arcs": mixing.n_turnable_arcs}


def numbers(result: Result) -> dict[str, float]:
    """Returns the figures that every table of tests shows."""
    return {
        "observed": result.statistic,
        "null_mean": result.null_mean,
        "null_std": result.null_std,
        "zscore": result.zscore,
        "pvalue": result.pvalue,
    }


def excess(result: Result) -> float:
    """Returns the statistic less its null mean; NaN if they are tied."""
    gap = result.statistic - result.null_mean
    return gap if abs(gap) > result._tolerance else math.nan


def tail_notes(results: Mapping[str, Result]) -> tuple[str, ...]:
    """Names those of some tests, with one alternative, that lie far out in the other tail."""
    alternative = next(iter(results.values())).settings.alternative
    far = {name: r.zscore for name, r in results.items() if is_far_in_other_tail(r)}
    return other_tail_notes(far, alternative)


def is_far_in_other_tail(result: Result) -> bool:
    return lies_in_other_tail(
        result.statistic,
        result.null_distribution,
        result._tolerance,
        result.zscore,
        result.settings.alternative,
    )


def n_summed(result: Result) -> int:
    """Counts the networks that are pooled, which older pickles know only as members."""
    return max(result._n_networks, len(result._members))


def shown_name(name: Any, result: Result) -> Any:
    """Returns the name to show beside a result's values, which says so if they are sums."""
    n = n_summed(result)
    return f"{label_text(name)}, summed over {n:,} networks" if n > 1 else name


def sum_facts(result: Result) -> list[tuple[str, str]]:
    """Says, for a table whose rows are like this result, that its values are sums."""
    if (n := n_summed(result)) == 1:
        return []
    return [
        ("values", f"sums over {n:,} networks, so a share can pass 1; divide by {n:,} for means")
    ]


def provenance(result: Result) -> Provenance:
    """Returns where a result's draws come from."""
    return result._provenance or Provenance.of_null(result.settings)


def is_exact(result: Result) -> bool:
    return provenance(result).is_exact and not result.diagnostics.looseness


def kind_of_test(result: Result) -> str:
    if not provenance(result).is_exact:
        return "Approximate"
    return "Exact" if is_exact(result) else "Nearly exact"


def finding(result: Result) -> str:
    """Says in words what a test found, at the usual level."""
    text = _plain_finding(result)
    return text if result.pvalue <= _pvalue.USUAL_LEVEL else no_rejection(text, result.settings)


def no_rejection(text: str, settings: Settings) -> str:
    """Words a failure to reject, which under the null "pairs" must not read as its acceptance."""
    if settings.null != PAIRS:
        return text
    return f"cannot tell a taste from hidden homophily: {text}"


def _plain_finding(result: Result) -> str:
    alternative = result.settings.alternative
    if not result.diagnostics.found_other_networks:
        return "nothing can be tested, as no other network was found to compare with"
    if result.pvalue > _pvalue.USUAL_LEVEL:
        if (2 if alternative == "two-sided" else 1) > _pvalue.USUAL_LEVEL * len(result._population):
            return "there are too few networks to compare with for a test at the 0.05 level"
        unusual = {"greater": "unusually high", "less": "unusually low"}.get(alternative, "unusual")
        text = f"the observed value is not {unusual} at the 0.05 level"
        if is_far_in_other_tail(result):
            text += f", but it is far {'below' if alternative == 'greater' else 'above'} the draws"
        return text
    is_high = alternative == "greater" or (alternative == "two-sided" and excess(result) > 0)
    side = "high" if is_high else "low"
    return f"the observed value is too {side} for the {provenance(result).model}, at the 0.05 level"


def _taste_finding(result: Result) -> str:
    """Words the finding of a test, which for a score that rejects is about its benefit."""
    members = [member for _, member in result._members] or [result]
    if members[0]._terms is None or result.pvalue > _pvalue.USUAL_LEVEL:
        return finding(result)
    taste = "a taste" if excess(result) > 0 else "a distaste"
    return f"evidence of {taste} for {result.name.removesuffix(' score')}, at the 0.05 level"


def turning_facts(result: Result) -> list[tuple[str, str]]:
    """Says how many arcs can turn, if the null is "pairs"."""
    if (n := result.diagnostics.n_turnable_arcs) is None:
        return []
    caution = "the test has little power unless some hundreds can, so a large p says little"
    return [("arcs that can turn", f"{n:,} ({caution})")]


def run_facts(result: Result) -> list[tuple[str, str]]:
    """Describes the data, the null and the draws, for a summary."""
    settings, mixing, n = result.settings, result.diagnostics, len(result.null_distribution)
    held = explained(provenance(result).held_fixed)
    facts = [("data", result._description), ("held fixed", held), *turning_facts(result)]
    if caveat := provenance(result).caveat:
        facts.append(("approximate", caveat))
    if loose := mixing.looseness:
        error = (
            f"continuous controls are held to within {loose:.2f} s.d., so p has a relative error "
            f"of order {loose**2:.2g}"
        )
        facts.append(("nearly exact", error))
    if result._is_enumerated:
        return [*facts, ("compared with", f"all {n:,} networks that the null allows")]
    # Only a counted reference set gets a default run of one move, which is never refused.
    is_counted = settings.steps is None and mixing.steps == mixing.acceptance_rate == 1
    if settings.null == "density" or not mixing.steps:
        facts.append(("draws", f"{n:,}"))
    elif is_counted:
        facts.append(("draws", f"{n:,} (independent)"))
    else:
        steps = counted(mixing.steps, "step")
        runs = f"{steps} each" if result._arm_length == 1 else f"several to a run of {steps}"
        facts += [("draws", f"{n:,} ({settings.method}, {runs})"), *mixing_facts(mixing)]
    return [*facts, ("seed", seed_text(settings))]


def frame_row(result: Result) -> dict[str, Any]:
    return {
        "name": result.name,
        "statistic": result.statistic,
        "null_mean": result.null_mean,
        "null_std": result.null_std,
        "zscore": result.zscore,
        "pvalue": result.pvalue,
        "monte_carlo_error": result.monte_carlo_error,
        **asdict(result.settings),
    }


def everyones_values(result: Result) -> Floats:
    """Returns the statistic on each draw, and on the observed network."""
    return result._population


def everyones_pvalues(result: Result) -> Floats:
    """Returns the p-value that each draw would have, were it the observed network."""
    everyone = result._population
    return _pvalue.pvalues(everyone, everyone, result._tolerance, result.settings.alternative)


def latex_row(name: Any, result: Result) -> dict[str, Any]:
    settings = result.settings
    run = (
        f"{len(result.null_distribution)} draws, {settings.method}, steps "
        f"{result.diagnostics.steps}, seed {seed_text(settings)}"
    )
    facts = [f"Held fixed: {provenance(result).held_fixed}.", *latex_facts(result)]
    return {"name": shown_name(name, result), **numbers(result), "facts": facts, "run": run}


def latex_facts(result: Result) -> list[str]:
    """Gives a test's nodes, links and fixed dyads, and its tail, for the foot of a table."""
    data = [f"Data: {result._description}."] if result._description else []
    return [*data, f"Tail: {result.settings.alternative}."]


def _legend_text(result: Result) -> str:
    source = provenance(result)
    return f"{source.held_fixed} fixed" if source.is_exact else source.model


def _check_test(result: object) -> Result:
    if isinstance(result, Result):
        return result
    raise InputTypeError(
        f"plot_nulls takes results of score_test or adequacy_test, not {type(result).__name__}; "
        "an estimate has no null distribution, and it or any other result has its own plot()"
    )


def plot_nulls(results: Iterable[Result] | Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """Overlays the null distributions of several tests, with their observed values.

    Parameters
    ----------
    results : list or dict of Result
        The legend shows the keys of a dictionary, or else what each null holds fixed.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import schlaufen as sl
    >>> edges = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    >>> net = sl.Network.from_edgelist(edges, directed=False)
    >>> tests = [
    ...     sl.adequacy_test(net, "transitivity_index", null=null, n_resamples=199, rng=1)
    ...     for null in ("density", "degrees")
    ... ]
    >>> sl.plot_nulls(tests).get_xlabel()
    'transitivity_index'
    """
    if isinstance(results, Mapping):
        labelled = [(label, _check_test(result)) for label, result in results.items()]
    else:
        members = results if isinstance(results, Iterable) else [results]
        labelled = [(_legend_text(result), result) for result in map(_check_test, members)]
    if not labelled:
        raise InputError("there are no results to plot")
    tests = [(label, r.null_distribution, r.statistic, r.pvalue) for label, r in labelled]
    return plot_histograms(
        tests, ", ".join(dict.fromkeys(shown_name(r.name, r) for _, r in labelled)), ax
    )
