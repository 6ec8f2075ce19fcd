import pickle

import numpy as np
import pytest

import schlaufen as sl
from summaries import unwrapped

FEW = {"n_resamples": 99, "rng": 1}
ARCS = (np.random.default_rng(0).random((50, 50)) < 0.08) & ~np.eye(50, dtype=bool)
RANDOM = sl.Network(ARCS)
MUTUAL = sl.Network(ARCS | np.triu(ARCS).T)


@pytest.mark.parametrize(
    ("sign", "alternative", "side"),
    [(1, "less", "above"), (-1, "greater", "below"), (1, "greater", ""), (-1, "two-sided", "")],
)
def test_the_other_tail(sign, alternative, side):
    def returned(network):
        return sign * (network.to_numpy() * network.to_numpy().T).sum()

    result = sl.adequacy_test(MUTUAL, returned, alternative=alternative, **FEW)
    assert len(result.notes) == bool(side)
    assert (f"far {side} the null" in result.summary()) == bool(side)


def test_a_catalog_names_what_is_in_the_other_tail_and_notes_reciprocity_once():
    table = sl.catalog(MUTUAL, ["triad_census", "reciprocity_index"], **FEW)
    tail, reciprocity = table.to_dict()["notes"]
    assert "triad_012 (z = -" in tail
    assert "reciprocity_index" not in tail
    assert unwrapped(table).count(reciprocity) == 1


@pytest.mark.parametrize("null", ["density", "groups"])
def test_a_triad_test_notes_reciprocity(null):
    result = sl.adequacy_test(MUTUAL, "triad_201", null=null, **FEW)
    n_mutual = int((MUTUAL.to_numpy() * MUTUAL.to_numpy().T).sum() / 2)
    assert f"({n_mutual} mutual dyads" in result.to_dict()["notes"][0]
    assert pickle.loads(pickle.dumps(result)).notes == result.notes


def test_pooled_networks_note_it_too():
    other = sl.Network(MUTUAL.to_numpy()[::-1, ::-1])
    assert "mutual dyads" in sl.score_test([MUTUAL, other], "transitivity", **FEW).summary()


@pytest.mark.parametrize(
    ("network", "statistic", "controls"),
    [
        (MUTUAL, "triad_201", ["reciprocity"]),
        (MUTUAL, "mean_distance", []),
        (RANDOM, "triad_201", []),
        (sl.Network(ARCS | ARCS.T, directed=False), "triad_201", []),
    ],
)
def test_no_note_on_reciprocity(network, statistic, controls):
    result = sl.adequacy_test(network, statistic, controls=controls, **FEW)
    assert "mutual dyads, about" not in unwrapped(result)


def test_a_test_of_the_reciprocity_that_it_holds_fixed():
    held = sl.score_test(MUTUAL, "reciprocity", controls="reciprocity", **FEW)
    assert "cannot show a taste" in held.summary()
    assert not sl.score_test(MUTUAL, "reciprocity", **FEW).notes
