"""The outcome of `conditional_logit`."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._display.latex import estimates_to_latex
from ..._display.report import Report, hide_private_fields, pvalue_text, record
from ..._null.diagnostics import Diagnostics
from ..estimation.coefficients import Coefficients
from ..settings import Settings, seed_text

if TYPE_CHECKING:
    import pandas as pd


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class LogitResult(Coefficients):
    """The outcome of `conditional_logit`. Estimates are pandas Series, by covariate.

    Attributes
    ----------
    names
        The covariates.
    pvalue
        Of the exact test that every coefficient is 0.
    settings, n_draws
        What repeats the run.
    diagnostics, warnings
        How well the chain of the exact test mixed, and the warnings that the run gave.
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

    _stored = StoredAttributes()

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided Wald p-values of the single coefficients. These are not exact."""
        return (self.params / self.bse).map(lambda z: math.erfc(abs(z) / math.sqrt(2)))

    @property
    def joint_bse(self) -> pd.Series:
        """The standard errors of `joint_params`."""
        return self._series(np.sqrt(np.diag(self._joint_covariance)))

    def to_frame(self) -> pd.DataFrame:
        """One row for each covariate, with 95% intervals."""
        return super().to_frame().assign(joint_std_error=self.joint_bse).rename_axis("covariate")

    def to_dict(self) -> dict[str, Any]:
        """The estimates as plain data, with the settings that repeat the run."""
        return record(
            covariates=self._records(),
            pvalue=self.pvalue,
            n_draws=self.n_draws,
            **asdict(self.settings),
            diagnostics=self.diagnostics and asdict(self.diagnostics),
            warnings=self.warnings,
        )

    def to_latex(self) -> str:
        """Both estimates, with their standard errors, for the package booktabs."""
        return estimates_to_latex(self._records())

    def _report(self) -> Report:
        facts = [("data", self._description)] if self._description else []
        facts += [
            ("held fixed", self.settings.held_fixed),
            (
                "exact test of no effects",
                f"p = {pvalue_text(self.pvalue)} ({self.settings.n_resamples:,} draws)",
            ),
            ("seed", seed_text(self.settings)),
            *(("warning", message) for message in self.warnings),
        ]
        return Report("Conditional logit", facts, self._records())
