"""What a user sees of a stationary estimate, and how its run behaves."""

import json
import math
import multiprocessing
import pickle
import re
import signal
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import schlaufen as sl
from reference import random_network
from schlaufen._base.progress import Progress
from schlaufen._cli import main
from schlaufen.benefits import Closure, Cycles
from summaries import unwrapped

pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")

TESTS = Path(__file__).parents[1]
QUICK = {"max_draws": 100, "rng": 1, "workers": 1}
DIRECTED = random_network(24, 0.2, 0)
UNDIRECTED = sl.Network(np.maximum(DIRECTED.to_numpy(), DIRECTED.to_numpy().T), directed=False)
BIPARTITE = sl.Network.from_biadjacency(np.random.default_rng(0).random((12, 16)) < 0.25)
ARCS = str(TESTS.parent / "examples" / "simulated_village" / "arcs.csv")


@pytest.fixture(scope="module")
def fit():
    return sl.estimate(DIRECTED, ["reciprocity", Closure(0.25), Cycles(0.75)], **QUICK)


@pytest.fixture(scope="module")
def game():
    stored = pickle.loads((TESTS / "stored" / "122b86e.pickle").read_bytes())
    return pickle.loads(stored["estimate: directed"])


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def with_row(result, name, estimate, std_error):
    """The result with one coefficient set to other numbers."""
    covariance = np.diag(result.bse.mask(result.bse.index == name, std_error) ** 2)
    estimates = result.params.mask(result.params.index == name, estimate).to_numpy()
    return replace(result, _estimates=estimates, _covariance=covariance)


def plotted_numbers(result):
    (right,) = result.plot().child_axes
    return [label.get_text() for label in right.get_yticklabels()]


def sentence(result, name):
    return re.search(rf"^  {name} +[γδ] = .*\n +(.*)", unwrapped(result), re.MULTILINE)[1]


def stated_factor(result, name):
    return float(re.search(r" by ([\d.]+)", sentence(result, name))[1])


def total(d, benefit, kind, decay):
    """Q, from its definition."""
    if kind == "bipartite":
        counts = (d @ d.T)[np.triu_indices(len(d), 1)]
    else:
        paths = (d @ d).T if benefit == "cycles" else d @ d
        counts = paths[(np.triu(d) if kind == "undirected" else d) == 1]
    return sum(decay**k for n in counts for k in range(n))


def gain(links, benefit, kind, decay):
    """What the link 0→1 adds to Q beside some other links."""
    totals = []
    for own in (links, [*links, (0, 1)]):
        d = np.zeros((5, 5), int)
        d[tuple(np.transpose(own))] = 1
        totals.append(total(d + d.T if kind == "undirected" else d, benefit, kind, decay))
    return totals[1] - totals[0]


@pytest.mark.parametrize(
    ("network", "kind", "benefit", "links"),
    [
        (DIRECTED, "directed", Closure, [(0, 2), (2, 1)]),
        (DIRECTED, "directed", Cycles, [(1, 2), (2, 0)]),
        (UNDIRECTED, "undirected", Closure, [(0, 2), (2, 1)]),
        (BIPARTITE, "bipartite", Closure, [(2, 1)]),
    ],
)
def test_the_factor_in_words_is_the_models(network, kind, benefit, links):
    name = benefit().name
    result = with_row(sl.estimate(network, benefit(0.25), **QUICK), name, 0.4, 0.1)
    expected = math.exp(0.4 * gain(links, name, kind, 0.25))
    assert stated_factor(result, name) == pytest.approx(expected, abs=0.005)
    assert "is worth 0.250 of the one before" in sentence(result, "decay")
    assert not result.notes


