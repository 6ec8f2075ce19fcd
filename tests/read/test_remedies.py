"""Each remedy of a refusal or a doubt gives the right network or test, from Python and as flags."""

import ast
import json
import re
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
from schlaufen._input.advice import Advice, PythonRemedy, Remedy
from schlaufen._null.hypothesis import Null

CASES = formats.CASES | layout.CASES | parts.CASES
PACKAGE = Path(sl.__file__).parent
TEST_ARGUMENTS = ("controls", "missing_controls")
TEST_FLAGS = ["--statistic", "transitivity_index", "--draws", "9", "--seed", "1", "--json"]


def outcome(network):
    sign, labels = ">" if network.directed else "-", network.labels
    words = sorted(f"{labels[i]}{sign}{labels[j]}" for i, j in network.arcs)
    if "fixed" in (last := repr(network).split(", ")[-1]):
        words.append(f"fixed={last.split()[0]}")
    if network.n_groups > 1 and not network.bipartite:
        words.append(f"groups={network.n_groups}")
    return " ".join(words)


def run(case, arguments):
    """The network that is read and None, or with controls the one that is tested and the result."""
    of_test = {name: arguments[name] for name in TEST_ARGUMENTS if name in arguments}
    read = case.read or sl.read_network
    network = read(**{name: value for name, value in arguments.items() if name not in of_test})
    if not of_test:
        return network, None
    with warnings.catch_warnings():
        # So small a network leaves little to test. Doubts about its data still count.
        warnings.simplefilter("ignore", sl.SchlaufenWarning)
        warnings.simplefilter("error", sl.DataWarning)
        result = sl.adequacy_test(network, "transitivity_index", n_resamples=9, rng=1, **of_test)
    assert json.loads(result.to_json())["controls"] == of_test["controls"]
    return Null.of(network, "groups", *of_test.values()).network, result


def advice_on(case, arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error", sl.DataWarning)
        with pytest.raises((sl.InputError, sl.DataWarning)) as caught:
            run(case, arguments)
    (advice,) = caught.value.args
    assert isinstance(advice, Advice), advice
    return advice


def command(arguments):
    flags = Remedy(**{name: value for name, value in arguments.items() if name != "arcs"})
    words = [arguments["arcs"], *shlex.split(as_flags(flags))]
    return ["test", *words, *TEST_FLAGS] if "controls" in arguments else ["describe", *words]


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


def mended_by(remedy, arguments, case, folder):
    """The arguments, changed as the remedy says."""
    changed = dict(arguments)
    for name, value in remedy.arguments.items():
        value = case.chosen[name] if value is ... else value
        changed[name] = str(value(folder)) if callable(value) else value
    return {name: value for name, value in changed.items() if value is not None}


@pytest.mark.parametrize("name", CASES)
def test_each_remedy_gives_the_network(name, tmp_path, capsys):
    case = CASES[name]
    arguments = arguments_of(case, tmp_path)
    advice = advice_on(case, arguments)
    if case.read is None:
        main(command(arguments))
        printed = capsys.readouterr().err
        for remedy in advice.remedies:
            assert as_flags(remedy) in printed
    if case.rewritten_nodes:
        Path(arguments["nodes"]).write_text(case.rewritten_nodes)
    for remedy, expected in zip(advice.remedies, case.outcomes, strict=True):
        if expected is None:
            continue
        mended = mended_by(remedy, arguments, case, tmp_path)
        arguments = mended if case.in_turn else arguments
        with warnings.catch_warnings():
            if "controls" in remedy.arguments:
                # The reader cannot know how the network will be tested, so it warns again.
                warnings.filterwarnings("ignore", re.escape(advice), sl.DataWarning)
            network, result = run(case, mended)
        assert outcome(network) == expected
        if result is not None:
            assert main(command(mended)) == 0
            assert json.loads(capsys.readouterr().out) == json.loads(result.to_json())
        elif case.read is None and not isinstance(remedy, PythonRemedy):
            options = build_parser().parse_args(command(mended))
            assert outcome(commands._network(options)) == expected


def places_that_make_remedies():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "").endswith("Remedy"):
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
        remedies = advice_on(case, arguments_of(case, folder)).remedies
        followed |= {r.place for r, network in zip(remedies, case.outcomes, strict=True) if network}
    missed = set(places_that_make_remedies()) - followed
    assert not missed, " ".join(sorted(f"{p.relative_to(PACKAGE)}:{line}" for p, line in missed))
