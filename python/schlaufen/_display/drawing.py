"""A drawing of a network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.errors import InputError, import_extra, listing
from .._base.limits import check_size
from .._base.types import Floats, Integers
from .plots import axes, plain_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_network(
    labels: Sequence[Any],
    links: Integers,
    directed: bool,
    groups: Integers,
    group_labels: Sequence[Any],
    positions: Mapping[Any, Any] | None,
    ax: Axes | None,
) -> Axes:
    check_size(len(labels), 5000, "nodes to draw", "draw a part, as from split")
    ax = axes(ax, (7.6, 5.6))
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    points = _layout(labels, links, positions)
    starts, ends = points[links[:, 0]], points[links[:, 1]]
    alpha = min(0.5, 12 / np.sqrt(len(links) + 1))
    if directed and 0 < len(links) <= 2000:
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
    for code, label in enumerate(group_labels):
        style: dict[str, Any] = {
            "color": colormaps["tab10"](code % 10),
            "marker": "os^Dv"[code // 10 % 5],
            "edgecolors": "white",
            "linewidths": 0.4,
        }
        size = min(60, 8 + 4000 / len(labels))
        x, y = points[groups == code].T
        ax.scatter(
            x,
            y,
            s=size,
            zorder=2,
            label=" " + plain_text(label),
            **style,
        )
    if 1 < len(group_labels) <= 50:
        ax.legend(
            frameon=False,
            fontsize="small",
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            ncols=1 + len(group_labels) // 26,
        )
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _layout(labels: Sequence[Any], links: Integers, positions: Mapping[Any, Any] | None) -> Floats:
    if positions is not None:
        if lacking := [label for label in labels if label not in positions]:
            raise InputError(
                f"positions has no coordinates for {listing(lacking)}; give every node a pair"
            )
        return np.array([positions[label] for label in labels], float)
    nx = import_extra("networkx", "plot", "laying out a network")
    graph = nx.empty_graph(len(labels))
    graph.add_edges_from(links.tolist())
    # Left to the springs, small components fly off and squeeze the rest, so they go on a ring.
    _, *others = sorted(map(sorted, nx.connected_components(graph)), key=len, reverse=True)
    ring = [node for part in others if len(part) <= 3 for node in part]
    placed = nx.spring_layout(graph.subgraph(set(graph) - set(ring)), seed=0)
    angles = np.linspace(0, 2 * np.pi, len(ring), endpoint=False)
    placed |= dict(zip(ring, 1.15 * np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    return np.array([placed[node] for node in range(len(labels))])
