"""What the answers to hidden homophily cost, beside the default draws and tests."""

from typing import Any

import networks
import schlaufen as sl
import timing
from tables import Rows, duration, print_table

#: The draws of one timed run on each network.
N_DRAWS = {"nyakatoke": 1000, "email": 20}


def pairs_rows() -> Rows:
    """A draw and its transitivity score under the null "pairs", against the default ones."""
    rows: Rows = []
    for name, n_draws in N_DRAWS.items():
        if not (network := networks.load(name)):
            continue
        pairs, default, bare = timing.in_turns(
            timing.scored_draws(network, n_draws, null="pairs"),
            timing.scored_draws(network, n_draws),
            timing.bare_draws(sl.Sampler(network, rng=0), n_draws),
            rounds=10,
        )
        rows.append(
            [
                f"A draw and its score under `pairs`, on {name}",
                f"{duration(pairs / n_draws)}: {pairs / default:.2g} default draws with their "
                f"scores, or {pairs / bare:.2g} without",
            ]
        )
    return rows


def sensitivity_rows() -> Rows:
    """The default analysis of Nyakatoke with its controls, against a default test with them."""
    if not networks.load("nyakatoke"):
        return []
    arguments = networks.located_households(), "transitivity_index"
    controls = ["kinship", "log(distance)", "reciprocity"]
    options: dict[str, Any] = {"controls": controls, "rng": 1, "workers": 1}
    _, test = timing.processor_time(lambda: sl.adequacy_test(*arguments, **options))
    _, search = timing.processor_time(lambda: sl.sensitivity(*arguments, **options))
    return [
        [
            "`sensitivity` of nyakatoke, with kinship, log(distance) and reciprocity",
            f"{duration(search)}: {search / test:.2g} default tests with those controls",
        ]
    ]


if __name__ == "__main__":
    print_table("Hidden homophily", ["Work", "Measured"], pairs_rows() + sensitivity_rows())
