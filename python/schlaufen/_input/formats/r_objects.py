"""The parts of an R object as rdata parses it, and the encoding of its text."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from ..._base.errors import InputError
from ..files.source import Source, encoding_advice, warn_of_cp1252

#: An `RObject` of rdata, which is an optional dependency.
RObject: TypeAlias = Any
Convert: TypeAlias = Callable[[RObject], Any]

#: The flags by which R marks a string as bytes, Latin-1 or UTF-8.
_MARKED = 0b1110


def kind_of(node: RObject) -> str:
    """Returns R's name for the type, such as "VEC" for a list."""
    return str(node.info.type.name)


def attributes_of(node: RObject, convert: Convert) -> dict[str, RObject]:
    """Returns the attributes by name, unconverted."""
    attributes, pair = {}, node.attributes
    while pair is not None and kind_of(pair) == "LIST":
        name = convert(pair.tag)
        attributes[name], pair = pair.value
    return attributes


def members_of(node: RObject, convert: Convert) -> dict[str, RObject]:
    """Returns the members of a list by name, unconverted."""
    names = attributes_of(node, convert).get("names")
    if kind_of(node) != "VEC" or names is None:
        return {}
    return dict(zip(map(convert, names.value), node.value, strict=True))


def bare(node: RObject) -> RObject:
    """Returns the object without its attributes and its class."""
    return replace(node, attributes=None, info=replace(node.info, object=False))


def encoding_of(source: Source, root: RObject, declared: str | None) -> str:
    """Finds the encoding of the strings that have no mark. Before R 3.5, no file declared it."""
    encoding = source.encoding or declared or "utf-8"
    for text in _unmarked_strings(root):
        try:
            text.decode(encoding)
        except UnicodeDecodeError:
            cause = f"{source.name} has text that is not valid {encoding}"
            if source.encoding:
                raise InputError(encoding_advice(f"{cause};")) from None
            warn_of_cp1252(cause, text.decode("cp1252", "replace"))
            return "cp1252"
    return encoding


def _unmarked_strings(root: RObject) -> Iterator[bytes]:
    """Yields those that are not ASCII."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        kind = kind_of(node)
        if kind == "CHAR" and node.value and not (node.info.gp & _MARKED or node.value.isascii()):
            yield node.value
        elif kind in ("LIST", "VEC", "STR"):
            waiting.extend(node.value)
        elif kind == "SYM":
            waiting.append(node.value)
        waiting.extend(part for part in (node.attributes, node.tag) if part is not None)
