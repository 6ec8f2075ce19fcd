"""How well the chain mixed. Diagnostics only warn: rerunning on their word would bias the test."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .. import _core
from .._base.errors import ConvergenceError, LimitError
from .._base.stored import Stored, StoredAttributes
from .._base.types import Floats, Integers
from .._network.network import Network
from .coverage import fit_gap
from .fit.controlled.controlled_fit import ControlledFit
from .hubs import Batches, hub_share
from .hypothesis import Null
from .pairs import PAIRS
from .residuals import Frequencies

#: The draws may keep this share of what a long run forgets of the hub. It is a convention: a sum
#: over arcs is then correlated with the hub's by about as much.
_TOLERATED_MEMORY = 0.05
#: They may keep this many standard errors more, which a normal error exceeds once in 30,000 times.
_OVERLAP_ERRORS = 4
#: A long run has this many default draws. If each keeps half of the hub, it keeps a sixteenth.
_PROBE_LENGTH = 4


@dataclass(frozen=True)
class _Budget:
    """How many runs of the chain a diagnostic gets, so that it is a small part of a test."""

    most: int
    #: A test pays for one run with this many draws of its own,
    draws_per_run: int
    #: but a short test still gets this many runs.
    least_if_short: int
    #: The runs have this many arcs in all,
    arcs: int
    #: but a large network still gets this many runs.
    least_if_large: int

    def runs(self, n_draws: int, n_arcs: int) -> int:
        by_length = max(self.least_if_short, n_draws // self.draws_per_run)
        by_size = max(self.least_if_large, self.arcs // n_arcs)
        return min(self.most, by_length, by_size)


#: Overlap is a mean over arcs, and 20,000 of them give it a standard error below 0.004, small
#: beside `_TOLERATED_MEMORY`. It takes two runs to estimate that error. The other figures limit
#: the cost: a run and its probe are five draws, so they add a sixth to a test of 128 to 1,024.
_OVERLAP_RUNS = _Budget(most=32, draws_per_run=32, least_if_short=4, arcs=20_000, least_if_large=2)
#: Where a few arcs can turn, a run's overlap takes few values, and four runs may agree by chance.
_PAIRS_OVERLAP_RUNS = replace(_OVERLAP_RUNS, least_if_short=16)
#: On the cases of `coverage`, the least gap of a stuck chain was 1.3 times the largest of a good
#: one with 16 draws, 3 times with 32, and no more with 64. The other figures limit the cost.
_WALK_DRAWS = _Budget(most=64, draws_per_run=4, least_if_short=32, arcs=500_000, least_if_large=8)
#: Up to this many arcs, a gap is checked against an enumeration. It is a guess at where reference
#: sets grow too large to list, and only saves the time of trying.
_TINY_ARCS = 40
#: Networks are read in batches of this many node numbers, which take 16 MB.
_BATCH_ENTRIES = 1 << 21
#: A chain that has kept more draws than this thins them.
_MOST_KEPT = 256


@dataclass(frozen=True)
class Diagnostics(Stored):
    """How well the Markov chain behind a result mixed, that is, forgot where it started.

    A test runs the chain backwards from the observed network to some *hubs*, and makes its draws by
    running forwards from those. Poor mixing leaves the p-value valid, but costs power.

    Attributes
    ----------
    steps : int
        The length of one run of the chain; 0 if no chain was run.
    acceptance_rate : float
        The share of the moves tried that changed the network.
    hub_overlap : float
        The share of a hub's links that are still there after one run, on average.
    long_run_overlap : float
        That share after long runs of the default chain.
    forgot_hub : bool
        Whether those two are close and `hub_share` is small, so that the hubs hardly matter.
    found_other_networks : bool
        Whether any move changed the network.
    overlap_trace : tuple of float
        The overlap with the hub after 1, 2, … runs of the default chain.
    hub_share : float
        The share of the statistic's variance that lies between hubs; the largest, if several.
    fit_gap : float or None
        How far the links' frequencies in a long run are from their fitted probabilities, where 1
        is the most that is tolerated. None if no chain was run, if the null could not be fitted,
        and under the null "pairs", whose draws do not follow the fit.
    looseness : float
        How far a continuous control's total varies over the draws, as a share of how far it would
        without the control. The test's size is off by an amount of the order of its square. 0 if
        the test is exact.
    n_turnable_arcs : int or None
        Under the null "pairs", the arcs that face the other way in some network that it allows,
        summed over pooled networks. The test has little power unless they are some hundreds.
    """

    steps: int
    acceptance_rate: float
    hub_overlap: float
    long_run_overlap: float
    forgot_hub: bool
    found_other_networks: bool
    overlap_trace: tuple[float, ...]
    hub_share: float = 0.0
    fit_gap: float | None = None
    looseness: float = 0.0
    n_turnable_arcs: int | None = None

    _stored = StoredAttributes()

    @property
    def matches_fit(self) -> bool:
        """Whether `fit_gap` is tolerable; if not, the chain seems to miss some kinds of network."""
        return self.fit_gap is None or self.fit_gap <= 1

    @property
    def rigid(self) -> bool:
        """Whether it is proved that no other network has what the null holds fixed."""
        return not self.found_other_networks and not self.steps

    def with_draws(self, draws: Floats, tolerance: Floats, hubs: Batches) -> Diagnostics:
        """Adds the check of `hub_share`, as a test does after its draws.

        Parameters
        ----------
        draws : numpy.ndarray
            A row for each draw, and a column for each statistic.
        tolerance : numpy.ndarray
            For each statistic, how close two values must be to count as tied.
        hubs : object
            The division of the draws among hubs, or into stretches of a chain.

        Returns
        -------
        Diagnostics
        """
        varying = draws.T[np.ptp(draws, axis=0) > tolerance]
        shares = [hub_share(values, hubs.sizes) for values in varying] or [(0.0, False)]
        forgot_hub = self.forgot_hub and not any(too_much for _, too_much in shares)
        return replace(self, hub_share=max(share for share, _ in shares), forgot_hub=forgot_hub)

    def concern(self, where: str = "") -> str | None:
        """Says what is wrong with the mixing of a chain that moved, and what to do about it.

        Parameters
        ----------
        where : str, optional
            Words to put after "mixing is poor", such as " for network 3".

        Returns
        -------
        str or None
            None if all checks passed.
        """
        if not self.matches_fit:
            return (
                f"mixing is poor{where}: the draws stay far from the fitted probabilities, so they "
                "seem to cover only a part of the reference set. The p-value is valid, but the "
                f"test can miss a real effect; raise steps (now {self.steps:,}) until this warning "
                "ends, or hold less fixed"
            )
        if not self.forgot_hub:
            return (
                f"mixing is poor{where}: draws keep {self.hub_overlap:.1%} of the arcs of the "
                f"network that they start from, against {self.long_run_overlap:.1%} in the long "
                f"run, and that start explains {self.hub_share:.0%} of the statistic's variance; "
                "the p-value is valid but the test loses power, so raise steps "
                f"(now {self.steps:,})"
            )
        return None

    @classmethod
    def without_chain(cls, found_other_networks: bool) -> Diagnostics:
        """Makes the diagnostics of a test that needed no chain, as when it listed all networks.

        Parameters
        ----------
        found_other_networks : bool
            Whether there is any network besides the observed one.

        Returns
        -------
        Diagnostics
        """
        return cls(0, 0.0, 1.0, 1.0, True, found_other_networks, ())

    @classmethod
    def pooled(cls, members: list[Diagnostics]) -> Diagnostics:
        """Combines the diagnostics of pooled networks.

        Parameters
        ----------
        members : list of Diagnostics
            One for each network.

        Returns
        -------
        Diagnostics
            The longest run, the worst checks, and means over the networks that moved.
        """
        counts = [m.n_turnable_arcs for m in members if m.n_turnable_arcs is not None]
        n_turnable = sum(counts) if counts else None
        moved = [member for member in members if member.found_other_networks and member.steps]
        if not moved:
            found = any(member.found_other_networks for member in members)
            steps = max(m.steps for m in members)
            return replace(cls.without_chain(found), steps=steps, n_turnable_arcs=n_turnable)
        rate, hub, long_run, *trace = np.mean(
            [
                (m.acceptance_rate, m.hub_overlap, m.long_run_overlap, *m.overlap_trace)
                for m in moved
            ],
            axis=0,
        ).tolist()
        steps, forgot_hub = max(m.steps for m in moved), all(m.forgot_hub for m in moved)
        share = max(m.hub_share for m in moved)
        gap = max((m.fit_gap for m in moved if m.fit_gap is not None), default=None)
        return cls(
            steps,
            rate,
            hub,
            long_run,
            forgot_hub,
            True,
            tuple(trace),
            share,
            gap,
            max(m.looseness for m in moved),
            n_turnable,
        )


def mixing_facts(mixing: Diagnostics) -> list[tuple[str, str]]:
    """Words the checks for a summary: one line if all passed, and else the figures too."""
    if not mixing.found_other_networks:
        return [("mixing", "POOR: the chain found no other network")]
    faults = []
    if not mixing.matches_fit:
        faults.append(
            "the draws stay far from the fitted probabilities "
            f"({mixing.fit_gap:.1f} times the most that is tolerated)"
        )
    if not mixing.forgot_hub:
        faults.append(
            f"the draws stay too like their start (they keep {mixing.hub_overlap:.1%} of its "
            f"links, against {mixing.long_run_overlap:.1%} after long runs, and it explains "
            f"{mixing.hub_share:.0%} of their variance)"
        )
    if not faults:
        n_checks = 2 if mixing.fit_gap is None else 3
        return [("mixing", f"good ({n_checks} checks passed)")]
    return [
        *(("mixing", f"POOR: {fault}") for fault in faults),
        ("", f"{mixing.acceptance_rate:.1%} of the moves were accepted; raise steps"),
    ]


def diagnose(null: Null, hub: _core.Hub, n_draws: int, threads: int) -> Diagnostics:
    """Runs the checks of overlap and of the fit, which need no statistic."""
    network = null.network
    budget = _PAIRS_OVERLAP_RUNS if null.name == PAIRS else _OVERLAP_RUNS
    n_runs = budget.runs(n_draws, network.n_arcs + 1)
    mixing = _measure_overlap(hub, hub.walk().steps, n_runs, threads)
    if null.name == PAIRS:
        # Its draws stay on the observed pairs, of which the fit knows nothing.
        return mixing
    mixing = replace(mixing, looseness=null.holding.looseness if null.holding else 0.0)
    if null.holding and mixing.hub_overlap == min(mixing.overlap_trace) == 1:
        # Its moves only strayed from the counts, and came back to the same network.
        mixing = replace(mixing, found_other_networks=False)
    if hub.is_independent:
        return mixing if mixing.found_other_networks else Diagnostics.without_chain(False)
    try:
        fit = null.fit
    except (ConvergenceError, LimitError):
        fit = None
    if not mixing.found_other_networks:
        n_free = null.dyads.n_free * (1 if network.directed else 2)
        if (fit and fit.n_forced_arcs == n_free) or len(null.members_if_few() or ()) == 1:
            return Diagnostics.without_chain(found_other_networks=False)
    elif fit is not None:
        # Covariates can put the probability where no sample of dyads would look, and their fit
        # has N × N matrices already.
        has_covariates = isinstance(fit, ControlledFit) and fit.offset is not None
        gap = fit_gap(network, _walk(hub, network.n_arcs, n_draws), fit.at, dense=has_covariates)
        # On a tiny network the fit can be at fault, and the truth is at hand.
        if gap > 1 and network.n_arcs <= _TINY_ARCS and (members := null.members_if_few()):
            exact = _frequencies(members, network.n_nodes, network.directed)
            gap = fit_gap(network, _walk(hub, network.n_arcs, n_draws), exact, dense=True)
        mixing = replace(mixing, fit_gap=gap)
    return mixing


@dataclass
class KeptDraws:
    """Some of a chain's successive draws, evenly spaced, with the count of its moves."""

    links: list[Integers] = field(default_factory=list)
    steps: int = 0
    n_proposed: int = 0
    n_accepted: int = 0

    def add(self, links: Iterable[Integers], steps: int, n_proposed: int, n_accepted: int) -> None:
        """Adds the draws and the moves of a run, and thins the draws if they grow many."""
        self.links.extend(links)
        self.links = self.links[:: 1 + len(self.links) // _MOST_KEPT]
        self.steps = steps
        self.n_proposed += n_proposed
        self.n_accepted += n_accepted


def diagnose_run(
    network: Network,
    chains: Sequence[KeptDraws],
    frequencies: Frequencies | None,
    tolerated: float = _TOLERATED_MEMORY,
) -> Diagnostics:
    """Runs those checks on the draws of some chains, each of which is the hub of those after it.

    Without the links' `frequencies` in the model, there is no check of the fit. A draw may keep the
    `tolerated` share of what a long run forgets of the one before.
    """
    draws = [draw for chain in chains for draw in chain.links]
    spaced = draws[:: max(1, len(draws) // _WALK_DRAWS.least_if_short)]
    keys = np.array([draw.astype(np.int64) @ [network.n_nodes, 1] for draw in spaced])
    hubs = keys[:-_PROBE_LENGTH]
    trace = np.column_stack(
        [_overlaps(hubs, keys[lag : lag + len(hubs)]) for lag in range(1, _PROBE_LENGTH + 1)]
    )
    n_proposed = sum(chain.n_proposed for chain in chains)
    n_accepted = sum(chain.n_accepted for chain in chains)
    rate = n_accepted / max(n_proposed, 1)
    mixing = _from_overlaps(trace[:, 0], trace, chains[0].steps, rate, n_accepted > 0, tolerated)
    if frequencies is None:
        return mixing
    return replace(mixing, fit_gap=fit_gap(network, [np.array(spaced)], frequencies, dense=True))


def _overlaps(first: Integers, second: Integers) -> Floats:
    """The share of each row's links, given as numbers, that both arrays have."""
    both = np.sort(np.hstack([first, second]))
    return np.asarray((both[:, 1:] == both[:, :-1]).sum(axis=1) / first.shape[1])


def _walk(hub: _core.Hub, n_arcs: int, n_tested: int) -> Iterator[Integers]:
    """Yields successive draws from the hub on, in batches."""
    sampler, n_draws = hub.walk(), _WALK_DRAWS.runs(n_tested, n_arcs)
    batch = max(1, _BATCH_ENTRIES // (2 * n_arcs))
    for first in range(0, n_draws, batch):
        size = min(batch, n_draws - first)
        yield sampler.links(size).reshape(size, -1, 2)


def _frequencies(members: _core.Enumeration, n_nodes: int, directed: bool) -> Frequencies:
    """Counts the arcs' exact frequencies over a reference set."""
    import scipy.sparse

    counts = scipy.sparse.csr_array((n_nodes, n_nodes))
    batch = max(1, _BATCH_ENTRIES // members.links(0, 1, 1).size)
    for first in range(0, len(members), batch):
        arcs = members.links(first, min(batch, len(members) - first), 1).reshape(-1, 2)
        counts += scipy.sparse.csr_array((np.ones(len(arcs)), tuple(arcs.T)), counts.shape)
    shares = scipy.sparse.csr_matrix(counts if directed else counts + counts.T) / len(members)

    def at(i: Integers, j: Integers) -> Floats:
        i, j = np.broadcast_arrays(i, j)
        return np.asarray(shares[i.ravel(), j.ravel()]).reshape(i.shape)

    return at


def _measure_overlap(hub: _core.Hub, steps: int, n_runs: int, threads: int) -> Diagnostics:
    """Compares the first draws' overlap with the hub to that of longer runs from the hub."""
    trace, (_, n_probe_moves) = hub.probe(n_runs, _PROBE_LENGTH, threads)
    overlaps, (n_proposed, n_accepted) = hub.overlaps(n_runs, threads)
    has_moved = hub.tally[1] + n_probe_moves + n_accepted > 0
    return _from_overlaps(overlaps[:, 0], trace, steps, n_accepted / max(n_proposed, 1), has_moved)


def _from_overlaps(
    short: Floats,
    trace: Floats,
    steps: int,
    acceptance_rate: float,
    has_moved: bool,
    tolerated: float = _TOLERATED_MEMORY,
) -> Diagnostics:
    """Judges the draws' overlaps with the hub, `short`, by those along longer runs, `trace`."""
    long = trace[:, -1]
    noise = math.hypot(_standard_error(short), _standard_error(long))
    means = trace.mean(axis=0).tolist()
    kept, lasting = float(short.mean()), means[-1]
    return Diagnostics(
        steps,
        acceptance_rate,
        kept,
        lasting,
        kept - lasting - _OVERLAP_ERRORS * noise <= tolerated * (1 - lasting),
        has_moved,
        tuple(means),
    )


def _standard_error(values: Floats) -> float:
    centred = values - values.sum() / len(values)
    return math.sqrt(centred @ centred / (len(values) - 1) / len(values))
