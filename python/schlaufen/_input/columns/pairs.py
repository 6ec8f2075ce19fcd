"""From pairs of positions, with or without values, to a simple network's sorted links."""

from __future__ import annotations

import numpy as np

from ..._base.types import Array, Flags, Integers


def pair_keys(pairs: Integers) -> Integers:
    """Returns one integer for each pair, in the order of (source, target)."""
    return pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1].astype(np.int64)


def rows_where(pairs: Integers, keep: Flags) -> Integers:
    """Returns `pairs[keep]`, several times as fast, and without a copy if all are kept."""
    return pairs if keep.all() else pairs.compress(keep, axis=0)


def sorted_keys(keys: Array) -> Array:
    """Returns the distinct keys.

    NumPy's own `unique` hashes them, which is several times slower.
    """
    keys = np.sort(keys)
    is_new = np.ones(len(keys), bool)
    is_new[1:] = keys[1:] != keys[:-1]
    return keys if is_new.all() else keys[is_new]


def are_among(pairs: Integers, others: Integers) -> Flags:
    """Tells which pairs are in `others`. NumPy's `isin` hashes both, which is far slower."""
    keys, known = pair_keys(pairs), np.sort(pair_keys(others))
    if not len(known):
        return np.zeros(len(keys), bool)
    return known.take(known.searchsorted(keys), mode="clip") == keys


def sorted_pairs(pairs: Integers, directed: bool) -> Integers:
    """Sorts the distinct pairs; if undirected, each has its smaller node first."""
    i, j = pairs.T
    ends = pairs if directed else np.array([np.minimum(i, j), np.maximum(i, j)]).T
    keys = sorted_keys(pair_keys(ends))
    result = np.empty((len(keys), 2), np.uint32)
    result[:, 0], result[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    return result


def is_symmetric(pairs: Integers) -> bool:
    if pairs[:, 0].sum() != pairs[:, 1].sum():
        return False
    return np.array_equal(np.sort(pair_keys(pairs)), np.sort(pair_keys(pairs[:, ::-1])))
