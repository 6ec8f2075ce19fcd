"""The names under which pickles hold the package's classes, so that the modules can move."""

from __future__ import annotations

from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)

_CLASSES: dict[str, Any] = {}
_NAMES: dict[type, str] = {}


def register(kind: _Class, name: str | None = None) -> _Class:
    """Lets `_restore` find a class, by default under its own name. That name never changes."""
    _NAMES[kind] = name or kind.__name__
    _CLASSES[_NAMES[kind]] = kind
    return kind


def stored_name(kind: type) -> str | None:
    """Returns a class's name in pickles; None for a user's subclass, which pickle finds itself."""
    return _NAMES.get(kind)


class Registered:
    """Registers each of the package's subclasses, under its own name or as `stored_as` says."""

    def __init_subclass__(cls, stored_as: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__module__.startswith("schlaufen."):
            register(cls, stored_as)


def _restore(name: str, *arguments: Any) -> Any:
    """Makes an error or a tuple from its arguments, or an empty object for pickle to fill."""
    if name not in _CLASSES:
        # The errors are defined on top of this module.
        raise _CLASSES["InputError"](
            f"a later release stored this {name!r}; run pip install --upgrade schlaufen"
        )
    kind = _CLASSES[name]
    return kind(*arguments) if issubclass(kind, Exception | tuple) else object.__new__(kind)


# Stored files call it as `schlaufen._restore`.
_restore.__module__ = "schlaufen"
