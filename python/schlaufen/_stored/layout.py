"""How an object's attributes become plain state, and come back."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

State = dict[str, Any]


class Codec(NamedTuple):
    """Turns one value into dicts, lists, arrays and public objects, and back."""

    save: Callable[[Any], Any]
    load: Callable[[Any], Any]


PLAIN = Codec(lambda value: value, lambda value: value)


def record(kind: Any, **codecs: Codec) -> Codec:
    """A private dataclass or named tuple, or None, as a dict. Missing fields get their defaults."""
    names = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind)]
    fields = {name: codecs.get(name, PLAIN) for name in names}

    def save(part: Any) -> State | None:
        if part is None:
            return None
        return {name: codec.save(getattr(part, name)) for name, codec in fields.items()}

    def load(state: Any) -> Any:
        if not isinstance(state, dict):
            return state
        return kind(**{name: fields[name].load(state[name]) for name in fields.keys() & state})

    return Codec(save, load)


class Layout:
    """The stored attributes of a class: its dataclass fields, and those that are listed.

    An attribute's key is its name without the leading underscore, unless `keys` gives another. If
    the key is missing from a state, the attribute has the default that the class gives it.
    `derived` makes the attributes that are not stored, from those that are.
    """

    def __init__(
        self,
        kind: type,
        *plain: str,
        keys: Mapping[str, str] | None = None,
        derived: Mapping[str, Callable[[Any], Any]] | None = None,
        **codecs: Codec,
    ) -> None:
        self.kind, self._derived = kind, derived or {}
        self._fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
        names = [*(field.name for field in self._fields), *plain, *codecs]
        self.attributes = {(keys or {}).get(name, name.lstrip("_")): name for name in names}
        self._codecs = {name: codecs.get(name, PLAIN) for name in names}

    def others(self, attributes: State) -> State:
        """Those that a user or a subclass added."""
        return {
            name: value
            for name, value in attributes.items()
            if name not in self._codecs
            and name not in self._derived
            and not isinstance(getattr(self.kind, name, None), cached_property)
        }

    def save(self, thing: Any) -> State:
        # A subclass need not call `__init__`, so an attribute may be absent.
        state = {
            key: self._codecs[name].save(getattr(thing, name))
            for key, name in self.attributes.items()
            if hasattr(thing, name)
        }
        others = self.others(vars(thing))
        return {**state, "other attributes": others} if others else state

    def load(self, thing: Any, state: State) -> None:
        own = vars(thing)
        for field in self._fields:
            if field.default_factory is not dataclasses.MISSING:
                own[field.name] = field.default_factory()
        for key, name in self.attributes.items():
            if key in state:
                own[name] = self._codecs[name].load(state[key])
        own.update(state.get("other attributes", {}))
        own.update({name: make(thing) for name, make in self._derived.items()})
