import itertools

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from reference import CHAINS, reference_set, uniformity_pvalue

ENTRY = np.array([[1, 0, 1, 0], [0, 1, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0]])
NETWORK = sl.Network.from_biadjacency(ENTRY, ["big", "big", "small", "small"], [1, 2, 1, 2])
POSSIBLE = np.block([[np.zeros((4, 4)), np.ones((4, 4))], [np.zeros((4, 8))]]) > 0


def test_rows_come_first_and_both_sides_have_types():
    assert np.array_equal(NETWORK.to_biadjacency(), ENTRY)
    assert np.array_equal(NETWORK.to_numpy()[:4, 4:], ENTRY)
    assert NETWORK.group_labels == [("row", "big"), ("row", "small"), ("column", 1), ("column", 2)]
    assert NETWORK.cross_links[:2, 2:].tolist() == [[3, 1], [1, 2]]


def test_labels_shared_by_both_sides_stay_apart():
    network = sl.Network.from_biadjacency(pd.DataFrame([[1, 0]], ["a"], ["a", "b"]))
    assert network.labels == [("row", "a"), ("column", "a"), ("column", "b")]


@pytest.mark.parametrize(("method", "steps"), CHAINS)
@pytest.mark.parametrize("null", ["groups", "degrees"])
def test_uniform_by_enumeration(null, method, steps):
    members = reference_set(NETWORK if null == "groups" else NETWORK.with_groups(None), POSSIBLE)
    assert len(members) > 5
    assert (
        uniformity_pvalue(sl.Sampler(NETWORK, null, method, steps, rng=0).draw(2000), members)
        > 1e-4
    )


def test_the_density_null_keeps_to_the_possible_dyads():
    network = sl.Network.from_biadjacency([[1, 0, 0], [0, 1, 0]])
    members = list(itertools.combinations(itertools.product([0, 1], [2, 3, 4]), 2))
    assert uniformity_pvalue(sl.Sampler(network, "density", rng=0).draw(3000), members) > 1e-4
    assert sl.fit_null(network, "density").probabilities()[:2, 2:] == pytest.approx(
        np.full((2, 3), 1 / 3)
    )


def test_no_schlaufe_is_wasted_on_impossible_dyads():
    """In a 2 × 2 checkerboard, every walk that keeps to the possible dyads closes a cycle."""
    options = {"method": "schlaufen", "steps": 1000, "n_resamples": 99, "rng": 0}
    result = sl.adequacy_test(
        sl.Network.from_biadjacency(np.eye(2)), lambda net: net.arcs[0, 1], **options
    )
    assert result.diagnostics.acceptance_rate == pytest.approx(0.9, abs=0.01)


def test_the_fit_reproduces_the_margins():
    p = sl.fit_null(NETWORK).probabilities()
    assert not p[~POSSIBLE].any()
    assert (p.sum(0), p.sum(1)) == (
        pytest.approx(NETWORK.in_degrees),
        pytest.approx(NETWORK.out_degrees),
    )


def test_co_occurrence_statistics():
    matrix = np.random.default_rng(0).random((9, 14)) < 0.3
    pairs = list(itertools.combinations(matrix, 2))
    expected = {
        "c_score": np.mean([(a & ~b).sum() * (b & ~a).sum() for a, b in pairs]),
        "s_bar_squared": np.mean([(a & b).sum() ** 2 for a, b in pairs]),
    }
    for name, value in expected.items():
        result = sl.adequacy_test(sl.Network.from_biadjacency(matrix), name, n_resamples=20, rng=0)
        assert result.statistic == pytest.approx(value)


def test_finches(data):
    network = sl.Network.from_biadjacency(pd.read_csv(data / "finches" / "matrix.csv"))
    result = sl.adequacy_test(network, "s_bar_squared", n_resamples=499_999, rng=0)
    assert network.labels[0] == "Large ground finch"
    assert result.statistic == pytest.approx(4143 / 78)
    # Miller and Harrison's 95% interval.
    margin = 2 * result.monte_carlo_error
    assert 4.26e-4 - margin < result.pvalue < 5.12e-4 + margin
