"""The outcome of `EstimateResult.compare`: how a taste differs between levels."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.stored import StoredAttributes
from ..._base.types import Floats
from ..._display.latex import numbers_to_latex
from ..._display.report import Report, Reportable, hide_private_fields, pvalue_text, record
from ..testing.pvalue import USUAL_LEVEL
from .spread import quantile, wald_pvalue

if TYPE_CHECKING:
    import pandas as pd


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ComparisonResult(Reportable):
    """How a taste differs between the levels of an attribute.

    Attributes
    ----------
    benefit : str
        The benefit whose γ is compared.
    by : str
        The attribute.
    levels : tuple of str
        Its levels that have a finite estimate.
    alpha : float
        The intervals have level 1 − alpha, each by itself.
    robust : bool
        Whether the errors come from leaving out one network at a time.
    notes : tuple of str
        Hints for reading the result.

    See Also
    --------
    EstimateResult.compare : Makes this result.
    """

    benefit: str
    by: str
    levels: tuple[str, ...]
    alpha: float
    robust: bool
    notes: tuple[str, ...]
    _estimates: Floats
    _covariance: Floats
    #: The degrees of freedom of the covariance; infinite unless it is robust.
    _freedom: float

    _stored = StoredAttributes()

    @property
    def pvalue(self) -> float:
        """The approximate (Wald) p-value of the null that all the levels have the same γ."""
        contrasts = np.diff(np.eye(len(self.levels)), axis=0)
        covariance = contrasts @ self._covariance @ contrasts.T
        return wald_pvalue(contrasts @ self._estimates, covariance, self._freedom)

    def _records(self) -> list[dict[str, Any]]:
        reach, records = quantile(self.alpha, self._freedom), []
        for (a, first), (b, second) in itertools.combinations(enumerate(self.levels), 2):
            contrast = np.eye(len(self.levels))[a] - np.eye(len(self.levels))[b]
            difference = float(contrast @ self._estimates)
            variance = float(contrast @ self._covariance @ contrast)
            error = math.sqrt(variance)
            records.append(
                {
                    "levels": f"{first} - {second}",
                    "difference": difference,
                    "std_error": error,
                    "lower": difference - reach * error,
                    "upper": difference + reach * error,
                    "pvalue": wald_pvalue(
                        np.array([difference]), np.array([[variance]]), self._freedom
                    ),
                }
            )
        return records

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each pair of levels.

        Returns
        -------
        pandas.DataFrame
            The columns are the ``difference``, its ``std_error``, its interval's ``lower`` and
            ``upper``, and a two-sided ``pvalue`` that is not adjusted for the other rows.
        """
        import pandas as pd

        return pd.DataFrame(self._records()).set_index("levels")

    def to_dict(self) -> dict[str, Any]:
        """Returns the comparison as plain data.

        Returns
        -------
        dict
            What `to_json` writes. Its ``"differences"`` are the rows of `to_frame`.
        """
        return record(
            benefit=self.benefit,
            by=self.by,
            levels=self.levels,
            pvalue=self.pvalue,
            alpha=self.alpha,
            robust=self.robust,
            differences=self._records(),
            notes=self.notes,
        )

    def to_latex(self) -> str:
        """Returns the differences as a LaTeX table.

        Returns
        -------
        str
            The table, which needs the LaTeX package booktabs.
        """
        all_equal = dict.fromkeys(self._records()[0]) | {"levels": "All equal"}
        return numbers_to_latex([*self._records(), all_equal | {"pvalue": self.pvalue}])

    def _report(self) -> Report:
        verdict = "differs" if self.pvalue <= USUAL_LEVEL else "is not shown to differ"
        kind = "robust to differences between networks" if self.robust else "approximate"
        facts = [
            ("all equal", f"p = {pvalue_text(self.pvalue)}"),
            ("intervals", f"{1 - self.alpha:.0%}, each by itself, and {kind}"),
            *(("note", message) for message in self.notes),
        ]
        return Report(
            f"The taste for {self.benefit} {verdict} by {self.by}", facts, self._records()
        )


def finite_levels(labels: Sequence[str], errors: Floats) -> tuple[list[int], tuple[str, ...]]:
    """The places of the levels that have a standard error, and a note on the others."""
    places = np.flatnonzero(np.isfinite(errors)).tolist()
    others = listing([label for place, label in enumerate(labels) if place not in places])
    if len(places) < 2:
        raise InputError(
            f"the level {others} has no finite estimate and error, so there is nothing to compare; "
            "merge levels, or pool more networks"
        )
    note = f"the level {others} has no finite estimate and error, and is left out"
    return places, (note,) if len(places) < len(labels) else ()
