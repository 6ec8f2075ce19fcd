"""The package's exceptions and warnings, and helpers for wording them."""

from __future__ import annotations

import importlib
import inspect
import os
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

from .class_names import Registered, _restore, stored_name


class _Problem(Registered, Exception):
    """An error or a warning, which pickles under its class's name alone."""

    def __reduce__(self) -> str | tuple[Any, ...]:
        if name := stored_name(type(self)):
            return _restore, (name, *self.args), vars(self) or None
        return super().__reduce__()


class SchlaufenError(_Problem):
    """The base class of every error that the package raises on purpose.

    Catch it to handle them all. Each message names the cause and, where there is one, the remedy.
    """


class InputError(SchlaufenError, ValueError):
    """An argument or a file cannot be used as it is.

    The message says what is wrong, and which argument or change would mend it. This is also a
    ``ValueError``.
    """


class InputTypeError(InputError, TypeError, stored_as="wrong type"):
    """An argument is of the wrong kind."""


class MissingFileError(InputError, FileNotFoundError, stored_as="missing file"):
    """There is no file at the path."""


class LimitError(InputError):
    """The request is past one of the package's limits, or would not fit in memory.

    It is raised before the memory is taken, and is a kind of `InputError`.
    """


class CallableError(InputError):
    """A statistic or benefit of your own raised an exception, or returned something unusable.

    A statistic must return finite numbers, on the drawn networks as on the observed one. This is a
    kind of `InputError`.
    """


class ConvergenceError(SchlaufenError, RuntimeError):
    """An iterative computation did not converge.

    If it was the fit of the null model, try fewer groups or controls. If it was a simulation, the
    game may have no stable network. This is also a ``RuntimeError``.
    """


class MissingExtraError(SchlaufenError, ImportError):
    """An optional package is needed, as for plots or Excel files, and is not installed.

    The message gives the command that installs it. This is also an ``ImportError``.
    """


class SchlaufenWarning(_Problem, UserWarning):
    """The base class of every warning that the package gives.

    ``warnings.simplefilter("error", schlaufen.SchlaufenWarning)`` turns them all into errors.
    """


class DataWarning(SchlaufenWarning):
    """The input was changed as it was read, or may not mean what it seems to.

    For example, self-loops were dropped. Check that you agree; `Network.summary` shows how the
    input was read.
    """


class MixingWarning(SchlaufenWarning):
    """The Markov chain that draws the networks may have moved too little.

    The draws still resemble the network that they started from, or cover only a part of the
    networks that the null allows. A p-value is still valid, but the test loses power, and the null
    mean and the z-score may be off. Raise ``steps``, or use fewer groups or controls.
    """


class DegenerateWarning(SchlaufenWarning):
    """The test cannot reject, because the network or the statistic is the same in every draw.

    If no other network has these degrees and link counts between groups, use fewer groups. If the
    chain only failed to find one, raise ``steps``. If the null fixes the statistic, choose another.
    """


class FitWarning(SchlaufenWarning):
    """The fitted model does not reproduce what it is meant to explain.

    Networks drawn from it have far more, or far fewer, mutual dyads or triangles than the observed
    one, so its coefficients describe the data badly. The message names what to try.
    """


class LongRunWarning(SchlaufenWarning):
    """The run may take long: an estimate over two minutes, anything else over half an hour.

    Wait, or stop it with Ctrl-C and follow the message's advice.
    """


def warn(message: str, category: type[Warning]) -> None:
    """Warns, pointing at the first caller outside the package."""
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


#: A warning's text and its category.
Concern: TypeAlias = tuple[str, type[Warning]]


def warn_all(concerns: Iterable[Concern]) -> tuple[str, ...]:
    """Gives each warning, and returns their texts for a result to keep."""
    messages = []
    for message, category in concerns:
        warn(message, category)
        messages.append(message)
    return tuple(messages)


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """Imports an optional dependency, or says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package} (the '{extra}' extra): pip install {package}"
        ) from error


def listing(values: Iterable[object], most: int = 5) -> str:
    """Lists the first few values, for a message."""
    values = list(values)
    shown = ", ".join(repr(value)[:80] for value in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def counted(number: int, noun: str) -> str:
    """Writes a number with its noun, as in '1 arc' or '1,200 arcs'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
