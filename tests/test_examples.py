import re
import subprocess
import sys
from pathlib import Path

import schlaufen as sl

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(script, *arguments):
    command = [sys.executable, EXAMPLES / script, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def test_nyakatoke(data, tmp_path):
    printed = run(
        "nyakatoke.py", data / "nyakatoke", "--draws", "99", "--plot", tmp_path / "figure.png"
    )
    assert "observed 405.3" in printed
    assert "-415.8" in printed
    assert "+ log(distance)" in printed
    assert (tmp_path / "figure.png").stat().st_size > 10_000


def test_the_village_is_what_its_script_writes_and_the_estimate_finds_its_tastes(tmp_path):
    run("simulated_village/make.py", tmp_path)
    arcs, nodes, dyads = (tmp_path / f"{name}.csv" for name in ("arcs", "nodes", "dyads"))
    for made in (arcs, nodes, dyads):
        committed = EXAMPLES / "simulated_village" / made.name
        assert made.read_text().splitlines() == committed.read_text().splitlines()

    network = sl.read_network(arcs, nodes, ["wealth", "religion"], dyads=dyads)
    controls = ["kinship", "log(distance)", "reciprocity"]
    intervals = sl.estimate(network, "transitivity", controls=controls, rng=1).conf_int()
    truth = {
        "transitivity": 0.15,
        "reciprocity": 1.7,
        "kinship=close": 1.7,
        "kinship=distant": 1.1,
        "log(distance)": -0.9,
    }
    for term, value in truth.items():
        assert intervals.lower[term] < value < intervals.upper[term], term
    assert intervals.lower["transitivity"] > 0


def test_the_study_of_coverage_runs(tmp_path):
    table = run("estimate_coverage.py", tmp_path, "--designs", "undirected", "--n", "2")
    assert "| 2 of 2 | transitivity 0.08 |" in table


def test_readme_figure(tmp_path):
    assert "+ reciprocity" in run("readme_figure.py", tmp_path / "figure.png")
    assert (tmp_path / "figure.png").stat().st_size > 10_000


def test_monte_carlo(tmp_path):
    printed = run("monte_carlo.py", "--networks", "3", "--plot", tmp_path / "figure.png")
    assert len(re.findall(r"(?m)^ +[\d.]+ +feasible ", printed)) == 12
    assert (tmp_path / "figure.png").stat().st_size > 10_000