def test_rows_that_cluster_have_a_negative_gamma_as_the_summary_says():
    same_side = np.equal.outer(np.arange(16) % 2, np.arange(20) % 2)
    d = np.random.default_rng(0).random((16, 20)) < np.where(same_side, 0.6, 0.08)
    result = sl.estimate(sl.Network.from_biadjacency(d), Closure(0.5), **QUICK)
    assert result.conf_int().upper["closure"] < 0
    assert "γ < 0 that makes rows cluster" in sentence(result, "closure")


def test_a_fixed_decay_has_no_error_anywhere(fit):
    assert fit.names == ("reciprocity", "closure", "cycles", "decay", "cycles_decay")
    frame = fit.to_frame().loc[["decay", "cycles_decay"]]
    assert frame.estimate.tolist() == [0.25, 0.75]
    assert frame.drop(columns=["estimate", "at_bound"]).isna().all(axis=None)
    assert "δ = 0.250, fixed" in fit.summary()
    assert "decay ($\\delta$) & $0.250$ \\\\\n & (fixed)" in fit.to_latex()
    assert plotted_numbers(fit)[3:] == ["0.250 (fixed)", "0.750 (fixed)"]


def test_each_decay_names_what_it_discounts(fit):
    assert "further shared partner of a link is worth 0.250" in sentence(fit, "decay")
    assert "further cycle of a link is worth 0.750" in sentence(fit, "cycles_decay")


@pytest.mark.parametrize("decay", [0, 1])
def test_a_decay_that_was_fixed_on_a_bound_gets_no_note(fit, decay):
    result = with_row(fit, "decay", decay, np.nan)
    assert not result.notes
    assert not result.to_frame().at_bound.any()


@pytest.mark.parametrize(
    ("decay", "numbers", "remedy"),
    [(0, "0 [0, 0.196]", "Closure(decay=0)"), (1, "1.00 [0.804, 1.00]", "lower decay")],
)
def test_a_decay_on_its_bound_is_marked(fit, decay, numbers, remedy):
    result = with_row(fit, "decay", decay, 0.1)
    (note,) = result.notes
    assert remedy in note
    assert result.to_frame().query("at_bound").index.tolist() == ["decay"]
    assert "at its bound (95% interval" in result.summary()
    assert "(at its bound)" in result.to_latex()
    assert plotted_numbers(result)[3] == numbers


def test_a_decay_that_is_not_identified_is_kept_with_a_note():
    result = sl.estimate(DIRECTED, "closure", **QUICK)
    assert result.params["decay"] == 0.5
    assert math.isnan(result.bse["decay"])
    assert "kept at 0.5" in result.notes[0]
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_a_negative_taste_is_not_cut_off(fit):
    result = with_row(fit, "closure", -0.5, 0.1)
    assert "γ = -0.500 (95% interval -0.696 to -0.304)" in result.summary()
    assert stated_factor(result, "closure") == 0.61
    assert not with_row(fit, "closure", 0, 0.1).to_frame().at_bound.any()


@pytest.mark.filterwarnings("ignore:no arc is returned")
def test_a_taste_of_minus_infinity_shows_everywhere():
    d = DIRECTED.to_numpy()
    with pytest.warns(sl.DataWarning, match="minus infinity"):
        result = sl.estimate(
            sl.Network(d * (1 - np.tril(d.T))), ["reciprocity", Closure(0.5)], **QUICK
        )
    assert "γ = -inf, since no link has any of it" in result.summary()
    assert stated_factor(result, "reciprocity") == 0
    assert r"$-\infty$" in result.to_latex()
    assert json.loads(result.to_json())["coefficients"][0]["estimate"] == "-inf"
    assert plotted_numbers(result)[0] == "−∞"
    mutual = {"mutual": lambda net: (net.to_numpy() * net.to_numpy().T).sum()}
    checked = result.catalog(
        {**mutual, "triples": "transitivity_index"}, n_resamples=39, rng=1, workers=1
    )
    assert checked.to_frame().null_mean.gt(0).tolist() == [False, True]


