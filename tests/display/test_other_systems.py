"""Every kind of result, printed under a code page of Windows and set by pdflatex."""

import contextlib
import inspect
import io
import re
import shutil
import subprocess
import sys
import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from schlaufen._cli import main
from schlaufen._display.report import Reportable
from summaries import unlimited_width

LABEL = "Łukasz’s γ ≥ −1"
LONG = "log_distance_between_households_in_km"
SENTENCE = "Wealth and religion, with kinship and distance as controls"
RUN = {"rng": 1, "workers": 1}
TEST = {"n_resamples": 19, **RUN}


def village(seed, **options):
    random, n = np.random.default_rng(seed), 24
    arcs = (random.random((n, n)) < 0.15) & ~np.eye(n, dtype=bool)
    arcs |= arcs.T & (random.random((n, n)) < 0.4)
    ids, faiths = (
        [f"Łukasz {i}" for i in range(n)],
        ["Łódź Roman Catholic", "Seventh-day Adventist"],
    )
    nodes = pd.DataFrame({"id": ids, "faith": faiths * (n // 2)})
    dyads = {LONG: random.random((n, n)), LABEL: random.integers(2, size=(n, n))}
    return sl.Network(arcs.astype(int), "faith", nodes=nodes, **options).with_dyads(dyads)


NETWORK = village(0)
PARTLY_FIXED = village(1, fixed=[("Łukasz 0", "Łukasz 1"), ("Łukasz 2", "Łukasz 5")])
BENEFIT = sl.benefits.Marginal(lambda d: d @ d, LABEL)


@pytest.fixture(scope="module")
def results():
    controls, short = {"controls": [LONG, LABEL]}, {"max_draws": 200, **RUN}
    villages = {f"{LABEL} {seed}": village(seed) for seed in range(5)}
    closure = ["reciprocity", sl.benefits.Closure(decay=0.5)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SchlaufenWarning)
        fit = sl.estimate(NETWORK, closure, **controls, **short)
        levels = sl.estimate(NETWORK, closure, by="faith", **short)
        return {
            "test": sl.score_test(PARTLY_FIXED, BENEFIT, **controls, **TEST),
            "pooled test": sl.score_test(
                {LABEL: PARTLY_FIXED, "b": NETWORK}, "transitivity", alternative="two-sided", **TEST
            ),
            "catalog": sl.catalog(NETWORK, {LONG: "mean_distance", LABEL: "support_index"}, **TEST),
            "explain": sl.explain(PARTLY_FIXED, "transitivity_index", **controls, **TEST),
            "stationary": fit,
            "least": sl.estimate(NETWORK, ["reciprocity", "transitivity"], **controls, **short),
            "pooled": sl.estimate(villages, closure, controls=LONG, **short),
            "levels": levels,
            "comparison": levels.compare("reciprocity"),
            "what if": fit.what_if(
                ["transitivity_index"], params={LONG: 0, LABEL: 0}, n_draws=100, **RUN
            ),
            "logit": sl.conditional_logit(
                list(villages.values()), [LONG, LABEL], n_draws=200, **TEST
            ),
            "sensitivity": sl.sensitivity(
                NETWORK, "reciprocity", n_classes=3, **controls, **TEST | {"n_resamples": 39}
            ),
            "power": sl.power_analysis(NETWORK, "support", [0], n_networks=2, **TEST),
            "fit": sl.fit_null(NETWORK, **controls),
        }


def printed(thing, encoding):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as stream:
        print(thing() if inspect.ismethod(thing) else thing, flush=True)
    return stream.buffer.getvalue().decode(encoding)


def test_the_results_are_of_every_class(results):
    public = [getattr(sl, name) for name in sl.__all__]
    kinds = {own for own in public if isinstance(own, type) and issubclass(own, Reportable)}
    assert set(map(type, results.values())) == kinds


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_everything_prints_under_a_code_page(results, encoding):
    things = [*results.values(), *(result.summary for result in results.values())]
    things += [NETWORK, NETWORK.summary, results["test"].contributions(), BENEFIT]
    things += [sl.ScoreStatistic(BENEFIT, results["fit"]), sl.Network.from_biadjacency(np.eye(3))]
    things += [sl.arcs_between("faith", "Łódź Roman Catholic", "Seventh-day Adventist")]
    for thing in things:
        with unlimited_width():
            text, whole = printed(thing, encoding), printed(thing, "utf-8")
        assert re.findall(r"\d\.\d+", text) == re.findall(r"\d\.\d+", whole)
        assert text.count("\n") == whole.count("\n")


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_every_summary_fits_in_100_columns_and_loses_no_word(results, encoding):
    for thing in [*results.values(), NETWORK]:
        text = printed(thing.summary, encoding)
        with unlimited_width():
            whole = printed(thing.summary, encoding)
        assert max(map(len, text.splitlines())) <= 100
        assert not Counter(whole.split()) - Counter(text.split())


def test_only_what_the_encoding_lacks_is_spelled_out(results):
    assert r"\u0141ukasz’s gamma >= -1" in printed(results["test"], "cp1252")
    assert "an arc j->i" in printed(results["least"], "cp1252")
    assert LABEL in printed(results["test"], "utf-8")
    table = printed(results["pooled test"], "cp1252").split("\n\n")[1]
    assert len(set(map(len, table.splitlines()))) == 1
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")):
        assert LABEL in results["test"]._repr_html_()
    with contextlib.redirect_stdout(io.StringIO()):
        assert LABEL in results["test"].summary()


@pytest.mark.parametrize("command", [["describe"], ["sample", "--seed", "1", "-n", "1"]])
@pytest.mark.parametrize("is_terminal", [False, True])
def test_the_command_line_writes_utf8_except_to_a_terminal(
    command, is_terminal, tmp_path, monkeypatch
):
    class Device(io.BytesIO):
        def isatty(self):
            return is_terminal

    arcs, file = tmp_path / "arcs.csv", tmp_path / "out.txt"
    arcs.write_text("from,to\nŁukasz,Zoë\nZoë,Ana\nAna,Bo\n", encoding="utf-8")
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(Device(), "cp1252"))
    assert main([*command, str(arcs), "-o", str(file)]) == 0
    assert "Łukasz".encode() in file.read_bytes()
    assert main([*command, str(arcs)]) == 0
    assert main([*command, "Łukasz.csv"]) == 1
    for stream in (sys.stdout, sys.stderr):
        stream.flush()
        assert (rb"\u0141ukasz" if is_terminal else "Łukasz".encode()) in stream.buffer.getvalue()


def test_a_table_of_tests_gives_its_nodes_links_and_fixed_dyads(results):
    one = f"24 nodes, {PARTLY_FIXED.n_arcs} arcs, 2 groups, 2 fixed dyads"
    two = f"2 networks, 48 nodes, {PARTLY_FIXED.n_arcs + NETWORK.n_arcs} arcs, 2 fixed dyads"
    assert one in results["test"].to_latex()
    assert one in results["explain"].to_latex()
    assert f"24 nodes, {NETWORK.n_arcs} arcs, 2 groups." in results["catalog"].to_latex()
    both = sl.to_latex({"A": results["test"], "B": results["pooled test"]})
    assert "A (1) &" in both
    assert f"$-$1. Data: {one}. Tail: greater." in both
    assert f"(2) Held fixed: degrees and cross links. Data: {two}. Tail: two-sided." in both


def test_latin_greek_and_mathematical_characters_become_commands(results):
    latex = sl.to_latex({"Łó γ≥−": results["test"]})
    assert r"\L{}\'{o} $\gamma$$\geq$$-$ &" in latex
    assert latex.isascii()


def tables(results):
    found = {name: own.to_latex() for name, own in results.items() if hasattr(own, "to_latex")}
    tests = [results["test"], results["pooled test"], *results["explain"].results]
    models = [results[name] for name in ("stationary", "least", "pooled", "logit")]
    large = replace(tests[0], statistic=-1.2e12, null_distribution=1e-7 * np.arange(19))
    labels = [SENTENCE, LONG, "W" * 60, "Дружба 友情 🙂", 'Wąs «þ» "Nguyễn" \x00\x7f\ud800 a\u20d7']
    return found | {
        "tests": sl.to_latex(tests),
        "labels": sl.to_latex(dict(zip(labels, tests, strict=False))),
        "large numbers": sl.to_latex([large, tests[1]]),
        "two models": sl.to_latex({SENTENCE: models[0], LABEL: models[1]}),
        "four models": sl.to_latex(dict(zip(labels, models, strict=False))),
        "eight models": sl.to_latex(models * 2),
    }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "points", [10, *(pytest.param(own, marks=pytest.mark.long) for own in (11, 12))]
)
def test_every_table_compiles_and_fits_an_article(results, tmp_path, points):
    found = tables(results)
    assert "In brackets" in found["pooled"]
    assert "Robust s.e." in found["logit"]
    # The blocks in which LaTeX knows some characters, each of which might need another font.
    codes = [*range(0x500), *range(0x1E00, 0x2300), *range(0xFB00, 0xFB07), 0x2423, 0x27E8, 0xFEFF]
    every_character = sl.to_latex({" ".join(map(chr, codes)): results["test"]})
    lines = [rf"\documentclass[{points}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"]
    lines += [
        rf"\begin{{center}}{name}\par{chr(10)}{own}\end{{center}}" for name, own in found.items()
    ]
    lines += [rf"\setbox0\vbox{{\noindent {every_character}}}", r"\end{document}"]
    (tmp_path / "tables.tex").write_text("\n".join(lines), encoding="utf-8")
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "tables.tex"],
        cwd=tmp_path,
        capture_output=True,
        timeout=600,
    )
    log = (tmp_path / "tables.log").read_text(encoding="latin-1")
    assert re.findall(r"^(?:!|Overfull \\hbox|Missing character).*", log, re.MULTILINE) == []
    assert run.returncode == 0
