"""How a pickle holds a fitted model, with or without controls."""

from __future__ import annotations

from typing import Any

from ..._base.stored import Codec, as_record
from .controlled.controlled_fit import ControlledFit
from .plain.classes import Classes, Margins
from .plain.effects import Effects

_MARGINS = as_record(Margins)
_CLASSES = as_record(Classes, present=_MARGINS, observed=_MARGINS)
_EFFECTS = as_record(Effects, classes=_CLASSES, values=_MARGINS, ranks=_MARGINS)
_CONTROLLED = as_record(
    ControlledFit,
    keys={"chain_theta": "tilt", "chain_values": "tilt_values", "arc_variance": "n_loose"},
    base=_EFFECTS,
)


def _save(model: Effects | ControlledFit) -> Any:
    return (_EFFECTS if isinstance(model, Effects) else _CONTROLLED).save(model)


def _load(state: Any) -> Any:
    has_controls = isinstance(state, dict) and "base" in state
    return (_CONTROLLED if has_controls else _EFFECTS).load(state)


MODEL = Codec(_save, _load)
