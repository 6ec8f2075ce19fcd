"""Several tests in one table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .._base.errors import InputTypeError
from .._display.latex import tests_to_latex
from .result import Result, frame_row, latex_row

if TYPE_CHECKING:
    import pandas as pd


def _named(results: Any) -> list[tuple[Any, Result]]:
    if isinstance(results, Mapping):
        named = list(results.items())
    else:
        members = results if isinstance(results, Iterable) else [results]
        named = [(getattr(result, "name", None), result) for result in members]
    if not named or not all(isinstance(result, Result) for _, result in named):
        raise InputTypeError(
            "pass a list or a dictionary of results of score_test or adequacy_test"
        )
    return named


def to_frame(results: Iterable[Result] | Mapping[Any, Result]) -> pd.DataFrame:
    """A row for each test. The keys of a dictionary replace the statistics' names."""
    import pandas as pd

    return pd.DataFrame([{**frame_row(result), "name": name} for name, result in _named(results)])


def to_latex(results: Iterable[Result] | Mapping[Any, Result]) -> str:
    """A `tabular` with a row for each test, for the package booktabs.

    The keys of a dictionary replace the statistics' names. Comments above it record the seeds.
    """
    return tests_to_latex([latex_row(*named) for named in _named(results)])
