"""A release's public names, parameters and flags keep working. Additions are free.

To record a release, run this file with it installed, from the root of its checkout, and keep the
output as a new `stored/interface-<commit>.json`. Never rewrite a record.
"""

import argparse
import copy
import dataclasses
import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest

import schlaufen as sl
from schlaufen._cli.parser import build_parser
from schlaufen.compat import ugd

HERE = Path(__file__).parent
RECORDS = sorted((HERE / "stored").glob("interface-*.json"))
# Only the package builds these, from parts that are private.
NO_CONSTRUCTOR = (sl.NullFit, sl.Contributions)
OPERATORS = {
    f"__{name}__"
    for name in ("call", "getitem", "add", "radd", "sub", "rsub", "mul", "rmul", "neg")
}


def examples():
    """Objects with attributes that their class does not show."""
    network, benefits = sl.Network(np.roll(np.eye(5), 1, 0)), sl.benefits
    fit = sl.fit_null(network)
    made = fit, sl.Sampler(network), sl.ScoreStatistic("support", fit), benefits.Bridging()
    made += benefits.Connections(), benefits.Marginal(abs), benefits.Utility(max)
    return {type(thing): vars(thing) for thing in made}


def describe_function(function):
    parameters, shown = {}, inspect.signature(function).parameters
    # A result's signature leaves out its private fields, which take a position all the same.
    order = (
        [f.name for f in dataclasses.fields(function)]
        if dataclasses.is_dataclass(function)
        else [*shown]
    )
    for name, p in shown.items():
        if name != "self" and not name.startswith("_"):
            parameters[name] = {
                "position": order.index(name) if p.kind < p.KEYWORD_ONLY else None,
                "kind": p.kind.name,
                "required": p.default is p.empty and not p.kind.name.startswith("VAR"),
                # The default of `Settings.version` is the running release.
                "default": None if p.default is p.empty or name == "version" else repr(p.default),
            }
    return {"is": "callable", "parameters": parameters}


def describe_class(kind, attributes):
    is_error = issubclass(kind, Exception)
    bases = [
        base for base in kind.__mro__[1:-1] if is_error or base in (sl.benefits.Benefit, tuple)
    ]
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ()), *attributes}
    names -= {*dir(Exception), *dir(ImportError)} if is_error else set()
    names -= set(dir(tuple)) if tuple in bases else set()
    members = {}
    for name in sorted(name for name in names if name in OPERATORS or not name.startswith("_")):
        member = inspect.getattr_static(kind, name, None)
        is_method = inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
        members[name] = describe_function(getattr(kind, name)) if is_method else {"is": "value"}
    own = {} if is_error or kind in NO_CONSTRUCTOR else describe_function(kind)
    return {**own, "bases": {base.__name__: {} for base in bases}, "members": members}


def describe_module(module, attributes):
    things = {name: getattr(module, name) for name in module.__all__}
    return {
        name: describe_class(thing, attributes.get(thing, ()))
        if inspect.isclass(thing)
        else describe_function(thing)
        if callable(thing)
        else {"is": "value"}
        for name, thing in things.items()
    }


def describe_command(parser):
    flags, commands = {}, {}
    positional = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            commands = {name: describe_command(sub) for name, sub in action.choices.items()}
            continue
        for flag in action.option_strings or [f"argument {positional.index(action)}"]:
            flags[flag] = {
                "required": action.required,
                "values": repr(action.nargs),
                "default": repr(action.default),
                "choices": action.choices and {str(choice): {} for choice in action.choices},
            }
    return {"parameters": flags, "commands": commands}


def describe(root):
    attributes, crate = examples(), (root / "rust/core/src/lib.rs").read_text()
    exports = " ".join(re.findall(r"^pub use ([^;]+);", crate, re.MULTILINE))
    return {
        **{m.__name__: describe_module(m, attributes) for m in (sl, sl.benefits, ugd)},
        "command line": describe_command(build_parser()),
        "crate": {name: {} for name in re.findall(r"\b(\w+)\b(?!::| as )", exports)},
    }


def breaks(old, new, path=()):
    """The places where something that worked with `old` may not with `new`."""
    if not isinstance(old, dict):
        return [] if old == new else [path]
    if new is None and path[-1] == "choices":
        return []
    if not isinstance(new, dict):
        return [path]
    if old.get("kind") == "KEYWORD_ONLY" and new["kind"] == "POSITIONAL_OR_KEYWORD":
        old = {key: old[key] for key in ("required", "default")}
    if old.get("required"):
        old = {key: old[key] for key in old.keys() - {"required", "default"}}
    found = [
        place
        for key in old
        for place in (breaks(old[key], new[key], (*path, key)) if key in new else [(*path, key)])
    ]
    if path[-1:] == ("parameters",):
        found += [(*path, key) for key in new if key not in old and new[key]["required"]]
    return found


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_nothing_that_was_released_breaks(record):
    assert breaks(json.loads(record.read_text()), describe(HERE.parent)) == []


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, c=2, d=3, *, e=4: 0, False),
        (lambda a, *, c=2: 0, True),
        (lambda x, b=1, *, c=2: 0, True),
        (lambda a, b=5, *, c=2: 0, True),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, d=3, b=1, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
    ],
)
def test_which_changes_of_parameters_are_breaks(new, is_break):
    old = describe_function(lambda a, b=1, *, c=2: 0)
    assert bool(breaks(old, describe_function(new))) == is_break


@pytest.mark.parametrize(
    "path",
    [
        ("schlaufen", "score_test"),
        ("schlaufen", "Result", "members", "pvalue"),
        ("schlaufen", "NullFit", "members", "null"),
        ("schlaufen", "InputError", "bases", "ValueError"),
        ("command line", "commands", "test"),
        ("command line", "commands", "test", "parameters", "--groups"),
        ("command line", "commands", "test", "parameters", "--null", "choices", "degrees"),
        ("crate", "Sampler"),
    ],
)
def test_a_removal_is_a_break_and_an_addition_is_not(path):
    whole = json.loads(RECORDS[0].read_text())
    less = inner = copy.deepcopy(whole)
    for key in path[:-1]:
        inner = inner[key]
    del inner[path[-1]]
    assert (breaks(whole, less), breaks(less, whole)) == ([path], [])


if __name__ == "__main__":
    print(json.dumps(describe(Path.cwd()), indent=1))
