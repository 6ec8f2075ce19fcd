"""Several relations or waves in one table: picking one, and never merging them in silence."""

from __future__ import annotations

import itertools
import re
from typing import Any

from ..._base.errors import DataWarning, InputError, listing, warn
from .labels import id_key, loosely
from .link_column import RELATION_NAME, describes
from .tables import Table, find_column, folded

#: As a relation, all of them together.
EVERY = "*"


def rows_of(table: Table, relation: str | int | None, ends: tuple[str, ...]) -> Table:
    """The rows of one relation, given as a value or as "column=value, column=value"."""
    if relation is None or relation == EVERY:
        return table
    others = {name: column for name, column in table.items() if name not in ends}
    if named := re.findall(r"\s*([^=,]+?)\s*=([^,]*)", str(relation)):
        wanted = {find_column(others, name, "the table"): value for name, value in named}
    else:
        wanted = {_column_with(others, relation): relation}
    for name, value in wanted.items():
        if not any(keep := _equal(table[name], value)):
            raise InputError(
                f"no row has {value!r} in column {name!r}; choose relation= (--relation) from "
                f"{listing(dict.fromkeys(table[name]), 12)}"
            )
        cells = [cell for cell in dict.fromkeys(table[name]) if id_key(cell) != id_key(value)]
        if twins := [c for c in cells if isinstance(c, str) and loosely(c) == loosely(value)]:
            warn(
                f"the rows with {listing(twins)} in column {name!r} were left out; if that is "
                f"{value!r} too, spell it one way",
                DataWarning,
            )
        table = {n: list(itertools.compress(c, keep)) for n, c in table.items() if n != name}
    return table


def refuse_for_matrix(relation: str | int | None, name: str) -> None:
    if relation not in (None, EVERY):
        raise InputError(
            f"{name} has no relation {relation!r}, only one matrix; leave out "
            "relation= (--relation)"
        )


def _equal(column: list[Any], value: Any) -> list[bool]:
    same = {cell: id_key(cell) == id_key(value) for cell in set(column)}
    return [same[cell] for cell in column]


def _column_with(others: Table, relation: str | int) -> str:
    usual = [name for name in others if RELATION_NAME.fullmatch(folded(name))]
    holding = [name for name, column in others.items() if any(_equal(column, relation))]
    # A number is as likely to be found among the weights.
    is_number = str(relation).isdecimal()
    names = [name for name in holding if name in usual] or (
        usual[:1] if usual and (is_number or not holding) else holding
    )
    if len(names) == 1:
        return names[0]
    if names:
        raise InputError(
            f"{relation!r} is in the columns {listing(names)}; say which, as in "
            f'relation="{names[0]}={relation}" (--relation)'
        )
    raise InputError(
        f"no column of the table holds the relation {relation!r}; give one of a column's values, "
        "or if each relation has a column of its own, name that with link= (--link)"
    )


def warn_of_merging(others: Table, sources: list[Any], targets: list[Any], marked: bool) -> None:
    """`marked` says that a column marks the links, as in a table of pairs and their covariates."""
    for name, column in others.items():
        is_usual = RELATION_NAME.fullmatch(folded(name))
        if not is_usual and not all(isinstance(cell, str | None) for cell in column):
            continue
        texts = list(map(str, column))
        if len(values := dict.fromkeys(texts)) < 2 or _are_apart(sources, targets, texts):
            continue
        if not is_usual and (
            len(values) > min(12, len(column) / 2)
            or any(describes(ends, column, {1}) for ends in (sources, targets))
            or (marked and len(set(zip(sources, targets, strict=True))) == len(column))
        ):
            continue
        warn(
            f"column {name!r} ({listing(values)}) may tell relations, waves or networks apart, and "
            f'they were merged; pick one, as in relation="{name}={texts[0]}" (--relation), or pass '
            f'relation="{EVERY}" to merge them',
            DataWarning,
        )
        return


def _are_apart(sources: list[Any], targets: list[Any], values: list[str]) -> bool:
    """Whether no node has rows under two values, as with classrooms. Then nothing is merged."""
    memberships = {*zip(sources, values, strict=True), *zip(targets, values, strict=True)}
    return len(memberships) == len({*sources, *targets})
