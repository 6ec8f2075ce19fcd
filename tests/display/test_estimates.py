import json
import pickle
import re
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from reference import random_network
from summaries import unwrapped

NASTY = r"<b>$\frac$ & 5% of #1_{x}~^</b>"
NETWORK = random_network(20, 0.2, 0)
MIXING = sl.Diagnostics(8, 0.4, 0.15, 0.14, True, True, (0.15, 0.14))
SETTINGS = sl.Settings("groups", "two-sided", 20_000, "hybrid", None, 7, controls=("kinship",))


def made(benefits, controls=(), networks=(NETWORK,)):
    """A result from rows of a name, an estimate, its standard error and the joint MLE."""
    names, estimates, errors, joint = zip(*benefits, *controls, strict=True)
    return sl.EstimateResult(
        benefits=names[: len(benefits)],
        names=names,
        strategic_share=0.31,
        settings=SETTINGS,
        n_draws=1200,
        diagnostics=MIXING,
        warnings=(),
        _estimates=np.array(estimates),
        _covariance=np.diag(np.square(errors)),
        _monte_carlo_error=0.05 * np.array(errors),
        _joint_estimates=np.array(joint),
        _description="a village",
        _networks=networks,
        _log_odds=tuple(np.zeros((net.n_nodes, net.n_nodes)) for net in networks),
    )


RECIPROCITY = ("reciprocity", 1.74, 0.136, 2.03)
TRANSITIVITY = ("transitivity", 0.171, 0.034, 0.055)
NO_SUPPORT = ("support", 0.0, 0.14, np.nan)
KIN = ("close kin", 1.73, 0.23, 1.8)
DISTANCE = ("log(distance)", -0.879, 0.067, -0.91)
VILLAGE = made([RECIPROCITY, TRANSITIVITY], [KIN, DISTANCE])
BOUNDED = made([RECIPROCITY, TRANSITIVITY, NO_SUPPORT], [KIN, DISTANCE])
LONG_NAMES = made([NO_SUPPORT], [(NASTY, -1234.5, 800, 0), ("distance to the well " * 9, 2, 1, 3)])
LOGIT = sl.LogitResult(
    ("reciprocity", "age"),
    0.001,
    SETTINGS,
    5000,
    np.array([2.0, -0.5]),
    np.diag([0.04, 0.01]),
    np.array([0.01, 0.01]),
    np.array([2.2, -0.6]),
    np.diag([0.09, 0.04]),
)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def cells(latex):
    lines = [line.removesuffix(r"\\") for line in latex.splitlines() if line.endswith(r"\\")]
    return [[cell.strip() for cell in re.split(r"(?<!\\)&", line)] for line in lines]


def test_only_a_benefits_interval_is_cut_off_at_zero():
    result = made([("support", 0.1, 0.1, 0), ("reciprocity", 0, 0.2, 0)], [("age", 0.1, 0.1, 0)])
    expected = [[0, 0.296], [0, 0.392], [-0.096, 0.296]]
    np.testing.assert_allclose(result.conf_int()[["lower", "upper"]], expected, atol=1e-4)
    assert result.conf_int(0.5).lower["support"] == pytest.approx(0.1 - 0.06745, abs=1e-5)
    with pytest.raises(sl.InputError, match="alpha"):
        result.conf_int(95)


def test_the_summary_leads_with_the_finding_and_says_what_it_means():
    summary = unwrapped(VILLAGE)
    assert summary.splitlines()[0].endswith("γ = 1.74 for reciprocity, 0.171 for transitivity")
    assert "an arc j→i multiplies the odds of i→j by 5.70" in summary
    assert re.search(r"each transitive triple .* by 1\.19\n", summary)
    for words in ("31% of the arcs", "approximate", "biased"):
        assert words in summary
    for words in ("two-sided", "hybrid", "cross links; kinship", "note"):
        assert words not in summary
    assert repr(VILLAGE) == VILLAGE.summary()


