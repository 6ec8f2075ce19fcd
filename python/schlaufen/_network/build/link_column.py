"""Which column of an edge list says that a row is a link. It is never guessed silently."""

from __future__ import annotations

import contextlib
import re
from typing import Any

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.types import Array
from ..codes import MISSING_MARKS
from ..links import as_numbers
from .tables import TRUTHS, Table, folded, is_row_number, match_column

LINK_NAMES = ("link", "linked", "tie", "arc", "edge", "connected")
WEIGHT_NAMES = ("weight", "weights", "value", "count", "strength")
RELATION_NAME = re.compile(
    r"(tie|edge|link)?(relation(ship)?|rel|layer|wave|round|period|year|network|type|sign)(type|id)?"
)
_ANSWERS = {**TRUTHS, "y": 1, "n": 0, "t": 1, "f": 0}


def link_values(column: list[Any], what: str) -> Array:
    """Numbers, with "yes" and "no" as 1 and 0, and NaN for a missing value."""
    spelled = {
        value: None
        if value.strip() in MISSING_MARKS
        else _ANSWERS.get(value.strip().lower(), value)
        for value in {value for value in column if isinstance(value, str)}
    }
    return as_numbers(
        [spelled[v] if isinstance(v, str) else v for v in column] if spelled else column, what
    )


def find_link_column(
    others: Table, sources: list[Any], targets: list[Any], weighted: bool
) -> str | None:
    """Among the columns other than the ids; None if every row is a link."""
    if not others:
        return None
    known = match_column(
        others, WEIGHT_NAMES + LINK_NAMES if weighted else LINK_NAMES + WEIGHT_NAMES
    )
    if known is not None and (weighted or set(map(str, others[known])) - {"1", "1.0", "True"}):
        return known
    distinct = {
        name: set(map(str, column))
        for name, column in others.items()
        if not is_row_number(name, column) and folded(name) not in ("id", "edgeid")
    }
    numeric = _numeric_columns({name: others[name] for name in distinct})
    if weighted:
        return next(iter(numeric or others)) if len(numeric or others) == 1 else None
    all_pairs = lists_all_pairs(sources, targets) is not None
    if all_pairs and list(numeric.values()) == [{0, 1}]:
        return next(iter(numeric))

    varying = [
        name
        for name, values in distinct.items()
        if (len(values) > 1 or numeric.get(name, {1}) != {1})
        and not any(
            describes(ends, others[name], numeric.get(name, {1})) for ends in (sources, targets)
        )
    ]
    _refuse_nominations({name: distinct[name] for name in varying if name not in numeric}, targets)
    if all_pairs and known is None:
        _ask("lists every pair of nodes", varying or list(others))
    if suspects := [name for name in varying if name in numeric]:
        _ask("has numbers that may be weights", suspects)
    answers = [name for name in varying if len(distinct[name]) <= 5]
    if answers and _is_nearly_symmetric(sources, targets):
        _ask("may list pairs that are not linked", answers)
    return known


def _ask(cause: str, candidates: list[str]) -> None:
    waves = [name for name in candidates if RELATION_NAME.fullmatch(folded(name))]
    pick = (
        f"if {waves[0]!r} tells waves or relations apart, pick one with relation=; else "
        if waves
        else ""
    )
    raise InputError(
        f"the edge list {cause}, so its rows may not all be links; {pick}name the column that "
        "marks the links with link= (--link), and give threshold= (--threshold) if it holds "
        "weights, or pass link=False (--every-row) if every row is a link. The candidates "
        "are "
        f"{listing(candidates, 30)}"
    )


def _refuse_nominations(columns: dict[str, set[str]], targets: list[Any]) -> None:
    nodes = set(map(str, targets))
    if names := [
        name for name, values in columns.items() if len(values & nodes) > max(1, len(values) / 2)
    ]:
        raise InputError(
            f"the edge list also names nodes in {listing(names)}, as a table of nominations does; "
            "name all the columns of receivers with nominations= (--nominations), or if these are "
            "no ties, pass link=False (--every-row)"
        )


def _numeric_columns(others: Table) -> dict[str, set[float]]:
    """The distinct values of each column that could be a weight."""
    found = {}
    for name, column in others.items():
        with contextlib.suppress(InputError, TypeError):
            values = link_values(list(set(column)), name)
            found[name] = set(values[~np.isnan(values)].tolist())
    return found


def describes(nodes: list[Any], column: list[Any], values: set[float]) -> bool:
    """Whether a column is plainly an attribute of these nodes, such as their village."""
    n_nodes = len(set(nodes))
    is_function = len(set(zip(nodes, map(str, column), strict=True))) == n_nodes
    is_constant = len(set(map(str, column))) == 1 and 0 not in values
    return is_function and (is_constant or len(nodes) >= max(1.5 * n_nodes, 8))


def _is_nearly_symmetric(sources: list[Any], targets: list[Any]) -> bool:
    """As is a list of all pairs within villages, or of all pairs but a few."""
    pairs = set(zip(sources, targets, strict=True))
    return len(pairs) >= 10 and sum((j, i) in pairs for i, j in pairs) >= 0.9 * len(pairs)


def lists_all_pairs(sources: list[Any], targets: list[Any]) -> str | None:
    """The kind of pair, "ordered" or "unordered", if the rows are all pairs of that kind."""
    senders, receivers = set(sources), set(targets)
    n_nodes = len(senders | receivers)
    ordered, unordered = (
        len(senders) * len(receivers) - len(senders & receivers),
        n_nodes * (n_nodes - 1) // 2,
    )
    if n_nodes < 3 or len(sources) < min(ordered, unordered):
        return None
    pairs = {(i, j) for i, j in zip(sources, targets, strict=True) if i != j}
    if len(pairs) == ordered > 3 and min(len(senders), len(receivers)) > 1:
        return "ordered"
    return "unordered" if len(pairs) == len(set(map(frozenset, pairs))) == unordered > 3 else None
