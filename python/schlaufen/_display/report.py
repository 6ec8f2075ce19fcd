"""How results show themselves: as text, in a notebook, and as JSON."""

from __future__ import annotations

import html
import inspect
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from .._base.files import whole_file
from .._base.printing import WIDTH, labelled, printable, wrapped
from .._base.stored import Stored

_Class = TypeVar("_Class", bound=type)

#: Raised when a key of the JSON output changes its meaning or goes away.
JSON_FORMAT = 1
_MOST_ROWS = 60
_HEADINGS = {
    "n_nodes": "nodes",
    "n_arcs": "arcs",
    "null_std": "null s.d.",
    "zscore": "z",
    "pvalue": "p",
    "adjusted_pvalue": "adjusted p",
    "share_explained": "explained",
    "std_error": "s.e.",
    "standard_error": "s.e.",
    "n_networks": "networks",
    "monte_carlo_error": "MC error",
    "joint_mle": "joint MLE",
    "robust_std_error": "robust s.e.",
    "joint_std_error": "joint s.e.",
}


def pvalue_text(pvalue: float) -> str:
    """Writes a p-value with four decimals, or as many as it takes not to show 0."""
    return (
        f"{pvalue:.4f}"
        if pvalue >= 1e-4
        else np.format_float_positional(pvalue, 2, fractional=False)
    )


def number_text(value: float) -> str:
    """Writes about four significant digits, without an exponent where that can be avoided."""
    if math.isnan(value):
        return "-"
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"


def share_text(share: float) -> str:
    return "-" if math.isnan(share) else f"{round(100 * share)}%"


def label_text(label: Any) -> str:
    return ", ".join(map(label_text, label)) if isinstance(label, tuple) else str(label)


def _cell(column: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return label_text(value)
    if column == "share_explained":
        return share_text(value)
    if column == "zscore" and not math.isnan(value):
        return f"{value:.2f}"
    return pvalue_text(value) if column.endswith("pvalue") else number_text(value)


def _table_blocks(table: list[list[str]]) -> list[str]:
    """Aligns a table. Columns that do not fit go into further blocks, which repeat the labels."""
    labels, *columns = zip(*table, strict=True)
    start = [f"  {label:<{max(map(len, labels))}}" for label in labels]
    blocks = [start]
    for column in columns:
        width = 2 + max(map(len, column))
        if blocks[-1] is not start and len(blocks[-1][0]) + width > WIDTH:
            blocks.append(start)
        blocks[-1] = [
            line + cell.rjust(width) for line, cell in zip(blocks[-1], column, strict=True)
        ]
    return ["\n".join(line.rstrip() for line in block) for block in blocks]


@dataclass(frozen=True)
class Report:
    """What a result shows: a title, labelled facts, and perhaps a table."""

    title: str
    facts: list[tuple[str, str]]
    records: list[dict[str, Any]] = field(default_factory=list)

    def _table(self) -> list[list[str]]:
        if not self.records:
            return []
        rows = [[_HEADINGS.get(name, name.replace("_", " ")) for name in self.records[0]]]
        rows += [[_cell(*item) for item in record.items()] for record in self.records[:_MOST_ROWS]]
        if (hidden := len(self.records) - _MOST_ROWS) > 0:
            rows.append([f"({hidden:,} more)"] + [""] * (len(rows[0]) - 1))
        return rows

    def text(self) -> str:
        # Characters are spelled out first, so that the columns stay aligned.
        table = [list(map(printable, row)) for row in self._table()]
        head = f"{wrapped(self.title)}\n{labelled(self.facts)}"
        return "\n\n".join([head, *(_table_blocks(table) if table else [])])

    def markup(self) -> str:
        def row(cells: list[str], tag: str = "td", style: str = "") -> str:
            label, *rest = map(html.escape, cells)
            others = "".join(f"<{tag}{style}>{cell}</{tag}>" for cell in rest)
            return f"<tr><th{left}>{label}</th>{others}</tr>"

        left = ' style="text-align: left"'
        facts = "".join(row(list(fact), style=left) for fact in self.facts)
        parts = [f"<p><strong>{html.escape(self.title)}</strong></p>", f"<table>{facts}</table>"]
        if table := self._table():
            parts.append(
                f"<table><thead>{row(table[0], 'th')}</thead>{''.join(map(row, table[1:]))}</table>"
            )
        # The classes keep a notebook from setting text between dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def record(**fields: Any) -> dict[str, Any]:
    """Turns the fields into data that strict JSON can hold, and adds the format's version."""
    return {"format": JSON_FORMAT, **_plain(fields)}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


def hide_private_fields(kind: _Class) -> _Class:
    """Leaves a dataclass's private fields out of the signature that `help` shows."""
    constructor = vars(kind)["__init__"]
    signature = inspect.signature(constructor)
    public = [field for name, field in signature.parameters.items() if not name.startswith("_")]
    constructor.__signature__ = signature.replace(parameters=public)
    return kind


class Reportable(Stored):
    """Base of all results, which show themselves as text, as HTML and as JSON."""

    def _report(self) -> Report:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    def summary(self) -> str:
        """Describes the result in readable text, which ``print`` shows too.

        It is wrapped at 100 columns. A character that standard output cannot encode is spelled
        out or escaped.

        Returns
        -------
        str
        """
        return self._report().text()

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """Writes `to_dict` as JSON, in which an undefined number is ``null``.

        Parameters
        ----------
        path : str or path-like, optional
            A file to write it to as well.

        Returns
        -------
        str
        """
        text = json.dumps(self.to_dict(), indent=2, allow_nan=False)
        if path is not None:
            with whole_file(path) as file:
                file.write(f"{text}\n".encode())
        return text

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self._report().markup()
