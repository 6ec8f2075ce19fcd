"""Statistics with many entries, the simultaneous band, and the catalog of an estimate."""

import collections
import pickle
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.stats

import schlaufen as sl
from controlled_cases import simulated_game
from reference import quiet_network, random_network
from schlaufen._cli import main

CURVES = ["shared_partners", "geodesics", "rich_club"]
NETWORK = random_network(25, 0.2, 0)
RUN = {"n_resamples": 49, "rng": 0}
pytestmark = pytest.mark.filterwarnings("ignore:after .* draws the Monte Carlo error")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def two_targets(network):
    return network.arcs[[0, 20], 1]


Ends = collections.namedtuple("Ends", "a b")
FORMS = {
    "vector": (lambda v: v, ["f_0", "f_1"]),
    "list": (list, ["f_0", "f_1"]),
    "dictionary": (lambda v: {"a": v[0], "b": v[1]}, ["a", "b"]),
    "shuffled": (lambda v: dict([("a", v[0]), ("b", v[1])][:: (-1) ** int(v[0])]), ["a", "b"]),
    "series": (lambda v: pd.Series(v, ["a", "b"]), ["a", "b"]),
    "numbered series": (lambda v: pd.Series(v, [5, 10]), ["f_5", "f_10"]),
    "named tuple": (Ends._make, ["a", "b"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_entry_gets_a_row_from_one_call_for_each_network(form):
    (shape, names), calls = FORMS[form], []

    def f(network):
        calls.append(network)
        return shape(two_targets(network))

    result = sl.catalog(NETWORK, ["diameter", f, "support"], **RUN)
    assert len(calls) == 1 + 49
    assert set(result.to_frame().index) == {"diameter", *names, "support score"}
    for place, name in enumerate(names):
        alone = sl.adequacy_test(NETWORK, lambda net, k=place: two_targets(net)[k], **RUN)
        assert result[name].statistic == alone.statistic
        assert np.array_equal(result[name].null_distribution, alone.null_distribution)


def test_entries_are_pooled_and_named_and_run_on_an_executor():
    networks = [NETWORK, random_network(20, 0.3, 1)]
    statistics = {"x": two_targets, "y": lambda net: {"last": net.arcs[-1, 1]}}
    with ThreadPoolExecutor(2) as pool:
        table = sl.catalog(networks, statistics, workers=pool, **RUN).to_frame()
    assert table.index.tolist() == ["x_0", "x_1", "y"]
    assert table.observed[:2].tolist() == sum(map(two_targets, networks)).tolist()
    assert table.equals(sl.catalog(networks, statistics, **RUN).to_frame())


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda net: np.bincount(two_targets(net)), "same entries on every network"),
        (lambda net: collections.Counter(two_targets(net).tolist()), "same entries"),
        (lambda net: [1, np.nan], "entry 1 of .* returned NaN"),
        (lambda net: {"a": "b"}, "entry 'a' of .* must return one number"),
        (lambda net: {}, "at least one entry"),
        (lambda net: pd.Series([1, 2], ["a", "a"]), "key of its own"),
        (lambda net: np.eye(2), "may also return a dictionary"),
        (lambda net: pd.DataFrame({"a": [1, 2]}), "must return one number"),
        (lambda net: [[1], [2, 3]], "must return one number"),
    ],
)
def test_unusable_entries(function, message):
    with pytest.raises(sl.CallableError, match=message):
        sl.catalog(NETWORK, [function], **RUN)


def test_a_single_test_points_to_the_catalog():
    with pytest.raises(sl.CallableError, match="use catalog"):
        sl.adequacy_test(NETWORK, two_targets, **RUN)


def leaves_band(result, alpha):
    table, band = result.to_frame(), result.band(alpha)
    return (table.observed < band.lower) | (table.observed > band.upper)


def null_network(seed):
    """Independent arcs, with degree heterogeneity and homophily."""
    rng, groups = np.random.default_rng(seed), np.arange(30) % 2
    sending, receiving = rng.normal(0, 0.5, (2, 30))
    mu = sending[:, None] + receiving + np.equal.outer(groups, groups) - 2.5
    return quiet_network((rng.logistic(size=mu.shape) < mu) * (1 - np.eye(30)), groups)


