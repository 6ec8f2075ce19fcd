"""Comparisons, robust intervals and what-ifs keep their levels, on networks simulated by toggles.

docs/validation.md has the figures. `pytest -m long -s` on this file prints them.
"""

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._inference.estimation.stationary.levels import Levels
from schlaufen._inference.estimation.what_if import Uncertainty
from toggles import ToggleModel

# Such short runs all warn of their Monte Carlo error. No data set is left out.
pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.SchlaufenWarning")

N_DATA_SETS, N_PARTS = 200, 4
HALF = sl.benefits.Closure(decay=0.5)
RHO, EQUAL, UNEQUAL = 1.5, (0.4, 0.4), (0.2, 0.6)


def links(rng, n_nodes, mean, rho, gamma):
    senders, receivers = rng.normal(mean / 2, 0.4, (2, n_nodes))
    return ToggleModel(senders, receivers, rho, gamma).draw(rng)


def school(rng, gammas):
    sex = np.arange(50) % 2
    d = links(rng, 50, -3.3, RHO, np.array(gammas)[sex])
    return sl.Network.from_edgelist(np.argwhere(d), nodes={"id": range(50), "sex": sex})


def comparison(number, gammas):
    rng = np.random.default_rng([1, number])
    options = {"by": "sex", "max_draws": 200, "rng": rng, "workers": 1}
    found = sl.estimate(school(rng, gammas), ["reciprocity", HALF], **options).compare("closure")
    row, truth = found.to_frame().iloc[0], gammas[0] - gammas[1]
    covers = row.lower <= truth <= row.upper
    return {"rejects": found.pvalue <= 0.05, "covers": covers, "difference": row.difference}


def unlike_villages(number):
    """30 networks whose γ is uniform between −0.4 and 0.8, with about the same number of links."""
    rng = np.random.default_rng([2, number])
    gammas = rng.uniform(-0.4, 0.8, 30)
    villages = [sl.Network(links(rng, 24, -1.9 - 1.1 * max(g, 0), 0.0, g)) for g in gammas]
    fit = sl.estimate(villages, HALF, max_draws=100, rng=rng, workers=1)
    plain, robust = (fit.conf_int(robust=own).loc["closure"] for own in (False, True))
    return {"estimate": fit.params["closure"], **plain, **robust.add_prefix("robust_")}


def what_if(number):
    """The true change is between two scenarios, in which every coefficient is given."""
    rng = np.random.default_rng([3, number])
    network = sl.Network(links(rng, 50, -3.3, RHO, 0.5))
    fit = sl.estimate(network, ["reciprocity", HALF], max_draws=200, rng=rng, workers=1)

    def row(**params):
        found = fit.what_if("transitivity_index", params=params, rng=rng, workers=1)
        return found.to_frame().iloc[0]

    truth = row(reciprocity=RHO, closure=0).scenario - row(reciprocity=RHO, closure=0.5).scenario
    found = row(closure=0)
    return {"covers": found.lower <= truth <= found.upper, "change": found.change, "truth": truth}


def rows_of(study, numbers, *arguments):
    return pd.DataFrame([study(number, *arguments) for number in numbers])


@pytest.fixture(params=range(N_PARTS))
def whole(request, gather_parts):
    """Runs a part of a study. Returns all of its rows after the last part, and else None."""

    def run(name, study, *arguments):
        rows = rows_of(study, range(request.param, N_DATA_SETS, N_PARTS), *arguments)
        assert rows.notna().all(axis=None)
        if (rows := gather_parts(name, rows, request.param, N_PARTS)) is not None:
            print(f"\n{name}\n{rows.astype(float).agg(['mean', 'std']).round(4)}")
        return rows

    return run


@pytest.mark.long
def test_equal_levels_are_seldom_found_to_differ(whole):
    if (rows := whole("equal", comparison, EQUAL)) is not None:
        assert rows.rejects.mean() <= 0.08


@pytest.mark.long
def test_the_interval_of_a_difference_covers_it(whole):
    if (rows := whole("unequal", comparison, UNEQUAL)) is not None:
        assert rows.covers.mean() >= 0.92


@pytest.mark.long
def test_robust_intervals_cover_where_the_networks_differ(whole):
    if (rows := whole("unlike", unlike_villages)) is not None:
        # What the pooled estimate aims at is its mean over the data sets.
        target = rows.estimate.mean()
        plain = ((rows.lower <= target) & (target <= rows.upper)).mean()
        robust = ((rows.robust_lower <= target) & (target <= rows.robust_upper)).mean()
        print(f"plain intervals cover {plain}, and robust ones {robust}")
        assert robust >= 0.90 > plain


@pytest.mark.long
def test_the_interval_of_a_what_if_covers_the_true_change(whole):
    if (rows := whole("what_if", what_if)) is not None:
        assert rows.covers.mean() >= 0.90


@pytest.mark.long
def test_a_comparison_of_swapped_levels_does_not_cover(monkeypatch):
    codes = Levels.codes
    monkeypatch.setattr(Levels, "codes", lambda *own: 1 - codes(*own))
    assert rows_of(comparison, range(10), UNEQUAL).covers.mean() < 0.6


@pytest.mark.long
def test_a_what_if_without_the_estimates_error_does_not_cover(monkeypatch):
    monkeypatch.setattr(Uncertainty, "reach", lambda _, a, b, given: 2 * np.sqrt(a.noise + b.noise))
    assert rows_of(what_if, range(15)).covers.mean() < 0.7
