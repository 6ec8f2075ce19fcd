"""Node ids: matching them across tables without changing them."""

from __future__ import annotations

import itertools
import operator
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError, InputTypeError, counted, listing
from ..._base.limits import check_nodes
from ..._base.types import Integers
from ..advice import Advice
from .column import Column

_WHOLE_DECIMAL = re.compile(r"(-?(?:0|[1-9]\d*))\.0+")
#: R writes the id 100000 as 1e+05.
_POWER_OF_TEN = re.compile(r"[1-9](\.\d{1,4})?e\+(0[5-9]|1[0-5])")
_ZERO_FRACTION = re.compile(r"\.0+\s")

#: Up to this many nodes, a dictionary of their ids is small, and quicker to look them up in.
_MANY_NODES = 1 << 20


def id_key(label: Any) -> Hashable:
    """Returns the key that identifies a node: 7, 7.0, "7" and "7.0" share one, but not "007"."""
    if isinstance(label, np.generic):
        label = label.item()
    if isinstance(label, str):
        text = label.strip()
        # macOS writes é as two characters, and Windows as one.
        text = text if text.isascii() else unicodedata.normalize("NFC", text)
        if "e+" in text and _POWER_OF_TEN.fullmatch(text):
            return str(round(float(text)))
        whole = _WHOLE_DECIMAL.fullmatch(text) if text.endswith("0") else None
        return whole[1] if whole else text
    if isinstance(label, float):
        return str(int(label)) if label.is_integer() else repr(label)
    if isinstance(label, int):
        return str(label)
    if not isinstance(label, Hashable):
        raise InputTypeError(f"{label!r} cannot be a node id; use text or numbers")
    return label


def id_keys(labels: Iterable[Any]) -> list[Hashable]:
    """Returns the `id_key` of each label, found in bulk."""
    labels = list(labels)
    try:
        text = "\n".join(labels) + "\n"
    except TypeError:
        return list(map(id_key, labels))
    is_plain = unicodedata.is_normalized("NFC", text) and not (
        "e+" in text or (".0" in text and _ZERO_FRACTION.search(text))
    )
    return list(map(str.strip if is_plain else id_key, labels))


def loose_key(label: Any) -> str:
    """Returns an id without its letter case or leading zeros."""
    return str(id_key(label)).casefold().lstrip("0")


def loosely(label: Any) -> str:
    """Returns a label without its letter case, spaces or final dot."""
    plain = unicodedata.normalize("NFKC", str(id_key(label))).casefold()
    return "".join(plain.split()).rstrip(".")


def check_present(
    ids: Sequence[Any], where: str, remedy: str = "fill in the ids or delete those rows"
) -> None:
    if None in ids or "" in ids:
        rows = [row for row, label in enumerate(ids, 1) if label is None or label == ""]
        fault = f"{where} has no id in {counted(len(rows), 'row')} (data row {listing(rows)}); "
        raise InputError(Advice(fault, remedy))


def distinct(ids: Iterable[Any]) -> list[Any]:
    """Returns each node once, as first spelled, in order of first appearance."""
    labels = list(_unique(ids.values if isinstance(ids, Column) else ids))
    if (keys := id_keys(labels)) == labels:
        return labels
    first: dict[Hashable, Any] = {}
    for key, label in zip(keys, labels, strict=True):
        first.setdefault(key, label)
    return list(first.values())


def _unique(ids: Iterable[Any]) -> dict[Any, None]:
    try:
        return dict.fromkeys(ids)
    except TypeError as error:
        raise InputTypeError(f"node ids must be text or numbers ({error})") from None


class _RunningNumbers:
    """The positions of the ids "1" to `size`, without a dictionary of them.

    A short file can declare millions of such nodes.
    """

    def __init__(self, size: int) -> None:
        self._size = size

    def get(self, key: Hashable, default: int, /) -> int:
        if isinstance(key, str) and re.fullmatch("[1-9][0-9]{0,17}", key):
            return int(key) - 1 if int(key) <= self._size else default
        return default


def _position_table(labels: Sequence[Any], where: str) -> dict[Hashable, int] | _RunningNumbers:
    """Maps each id's key to its position. Refuses ids that are missing or repeated."""
    if len(labels) > _MANY_NODES and all(map(operator.eq, labels, map(str, itertools.count(1)))):
        return _RunningNumbers(len(labels))
    check_present(labels, where)
    positions = dict(zip(id_keys(labels), itertools.count()))
    if len(positions) < len(labels):
        counts = Counter(map(id_key, labels))
        repeated = _unique(label for label in labels if counts[id_key(label)] > 1)
        raise InputError(
            f"{where} has repeated ids: {listing(repeated)}; keep one row for each node, "
            "or make the ids unique if they are different nodes"
        )
    return positions


class NodeIndex:
    """Finds the positions of ids among a network's labels."""

    def __init__(self, labels: Sequence[Any], where: str) -> None:
        check_nodes(len(labels))
        self._labels, self._where = labels, where
        self._positions = _position_table(labels, where)

    def __contains__(self, label: Any) -> bool:
        return self._positions.get(id_key(label), -1) >= 0

    def positions(self, ids: Sequence[Any], what: str, remedy: str | None = None) -> Integers:
        """Finds the position of each of the ids in `what`. `remedy` is for unknown ones."""
        column = Column.of(ids)
        keys = id_keys(column.values)
        found = np.fromiter(map(self._positions.get, keys, itertools.repeat(-1)), np.int64)
        if unknown := list(_unique(itertools.compress(column.values, (found < 0).tolist()))):
            fault = f"{counted(len(unknown), 'id')} in {what} missing from {self._where}"
            remedy = remedy or f"add them there, or remove them from {what}"
            remedy = twin_advice(unknown, self._labels) or remedy
            raise InputError(Advice(f"{fault}: {listing(unknown)}; ", remedy))
        return found[column.codes]


def near_twins(values: Iterable[Any], key: Callable[[Any], str]) -> list[list[Any]]:
    """Returns the sets of several values that share a key."""
    spellings = defaultdict(list)
    for value in values:
        spellings[key(value)].append(value)
    return sorted(
        (sorted(same, key=repr) for same in spellings.values() if len(same) > 1), key=repr
    )


def twin_advice(unknown: Iterable[Any], labels: Iterable[Any]) -> str | None:
    """Words a hint for an unknown id that is a label but for its case or leading zeros."""
    similar = {loose_key(label): label for label in labels}
    for label in unknown:
        if loose_key(label) in similar:
            twin = similar[loose_key(label)]
            return f"if {label!r} is {twin!r}, write it the same way in both (read ids as text)"
    return None
