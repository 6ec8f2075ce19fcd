"""The arguments that every test takes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._base.arguments import (
    ALTERNATIVES,
    METHODS,
    check_choice,
    check_count,
    draw_key,
    seeded_generator,
)
from .._base.limits import MAX_DRAWS
from .._null.hypothesis import HELD_FIXED, Null
from .._null.sampler import Chain, check_steps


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

    @property
    def held_fixed(self) -> str:
        return HELD_FIXED[self.null]

    @classmethod
    def checked(
        cls, null: str, alternative: str, n_resamples: int, method: str, steps: int | None, rng: Any
    ) -> tuple[Settings, np.random.Generator]:
        """Checks the arguments that every test shares, and seeds the test's generator."""
        generator, seed = seeded_generator(rng)
        settings = cls(
            check_choice("null", null, HELD_FIXED),
            check_choice("alternative", alternative, ALTERNATIVES),
            check_count("n_resamples", n_resamples, MAX_DRAWS),
            check_choice("method", method, (*METHODS, "exact")),
            check_steps(steps),
            seed,
        )
        return settings, generator


def seed_text(settings: Settings) -> str:
    seed = settings.seed
    shown = seed if isinstance(seed, int) else "a generator's state, in settings.seed"
    return f"{shown} (schlaufen {settings.version})"


def chain_of(null: Null, settings: Settings, generator: np.random.Generator) -> Chain:
    return Chain(null, settings.method, settings.steps, draw_key(generator))
