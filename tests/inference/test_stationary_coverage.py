"""The stationary estimate's intervals cover the truth, on networks simulated by single toggles.

docs/validation.md has the figures. `pytest -m long -s` on this file prints them.
"""

import functools
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._inference.estimation.stationary.runs import NetworkModel
from toggles import ToggleModel

N_DATA_SETS, LEAST_COVERAGE = 200, 0.92
#: A study is run in so many parts, each of which stays far below the time limit of a test.
N_PARTS = 5
#: The standard deviation of the node effects.
SPREAD = 0.4


@dataclass(frozen=True)
class Scenario:
    """How some data sets are simulated and estimated."""

    #: Makes a data set from a generator and the true coefficients.
    simulate: Callable
    truth: dict
    seed: int
    fixed_decay: float | None = None
    max_draws: int = 200

    def fit(self, number):
        """A row for each coefficient of one data set."""
        rng = np.random.default_rng([self.seed, number])
        data = self.simulate(rng, self.truth)
        benefits = ["reciprocity"] if "reciprocity" in self.truth else []
        benefits.append(sl.benefits.Closure(decay=self.fixed_decay))
        controls = "distance" if "distance" in self.truth else None
        with warnings.catch_warnings():
            # Such short runs all warn of their Monte Carlo error. No data set is left out.
            warnings.simplefilter("ignore", sl.SchlaufenWarning)
            fit = sl.estimate(
                data, benefits, controls=controls, max_draws=self.max_draws, rng=rng, workers=1
            )
        rows = fit.conf_int().assign(estimate=fit.params, error=fit.bse).loc[list(self.truth)]
        n_links = sum(own.n_arcs for own in (data if isinstance(data, list) else [data]))
        return rows.assign(truth=pd.Series(self.truth), links=n_links, number=number)

    def fits(self, numbers):
        """The rows of some data sets, without those of a decay that was not estimated."""
        rows = pd.concat(map(self.fit, numbers))
        is_kept_decay = (rows.index == "decay") & rows.error.isna()
        return rows[~is_kept_decay]


def directed_links(rng, truth, n_nodes, mean, distance=None):
    senders, receivers = rng.normal(mean / 2, SPREAD, (2, n_nodes))
    tastes = truth["reciprocity"], truth["closure"], truth.get("decay", 0.5)
    return ToggleModel(senders, receivers, *tastes, distance, truth.get("distance", 0)).draw(rng)


def village(rng, truth, n_silent=0):
    """50 nodes in the unit square. The links that the first `n_silent` send are unobserved."""
    places = rng.random((50, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=-1)
    d = directed_links(rng, truth, 50, -2.85, distance).astype(float)
    d[:n_silent] = 0
    fixed = np.tile(np.arange(50)[:, None] < n_silent, 50)
    return sl.Network(d, dyads={"distance": distance}, fixed=fixed if n_silent else None)


def plain_directed(rng, truth):
    return sl.Network(directed_links(rng, truth, 50, -2.9))


def undirected(rng, truth):
    effects = rng.normal(-1.45, SPREAD, 60)
    model = ToggleModel(effects, gamma=truth["closure"], decay=truth["decay"])
    return sl.Network(model.draw(rng), directed=False)


def classes(rng, truth):
    return [sl.Network(directed_links(rng, truth, 12, -1.8)) for _ in range(40)]


VILLAGE = {"reciprocity": 1.5, "closure": 0.7, "decay": 0.4, "distance": -1.5}
SCENARIOS = {
    "directed": Scenario(village, VILLAGE, seed=1),
    "no_taste": Scenario(plain_directed, {"reciprocity": 1.5, "closure": 0.0}, seed=2),
    "undirected": Scenario(undirected, {"closure": 0.4, "decay": 0.5}, seed=3),
    "classes": Scenario(
        classes, {"reciprocity": 1.0, "closure": 0.3}, seed=4, fixed_decay=0.5, max_draws=100
    ),
}
#: The very villages of "directed". The decay is the true one, so that it adds no bias of its own.
NON_RESPONSE = Scenario(
    functools.partial(village, n_silent=15), VILLAGE, seed=1, fixed_decay=VILLAGE["decay"]
)


def summarise(rows):
    covers = (rows.lower <= rows.truth) & (rows.truth <= rows.upper)
    by_name = rows.assign(covers=covers).groupby(level=0, sort=False)
    return by_name.agg(
        n=("estimate", "size"),
        links=("links", "mean"),
        truth=("truth", "first"),
        mean=("estimate", "mean"),
        sd=("estimate", "std"),
        error=("error", "mean"),
        coverage=("covers", "mean"),
    )


@pytest.fixture
def run_part(gather_parts):
    """Runs a part of a study. Returns the study's table if no other part is left, and else None."""

    def run(name, scenario, part):
        rows = scenario.fits(range(part, N_DATA_SETS, N_PARTS))
        assert np.isfinite(rows[["estimate", "lower", "upper"]]).all(axis=None)
        if (rows := gather_parts(name, rows, part, N_PARTS)) is None:
            return None
        table = summarise(rows)
        print(f"\n{name}\n{table.round(3).to_string()}")
        return table

    return run


@pytest.mark.long
@pytest.mark.parametrize("part", range(N_PARTS))
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_intervals_cover_the_truth(name, part, run_part):
    if (table := run_part(name, SCENARIOS[name], part)) is not None:
        assert (table.coverage >= LEAST_COVERAGE).all(), table
        if name == "classes":
            # So many links leave no bias of a small sample, and a slightly wrong chain shows here.
            assert (abs(table["mean"] - table.truth) < 3 * table.sd / np.sqrt(table.n)).all(), table


@pytest.mark.long
@pytest.mark.parametrize("part", range(N_PARTS))
def test_non_response_has_the_bias_that_the_manual_states(part, run_part):
    if (table := run_part("non_response", NON_RESPONSE, part)) is not None:
        means = table["mean"]
        errors = table.sd / np.sqrt(table.n)
        for name, share in {"closure": 0.69, "distance": 1.17}.items():
            assert means[name] == pytest.approx(share * VILLAGE[name], abs=2 * errors[name])


def weaken_the_chain(monkeypatch, factor):
    """Breaks the estimate: its chain feels only a part of each taste."""
    strengths = NetworkModel._strengths
    monkeypatch.setattr(NetworkModel, "_strengths", lambda *own: factor * strengths(*own))


@pytest.mark.long
def test_a_broken_estimate_does_not_cover(monkeypatch):
    weaken_the_chain(monkeypatch, 0.75)
    table = summarise(SCENARIOS["undirected"].fits(range(N_DATA_SETS // N_PARTS)))
    assert table.coverage["closure"] < LEAST_COVERAGE


def test_a_few_estimates_centre_on_the_truth_unless_broken(monkeypatch):
    scenario = Scenario(undirected, SCENARIOS["undirected"].truth, 5, 0.5, max_draws=100)

    def zscore():
        closure = summarise(scenario.fits(range(6))).loc["closure"]
        return (closure["mean"] - closure.truth) / closure.error * np.sqrt(closure.n)

    assert abs(zscore()) < 3
    weaken_the_chain(monkeypatch, 0.5)
    assert zscore() > 3
