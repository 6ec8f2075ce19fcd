"""Dyadic covariates on a network."""

import pickle

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl

NODES = pd.DataFrame({"id": list("abcd"), "village": [1, 2, 1, 2]})
NETWORK = sl.Network.from_edgelist([("a", "c"), ("d", "b")], NODES)
PAIRS = pd.DataFrame(
    {"km": [1.5, 2.5, 3.5], "one": list("abd"), "two": list("cab"), "kin": ["x", None, "y"]}
)


def rows(network):
    frame = network.dyads.astype(object)
    return frame.where(frame.notna(), None).to_numpy().tolist()


def test_a_frame_is_kept_and_can_be_given_again():
    network = NETWORK.with_dyads(PAIRS)
    assert rows(network) == [["a", "b", 2.5, None], ["a", "c", 1.5, "x"], ["b", "d", 3.5, "y"]]
    assert rows(NETWORK.with_dyads(network.dyads)) == rows(network)
    assert rows(NETWORK.with_dyads(PAIRS.set_index(["one", "two"]))) == rows(network)
    assert rows(NETWORK) == []


def test_columns_are_added_or_replaced():
    network = NETWORK.with_dyads(PAIRS).with_dyads({"KM": np.arange(16).reshape(4, 4)})
    assert list(network.dyads) == ["source", "target", "kin", "KM"]
    assert ["c", "a", "x", 8] in rows(network)


def test_covariates_follow_the_network():
    network = NETWORK.with_dyads(PAIRS).with_dyads({"m": np.arange(16).reshape(4, 4)})
    assert rows(network.with_groups("village")) == rows(network)
    assert rows(pickle.loads(pickle.dumps(network))) == rows(network)
    assert b"_network" not in pickle.dumps(network)
    assert [rows(part) for part in network.split("village")] == [
        [["a", "c", 1.5, "x", 2], ["c", "a", 1.5, "x", 8]],
        [["b", "d", 3.5, "y", 7], ["d", "b", 3.5, "y", 13]],
    ]


def test_pairs_among_many_nodes_take_little_room():
    n = 20_000
    nodes = {"id": range(n), "village": np.arange(n) // 200}
    pairs = {"i": np.arange(0, n, 2), "j": np.arange(1, n, 2), "km": np.ones(n // 2)}
    network = sl.Network.from_edgelist([(0, 1)], nodes).with_dyads(pairs)
    assert len(pickle.dumps(network)) < 100 * n
    assert len(network.split("village")[7].dyads) == 100


def test_bipartite_sides_may_share_ids():
    network = sl.Network.from_biadjacency(pd.DataFrame(np.eye(2), list("ab"), list("ab")))
    listed = network.with_dyads({"firm": ["a"], "market": ["a"], "km": [3]})
    assert rows(listed) == [[("row", "a"), ("column", "a"), 3]]
    assert [row[2] for row in rows(network.with_dyads({"km": [[1, 2], [3, 4]]}))] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("dyads", "message"),
    [
        (pd.concat([PAIRS, PAIRS[:1]]), r"1 pair twice or more: \('a', 'c'\)"),
        (PAIRS.assign(one=list("abz")), "missing from the network: 'z'"),
        (PAIRS.assign(one=["a", "b", None]), "no id in 1 row"),
        (PAIRS[["one", "two"]], "add a column"),
        (PAIRS[["one", "km"]], "two columns of the network's ids"),
        (PAIRS[:0], "no rows"),
        ({"m": np.eye(3)}, "4 × 4"),
        (np.eye(4), "must be a frame"),
        ("dyads.csv", "no file dyads.csv"),
    ],
)
def test_bad_dyads(dyads, message):
    with pytest.raises(sl.InputError, match=message):
        NETWORK.with_dyads(dyads)
