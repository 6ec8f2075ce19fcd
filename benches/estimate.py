"""The estimate of γ beside a test, and how it scales with the number of pooled networks."""

import functools
import time
import warnings

import numpy as np

import networks
import schlaufen as sl
import timing
from tables import Rows, duration, print_table

BENEFITS = ["reciprocity", "transitivity"]
OPTIONS = {"rng": 1, "workers": 1}


def beside_a_test() -> Rows:
    if not networks.is_present("nyakatoke"):
        return []
    network, controls = networks.located_households(), ["kinship", "log(distance)", "reciprocity"]
    estimate, test = timing.in_turns(
        functools.partial(sl.estimate, network, BENEFITS, controls=controls, **OPTIONS),
        functools.partial(sl.score_test, network, "transitivity", controls=controls, **OPTIONS),
        rounds=2,
    )
    text = f"{duration(estimate)}: {estimate / test:.2f} default tests with those controls"
    return [["Nyakatoke: two benefits, kinship and log(distance)", text]]


def classroom(seed: int) -> sl.Network:
    """A simulated class of 25 pupils."""
    rng, sex = np.random.default_rng(seed), np.arange(25) % 2
    log_odds = rng.normal(-3.4, 0.4, (25, 1)) + 1.2 * np.equal.outer(sex, sex)
    taste = sl.benefits.Sum([(1.2, "reciprocity"), (0.15, "transitivity")])
    return sl.simulate_network(log_odds, taste, 1, sex, rng=rng)


def scaling() -> Rows:
    """At one number of draws, since the number that the precision takes varies with the seed."""
    rooms, sizes = [classroom(seed) for seed in range(64)], [4, 16, 64]
    run = functools.partial(sl.estimate, benefits=BENEFITS, max_draws=500, **OPTIONS)
    seconds = timing.in_turns(*(functools.partial(run, rooms[:n]) for n in sizes), rounds=1)
    each = ", ".join(duration(total / n) for total, n in zip(seconds, sizes, strict=True))
    return [["4, 16 and 64 simulated classrooms, 500 draws", f"{each} a network"]]


def karnataka() -> Rows:
    if not networks.is_present("karnataka"):
        return []
    folder, started = networks.DATA / "karnataka", time.perf_counter()
    villages = sl.read_network(folder / "arcs.csv", folder / "nodes.csv").split("village")
    fit = sl.estimate(villages, BENEFITS, controls=["same(household)", "gap(age)"], **OPTIONS)
    seconds, peak = time.perf_counter() - started, timing.peak_bytes() / 1e6
    text = f"{duration(seconds)} for {fit.n_draws:,} draws; peak {peak:,.0f} MB"
    for message in fit.warnings:
        print(message)
    return [["75 Karnataka villages: two benefits, household and age", text]]


if __name__ == "__main__":
    warnings.simplefilter("ignore", sl.SchlaufenWarning)
    print_table("Estimates", ["Work", "Measured"], beside_a_test() + scaling() + karnataka())
