from collections.abc import Callable
from typing import NamedTuple


class Case(NamedTuple):
    #: A file's content, or a function that writes it into a folder and returns its path.
    arcs: str | bytes | Callable
    #: For each remedy in turn, the network that it gives; None if it is not meant for this input.
    outcomes: tuple[str | None, ...]
    #: The values that the user has to choose.
    chosen: dict[str, object] | None = None
    nodes: str | None = None
    given: dict[str, object] | None = None
    dyads: str | None = None