@pytest.mark.parametrize("benefit", ["transitivity", "support"])
def test_a_common_neighbour_counts_four_times_in_an_undirected_network(benefit):
    wedge = sl.Network(np.array([[0, 0, 1], [0, 0, 1], [1, 1, 0]]), directed=False)
    gains = sl.marginal_benefit(wedge, benefit)
    factor = np.exp(0.1 * (gains[0, 1] + gains[1, 0]))
    summary = made([(benefit, 0.1, 0.02, 0.05)], networks=(wedge,)).summary()
    assert f"each common neighbour multiplies the odds of an edge by {factor:.2f}" in summary
    assert "of the edges" in summary


def test_a_small_factor_does_not_read_as_one():
    assert "by 1.0020" in made([("support", 0.002, 0.0005, 0)]).summary()


def test_a_gamma_at_its_bound_has_an_upper_bound_and_a_note():
    (note,) = BOUNDED.notes
    for words in ("support", "distaste", 'score_test(alternative="less")', "--alternative less"):
        assert words in note
    for words in (note, "γ = 0, at its bound (upper bound 0.274)", "by at most 1.32"):
        assert words in unwrapped(BOUNDED)
    assert BOUNDED.to_frame().at_bound.tolist() == [False, False, True, False, False]
    assert ["", "(at most $0.274$)"] in cells(BOUNDED.to_latex())
    assert not made([RECIPROCITY], [("age", 0.0, 0.1, 0)]).notes


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ({}, "good"),
        ({"forgot_hub": False}, "POOR"),
        ({"fit_gap": 2.0}, "POOR"),
        ({"found_other_networks": False}, "POOR"),
    ],
)
def test_mixing_takes_one_line(change, verdict):
    summary = replace(VILLAGE, diagnostics=replace(MIXING, **change)).summary()
    assert re.findall(r"mixing +(\w+)", summary) == [verdict]


def test_the_json_is_strict_and_has_the_arguments_of_the_run():
    stored = json.loads(BOUNDED.to_json(), parse_constant=pytest.fail)
    assert stored == BOUNDED.to_dict()
    assert (stored["max_draws"], stored["seed"], stored["controls"]) == (20_000, 7, ["kinship"])
    assert not {"alternative", "method", "n_resamples"} & stored.keys()
    support = next(row for row in stored["coefficients"] if row["term"] == "support")
    assert (support["estimate"], support["joint_mle"], support["at_bound"]) == (0, None, True)


def test_a_pickle_has_only_public_names():
    stored = pickle.dumps(BOUNDED)
    assert b"schlaufen._" not in stored
    assert pickle.loads(stored).to_dict() == BOUNDED.to_dict()


def test_models_stand_side_by_side_with_the_benefits_first():
    pooled = made([("support", 0.297, 0.063, 0.2)], [DISTANCE], networks=(NETWORK, NETWORK))
    latex = sl.to_latex([LOGIT, made([RECIPROCITY], [DISTANCE]), pooled])
    *rows, held_fixed = cells(latex)
    assert rows == [
        ["", "(1)", "(2)", "(3)"],
        [r"reciprocity ($\gamma$)", "", "$1.74$", ""],
        ["", "", "($0.136$)", ""],
        [r"support ($\gamma$)", "", "", "$0.297$"],
        ["", "", "", "($0.0630$)"],
        ["reciprocity", "$2.00$", "", ""],
        ["", "($0.200$)", "", ""],
        ["age", "$-0.500$", "", ""],
        ["", "($0.100$)", "", ""],
        ["log(distance)", "", "$-0.879$", "$-0.879$"],
        ["", "", "($0.0670$)", "($0.0670$)"],
        ["Networks", "", "$1$", "$2$"],
        ["Nodes", "", "$20$", "$40$"],
        ["Links", "", f"${NETWORK.n_arcs}$", f"${2 * NETWORK.n_arcs}$"],
        ["Strategic share", "", r"$31\%$", r"$31\%$"],
    ]
    assert all("cross links" in cell for cell in held_fixed[1:])
    assert "% (2): 1200 draws, seed 7" in latex


