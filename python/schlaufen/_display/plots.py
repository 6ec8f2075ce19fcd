"""Plots, with matplotlib. Each takes `ax=` and returns the axes."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.errors import InputError, import_extra
from .._base.types import Floats
from .report import label_text, pvalue_text, share_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_POINTS_PER_INCH = 72
#: The width of a letter, with some to spare, and of a legend without its text.
_EMS_PER_LETTER, _LEGEND_MARGIN_EMS = 0.58, 4.5


def axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """Returns `ax`, or the axes of a new figure, without the top and right frame."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "plotting")
        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    assert ax is not None
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain_text(label: Any) -> str:
    """Escapes a user's label, which matplotlib must not read as mathematics."""
    return label_text(label).replace("$", r"\$")


def histogram_edges(values: Floats) -> Floats:
    """Chooses bins that each hold equally many of a statistic's possible values."""
    span = np.ptp(values)
    if span <= 1e-9 * np.abs(values).max():
        return values[0] + np.array([-0.5, 0.5]) * max(0.02 * abs(values[0]), 0.02)
    gaps = np.diff(np.unique(values))
    spacing = gaps[gaps > 1e-9 * span].min()
    width = spacing * np.ceil(span / min(40, max(8, np.sqrt(len(values)))) / spacing)
    return values.min() - spacing / 2 + width * np.arange(int((span + spacing / 2) / width) + 2)


def _legend_entry(label: Any, ending: str, ax: Axes) -> str:
    """Wraps a label to fit into the axes' legend. `ending` stays on one line."""
    size = ax.xaxis.label.get_fontproperties().get_size_in_points()
    width_in_ems = ax.bbox.width / ax.figure.dpi * _POINTS_PER_INCH / size
    width = max(len(ending), int((width_in_ems - _LEGEND_MARGIN_EMS) / _EMS_PER_LETTER))
    lines = textwrap.wrap(f"{label_text(label)} {'x' * len(ending)}", width)
    return plain_text("\n".join(lines)[: -len(ending)] + ending)


def plot_histograms(
    tests: list[tuple[Any, Floats, float, float]], name: str, ax: Axes | None
) -> Axes:
    """Overlays null distributions. Each test is a label, the draws, the observed value and p."""
    ax = axes(ax)
    one_value = len({observed for _, _, observed, _ in tests}) == 1
    handles, labels = [], []
    for number, (label, draws, observed, pvalue) in enumerate(tests):
        colour = f"C{number}"
        heights, edges = np.histogram(draws, histogram_edges(draws), density=True)
        handles.append(ax.stairs(heights, edges, fill=True, alpha=0.55, color=colour))
        labels.append(_legend_entry(label, f"(p = {pvalue:.3g})", ax))
        line = ax.axvline(observed, color="black" if one_value else colour, linestyle="--")
    labels.append(f"observed: {observed:.4g}" if one_value else "observed")
    ax.set_xlabel(plain_text(name))
    ax.set_ylabel("density over the draws")
    n_lines = sum(len(label.splitlines()) for label in labels)
    ax.set_ylim(top=ax.get_ylim()[1] * (1.1 + 0.09 * n_lines))
    ax.legend([*handles, line], labels, loc="upper left", framealpha=1, edgecolor="none")
    return ax


def plot_power(rates: pd.DataFrame, statistic: str, alpha: float, ax: Axes | None) -> Axes:
    """Draws the rejection rates against γ."""
    ax = axes(ax)
    for (test, rows), marker in zip(rates.groupby("test", sort=False), "os^", strict=True):
        rows = rows.sort_values("gamma")
        label = f"ad hoc ({plain_text(statistic)})" if test == "ad hoc" else test
        ax.errorbar(
            rows.gamma,
            rows.rejection_rate,
            2 * rows.standard_error,
            marker=marker,
            capsize=3,
            label=label,
        )
    ax.axhline(alpha, color="grey", linestyle=":", label=f"level {alpha:g}")
    ax.set(xlabel="γ", ylabel="rejection rate", ylim=(0, 1.02))
    ax.legend(frameon=False)
    return ax


def plot_nested(
    rows: list[tuple[str, Floats, float, float]], observed: float, name: str, ax: Axes | None
) -> Axes:
    """Draws nested nulls. Each row is a null's label, its draws, p and the share explained."""
    ax = axes(ax, (7.2, 1.2 + 0.36 * len(rows)))
    labels, draws, pvalues, shares = zip(*rows, strict=True)
    places = range(len(rows))
    low, high = np.transpose([np.quantile(own, [0.025, 0.975]) for own in draws])
    ax.hlines(places, low, high, linewidth=7, alpha=0.35, label="95% of draws")
    ax.plot([own.mean() for own in draws], places, "o", color="C0", label="null mean")
    ax.axvline(observed, color="black", linestyle="--", label=f"observed: {observed:.4g}")
    ax.set_yticks(places, map(plain_text, labels))
    ax.set(xlabel=plain_text(name), ylabel="held fixed", ylim=(len(rows) - 0.5, -0.5))
    texts = [
        f"p = {pvalue_text(p)}" + ("" if np.isnan(share) else f", {share_text(share)} explained")
        for p, share in zip(pvalues, shares, strict=True)
    ]
    right = ax.secondary_yaxis("right")
    right.set_yticks(places, texts, fontsize="small")
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)
    ax.legend(frameon=False, ncols=3, fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1))
    return ax


def plot_mixing(trace: Sequence[float], overlap: float, forgot_hub: bool, ax: Axes | None) -> Axes:
    """Draws the overlap with the hub against the length of a run."""
    if not trace:
        raise InputError("no chain was run, so there is no mixing to plot")
    ax = axes(ax)
    lengths = range(len(trace) + 1)
    ax.plot(lengths, [1, *trace], marker="o", label="default chain")
    verdict = "forget their start" if forgot_hub else "remember their start"
    ax.axhline(overlap, color="C1", linestyle="--", label=f"this test's draws, which {verdict}")
    ax.set(
        xlabel="run length, in default draws",
        ylabel="share of the starting network's links kept",
        xticks=lengths,
        ylim=(0, 1.04),
    )
    ax.legend(frameon=False)
    return ax


def plot_homophily(values: Floats, groups: Sequence[Any], ax: Axes | None) -> Axes:
    """Draws the matrix Λ as a heat map."""
    ax = axes(ax, (6.8, 5.6))
    labels = list(map(plain_text, groups))
    # Effects this far from the rest stand for a probability of 0 or 1.
    forced = np.abs(values) > _core.CERTAIN / 2
    ax.set_facecolor("0.88")
    image = ax.imshow(np.ma.masked_where(forced, values), cmap="viridis")
    ax.figure.colorbar(
        image, ax=ax, label="Λ: log-odds of a link between average nodes", shrink=0.85
    )
    if len(labels) <= 45:
        size = "small" if len(labels) <= 20 else "xx-small"
        ax.set_xticks(
            range(len(labels)),
            labels,
            rotation=45,
            ha="right",
            rotation_mode="anchor",
            fontsize=size,
        )
        ax.set_yticks(range(len(labels)), labels, fontsize=size)
    if len(labels) <= 12:
        low, high = image.get_clim()
        for (row, column), value in np.ndenumerate(values):
            if forced[row, column]:
                text, dark = ("all" if value > 0 else "none"), False
            else:
                text, dark = f"{value:.1f}", bool(value - low <= 0.55 * (high - low))
            ax.text(
                column,
                row,
                text,
                ha="center",
                va="center",
                fontsize="small",
                color="white" if dark else "black",
            )
    ax.set(xlabel="receiving group", ylabel="sending group")
    return ax
