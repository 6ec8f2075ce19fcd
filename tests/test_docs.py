"""The manual's code runs, its links lead somewhere, and it names the whole API."""

import importlib
import re

import pytest

import page_code
import schlaufen as sl
from page_code import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_runs_and_the_links_hold(page):
    text = page.read_text("utf-8")
    assert len(page_code.run_page(page)) == text.count("```python")

    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_api_page_names_everything_public():
    named = set(re.findall(r"\bsl\.(\w+)", (ROOT / "docs" / "api.md").read_text("utf-8")))
    assert named == set(sl.__all__)


@pytest.mark.parametrize("page", ["index", "benefits", "ugd"])
def test_the_reference_lists_everything_public(page):
    text = (ROOT / "docs" / "reference" / f"{page}.rst").read_text("utf-8")
    module = importlib.import_module(re.search(r"automodule:: (.*)", text)[1])
    assert set(re.findall(r"(?m)^   (\w+)$", text)) == set(module.__all__) - {"benefits"}


@pytest.fixture
def write_page(tmp_path, monkeypatch):
    monkeypatch.setattr(page_code, "STORE", tmp_path)

    def write(*blocks, language="python"):
        page = tmp_path / "page.md"
        page.write_text("".join(f"```{language}\n{code}\n```\n" for code in blocks))
        return page

    return write


def test_each_block_has_its_own_text_and_figures(write_page):
    draw = "import matplotlib.pyplot as plt; plt.figure(); plt.figure(); x = 6"
    first, second = page_code.run_page(write_page(draw, "print(7 * x)"))
    assert (first.printed, len(first.figures)) == ("", 2)
    assert (second.printed, second.figures) == ("42\n", [])


def test_stored_output_is_reused_until_the_code_or_the_package_changes(
    write_page, tmp_path, monkeypatch
):
    source = tmp_path / "source.py"
    source.write_text("old")
    monkeypatch.setattr(page_code, "input_files", lambda: [source])
    page = write_page("import uuid; print(uuid.uuid4())")
    first = page_code.run_page(page)
    assert page_code.outputs_of(page) == first
    source.write_text("new")
    assert page_code.outputs_of(page) != first
    assert page_code.outputs_of(write_page("print(1)"))[0].printed == "1\n"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [RuntimeWarning, sl.MixingWarning])
def test_a_warning_fails_a_page(write_page, kind):
    imports = "import warnings; from schlaufen import MixingWarning"
    with pytest.raises(kind):
        page_code.run_page(write_page(imports, f"warnings.warn('stuck', {kind.__name__})"))


def test_a_failed_command_fails_a_page(write_page):
    with pytest.raises(RuntimeError, match=r"page\.md:1: `schlaufen describe absent\.csv` failed"):
        page_code.run_page(write_page("schlaufen describe absent.csv", language="sh"))
