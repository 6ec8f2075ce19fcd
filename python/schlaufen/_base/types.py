"""Names for the kinds of array and of argument that recur."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.integer[Any]]

#: What `controls` takes: one term such as "log(distance)", several, or none.
ControlTerms: TypeAlias = str | Iterable[str] | None
#: What `rng` takes: whatever `numpy.random.default_rng` does, or the `seed` of a result.
Seed: TypeAlias = (
    int
    | np.integer[Any]
    | Sequence[int]
    | Integers
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | Mapping[str, Any]
    | None
)
