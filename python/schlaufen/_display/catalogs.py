"""The plot of a catalog: a panel for each curve, and one with the other statistics' z-scores."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import InputError
from .._base.types import Floats
from .plots import axes, plain_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_REJECTED, _NOT_REJECTED, _OTHER_TAIL, _DRAWS = "C3", "C7", "C4", "C0"
#: What the two axes of each built-in curve show.
_AXIS_LABELS = {
    "shared_partners": ("shared partners", "links"),
    "geodesics": ("distance", "pairs"),
    "rich_club": ("degree above", "links among those nodes"),
}
_BIPARTITE_LABELS = {"shared_partners": ("shared columns", "pairs of rows")}
_MOST_COLUMNS = 3
#: The width of the band at infinity, as a share of the axis.
_LONE_WIDTH = 0.05
#: The share of the first panel's height that is kept free for the legend, on the right.
_LEGEND_HEIGHT = 0.35
#: Sizes, in inches.
_CURVE_WIDTH, _CURVE_HEIGHT, _BARS_WIDTH, _BARS_MARGIN, _BAR_HEIGHT = 4.0, 3.6, 6.8, 1.4, 0.24


@dataclass(frozen=True)
class CatalogPlot:
    """What the plot shows."""

    #: A catalog's frame, with `lower`, `upper`, `is_rejected` and `is_in_other_tail`.
    table: pd.DataFrame
    #: Each curve's name, with the names of its rows.
    curves: Sequence[tuple[str, Sequence[str]]]
    alternative: str
    alpha: float
    coverage: float
    #: What the draws come from.
    model: str
    n_networks: int
    is_bipartite: bool

    @property
    def bars(self) -> pd.DataFrame | None:
        """The rows that belong to no curve and have a z-score; None if they need no panel."""
        in_curves = [name for _, names in self.curves for name in names]
        others = self.table.drop(in_curves).dropna(subset="zscore")
        return others if len(others) or not self.curves else None

    @property
    def n_columns(self) -> int:
        return max(1, min(len(self.curves), _MOST_COLUMNS))

    @property
    def heights(self) -> list[float]:
        """The height of each row of panels."""
        heights = [_CURVE_HEIGHT] * math.ceil(len(self.curves) / self.n_columns)
        if (bars := self.bars) is not None:
            heights.append(_BARS_MARGIN + _BAR_HEIGHT * len(bars))
        return heights

    @property
    def size(self) -> tuple[float, float]:
        return max(_BARS_WIDTH, _CURVE_WIDTH * self.n_columns), sum(self.heights)


def plot_catalog(plot: CatalogPlot, ax: Axes | Sequence[Axes] | None) -> Any:
    """Draws the panels, and returns their axes: one, or an array of several."""
    panels = _panels(plot, ax)
    for number in range(len(plot.curves)):
        _plot_curve(plot, number, panels[number])
    if plot.curves:
        _add_curve_legend(panels[: len(plot.curves)])
    if (bars := plot.bars) is not None:
        _plot_bars(plot, bars, panels[-1])
    return panels[0] if len(panels) == 1 else np.array(panels, object)


def _panels(plot: CatalogPlot, given: Any) -> list[Axes]:
    """Takes the user's axes, or divides the place of one among the panels."""
    has_bars = plot.bars is not None
    n_panels = len(plot.curves) + int(has_bars)
    panels = [axes(None, plot.size)] if given is None else list(np.ravel(given))
    if len(panels) == 1 < n_panels and (place := panels[0].get_subplotspec()) is not None:
        grid = place.subgridspec(len(plot.heights), plot.n_columns, height_ratios=plot.heights)
        places = [grid[number] for number in range(len(plot.curves))]
        if has_bars:
            places.append(grid[-1, :])
        panels[0].set_subplotspec(places[0])
        panels += map(panels[0].figure.add_subplot, places[1:])
    if len(panels) != n_panels:
        raise InputError(
            f"this plot has {n_panels} panels, but ax has {len(panels)}; pass one axes for each, "
            "or leave ax out"
        )
    return [axes(panel) for panel in panels]


def _findings(plot: CatalogPlot, table: pd.DataFrame) -> list[tuple[pd.Series, str, str]]:
    """The kinds of row that stand out, each with its colour and its label."""
    side = "below" if plot.alternative == "greater" else "above"
    return [
        (table.is_rejected, _REJECTED, f"adjusted p ≤ {plot.alpha:g}"),
        (table.is_in_other_tail, _OTHER_TAIL, f"far {side}, in the untested tail"),
    ]


