"""The manual's code runs, its links lead somewhere, and it names the whole API."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import schlaufen as sl
from schlaufen._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.filterwarnings("ignore:dropped")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_runs_and_the_links_hold(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(
        tmp_path if page.parent == ROOT else tmp_path / "examples" / "simulated_village"
    )
    text, names = page.read_text("utf-8"), {}
    for language, code in re.findall(r"(?ms)^```(python|sh)\n(.*?)^```", text):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        for command in re.findall(r"(?m)^schlaufen (.*)", code.replace("\\\n", " ")):
            assert main(shlex.split(command)) == 0
    plt.close("all")

    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_api_page_names_everything_public():
    named = set(re.findall(r"\bsl\.(\w+)", (ROOT / "docs" / "api.md").read_text("utf-8")))
    assert named == set(sl.__all__)
