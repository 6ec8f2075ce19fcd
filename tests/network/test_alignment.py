"""Labelled Series and frames go by their labels, wherever they are passed."""

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._input.parts.dyadic import dyadic_matrix

LETTERS = [("c", "a"), ("a", "b"), ("b", "d"), ("d", "c"), ("c", "b")]
NUMBERS = [(2, 0), (0, 1), (1, 3), (3, 2)]


def test_series_by_node():
    def series(values):
        return pd.Series(values, list("abcd"))

    network = sl.Network.from_edgelist(
        LETTERS,
        groups=sl.quantile_bins(series([1, 2, 30, 40]), 2),
        fixed=series([True, False, False, False]),
    )
    assert network.labels == list("cabd")
    assert network.groups == ["Q2", "Q1", "Q1", "Q2"]
    assert network._nodes.dyads.sends.tolist() == [True, False, True, True]
    assert sl.arcs_between(series(list("xxyz")), "y", "x")(network) == 2


def test_ids_from_zero_need_a_named_index():
    groups = pd.Series(list("aabb"))
    assert sl.Network.from_edgelist(NUMBERS, groups=groups.rename_axis("id")).groups == list("baab")
    with pytest.raises(sl.InputError, match="rename_axis"):
        sl.Network.from_edgelist(NUMBERS, groups=groups)
    with pytest.raises(sl.InputError, match="rename_axis"):
        sl.Network(np.zeros((4, 4)), groups[::-1])


def test_dyadic_frames():
    values = np.arange(16.0).reshape(4, 4) * (1 - np.eye(4))
    expected = values[np.ix_([2, 0, 1, 3], [2, 0, 1, 3])]
    for arcs, frame in [
        (LETTERS, pd.DataFrame(values, list("abcd"), list("abcd"))),
        (LETTERS, pd.DataFrame(values, columns=list("abcd"))),
        (NUMBERS, pd.DataFrame(values).rename_axis(index="i", columns="j")),
    ]:
        assert np.array_equal(
            dyadic_matrix(frame, sl.Network.from_edgelist(arcs)._nodes, "z"), expected
        )
    with pytest.raises(sl.InputError, match="rename_axis"):
        dyadic_matrix(pd.DataFrame(values), sl.Network.from_edgelist(NUMBERS)._nodes, "z")


def test_a_frame_indexed_by_dyad():
    frame = pd.DataFrame(LETTERS, columns=["source", "target"]).assign(
        u=list("vwxyz"), v=list("zvwxy")
    )
    assert sl.Network.from_edgelist(frame.set_index(["source", "target"])).labels == list("cabd")


def test_sides_that_share_ids():
    entry = pd.DataFrame([[1, 0, 1], [0, 1, 1]], [1, 2], [1, 2, 3])
    network = sl.Network.from_biadjacency(entry, fixed=[(2, 1)])
    assert network._nodes.dyads.fixed.tolist() == [[1, 2]]
    assert np.array_equal(dyadic_matrix(entry.iloc[::-1, ::-1], network._nodes, "z")[:2, 2:], entry)


def test_fixed_dyads_of_a_bipartite_network():
    entry = pd.DataFrame(np.eye(3), list("fgh"), list("xyz"))
    for fixed, n_free in ((["x"], 6), ([("x", "g")], 8), ([0, 0, 1], 6)):
        assert sl.Network.from_biadjacency(entry, fixed=fixed)._nodes.dyads.n_free == n_free
    with pytest.raises(sl.InputError, match="same side"):
        sl.Network.from_biadjacency(np.eye(3), fixed=[(0, 1)])
