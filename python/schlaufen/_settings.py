"""The arguments that every test takes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arguments import (
    ALTERNATIVES,
    METHODS,
    NULLS,
    check_choice,
    check_count,
    draw_key,
    seeded_generator,
)
from ._limits import MAX_DRAWS
from ._network import Network
from ._sampler import Chain, check_steps

_HELD_FIXED = {
    "groups": "degrees and cross links",
    "degrees": "degrees",
    "density": "number of arcs",
}


@dataclass(frozen=True)
class Settings:
    """What it takes to repeat a test: its arguments, its seed and the package's version."""

    null: str
    alternative: str
    n_resamples: int
    method: str
    steps: int | None
    seed: Any
    version: str = _core.VERSION

    @classmethod
    def checked(
        cls, null: str, alternative: str, n_resamples: int, method: str, steps: int | None, rng: Any
    ) -> tuple[Settings, np.random.Generator]:
        generator, seed = seeded_generator(rng)
        settings = cls(
            check_choice("null", null, NULLS),
            check_choice("alternative", alternative, ALTERNATIVES),
            check_count("n_resamples", n_resamples, MAX_DRAWS),
            check_choice("method", method, (*METHODS, "exact")),
            check_steps(steps),
            seed,
        )
        return settings, generator

    @property
    def held_fixed(self) -> str:
        return _HELD_FIXED[self.null]

    @property
    def _seed_text(self) -> str:
        seed = self.seed if isinstance(self.seed, int) else "a generator's state, in settings.seed"
        return f"{seed} (schlaufen {self.version})"

    def _chain(self, network: Network, generator: np.random.Generator) -> Chain:
        return Chain(network, self.null, self.method, self.steps, draw_key(generator))
