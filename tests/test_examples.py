import subprocess
import sys
from pathlib import Path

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


def test_readme_figure(tmp_path):
    assert "+ reciprocity" in run("readme_figure.py", tmp_path / "figure.png")
    assert (tmp_path / "figure.png").stat().st_size > 10_000


def test_monte_carlo(tmp_path):
    printed = run("monte_carlo.py", "--networks", "3", "--plot", tmp_path / "figure.png")
    assert printed.count("feasible") == 12
    assert (tmp_path / "figure.png").stat().st_size > 10_000
