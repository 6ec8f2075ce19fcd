"""Signs that the input means something else than it was taken for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base.errors import DataWarning, listing, warn
from ..._base.types import Integers
from ..advice import Advice, PythonRemedy, Remedy
from ..columns.codes import MISSING_MARKS, likely_codes
from ..columns.labels import id_keys, loosely, near_twins
from ..columns.pairs import is_symmetric, rows_where, sorted_pairs
from ..columns.values import read_values
from ..layout.edge_list import EdgeList
from ..layout.link_column import lists_all_pairs, node_pairs
from .dyads import Dyads

#: With this many mutual pairs expected, none at all has a chance below 1%.
_MANY_MUTUAL = 5
#: With fewer, the ids' order must speak too, over more arcs than a tree or a toy has.
_SOME_MUTUAL, _MANY_ARCS = 0.5, 30
#: A smaller number, such as 9, is too usual an id to be taken for a code.
_LEAST_POSITIVE_CODE = 88
#: If the other ids begin this high, 0 may stand for nobody.
_FAR_FROM_ZERO = 100


def check_ids(labels: Sequence[Any], sources: Sequence[Any]) -> None:
    """Warns of ids that may be slips or codes, where no node table vouches for them."""
    texts = (label for label in labels if isinstance(label, str))
    if twins := near_twins(texts, loosely):
        warn(
            f"ids that differ only in letter case, spaces or a final dot are different nodes: "
            f"{listing(twins, 3)}; spell each node one way, or list them in a node table",
            DataWarning,
        )
    if (marks := likely_nobody(labels)) and (marks := marks.difference(id_keys(sources))):
        doubt = f"{listing(sorted(marks))} became a node, but may be a code for nobody"
        warn(Advice(doubt, "; if so, pass ", Remedy(no_link=sorted(marks))), DataWarning)


def likely_nobody(labels: Sequence[Any]) -> set[str]:
    """Returns those of the ids that are customary codes, and unlike the rest."""
    keys = set(map(str, id_keys(labels)))
    numbers = list(map(int, filter(re.compile(r"-?\d{1,18}").fullmatch, keys)))
    marks = keys & MISSING_MARKS
    if numbers and len(numbers) + len(marks) == len(keys):
        codes = likely_codes(np.array(numbers), 2)
        marks |= {str(code) for code in codes if not 0 < code < _LEAST_POSITIVE_CODE}
        if "0" in keys and len(numbers) > 1 and sorted(numbers)[1] >= _FAR_FROM_ZERO:
            marks.add("0")
    elif all(len(key) == 2 and key.isupper() for key in keys):
        # Among the codes of countries, NA is Namibia.
        marks -= {"NA"}
    return marks


def check_sides(links: Integers) -> None:
    """Warns if senders and receivers seem to be two kinds of node."""
    sends, receives = (
        np.bincount(ends, minlength=links.max(initial=0) + 1) > 0 for ends in links.T
    )
    fewest = min(sends.sum(), receives.sum())
    if len(links) >= 6 and 1 < fewest < len(links) and not (sends & receives).any():
        advice = Advice(
            "no sender is a receiver; pass ",
            Remedy(bipartite=True),
            " if they are two kinds of node, such as people and boards, or ",
            Remedy(bipartite=False),
            " if not",
        )
        warn(advice, DataWarning)


def direction_advice(sign: str, *others: str | Remedy) -> Advice:
    """Returns the advice on a sign that the network is undirected, with any other remedies."""
    return Advice(sign, "; pass ", Remedy(directed=False), " if ties have no direction", *others)


def check_pairs_once(rows: EdgeList) -> None:
    """Warns if a directed list of links and non-links has each pair in one direction only."""
    if not rows.linked.all() and lists_all_pairs(node_pairs(rows.ends)) == "unordered":
        sign = "the list has each pair of nodes once, as if undirected, but is treated as directed"
        warn(direction_advice(sign), DataWarning)


def check_returned(links: Integers, dyads: Dyads, labels: Sequence[Any]) -> None:
    """Warns if every arc is returned, or none though nodes with these degrees would return many."""
    if 0 < len(links) < len(labels) * (len(labels) - 1) and is_symmetric(links):
        sign = (
            "the network is symmetric but is treated as directed, so reciprocity and the like "
            "would reject trivially"
        )
        warn(direction_advice(sign), DataWarning)
    if len(dyads.fixed) or not (dyads.sends.all() and dyads.receives.all()):
        links = rows_where(links, dyads.are_free(links) & dyads.are_free(links[:, ::-1]))
    sent, received = (np.bincount(ends, minlength=len(dyads.sends)) for ends in links.T)
    expected = _expected_mutual(links)
    # A strict ranking is the only network with its degrees, so its null returns no arc either.
    is_ranking = (sent + received == len(sent) - 1).all() and len(set(sent.tolist())) == len(sent)
    if is_ranking:
        return
    is_dense = len(links) >= max(_MANY_ARCS, 1.5 * len(sent))
    impossible = Advice(", or ", PythonRemedy(fixed=...), " for arcs that cannot be")
    if _SOME_MUTUAL <= expected < _MANY_MUTUAL and is_dense and _run_one_way(links, labels):
        sign = "every arc runs the same way in the order of the ids, as if each edge is listed once"
        warn(direction_advice(sign, impossible), DataWarning)
    elif are_never_returned(links):
        advice = direction_advice(
            f"no arc is returned, where the null expects about {expected:,.0f} mutual pairs, so a "
            "test may reject for that alone",
            impossible,
            ", such as citations of later work, or test with ",
            Remedy(controls=["reciprocity"]),
            " if ties go one way, as in a tournament",
        )
        warn(advice, DataWarning)


def are_never_returned(links: Integers) -> bool:
    """Tells whether no arc is returned, though nodes with these degrees would return many."""
    expects_many = _expected_mutual(links) >= _MANY_MUTUAL
    return expects_many and len(sorted_pairs(links, directed=False)) == len(links)


def _expected_mutual(links: Integers) -> float:
    sent, received = (np.bincount(ends, minlength=links.max(initial=0) + 1) for ends in links.T)
    # The chance of i → j is about sent[i] * received[j] / len(links).
    through = sent * (received / max(len(links), 1))
    return float(through.sum() ** 2 - through @ through) / 2


def _run_one_way(links: Integers, labels: Sequence[Any]) -> bool:
    """Tells whether all arcs go up, or all down, in the nodes' order or in that of their ids."""
    ranks, _ = read_values(labels, "the ids")
    rising = [ends[:, 0] < ends[:, 1] for ends in (links, ranks[links])]
    return any(up.all() or not up.any() for up in rising)
