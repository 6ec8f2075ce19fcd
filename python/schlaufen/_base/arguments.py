"""Checks of the arguments that several public functions share."""

from __future__ import annotations

import difflib
import math
import numbers
import secrets
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .errors import InputError, InputTypeError, LimitError
from .machine import n_cores
from .types import Seed

METHODS = ("hybrid", "schlaufen")
ALTERNATIVES = ("greater", "less", "two-sided")


def check_choice(name: str, value: object, valid: Collection[str]) -> str:
    if isinstance(value, str) and value in valid:
        return value
    close = difflib.get_close_matches(str(value), valid, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    raise InputError(f"unknown {name} {value!r}{hint}; choose from: {', '.join(valid)}")


def check_count(name: str, value: object, limit: int, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputTypeError(f"{name} must be a whole number, not {value!r}")
    count = int(value)
    if count < least:
        raise InputError(f"{name} must be at least {least}, not {count}")
    if count > limit:
        raise LimitError(f"{name}={count:,} is over the limit of {limit:,}; ask for fewer")
    return count


def check_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputTypeError(f"{name} must be a number, not {value!r}")
    if not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {value!r}")
    return float(value)


def check_fraction(name: str, value: object) -> float:
    fraction = check_number(name, value)
    if not 0 < fraction < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {value!r}")
    return fraction


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputTypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def thread_count(workers: object) -> int:
    """Returns the number of threads that `workers` asks for; -1 is every core."""
    if isinstance(workers, bool) or not isinstance(workers, numbers.Integral):
        raise InputTypeError(f"workers must be a number of threads or an Executor, not {workers!r}")
    count = int(workers)
    if count == -1:
        return n_cores()
    if count < 1:
        raise InputError(f"workers must be at least 1, or -1 for every core, not {count}")
    return min(count, 1024)


def seeded_generator(rng: Seed) -> tuple[np.random.Generator, Any]:
    """Returns `numpy.random.default_rng(rng)`, and a seed that gives the same generator again.

    The seed is an integer unless `rng` is a generator or the like; then it is that generator's
    state, as a plain dictionary.
    """
    if rng is None:
        # Few enough bits to survive JSON readers that hold numbers as doubles.
        rng = secrets.randbits(48)
    try:
        generator = _from_state(rng) if isinstance(rng, Mapping) else np.random.default_rng(rng)
    except (TypeError, ValueError, KeyError, AttributeError) as error:
        raise InputError(
            f"rng must be None, a non-negative whole number or a NumPy generator, not {rng!r}"
        ) from error
    if isinstance(rng, numbers.Integral):
        return generator, int(rng)
    return generator, _plain(generator.bit_generator.state)


def draw_key(generator: np.random.Generator) -> list[int]:
    """Returns the 256 bits from which the core derives its streams."""
    return generator.integers(2**64, size=4, dtype=np.uint64).tolist()


def _from_state(state: Mapping[str, Any]) -> np.random.Generator:
    kind = check_choice(
        "generator", state["bit_generator"], ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64")
    )
    bits = getattr(np.random, kind)()
    bits.state = dict(state)
    return np.random.Generator(bits)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value
