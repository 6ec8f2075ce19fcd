"""A long column with few distinct values, so that a check need not visit every row."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..._base.types import Array, Flags, Integers
from .pairs import sorted_keys

#: With fewer keys, hashing saves less than it costs to import pandas.
_HASHED_KEYS = 50_000
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Column(Sequence[Any]):
    """A column stored as its distinct values, in order of appearance, and a code for each row.

    `stored` is a list, or else an array of numbers or of UTF-8 padded to words of eight bytes. An
    array is turned into objects only on demand, since they would take most of the time and memory.
    """

    def __init__(self, stored: list[Any] | Array, codes: Integers) -> None:
        self.stored, self.codes = stored, codes.astype(np.int32, copy=False)

    @classmethod
    def of(cls, cells: Iterable[Any]) -> Column:
        if isinstance(cells, Column):
            return cells
        cells = cells if isinstance(cells, list) else list(cells)
        kinds = set(map(type, cells)) - {str, type(None)}
        if len(kinds) < 2 and kinds <= {int, float, bool}:
            return cls(*_coded(cells))
        # 1, 1.0 and True are equal, but each keeps its spelling.
        _, codes = _coded([(type(cell), _key(cell)) for cell in cells])
        return cls([cells[row] for row in first_rows(codes).tolist()], codes)

    @cached_property
    def values(self) -> list[Any]:
        return _objects(self.stored)

    @property
    def n_values(self) -> int:
        return len(self.stored)

    @property
    def texts(self) -> Array | None:
        """The distinct values as an array of bytes, if that is how they are stored."""
        stored = self.stored
        return None if isinstance(stored, list) or stored.dtype.kind != "S" else stored

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[Any]:
        return itertools.chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[Iterable[Any]]:
        # Most passes stop within the first rows.
        yield self[:100]
        for start in range(100, len(self), 2**16):
            yield map(self.values.__getitem__, self.codes[start : start + 2**16].tolist())

    def __contains__(self, value: object) -> bool:
        if (texts := self.texts) is None:
            return value in self.values
        return isinstance(value, str) and bool((texts == value.encode()).any())

    def __getitem__(self, rows: Any) -> Any:
        """Returns a value, or for a slice a list of them."""
        if not isinstance(rows, slice):
            return self.values[self.codes[rows]]
        return _objects(self._picked(self.codes[rows]))

    def __add__(self, other: Column) -> Column:
        both = _joined_values(self, other)
        own, others = np.split(both.codes, [self.n_values])
        return Column(both.stored, np.concatenate([own[self.codes], others[other.codes]]))

    def take(self, rows: Array | slice) -> Column:
        codes, kept = factorised(self.codes[rows])
        return Column(self._picked(kept), codes)

    def below(self, n_rows: int) -> Column:
        if n_rows == 0:
            return self
        n_gone = int(self.codes[:n_rows].max()) + 1
        # The values of a header do not come back, and then the others keep their order.
        if self.codes[n_rows:].min(initial=n_gone) >= n_gone:
            return Column(self.stored[n_gone:], self.codes[n_rows:] - n_gone)
        return self.take(slice(n_rows, None))

    def _picked(self, codes: Integers) -> list[Any] | Array:
        if isinstance(self.stored, list):
            return list(map(self.stored.__getitem__, codes.tolist()))
        return self.stored[codes]

    def map(self, function: Callable[[Any], Any]) -> Column:
        return self.respelled(list(map(function, self.values)))

    def respelled(self, values: list[Any]) -> Column:
        """Replaces each distinct value with another. Those that now agree become one."""
        new = Column.of(values)
        return Column(new.stored, new.codes[self.codes])

    def among(self, wanted: Collection[Any]) -> Flags:
        return np.fromiter(map(wanted.__contains__, self.values), bool, self.n_values)[self.codes]

    def equals(self, text: str) -> Flags:
        if (texts := self.texts) is None:
            return self.among({text})
        return (texts == text.encode())[self.codes]

    def equality_codes(self) -> Integers:
        """Returns a code for each row, which equal values such as 1 and 1.0 share."""
        if not isinstance(self.stored, list) or len(set(map(type, self.stored))) < 2:
            return self.codes
        _, value_codes = _coded(list(map(_key, self.values)))
        return value_codes[self.codes]


Columns: TypeAlias = Mapping[str, Column]


def as_columns(table: Mapping[str, Iterable[Any]]) -> dict[str, Column]:
    return {name: Column.of(cells) for name, cells in table.items()}


def interleaved(sources: Column, targets: Column) -> Column:
    """Merges two columns: the first row's source and target, then the second's, and so on."""
    rows = np.concatenate([2 * first_rows(sources.codes), 2 * first_rows(targets.codes) + 1])
    order = np.argsort(rows, kind="stable")
    both = _joined_values(sources, targets).take(order)
    codes = np.empty_like(both.codes)
    codes[order] = both.codes
    of_sources, of_targets = np.split(codes, [sources.n_values])
    pairs = np.column_stack([of_sources[sources.codes], of_targets[targets.codes]])
    return Column(both.stored, pairs.ravel())


def _joined_values(first: Column, second: Column) -> Column:
    """Returns a row for each distinct value of the one, and then of the other."""
    if first.texts is not None and second.texts is not None:
        texts = np.concatenate([first.texts, second.texts])
        codes = factorised(hashes(texts.view("<u8").reshape(-1, texts.itemsize // 8)))[0]
        distinct = texts[first_rows(codes)]
        if np.array_equal(distinct[codes], texts):
            return Column(distinct, codes)
    return Column.of(first.values + second.values)


def factorised(keys: Integers) -> tuple[Integers, Integers]:
    """Returns each key's position among the distinct keys, and those in order of appearance."""
    # Ids in a node table, and weights, often all differ. Sorting shows that sooner than hashing.
    if all(len(sorted_keys(some)) == len(some) for some in (keys[:20_000], keys)):
        return np.arange(len(keys), dtype=np.int32), keys
    if len(keys) >= _HASHED_KEYS:
        import pandas as pd

        return pd.factorize(keys, size_hint=_HASHED_KEYS)
    found, first, codes = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[codes], found[order]


def hashes(words: Integers) -> Integers:
    """Returns a hash of each row of words. A single word is its own."""
    keys = words[:, 0]
    for word in words.T[1:]:
        keys = keys * _MIXER
        keys = (keys ^ (keys >> np.uint64(29))) + word
    return keys


def first_rows(codes: Integers) -> Integers:
    """Returns where each code first appears, if they do so in ascending order."""
    highest, is_new = np.maximum.accumulate(codes), np.ones(len(codes), bool)
    is_new[1:] = highest[1:] > highest[:-1]
    return np.flatnonzero(is_new)


def _coded(keys: list[Any]) -> tuple[list[Any], Integers]:
    first: dict[Any, int] = {}
    rows = np.fromiter(map(first.setdefault, keys, itertools.count()), np.int32, len(keys))
    return list(first), (np.cumsum(rows == np.arange(len(keys)), dtype=np.int32) - 1)[rows]


def _key(cell: Any) -> Hashable:
    try:
        hash(cell)
    except TypeError:
        return type(cell), repr(cell)
    return cell


def _objects(stored: list[Any] | Array) -> list[Any]:
    if isinstance(stored, list):
        return stored
    if stored.dtype.kind == "S":
        return b"\0".join(stored.tolist()).decode().split("\0") if len(stored) else []
    return [None if x != x else int(x) if x.is_integer() else x for x in stored.tolist()]
