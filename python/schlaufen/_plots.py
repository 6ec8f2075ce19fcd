"""Plots, with matplotlib. Each takes `ax=` and returns the axes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import InputError, import_extra
from ._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._catalog import CatalogResult
    from ._power import PowerResult
    from ._result import Result


def _axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "plotting")
        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    assert ax is not None
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain_text(label: Any) -> str:
    """A user's label, which matplotlib must not read as mathematics."""
    text = ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    return text.replace("$", r"\$")


def histogram_edges(values: Floats) -> Floats:
    """Bin edges that do not beat against a statistic's lattice of values, if it has one."""
    span = np.ptp(values)
    if span <= 1e-9 * np.abs(values).max():
        return values[0] + np.array([-0.5, 0.5]) * max(0.02 * abs(values[0]), 0.02)
    gaps = np.diff(np.unique(values))
    spacing = gaps[gaps > 1e-9 * span].min()
    width = spacing * np.ceil(span / min(40, max(8, np.sqrt(len(values)))) / spacing)
    return values.min() - spacing / 2 + width * np.arange(int((span + spacing / 2) / width) + 2)


def plot_nulls(results: Iterable[Result] | Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """Overlays the null distributions of several tests, with their observed values.

    The legend uses the keys of a mapping, or else what each null holds fixed.
    """
    if isinstance(results, Mapping):
        labelled = list(results.items())
    else:
        labelled = [(f"{result.settings.held_fixed} fixed", result) for result in results]
    if not labelled:
        raise InputError("there are no results to plot")
    ax = _axes(ax)
    one_value = len({result.statistic for _, result in labelled}) == 1
    handles, labels = [], []
    for number, (label, result) in enumerate(labelled):
        draws, colour = result.null_distribution, f"C{number}"
        heights, edges = np.histogram(draws, histogram_edges(draws), density=True)
        handles.append(ax.stairs(heights, edges, fill=True, alpha=0.55, color=colour))
        labels.append(f"{plain_text(label)} (p = {result.pvalue:.3g})")
        line = ax.axvline(result.statistic, color="black" if one_value else colour, linestyle="--")
    labels.append(f"observed: {result.statistic:.4g}" if one_value else "observed")
    ax.set_xlabel(plain_text(", ".join(dict.fromkeys(result.name for _, result in labelled))))
    ax.set_ylabel("density over the draws")
    ax.set_ylim(top=ax.get_ylim()[1] * (1.1 + 0.09 * len(labels)))
    ax.legend([*handles, line], labels, loc="upper left", framealpha=1, edgecolor="none")
    return ax


def plot_power(result: PowerResult, ax: Axes | None = None) -> Axes:
    ax = _axes(ax)
    for (test, rows), marker in zip(
        result.to_frame().groupby("test", sort=False), "os^", strict=True
    ):
        rows = rows.sort_values("gamma")
        label = f"ad hoc ({plain_text(result.statistic)})" if test == "ad hoc" else test
        ax.errorbar(
            rows.gamma,
            rows.rejection_rate,
            2 * rows.standard_error,
            marker=marker,
            capsize=3,
            label=label,
        )
    ax.axhline(result.alpha, color="grey", linestyle=":", label=f"level {result.alpha:g}")
    ax.set(xlabel="γ", ylabel="rejection rate", ylim=(0, 1.02))
    ax.legend(frameon=False)
    return ax


def plot_catalog(result: CatalogResult, ax: Axes | None = None, alpha: float = 0.05) -> Axes:
    table = result.to_frame().dropna(subset="zscore")[::-1]
    ax = _axes(ax, (6.8, 1.4 + 0.24 * len(table)))
    rejected = (table.adjusted_pvalue <= alpha).to_numpy()
    for chosen, colour, label in ((rejected, "C3", "≤"), (~rejected, "C7", ">")):
        if chosen.any():
            ax.barh(
                np.flatnonzero(chosen),
                table.zscore[chosen],
                color=colour,
                label=f"adjusted p {label} {alpha:g}",
            )
    ax.set_yticks(range(len(table)), map(plain_text, table.index))
    ax.axvline(0, color="black", linewidth=0.8)
    ax.set(
        xlabel=f"z-score (p-values: {result.settings.alternative})", ylim=(-0.7, len(table) - 0.3)
    )
    if len(table):
        ax.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax
