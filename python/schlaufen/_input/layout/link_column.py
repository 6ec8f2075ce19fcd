"""Which column of an edge list says that a row is a link. It is never guessed silently."""

from __future__ import annotations

import contextlib
import re
from typing import NamedTuple

import numpy as np

from ..._base.arguments import check_number
from ..._base.errors import InputError, listing
from ..._base.types import Array, Integers
from ..advice import Advice, Remedy
from ..columns.column import Column, Columns, factorised
from ..columns.frames import find_column, folded, is_row_number, match_column
from ..columns.pairs import pair_keys, sorted_keys
from ..columns.values import distinct_link_values
from .options import EVERY, Options

LINK_NAMES = ("link", "linked", "tie", "arc", "edge", "connected")
WEIGHT_NAMES = ("weight", "weights", "value", "count", "strength")
VALUE_NAMES = LINK_NAMES + WEIGHT_NAMES
RELATION_NAME = re.compile(
    r"(tie|edge|link)?(relation(ship)?|rel|layer|wave|round|period|year|network|type|sign)(type|id)?"
)


class LinkColumn(NamedTuple):
    #: None if every row is a link, or with a threshold weighs 1.
    name: str | None
    #: The question to ask, if the rows may not all be links.
    doubt: Advice | None = None


def link_column(
    others: Columns, ends: Column, options: Options, of_graph: bool = False, repeats: bool = False
) -> LinkColumn:
    """Returns the column of links, as named by `link=` or found.

    `repeats` says that a graph has parallel edges, which a threshold counts if they lack weights.
    """
    link, threshold = options.link, options.threshold
    if link is not None and not isinstance(link, bool):
        return LinkColumn(find_column(others, link, "the edge list"))
    if of_graph and options.relation == EVERY and threshold is None:
        others = {n: c for n, c in others.items() if not RELATION_NAME.fullmatch(folded(n))}
    found = LinkColumn(None)
    if link is not False:
        found = _find_link_column(others, ends, threshold is not None, of_graph, repeats)
    if found.name is not None or threshold is None or repeats:
        return found
    is_unweighted = of_graph and (link is False or not _numeric_columns(_candidates(others)))
    # An edge weighs 1, so a higher threshold would leave none.
    if is_unweighted and check_number("threshold", threshold) <= 1:
        return found
    raise InputError(
        Advice("threshold= needs a column of weights; name it with ", Remedy(link=...))
    )


def _candidates(others: Columns) -> Columns:
    return {
        name: column
        for name, column in others.items()
        if not is_row_number(name, column) and folded(name) not in ("id", "edgeid")
    }


def _find_link_column(
    others: Columns, ends: Column, weighted: bool, of_graph: bool, repeats: bool
) -> LinkColumn:
    """Finds the column of links among those other than the ids.

    `ends` has each row's source, then its target.
    """
    if not others:
        return LinkColumn(None)
    known = match_column(others, WEIGHT_NAMES + LINK_NAMES if weighted or of_graph else VALUE_NAMES)
    if known is not None and (
        weighted or any(str(value) not in ("1", "1.0", "True") for value in others[known].values)
    ):
        return LinkColumn(known)
    candidates = _candidates(others)
    arrays = _numeric_columns(candidates)
    if weighted and repeats:
        return LinkColumn(None, _ask_if_counted(list(arrays)) if arrays else None)
    if weighted:
        names = list(arrays if of_graph else arrays or others)
        is_sure = len(names) == 1 and not (of_graph and _is_label(names[0], others, ends))
        return LinkColumn(names[0] if is_sure else None)
    numeric = {name: set(values.tolist()) for name, values in arrays.items()}
    pairs = node_pairs(ends)
    all_pairs = lists_all_pairs(pairs) is not None
    if all_pairs and list(numeric.values()) == [{0, 1}]:
        return LinkColumn(next(iter(numeric)))

    texts = {name: column.map(str) for name, column in candidates.items()}
    varying = [
        name
        for name, column in texts.items()
        if (column.n_values > 1 or numeric.get(name, {1}) != {1})
        and not any(describes(nodes, column, numeric.get(name, {1})) for nodes in pairs.T)
    ]
    if not of_graph:
        _refuse_nominations({name: texts[name] for name in varying if name not in numeric}, ends)
    if all_pairs and known is None:
        return LinkColumn(None, _ask("lists every pair of nodes", varying or list(others)))
    if suspects := [name for name in varying if name in numeric]:
        return LinkColumn(known, _ask("has numbers that may be weights", suspects))
    answers = [name for name in varying if texts[name].n_values <= 5]
    if answers and _is_nearly_symmetric(pairs):
        return LinkColumn(known, _ask("may list pairs that are not linked", answers))
    return LinkColumn(known)


