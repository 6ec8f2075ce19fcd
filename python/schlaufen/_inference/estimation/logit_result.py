"""The outcome of `conditional_logit`."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.stored import StoredAttributes, as_record
from ..._base.types import Floats
from ..._display.estimates import estimate_text
from ..._display.latex import estimates_to_latex
from ..._display.report import Report, hide_private_fields, pvalue_text, record
from ..._null.diagnostics import Diagnostics, mixing_facts
from ..._null.hypothesis import explained
from ..study.settings import Settings, seed_text
from .coefficients import CAVEATS, Coefficients
from .fit_check import STORED_FEATURES, Feature, fit_facts
from .spread import Spread

if TYPE_CHECKING:
    import pandas as pd

#: The first line of a summary names at most so many covariates.
_MOST_IN_TITLE = 3


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class LogitResult(Coefficients):
    """The coefficients that `conditional_logit` found, with their standard errors.

    `params`, `bse` and `conf_int` give the numbers by covariate. Each unit of a covariate
    multiplies the odds of a link by the exponential of its coefficient.

    Attributes
    ----------
    names : tuple of str
        The covariates. One that is text has a name for each of its values but the commonest.
    pvalue : float
        The p-value of the exact test that every coefficient is 0. `pvalues` has one for each.
    settings : Settings
        The arguments that repeat the run, with the exact test's ``n_resamples``.
    n_draws : int
        The number of draws behind the estimate.
    diagnostics : Diagnostics or None
        How well the Markov chain of the estimate mixed. None in a result that was stored without.
    warnings : tuple of str
        The warnings that the run gave.

    See Also
    --------
    conditional_logit : Makes this result.
    """

    names: tuple[str, ...]
    pvalue: float
    settings: Settings
    n_draws: int
    _estimates: Floats
    _covariance: Floats
    _monte_carlo_error: Floats
    _joint_estimates: Floats
    _joint_covariance: Floats
    diagnostics: Diagnostics | None = None
    warnings: tuple[str, ...] = ()
    _description: str = ""
    _features: tuple[Feature, ...] = ()
    _spread: Spread | None = None

    _stored = StoredAttributes(_features=STORED_FEATURES, _spread=as_record(Spread))

    @property
    def pvalues(self) -> pd.Series:
        """The approximate two-sided (Wald) p-value of each coefficient, as a pandas Series."""
        return (self.params / self.bse).map(lambda z: math.erfc(abs(z) / math.sqrt(2)))

    @property
    def joint_bse(self) -> pd.Series:
        """The standard errors of `joint_params`, as a pandas Series by name."""
        return self._series(np.sqrt(np.diag(self._joint_covariance)))

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each covariate.

        Returns
        -------
        pandas.DataFrame
            The columns are ``estimate``, ``std_error``, the 95% interval's ``lower`` and ``upper``,
            ``monte_carlo_error``, and ``joint_mle`` with ``joint_std_error`` (see `joint_params`).
            From five pooled networks on there are also ``robust_std_error``, ``robust_lower`` and
            ``robust_upper``.
        """
        return super().to_frame().assign(joint_std_error=self.joint_bse).rename_axis("covariate")

    def to_dict(self) -> dict[str, Any]:
        """Returns the estimates as plain data, with the settings that repeat the run.

        Returns
        -------
        dict
            What `to_json` writes. Its ``"covariates"`` are the rows of `to_frame`.
        """
        return record(
            covariates=self._records(),
            pvalue=self.pvalue,
            n_draws=self.n_draws,
            **asdict(self.settings),
            diagnostics=self.diagnostics and asdict(self.diagnostics),
            fit=[{**asdict(own), "zscore": own.zscore} for own in self._features],
            warnings=self.warnings,
            **self._spread_fields(),
        )

    def to_latex(self) -> str:
        """Returns a LaTeX table of the conditional and the joint estimates, with standard errors.

        Returns
        -------
        str
            The table, which needs the LaTeX package booktabs.
        """
        return estimates_to_latex(self._records())

    def _report(self) -> Report:
        rows = self._coefficients()
        finding = ", ".join(
            f"{estimate_text(row.estimate)} for {row.name}" for row in rows[:_MOST_IN_TITLE]
        )
        if len(rows) > _MOST_IN_TITLE:
            finding += f", and {len(rows) - _MOST_IN_TITLE} more below"
        facts = [
            ("meaning", "each unit of a covariate multiplies the odds of a link by exp(β)"),
            ("exact test", f"p = {pvalue_text(self.pvalue)} for the null that every β is 0"),
            *fit_facts(self._features),
            *self._spread_facts(),
        ]
        if self._description:
            facts.append(("data", self._description))
        n_tested = self.settings.n_resamples
        facts += [
            ("held fixed", explained(self._held_fixed)),
            *CAVEATS,
            (
                "draws",
                f"{self.n_draws:,} for β; {n_tested:,} for the test",
            ),
        ]
        if self.diagnostics and self.diagnostics.steps:
            facts += mixing_facts(self.diagnostics)
        facts += [
            ("seed", seed_text(self.settings)),
            *(("warning", message) for message in self.warnings),
        ]
        return Report(f"Conditional logit: β = {finding}", facts, self._shown_records())
