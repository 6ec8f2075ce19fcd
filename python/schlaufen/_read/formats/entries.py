"""A matrix as a file gives it, entry by entry."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Array, Integers
from ..._network.build.content import Content
from ..._network.build.matrix import read_cells
from ..._network.build.survey import Survey
from ..._network.links import is_symmetric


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

    def content(
        self,
        directed: bool | None,
        bipartite: bool | None,
        link: Any,
        threshold: float | None,
        survey: Survey,
    ) -> Content:
        from scipy.sparse import coo_matrix

        if isinstance(link, str) and link.lower() != "weight":
            raise InputError(f"a matrix has no column {link!r}; leave out link= (--link)")
        directed = not self.symmetric if directed is None else directed
        bipartite = self.two_mode if bipartite is None else bipartite
        pairs, values = self.pairs, self.values
        if link is False and threshold is None:
            coded = survey.no_link.among(values) | survey.fixed_codes.among(values)
            values = np.where(coded, values, np.abs(np.sign(values)))
        if self.symmetric:
            proper = pairs[:, 0] != pairs[:, 1]
            pairs, values = np.vstack([pairs, pairs[proper, ::-1]]), np.r_[values, values[proper]]
        cells = read_cells(
            coo_matrix((values, pairs.T), self.shape), threshold, "the matrix", survey
        )
        rows, columns = self.row_labels, self.column_labels
        if self.listed and not bipartite:
            if not directed and not is_symmetric(cells.links):
                both = np.vstack([cells.links, cells.links[:, ::-1]])
                cells = replace(cells, links=np.unique(both, axis=0))
            # The file calls its nodes by number, and so may a node table.
            rows = rows or [str(number + 1) for number in range(self.shape[0])]
        cells = replace(cells, row_labels=rows, column_labels=columns)
        return Content(cells, directed, bipartite=bipartite)
