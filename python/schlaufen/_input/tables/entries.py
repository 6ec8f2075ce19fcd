"""A matrix as a file gives it, entry by entry."""

from dataclasses import dataclass
from typing import Any

from ..._base.types import Array, Integers


@dataclass(frozen=True)
class Entries:
    shape: tuple[int, int]
    pairs: Integers
    values: Array
    #: Whether an entry also stands for its mirror image.
    symmetric: bool = False
    two_mode: bool = False
    #: Whether the file lists links by their ends, rather than all cells in order.
    listed: bool = False
    row_labels: list[Any] | None = None
    column_labels: list[Any] | None = None
