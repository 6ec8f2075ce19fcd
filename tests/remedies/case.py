from collections.abc import Callable
from typing import NamedTuple


class Case(NamedTuple):
    #: A file's content, or a function that writes it into a folder and returns its path.
    arcs: str | bytes | Callable
    #: For each remedy in turn, the network that it gives; None if it is not meant for this input.
    outcomes: tuple[str | None, ...]
    #: The values that the user has to choose. A function of a folder writes a file there.
    chosen: dict[str, object] | None = None
    nodes: str | None = None
    #: Arguments of `read_network`, and `controls` for a test.
    given: dict[str, object] | None = None
    dyads: str | None = None
    #: Whether each remedy is taken together with those before it.
    in_turn: bool = False
    #: The node table as the message says to rewrite it, beside the remedy.
    rewritten_nodes: str | None = None
    #: For a message that only a constructor gives, a function to call in place of `read_network`.
    read: Callable | None = None
