"""Runs the code of a Markdown page, and stores what its Python blocks print and draw.

`tests/test_docs.py` always runs the code. The site reuses what was stored, as long as the page's
code, the package and the examples are the same.
"""

from __future__ import annotations

import contextlib
import hashlib
import io
import json
import os
import re
import shlex
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt

import schlaufen as sl
from schlaufen._cli import main

ROOT = Path(__file__).resolve().parents[2]
STORE = ROOT / "build" / "docs" / "outputs"
VILLAGE = Path("examples", "simulated_village")
LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "networkx")


class Block(NamedTuple):
    """A fenced block of code, and the line of the page on which its fence opens."""

    language: str
    code: str
    line: int


class Output(NamedTuple):
    """What a Python block printed, and its figures as SVG."""

    printed: str
    figures: list[str]


def blocks_of(page: Path) -> list[Block]:
    """Returns a page's Python and shell blocks, in order."""
    text = page.read_text("utf-8")
    return [
        Block(match["language"], match["code"], text.count("\n", 0, match.start()) + 1)
        for match in re.finditer(r"(?ms)^```(?P<language>python|sh)\n(?P<code>.*?)^```", text)
    ]


def input_files() -> list[Path]:
    """Returns the files on which any page's output depends, besides the page."""
    folders = (Path(sl.__file__).parent, ROOT / VILLAGE)
    paths = (path for folder in folders for path in sorted(folder.rglob("*")))
    return [Path(__file__), *(path for path in paths if path.is_file() and path.suffix != ".pyc")]


def run_page(page: Path) -> list[Output]:
    """Runs a page's Python blocks and `schlaufen` commands, and stores each block's output."""
    fingerprint = _fingerprint(page)
    names: dict[str, Any] = {}
    outputs = []
    with _in_a_copy_of_the_village(), warnings.catch_warnings():
        warnings.simplefilter("error", sl.SchlaufenWarning)
        warnings.simplefilter("error", RuntimeWarning)
        warnings.filterwarnings("ignore", "dropped")
        for block in blocks_of(page):
            if block.language == "python":
                outputs.append(_run_python(block, page, names))
            else:
                _run_commands(block, page)
    STORE.mkdir(parents=True, exist_ok=True)
    _stored_file(page).write_text(json.dumps({fingerprint: outputs}), "utf-8")
    return outputs


def outputs_of(page: Path) -> list[Output]:
    """Returns the output of each Python block, and runs the page unless that is stored."""
    try:
        stored = json.loads(_stored_file(page).read_text("utf-8"))[_fingerprint(page)]
    except (FileNotFoundError, json.JSONDecodeError, KeyError):
        return run_page(page)
    return [Output(*fields) for fields in stored]


def _stored_file(page: Path) -> Path:
    return STORE / f"{page.stem}.json"


def _fingerprint(page: Path) -> str:
    code = [(block.language, block.code) for block in blocks_of(page)]
    digest = hashlib.sha256(json.dumps([code, [version(name) for name in LIBRARIES]]).encode())
    for path in input_files():
        digest.update(path.read_bytes())
    return digest.hexdigest()


@contextlib.contextmanager
def _in_a_copy_of_the_village() -> Iterator[None]:
    """Enters a temporary copy of the simulated village's folder."""
    before = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / VILLAGE, folder / VILLAGE)
        os.chdir(folder / VILLAGE)
        try:
            yield
        finally:
            os.chdir(before)


def _run_python(block: Block, page: Path, names: dict[str, Any]) -> Output:
    # The blank lines make a traceback give the page's line numbers.
    code = compile("\n" * block.line + block.code, page, "exec", dont_inherit=True)
    plt.close("all")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    figures = [_as_svg(plt.figure(number)) for number in plt.get_fignums()]
    plt.close("all")
    return Output(printed.getvalue(), figures)


def _as_svg(figure: plt.Figure) -> str:
    svg = io.StringIO()
    with plt.rc_context({"svg.hashsalt": "schlaufen"}):
        figure.savefig(svg, format="svg", bbox_inches="tight", dpi=200, metadata={"Date": None})
    return svg.getvalue()


def _run_commands(block: Block, page: Path) -> None:
    for command in re.findall(r"(?m)^schlaufen (.*)", block.code.replace("\\\n", " ")):
        messages = io.StringIO()
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(messages):
            try:
                status = main(shlex.split(command))
            except SystemExit as ending:  # how argparse reports wrong usage
                status = ending.code
        if status != 0:
            where = f"{page.name}:{block.line}"
            raise RuntimeError(f"{where}: `schlaufen {command}` failed: {messages.getvalue()}")
