"""What a binary file holds, made ready to serve as arcs, as nodes or as dyads."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..columns.frames import as_table, match_column
from ..columns.labels import id_key
from ..tables.arrays import Matrix
from ..tables.value_labels import labels_of, with_codes, with_ids, with_links
from .edge_list import END_NAMES, VAGUE_END_NAMES, EdgeList, end_columns
from .link_column import LINK_NAMES, WEIGHT_NAMES
from .matrix import Cells, read_cells
from .nominations import survey_columns
from .survey import Survey


def as_arcs(held: Any, name: str, options: Any, node_ids: Collection[Hashable]) -> Cells | Any:
    """`Cells` if it is plainly a matrix. `options` are those of `read_content`."""
    survey = options.survey
    undecided = options.layout is None and not (options.named_columns or options.source)
    if isinstance(held, Matrix):
        if options.layout == "matrix" or (undecided and is_adjacency(held, name)):
            if options.relation is not None:
                raise InputError(
                    f"{name} has no relation {options.relation!r}, only one matrix; leave out "
                    "relation= (--relation)"
                )
            return array_cells(held, options.threshold, name, survey)
        return held.frame(name, ("source", "target", "weight"))
    if not labels_of(held):
        return held
    marks = {*survey.no_link.values, *survey.fixed_codes.values}
    if survey.nominations is not None:
        own, named = survey_columns(as_table(held, name), survey.nominations, options.source)
        return with_ids(with_codes(held, named, marks), [own, *named], node_ids)
    names, ends = list(held.columns), _ends(held, options.source, options.target)
    is_square = len(names) - len(held) in (0, 1) and len(held) > 3
    if options.layout == "matrix" or (undecided and is_square and not _named_ends(names)):
        return with_links(
            with_codes(held, names[: -len(held)]), names[-len(held) :], options.threshold, marks
        )
    held = with_codes(held, ends[1:], marks)
    others = [column for column in names if column not in ends]
    if options.link is False:
        links = []
    elif isinstance(options.link, str):
        links = [match_column(others, [options.link])]
    else:
        weighted = options.threshold is not None
        usual = WEIGHT_NAMES + LINK_NAMES if weighted else LINK_NAMES + WEIGHT_NAMES
        links = others if weighted and len(others) == 1 else [match_column(others, usual)]
    held = with_links(held, [link for link in links if link], options.threshold, marks)
    # Two kinds of node need not agree on what a code means.
    return held if options.bipartite and not node_ids else with_ids(held, ends, node_ids)


def as_frame(held: Any, name: str, *first_names: str) -> Any:
    return held.frame(name, first_names) if isinstance(held, Matrix) else held


def with_node_ids(nodes: Any, id_column: str | None, links: EdgeList | Cells) -> Any:
    """A node table whose ids are codes or labels, as those of the links are."""
    if not labels_of(nodes):
        return nodes
    column = match_column(nodes.columns, [id_column or "id"]) or nodes.columns[0]
    if isinstance(links, Cells):
        known = {*(links.row_labels or ()), *(links.column_labels or ())}
    else:
        known = set(links.ids())
    coded, ids = with_codes(nodes, [column]), set(map(id_key, known))
    n_labels, n_codes = (len(ids.intersection(map(id_key, t[column]))) for t in (nodes, coded))
    return coded if n_codes > n_labels else nodes


def as_dyads(held: Any, source: str | None, target: str | None, ids: Collection[Any]) -> Any:
    if not labels_of(held):
        return held
    return with_ids(held, _ends(held, source, target), set(map(id_key, ids)))


def _named_ends(names: list[str]) -> bool:
    pairs = END_NAMES + VAGUE_END_NAMES[:2]
    return any(match_column(names, [a]) and match_column(names, [b]) for a, b in pairs)


def _ends(frame: Any, source: Any, target: Any) -> list[str]:
    """The columns of ids. Where they are in doubt, the error comes when the table is read."""
    with contextlib.suppress(InputError):
        return list(end_columns(as_table(frame.head(1000), "the table"), source, target, ""))
    return list(frame.columns[:2])


def is_adjacency(matrix: Matrix, name: str) -> bool:
    values, names = matrix.values, list(map(str, matrix.columns or ()))
    if hasattr(values, "tocoo") or (matrix.rows and set(matrix.rows) == set(names)):
        return True
    if values.dtype.kind not in "biuf" or any(
        match_column(names, [a]) and match_column(names, [b])
        for a, b in END_NAMES + VAGUE_END_NAMES[:2]
    ):
        return False
    n_rows, n_columns = values.shape
    if n_columns > 3 or (matrix.rows and names) or np.isin(values[values == values], (0, 1)).all():
        return True
    if n_rows == n_columns:
        raise InputError(
            f"{name} could be a {n_rows} × {n_rows} matrix or a list of {n_rows} arcs; pass "
            'layout="matrix" or layout="edges" (--layout)'
        )
    return False


def array_cells(matrix: Matrix, threshold: float | None, name: str, survey: Survey) -> Cells:
    cells = read_cells(matrix.values, threshold, f"the matrix in {name}", survey)
    return replace(cells, row_labels=matrix.rows, column_labels=matrix.columns)
