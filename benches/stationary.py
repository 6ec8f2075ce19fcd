"""The stationary estimate beside ergmx and beside a test, in processor time on one thread."""

import functools
import math
import statistics
import sys
import warnings
from typing import Any

import networks
import schlaufen as sl
import timing
from networks import DATA
from tables import Rows, duration, print_table

FIXED, FREE = ["reciprocity", sl.benefits.Closure(decay=0.5)], ["reciprocity", "closure"]
#: The time of a short estimate varies with the seed, so it is the mean over these.
SEEDS = range(5)


def with_nodes(
    name: str, groups: str | None = None, links: str = "arcs", **more: Any
) -> sl.Network:
    return sl.read_network(DATA / name / f"{links}.csv", DATA / name / "nodes.csv", groups, **more)


def estimated(network: Any, benefits: Any, rng: int = 1, **more: Any) -> tuple[Any, float]:
    run = functools.partial(sl.estimate, network, benefits, rng=rng, workers=1, **more)
    return timing.processor_time(run)


def default_test() -> float:
    """The seconds of a default test of Nyakatoke with its controls."""
    network, controls = networks.located_households(), ["kinship", "log(distance)", "reciprocity"]
    options: dict[str, Any] = {"controls": controls, "rng": 1, "workers": 1}
    return timing.processor_time(lambda: sl.score_test(network, "transitivity", **options))[1]


def in_tests(work: str, network: Any, benefits: Any, **more: Any) -> list[object]:
    """Times an estimate and then a test, so that a drift in the machine's speed slows both."""
    fit, seconds = estimated(network, benefits, **more)
    error = (fit.monte_carlo_error / fit.bse).max()
    print(work, fit.params.round(3).to_dict(), *fit.warnings, sep="\n  ", file=sys.stderr)
    return [work, duration(seconds), f"{seconds / default_test():.1f}", f"{error:.3f}"]


def karnataka() -> Rows:
    """It comes first, so that the process's peak memory is its own."""
    villages = with_nodes("karnataka").split("village")
    rows = [
        in_tests("75 Karnataka villages, at a decay of 0.5", villages, FIXED),
        in_tests("The first 10, with the decay estimated", villages[:10], FREE),
    ]
    print(f"Peak memory with the Karnataka villages: {timing.peak_bytes() / 1e6:,.0f} MB")
    return rows


def with_decay() -> Rows:
    lawyers = ["same(office)", "same(practice)", "gap(age)"]
    return [
        in_tests(
            "Lazega, with its controls", with_nodes("lazega", "status"), FREE, controls=lawyers
        ),
        in_tests("Add Health", sl.read_network(DATA / "friends" / "addhealth.dat"), FREE),
        in_tests("macaque", sl.read_network(DATA / "r" / "macaque.rda"), FREE),
        in_tests("UKfaculty", sl.read_network(DATA / "r" / "UKfaculty.rda", threshold=1), FREE),
        in_tests("Glasgow", with_nodes("glasgow", "sex"), FREE, controls="same(smokes)"),
    ]


def large() -> Rows:
    """Stops after a few draws. A whole run takes (error / 0.05)² times as many."""
    villages = with_nodes("villages", links="edges", directed=False).split("village")
    village = min(villages, key=lambda own: own.n_nodes)
    return [
        in_tests("A village of 843 people, at a decay of 0.5", village, FIXED[1], max_draws=100),
        in_tests("`email`, at a decay of 0.5", networks.load("email"), FIXED, max_draws=100),
    ]


def after_the_estimate() -> Rows:
    """Each time is the mean over the seeds, beside that of the plain estimate."""
    classes, village = with_nodes("classrooms", "sex").split("classroom"), with_nodes("nyakatoke")
    plain, by_sex = (
        statistics.mean(estimated(classes, FIXED, seed, by=by)[1] for seed in SEEDS)
        for by in (None, "sex")
    )
    fits, whole = zip(*(estimated(village, FIXED, seed) for seed in SEEDS), strict=True)
    options = {"params": {"closure": 0}, "rng": 1, "workers": 1}
    runs = [functools.partial(fit.what_if, "transitivity_index", **options) for fit in fits]
    what_if = statistics.mean(timing.processor_time(run)[1] for run in runs)
    return [
        ['The classrooms with `by="sex"`', duration(by_sex), f"{by_sex / plain:.2f}"],
        ["Nyakatoke without closure", duration(what_if), f"{what_if / statistics.mean(whole):.2f}"],
    ]


def beside_ergmx() -> Rows:
    import ergmx
    import igraph

    rows: Rows = []
    for name, network in {
        "s50": sl.read_network(DATA / "friends" / "s50.dat"),
        "Coleman": sl.read_network(DATA / "friends" / "coleman.dat"),
        "Nyakatoke": with_nodes("nyakatoke"),
    }.items():
        graph = igraph.Graph(network.n_nodes, network.arcs.tolist(), directed=True)
        formula = f"mutual + gwesp({math.log(2)}, fixed=TRUE)"
        options = {"constraints": "degrees", "eval_loglik": False, "seed": 1}
        _, theirs = timing.processor_time(functools.partial(ergmx.ergm, graph, formula, **options))
        ours = statistics.mean(estimated(network, FIXED, seed)[1] for seed in SEEDS)
        rows.append([name, duration(ours), duration(theirs), f"{theirs / ours:.0f}×"])
    return rows


if __name__ == "__main__" and networks.is_present("friends"):
    warnings.simplefilter("ignore", sl.SchlaufenWarning)
    header = ["Work", "Time", "In default tests", "Monte Carlo error, in standard errors"]
    for job, title, columns in [
        (karnataka, "Pooled", header),
        (with_decay, "With the decay estimated", header),
        (large, "Large networks", header),
        (after_the_estimate, "After the estimate", ["Work", "Time", "In plain estimates"]),
        (beside_ergmx, "Beside ergmx", ["Network", "Ours", "ergmx", "Ratio"]),
    ]:
        if job.__name__ in sys.argv or len(sys.argv) == 1:
            print_table(title, columns, job())
