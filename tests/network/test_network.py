import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import schlaufen as sl

MATRIX = np.array([[0, 1, 1], [0, 0, 1], [0, 0, 0]])
ARCS = pd.DataFrame({"source": ["b", "b", "c"], "target": ["c", "a", "a"]})
NODES = pd.DataFrame({"sex": list("fmfm"), "id": list("zbca"), "caste": [1, 1, 2, 1]})


@pytest.mark.parametrize(
    "convert",
    [
        np.array,
        np.ndarray.tolist,
        lambda m: m > 0,
        scipy.sparse.csc_array,
        scipy.sparse.coo_matrix,
        pd.DataFrame,
    ],
)
def test_matrices_round_trip(convert):
    network = sl.Network(convert(MATRIX), groups=["x", "y", "x"])
    assert network.to_numpy().dtype == np.float64
    assert np.array_equal(network.to_numpy(), MATRIX)
    assert np.array_equal(network.to_scipy().toarray(), MATRIX)
    assert network.labels == [0, 1, 2]
    assert network.out_degrees.tolist() == [2, 1, 0]
    assert network.in_degrees.tolist() == [0, 1, 2]
    assert network.cross_links.tolist() == [[1, 1], [1, 0]]


def test_the_node_table_gives_the_order_the_isolates_and_the_groups():
    network = sl.Network.from_edgelist(ARCS, NODES, ["sex", "caste"])
    assert network.labels == list("zbca")
    assert network.groups == [("f", 1), ("m", 1), ("f", 2), ("m", 1)]
    assert np.array_equal(network.to_numpy()[1:, 1:], MATRIX)
    graph = network.to_networkx()
    assert list(graph) == list("zbca")
    assert set(graph.edges) == set(zip(ARCS.source, ARCS.target, strict=True))
    assert graph.nodes["c"]["caste"] == network.attributes.loc["c", "caste"] == 2


def test_without_a_node_table_nodes_come_in_order_of_appearance():
    assert sl.Network.from_edgelist([(9, 4), (2, 9)]).labels == [9, 4, 2]


def test_a_labelled_matrix_and_its_groups_are_aligned_by_label():
    frame = pd.DataFrame(MATRIX, list("bca"), list("bca"))[list("abc")]
    network = sl.Network(frame, pd.Series({"a": 1, "b": 2, "c": 3}))
    assert np.array_equal(network.to_numpy(), MATRIX)
    assert (network.labels, network.groups) == (list("bca"), [2, 3, 1])


@pytest.mark.parametrize(
    "groups",
    [
        pd.DataFrame({"u": [1, 1, 2], "v": list("pqp")}),
        {"u": [1, 1, 2], "v": list("pqp")},
        [(1, "p"), (1, "q"), (2, "p")],
    ],
)
def test_several_columns_combine_into_groups(groups):
    assert sl.Network(MATRIX, groups).groups == [(1, "p"), (1, "q"), (2, "p")]


def test_loops_and_repeats_are_dropped_with_one_warning():
    with pytest.warns(sl.DataWarning, match="1 self-loop and 2 repeated arcs") as caught:
        network = sl.Network.from_edgelist([(0, 1), (0, 1), (1, 1), (0, 1), (1, 2)])
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert network.arcs.tolist() == [[0, 1], [1, 2]]


def test_the_network_keeps_no_hold_on_its_input():
    matrix = MATRIX.copy()
    network = sl.Network(matrix)
    matrix[:] = 0
    network.arcs[:] = 0
    assert np.array_equal(network.to_numpy(), MATRIX)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.zeros((2, 3)),), "must be square"),
        ((np.zeros(3),), "two dimensions"),
        ((np.zeros((0, 0)),), "no nodes"),
        (([[0, 1], [0]],), "equal length"),
        (([[0, np.nan], [0, 0]],), "NaN"),
        ((scipy.sparse.csr_array([[0, np.nan], [0, 0]]),), "NaN"),
        (([[0, 2], [0, 0]],), "other than 0 and 1.*threshold"),
        (([[0, -1], [0, 0]],), "other than 0 and 1"),
        (([["a", "b"], ["c", "d"]],), "only numbers"),
        ((MATRIX, [0, 1]), "length 2.*3 nodes"),
        ((MATRIX, [0, None, 1]), "missing.*1 node: 1"),
        ((MATRIX, "sex"), "no node table"),
        (("arcs.csv",), "read_network"),
    ],
)
def test_bad_matrices(arguments, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Network(*arguments)


def test_an_unknown_attribute_lists_the_known_ones():
    with pytest.raises(sl.InputError, match=r"no column 'age'.*'sex', 'caste'"):
        sl.Network.from_edgelist(ARCS, NODES, "age")
