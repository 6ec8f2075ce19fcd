"""The expected names, keys and conventions are those that ugd 0.7.1 returns."""

import inspect
import random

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
    assert set(out) == {"graph_list", "stat_list", "info_dict", "plot"}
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
