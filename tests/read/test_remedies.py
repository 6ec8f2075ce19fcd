"""Each remedy of a refusal or a doubt gives the right network, from Python and as flags."""

import ast
import shlex
import sys
import warnings
from pathlib import Path

import pytest

import schlaufen as sl
from remedies import formats, layout, parts
from schlaufen._cli import commands, main
from schlaufen._cli.parser import build_parser
from schlaufen._cli.remedies import as_flags
from schlaufen._input.advice import Advice, Remedy

CASES = formats.CASES | layout.CASES | parts.CASES
PACKAGE = Path(sl.__file__).parent


def outcome(network):
    sign, labels = ">" if network.directed else "-", network.labels
    words = sorted(f"{labels[i]}{sign}{labels[j]}" for i, j in network.arcs)
    if "fixed" in (last := repr(network).split(", ")[-1]):
        words.append(f"fixed={last.split()[0]}")
    if network.n_groups > 1 and not network.bipartite:
        words.append(f"groups={network.n_groups}")
    return " ".join(words)


def advice_on(arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error", sl.DataWarning)
        with pytest.raises((sl.InputError, sl.DataWarning)) as caught:
            sl.read_network(**arguments)
    (advice,) = caught.value.args
    assert isinstance(advice, Advice), advice
    return advice


def command(arguments):
    flags = Remedy(**{name: value for name, value in arguments.items() if name != "arcs"})
    return ["describe", arguments["arcs"], *shlex.split(as_flags(flags))]


def arguments_of(case, folder):
    arguments = dict(case.given or {})
    for role in ("arcs", "nodes", "dyads"):
        if content := getattr(case, role):
            path = folder / role
            if callable(content):
                path = content(folder)
            else:
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
            arguments[role] = str(path)
    return arguments


@pytest.mark.parametrize("name", CASES)
def test_each_remedy_gives_the_network(name, tmp_path, capsys):
    case = CASES[name]
    arguments = arguments_of(case, tmp_path)
    advice = advice_on(arguments)
    main(command(arguments))
    printed = capsys.readouterr().err
    for remedy, expected in zip(advice.remedies, case.outcomes, strict=True):
        assert as_flags(remedy) in printed
        if expected is None:
            continue
        mended = arguments | {
            argument: case.chosen[argument] if value is ... else value
            for argument, value in remedy.arguments.items()
        }
        mended = {argument: value for argument, value in mended.items() if value is not None}
        assert outcome(sl.read_network(**mended)) == expected
        assert outcome(commands._network(build_parser().parse_args(command(mended)))) == expected


def places_that_make_remedies():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Remedy":
                yield path, node.lineno


def test_every_remedy_in_the_source_is_followed(tmp_path, monkeypatch):
    make, followed = Remedy.__init__, set()

    def make_and_note_the_place(self, **arguments):
        make(self, **arguments)
        caller = sys._getframe(1)
        self.place = Path(caller.f_code.co_filename), caller.f_lineno

    monkeypatch.setattr(Remedy, "__init__", make_and_note_the_place)
    for number, case in enumerate(CASES.values()):
        (folder := tmp_path / str(number)).mkdir()
        remedies = advice_on(arguments_of(case, folder)).remedies
        followed |= {r.place for r, network in zip(remedies, case.outcomes, strict=True) if network}
    missed = set(places_that_make_remedies()) - followed
    assert not sorted(f"{path.relative_to(PACKAGE)}:{line}" for path, line in missed)