def _is_label(name: str, others: Columns, ends: Column) -> bool:
    """Tells whether numbers are plainly no weights, but waves or an attribute of the nodes."""
    if folded(name) != "sign" and RELATION_NAME.fullmatch(folded(name)):
        return True
    column = others[name]
    return column.n_values > 1 and any(describes(n, column, {1}) for n in node_pairs(ends).T)


def _ask_if_counted(candidates: list[str]) -> Advice:
    return Advice(
        f"threshold= counted the parallel edges, although {listing(candidates, 30)} may hold "
        "weights; name those with ",
        Remedy(link=...),
        ", or to count edges, pass ",
        Remedy(link=False),
    )


def _ask(cause: str, candidates: list[str]) -> Advice:
    pick = ""
    if waves := [name for name in candidates if RELATION_NAME.fullmatch(folded(name))]:
        pick = Advice(
            f"if {waves[0]!r} tells waves or relations apart, pick one with ",
            Remedy(relation=...),
            "; else ",
        )
    return Advice(
        f"the edge list {cause}, so its rows may not all be links; ",
        pick,
        "name the column that marks the links with ",
        Remedy(link=...),
        ", and give ",
        Remedy(threshold=...),
        " if it holds weights, or pass ",
        Remedy(link=False),
        f" if every row is a link. The candidates are {listing(candidates, 30)}",
    )


def _refuse_nominations(columns: Columns, ends: Column) -> None:
    nodes = set(map(str, ends.take(slice(1, None, 2)).values if columns else ()))
    if names := [
        name
        for name, column in columns.items()
        if len(nodes.intersection(column.values)) > max(1, column.n_values / 2)
    ]:
        raise InputError(
            Advice(
                f"the edge list also names nodes in {listing(names)}, as a table of nominations "
                "does; name all the columns of receivers with ",
                Remedy(nominations=...),
                ", or if these are no ties, pass ",
                Remedy(link=False),
            )
        )


def _numeric_columns(others: Columns) -> dict[str, Array]:
    """Returns the values of each column that could be a weight."""
    found = {}
    for name, column in others.items():
        with contextlib.suppress(InputError, TypeError):
            values = distinct_link_values(column, name)
            found[name] = values[~np.isnan(values)]
    return found


def node_pairs(ends: Column) -> Integers:
    """Returns the rows, with a number for each node."""
    return ends.equality_codes().reshape(-1, 2)


def pair_numbers(pairs: Integers, directed: bool) -> Integers:
    """Numbers the distinct pairs in order of appearance, and returns each row's number."""
    return factorised(pair_keys(pairs if directed else np.sort(pairs, axis=1)))[0]


def n_distinct(nodes: Integers) -> int:
    return int(np.count_nonzero(np.bincount(nodes)))


def is_function(nodes: Integers, codes: Integers) -> bool:
    """Tells whether each node has the same code in all its rows."""
    of_node = np.empty(nodes.max(initial=0) + 1, codes.dtype)
    of_node[nodes] = codes
    return bool((of_node[nodes] == codes).all())


def describes(nodes: Integers, texts: Column, values: set[float]) -> bool:
    """Tells whether a column is plainly an attribute of these nodes, such as their village."""
    is_constant = texts.n_values == 1 and 0 not in values
    return is_function(nodes, texts.codes) and (
        is_constant or len(nodes) >= max(1.5 * n_distinct(nodes), 8)
    )


def _is_nearly_symmetric(pairs: Integers) -> bool:
    """Tells whether most pairs are listed both ways, as are all pairs within villages."""
    keys = sorted_keys(pair_keys(pairs))
    n_mutual = 2 * len(keys) - len(sorted_keys(np.r_[keys, pair_keys(pairs[:, ::-1])]))
    return len(keys) >= 10 and n_mutual >= 0.9 * len(keys)


def lists_all_pairs(pairs: Integers) -> str | None:
    """Returns "ordered" or "unordered" if the rows are all the pairs of that kind."""
    n_senders, n_receivers, n_nodes = map(n_distinct, (*pairs.T, pairs.ravel()))
    ordered = n_senders * n_receivers - (n_senders + n_receivers - n_nodes)
    unordered = n_nodes * (n_nodes - 1) // 2
    if n_nodes < 3 or len(pairs) < min(ordered, unordered):
        return None
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    n_arcs, n_edges = (len(sorted_keys(pair_keys(p))) for p in (pairs, np.sort(pairs, axis=1)))
    if n_arcs == ordered > 3 and min(n_senders, n_receivers) > 1:
        return "ordered"
    return "unordered" if n_arcs == n_edges == unordered > 3 else None
