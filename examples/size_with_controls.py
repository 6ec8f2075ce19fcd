"""Size and power of the test with controls, on villages simulated from Nyakatoke's own effects.

    python examples/size_with_controls.py FOLDER [--villages 600] [--power 200]

FOLDER holds Nyakatoke's arcs.csv, nodes.csv and dyads.csv. The three households without distances
are left out. All villages are simulated.
"""

import argparse
import functools
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import schlaufen as sl

CONTROLS = ["kinship", "log(distance)", "reciprocity"]


def located_households(folder: Path) -> sl.Network:
    arcs, nodes, dyads = (folder / f"{name}.csv" for name in ("arcs", "nodes", "dyads"))
    whole = sl.read_network(arcs, nodes, ["wealth", "religion"], dyads=dyads)
    return whole.split([label in ("047", "063", "091") for label in whole.labels])[0]


def rejections(fit: sl.NullFit, gamma: float, n_draws: int, seed: int) -> list[bool]:
    """At level 0.05: by the score and the index with the fit's controls, and the score without."""
    warnings.simplefilter("ignore", sl.SchlaufenWarning)
    rng = np.random.default_rng(seed)
    village = sl.simulate_network(fit, "transitivity", gamma, rng=rng)
    options = {"n_resamples": n_draws, "rng": rng, "workers": 1}
    statistics = ["transitivity", "transitivity_index"]
    results = sl.catalog(village, statistics, controls=fit.controls, **options).results
    plain = sl.score_test(village, "transitivity", **options)
    return [result.pvalue <= 0.05 for result in (*results, plain)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--villages", type=int, default=600, help="for the size")
    parser.add_argument("--power", type=int, default=200, help="villages at each γ > 0")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    warnings.simplefilter("ignore", sl.DataWarning)
    network = located_households(options.folder)
    # Equilibria are simulated without reciprocity. Any 20k − 1 draws give a test of size 0.05.
    designs = [(CONTROLS[:2], gamma, options.power, 99) for gamma in (0.05, 0.1)]
    print("| γ | Villages | Score | Index | Score without controls |\n|---|---|---|---|---|")
    with ProcessPoolExecutor(options.workers) as pool:
        for controls, gamma, n, n_draws in [(CONTROLS, 0, options.villages, 19), *designs]:
            run = functools.partial(
                rejections, sl.fit_null(network, controls=controls), gamma, n_draws
            )
            rates = np.mean(list(pool.map(run, range(n), chunksize=25)), axis=0)
            print(
                f"| {gamma} | {n:,} | {' | '.join(f'{rate:.3f}' for rate in rates)} |", flush=True
            )


if __name__ == "__main__":
    main()
