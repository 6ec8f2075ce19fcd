"""Estimates as plain numbers, and their plot."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .plots import axes, plain_text
from .report import label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A name in the plot is wrapped to this many characters, and cut after this many lines.
_NAME_WIDTH, _NAME_LINES = 26, 3
#: The joint MLE is drawn this share of a row below the estimate, so that neither hides the other.
_JOINT_OFFSET = 0.22
#: The colour of each kind of coefficient in the plot, and its name in the legend.
_STYLES = {
    "taste": ("C3", "benefit (γ)"),
    "decay": ("C2", "decay (δ), from 0 to 1"),
    "control": ("C0", "control"),
}

SCALES_DIFFER = "The two equilibria's scales differ."


@dataclass(frozen=True)
class Coefficient:
    """An estimate with its interval: the γ of a benefit, a decay, or a control's coefficient."""

    name: str
    #: "taste", "decay" or "control".
    kind: str
    estimate: float
    std_error: float
    lower: float
    upper: float
    at_bound: bool
    joint_mle: float

    @property
    def is_benefit(self) -> bool:
        return self.kind == "taste"

    @property
    def is_fixed(self) -> bool:
        """Whether it is a decay that was not estimated."""
        return self.kind == "decay" and math.isnan(self.std_error)

    @property
    def is_taste_at_zero(self) -> bool:
        """Whether it is a γ on its bound, which is reported by its interval's upper end."""
        return self.is_benefit and self.at_bound


@dataclass(frozen=True)
class ModelColumn:
    """A column of a regression table. `run` becomes a comment, and None an empty cell."""

    heading: Any
    coefficients: list[Coefficient]
    held_fixed: str
    run: str
    n_networks: int | None = None
    n_nodes: int | None = None
    n_links: int | None = None
    strategic_share: float | None = None
    #: "least" or "stationary", and None for a logit.
    equilibrium: str | None = None
    #: By name, if the model pools enough networks.
    robust_errors: Mapping[str, float] = field(default_factory=dict)


def name_equilibria(models: Sequence[ModelColumn]) -> bool:
    """Whether a table names its models' equilibria. The least one alone goes without saying."""
    return any(model.equilibrium == "stationary" for model in models)


def mix_equilibria(models: Sequence[ModelColumn]) -> bool:
    """Whether a table has estimates of both equilibria."""
    return len({model.equilibrium for model in models} - {None}) > 1


def estimate_text(value: float) -> str:
    """Three significant digits, with trailing zeros, and all the digits before the point."""
    if math.isnan(value):
        return "-"
    if math.isinf(value):
        return str(value)
    if value == 0:
        return "0"
    return f"{value:#.3g}" if abs(value) < 99.95 else f"{value:.0f}"


def factor_text(exponent: float) -> str:
    """exp(exponent), with the digits that tell it from 1, and from 0."""
    if exponent == -math.inf:
        return "0"
    if not math.log(0.01) < exponent < math.log(1e6):
        return f"exp({exponent:.3g})"
    decimals = 2
    if 0 < abs(exponent) < 0.1:
        decimals = 1 - math.floor(math.log10(abs(exponent)))
    return f"{math.exp(exponent):,.{decimals}f}"


def plot_height(n_coefficients: int) -> float:
    """The inches that `plot_coefficients` needs."""
    return 1.3 + 0.52 * n_coefficients


def plot_coefficients(rows: Sequence[Coefficient], level: float, ax: Axes | None) -> Axes:
    """Plots a row for each coefficient, with its numbers at the right. Benefits come first."""
    ax = axes(ax, (7.2, plot_height(len(rows))))
    ax.axvline(0, color="black", linewidth=0.8)
    legend = {}
    for place, row in enumerate(rows):
        colour, kind = _STYLES[row.kind]
        if row.is_taste_at_zero:
            ax.plot([0, row.upper], [place, place], ":", color=colour, linewidth=1)
            ax.plot(0, place, "s", color=colour)
            (legend["upper bound of a γ at 0"],) = ax.plot(row.upper, place, "<", color=colour)
        elif math.isfinite(row.estimate):
            ends = [row.lower, row.upper]
            ax.plot(ends, [place, place], color=colour, linewidth=2, solid_capstyle="butt")
            (legend[kind],) = ax.plot(row.estimate, place, "o", color=colour)
    for place, row in enumerate(rows):
        if math.isfinite(row.joint_mle):
            (legend["joint MLE (biased)"],) = ax.plot(
                row.joint_mle, place + _JOINT_OFFSET, "o", color="0.35", markerfacecolor="none"
            )
    n_strategic = sum(row.kind != "control" for row in rows)
    if 0 < n_strategic < len(rows):
        ax.axhline(n_strategic - 0.5, color="0.75", linewidth=0.8)
    places = range(len(rows))
    ax.set_yticks(places, [_wrapped(row.name) for row in rows], fontsize="small")
    units = "log-odds, or decay" if any(row.kind == "decay" for row in rows) else "log-odds"
    ax.set(xlabel=f"{units}, with {100 * level:g}% intervals", ylim=(len(rows) - 0.5, -0.5))
    right = ax.secondary_yaxis("right")
    right.set_yticks(places, list(map(_numbers, rows)), fontsize="small")
    right.tick_params(length=0)
    right.spines["right"].set_visible(False)
    ax.legend(
        legend.values(),
        legend.keys(),
        frameon=False,
        ncols=2,
        fontsize="small",
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
    )
    return ax


def _wrapped(name: str) -> str:
    lines = textwrap.fill(label_text(name), _NAME_WIDTH, max_lines=_NAME_LINES, placeholder="…")
    return plain_text(lines)


def _numbers(row: Coefficient) -> str:
    estimate, lower, upper = (
        estimate_text(value).replace("-", "−") for value in (row.estimate, row.lower, row.upper)
    )
    if not math.isfinite(row.estimate):
        return estimate.replace("inf", "∞")
    if row.is_fixed:
        return f"{estimate} (fixed)"
    return f"0 (at most {upper})" if row.is_taste_at_zero else f"{estimate} [{lower}, {upper}]"
