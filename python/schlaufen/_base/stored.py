"""Public objects pickle as versioned plain state, so that all that is private can change.

A new dataclass field needs only a default; if it holds a private class, give it `as_record` too.
Stored keys never change, so a renamed attribute keeps its old one through `keys`.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, SupportsIndex

from .class_names import Registered, _restore, stored_name
from .errors import InputError
from .format_1 import from_format_1

State = dict[str, Any]

#: Raise it if an older release would misread a new state; it ignores keys that it does not know.
FORMAT = 2
# No attribute has this name, which tells a state from the bare `__dict__` of format 1.
_FORMAT_KEY = "schlaufen format"


class Codec(NamedTuple):
    """Turns one value into dicts, lists, arrays and public objects, and back."""

    save: Callable[[Any], Any]
    load: Callable[[Any], Any]


PLAIN = Codec(lambda value: value, lambda value: value)


def as_record(kind: Any, keys: Mapping[str, str] | None = None, **codecs: Codec) -> Codec:
    """Stores a private dataclass or named tuple, or None, as a dict.

    A field's key is its name, unless `keys` gives another. Missing fields get their defaults.
    """
    names = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind)]
    fields = [((keys or {}).get(name, name), name, codecs.get(name, PLAIN)) for name in names]

    def save(part: Any) -> State | None:
        if part is None:
            return None
        return {key: codec.save(getattr(part, name)) for key, name, codec in fields}

    def load(state: Any) -> Any:
        if not isinstance(state, dict):
            return state
        return kind(**{name: codec.load(state[key]) for key, name, codec in fields if key in state})

    return Codec(save, load)


def as_tuple_of(codec: Codec) -> Codec:
    """Stores a tuple as a list, with each of its members stored by `codec`."""
    return Codec(
        lambda members: list(map(codec.save, members)),
        lambda states: tuple(map(codec.load, states)),
    )


class StoredAttributes:
    """The attributes that a class stores: its dataclass fields, and those that are listed.

    An attribute's key is its name without the leading underscore, unless `keys` gives another. If
    the key is missing from a state, the attribute has the default that the class gives it.
    `derived` makes the attributes that are not stored, from those that are.
    """

    def __init__(
        self,
        *plain: str,
        keys: Mapping[str, str] | None = None,
        derived: Mapping[str, Callable[[Any], Any]] | None = None,
        **codecs: Codec,
    ) -> None:
        self._listed = dict.fromkeys(plain, PLAIN) | codecs
        self._keys, self._derived = keys or {}, derived or {}

    def __set_name__(self, kind: type, name: str) -> None:
        self.kind = kind

    @property
    def _fields(self) -> tuple[dataclasses.Field[Any], ...]:
        return dataclasses.fields(self.kind) if dataclasses.is_dataclass(self.kind) else ()

    @cached_property
    def _codecs(self) -> dict[str, Codec]:
        return {field.name: PLAIN for field in self._fields} | self._listed

    def _key(self, name: str) -> str:
        return self._keys.get(name, name.lstrip("_"))

    def others(self, attributes: State) -> State:
        """Returns the attributes that a user or a subclass added."""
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
            self._key(name): codec.save(getattr(thing, name))
            for name, codec in self._codecs.items()
            if hasattr(thing, name)
        }
        others = self.others(vars(thing))
        return {**state, "other attributes": others} if others else state

    def load(self, thing: Any, state: State) -> None:
        own = vars(thing)
        for field in self._fields:
            if field.default_factory is not dataclasses.MISSING:
                own[field.name] = field.default_factory()
        for name, codec in self._codecs.items():
            if self._key(name) in state:
                own[name] = codec.load(state[self._key(name)])
        own.update(state.get("other attributes", {}))
        own.update({name: make(thing) for name, make in self._derived.items()})


class Stored(Registered):
    """Base of the classes that users can pickle. Each says in `_stored` what it keeps."""

    _stored: ClassVar[StoredAttributes]

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if name := stored_name(type(self)):
            return _restore, (name,), self.__getstate__()
        return super().__reduce_ex__(protocol)

    def __getstate__(self) -> State:
        return {_FORMAT_KEY: FORMAT, **self._stored.save(self)}

    def __setstate__(self, state: State) -> None:
        if _FORMAT_KEY not in state:
            state = from_format_1(self._stored.kind.__name__, state, self._stored.others(state))
        elif state[_FORMAT_KEY] > FORMAT:
            raise InputError(
                f"this {type(self).__name__} was stored in format {state[_FORMAT_KEY]}, and this "
                f"release reads formats up to {FORMAT}; run pip install --upgrade schlaufen"
            )
        self._stored.load(self, state)
