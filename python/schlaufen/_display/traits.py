"""Hidden traits beside observed ones, by their odds ratios and their shares of the pairs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .plots import axes, plain_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A number of classes, their share of the pairs, the odds ratio needed and its error.
Hidden: TypeAlias = tuple[int, float, float, float]
#: A name, an odds ratio and a share of the pairs.
Observed: TypeAlias = tuple[str, float, float]

#: Labels that are nearer than these shares of the axes' width and height would overlap.
_LABEL_WIDTH, _LABEL_HEIGHT = 0.25, 0.045


def odds_text(odds_ratio: float) -> str:
    """Writes an odds ratio with two significant digits."""
    return f"{float(f'{odds_ratio:.2g}'):,g}"


def pairs_text(share: float) -> str:
    """Writes a share as a percentage with two significant digits."""
    return f"{odds_text(100 * share)}%"


def plot_traits(
    hidden: Sequence[Hidden], observed: Sequence[Observed], most: float, name: Any, ax: Axes | None
) -> Axes:
    """Draws the odds ratios that are needed as a curve. An infinite one is drawn at `most`."""
    ax = axes(ax, (7.2, 4.8))
    counts, shares, needed, errors = np.array([own for own in hidden if own[1]]).reshape(-1, 4).T
    is_finite, shown = np.isfinite(needed), np.minimum(needed, most)
    upper = np.minimum(shown + 2 * np.nan_to_num(errors), 2 * shown)
    ratios = [1.0, *upper, *(ratio for _, ratio, _ in observed if 0 < ratio < math.inf)]
    bottom, top = min(ratios) / 1.4, max(*ratios, 2) * 2
    places = [*shares, *(share for _, _, share in observed)] or [0.5]
    ax.set(xscale="log", yscale="log", ylim=(bottom, top))
    ax.set_xlim(min(places) / 1.6, min(max(places) * 2, 1.05))
    ax.axhline(1, color="0.75", linewidth=0.8)
    if is_finite.any():
        ax.fill_between(shares, needed, top, where=is_finite.tolist(), alpha=0.12, linewidth=0)
        curve = np.where(is_finite, needed, np.nan)
        label = "hidden trait that just ends the rejection (± 2 MC errors)"
        ax.errorbar(shares, curve, 2 * errors, marker="o", color="C0", label=label)
    if not is_finite.all():
        label = f"no odds ratio up to {most:,} ends it"
        ax.plot(
            shares[~is_finite], shown[~is_finite], "^", color="C0", fillstyle="none", label=label
        )
    for number, (count, share, ratio) in enumerate(zip(counts, shares, upper, strict=True)):
        text = f"{count:.0f}" if number else f"{count:.0f} classes"
        _label(ax, text, (share, ratio), (0, 6), color="C0", ha="center")
    _plot_observed(ax, observed)
    _round_ticks(ax)
    ax.set(xlabel="share of the pairs that have the trait", ylabel="odds ratio of a link")
    ax.set_title(f"Hidden homophily and {plain_text(name)}", loc="left", fontsize="medium", pad=36)
    if ax.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        ax.legend(frameon=False, ncols=2, fontsize="small", columnspacing=1, **place)
    return ax


def _plot_observed(ax: Axes, observed: Sequence[Observed]) -> None:
    """Draws labelled points, of which an odds ratio of 0 or infinity lies on the frame."""
    if not observed:
        return
    names, ratios, shares = zip(*observed, strict=True)
    points = np.column_stack([shares, np.clip(ratios, *ax.get_ylim())])
    ax.plot(*points.T, "s", color="C1", clip_on=False, label="observed trait")
    corners = np.log([ax.get_xlim(), ax.get_ylim()]).T
    scaled = (np.log(points) - corners[0]) / (corners[1] - corners[0])
    taken: list[tuple[float, float]] = []
    for k in np.argsort(-scaled[:, 1], kind="stable"):
        x, y = scaled[k]
        for other_x, other_y in taken:
            if abs(x - other_x) < _LABEL_WIDTH:
                y = min(y, other_y - _LABEL_HEIGHT)
        taken.append((x, y))
        text = plain_text(names[k]) + ("" if 0 < ratios[k] < math.inf else f" ({ratios[k]:g})")
        is_left = x > 1 - _LABEL_WIDTH
        place = (points[k, 0], math.exp(corners[0, 1] + y * (corners[1, 1] - corners[0, 1])))
        side = "right" if is_left else "left"
        _label(ax, text, place, (-7 if is_left else 7, 0), ha=side, va="center")


def _label(
    ax: Axes, text: str, place: tuple[float, float], offset: tuple[int, int], **style: Any
) -> None:
    style |= {"textcoords": "offset points", "fontsize": "small", "annotation_clip": False}
    ax.annotate(text, place, offset, **style)


def _round_ticks(ax: Axes) -> None:
    from matplotlib import ticker

    for axis, text in ((ax.xaxis, pairs_text), (ax.yaxis, odds_text)):
        low, high = axis.get_view_interval()
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high / low < 1e4 else (1,)))
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _, text=text: text(value)))
        axis.set_minor_formatter(ticker.NullFormatter())
