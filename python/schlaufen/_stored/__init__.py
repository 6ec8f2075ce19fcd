"""Public objects pickle as versioned plain state, under public names, so that all else can move."""

from __future__ import annotations

import inspect
import sys
from typing import Any

from .._base.errors import InputError
from . import migration
from .classes import LAYOUTS, UNNAMED
from .layout import Layout, State

#: Raise it if an older release would misread a new state; it ignores keys that it does not know.
FORMAT = 2
# No attribute has this name, which tells a state from the bare `__dict__` of format 1.
_FORMAT_KEY = "schlaufen format"


def install(package: str, *modules: str) -> None:
    """Makes what these public modules export pickle, and what earlier releases wrote load."""
    public = {}
    for module in (package, *modules):
        for name in sys.modules[module].__all__:
            public[name] = getattr(sys.modules[module], name)
            _publish(public[name], module)
    vars(sys.modules[package])[_restore.__name__] = _restore
    _publish(_restore, package)
    for layout in LAYOUTS:
        _store_by(layout)
    for name in UNNAMED:
        _store_as(name)
    migration.provide_old_modules(public)


def _publish(thing: Any, module: str) -> None:
    """Pickle finds a class or a function by its `__module__`."""
    if inspect.isclass(thing):
        for member in filter(inspect.isfunction, vars(thing).values()):
            if member.__module__ == thing.__module__:
                member.__module__ = module
    if inspect.isclass(thing) or inspect.isfunction(thing):
        thing.__module__ = module


def _store_by(layout: Layout) -> None:
    def get_state(self: Any) -> State:
        return {_FORMAT_KEY: FORMAT, **layout.save(self)}

    def set_state(self: Any, state: State) -> None:
        if _FORMAT_KEY not in state:
            state = migration.from_format_1(layout, state)
        elif state[_FORMAT_KEY] > FORMAT:
            raise InputError(
                f"this {type(self).__name__} was stored in format {state[_FORMAT_KEY]}, and this "
                f"release reads formats up to {FORMAT}; run pip install --upgrade schlaufen"
            )
        layout.load(self, state)

    kind: Any = layout.kind
    kind.__getstate__, kind.__setstate__ = get_state, set_state


def _store_as(name: str) -> None:
    def reduce(self: Any) -> tuple[Any, ...]:
        if isinstance(self, Exception):
            return _restore, (name, *self.args), vars(self) or None
        return _restore, (name,), self.__getstate__()

    kind: Any = UNNAMED[name]
    kind.__reduce__ = reduce


def _restore(name: str, *arguments: Any) -> Any:
    """An object of a class without a public name, for pickle to fill. Stored files call this."""
    if name not in UNNAMED:
        raise InputError(
            f"a later release stored this {name!r}; run pip install --upgrade schlaufen"
        )
    kind = UNNAMED[name]
    return kind(*arguments) if issubclass(kind, Exception) else object.__new__(kind)
