"""Several relations or waves in one table: picking one, and never merging them in silence."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from ..._base.errors import DataWarning, InputError, counted, listing, warn
from ..._base.types import Flags
from ..advice import Advice, Remedy
from ..columns.column import Column, Columns
from ..columns.frames import find_column, folded
from ..columns.labels import id_key, loosely
from ..columns.pairs import pair_keys, sorted_keys
from .link_column import RELATION_NAME, describes, is_function, node_pairs
from .options import EVERY, Options

#: A column with more values is taken for something else, unless its name says otherwise.
_MOST_RELATIONS = 12
_PLACE_NAME = re.compile(r"(village|school|class(room)?|community|site)(id|no|nr|code|name)?")
#: Further names for a column of relations. Unlike the usual ones, they claim no number they lack.
_KINDS = ("kind", "interaction")


def names_relations(column: str) -> bool:
    """Tells whether a column's name says that it holds relations or waves."""
    return folded(column) in _KINDS or RELATION_NAME.fullmatch(folded(column)) is not None


def rows_of(table: Columns, options: Options, ends: tuple[str, ...]) -> Columns:
    """Returns the rows of one relation, given as a value or as "column=value, column=value"."""
    if (relation := options.relation) is None or relation == EVERY:
        return table
    others = {name: column for name, column in table.items() if name not in ends}
    if named := re.findall(r"\s*([^=,]+?)\s*=([^,]*)", str(relation)):
        wanted = {find_column(others, name, "the table"): value for name, value in named}
    else:
        wanted = {_column_with(others, relation): relation}
    for name, value in wanted.items():
        if not (keep := _equal(table[name], value)).any():
            raise InputError(
                Advice(
                    f"no row has {value!r} in column {name!r}; choose ",
                    Remedy(relation=...),
                    f" from {listing(dict.fromkeys(table[name].values), 12)}",
                )
            )
        cells = dict.fromkeys(table[name].take(~keep).values)
        if twins := [c for c in cells if isinstance(c, str) and loosely(c) == loosely(value)]:
            warn(
                f"the rows with {listing(twins)} in column {name!r} were left out; if that is "
                f"{value!r} too, spell it one way",
                DataWarning,
            )
        options.note("relation", f"the {counted(int(keep.sum()), 'row')} where {name!r} is {value}")
        table = {n: c.take(keep) for n, c in table.items() if n != name}
    return table


def _equal(column: Column, value: object) -> Flags:
    key, text = id_key(value), str(value).strip()
    return column.among(
        {c for c in column.values if id_key(c) == key or ("" if c is None else str(c)) == text}
    )


def _column_with(others: Columns, relation: str | int) -> str:
    usual = [name for name in others if RELATION_NAME.fullmatch(folded(name))]
    holding = [name for name, column in others.items() if _equal(column, relation).any()]
    # A number is as likely to be found among the weights.
    is_number = str(relation).isdecimal()
    names = (
        [name for name in holding if name in usual]
        or list(filter(names_relations, holding))
        or (usual[:1] if usual and (is_number or not holding) else holding)
        or list(filter(names_relations, others))[:1]
    )
    if len(names) == 1:
        return names[0]
    if names:
        raise InputError(
            Advice(
                f"{relation!r} is in the columns {listing(names)}; say which, as in ",
                Remedy(relation=f"{names[0]}={relation}"),
            )
        )
    raise InputError(
        Advice(
            f"no column of the table holds the relation {relation!r}; give one of a column's "
            "values, or if each relation has a column of its own, name that with ",
            Remedy(link=..., relation=EVERY),
        )
    )


def warn_of_merging(others: Columns, ends: Column, marked: bool, prefix: str = "") -> bool:
    """Warns if a column tells relations apart, and tells whether one does.

    `marked` says that another marks the links. `prefix` is what `relation=` must begin with.
    """
    if warn_of_restarts(others, ends, prefix=prefix):
        return True
    for name, column in others.items():
        is_usual = names_relations(name)
        if not is_usual and not _is_text(column) and not _numbers_repeats(column, ends):
            continue
        texts, pairs = column.map(str), node_pairs(ends)
        values = texts.values
        # If no node has rows under two values, as with classrooms, nothing is merged.
        if len(values) < 2 or is_function(pairs.ravel(), texts.codes.repeat(2)):
            continue
        if not is_usual and (
            len(values) > min(_MOST_RELATIONS, len(column) / 2)
            or any(describes(nodes, texts, {1}) for nodes in pairs.T)
            or (marked and len(sorted_keys(pair_keys(pairs))) == len(column))
        ):
            continue
        shown = [str(id_key(cell)) for cell in column.values if cell is not None and cell == cell]
        # Of signs, the example is the positive one.
        example = "1" if "1" in shown else next(iter(shown), "")
        warn(
            Advice(
                f"column {name!r} ({listing(shown)}) may tell relations, waves or networks "
                "apart, and they were merged; pick one, as in ",
                Remedy(relation=f"{prefix}{name}={example}"),
                ", or pass ",
                Remedy(relation=prefix + EVERY),
                " to merge them",
            ),
            DataWarning,
        )
        return True
    return False


def warn_of_restarts(
    others: Columns, ends: Column, key: str | None = None, prefix: str = ""
) -> bool:
    """Warns if the same ids occur in several villages or the like, and tells whether they do.

    `key` is a column that is known to tell apart the rows of one id.
    """

    def varies(name: str, within: Collection[str] = ()) -> bool:
        """Tells whether a column is an attribute of neither end, given the columns `within`."""
        sides = list(node_pairs(ends).T)
        for column in (others[other] for other in within if other != name):
            keys = (nodes.astype(np.int64) * column.n_values + column.codes for nodes in sides)
            sides = [np.unique(side, return_inverse=True)[1] for side in keys]
        return not any(is_function(nodes, others[name].codes) for nodes in sides)

    places = [name for name in others if _PLACE_NAME.fullmatch(folded(name)) and varies(name)]
    waves = [name for name in others if places and RELATION_NAME.fullmatch(folded(name))]
    needed = [name for name in places + waves if varies(name, places + waves)]
    if not (names := [key] if key else needed or places[:1]):
        return False
    warn(
        Advice(
            f"the same ids occur under {others[names[0]].n_values:,} values of column "
            f"{names[0]!r}, which were merged; if the ids start again in each, or these are waves "
            "or relations, read one at a time, as in ",
            Remedy(relation=prefix + ", ".join(f"{n}={id_key(others[n][0])}" for n in names)),
            " (a test pools a list of networks); to merge them, pass ",
            Remedy(relation=prefix + EVERY),
        ),
        DataWarning,
    )
    return True


def _is_text(column: Column) -> bool:
    # The first rows spare a column of many numbers from being turned into objects.
    return all(isinstance(cell, str | None) for cell in column[:100]) and all(
        isinstance(cell, str | None) for cell in column.values
    )


def _numbers_repeats(column: Column, ends: Column) -> bool:
    """Tells whether a few whole numbers tell apart the rows of a repeated pair, as waves do."""
    if column.n_values > _MOST_RELATIONS or not all(type(v) is int for v in column.values):
        return False
    keys = pair_keys(node_pairs(ends))
    parts = (keys[column.codes == code] for code in range(column.n_values))
    return len(sorted_keys(keys)) < len(keys) == sum(len(sorted_keys(part)) for part in parts)
