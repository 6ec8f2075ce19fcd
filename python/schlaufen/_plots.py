"""Plots, with matplotlib. Each takes `ax=` and returns the axes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._errors import InputError, import_extra, listing
from ._limits import check_size
from ._report import label_text
from ._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._catalog import CatalogResult
    from ._diagnostics import Diagnostics
    from ._fit import NullFit
    from ._network import Network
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
    return label_text(label).replace("$", r"\$")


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


def plot_mixing(mixing: Diagnostics, ax: Axes | None = None) -> Axes:
    if not mixing.overlap_trace:
        raise InputError("no chain was run, so there is no mixing to plot")
    ax = _axes(ax)
    lengths = range(len(mixing.overlap_trace) + 1)
    ax.plot(lengths, [1, *mixing.overlap_trace], marker="o", label="default chain")
    verdict = "forgot the hub" if mixing.forgot_hub else "remember the hub"
    ax.axhline(
        mixing.hub_overlap, color="C1", linestyle="--", label=f"this test's draws, which {verdict}"
    )
    ax.set(
        xlabel="run length, in default draws",
        ylabel="share of the hub's arcs kept",
        xticks=lengths,
        ylim=(0, 1.04),
    )
    ax.legend(frameon=False)
    return ax


def plot_homophily(fit: NullFit, ax: Axes | None = None) -> Axes:
    ax = _axes(ax, (6.8, 5.6))
    values, labels = (
        fit.homophily,
        list(map(plain_text, fit.network._groups_under(fit.null).labels)),
    )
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


def plot_network(network: Network, ax: Axes | None, positions: Mapping[Any, Any] | None) -> Axes:
    check_size(network.n_nodes, 5000, "nodes to draw", "draw a part, as from split")
    ax = _axes(ax, (7.6, 5.6))
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    points = _layout(network, positions)
    starts, ends = points[network._links[:, 0]], points[network._links[:, 1]]
    alpha = min(0.5, 12 / np.sqrt(network.n_arcs + 1))
    if network.directed and 0 < network.n_arcs <= 2000:
        # Arrows stop a little short, so that the nodes do not hide their heads.
        gaps = ends - starts
        gaps *= np.clip(1 - 0.012 * np.ptp(points) / (np.hypot(*gaps.T) + 1e-12), 0, 1)[:, None]
        arrows: dict[str, Any] = {
            "angles": "xy",
            "scale_units": "xy",
            "scale": 1,
            "width": 0.0013,
            "headwidth": 7,
            "headlength": 9,
            "headaxislength": 8,
        }
        ax.quiver(*starts.T, *gaps.T, color="0.3", alpha=alpha, **arrows)
    else:
        ax.add_collection(
            LineCollection(
                list(np.stack([starts, ends], axis=1)), colors="0.3", alpha=alpha, linewidths=0.5
            )
        )
    groups = network._nodes.groups
    for code, label in enumerate(groups.labels):
        style: dict[str, Any] = {
            "color": colormaps["tab10"](code % 10),
            "marker": "os^Dv"[code // 10 % 5],
            "edgecolors": "white",
            "linewidths": 0.4,
        }
        size = min(60, 8 + 4000 / network.n_nodes)
        x, y = points[groups.codes == code].T
        ax.scatter(
            x,
            y,
            s=size,
            zorder=2,
            label=" " + plain_text(label),
            **style,
        )
    if 1 < network.n_groups <= 50:
        ax.legend(
            frameon=False,
            fontsize="small",
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            ncols=1 + network.n_groups // 26,
        )
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _layout(network: Network, positions: Mapping[Any, Any] | None) -> Floats:
    if positions is not None:
        if lacking := [label for label in network.labels if label not in positions]:
            raise InputError(
                f"positions has no coordinates for {listing(lacking)}; give every node a pair"
            )
        return np.array([positions[label] for label in network.labels], float)
    nx = import_extra("networkx", "plot", "laying out a network")
    graph = nx.empty_graph(network.n_nodes)
    graph.add_edges_from(network._links.tolist())
    # Left to the springs, small components fly off and squeeze the rest, so they go on a ring.
    _, *others = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    ring = [node for part in others if len(part) <= 3 for node in part]
    placed = nx.spring_layout(graph.subgraph(set(graph) - set(ring)), seed=0)
    angles = np.linspace(0, 2 * np.pi, len(ring), endpoint=False)
    placed |= dict(zip(ring, 1.15 * np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    return np.array([placed[node] for node in range(network.n_nodes)])
