"""Uniform draws from a network's reference set."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from .. import _core
from .._base.arguments import (
    METHODS,
    check_choice,
    check_count,
    check_fraction,
    draw_key,
    seeded_generator,
    thread_count,
)
from .._base.errors import InputError, MixingWarning, warn
from .._base.limits import MAX_DRAWS, MAX_STEPS, check_memory
from .._base.types import Integers
from .._network.network import Network, with_links
from .holding import Holding
from .hypothesis import Null, warn_of_dropped

DEFAULT_Q = 0.1


@dataclass(frozen=True)
class Chain:
    """All that it takes to build the same chain again, in any process."""

    null: Null
    method: str
    steps: int | None
    key: list[int]
    q: float = DEFAULT_Q
    kernel: str = "automatic"
    holding: Holding | None = None

    @classmethod
    def of(
        cls, null: Null, method: str, steps: int | None, key: list[int], q: float = DEFAULT_Q
    ) -> Chain:
        if null.terms and method == "schlaufen":
            raise InputError("the paper's chain cannot hold controls; use the method 'hybrid'")
        return cls(null, method, steps, key, q, holding=null.holding)

    def build(self) -> _core.Sampler:
        reference_set = self.null.reference_set()
        sampler = _core.Sampler(
            reference_set, self.method, self.kernel, self.steps, self.q, self.key
        )
        if self.holding:
            self.holding.apply(sampler, self.key)
        return sampler


def too_many_counts(sampler: _core.Sampler) -> str | None:
    """What to tell a user before a run that is too short for the counts that it holds."""
    needed = sampler.needed_steps
    if needed is None or sampler.steps >= needed:
        return None
    return (
        "mixing will be poor: the controls hold so many counts that the chain seldom finds its "
        "way back to them. The p-value is valid, but the test loses power; drop some indicators, "
        f"add several up into one control, or pass steps={needed}, which takes "
        f"{needed / sampler.steps:,.0f} times as long"
    )


def check_steps(steps: object) -> int | None:
    return None if steps is None else check_count("steps", steps, MAX_STEPS)


class Sampler:
    """A Markov chain on the networks that share the observed degrees and cross links.

    Parameters
    ----------
    network
        Where the chain starts.
    null
        What stays fixed: "groups" (degrees and cross links), "degrees", or "density" (the number
        of arcs; its draws are independent, whatever the method).
    method
        "hybrid", or "schlaufen" for the paper's Algorithms 1 and 2 alone.
    steps
        Transitions per draw: sweeps for "hybrid", passes of Algorithm 1 for "schlaufen". The
        default depends on the degrees and cross links only. By default a tiny reference set is
        counted instead, and gives independent draws in one step.
    rng
        Anything that `numpy.random.default_rng` takes.
    q
        The probability that a schlaufen step stands still.
    controls, missing_controls
        As in `score_test`. A step is then one visit to the networks with the observed counts.

    Attributes
    ----------
    steps
        The number of transitions per draw in use.
    seed
        Pass it as `rng` to get the same draws again.
    """

    def __init__(
        self,
        network: Network,
        null: str = "groups",
        method: str = "hybrid",
        steps: int | None = None,
        rng: Any = None,
        *,
        q: float = DEFAULT_Q,
        controls: Any = None,
        missing_controls: str = "raise",
    ) -> None:
        hypothesis = Null.of(network, null, controls, missing_controls)
        warn_of_dropped([hypothesis])
        self.network, self.null = network, null
        self.method = check_choice("method", method, METHODS)
        self._generator, self.seed = seeded_generator(rng)
        key = draw_key(self._generator)
        self._chain = Chain.of(hypothesis, method, check_steps(steps), key, check_fraction("q", q))
        self._core = self._chain.build()
        if concern := too_many_counts(self._core):
            warn(concern, MixingWarning)
        self._lock = threading.Lock()
        self.steps: int = self._core.steps

    def draw(self, n: int = 1) -> Integers:
        """The next `n` draws of the chain, as sorted node positions of shape (n, n_arcs, 2)."""
        n = self._check_room(n)
        with self._lock:
            return self._core.links(n).reshape(n, self.network.n_arcs, 2)

    def networks(self, n: int = 1) -> Iterator[Network]:
        """The next `n` draws of the chain, as networks, each made when it is asked for."""
        n = check_count("n", n, MAX_DRAWS, least=0)
        return (with_links(self.network, self.draw(1)[0]) for _ in range(n))

    def exchangeable(self, n: int = 1, *, workers: int = -1) -> Integers:
        """`n` draws that are exchangeable with the observed network under the null.

        They are runs from one hub, and are made on `workers` threads. Each call starts anew
        from the observed network, and leaves the chain of `draw` where it is.
        """
        n, threads = self._check_room(n), thread_count(workers)
        hub = replace(self._chain, key=draw_key(self._generator)).build().hub()
        return hub.links(0, n, threads).reshape(n, self.network.n_arcs, 2)

    def _check_room(self, n: int) -> int:
        n = check_count("n", n, MAX_DRAWS, least=0)
        check_memory(
            2 * n * self.network.n_arcs, f"{n:,} draws", "iterate over networks(n) instead"
        )
        return n

    def __repr__(self) -> str:
        return f"<Sampler: null={self.null!r}, method={self.method!r}, steps={self.steps:,}>"
