"""Bias and coverage of the estimate of γ, beside the joint MLE's, on simulated data.

    python examples/estimate_coverage.py FOLDER [--designs villages ...] [--n 200]

FOLDER holds Nyakatoke's arcs.csv, nodes.csv and dyads.csv, which only the design `villages` reads.
Every network is the least equilibrium of the game. One that runs away to a dense network is drawn
again, which does no harm to an estimate that is conditional on the degrees.
"""

import argparse
import functools
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from size_with_controls import located_households

import schlaufen as sl

#: The Monte Carlo error is then about 0.15 of a standard error, which adds 2% to the variance.
MAX_DRAWS = 200
#: A network with this share of all dyads has run away.
RUNAWAY_DENSITY = 0.3


@dataclass(frozen=True)
class Design:
    simulate: Callable[[dict[str, float], Path, np.random.Generator], list[sl.Network]]
    tastes: dict[str, float]
    controls: list[str]


def equilibrium(
    log_odds: np.ndarray,
    tastes: dict[str, float],
    groups: object,
    rng: np.random.Generator,
    directed: bool = True,
) -> sl.Network:
    benefit = sl.benefits.Sum([(gamma, name) for name, gamma in tastes.items()])
    while True:
        network = sl.simulate_network(log_odds, benefit, 1, groups, rng=rng, directed=directed)
        if network.to_numpy().mean() < RUNAWAY_DENSITY:
            return network


@functools.cache
def nyakatoke(folder: Path) -> tuple[sl.Network, np.ndarray, dict[str, np.ndarray]]:
    """The village, μ with 0.7 of the spread of its fitted effects, and its covariates."""
    network = located_households(folder)
    table = network.dyads
    both_ways = pd.concat([table, table.rename(columns={"source": "target", "target": "source"})])
    pairs = both_ways.drop_duplicates(["source", "target"]).set_index(["source", "target"])

    def matrix(values: pd.Series) -> np.ndarray:
        square = values.unstack().reindex(index=network.labels, columns=network.labels)
        return np.nan_to_num(square.to_numpy(float))

    kinds = {"close": 1.73, "extended": 1.30, "distant": 1.07}
    covariates = {kind: matrix((pairs.kinship == kind) * 1.0) for kind in kinds}
    covariates["log_distance"] = matrix(np.log(pairs.distance.astype(float)))
    fit = sl.fit_null(network, controls=["kinship", "log(distance)", "reciprocity"])
    sending, receiving = (0.7 * np.clip(effects, -2.5, 2.5) for effects in (fit.A, fit.B))
    homophily = fit.homophily - np.median(fit.homophily)
    groups = [network.group_labels.index(group) for group in network.groups]
    log_odds = sending[:, None] + receiving + 0.7 * np.clip(homophily, -2, 2)[groups][:, groups]
    log_odds += sum(size * covariates[kind] for kind, size in kinds.items())
    # The constant gives about as many arcs as Nyakatoke has.
    return network, log_odds + 1.38 - 0.88 * covariates["log_distance"], covariates


def village(tastes: dict[str, float], folder: Path, rng: np.random.Generator) -> list[sl.Network]:
    network, log_odds, covariates = nyakatoke(folder)
    return [equilibrium(log_odds, tastes, network.groups, rng).with_dyads(covariates)]


def scattered(
    tastes: dict[str, float], _: Path, rng: np.random.Generator, n: int, directed: bool
) -> list[sl.Network]:
    """Nodes in two groups, on a square."""
    homes, groups = rng.random((n, 2)), np.arange(n) % 2
    distance, sending = cdist(homes, homes), rng.normal(0, 0.5, n)
    receiving = rng.normal(0, 0.5, n) if directed else sending
    log_odds = sending[:, None] + receiving + 0.6 * np.equal.outer(groups, groups) - 3 * distance
    network = equilibrium(log_odds - 2.1, tastes, groups, rng, directed)
    return [network.with_dyads({"distance": distance})]


def classrooms(tastes: dict[str, float], _: Path, rng: np.random.Generator) -> list[sl.Network]:
    """40 classes of 25 pupils, with homophily by sex."""
    sex, rooms = np.arange(25) % 2, []
    for _room in range(40):
        effects = rng.normal(0, 0.4, (25, 1)) + rng.normal(0, 0.5, 25)
        rooms.append(equilibrium(effects - 3.4 + 1.2 * np.equal.outer(sex, sex), tastes, sex, rng))
    return rooms


DESIGNS = {
    "villages": Design(
        village,
        {"reciprocity": 1.8, "transitivity": 0.15},
        ["close", "extended", "distant", "log_distance"],
    ),
    "no taste": Design(
        functools.partial(scattered, n=60, directed=True),
        {"reciprocity": 0.0, "transitivity": 0.0},
        ["distance"],
    ),
    "undirected": Design(
        functools.partial(scattered, n=80, directed=False), {"transitivity": 0.08}, ["distance"]
    ),
    "classrooms": Design(classrooms, {"reciprocity": 1.2, "transitivity": 0.2}, []),
}


def replicate(name: str, folder: Path, seed: int) -> pd.DataFrame:
    """A row for each benefit. It has no estimate if that was refused."""
    warnings.simplefilter("ignore", sl.SchlaufenWarning)
    design, rng = DESIGNS[name], np.random.default_rng(seed)
    networks = design.simulate(design.tastes, folder, rng)
    truth = pd.DataFrame({"truth": design.tastes, "links": sum(net.n_arcs for net in networks)})
    options = {"controls": design.controls, "max_draws": MAX_DRAWS, "rng": rng, "workers": 1}
    try:
        return truth.join(sl.estimate(networks, list(design.tastes), **options).to_frame())
    except sl.SchlaufenError:
        return truth


def print_rows(name: str, results: pd.DataFrame) -> None:
    """The joint MLE's intervals use our standard errors. A missing estimate does not cover."""
    for benefit, own in results.groupby(level=0, sort=False):
        covers = (own.lower <= own.truth) & (own.truth <= own.upper)
        joint_covers = (own.joint_mle - own.truth).abs() <= 1.96 * own.std_error
        cells = [
            f"{name}, {own.links.mean():,.0f} links",
            f"{own.estimate.count()} of {len(own)}",
            f"{benefit} {own.truth.iloc[0]:g}",
            *(f"{x:.3f}" for x in (own.estimate.mean(), own.estimate.std(), own.std_error.mean())),
            f"{covers.mean():.3f}",
            f"{own.joint_mle.mean():.3f}",
            f"{joint_covers.mean():.2f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--designs", nargs="+", choices=DESIGNS, default=list(DESIGNS))
    parser.add_argument("--n", type=int, default=200, help="data sets for each design")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    ours = "Design | Estimated | True γ | Mean | s.d. | Mean s.e. | Coverage"
    print(f"| {ours} | Joint MLE | Its coverage |\n" + "|---" * 9 + "|")
    with ProcessPoolExecutor(options.workers) as pool:
        for name in options.designs:
            run = functools.partial(replicate, name, options.folder)
            print_rows(name, pd.concat(pool.map(run, range(options.n))))


if __name__ == "__main__":
    main()
