from collections.abc import Callable, Sequence
from typing import TypeAlias, final

from typing_extensions import Self

from ._base.types import Array, Flags, Floats, Integers

__all__ = [
    "CERTAIN",
    "MAX_CONTROLS",
    "MAX_GROUPS",
    "VERSION",
    "Benefit",
    "Controls",
    "Deals",
    "Dyads",
    "Enumeration",
    "Game",
    "Graph",
    "Hub",
    "Play",
    "Probabilities",
    "ReferenceSet",
    "Sampler",
    "ScoreStatistic",
    "Spine",
    "Statistic",
    "benefit_names",
    "statistic_names",
    "triad_names",
]

VERSION: str
CERTAIN: float
MAX_CONTROLS: int
MAX_GROUPS: int

_Tally: TypeAlias = tuple[int, int]

def benefit_names() -> list[str]: ...
def triad_names() -> list[str]: ...
def statistic_names() -> list[str]: ...

@final
class Graph:
    def __new__(cls, n_nodes: int, links: Integers, directed: bool) -> Self: ...

@final
class Dyads:
    def __new__(cls, sends: Flags, receives: Flags, fixed: Graph) -> Self: ...

@final
class Controls:
    def __new__(cls, n_nodes: int, values: Floats, reciprocity: bool) -> Self: ...

@final
class ReferenceSet:
    def __new__(cls, observed: Graph, dyads: Dyads, groups: Integers | None) -> Self: ...
    @staticmethod
    def pairs(observed: Graph, dyads: Dyads) -> ReferenceSet: ...
    @property
    def n_turnable_arcs(self) -> int | None: ...

@final
class Sampler:
    def __new__(
        cls,
        set: ReferenceSet,
        method: str,
        kernel: str,
        steps: int | None,
        lazy: float,
        seed: Sequence[int],
    ) -> Self: ...
    @property
    def steps(self) -> int: ...
    def set_chain_fit(
        self,
        controls: Controls,
        holds: Sequence[tuple[float, float, float | None]],
        effects: Sequence[Floats],
        n_loose: float,
    ) -> None: ...
    def set_stationary(
        self,
        tastes: dict[str, tuple[Floats, float]],
        covariates: Controls,
        coefficients: Sequence[float],
        effects: Sequence[Floats] | None,
    ) -> None: ...
    @property
    def tally(self) -> tuple[int, int]: ...
    @property
    def needed_steps(self) -> int | None: ...
    def drop_excursions(self) -> None: ...
    def drop_thawing_moves(self) -> None: ...
    def links(self, n: int) -> Integers: ...
    def move_to(self, network: Graph) -> None: ...
    def position(self) -> Integers: ...
    def evaluate(
        self, statistics: Sequence[Statistic], n: int, progress: Callable[[int], None] | None = None
    ) -> Floats: ...
    def hub(self) -> Hub: ...

@final
class Deals:
    def __new__(
        cls, sampler: Sampler, n_classes: int, odds_ratio: float, n_rows: int, n_runs: int
    ) -> Self: ...
    def drop_correction(self) -> None: ...
    def links(self, first: int, n: int, workers: int) -> Integers: ...
    def evaluate(
        self,
        statistics: Sequence[Statistic],
        first: int,
        n: int,
        workers: int,
        progress: Callable[[int], None] | None,
    ) -> Floats: ...
    def settling(self) -> list[list[float]]: ...

@final
class Game:
    def __new__(
        cls,
        set: ReferenceSet,
        log_odds: Floats,
        covariates: Controls,
        tastes: Sequence[tuple[str, float]],
        needs: Floats,
        seed: Sequence[int],
    ) -> Self: ...
    def play(
        self,
        sampler: Sampler | None,
        n_warm_up: int,
        n_draws: int,
        keep_every: int,
        progress: Callable[[int], None] | None,
    ) -> Play: ...

@final
class Play:
    @property
    def scores(self) -> Floats: ...
    @property
    def totals(self) -> Floats: ...
    @property
    def chances(self) -> Floats: ...
    @property
    def benefits(self) -> Floats: ...
    @property
    def n_helped(self) -> float: ...
    @property
    def kept(self) -> Integers: ...
    @property
    def tally(self) -> _Tally: ...
    @property
    def links(self) -> Integers: ...
    @property
    def needs(self) -> Floats: ...

@final
class Hub:
    @property
    def tally(self) -> _Tally: ...
    def links(self, first: int, n: int, workers: int) -> Integers: ...
    @property
    def is_independent(self) -> bool: ...
    def walk(self) -> Sampler: ...
    def spine(
        self, sizes: Sequence[int], home: int, arms: tuple[int, int], first: int, n: int
    ) -> Spine: ...
    def overlaps(self, n: int, workers: int) -> tuple[Floats, _Tally]: ...
    def probe(self, n: int, length: int, workers: int) -> tuple[Floats, _Tally]: ...

@final
class Spine:
    def links(self, first: int, n: int, workers: int) -> Integers: ...
    def evaluate(
        self,
        statistics: Sequence[Statistic],
        first: int,
        n: int,
        workers: int,
        progress: Callable[[int], None] | None,
    ) -> Floats: ...

@final
class Enumeration:
    def __new__(cls, set: ReferenceSet, controls: Controls | None) -> Self: ...
    def __len__(self) -> int: ...
    def links(self, first: int, n: int, workers: int) -> Integers: ...
    def evaluate(
        self,
        statistics: Sequence[Statistic],
        first: int,
        n: int,
        workers: int,
        progress: Callable[[int], None] | None,
    ) -> Floats: ...

@final
class Statistic:
    def __new__(cls, name: str, n_nodes: int, arrays: dict[str, Floats]) -> Self: ...
    @staticmethod
    def stationary(name: str, levels: Integers, n_levels: int, decay: float) -> Statistic: ...
    def evaluate(self, graph: Graph) -> Floats: ...

@final
class Benefit:
    def __new__(cls, name: str, n_nodes: int, arrays: dict[str, Floats]) -> Self: ...
    def matrix(self, graph: Graph) -> Floats: ...
    def sparse(self, graph: Graph, most_entries: int) -> list[Array]: ...

@final
class Probabilities:
    @staticmethod
    def from_table(classes: Integers, table: Floats) -> Probabilities: ...
    @staticmethod
    def from_effects(
        groups: Integers, values: Sequence[Floats], ranks: Sequence[Integers]
    ) -> Probabilities: ...

@final
class ScoreStatistic:
    def __new__(
        cls,
        benefits: Sequence[tuple[float, Benefit]],
        dyads: Dyads,
        probabilities: Probabilities,
        expected_degrees: Sequence[Floats],
        returned: Probabilities | None,
    ) -> Self: ...
    def statistic(self) -> Statistic: ...
    def magnitude(self, graph: Graph) -> float: ...
