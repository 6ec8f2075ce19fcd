"""The value of a term at each dyad. Terms are parsed, and never evaluated as code."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn

import numpy as np

from .._base.errors import InputError, counted, listing
from .._base.types import Flags, Floats
from .._input.advice import Advice, Remedy
from .._input.columns.frames import folded, match_column
from .._input.columns.values import is_missing
from .._input.parts.assemble import Nodes
from .._input.parts.attributes import (
    attribute_codes,
    attribute_numbers,
    covariate_matrix,
    doubt_about_codes,
)

RECIPROCITY = "reciprocity"

#: A text covariate's values, in the order of their codes; None for numbers.
Levels = tuple[str, ...] | None


class _Transform(NamedTuple):
    function: np.ufunc
    is_defined: Callable[[Floats], Flags]
    #: What it would take where it is not defined.
    fault: str


#: Functions of another term.
_TRANSFORMS = {
    "log": _Transform(np.log, lambda x: x > 0, "the log of zero or a negative number"),
    "log1p": _Transform(np.log1p, lambda x: x > -1, "the log of zero or a negative number"),
    "sqrt": _Transform(np.sqrt, lambda x: x >= 0, "the root of a negative number"),
}
#: Functions of node attributes, with the number that each takes.
_N_ATTRIBUTES = {"same": 1, "gap": 1, "distance": 2, "great_circle": 2}

_CALL = re.compile(
    rf"({'|'.join([*_TRANSFORMS, *_N_ATTRIBUTES])})\s*\((.*)\)", re.IGNORECASE | re.DOTALL
)
_NUMERIC = re.compile(r"[-+$€£]? ?[.,]?\d[\d,.' \xa0\u202f]*([eE][-+]?\d+)?%?")
_LATITUDE, _LONGITUDE = re.compile("lat|latitude"), re.compile("lon|long|lng|longitude")
#: The earth's mean radius.
_EARTH_KM = 6371.0088


def normalised(term: str) -> str:
    """The term in one spelling of its functions and their arguments."""
    term = term.strip()
    factors = _factors(term)
    if len(factors) > 1:
        # Without a function in it, it may be the name of a column.
        return ":".join(map(normalised, factors)) if "(" in term else term
    if call := _CALL.fullmatch(term):
        function, inner = call.groups()
        function = function.lower()
        if function in _TRANSFORMS:
            return f"{function}({normalised(inner)})"
        return f"{function}({', '.join(_arguments(function, inner))})"
    return RECIPROCITY if term.casefold() == RECIPROCITY else term


def _factors(term: str) -> list[str]:
    """The parts of a product a:b, split at the colons outside any brackets."""
    factors, depth = [""], 0
    for character in term:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if character == ":" and depth == 0:
            factors.append("")
        else:
            factors[-1] += character
    return [factor.strip() for factor in factors]


def _arguments(function: str, text: str) -> list[str]:
    return [part.strip() for part in (text.split(",") if _N_ATTRIBUTES[function] > 1 else [text])]


def term_values(nodes: Nodes, term: str, free: Flags | None) -> tuple[Floats, Levels]:
    """Returns a term's values in a new matrix, NaN where missing, and its levels if it is text.

    Without `free`, the matrix only shows where values are missing.
    """
    if (name := match_column(nodes.covariates, [term])) is not None:
        return covariate_matrix(nodes, name)
    first, *others = _factors(term)
    if others:
        values = _numbers(nodes, term, first, free)
        for factor in others:
            values *= _numbers(nodes, term, factor, free)
        return values, None
    if not (call := _CALL.fullmatch(term)):
        _refuse_unknown(nodes, term)
    function, inner = call.groups()
    if function in _TRANSFORMS:
        return _transformed(nodes, term, _TRANSFORMS[function], inner, free), None
    names = _attribute_names(nodes, term, function, inner)
    if function == "same":
        codes = attribute_codes(nodes, *names)
        return 1 - np.minimum(np.abs(np.subtract.outer(codes, codes)), 1), None
    columns = [_attribute(nodes, term, name) for name in names]
    return _great_circle(term, *columns) if function == "great_circle" else _distance(columns), None


def _numbers(nodes: Nodes, term: str, part: str, free: Flags | None) -> Floats:
    """The values of a part of `term`, which must not be text."""
    if part.casefold() == RECIPROCITY:
        raise InputError(
            f"the control {term!r} cannot be held, since reciprocity has no value at a dyad; "
            "control for reciprocity by itself"
        )
    values, levels = term_values(nodes, part, free)
    if levels is not None:
        refuse_typos(term, levels)
        raise InputError(
            f"the control {term!r} needs numbers, but {part!r} is text ({listing(levels, 3)}); "
            f"control for {part!r} itself, or add a column of 0 and 1 for one of its values"
        )
    return values


def _transformed(
    nodes: Nodes, term: str, transform: _Transform, inner: str, free: Flags | None
) -> Floats:
    values = _numbers(nodes, term, inner, free)
    if free is None:
        return values
    if (bad := free & ~np.isnan(values) & ~transform.is_defined(values)).any():
        other = (
            f"log1p({inner})" if values[bad].min() == 0 else "a column that adds a constant to it"
        )
        raise InputError(
            f"the control {term!r} takes {transform.fault} at {some_dyads(nodes, bad)}; control "
            f"for {inner!r} itself, or for {other}"
        )
    return transform.function(values, out=values, where=free)


def _distance(coordinates: list[Floats]) -> Floats:
    first, *others = coordinates
    values = np.subtract.outer(first, first)
    np.abs(values, out=values)
    for other in others:
        np.hypot(values, np.subtract.outer(other, other), out=values)
    return values


def _great_circle(term: str, latitudes: Floats, longitudes: Floats) -> Floats:
    """Kilometres over a sphere, from the straight line through it."""
    if (np.abs(latitudes) > 90).any() or (np.abs(longitudes) > 360).any():
        raise InputError(
            f"the control {term!r} needs degrees of latitude (−90 to 90) and then of longitude; "
            "give them in that order, or for other coordinates use distance(x, y)"
        )
    north, east = np.radians(latitudes), np.radians(longitudes)
    chords = _distance([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return 2 * _EARTH_KM * np.arcsin(np.minimum(chords / 2, 1))


def _attribute_names(nodes: Nodes, term: str, function: str, arguments: str) -> list[str]:
    wanted = _arguments(function, arguments)
    names = [name for part in wanted if (name := match_column(nodes.attributes, [part]))]
    if not len(names) == len(wanted) == _N_ATTRIBUTES[function]:
        _refuse_unknown(nodes, term)
    return names


def _attribute(nodes: Nodes, term: str, name: str) -> Floats:
    """A finite number for each node, or NaN where it is missing."""
    numbers = attribute_numbers(nodes, name, f"the control {term!r}")
    if np.isinf(numbers).any():
        raise InputError(
            f"the control {term!r} is infinite, as {name!r} is for node "
            f"{nodes.labels[int(np.isinf(numbers).argmax())]!r}; write a finite number, or leave "
            "it empty"
        )
    return numbers


def doubts(nodes: Nodes, term: str) -> Iterator[str]:
    """The warnings about a term whose values may not mean what they seem to."""
    if (name := match_column(nodes.covariates, [term])) is not None:
        covariate = nodes.covariates[name]
        if covariate.levels is None and (doubt := doubt_about_codes(covariate.values, name)):
            yield doubt
    elif len(factors := _factors(term)) > 1:
        for factor in factors:
            yield from doubts(nodes, factor)
    elif call := _CALL.fullmatch(term):
        function, inner = call.groups()
        if function in _TRANSFORMS:
            yield from doubts(nodes, inner)
        elif function != "same":
            names = _attribute_names(nodes, term, function, inner)
            for name in names:
                if doubt := doubt_about_codes(_attribute(nodes, term, name), name):
                    yield doubt
            if function == "distance":
                yield from _doubts_about_degrees(term, names)


def _doubts_about_degrees(term: str, names: list[str]) -> Iterator[str]:
    for north, east in (names, names[::-1]):
        if _LATITUDE.fullmatch(folded(north)) and _LONGITUDE.fullmatch(folded(east)):
            yield (
                f"the control {term!r} takes degrees of latitude and of longitude to be equally "
                f"long; for kilometres over the earth, use great_circle({north}, {east})"
            )


def some_dyads(nodes: Nodes, marked: Flags) -> str:
    """How many dyads are marked, and the first few, starting from the node that has the most."""
    marked = marked if nodes.dyads.directed else np.triu(marked)
    counts = marked.sum(axis=1)
    pairs = [
        (nodes.labels[i], nodes.labels[j])
        for i in np.argsort(-counts, kind="stable")[:3].tolist()
        for j in np.flatnonzero(marked[i])[:1].tolist()
    ]
    return f"{counted(int(counts.sum()), 'dyad')}, such as {listing(pairs)}"


def refuse_typos(term: str, levels: tuple[str, ...]) -> None:
    """Refuses text that looks like numbers with a typo, or spells one category in two ways."""
    words = [level for level in levels if not _NUMERIC.fullmatch(level)]
    if 2 * len(words) < len(levels):
        odd = words or [level for level in levels if not level.replace(".", "", 1).isdecimal()]
        raise InputError(
            f"the control {term!r} looks like numbers, but holds {listing(odd or levels, 3)}; "
            "write numbers plainly, as in 1234.5, missing values as NA, and categories as words"
        )
    spellings: dict[str, str] = {}
    for level in levels:
        if (twin := spellings.setdefault(folded(level), level)) != level:
            raise InputError(
                f"the control {term!r} has the values {twin!r} and {level!r}, which differ only "
                "in letter case or spaces; spell each value one way"
            )


def _refuse_unknown(nodes: Nodes, term: str) -> NoReturn:
    """Raises the error for an unknown term, with the terms that this network has."""
    numeric = [
        name
        for name, column in nodes.attributes.items()
        if not any(isinstance(value, str) and not is_missing(value) for value in column)
    ]
    valid = [
        *([RECIPROCITY] if nodes.dyads.directed and nodes.n_rows is None else []),
        *nodes.covariates,
        *(f"log({name})" for name, column in nodes.covariates.items() if column.levels is None),
        *(f"same({name})" for name in nodes.attributes),
        *(f"gap({name})" for name in numeric),
    ]
    close = difflib.get_close_matches(term, valid, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    choices = f"choose from: {listing(valid, 40)}" if valid else "this network has none"
    if len(numeric) > 1:
        choices += (
            f", or great_circle(lat, lon) or distance(x, y) with two of {listing(numeric, 10)}"
        )
    message = f"unknown control {term!r}{hint}; {choices}"
    if not nodes.covariates:
        more = "; for covariates of pairs, add a table of them with "
        message = Advice(message, more, Remedy(dyads=...))
    raise InputError(message)
