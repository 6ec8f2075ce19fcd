import html.parser
import json

import matplotlib.pyplot as plt
import numpy as np
import pytest

import schlaufen as sl
from reference import random_matrix, random_network
from schlaufen._base.files import whole_file
from schlaufen._display.report import Report
from summaries import unwrapped

NASTY = r"<b>$\frac$ & 5% of #1_{x}~^</b>"
NETWORK = sl.Network(random_matrix(20, 0.2, 0), [NASTY, "_plain"] * 10)
RESULT = sl.score_test(NETWORK, sl.benefits.Marginal(lambda d: d @ d, NASTY), n_resamples=99, rng=7)
EVERY_KIND = [
    RESULT,
    sl.score_test(
        {NASTY: NETWORK, "b": random_network(20, 0.2, 1)}, "support", n_resamples=99, rng=0
    ),
    sl.catalog(NETWORK, {NASTY: "mean_distance", "constant": "components"}, n_resamples=99, rng=0),
    sl.fit_null(NETWORK),
    sl.power_analysis(NETWORK, "support", [0, 0.1], n_networks=2, rng=0),
    sl.conditional_logit(
        NETWORK, {NASTY: np.random.default_rng(1).normal(size=(20, 20))}, 0, n_resamples=99
    ),
]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_a_line_does_not_break_at_an_equals_sign():
    lines = Report("title", [("a", "x" * 90 + " (z = 0.3)")]).text().splitlines()
    assert lines[2] == "     (z = 0.3)"


def test_long_facts_and_wide_tables_go_on_below():
    cells = {"name": "row", **{f"c{k}": "x" * 40 for k in range(3)}}
    lines = Report("title", [("a", "word " * 30), ("bb", "y" * 120)], [cells]).text().splitlines()
    assert lines[1:4] == [
        "  a   " + " ".join(["word"] * 19),
        "      " + " ".join(["word"] * 11),
        "  bb  " + "y" * 120,
    ]
    assert [line.split() for line in lines[4:]] == [
        *([], ["name", "c0", "c1"], ["row", "x" * 40, "x" * 40]),
        *([], ["name", "c2"], ["row", "x" * 40]),
    ]


@pytest.mark.parametrize("result", EVERY_KIND, ids=lambda result: type(result).__name__)
def test_every_result_shows_and_exports(result, tmp_path):
    tags = []
    parser = html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append(tag)
    parser.feed(result._repr_html_())
    assert "table" in tags
    assert "b" not in tags
    assert repr(result) == result.summary()
    assert len(result.to_frame()) >= 1
    result.to_json(tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    assert stored == result.to_dict()
    assert (stored["format"], stored["version"]) == (1, sl.__version__)


@pytest.mark.parametrize("rng", [None, np.random.default_rng(0)])
def test_the_json_is_enough_to_repeat_the_run(rng):
    first = sl.score_test(
        NETWORK, "support", null="degrees", alternative="less", n_resamples=50, rng=rng
    )
    stored = json.loads(first.to_json())
    options = {
        name: stored[name] for name in ("null", "alternative", "n_resamples", "method", "steps")
    }
    assert sl.score_test(NETWORK, "support", rng=stored["seed"], **options).to_dict() == stored


def test_several_tests_in_one_table():
    results = [RESULT, sl.adequacy_test(NETWORK, "support_index", n_resamples=99, rng=7)]
    assert sl.to_frame(results).pvalue.tolist() == [result.pvalue for result in results]
    latex = sl.to_latex(results)
    assert (
        r"\textless{}b\textgreater{}\$\textbackslash{}frac\$ \& 5\% of \#1\_\{x\}\textasciitilde{}"
        in latex
    )
    assert r"support\_index" in latex
    assert "seed 7" in latex
    assert [
        line.replace(r"\&", "").count("&") for line in latex.splitlines() if line.endswith(r"\\")
    ] == [5, 5, 5, 0]
    assert "Held fixed: degrees and cross links. Data: 20 nodes, " in latex
    assert "Tail: greater." in latex
    assert "{[}1]" in sl.to_latex({"[1]": RESULT})


@pytest.mark.parametrize(
    "plot",
    [
        *(result.plot for result in EVERY_KIND[:5]),
        RESULT.plot_diagnostics,
        NETWORK.plot,
        random_network(30, 0.05, 0, directed=False).plot,
        lambda ax: sl.plot_nulls({NASTY: RESULT, "_other": EVERY_KIND[1]}, ax=ax),
    ],
)
def test_every_plot_draws_on_the_given_axes_whatever_the_labels(plot):
    figure, (ax, other) = plt.subplots(1, 2)
    assert plot(ax=ax) is ax
    figure.canvas.draw()
    assert ax.has_data()
    assert not other.has_data()


def test_the_null_distribution_marks_the_observed_value():
    assert RESULT.plot().lines[0].get_xdata()[0] == RESULT.statistic


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")

    def fail_halfway():
        with whole_file(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


RING = sl.Network.from_edgelist(
    [(i, (i + step) % 20) for i in range(20) for step in (1, 2)], directed=False
)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "evidence of a taste for transitivity, at the 0.05 level"),
        ({"alternative": "two-sided"}, "evidence of a taste"),
        ({"alternative": "less"}, "not unusually low at the 0.05 level, but it is far above"),
        ({"n_resamples": 9}, "too few networks"),
    ],
)
def test_a_summary_leads_with_the_finding_and_gives_mixing_in_one_line(options, words):
    result = sl.score_test(RING, "transitivity", **{"n_resamples": 199, "rng": 0} | options)
    lines = result.summary().splitlines()
    assert lines[1].split()[0] == "finding"
    assert words in lines[1]
    (mixing,) = (line for line in lines if "mixing" in line)
    assert mixing.endswith("good (3 checks passed)")
    assert "hub" not in result.summary()


def test_a_failed_check_shows_its_figures():
    with pytest.warns(sl.MixingWarning):
        result = sl.score_test(RING, "support", method="schlaufen", steps=3, n_resamples=199, rng=0)
    assert f"they keep {result.diagnostics.hub_overlap:.1%} of its links" in result.summary()


def test_tables_lead_with_their_finding():
    options = {"n_resamples": 199, "rng": 0}
    table = sl.catalog(RING, ["transitivity_index", "components"], **options).summary()
    assert "by 1 of 2 statistics" in table.splitlines()[1]
    nested = unwrapped(sl.explain(RING, "transitivity_index", **options))
    assert "the last null explains" in nested.splitlines()[1]
    assert "too high for the null" in nested.splitlines()[1]
