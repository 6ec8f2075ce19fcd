"""The outcome of `conditional_logit`."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arguments import check_fraction
from ..._base.types import Floats
from ..._display.latex import estimates_to_latex
from ..._display.report import Report, Reportable, pvalue_text, record
from ..._null.diagnostics import Diagnostics
from ..settings import Settings, seed_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class LogitResult(Reportable):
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

    def _series(self, values: Any) -> pd.Series:
        import pandas as pd

        return pd.Series(values, index=list(self.names))

    @property
    def params(self) -> pd.Series:
        """The conditional MLE."""
        return self._series(self._estimates)

    @property
    def bse(self) -> pd.Series:
        """Its standard errors, from the conditional information."""
        return self._series(np.sqrt(np.diag(self._covariance)))

    @property
    def monte_carlo_error(self) -> pd.Series:
        """The standard deviation of `params` over seeds."""
        return self._series(self._monte_carlo_error)

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided Wald p-values of the single coefficients. These are not exact."""
        return (self.params / self.bse).map(lambda z: math.erfc(abs(z) / math.sqrt(2)))

    @property
    def joint_params(self) -> pd.Series:
        """The MLE with the fixed effects estimated alongside."""
        return self._series(self._joint_estimates)

    @property
    def joint_bse(self) -> pd.Series:
        return self._series(np.sqrt(np.diag(self._joint_covariance)))

    def cov_params(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._covariance, index=list(self.names), columns=list(self.names))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald intervals at level 1 − alpha, in columns `lower` and `upper`."""
        margin = NormalDist().inv_cdf(1 - check_fraction("alpha", alpha) / 2) * self.bse
        return (self.params - margin).to_frame("lower").assign(upper=self.params + margin)

    def to_frame(self) -> pd.DataFrame:
        """One row for each covariate, with 95% intervals."""
        frame = self.params.to_frame("estimate").assign(std_error=self.bse).join(self.conf_int())
        frame = frame.assign(
            monte_carlo_error=self.monte_carlo_error,
            joint_mle=self.joint_params,
            joint_std_error=self.joint_bse,
        )
        return frame.rename_axis("covariate")

    def _records(self) -> list[dict[str, Any]]:
        return self.to_frame().reset_index().to_dict("records")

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
        facts = [
            ("held fixed", self.settings.held_fixed),
            (
                "exact test of no effects",
                f"p = {pvalue_text(self.pvalue)} ({self.settings.n_resamples:,} draws)",
            ),
            ("seed", seed_text(self.settings)),
            *(("warning", message) for message in self.warnings),
        ]
        return Report("Conditional logit", facts, self._records())
