"""Uniform draws from a network's reference set."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace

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
from .._base.errors import DegenerateWarning, InputError, MixingWarning, warn
from .._base.limits import MAX_DRAWS, MAX_STEPS, check_memory
from .._base.types import ControlTerms, Integers, Seed
from .._network.network import Network, with_links
from .holding import Holding
from .hypothesis import Null, warn_of_dropped
from .pairs import NOTHING_TURNS, PAIRS, SENSITIVITY_REMEDY

DEFAULT_Q = 0.1


@dataclass(frozen=True)
class Chain:
    """A recipe from which the same Markov chain can be built again, in any process."""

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
        if null.name == PAIRS and method == "schlaufen":
            raise InputError(
                "the paper's chain ('schlaufen') cannot draw under the null 'pairs'; use the "
                f"method 'hybrid', or the null 'groups', where {SENSITIVITY_REMEDY}"
            )
        return cls(null, method, steps, key, q, holding=null.holding)

    def build(self) -> _core.Sampler:
        """Builds the core's sampler, at the observed network."""
        reference_set = self.null.reference_set()
        sampler = _core.Sampler(
            reference_set, self.method, self.kernel, self.steps, self.q, self.key
        )
        if self.holding:
            self.holding.apply(sampler, self.key)
        return sampler


def too_many_counts(sampler: _core.Sampler) -> str | None:
    """Words a warning if a run is too short for the counts that it must hold."""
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
    """A source of random networks with the observed degrees and link counts between groups.

    These networks form the *reference set*, and under the null all of them are equally likely. A
    Markov chain moves through the set by rewiring links. `draw` and `networks` follow that chain,
    so their draws are uniform only in the long run. For a p-value of your own, use `exchangeable`.

    Parameters
    ----------
    network : Network
        The observed network, where the chain starts.
    null : {"groups", "degrees", "density", "pairs"}, default "groups"
        What the draws keep: the degrees and the link counts between groups, the degrees only, or
        the number of links. The draws of "density" are independent, whatever the method. "pairs"
        keeps the degrees and each pair's number of arcs, and turns cycles of one-way arcs round.
    method : {"hybrid", "schlaufen"}, default "hybrid"
        The chain. "schlaufen" is the paper's Algorithms 1 and 2 alone; "hybrid" adds faster moves.
    steps : int, optional
        The chain's steps between two draws: sweeps over the network for "hybrid", passes of
        Algorithm 1 for "schlaufen". The default depends only on what the draws keep. By default a
        tiny reference set is counted instead, and gives independent draws in one step.
    rng : int or numpy.random.Generator, optional
        The seed, or anything else that `numpy.random.default_rng` takes. By default a new one.
    q : float, default 0.1
        The probability that a pass of Algorithm 1 leaves the network as it is.
    controls : str or list of str, optional
        Terms whose totals over the links the draws keep too, such as "reciprocity" or
        "log(distance)"; `score_test` lists them. Counts are kept exactly, and continuous totals
        nearly. The chain may stray from the counts, and a step then lasts until it is back.
    missing_controls : {"raise", "fixed"}, default "raise"
        What to do where a term has no value: raise an error, or leave those dyads as observed.

    Attributes
    ----------
    network : Network
        The observed network.
    null, method : str
        The arguments of those names.
    steps : int
        The number of steps between two draws that is in use.
    seed : object
        The seed. Pass it as `rng` to get the same draws again.

    See Also
    --------
    adequacy_test : Tests any statistic on such draws, and checks the chain's mixing.
    enumerate_networks : Lists the whole reference set of a tiny network.

    References
    ----------
    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Besag, J. and Clifford, P. (1989). Generalized Monte Carlo significance tests. Biometrika 76,
    633-642.

    Examples
    --------
    Draws keep the degrees and the link counts between groups, here those of a simulated network:

    >>> import schlaufen as sl
    >>> import numpy as np
    >>> net = sl.simulate_network(np.full((20, 20), -1.0), groups=["a", "b"] * 10, rng=1)
    >>> sampler = sl.Sampler(net, rng=1)
    >>> draw = next(sampler.networks(1))
    >>> np.array_equal(draw.out_degrees, net.out_degrees)
    True
    >>> np.array_equal(draw.cross_links, net.cross_links)
    True
    >>> sampler.exchangeable(99).shape == (99, net.n_arcs, 2)
    True
    """

    def __init__(
        self,
        network: Network,
        null: str = "groups",
        method: str = "hybrid",
        steps: int | None = None,
        rng: Seed = None,
        *,
        q: float = DEFAULT_Q,
        controls: ControlTerms = None,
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
        if hypothesis.n_turnable_arcs == 0:
            warn(NOTHING_TURNS, DegenerateWarning)
        self._lock = threading.Lock()
        self.steps: int = self._core.steps

    def draw(self, n: int = 1) -> Integers:
        """Returns the next draws of the chain, as arrays of links.

        Parameters
        ----------
        n : int, default 1
            The number of draws.

        Returns
        -------
        numpy.ndarray
            Integers of shape (n, n_arcs, 2): each draw's links in sorted order, as the positions of
            the sender and the receiver in ``network.labels``. An edge appears once.
        """
        n = self._check_room(n)
        with self._lock:
            return self._core.links(n).reshape(n, self.network.n_arcs, 2)

    def networks(self, n: int = 1) -> Iterator[Network]:
        """Returns the next draws of the chain, as networks.

        Parameters
        ----------
        n : int, default 1
            The number of draws.

        Returns
        -------
        iterator of Network
            Networks on the observed nodes. Each is drawn when it is asked for, which saves memory.
        """
        n = check_count("n", n, MAX_DRAWS, least=0)
        return (with_links(self.network, self.draw(1)[0]) for _ in range(n))

    def exchangeable(self, n: int = 1, *, workers: int = -1) -> Integers:
        """Returns draws among which the observed network's rank is uniform under the null.

        The chain runs backwards from the observed network to a *hub*, and each draw is one run
        forwards from there. The observed network is then like any of the draws, so a p-value from
        them is valid however short the runs are. Each call starts anew from the observed network,
        and leaves the chain of `draw` where it is.

        Parameters
        ----------
        n : int, default 1
            The number of draws.
        workers : int, default -1
            The number of threads, or -1 for every core. The draws do not depend on it.

        Returns
        -------
        numpy.ndarray
            Integers of shape (n, n_arcs, 2): each draw's links, as the positions of the sender and
            the receiver in ``network.labels``.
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
