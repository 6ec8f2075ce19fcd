"""Whether the runs under a hidden trait were long enough, judged by their two halves."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...._base.types import Floats
from ...._null.diagnostics import Diagnostics

#: In the second half of a run, the odds that a link lies inside a class may still grow by 5%.
#: Less than that is left to come, and it lowers the odds ratio in effect by about as much.
_TOLERATED_GROWTH = 0.05
#: Where nearly all links lie inside classes, this share of the links may still follow them.
_TOLERATED_LINKS = 0.01
#: Halfway, a run may keep this share of its start's links more than at its end.
_TOLERATED_MEMORY = 0.1
#: Chance may add this many standard errors to either.
_CHANCE_ERRORS = 2.5
#: In this share of the runs, one half may fail to find its way back to the counts, which leaves a
#: run of half the length. In the second share both may, which leaves the draw at its start.
_TOLERATED_HALF_RUNS, _TOLERATED_FAILURES = 0.25, 0.02


@dataclass(frozen=True)
class Settling:
    """For each draw, counts of its free links halfway through its run and at the end."""

    #: The links inside classes, and those that the run's start has too, with those two columns.
    inside: Floats
    kept: Floats
    n_links: float
    #: Whether too many runs of any network lost their way back to the counts.
    gave_up: bool

    @classmethod
    def of(cls, rows: Floats) -> Settling:
        """Reads the rows of `_core.Deals.settling`."""
        inside, kept, n_links, gave_up = rows[:, 0:2], rows[:, 2:4], rows[0, 4], rows[:, 5] > 0
        failed = gave_up & (kept[:, 1] == n_links)
        are_many = gave_up.mean() > _TOLERATED_HALF_RUNS or failed.mean() > _TOLERATED_FAILURES
        return cls(inside, kept, float(n_links), bool(are_many))

    def __add__(self, other: Settling) -> Settling:
        """The counts over two pooled networks, whose drift shows sooner than either one's."""
        return Settling(
            self.inside + other.inside,
            self.kept + other.kept,
            self.n_links + other.n_links,
            self.gave_up or other.gave_up,
        )

    @property
    def is_settled(self) -> bool:
        """Whether the runs' second halves changed nothing that matters."""
        share = self.inside[:, 1].mean() / self.n_links
        growth = max(_TOLERATED_GROWTH * share * (1 - share), _TOLERATED_LINKS)
        return (
            self._drift(self.inside) <= growth
            and self._drift(self.kept) <= _TOLERATED_MEMORY
            and not self.gave_up
        )

    def _drift(self, counts: Floats) -> float:
        """The change in the second half that chance cannot explain, as a share of the links."""
        changes = (counts[:, 1] - counts[:, 0]) / self.n_links
        error = changes.std() / math.sqrt(len(changes))
        return float(abs(changes.mean()) - _CHANCE_ERRORS * error)

    def diagnostics(self, steps: int) -> Diagnostics:
        halfway, end = (self.kept.mean(axis=0) / self.n_links).tolist()
        return Diagnostics(steps, math.nan, halfway, end, self.is_settled, True, (halfway, end))
