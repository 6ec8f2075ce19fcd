"""The terms of controls: their values, and what is refused."""

import numpy as np
import pytest

import schlaufen as sl
from schlaufen._network.network import nodes_of
from schlaufen._null.terms import hold_missing, parse_terms, term_columns

NODES = {
    "id": list("abcd"),
    "clan": ["p", "q", "p", "r"],
    "x": [0, 3, 0, 1],
    "y": [0, 4, 1, 1],
    "age": [30, 40, 45, "NA"],
    "far": [1, 2, 3, np.inf],
}
PAIRS = {
    "source": list("aaabbc"),
    "target": list("bcdcdd"),
    "km": [1, 2, 3, 4, 5, 6],
    "kin": ["none", "close", "none", "distant", "none", "none"],
    "zero": [0, 1, 1, 1, 1, 1],
    "holed": [None, 1, 2, 3, 4, 5],
    "empty": [None] * 6,
    "huge": [np.inf, 1, 1, 1, 1, 1],
    "slip": ["1", "2", "3", "?", "5", "6"],
    "twins": ["no", "No", "no", "yes", "no", "no"],
}


def village(**options):
    return sl.Network.from_edgelist([("a", "b"), ("c", "d")], NODES, **options).with_dyads(PAIRS)


def test_parsing():
    assert parse_terms(None) == ()
    assert parse_terms(" Reciprocity ") == ("reciprocity",)
    assert parse_terms(["LOG( km )", "log(km)", "distance(x,y)"]) == ("log(km)", "distance(x, y)")
    for wrong in (3, [np.eye(2)], {"km": 1}, {"km"}, b"km"):
        with pytest.raises(TypeError, match="list of terms"):
            parse_terms(wrong)


@pytest.mark.parametrize("directed", [True, False])
def test_values(directed):
    terms = ("KM", "reciprocity", "log(km)", "kin", "same(clan)", "gap(x)", "log(distance(x, y))")
    columns = term_columns(village(directed=directed), terms)
    first_rows = {
        "KM": [0, 1, 2, 3],
        "log(km)": np.log([1, 1, 2, 3]),
        "kin=close": [0, 0, 1, 0],
        "kin=distant": [0, 0, 0, 0],
        "same(clan)": [0, 0, 1, 0],
        "gap(x)": [0, 3, 0, 1],
        "log(distance(x, y))": np.log([1, 5, 1, 2**0.5]),
    }
    assert list(columns) == list(first_rows)
    for name, matrix in columns.items():
        np.testing.assert_allclose(matrix[0], first_rows[name])
        np.testing.assert_array_equal(matrix, matrix.T)


def test_dyads_that_are_not_free_are_zero_and_unchecked():
    network = village(fixed=[("a", "b"), ("b", "a")])
    for matrix in term_columns(network, ("log(zero)", "holed", "huge")).values():
        assert matrix[0, 1] == matrix[1, 0] == 0


def test_a_pair_listed_both_ways_makes_the_table_directed():
    pairs = {"source": list("aba"), "target": list("bac"), "w": [1, 2, 3]}
    held = hold_missing(village().with_dyads(pairs), ("w",), "fixed")
    assert np.argwhere(nodes_of(held).dyads.mask()).tolist() == [[0, 1], [0, 2], [1, 0]]
    with pytest.raises(sl.InputError, match="'w' is asymmetric at 1 dyad"):
        hold_missing(village(directed=False).with_dyads(pairs), ("w",), "fixed")


@pytest.mark.parametrize("directed", [True, False])
def test_holding_missing_values_fixed(directed):
    network = village(directed=directed)
    assert hold_missing(network, ("km",), "fixed") is network
    held = hold_missing(network, ("gap(age)", "holed"), "fixed")
    dyads = nodes_of(held).dyads
    assert dyads.sends.tolist() == dyads.receives.tolist() == [True, True, True, False]
    assert dyads.fixed.tolist() == [[0, 1], [1, 0]][: 1 + directed]
    np.testing.assert_array_equal(held.arcs, network.arcs)


def test_bipartite():
    network = sl.Network.from_biadjacency(np.eye(2)).with_dyads({"m": [[1, 2], [3, 4]]})
    matrix = term_columns(network, ("m",))["m"]
    assert matrix[:2, 2:].tolist() == [[1, 2], [3, 4]]
    assert matrix.sum() == 10


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("kins", r"did you mean 'kin'.*log\(km\).*same\(clan\)"),
        ("same(clam)", r"did you mean 'same\(clan\)'"),
        ("distance(x)", "unknown control"),
        ("km + 1", "unknown control"),
        ("log(zero)", r"log of zero.*\('a', 'b'\)"),
        ("log(kin)", "is text"),
        ("gap(clan)", r"use same\(clan\)"),
        ("gap(far)", "infinite"),
        ("huge", "infinite"),
        ("holed", "'holed' is missing at 2 dyads.*missing_controls=.fixed"),
        ("same(age)", "missing at 6 dyads"),
        ("slip", r"looks like numbers, but holds '\?'"),
        ("twins", "letter case"),
    ],
)
def test_bad_terms(term, message):
    with pytest.raises(sl.InputError, match=message):
        hold_missing(village(), (term,), "raise")
    with pytest.raises(sl.InputError, match=message):
        term_columns(village(), (term,))


def test_a_term_without_any_value():
    with pytest.raises(sl.InputError, match="'empty' leaves no dyad"):
        hold_missing(village(), ("empty",), "fixed")


def test_limits():
    matrices = {f"m{k}": np.ones((4, 4)) for k in range(14)}
    network = village().with_dyads(matrices)
    assert len(term_columns(network, (*matrices, "kin"))) == 16
    with pytest.raises(sl.LimitError, match="17 controls"):
        term_columns(network, (*matrices, "kin", "reciprocity"))
    large = sl.Network.from_edgelist([(0, 1)], {"id": range(5001), "x": range(5001)})
    assert hold_missing(large, ("reciprocity",), "fixed") is large
    with pytest.raises(sl.LimitError, match="split"):
        hold_missing(large, ("gap(x)",), "raise")
