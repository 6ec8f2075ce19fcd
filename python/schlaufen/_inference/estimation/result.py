"""The outcome of `estimate`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arguments import check_choice, check_count, check_fraction
from ..._base.errors import InputError
from ..._base.limits import MAX_DRAWS
from ..._base.stored import StoredAttributes, as_record, as_tuple_of
from ..._base.types import Floats, Seed
from ..._display.estimates import Coefficient, ModelColumn, estimate_text
from ..._display.latex import models_to_latex
from ..._display.report import Report, hide_private_fields, pvalue_text, record, share_text
from ..._network.network import Network, nodes_of
from ..._null.diagnostics import Diagnostics, mixing_facts
from ..._null.hypothesis import explained
from ..._null.terms import RECIPROCITY
from ..study.settings import Settings, seed_text
from ..study.source import DrawSource
from ..study.study import Study
from ..testing.catalog import CatalogRows
from ..testing.catalog_result import CatalogResult
from .coefficients import CAVEATS, INTERVALS, Coefficients
from .differences import ComparisonResult, finite_levels
from .fit_check import STORED_FEATURES, Feature, fit_facts
from .least import wording as least_wording
from .least.source import game_sources
from .parameters import Kind
from .spread import Spread
from .stationary import wording as stationary_wording
from .stationary.levels import Levels
from .stationary.potential import Taste
from .stationary.runs import NetworkModel
from .stationary.scenario import Scenario
from .stationary.source import StationarySource, fitted_models
from .tastes import LEAST, NEEDS_STATIONARY
from .what_if import Uncertainty, compare_scenario
from .what_if_result import WhatIfResult

if TYPE_CHECKING:
    import pandas as pd

#: Non-response gets a note from this share of the nodes on.
_MANY_SILENT = 0.1
#: A what-if makes at least so many draws by default, of the fitted model and of the scenario.
_FEWEST_DEFAULT_DRAWS = 160


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EstimateResult(Coefficients):
    """The strengths of tastes that `estimate` found, with their standard errors.

    `params`, `bse` and `conf_int` give the numbers by name: first the weight γ of each benefit,
    then any decay, then the coefficient of each control. Printing the result shows what they mean.

    In the least equilibrium a γ is never negative. One of exactly 0 is at that bound, and
    `conf_int` gives its upper bound. A decay lies between 0 and 1, and has no standard error if it
    was fixed.

    Attributes
    ----------
    benefits : tuple of str
        The benefits whose γ was estimated.
    names : tuple of str
        The names of all coefficients: the benefits, "decay", then the controls. A control that is
        text has one for each of its values but the commonest.
    equilibrium : str
        "least" or "stationary".
    strategic_share : float
        The share of the links that would not have formed at γ = 0, with the same shocks. Fixed
        links do not count, nor do those of a network that its degrees determine. NaN for a
        stationary estimate.
    settings : Settings
        The arguments that repeat the run. Its ``n_resamples`` is ``max_draws``; its
        ``alternative`` and ``method`` do not apply.
    n_draws : int
        The number of draws over which the estimate was averaged.
    diagnostics : Diagnostics
        How well the Markov chain mixed.
    warnings : tuple of str
        The warnings that the run gave.

    See Also
    --------
    estimate : Makes this result.
    to_latex : Sets several estimates side by side.
    """

    benefits: tuple[str, ...]
    names: tuple[str, ...]
    strategic_share: float
    settings: Settings
    n_draws: int
    diagnostics: Diagnostics
    warnings: tuple[str, ...] = ()
    equilibrium: str = LEAST
    _estimates: Floats
    _covariance: Floats
    _monte_carlo_error: Floats
    _joint_estimates: Floats
    _description: str
    _networks: tuple[Network, ...]
    #: Each network's fitted N × N matrix μ.
    _log_odds: tuple[Floats, ...]
    #: Empty in a result of release 122b86e, which has the benefits and then the controls.
    _kinds: tuple[Kind, ...] = ()
    _features: tuple[Feature, ...] = ()
    #: The coefficients of each benefit in a stationary estimate, and why its decay was kept.
    _tastes: tuple[Taste, ...] = ()
    _decay_notes: tuple[str, ...] = ()
    _levels: Levels | None = None
    _spread: Spread | None = None

    _stored = StoredAttributes(
        _features=STORED_FEATURES,
        _tastes=as_tuple_of(as_record(Taste)),
        _levels=as_record(Levels),
        _spread=as_record(Spread),
    )

    @property
    def _kind_of_each(self) -> tuple[Kind, ...]:
        if self._kinds:
            return self._kinds
        return tuple(
            "taste" if k < len(self.benefits) else "control" for k in range(len(self.names))
        )

    @property
    def _is_directed(self) -> bool:
        return all(network.directed for network in self._networks)

    @property
    def _n_nodes(self) -> int:
        return sum(network.n_nodes for network in self._networks)

    @property
    def _n_links(self) -> int:
        return sum(network.n_arcs for network in self._networks)

    @property
    def notes(self) -> tuple[str, ...]:
        """Hints for reading the result: of a bound, a decay that was kept, and non-response."""
        return self._bound_notes + self._decay_notes + self._response_notes

    @property
    def _response_notes(self) -> tuple[str, ...]:
        """Says so if many nodes have no observed links, which hides triangles of the others."""
        if set(self.benefits) == {RECIPROCITY} or self._networks[0].bipartite:
            return ()
        n_heard = sum(nodes_of(own).dyads.n_free_senders for own in self._networks)
        share = (self._n_nodes - n_heard) / self._n_nodes
        if share < _MANY_SILENT:
            return ()
        wording = least_wording if self.equilibrium == LEAST else stationary_wording
        return (
            f"the links of {share_text(share)} of the nodes are held fixed. If those did not "
            "respond, the triangles through their links are unseen, and "
            f"{wording.NON_RESPONSE_BIAS}",
        )

    @property
    def _bound_notes(self) -> tuple[str, ...]:
        rows = [row for row in self._coefficients() if row.at_bound]
        if self.equilibrium == LEAST:
            return tuple(map(least_wording.bound_note, rows))
        return tuple(
            stationary_wording.bound_note(self._benefits_with(row), row, self._networks[0])
            for row in rows
        )

    def _benefits_with(self, decay: Coefficient) -> list[str]:
        return [own.benefit for own in self._tastes if own.decay == decay.name]

    def _bounds(self, kind: Kind) -> tuple[float, float]:
        return (
            (0, math.inf) if (kind, self.equilibrium) == ("taste", LEAST) else super()._bounds(kind)
        )

    def catalog(
        self,
        statistics: Iterable[Any] | Mapping[str, Any] | None = None,
        *,
        alternative: str = "two-sided",
        n_resamples: int = 1999,
        rng: Seed = None,
        steps: int | None = None,
        workers: int | Executor = -1,
        progress: bool | None = None,
    ) -> CatalogResult:
        """Checks the fit, by comparing many statistics with their draws from the fitted model.

        The draws keep the observed degrees and link counts between groups. What
        `schlaufen.catalog` rejects and this does not, the estimated tastes explain. The p-values
        are approximate and tend to be too large, as the model was fitted to the same data.

        Parameters
        ----------
        statistics : list or dict, optional
            Names of statistics, such as "shared_partners" and "geodesics", or functions of a
            network; a dictionary gives them labels. The default is that of `schlaufen.catalog`.
        alternative : {"two-sided", "greater", "less"}, default "two-sided"
            On which side of the draws an observed value counts as extreme.
        n_resamples : int, default 1999
            The number of draws.
        rng : int or numpy.random.Generator, optional
            The seed, or anything else that `numpy.random.default_rng` takes. By default a new one.
        steps : int, optional
            The length of the chain's runs, as in `estimate`; by default, that of the estimate.
        workers : int or concurrent.futures.Executor, default -1
            The number of threads (-1 for every core), or an executor.
        progress : bool, optional
            Whether to show a progress bar. By default long runs do, on a terminal or in a notebook.

        Returns
        -------
        CatalogResult
            Each statistic's observed value, its distribution in the fitted model, and a p-value.
        """
        study = self._study(alternative, n_resamples, rng, steps, workers, progress)
        rows = CatalogRows.of(statistics, study.nulls)
        return rows.result(study, study.measure(self._sources(study), rows.measures))

    def _study(
        self,
        alternative: str,
        n_resamples: int,
        rng: Seed,
        steps: int | None,
        workers: int | Executor,
        progress: bool | None,
    ) -> Study:
        """The estimate's networks and controls, with the settings of new draws."""
        own = self.settings
        checked = Settings.checked(
            own.null,
            alternative,
            n_resamples,
            own.method,
            own.steps if steps is None else steps,
            rng,
            own.controls,
            own.missing_controls,
        )
        networks = self._networks if len(self._networks) > 1 else self._networks[0]
        return Study.of(networks, checked, workers, progress)

    def _sources(self, study: Study) -> Iterable[DrawSource]:
        """Returns each network's fitted model, as a source of draws."""
        steps = study.settings.steps or self.diagnostics.steps
        if self.equilibrium == LEAST:
            tastes, controls = self._of_kind("taste"), self._of_kind("control")
            return game_sources(study, tastes, controls, self._log_odds, steps)
        return [StationarySource(study, model, steps) for model in self._models(study)]

    def _models(self, study: Study) -> list[NetworkModel]:
        """Rebuilds each network's stationary model."""
        rows = self._coefficients()
        held = [row.name for row in rows if row.kind != "control" and math.isnan(row.std_error)]
        return fitted_models(study, self._tastes, self._levels, self.params.to_dict(), held)

    def compare(
        self, benefit: str, *, alpha: float = 0.05, robust: bool = False
    ) -> ComparisonResult:
        """Compares a taste between the levels of the attribute that was passed as ``by``.

        Parameters
        ----------
        benefit : str
            One of `benefits`.
        alpha : float, default 0.05
            The intervals have level 1 − alpha, approximately.
        robust : bool, default False
            Whether to use the errors of `robust_bse`. Do so if the levels are whole networks, as
            with a treatment of villages.

        Returns
        -------
        ComparisonResult
            The difference of each two levels, and a p-value for the null that all are equal.
        """
        if self._levels is None:
            raise InputError("this estimate has no levels to compare; estimate again with by=")
        names = self._levels.names(check_choice("benefit", benefit, self.benefits))
        covariance, freedom = self._required_uncertainty(robust)
        rows = np.array([self.names.index(name) for name in names])
        kept, notes = finite_levels(self._levels.labels, np.diag(covariance)[rows])
        return ComparisonResult(
            benefit=benefit,
            by=self._levels.attribute,
            levels=tuple(self._levels.labels[place] for place in kept),
            alpha=check_fraction("alpha", alpha),
            robust=robust,
            notes=notes,
            _estimates=self._estimates[rows[kept]],
            _covariance=covariance[np.ix_(rows[kept], rows[kept])],
            _freedom=freedom,
        )

    def what_if(
        self,
        statistics: Iterable[Any] | Mapping[str, Any] | None = None,
        *,
        params: Mapping[str, float] | None = None,
        dyads: Mapping[str, Any] | None = None,
        attributes: Mapping[str, Any] | None = None,
        alpha: float = 0.05,
        robust: bool = False,
        n_draws: int | None = None,
        rng: Seed = None,
        steps: int | None = None,
        workers: int | Executor = -1,
        progress: bool | None = None,
    ) -> WhatIfResult:
        """Shows how some statistics would change with other coefficients, covariates or attributes.

        Everyone keeps their number of links, and the groups their links to each other. Only a
        stationary estimate has it.

        Parameters
        ----------
        statistics : list or dict, optional
            Whatever `schlaufen.catalog` takes, and by default the same. A function sees the
            scenario's attributes. Those of pooled networks are summed.
        params : dict, optional
            New values of coefficients, by name. A benefit's name sets its γ at every level.
        dyads : dict, optional
            New values of the network's covariates of pairs, by name: an N × N matrix, a frame of
            pairs with a column of that name, or a function that takes the network and returns one.
            Pooled networks take a function, or a list with an entry for each.
        attributes : dict, optional
            New values of node attributes, by name: one for each node, a dictionary by node of those
            that change, or a function or list as for `dyads`. The groups stay as they were.
        alpha : float, default 0.05
            The intervals have level 1 − alpha, approximately.
        robust : bool, default False
            Whether the intervals rest on `robust_bse`. A coefficient that has none adds its plain
            error, with a note.
        n_draws : int, optional
            The draws of the fitted model, and of the scenario; at least 50. By default a quarter of
            the estimate's.
        rng : int or numpy.random.Generator, optional
            The seed, or anything else that `numpy.random.default_rng` takes. By default a new one.
        steps : int, optional
            The length of the chain's runs, as in `estimate`; by default, that of the estimate.
        workers : int or concurrent.futures.Executor, default -1
            The number of threads (-1 for every core), or an executor.
        progress : bool, optional
            Whether to show a progress bar. By default long runs do, on a terminal or in a notebook.

        Returns
        -------
        WhatIfResult
            Each statistic as observed, as fitted and in the scenario, with an interval for the
            change.

        Warns
        -----
        DataWarning
            If the scenario is far outside the data.
        MixingWarning
            If a chain mixed poorly, or the scenario has two phases.
        """
        if self.equilibrium == LEAST:
            raise InputError(f"what_if {NEEDS_STATIONARY}")
        estimates = self.params.to_dict()
        scenario = Scenario.of(params, dyads, attributes, estimates, self._tastes)
        alpha = check_fraction("alpha", alpha)
        uncertainty = Uncertainty(estimates, *self._uncertainty(robust=False), alpha)
        if robust:
            uncertainty = uncertainty.with_robust_errors(*self._required_uncertainty(robust))
        if n_draws is None:
            n_draws = max(_FEWEST_DEFAULT_DRAWS, self.n_draws // 4)
        n_draws = check_count("n_draws", n_draws, MAX_DRAWS, least=50)
        study = self._study("two-sided", n_draws, rng, steps, workers, progress)
        models = self._models(study)
        steps = study.settings.steps or self.diagnostics.steps
        return compare_scenario(study, models, statistics, scenario, uncertainty, steps)

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each coefficient.

        Returns
        -------
        pandas.DataFrame
            The columns are ``estimate``, ``std_error``, the 95% interval's ``lower`` and ``upper``,
            ``monte_carlo_error``, ``joint_mle`` (see `joint_params`), and ``at_bound``, which marks
            a γ or an estimated decay that is on its bound. A fixed decay has only an estimate.
            From five pooled networks on there are also ``robust_std_error``, ``robust_lower`` and
            ``robust_upper``.
        """
        at_bound = [row.at_bound for row in self._coefficients()]
        return super().to_frame().assign(at_bound=at_bound).rename_axis("term")

    def to_dict(self) -> dict[str, Any]:
        """Returns the estimates as plain data, with the settings that repeat the run.

        Returns
        -------
        dict
            What `to_json` writes. Its ``"coefficients"`` are the rows of `to_frame`.
        """
        settings = self.settings
        return record(
            benefits=self.benefits,
            equilibrium=self.equilibrium,
            by=self._levels.attribute if self._levels else None,
            coefficients=self._records(),
            covariance=self._covariance,
            strategic_share=self.strategic_share,
            n_networks=len(self._networks),
            n_nodes=self._n_nodes,
            n_arcs=self._n_links,
            directed=self._is_directed,
            n_draws=self.n_draws,
            null=settings.null,
            controls=settings.controls,
            missing_controls=settings.missing_controls,
            max_draws=settings.n_resamples,
            steps=settings.steps,
            seed=settings.seed,
            version=settings.version,
            diagnostics=asdict(self.diagnostics),
            fit=[{**asdict(own), "zscore": own.zscore} for own in self._features],
            warnings=self.warnings,
            notes=self.notes,
            **self._spread_fields(),
        )

    def to_latex(self) -> str:
        """Returns a regression table in LaTeX. `schlaufen.to_latex` sets several side by side.

        Returns
        -------
        str
            The table, which needs the LaTeX package booktabs.
        """
        return models_to_latex([self._model("Estimate")])

    def _model(self, heading: Any) -> ModelColumn:
        return replace(
            super()._model(heading),
            n_networks=len(self._networks),
            n_nodes=self._n_nodes,
            n_links=self._n_links,
            strategic_share=self.strategic_share if self.equilibrium == LEAST else None,
            equilibrium=self.equilibrium,
        )

    def _meaning(self, row: Coefficient) -> str:
        if self.equilibrium == LEAST:
            return least_wording.taste_meaning(row, self._is_directed)
        network = self._networks[0]
        if row.kind == "decay":
            return stationary_wording.decay_meaning(self._benefits_with(row), row.estimate, network)
        (benefit,) = (own.benefit for own in self._tastes if row.name in own.names)
        return stationary_wording.taste_meaning(benefit, row.estimate, network)

    def _level_facts(self, levels: Levels) -> list[tuple[str, str]]:
        """Tests for each benefit that has two finite levels or more that they are all equal."""
        tests = [
            f"p = {pvalue_text(self.compare(own.benefit).pvalue)} for {own.benefit}"
            for own in self._tastes
            if self.bse[list(own.names)].notna().sum() > 1
        ]
        return [(f"same by {levels.attribute}?", ", ".join(tests))] if tests else []

    def _report(self) -> Report:
        rows = [row for row in self._coefficients() if row.kind != "control"]
        finding = ", ".join(
            f"{estimate_text(row.estimate)} for {row.name}" for row in rows if row.is_benefit
        )
        facts = []
        for row in rows:
            facts += [(row.name, _size_text(row)), ("", self._meaning(row))]
        unshown, caveats = ["at_bound"], CAVEATS
        if self._levels:
            facts += self._level_facts(self._levels)
        if self.equilibrium == LEAST:
            links = "arcs" if self._is_directed else "edges"
            share = f"{share_text(self.strategic_share)} of the {links}"
            facts.append(("strategic share", f"{share} would not have formed at γ = 0"))
        else:
            facts.append(("equilibrium", "stationary: agents keep revising their links"))
            unshown, caveats = [*unshown, "joint_mle"], (INTERVALS,)
        facts += [
            *fit_facts(self._features),
            *self._spread_facts(),
            ("data", self._description),
            ("held fixed", explained(self._held_fixed)),
            *caveats,
            ("draws", f"{self.n_draws:,}"),
            *mixing_facts(self.diagnostics),
            ("seed", seed_text(self.settings)),
            *(("warning", message) for message in self.warnings),
            *(("note", message) for message in self.notes),
        ]
        records = self._shown_records(unshown)
        return Report(f"Estimated taste: γ = {finding}", facts, records)


def _size_text(row: Coefficient) -> str:
    estimate, lower, upper = map(estimate_text, (row.estimate, row.lower, row.upper))
    start = f"{'γ' if row.is_benefit else 'δ'} = {estimate}"
    if row.is_fixed:
        return f"{start}, fixed"
    if row.estimate == -math.inf:
        return f"{start}, since no link has any of it"
    if row.is_taste_at_zero:
        return f"{start}, at its bound (upper bound {upper})"
    if row.at_bound:
        start += ", at its bound"
    return f"{start} (95% interval {lower} to {upper})"
