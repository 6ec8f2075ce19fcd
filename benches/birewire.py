"""schlaufen beside pybirewirex, on bipartite and undirected networks, with degrees only."""

import statistics
from collections.abc import Callable

import numpy as np

import mixing
import networks
import peers
import schlaufen as sl
import timing
from compare import Ours
from tables import duration, print_table

#: pybirewirex's loop is timed as the difference between a call this many times too long and one of
#: the right length, since a call's other work can take far longer than its loop.
LONGER = 41
ROUNDS = 41


def panel() -> dict[str, sl.Network]:
    finches, email = networks.load("finches"), networks.load("email")
    members = {
        "finches": finches,
        "web, 80 × 300": networks.simulated_web(),
        "email, undirected": email and networks.made_undirected(email),
    }
    return {name: network for name, network in members.items() if network}


def their_matrix(network: sl.Network) -> np.ndarray:
    """The adjacency matrix, or a bipartite network's incidence matrix."""
    matrix = network.to_numpy()
    return matrix[matrix.any(axis=1)][:, matrix.any(axis=0)] if network.bipartite else matrix


def measure(name: str, network: sl.Network) -> list[object]:
    ours = Ours(network, "degrees")
    theirs = peers.BiRewire(their_matrix(network), bool(network.bipartite))
    sweeps = mixing.shortest_run(ours.overlap, ours.long_run, 1)
    attempts = mixing.shortest_run(theirs.overlap, ours.long_run, network.n_arcs)
    sampler = sl.Sampler(network, "degrees", steps=sweeps, rng=0)
    n_draws, n_calls = max(LONGER, 2 * mixing.n_runs(network.arcs)), max(1, 20_000 // attempts)

    def calls(length: int) -> Callable[[], object]:
        return lambda: [theirs.advance([], length) for _ in range(n_calls)]

    jobs = [timing.bare_draws(sampler, n_draws), lambda: sampler.draw(n_draws)]
    jobs += [calls(attempts), calls(LONGER * attempts)]
    rounds = []
    for _ in range(ROUNDS):
        bare, written, call, long_call = timing.in_turns(*jobs, rounds=1)
        loop = (long_call - call) / (LONGER - 1)
        rounds.append([bare / n_draws, written / n_draws, loop / n_calls, call / n_calls])
    bare, written, loop, call = np.transpose(rounds)
    return [
        name,
        f"{network.n_arcs:,}",
        f"{duration(statistics.median(bare))} ({sweeps})",
        duration(statistics.median(written)),
        f"{duration(statistics.median(loop))} ({attempts:,})",
        duration(statistics.median(call)),
        *(f"{np.median(lead):.1f}×" for lead in (loop / bare, loop / written, call / written)),
    ]


if __name__ == "__main__":
    times = ["Our draw", "Sorted", "Its loop", "Its call"]
    leads = ["Loop over draw", "Loop over sorted", "Call over sorted"]
    print_table(
        "An independent draw, against pybirewirex",
        ["Network", "Links", *times, *leads],
        [measure(name, network) for name, network in panel().items()],
    )
