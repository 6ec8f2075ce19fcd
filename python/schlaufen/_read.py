"""Networks from files."""

from __future__ import annotations

import csv
import os
from typing import Any

from ._errors import InputError
from ._input.tables import Table
from ._network import Network


def read_network(
    arcs: str | os.PathLike[str],
    nodes: str | os.PathLike[str] | None = None,
    groups: Any = None,
    directed: bool = True,
) -> Network:
    """Reads a CSV edge list and, optionally, a CSV node table whose columns `groups` names."""
    return Network.from_edgelist(
        _read_csv(arcs), None if nodes is None else _read_csv(nodes), groups, directed
    )


def _read_csv(path: str | os.PathLike[str]) -> Table:
    with open(path, newline="", encoding="utf-8-sig") as file:
        rows = [row for row in csv.reader(file) if row]
    if not rows or any(len(row) != len(rows[0]) for row in rows):
        raise InputError(f"{path} must have a header, and as many values on each line")
    return {name: [row[place] for row in rows[1:]] for place, name in enumerate(rows[0])}