def _plot_bars(plot: CatalogPlot, table: pd.DataFrame, ax: Axes) -> None:
    table = table[::-1]
    are_ordinary = ~table.is_rejected & ~table.is_in_other_tail
    kinds = [*_findings(plot, table), (are_ordinary, _NOT_REJECTED, f"adjusted p > {plot.alpha:g}")]
    for chosen, colour, label in kinds:
        if chosen.any():
            ax.barh(np.flatnonzero(chosen), table.zscore[chosen], color=colour, label=label)
    ax.set_yticks(range(len(table)), map(plain_text, table.index))
    ax.axvline(0, color="black", linewidth=0.8)
    against = "" if plot.model == "null" else f" against the {plot.model}"
    ax.set(xlabel=f"z-score{against} (p-values: {plot.alternative})", ylim=(-0.7, len(table) - 0.3))
    if len(table):
        ax.legend(
            frameon=False, ncols=3, fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1)
        )


def _plot_curve(plot: CatalogPlot, number: int, ax: Axes) -> None:
    name, rows = plot.curves[number]
    table = plot.table.loc[list(rows)]
    labels = table.index.str.removeprefix(f"{name}_")
    table = table.assign(label=labels, place=list(map(_place, labels))).sort_values("place")
    low, high = _limits(table)
    if number == 0:
        under_legend = _limits(table[len(table) // 3 :])[1]
        high = max(high, low + (under_legend - low) / (1 - _LEGEND_HEIGHT))
    table = table.assign(
        x=_set_places(ax, table.place.to_numpy(), list(table.label)),
        lower=table.lower.clip(low, high),
        upper=table.upper.clip(low, high),
    )
    for _, stretch in table.groupby(np.isinf(table.place)):
        _plot_stretch(plot, stretch, _LONE_WIDTH * np.ptp(table.x.to_numpy()), ax)
    for chosen, colour, label in _findings(plot, table):
        if chosen.any():
            ax.plot(table.x[chosen], table.observed[chosen], "o", color=colour, ms=5, label=label)

    known = _AXIS_LABELS | _BIPARTITE_LABELS if plot.is_bipartite else _AXIS_LABELS
    across, up = known.get(name, ("entry", "value"))
    if plot.n_networks > 1:
        up += f",\nsummed over {plot.n_networks:,} networks"
    ax.set(xlabel=across, ylabel=up, ylim=(low, high))
    ax.set_title(plain_text(name), fontsize="medium")


def _plot_stretch(plot: CatalogPlot, rows: pd.DataFrame, lone_width: float, ax: Axes) -> None:
    """Draws rows that a line joins. A lone one gets a band of some width."""
    wide = rows
    if len(rows) == 1:
        wide = rows.iloc[[0, 0]].assign(x=rows.x.iloc[0] + np.array([-0.5, 0.5]) * lone_width)
    ax.fill_between(
        wide.x, wide.lower, wide.upper, color=_DRAWS, alpha=0.25, lw=0, label=_band_text(plot)
    )
    ax.plot(wide.x, wide.null_mean, "--", color=_DRAWS, lw=1, label=f"mean of the {plot.model}")
    ax.plot(rows.x, rows.observed, ".-", color="black", lw=1.2, ms=4, label="observed")


def _band_text(plot: CatalogPlot) -> str:
    share = min(1 - plot.alpha, plot.coverage)
    side = {"greater": " (upper limit)", "less": " (lower limit)"}.get(plot.alternative, "")
    return f"{100 * share:.3g}% simultaneous band{side}"


def _place(label: str) -> float:
    """Where a row stands on its curve, from the end of its name: "3", "50+", "inf" or "1/2"."""
    numerator, _, denominator = label.rstrip("+").partition("/")
    return float(numerator) / float(denominator or 1)


def _set_places(ax: Axes, places: Floats, labels: list[str]) -> Floats:
    """Sets the ticks, and returns the places with infinity a little to the right of the rest."""
    from matplotlib.ticker import MaxNLocator

    finite = places[np.isfinite(places)]
    first, last = finite.min(), finite.max()
    ticks = MaxNLocator(7, integer=bool((finite % 1 == 0).all())).tick_values(first, last)
    texts = {tick: f"{tick:g}" for tick in ticks if first <= tick <= last}
    texts |= {
        place: label for place, label in zip(places, labels, strict=True) if label.endswith("+")
    }
    if np.isinf(places).any():
        apart = last + max(1, (last - first) / 6)
        places, texts[apart] = np.where(np.isinf(places), apart, places), "∞"
    ax.set_xticks(list(texts), list(texts.values()))
    return places


def _limits(table: pd.DataFrame) -> tuple[float, float]:
    """The range of the vertical axis, up to which an open band is drawn."""
    values = table[["observed", "null_mean", "lower", "upper"]].to_numpy()
    low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
    margin = 0.05 * (high - low) or 0.5
    return low - margin, high + margin


def _add_curve_legend(panels: Sequence[Axes]) -> None:
    """Gives the first panel one legend for all the curves."""
    entries: dict[str, Any] = {}
    for panel in panels:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    panels[0].legend(entries.values(), entries, fontsize="small", frameon=False, loc="upper right")