def test_what_only_the_least_equilibrium_has_is_left_out(fit):
    assert math.isnan(fit.strategic_share)
    assert fit.joint_params.isna().all()
    legend = " ".join(text.get_text() for text in fit.plot().get_legend().get_texts())
    for text in (fit.summary(), fit._repr_html_(), fit.to_latex(), legend):
        assert not re.search(r"joint|trategic|\bnan\b", text)
    assert re.search("fit +good", fit.summary())


def test_the_json_is_strict_and_the_pickle_has_only_public_names(fit):
    stored = json.loads(fit.to_json(), parse_constant=pytest.fail)
    assert (stored["equilibrium"], stored["strategic_share"]) == ("stationary", None)
    pickled = pickle.dumps(fit)
    assert b"schlaufen._" not in pickled
    loaded = pickle.loads(pickled)
    assert (loaded.to_dict(), loaded.summary()) == (stored, fit.summary())
    first, second = (own.catalog(n_resamples=19, rng=1, workers=1) for own in (fit, loaded))
    assert first.to_dict() == second.to_dict()


def test_an_old_pickle_is_of_the_least_equilibrium(game):
    assert game.equilibrium == game.to_dict()["equilibrium"] == "least"


def test_a_table_of_both_equilibria_says_that_their_scales_differ(fit, game):
    latex, frame = sl.to_latex([fit, game]), sl.to_frame([fit, game])
    assert "Equilibrium & stationary & least" in latex
    assert "Strategic share &  & $" in latex
    assert re.search(r"\\multicolumn\{3\}.*scales differ", latex)
    assert frame.groupby("model").equilibrium.first().tolist() == ["stationary", "least"]
    assert frame.kind[:5].tolist() == ["benefit"] * 3 + ["decay"] * 2
    assert "scales differ" in frame.attrs["note"]
    for alike in ([fit, fit], [game, game]):
        assert "scales differ" not in sl.to_latex(alike)
        assert not sl.to_frame(alike).attrs


def test_the_note_on_non_response_quotes_no_figure_of_the_other_equilibrium(fit):
    fixed = np.zeros((24, 24), bool)
    fixed[:6] = True
    (note,) = replace(fit, _networks=(sl.Network(DIRECTED.to_numpy(), fixed=fixed),)).notes
    assert "25% of the nodes" in note
    assert "transitivity" not in note


def test_a_summary_needs_no_matrix_of_the_nodes(fit):
    n_nodes = 5000
    ring = sl.Network.from_edgelist([(i, (i + 1) % n_nodes) for i in range(n_nodes)], directed=True)
    large = replace(fit, _networks=(ring,))
    fit.summary()
    tracemalloc.start()
    large.summary()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < n_nodes**2 / 10


@pytest.mark.parametrize(
    ("network", "benefits", "equilibrium", "words"),
    [
        (DIRECTED, ["closure", "transitivity"], None, "'transitivity' belongs to the least"),
        (DIRECTED, "support", "stationary", "use 'closure'"),
        (DIRECTED, "cycles", "least", "use equilibrium='stationary'"),
        (DIRECTED, "closure", "greatest", "equilibrium"),
        (DIRECTED, ["closure", Closure(0.3)], None, "listed twice"),
        (DIRECTED, Closure() + Cycles(), None, "weighted sum"),
        (DIRECTED, [], "stationary", "no benefit"),
        (UNDIRECTED, ["closure", "reciprocity"], None, "every edge .* is reciprocated"),
        (UNDIRECTED, "cycles", None, "every triangle is a cycle"),
        (BIPARTITE, ["closure", "cycles"], None, "estimate 'closure'"),
        (BIPARTITE, "transitivity", None, "estimate 'closure'"),
        ([BIPARTITE, DIRECTED], "closure", None, "only some of the networks are bipartite"),
        ([DIRECTED, UNDIRECTED], "closure", None, "only some of the networks are directed"),
    ],
)
def test_a_refusal_names_its_cause(network, benefits, equilibrium, words):
    with pytest.raises(sl.InputError, match=words):
        sl.estimate(network, benefits, equilibrium=equilibrium, **QUICK)