def test_the_band_has_its_level_on_null_networks_where_a_pointwise_one_does_not():
    n, alpha, n_outside, n_outside_pointwise = 200, 0.1, 0, 0
    for seed in range(n):
        result = sl.catalog(
            null_network(seed), CURVES, alternative="two-sided", n_resamples=799, rng=seed
        )
        n_outside += leaves_band(result, alpha).any()
        n_outside_pointwise += result.to_frame().pvalue.min() <= alpha
    low, high = scipy.stats.binom.interval(0.998, n, alpha)
    assert low <= n_outside <= high < n_outside_pointwise


@pytest.mark.parametrize("controls", [None, "far"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_the_band_agrees_with_the_adjusted_pvalues_and_holds_the_draws(alternative, controls):
    network, _ = simulated_game(50, {"reciprocity": 1.5, "transitivity": 0.25}, 0, level=-2.3)
    result = sl.catalog(
        network,
        [*CURVES, "reciprocity_index"],
        alternative=alternative,
        controls=controls,
        n_resamples=1499,
        rng=0,
    )
    adjusted = result.to_frame().adjusted_pvalue
    values = np.column_stack([[r.statistic, *r.null_distribution] for r in result.results])
    assert 0 < (adjusted <= 0.05).sum() < len(adjusted)
    for alpha in {0.01, 0.05, 0.2, *adjusted[adjusted < 1]}:
        band = result.band(alpha)
        assert leaves_band(result, alpha).equals(adjusted <= alpha)
        inside = (band.lower.to_numpy() <= values) & (values <= band.upper.to_numpy())
        assert inside.all(axis=1).mean() == pytest.approx(band.attrs["coverage"])
    assert 0.95 <= result.band().attrs["coverage"] < 0.97


def test_too_few_draws_get_a_note_whose_remedy_works():
    network, _ = simulated_game(50, {"transitivity": 0.25}, 0, level=-2.0)
    options = {"alternative": "two-sided", "rng": 0}
    (note,) = sl.catalog(network, CURVES, n_resamples=39, **options).notes
    enough = int(note.split()[-3].replace(",", ""))
    result = sl.catalog(network, CURVES, n_resamples=enough, **options)
    assert result.to_frame().adjusted_pvalue.min() <= 0.05
    assert not result.notes


def test_each_curve_has_a_panel_that_shows_its_rows():
    statistics = [*CURVES, two_targets, "diameter", "transitivity_index"]
    result = pickle.loads(pickle.dumps(sl.catalog(NETWORK, statistics, **RUN)))
    *curves, bars = result.plot()
    assert [ax.get_title() for ax in curves] == [*CURVES, "two_targets"]
    assert len(bars.patches) == 2
    for ax in curves:
        lines = [line.get_ydata() for line in ax.lines if line.get_label() == "observed"]
        rows = result.to_frame().filter(like=ax.get_title(), axis=0)
        assert np.concatenate(lines).tolist() == rows.observed.tolist()
    given = plt.subplots(5)[1]
    assert list(result.plot(given)) == list(given)
    assert len(result.plot(plt.subplots()[1])[0].figure.axes) == 5
    with pytest.raises(sl.InputError, match="5 panels, but ax has 2"):
        result.plot(given[:2])


def test_two_curves_of_one_name_get_two_panels_and_may_reach_infinity():
    statistics = [
        lambda net: dict(zip([1, 2], two_targets(net), strict=True)),
        lambda net: dict(zip([3, np.inf], two_targets(net), strict=True)),
    ]
    panels = sl.catalog(NETWORK, statistics, **RUN).plot()
    assert [ax.get_title() for ax in panels] == ["<lambda>"] * 2
    assert panels[1].get_xticklabels()[-1].get_text() == "∞"


def test_the_command_line_plots_curves(tmp_path, capsys):
    pd.DataFrame(NETWORK.arcs, columns=["from", "to"]).to_csv(tmp_path / "arcs.csv", index=False)
    options = ["--statistics", *CURVES, "diameter", "-n", "19", "--plot", str(tmp_path / "a.svg")]
    main(["catalog", str(tmp_path / "arcs.csv"), *options])
    assert "geodesics_inf" in capsys.readouterr().out
    assert "simultaneous band" in (tmp_path / "a.svg").read_text()


def test_a_bar_far_out_in_the_untested_tail_is_not_grey():
    network, _ = simulated_game(50, {"reciprocity": 3.0}, 0, level=-2.0)
    result = sl.catalog(network, ["triad_012", "triad_102", "rich_club_8"], n_resamples=199, rng=0)
    ax = result.plot()
    widths = {bars.get_label(): [bar.get_width() for bar in bars] for bars in ax.containers}
    assert widths["far below, in the untested tail"] == [result["triad_012"].zscore]
    assert len({bar.get_facecolor() for bar in ax.patches}) == 3


@pytest.mark.parametrize("width", [3.5, 6.4])
def test_the_legend_of_a_test_with_controls_stays_in_its_axes(width):
    network, _ = simulated_game(30, {}, 0, level=-1.0)
    controls = ["far", "sqrt(far)", "reciprocity"]
    result = sl.score_test(network, "transitivity", controls=controls, **RUN)
    ax = result.plot(plt.subplots(figsize=(width, 4), layout="constrained")[1])
    ax.figure.canvas.draw()
    assert all(
        ax.bbox.contains(*corner) for corner in ax.get_legend().get_window_extent().corners()
    )


CHECKS = [*CURVES[:2], "reciprocity_index", "transitivity_index"]


@pytest.mark.parametrize("seed", range(4))
def test_the_fitted_game_passes_where_the_null_fails(seed):
    directed = seed > 0
    tastes = {"reciprocity": 1.5, "transitivity": 0.2} if directed else {"transitivity": 0.15}
    network, _ = simulated_game(60, tastes, seed, directed, level=-2.8 if directed else -2.2)
    checks = CHECKS if directed else [*CURVES[:2], "transitivity_index"]
    fit = sl.estimate(network, list(tastes), controls="far", max_draws=200, rng=seed)
    options = {"alternative": "two-sided", "n_resamples": 799, "rng": seed}
    null = sl.catalog(network, checks, controls="far", **options).to_frame()
    game = fit.catalog(checks, **options).to_frame()
    assert null.adjusted_pvalue.min() <= 0.05 < game.adjusted_pvalue.min()
    assert abs(game.zscore["transitivity_index"]) < 2


def test_the_fitted_game_shows_a_taste_that_it_leaves_out():
    network, _ = simulated_game(60, {"reciprocity": 2.5, "transitivity": 0.15}, 0)
    fit = sl.estimate(network, "transitivity", controls="far", max_draws=200, rng=0)
    result = fit.catalog(CHECKS[2:], n_resamples=199, rng=0)
    assert result.to_frame().adjusted_pvalue["reciprocity_index"] <= 0.05
    assert result.summary().startswith("Approximate tests")
    assert result["reciprocity_index"].summary().startswith("Approximate test of")
    assert result.to_dict()["exact"] is False
    assert result.to_dict()["controls"] == ["far"]
    assert "fitted game" in result.to_latex()


@pytest.mark.filterwarnings("ignore:the networks .* share most of their ids")
def test_a_stored_pooled_estimate_gives_one_catalog_on_any_workers():
    networks = [simulated_game(n, {"reciprocity": 1.5}, n, level=-1.5)[0] for n in (20, 25)]
    networks.append(quiet_network(np.tri(4, k=-1), dyads={"far": np.eye(4) + np.arange(4)}))
    fit = sl.estimate(networks, "reciprocity", controls="far", max_draws=200, rng=0)
    statistics = ["shared_partners", "reciprocity", two_sizes]
    first = fit.catalog(statistics, n_resamples=50, rng=0, workers=1)
    again = pickle.loads(pickle.dumps(fit)).catalog(statistics, n_resamples=50, rng=0, workers=2)
    assert first.to_frame().equals(pickle.loads(pickle.dumps(again)).to_frame())
    assert first["arcs"].null_distribution.tolist() == [sum(n.n_arcs for n in networks)] * 50
    assert "triad_300" in fit.catalog(n_resamples=1, rng=0).to_frame().index


def two_sizes(network):
    return {"nodes": network.n_nodes, "arcs": network.n_arcs}
