"""What the results of `estimate` and `conditional_logit` share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.arguments import check_choice, check_fraction
from ..._base.errors import InputError
from ..._base.types import Floats
from ..._display.estimates import Coefficient, ModelColumn, plot_coefficients
from ..._display.forest import Interval, plot_forest
from ..._display.report import Reportable, pvalue_text
from ..._null.hypothesis import HELD_FIXED
from ..study.settings import Settings, seed_text
from ..testing.pvalue import USUAL_LEVEL
from .parameters import Kind
from .spread import FEWEST_NETWORKS, Spread, quantile

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ROBUST_ENDS = ("robust_lower", "robust_upper")
#: An approximate p-value below this is not written out.
_SMALLEST_SHOWN = 1e-4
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
    _spread: Spread | None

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

    def _uncertainty(self, robust: bool) -> tuple[Floats, float]:
        """The covariance of the estimates, and its degrees of freedom."""
        if not robust:
            return self._covariance, math.inf
        if self._spread is None:
            return np.full_like(self._covariance, np.nan), math.inf
        return self._spread.covariance, len(self._spread.names) - 1

    def _required_uncertainty(self, robust: bool) -> tuple[Floats, float]:
        """The same, for an analysis that has nothing to report without it."""
        if robust and not self._has_robust_errors:
            raise InputError(
                f"robust errors take an estimate that pools {FEWEST_NETWORKS} networks or more; "
                "pool more, or leave robust out"
            )
        return self._uncertainty(robust)

    @property
    def _has_robust_errors(self) -> bool:
        return self._spread is not None and len(self._spread.names) >= FEWEST_NETWORKS

    @property
    def _pooled(self) -> Spread:
        if self._spread is None:
            raise InputError(
                "this estimate has nothing by network: it does not pool two networks that can "
                "move, or was stored by an earlier release; estimate with a list of networks"
            )
        return self._spread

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
    def robust_bse(self) -> pd.Series:
        """Standard errors that allow pooled networks to differ, as a pandas Series by name.

        They are the jackknife's, which leaves out one network at a time. They are NaN with fewer
        than five networks, and for a coefficient that rests on one network alone.
        """
        return self._series(np.sqrt(np.diag(self._uncertainty(robust=True)[0])))

    @property
    def by_network(self) -> pd.DataFrame:
        """A table with a row for each pooled network, and its own estimates.

        Each coefficient has a column, and one more whose name ends in ``_std_error``. The estimates
        are one Newton step from `params`, so those far from it are rough. They are NaN where a
        network says nothing about a coefficient.
        """
        import pandas as pd

        spread, shown = self._pooled, np.isfinite(self.bse.to_numpy())
        names, rows = list(spread.names), np.hstack([spread.estimates, spread.errors])
        for place, name in spread.rigid:
            names.insert(place, name)
            rows = np.insert(rows, place, np.nan, axis=0)
        columns = [*self.names, *(f"{name}_std_error" for name in self.names)]
        index = pd.Index(names, name="network", tupleize_cols=False)
        return pd.DataFrame(rows, index, columns).loc[:, np.tile(shown, 2)]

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

    def conf_int(self, alpha: float = 0.05, *, robust: bool = False) -> pd.DataFrame:
        """Returns approximate (Wald) confidence intervals.

        Parameters
        ----------
        alpha : float, default 0.05
            The intervals have level 1 − alpha.
        robust : bool, default False
            Whether to use `robust_bse`, with Student's t for one fewer than the networks.

        Returns
        -------
        pandas.DataFrame
            The columns ``lower`` and ``upper``, with a row for each coefficient. An interval is cut
            off at its coefficient's bounds.
        """
        rows = self._coefficients(alpha, robust)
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
        if self._has_robust_errors:
            columns["robust_std_error"] = self.robust_bse
            columns |= dict(self.conf_int(robust=True).add_prefix("robust_").items())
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

    def plot_networks(
        self, name: str | None = None, ax: Axes | None = None, *, alpha: float = 0.05
    ) -> Axes:
        """Plots each pooled network's own estimate of a coefficient, above the pooled one.

        Parameters
        ----------
        name : str, optional
            The coefficient. By default the last benefit, or else the first control.
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.
        alpha : float, default 0.05
            The intervals have level 1 − alpha, approximately.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on. A network that says nothing about the coefficient is left
            out, and an arrowhead marks an estimate beyond the axis.
        """
        spread, rows = self._pooled, self._coefficients(alpha)
        places = {row.name: k for k, row in enumerate(rows) if math.isfinite(row.std_error)}
        tastes = [own for own, k in places.items() if rows[k].is_benefit]
        name = check_choice("name", name or (tastes[-1:] or list(places))[0], places)
        place, reach = places[name], quantile(alpha)
        own = zip(spread.names, spread.estimates[:, place], spread.errors[:, place], strict=True)
        networks = [Interval(n, x, x - reach * s, x + reach * s) for n, x, s in own if s > 0]
        if not networks:
            raise InputError(f"no network by itself identifies {name!r}; plot another coefficient")
        both = {"pooled": rows[place], "pooled, robust": self._coefficients(alpha, True)[place]}
        pooled = [
            Interval(n, r.estimate, r.lower, r.upper) for n, r in both.items() if r.std_error > 0
        ]
        return plot_forest(networks, pooled, name, 1 - alpha, ax)

    def _spread_facts(self) -> list[tuple[str, str]]:
        """Says in words whether pooled networks differ by more than chance."""
        if self._spread is None or math.isnan(pvalue := self._spread.pvalue):
            return []
        shown = f"p = {pvalue_text(pvalue)}" if pvalue >= _SMALLEST_SHOWN else "p < 0.0001"
        if pvalue > USUAL_LEVEL:
            return [("networks", f"differ no more than chance would make them ({shown})")]
        advice = "so report the robust s.e."
        if not self._has_robust_errors:
            advice = f"so the s.e. are too small; robust ones take {FEWEST_NETWORKS} networks"
        return [("networks", f"differ by more than chance ({shown}), {advice}")]

    def _spread_fields(self) -> dict[str, Any]:
        """What the JSON of a pooled estimate has besides."""
        if self._spread is None:
            return {}
        by_network = self.by_network.reset_index().to_dict("records")
        return {"by_network": by_network, "networks_alike_pvalue": self._spread.pvalue}

    def _shown_records(self, unshown: Sequence[str] = ()) -> list[dict[str, Any]]:
        """The rows of a summary's table, which has the robust error without its interval."""
        frame = self.to_frame().drop(columns=[*unshown, *_ROBUST_ENDS], errors="ignore")
        return frame.reset_index().to_dict("records")

    def _records(self) -> list[dict[str, Any]]:
        return self.to_frame().reset_index().to_dict("records")

    def _coefficients(self, alpha: float = 0.05, robust: bool = False) -> list[Coefficient]:
        covariance, freedom = self._uncertainty(robust)
        reach = quantile(check_fraction("alpha", alpha), freedom)
        rows = []
        for index, name in enumerate(self.names):
            estimate = float(self._estimates[index])
            std_error = float(np.sqrt(covariance[index, index]))
            kind = self._kind_of_each[index]
            bounds = self._bounds(kind)
            lower, upper = np.clip(estimate + np.array([-1, 1]) * reach * std_error, *bounds)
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
        robust = self.robust_bse.to_dict() if self._has_robust_errors else {}
        return ModelColumn(
            heading, self._coefficients(), self._held_fixed, run, robust_errors=robust
        )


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