@pytest.mark.parametrize("network", [UNDIRECTED, BIPARTITE])
def test_a_control_of_reciprocity_is_dropped_where_there_is_none(network):
    with pytest.warns(sl.DataWarning, match="dropped the control 'reciprocity'"):
        result = sl.estimate(network, Closure(0.5), controls="reciprocity", **QUICK)
    assert result.names == ("closure", "decay")


def on_workers(workers):
    village = sl.read_network(ARCS)
    result = sl.estimate(village, ["reciprocity", "closure"], **QUICK | {"workers": workers})
    assert result.bse["decay"] > 0
    checked = result.catalog(["transitivity_index"], n_resamples=19, rng=1, workers=workers)
    return result.to_dict(), checked.to_dict()


def test_a_seed_gives_one_result_on_any_workers():
    expected = on_workers(1)
    assert on_workers(2) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert on_workers(executor) == expected


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_the_run_and_its_threads(workers):
    # A process that was started in the background ignores the signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    before = threading.active_count()
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            sl.estimate(DIRECTED, "closure", steps=10**9, workers=workers)
    finally:
        signal.signal(signal.SIGINT, handler)
    timer.join()
    assert threading.active_count() <= before


def test_the_bar_follows_the_work_that_is_left(monkeypatch):
    shown, advance = [], Progress.advance

    def record(progress, count):
        advance(progress, count)
        shown.append((progress._done, progress._total))

    monkeypatch.setattr(Progress, "advance", record)
    sl.estimate(DIRECTED, ["reciprocity", "closure"], rng=1, workers=1, max_draws=10**6)
    work = shown[-1][0]
    assert all(done <= total for done, total in shown)
    assert all(work / 2 < total < 2 * work for done, total in shown if done > work / 2)


@pytest.mark.parametrize(
    ("flags", "benefits", "equilibrium"),
    [
        ("closure", "closure", None),
        ("cycles closure --decay 0.3", ["cycles", Closure(0.3)], None),
        ("cycles --decay 0", Cycles(0), None),
        ("reciprocity --equilibrium stationary", "reciprocity", "stationary"),
    ],
)
def test_the_command_gives_what_the_function_gives(flags, benefits, equilibrium, capsys):
    command = f"--max-draws 100 --seed 1 --workers 1 --json --benefit {flags}".split()
    assert main(["estimate", ARCS, *command]) == 0
    expected = sl.estimate(sl.read_network(ARCS), benefits, equilibrium=equilibrium, **QUICK)
    assert expected.equilibrium == "stationary"
    assert json.loads(capsys.readouterr().out) == expected.to_dict()


@pytest.mark.parametrize(
    ("command", "function"), [("test", sl.score_test), ("explain", sl.explain)]
)
def test_the_tests_commands_take_a_decay(command, function, capsys):
    flags = ["--benefit", "closure", "--decay", "0.2", "-n", "19", "--seed", "1", "--json"]
    assert main([command, ARCS, *flags]) == 0
    expected = function(sl.read_network(ARCS), Closure(0.2), n_resamples=19, rng=1)
    assert json.loads(capsys.readouterr().out) == expected.to_dict()


@pytest.mark.parametrize(
    ("command", "flags", "words"),
    [
        ("estimate", "--benefit transitivity --decay 0.5", "--decay belongs to"),
        ("test", "--statistic support_index --decay 0.5", "--decay belongs to"),
        ("estimate", "--benefit closure --decay 2", "between 0 and 1"),
        ("estimate", "--benefit closure --equilibrium least", "--equilibrium stationary"),
    ],
)
def test_a_command_refuses_flags_that_do_not_go_together(command, flags, words, capsys):
    assert main([command, ARCS, *flags.split()]) == 1
    assert words in capsys.readouterr().err
