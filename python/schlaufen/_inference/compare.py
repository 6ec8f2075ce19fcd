"""Several tests, or several estimates, in one table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .._base.errors import InputTypeError
from .._display.estimates import SCALES_DIFFER, mix_equilibria, name_equilibria
from .._display.latex import models_to_latex, tests_to_latex
from .estimation.coefficients import Coefficients, model_of, model_rows
from .testing.result import Result, frame_row, latex_row

if TYPE_CHECKING:
    import pandas as pd


def _named(results: Any) -> list[tuple[Any, Any]]:
    """Pairs each result with its key; in a list, a test with its name, an estimate its number."""
    if isinstance(results, Mapping):
        return list(results.items())
    members = results if isinstance(results, Iterable) else [results]
    return [
        (result.name if isinstance(result, Result) else f"({number})", result)
        for number, result in enumerate(members, 1)
    ]


def _are_tests(named: list[tuple[Any, Any]]) -> bool:
    """Tells whether all are tests, or all are estimates. Anything else is refused."""
    if not named or not all(isinstance(result, Result | Coefficients) for _, result in named):
        raise InputTypeError(
            "pass a list or a dictionary of results of score_test or adequacy_test, or of "
            "results of estimate or conditional_logit"
        )
    n_tests = sum(isinstance(result, Result) for _, result in named)
    if 0 < n_tests < len(named):
        raise InputTypeError(
            "tests and estimates cannot share a table; make one of the tests, and another of the "
            "estimates"
        )
    return n_tests > 0


def to_frame(
    results: Iterable[Result | Coefficients] | Mapping[Any, Result | Coefficients],
) -> pd.DataFrame:
    """Puts several tests, or several estimates, into one table.

    Parameters
    ----------
    results : list or dict
        Results of `score_test` and `adequacy_test`, or of `estimate` and `conditional_logit`. The
        keys of a dictionary replace the statistics' names, or the models' numbers.

    Returns
    -------
    pandas.DataFrame
        A row for each test, or for each coefficient of each estimate. If an estimate is stationary,
        the column ``equilibrium`` says which. The two equilibria's coefficients have different
        scales, and a frame with both says so in ``attrs["note"]``.

    Examples
    --------
    >>> import schlaufen as sl
    >>> edges = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    >>> net = sl.Network.from_edgelist(edges, directed=False)
    >>> names = ["transitivity_index", "mean_distance"]
    >>> tests = [sl.adequacy_test(net, name, n_resamples=99, rng=1) for name in names]
    >>> sl.to_frame(tests).pvalue.tolist()
    [0.01, 0.01]
    """
    import pandas as pd

    named = _named(results)
    if _are_tests(named):
        return pd.DataFrame([{**frame_row(result), "name": name} for name, result in named])
    frame = pd.DataFrame([row for name, result in named for row in model_rows(name, result)])
    models = [model_of(name, result) for name, result in named]
    if mix_equilibria(models):
        frame.attrs["note"] = SCALES_DIFFER
    return frame if name_equilibria(models) else frame.drop(columns="equilibrium")


def to_latex(
    results: Iterable[Result | Coefficients] | Mapping[Any, Result | Coefficients],
) -> str:
    """Sets several tests, or several estimates, as one LaTeX table.

    Parameters
    ----------
    results : list or dict
        Results of `score_test` and `adequacy_test`, or of `estimate` and `conditional_logit`. The
        keys of a dictionary replace the statistics' names, or the models' numbers.

    Returns
    -------
    str
        A ``tabular`` with a row for each test, or a column for each estimate. It needs the package
        booktabs, and fits an article's text width. Comments above it record the seeds. The foot
        gives the tests' nulls and data. With estimates of both equilibria, it says that their
        scales differ.

    Examples
    --------
    >>> import schlaufen as sl
    >>> edges = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    >>> net = sl.Network.from_edgelist(edges, directed=False)
    >>> names = ["transitivity_index", "mean_distance"]
    >>> tests = [sl.adequacy_test(net, name, n_resamples=99, rng=1) for name in names]
    >>> "toprule" in sl.to_latex(tests)
    True
    """
    named = _named(results)
    if _are_tests(named):
        return tests_to_latex([latex_row(name, result) for name, result in named])
    return models_to_latex([model_of(name, result) for name, result in named])
