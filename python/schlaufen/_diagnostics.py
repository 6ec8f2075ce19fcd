"""How well the chain mixed. Diagnostics only warn: rerunning on their word would bias the test."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from . import _core
from ._types import Floats

#: The draws may keep this share of what a long run forgets of the hub.
_TOLERATED_MEMORY = 0.05
_PROBE_LENGTH = 4


@dataclass(frozen=True)
class Diagnostics:
    """How well the chain mixed.

    Attributes
    ----------
    steps
        Transitions per draw; 0 if no chain was run.
    acceptance_rate
        The share of the moves tried that changed the network.
    hub_overlap
        The share of the hub's arcs that a draw still has, on average.
    long_run_overlap
        That share after long runs of the default chain.
    forgot_hub
        Whether the two are close, so that the draws are as good as independent.
    found_other_networks
        Whether any move changed the network.
    overlap_trace
        Overlap with the hub after 1, 2, … draws of the default chain.
    """

    steps: int
    acceptance_rate: float
    hub_overlap: float
    long_run_overlap: float
    forgot_hub: bool
    found_other_networks: bool
    overlap_trace: tuple[float, ...]

    @classmethod
    def without_chain(cls, found_other_networks: bool) -> Diagnostics:
        """For a reference set that was enumerated, or is known to have one member."""
        return cls(0, 0.0, 1.0, 1.0, True, found_other_networks, ())

    @classmethod
    def pooled(cls, members: list[Diagnostics]) -> Diagnostics:
        """The longest run, and means over the networks that moved."""
        moved = [member for member in members if member.found_other_networks and member.steps]
        if not moved:
            return cls.without_chain(any(member.found_other_networks for member in members))
        rate, hub, long_run, *trace = np.mean(
            [
                (m.acceptance_rate, m.hub_overlap, m.long_run_overlap, *m.overlap_trace)
                for m in moved
            ],
            axis=0,
        ).tolist()
        steps, forgot_hub = max(m.steps for m in moved), all(m.forgot_hub for m in moved)
        return cls(steps, rate, hub, long_run, forgot_hub, True, tuple(trace))


def measure_mixing(
    hub: _core.Hub, steps: int, n_arcs: int, n_draws: int, threads: int
) -> Diagnostics:
    """Compares the first draws' overlap with the hub to that of longer runs from the hub."""
    # Overlap is a mean over arcs, so the larger the network, the fewer runs pin it down.
    n_runs = min(32, max(2, 20_000 // (n_arcs + 1)))
    trace, (_, n_probe_moves) = hub.probe(n_runs, _PROBE_LENGTH, threads)
    overlaps, (n_proposed, n_accepted) = hub.overlaps(min(n_runs, max(n_draws, 8)), threads)
    short, long = overlaps[:, 0], trace[:, -1]
    noise = math.hypot(_standard_error(short), _standard_error(long))
    excess = short.mean() - long.mean()
    return Diagnostics(
        steps,
        n_accepted / max(n_proposed, 1),
        float(short.mean()),
        float(long.mean()),
        bool(excess - 4 * noise <= _TOLERATED_MEMORY * (1 - long.mean())),
        hub.tally[1] + n_probe_moves + n_accepted > 0,
        tuple(trace.mean(axis=0).tolist()),
    )


def _standard_error(values: Floats) -> float:
    return float(np.std(values, ddof=1)) / math.sqrt(len(values))
