"""The package's exceptions and warnings, and helpers for wording them."""

from __future__ import annotations

import importlib
import inspect
import os
import warnings
from collections.abc import Iterable
from typing import Any

from .class_names import Registered, _restore, stored_name


class _Problem(Registered, Exception):
    """An error or a warning, which pickles under its class's name alone."""

    def __reduce__(self) -> str | tuple[Any, ...]:
        if name := stored_name(type(self)):
            return _restore, (name, *self.args), vars(self) or None
        return super().__reduce__()


class SchlaufenError(_Problem):
    """Base of every error that the package raises on purpose."""


class InputError(SchlaufenError, ValueError):
    """An argument or a file cannot be used as it is."""


class InputTypeError(InputError, TypeError, stored_as="wrong type"):
    """An argument is of the wrong kind."""


class MissingFileError(InputError, FileNotFoundError, stored_as="missing file"):
    """There is no file at the path."""


class LimitError(InputError):
    """The request is past a stated limit, or would not fit in memory."""


class CallableError(InputError):
    """A user's own statistic or benefit raised, or returned something unusable."""


class ConvergenceError(SchlaufenError, RuntimeError):
    """An iteration did not settle."""


class MissingExtraError(SchlaufenError, ImportError):
    """An optional dependency is not installed."""


class SchlaufenWarning(_Problem, UserWarning):
    """Base of every warning that the package gives."""


class DataWarning(SchlaufenWarning):
    """The input was changed on the way in, or is probably not what was meant."""


class MixingWarning(SchlaufenWarning):
    """The chain moved too little, or in only a part of the reference set.

    A p-value is still valid, but the test loses power.
    """


class DegenerateWarning(SchlaufenWarning):
    """The test cannot reject: the network or the statistic never changed."""


class LongRunWarning(SchlaufenWarning):
    """The run that is starting will take very long."""


def warn(message: str, category: type[Warning]) -> None:
    """Warns, pointing at the first caller outside the package."""
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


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
    """The first few values, for a message."""
    values = list(values)
    shown = ", ".join(repr(value)[:80] for value in values[:most])
    return shown if len(values) <= most else f"{shown} and {len(values) - most:,} more"


def counted(number: int, noun: str) -> str:
    """For example '1 arc' or '1,200 arcs'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
