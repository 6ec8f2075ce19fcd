"""The expected names, keys and conventions are those that ugd 0.7.1 returns."""

import inspect
import random

import matplotlib.pyplot as plt
import numpy as np
import pytest

import schlaufen as sl
from reference import random_matrix
from schlaufen.compat import ugd

MATRIX = random_matrix(9, 0.4, 0)
ATTRIBUTES = {node: {"g": node % 2, "h": "ab"[node % 3 > 0]} for node in range(9)}
ARGUMENTS = "adj_m var_dict stat_f test_variable controls mixing_time anz_sim show_plot"


def test_signatures():
    for function in (ugd.digraph_hyp_test, ugd.graph_hyp_test):
        assert (
            " ".join(inspect.signature(function).parameters)
            == f"{ARGUMENTS} fast_mixing_time_evaluation"
        )
    assert (
        " ".join(inspect.signature(ugd.make_lcl_mst_pwf_stat).parameters)
        == "adj_m var_dict controls edge_util_function"
    )


def test_the_result_and_its_controls():
    out = ugd.digraph_hyp_test(
        MATRIX, ATTRIBUTES, test_variable=("h", "a", "b"), controls=["g"], anz_sim=50
    )
    assert list(out) == ["graph_list", "stat_list", "plot", "info_dict"]
    values, observed = np.array(out["stat_list"]), MATRIX[::3].sum() - MATRIX[::3, ::3].sum()
    assert out["info_dict"] == {
        "stat_name": "crosslinks h: a to b",
        "original_value": observed,
        "normalized_numb_graphs_same_as_observed": np.mean(values == observed),
        "quantile": np.mean(values < observed) + np.mean(values == observed) / 2,
    }
    assert len(out["graph_list"]) == 50
    for graph in out["graph_list"]:
        assert graph[::2, ::2].sum() == MATRIX[::2, ::2].sum()
        assert np.array_equal(graph.sum(0), MATRIX.sum(0))


def test_default_statistics():
    directed = ugd.digraph_hyp_test(MATRIX, anz_sim=2)["info_dict"]
    undirected = ugd.graph_hyp_test(np.triu(MATRIX) + np.triu(MATRIX).T, anz_sim=2)["info_dict"]
    assert (directed["stat_name"], directed["original_value"]) == ("reciprocity", 6)
    assert (undirected["stat_name"], undirected["original_value"]) == ("transitivity", 7)


def test_the_locally_best_statistic():
    assert ugd.make_lcl_mst_pwf_stat(MATRIX)(MATRIX, None) == pytest.approx(-10.8178859)
    stat = ugd.make_lcl_mst_pwf_stat(MATRIX, ATTRIBUTES, ["g"], lambda adj_m: adj_m.T)
    out = ugd.digraph_hyp_test(MATRIX, ATTRIBUTES, stat, controls=["g"], mixing_time=100, anz_sim=5)
    assert out["info_dict"]["original_value"] == pytest.approx(0.0033874, abs=1e-7)


def test_seeding_the_random_module_repeats_a_run():
    runs = []
    for _ in range(2):
        random.seed(1)
        runs.append(ugd.digraph_hyp_test(MATRIX, anz_sim=20)["graph_list"])
    assert np.array_equal(*runs)


def test_controls_need_attributes():
    with pytest.raises(sl.InputError, match="var_dict"):
        ugd.digraph_hyp_test(MATRIX, controls=["g"])


@pytest.mark.parametrize("matrix", [np.zeros((4, 4)), np.tri(5, k=-1), 1 - np.eye(4)])
def test_an_empty_or_rigid_network_raises(matrix):
    with pytest.raises(ValueError, match=r"no links|no other network"):
        ugd.digraph_hyp_test(matrix, anz_sim=3)


def test_one_draw_that_happens_to_be_the_observed_network_does_not():
    random.seed(0)
    assert all(ugd.digraph_hyp_test(np.roll(np.eye(3), 1, 1), anz_sim=1) for _ in range(8))


def test_the_edge_utility_is_called_by_keyword_and_may_broadcast():
    def value(function):
        return ugd.make_lcl_mst_pwf_stat(MATRIX, None, ["g"], function)(other, None)

    other = random_matrix(9, 0.4, 1)
    full = value(lambda d: np.tile(d.sum(0), (9, 1)))
    assert abs(full) > 1
    assert value(lambda *, adj_m: adj_m.sum(0)) == pytest.approx(full)
    assert value(lambda scale=1, adj_m=None: adj_m.sum(0)) == pytest.approx(full)
    assert value(lambda adj_m: 1) == pytest.approx(other.sum() - MATRIX.sum())


def test_values_that_look_missing_are_groups_of_their_own():
    attributes = {node: {"g": [None, "NA", ""][node % 3]} for node in range(9)}
    for graph in ugd.digraph_hyp_test(MATRIX, attributes, controls=["g"], anz_sim=20)["graph_list"]:
        assert graph[::3, 1::3].sum() == MATRIX[::3, 1::3].sum()


def test_no_figure_is_left_open():
    plt.close("all")
    assert ugd.digraph_hyp_test(MATRIX, anz_sim=2)["plot"] is plt
    assert not plt.get_fignums()
