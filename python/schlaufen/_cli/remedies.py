"""Words the remedies of errors and warnings as flags."""

from __future__ import annotations

import shlex
from collections.abc import Mapping

from .._input.advice import Advice, PythonRemedy, Remedy

#: The flag for each argument that is given as True or False.
_SWITCHES = {
    ("directed", True): "--directed",
    ("directed", False): "--undirected",
    ("bipartite", True): "--bipartite",
    ("bipartite", False): "--no-bipartite",
    ("header", True): "--header",
    ("header", False): "--no-header",
    ("link", False): "--every-row",
}
_OTHER_NAMES = {"fixed": "--non-respondents"}


def message_of(problem: Exception | str) -> str:
    """Returns an error's or a warning's message, with flags in the place of arguments."""
    message = problem.args[0] if isinstance(problem, Exception) and problem.args else problem
    return message.worded(as_flags) if isinstance(message, Advice) else str(problem)


def as_flags(remedy: Remedy) -> str:
    if isinstance(remedy, PythonRemedy):
        return f"Python's {remedy}"
    return " ".join(shlex.join(_words(name, value)) for name, value in remedy.arguments.items())


def _words(name: str, value: object) -> list[str]:
    if isinstance(value, bool):
        return [_SWITCHES[name, value]]
    flag = _OTHER_NAMES.get(name, "--" + name.replace("_", "-"))
    if isinstance(value, list) and not value:
        return ["--no-" + flag.removeprefix("--")]
    if value is ... or value is None:
        return [flag]
    if isinstance(value, Mapping):
        return [flag, *(f"{key}={item}" for key, item in value.items())]
    return [flag, *map(str, value if isinstance(value, list) else [value])]
