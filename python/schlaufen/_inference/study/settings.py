"""The arguments that every test takes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _core
from ..._base.arguments import (
    ALTERNATIVES,
    METHODS,
    check_choice,
    check_count,
    draw_key,
    seeded_generator,
)
from ..._base.limits import MAX_DRAWS
from ..._base.stored import Stored, StoredAttributes
from ..._base.types import ControlTerms, Seed
from ..._null.hubs import Hubs
from ..._null.hypothesis import HELD_FIXED, MISSING, Null, held_fixed
from ..._null.pairs import PAIRS
from ..._null.sampler import Chain, check_steps
from ..._null.terms import parse_terms


@dataclass(frozen=True)
class Settings(Stored):
    """What it takes to repeat a test: its arguments, its seed and the package's version.

    Attributes
    ----------
    null : str
        What the draws kept: "groups", "degrees", "density" or "pairs".
    alternative : str
        "greater", "less" or "two-sided".
    n_resamples : int
        The number of draws that was asked for.
    method : str
        "hybrid", "schlaufen" or "exact".
    steps : int or None
        The length of the chain's runs that was asked for; None for the default.
    seed : int or dict
        What to pass as ``rng`` to get the same draws.
    version : str
        The version of schlaufen. Another may give other draws for the same seed.
    controls : tuple of str
        The terms whose totals the draws kept.
    missing_controls : str
        "raise" or "fixed".
    """

    null: str
    alternative: str
    n_resamples: int
    method: str
    steps: int | None
    seed: Any
    version: str = _core.VERSION
    controls: tuple[str, ...] = ()
    missing_controls: str = "raise"

    _stored = StoredAttributes()

    @property
    def held_fixed(self) -> str:
        """What the null holds fixed, in words."""
        return held_fixed(self.null, self.controls)

    @classmethod
    def checked(
        cls,
        null: str,
        alternative: str,
        n_resamples: int,
        method: str,
        steps: int | None,
        rng: Seed,
        controls: ControlTerms = None,
        missing_controls: str = "raise",
    ) -> tuple[Settings, np.random.Generator]:
        """Checks the arguments that every test shares, and seeds the test's generator.

        Parameters
        ----------
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
            The arguments of `score_test` with these names.

        Returns
        -------
        settings : Settings
        generator : numpy.random.Generator
        """
        generator, seed = seeded_generator(rng)
        settings = cls(
            check_choice("null", null, HELD_FIXED),
            check_choice("alternative", alternative, ALTERNATIVES),
            check_count("n_resamples", n_resamples, MAX_DRAWS),
            check_choice("method", method, (*METHODS, "exact")),
            check_steps(steps),
            seed,
            controls=parse_terms(controls),
            missing_controls=check_choice("missing_controls", missing_controls, MISSING),
        )
        return settings, generator


def hubs_for(settings: Settings, n_arcs: int, generator: np.random.Generator) -> Hubs:
    """Divides the draws among hubs. By default a costly run under controls gives several."""
    has_arms = bool(settings.controls) and settings.null != PAIRS and settings.steps is None
    return Hubs.choose(settings.n_resamples, n_arcs, generator, has_arms)


def seed_text(settings: Settings) -> str:
    seed = settings.seed
    shown = seed if isinstance(seed, int) else "a generator's state, in settings.seed"
    return f"{shown} (schlaufen {settings.version})"


def null_for(network: object, settings: Settings) -> Null:
    return Null.of(network, settings.null, settings.controls, settings.missing_controls)


def chain_of(null: Null, settings: Settings, generator: np.random.Generator) -> Chain:
    return Chain.of(null, settings.method, settings.steps, draw_key(generator))
