"""Curves for goodness of fit: shared partners, geodesic distances and the rich club.

A curve's rows must not favour the observed network. So it is computed as far as any network of the
reference set can reach, and then ends at the last row that the observed network or any draw fills.
"""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.errors import InputError
from .._base.types import Flags
from .._network.network import Network
from .._null.hypothesis import Null
from .measure import SEARCH_SECONDS, Measure, core_statistic

CURVES = ("shared_partners", "geodesics", "rich_club")
#: From these numbers on, one row such as `geodesics_50+` counts all the rest, to bound the memory.
_OPEN_ROWS = {"shared_partners": 200, "geodesics": 50}
#: The rich club has a row for each degree up to this one, and then for degrees this factor apart.
_EVERY_DEGREE, _DEGREE_FACTOR = 100, 1.05
_ANY_FINITE = sys.float_info.max
_ROW_NAME = re.compile(rf"({'|'.join(CURVES)})_(0|[1-9][0-9]{{0,9}})|(geodesics)_(inf)")


class _Row(NamedTuple):
    """Counts the links or pairs whose number lies between `low` and `high`, both included."""

    label: str
    low: float
    high: float


def _row(curve: str, k: float) -> _Row:
    if curve == "rich_club":
        return _Row(str(k), k + 1, _ANY_FINITE)
    return _Row(str(k), k, k)


def _open_row(first: int) -> _Row:
    return _Row(f"{first}+", first, _ANY_FINITE)


class CurveRows(Measure):
    """Some rows of a curve, counted in one pass."""

    def __init__(self, kind: str, rows: Sequence[_Row]) -> None:
        self._kind, self._rows = kind, rows
        self.names = tuple(f"{kind}_{row.label}" for row in rows)

    def to_core(self, network: Network) -> _core.Statistic:
        ranges = np.array([(row.low, row.high) for row in self._rows], float)
        return core_statistic(self._kind, network, ranges=ranges.ravel())

    def check(self, networks: Sequence[Network]) -> None:
        if len({network.bipartite for network in networks}) > 1:
            raise InputError(
                f"{self._kind} counts other things in a bipartite network, so it cannot be summed "
                "with one that is not; pool each kind by itself"
            )

    def seconds(self, network: Network) -> float:
        if self._kind != "geodesics":
            return 0.0
        return SEARCH_SECONDS * network.n_nodes * network.n_arcs


class _WholeCurve(CurveRows):
    """All the rows that some reference sets can fill."""

    def __init__(self, kind: str, rows: Sequence[_Row]) -> None:
        super().__init__(kind, rows)
        self.curve = kind

    def rows_to_keep(self, are_filled: Flags) -> Flags:
        is_finite = np.isfinite([row.low for row in self._rows])
        last = np.flatnonzero(are_filled & is_finite).max(initial=0)
        return (np.arange(len(self._rows)) <= last) | ~is_finite


class Curve(Measure):
    """A curve by its name. It gets its rows from the nulls of a study."""

    def __init__(self, kind: str) -> None:
        self.names = (kind,)

    def check_single(self) -> None:
        (kind,) = self.names
        raise InputError(
            f"{kind!r} is a curve of several statistics; use catalog, or pick one row such as "
            f"{kind}_2"
        )

    def for_catalog(self, nulls: Sequence[Null], name: str | None) -> list[Measure]:
        (kind,) = self.names
        return [_WholeCurve(kind, _all_rows(kind, nulls))] * len(nulls)


def curve_row(name: str) -> Measure | None:
    """Returns the statistic with a name such as "geodesics_3"; None for any other name."""
    for kind, first in _OPEN_ROWS.items():
        if name == f"{kind}_{first}+":
            return CurveRows(kind, [_open_row(first)])
    if not (match := _ROW_NAME.fullmatch(name)):
        return None
    kind, label = filter(None, match.groups())
    return CurveRows(kind, [_row(kind, math.inf if label == "inf" else int(label))])


def _all_rows(kind: str, nulls: Sequence[Null]) -> list[_Row]:
    largest = max(map(_largest_degree, nulls))
    if kind == "rich_club":
        degrees = list(range(min(largest, _EVERY_DEGREE) + 1))
        while degrees[-1] < largest:
            degrees.append(math.ceil(degrees[-1] * _DEGREE_FACTOR))
        return [_row(kind, k) for k in degrees]
    if kind == "shared_partners":
        return _counting_rows(kind, 0, largest)
    longest = max(null.network.n_nodes for null in nulls) - 1
    return [*_counting_rows(kind, 1, max(longest, 1)), _row(kind, math.inf)]


def _counting_rows(kind: str, first: int, last: int) -> list[_Row]:
    open_row = _OPEN_ROWS[kind]
    rows = [_row(kind, k) for k in range(first, min(last + 1, open_row))]
    if last >= open_row:
        rows.append(_open_row(open_row))
    return rows


def _largest_degree(null: Null) -> int:
    """Returns a bound on the links at any one node, in every network of the reference set."""
    network = null.network
    if not null.keeps_degrees:
        return min(2 * network.n_nodes, network.n_arcs)
    degrees = network.out_degrees + network.in_degrees if network.directed else network.out_degrees
    return int(degrees.max(initial=0))
