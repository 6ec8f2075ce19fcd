"""What the results of `estimate` and `conditional_logit` share."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arguments import check_fraction
from ..._base.types import Floats
from ..._display.estimates import Coefficient, ModelColumn, plot_coefficients
from ..._display.report import Reportable
from ..._null.hypothesis import HELD_FIXED
from ..study.settings import Settings, seed_text
from .parameters import Kind

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

#: What a summary says about the columns of its table.
INTERVALS = ("intervals", "95%, and approximate, unlike the p-value of an exact test")
CAVEATS: tuple[tuple[str, str], ...] = (
    INTERVALS,
    ("joint MLE", "biased, as it estimates the node effects too; only for comparison"),
)


class Coefficients(Reportable):
    """Named estimates with their covariance.

    The attributes are fields of the subclasses, each of which keeps its own order of arguments.
    """

    names: tuple[str, ...]
    settings: Settings
    n_draws: int
    _estimates: Floats
    _covariance: Floats
    _monte_carlo_error: Floats
    _joint_estimates: Floats

    @property
    def _kind_of_each(self) -> tuple[Kind, ...]:
        return tuple("control" for _ in self.names)

    def _bounds(self, kind: Kind) -> tuple[float, float]:
        """The least and the greatest value that a coefficient can have."""
        return (0, 1) if kind == "decay" else (-math.inf, math.inf)

    def _of_kind(self, kind: Kind) -> dict[str, float]:
        """The estimates of one kind, by name."""
        rows = zip(self.names, self._kind_of_each, self._estimates.tolist(), strict=True)
        return {name: estimate for name, own, estimate in rows if own == kind}

    @property
    def _held_fixed(self) -> str:
        """What the estimate is conditional on. The controls are estimated, and not held fixed."""
        return HELD_FIXED[self.settings.null]

    def _series(self, values: Any) -> pd.Series:
        import pandas as pd

        return pd.Series(values, index=list(self.names))

    @property
    def params(self) -> pd.Series:
        """The estimates, as a pandas Series by name."""
        return self._series(self._estimates)

    @property
    def bse(self) -> pd.Series:
        """The approximate standard errors of `params`, as a pandas Series by name."""
        return self._series(np.sqrt(np.diag(self._covariance)))

    @property
    def monte_carlo_error(self) -> pd.Series:
        """How much `params` vary with the seed, as a pandas Series of standard deviations."""
        return self._series(self._monte_carlo_error)

    @property
    def joint_params(self) -> pd.Series:
        """The joint maximum likelihood estimates, for comparison, as a pandas Series by name.

        They are biased, because the node effects are estimated beside them. They are NaN if the
        maximum was not found, and in a stationary estimate.
        """
        return self._series(self._joint_estimates)

    @property
    def seed(self) -> Any:
        """The seed of the run. Pass it as ``rng`` to repeat the run."""
        return self.settings.seed

    def cov_params(self) -> pd.DataFrame:
        """Returns the covariance matrix of `params`.

        Returns
        -------
        pandas.DataFrame
            A row and a column for each coefficient. The diagonal is the square of `bse`.
        """
        import pandas as pd

        return pd.DataFrame(self._covariance, index=list(self.names), columns=list(self.names))

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Returns approximate (Wald) confidence intervals.

        Parameters
        ----------
        alpha : float, default 0.05
            The intervals have level 1 − alpha.

        Returns
        -------
        pandas.DataFrame
            The columns ``lower`` and ``upper``, with a row for each coefficient. An interval is cut
            off at its coefficient's bounds.
        """
        rows = self._coefficients(alpha)
        lower = self._series([row.lower for row in rows])
        return lower.to_frame("lower").assign(upper=[row.upper for row in rows])

    def to_frame(self) -> pd.DataFrame:
        """Returns a row for each coefficient, with its 95% interval."""
        import pandas as pd

        columns = {
            "estimate": self.params,
            "std_error": self.bse,
            **self.conf_int(),
            "monte_carlo_error": self.monte_carlo_error,
            "joint_mle": self.joint_params,
        }
        return pd.DataFrame(columns)

    def plot(self, ax: Axes | None = None, *, alpha: float = 0.05) -> Axes:
        """Plots the estimates with their intervals, and any `joint_params` as hollow markers.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        alpha : float, default 0.05
            The intervals have level 1 − alpha, approximately.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        alpha = check_fraction("alpha", alpha)
        return plot_coefficients(self._coefficients(alpha), 1 - alpha, ax)

    def _records(self) -> list[dict[str, Any]]:
        return self.to_frame().reset_index().to_dict("records")

    def _coefficients(self, alpha: float = 0.05) -> list[Coefficient]:
        quantile = NormalDist().inv_cdf(1 - check_fraction("alpha", alpha) / 2)
        rows = []
        for index, name in enumerate(self.names):
            estimate = float(self._estimates[index])
            std_error = float(np.sqrt(self._covariance[index, index]))
            kind = self._kind_of_each[index]
            bounds = self._bounds(kind)
            lower, upper = np.clip(estimate + np.array([-1, 1]) * quantile * std_error, *bounds)
            rows.append(
                Coefficient(
                    name=name,
                    kind=kind,
                    estimate=estimate,
                    std_error=std_error,
                    lower=float(lower),
                    upper=float(upper),
                    at_bound=estimate in bounds and not math.isnan(std_error),
                    joint_mle=float(self._joint_estimates[index]),
                )
            )
        return rows

    def _model(self, heading: Any) -> ModelColumn:
        run = f"{self.n_draws} draws, seed {seed_text(self.settings)}"
        return ModelColumn(heading, self._coefficients(), self._held_fixed, run)


def model_of(heading: Any, result: Coefficients) -> ModelColumn:
    """A result as a column of a regression table."""
    return result._model(heading)  # noqa: SLF001


def model_rows(heading: Any, result: Coefficients) -> list[dict[str, Any]]:
    """A result as rows of a frame of several models, with the columns that all of them have."""
    model, records = model_of(heading, result), Coefficients.to_frame(result).to_dict("records")
    return [
        {
            "model": heading,
            "term": row.name,
            "kind": "benefit" if row.is_benefit else row.kind,
            **numbers,
            "at_bound": row.at_bound,
            "equilibrium": model.equilibrium,
        }
        for row, numbers in zip(model.coefficients, records, strict=True)
    ]
