"""Every public name has a numpydoc docstring, and its examples run."""

import doctest
import functools
import inspect

import matplotlib.pyplot as plt
import pytest
from numpydoc.docscrape import NumpyDocString

import schlaufen as sl
from schlaufen.compat import ugd

#: The names that have an example, besides every function.
MAIN_CLASSES = {"Network", "Sampler", "ScoreStatistic", "Marginal", "Utility"}
MEMBERS = (property, functools.cached_property, classmethod, staticmethod)


def public_members(kind):
    for name in dir(kind):
        owner = next(base for base in kind.__mro__ if name in vars(base))
        member = vars(owner)[name]
        is_ours = owner.__module__.startswith("schlaufen") and not name.startswith("_")
        if is_ours and (inspect.isfunction(member) or isinstance(member, MEMBERS)):
            yield name, getattr(kind, name)


def public_things():
    things = {"schlaufen": sl}
    for module in (sl, sl.benefits, ugd):
        for name in module.__all__:
            things[name] = thing = getattr(module, name)
            if inspect.isclass(thing):
                things |= {f"{name}.{own}": member for own, member in public_members(thing)}
    return things


THINGS = public_things()


def documented(docstring, *sections):
    entries = (entry for section in sections for entry in docstring[section])
    return {name.strip() for entry in entries for name in entry.name.split(",")}


@pytest.mark.parametrize("name", THINGS)
def test_the_docstring_is_complete(name):
    thing = THINGS[name]
    docstring = NumpyDocString(inspect.getdoc(thing) or "")
    assert len(docstring["Summary"]) == 1
    assert docstring["Summary"][0].endswith(".")
    is_function = inspect.isroutine(thing) and callable(thing)
    if is_function or (inspect.isclass(thing) and not issubclass(thing, Exception)):
        # A result is made by the package, so its fields are documented as attributes.
        described = documented(docstring, "Parameters", "Attributes")
        parameters = set(inspect.signature(thing).parameters) - {"self"}
        assert parameters <= described
        assert documented(docstring, "Parameters") <= parameters
    if is_function and inspect.signature(thing).return_annotation != "None":
        assert docstring["Returns"] or docstring["Yields"]
    if name in MAIN_CLASSES or (is_function and "." not in name):
        assert docstring["Examples"]


@pytest.mark.parametrize("name", [name for name in THINGS if ">>>" in (THINGS[name].__doc__ or "")])
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(THINGS[name]), {}, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    outcome = runner.run(examples)
    plt.close("all")
    assert outcome.attempted
    assert not outcome.failed