def test_models_stack_in_a_frame():
    frame = sl.to_frame({"game": VILLAGE, "logit": LOGIT}).set_index(["model", "term"])
    assert frame.kind.tolist() == ["benefit"] * 2 + ["control"] * 4
    pd.testing.assert_frame_equal(frame.loc["game"].drop(columns="kind"), VILLAGE.to_frame())


@pytest.mark.parametrize("table", [sl.to_frame, sl.to_latex])
def test_tests_and_estimates_cannot_share_a_table(table):
    test = sl.score_test(NETWORK, "support", n_resamples=19, rng=0)
    with pytest.raises(sl.InputError, match="cannot share a table"):
        table([test, VILLAGE])
    for wrong in ([], [VILLAGE, 1]):
        with pytest.raises(sl.InputError, match="pass a list"):
            table(wrong)


def test_a_users_text_stays_text():
    assert "<b>" not in replace(LONG_NAMES, warnings=(NASTY,), _description=NASTY)._repr_html_()
    latex = sl.to_latex({f"{NASTY}\n\\input": LONG_NAMES})
    assert r"\frac" not in latex
    assert r"\input" not in latex
    assert {len(row) for row in cells(latex)} == {2}


def test_a_logit_shows_its_data_if_it_has_a_description():
    assert "data" not in LOGIT.summary()
    assert re.search("data +3 networks", replace(LOGIT, _description="3 networks").summary())


@pytest.mark.parametrize("result", [VILLAGE, BOUNDED, LONG_NAMES, LOGIT, made([NO_SUPPORT])])
def test_nothing_runs_out_of_the_figure(result):
    figure = result.plot().figure
    figure.canvas.draw()
    drawn = figure.get_tightbbox()
    assert figure.bbox_inches.contains(*drawn.min)
    assert figure.bbox_inches.contains(*drawn.max)


def test_the_plot_draws_intervals_but_none_for_a_bound():
    _, (ax, other) = plt.subplots(1, 2)
    assert BOUNDED.plot(ax, alpha=0.1) is ax
    assert not other.has_data()
    bars = [line.get_xdata() for line in ax.lines if line.get_linewidth() == 2]
    np.testing.assert_allclose(bars, BOUNDED.conf_int(0.1).drop("support"))
    hollow = [line.get_xdata()[0] for line in ax.lines if line.get_markerfacecolor() == "none"]
    assert hollow == BOUNDED.joint_params.dropna().tolist()
    (right,) = ax.child_axes
    numbers = [label.get_text() for label in right.get_yticklabels()]
    assert {"0.171 [0.115, 0.227]", "0 (at most 0.230)"} <= set(numbers)
    assert "90%" in ax.get_xlabel()


def test_a_logits_summary_leads_with_its_coefficients_and_gives_mixing_in_one_line():
    first, *_ = LOGIT.summary().splitlines()
    assert first == "Conditional logit: β = 2.00 for reciprocity, -0.500 for age"
    assert not re.search("^  mixing", LOGIT.summary(), re.MULTILINE)
    for change, verdict in [({}, "good"), ({"fit_gap": 2.0}, "POOR")]:
        summary = replace(LOGIT, diagnostics=replace(MIXING, **change)).summary()
        assert re.findall(r"^  mixing +(\w+)", summary, re.MULTILINE) == [verdict]


def test_a_logits_first_line_names_only_a_few_covariates():
    ones, identity = np.ones(5), np.eye(5)
    wide = sl.LogitResult(tuple("abcde"), 0.5, SETTINGS, 100, ones, identity, ones, ones, identity)
    assert wide.summary().splitlines()[0].endswith("1.00 for c, and 2 more below")


def test_a_power_analysis_leads_with_the_feasible_test_at_the_strongest_taste():
    pvalues = np.ones((3, 4, 3))
    pvalues[1, :3, 1] = 0.01
    power = sl.PowerResult((0.0, -0.2, 0.1), 0.05, pvalues, "c_score", SETTINGS)
    assert power.summary().startswith("At γ = -0.2, the score test rejects on 75% of the")
