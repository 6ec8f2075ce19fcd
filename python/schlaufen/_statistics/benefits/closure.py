"""The benefits of shared partners, each of which is worth less than the one before."""

from __future__ import annotations

import numpy as np

from ..._base.arguments import check_number
from ..._base.errors import InputError
from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._network.network import Network
from .base import BuiltIn

#: The decay of a test that was given none, and the one at which an estimate starts.
DEFAULT_DECAY = 0.5


class Diminishing(BuiltIn):
    """A benefit that sums 1 + δ + … + δ^(n − 1) over links with n shared partners."""

    _stored = StoredAttributes("decay")

    def __init__(self, decay: float | None = None) -> None:
        self.decay = None if decay is None else check_number("decay", decay)
        if self.decay is not None and not 0 <= self.decay <= 1:
            raise InputError(
                f"decay must be between 0 and 1, not {decay!r}; ergm's decay α is 1 − exp(−α) here"
            )

    @property
    def name(self) -> str:
        return self._key if self.decay is None else f"{self._key} (decay {self.decay:g})"

    def _arrays(self, network: Network) -> dict[str, Floats]:
        return {"decay": np.array([DEFAULT_DECAY if self.decay is None else self.decay])}


class Closure(Diminishing):
    """The benefit of links to partners of one's partners, with diminishing returns."""

    _key = "closure"


class Cycles(Diminishing):
    """The benefit of links that come back through a third party, with diminishing returns."""

    _key = "cycles"
