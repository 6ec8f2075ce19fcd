"""Plots of intervals in rows: of pooled networks' own estimates, and of a what-if's changes."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .plots import axes, plain_text
from .report import label_text, number_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A row's inches, up to so many rows and beyond.
_ROOMY, _TIGHT, _MOST_ROOMY_ROWS = 0.3, 0.135, 25
#: The axis ends so many median intervals beyond the pooled estimate, or a network that says next to
#: nothing would squeeze all the others.
_WIDEST = 3.0
_LABEL_WIDTH = 28
#: The axis of changes ends here, or the interval of a rare count would squeeze all the others.
_MOST_PERCENT = 105


class Interval(NamedTuple):
    """A labelled estimate with the ends of its interval."""

    label: Any
    estimate: float
    lower: float
    upper: float


def plot_forest(
    networks: Sequence[Interval],
    pooled: Sequence[Interval],
    name: str,
    level: float,
    ax: Axes | None,
) -> Axes:
    """Plots the networks from the largest estimate to the smallest, above the pooled intervals."""
    rows = sorted(networks, key=lambda row: -row.estimate)
    ax = _rows(ax, [row.label for row in (*rows, *pooled)])
    centre, widths = pooled[0].estimate, np.array([row.upper - row.lower for row in rows])
    reach = max(_WIDEST * np.median(widths) / 2, *(row.upper - row.lower for row in pooled))
    left = max(min(row.lower for row in (*rows, *pooled)), centre - reach)
    right = min(max(row.upper for row in (*rows, *pooled)), centre + reach)
    for place, (row, width) in enumerate(zip(rows, widths, strict=True)):
        ax.plot([row.lower, row.upper], [place, place], color="C0", linewidth=1)
        marker = "<" if row.estimate < left else ">" if row.estimate > right else "s"
        size = 2.5 + 4 * widths.min() / width
        ax.plot(np.clip(row.estimate, left, right), place, marker, color="C0", markersize=size)
    for place, row in enumerate(pooled, len(rows)):
        ax.plot([row.lower, row.upper], [place, place], color="C3", linewidth=2)
        ax.plot(row.estimate, place, "D", color="C3", markersize=5)
    ax.axhline(len(rows) - 0.5, color="0.75", linewidth=0.8)
    ax.axvline(centre, color="C3", linewidth=0.8, linestyle="--")
    ax.axvline(0, color="black", linewidth=0.8)
    margin = (right - left) / 30
    ax.set(
        xlim=(left - margin, right + margin),
        xlabel=f"{plain_text(name)}, with {100 * level:g}% intervals",
    )
    return ax


def plot_changes(
    changes: Sequence[Interval], fitted: Sequence[float], title: str, level: float, ax: Axes | None
) -> Axes:
    """Plots each change as a share of the fitted value, with both values at the right."""
    ax = _rows(ax, [row.label for row in changes])
    ax.axvline(0, color="black", linewidth=0.8)
    for place, (row, base) in enumerate(zip(changes, fitted, strict=True)):
        # The larger of the two values keeps a change from next to nothing on the page.
        if size := max(abs(base), abs(base + row.estimate)):
            estimate, lower, upper = (100 * value / size for value in row[1:])
            ax.plot([lower, upper], [place, place], color="C0", linewidth=2, solid_capstyle="butt")
            ax.plot(estimate, place, "o", color="C0", markersize=5)
    ax.set_xlim(*np.clip(ax.get_xlim(), -_MOST_PERCENT, _MOST_PERCENT))
    values = [
        f"{number_text(base)} → {number_text(base + row.estimate)}".replace("-", "−")
        for row, base in zip(changes, fitted, strict=True)
    ]
    right = ax.secondary_yaxis("right")
    right.set_yticks(range(len(changes)), values, fontsize=_font_size(len(changes)))
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)
    ax.set_xlabel(f"change, in % of the larger value, with {100 * level:g}% intervals")
    ax.set_title(plain_text(textwrap.fill(title, 60)), fontsize="medium")
    return ax


def _rows(ax: Axes | None, labels: Sequence[Any]) -> Axes:
    """Makes axes with a labelled row for each, from the top down."""
    n_rows = len(labels)
    ax = axes(ax, (7.2, 1.3 + n_rows * (_ROOMY if n_rows <= _MOST_ROOMY_ROWS else _TIGHT)))
    texts = [label_text(label) for label in labels]
    shown = [t if len(t) <= _LABEL_WIDTH else f"{t[: _LABEL_WIDTH - 1]}…" for t in texts]
    ax.set_yticks(range(n_rows), list(map(plain_text, shown)), fontsize=_font_size(n_rows))
    ax.set_ylim(n_rows - 0.4, -0.6)
    return ax


def _font_size(n_rows: int) -> str:
    return "small" if n_rows <= _MOST_ROOMY_ROWS else "x-small"
