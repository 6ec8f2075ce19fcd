"""LaTeX tables, for the package booktabs."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from .estimates import (
    SCALES_DIFFER,
    Coefficient,
    ModelColumn,
    estimate_text,
    mix_equilibria,
    name_equilibria,
)
from .latex_layout import Cell, Row, Words, tabular
from .latex_text import escaped
from .report import label_text, number_text, pvalue_text, share_text
from .traits import Hidden, Observed, pairs_text

#: What follows the name of each kind of coefficient.
_SYMBOLS = {"taste": " (γ)", "decay": " (δ)", "control": ""}
_HEADINGS = {"std_error": "s.e.", "pvalue": "$p$"}


def _math(number: str) -> str:
    if number in ("-", "nan"):
        return "--"
    if number.endswith("inf"):
        return "$" + number.replace("inf", r"\infty") + "$"
    return "$" + re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", number) + "$"


def _number(value: float) -> str:
    return _math(number_text(value))


def _pvalue(value: float) -> str:
    return _math(pvalue_text(value))


def _share(share: float) -> str:
    return _math(escaped(share_text(share)))


def _heading(text: Any) -> Words:
    return Words(text, level="b")


def tests_to_latex(tests: list[dict[str, Any]]) -> str:
    """Sets tests as a table. Each has some of the keys below, `facts`, and `run` for a comment.

    The facts are sentences for the foot. A row refers by number to those that not all rows share.
    """
    columns: dict[str, tuple[Cell, Callable[[Any], Cell]]] = {
        "name": ("Statistic", Words),
        "null": ("Held fixed", Words),
        "observed": ("Observed", _number),
        "null_mean": (_heading("Null mean"), _number),
        "null_std": (_heading("Null s.d."), _number),
        "zscore": ("$z$", lambda z: _math(f"{z:.2f}")),
        "pvalue": ("$p$", _pvalue),
        "adjusted_pvalue": ("Adjusted $p$", _pvalue),
        "share_explained": ("Explained", _share),
    }
    shown = {key: column for key, column in columns.items() if key in tests[0]}
    rows = [[show(test[key]) for key, (_, show) in shown.items()] for test in tests]
    shared = [fact for fact in tests[0]["facts"] if all(fact in test["facts"] for test in tests)]
    own = [" ".join(fact for fact in test["facts"] if fact not in shared) for test in tests]
    numbers = {facts: n for n, facts in enumerate(dict.fromkeys(filter(None, own)), 1)}
    label = next(iter(shown))
    for row, test, facts in zip(rows, tests, own, strict=True):
        if facts:
            row[0] = Words(f"{label_text(test[label])} ({numbers[facts]})")
    notes = [f"({number}) {facts}" for facts, number in numbers.items()]
    if shared:
        notes.append(" ".join(shared))
    header = [heading for heading, _ in shown.values()]
    runs = list(dict.fromkeys(test["run"] for test in tests))
    return tabular("l" + "r" * (len(shown) - 1), [[header], rows], notes, runs)


def estimates_to_latex(records: list[dict[str, Any]]) -> str:
    headings = {
        "estimate": "Conditional MLE",
        "std_error": "s.e.",
        "robust_std_error": "Robust s.e.",
        "joint_mle": "Joint MLE",
        "joint_std_error": "s.e.",
    }
    shown = {name: heading for name, heading in headings.items() if name in records[0]}
    rows: list[Row] = [
        [Words(row["covariate"]), *(_number(row[name]) for name in shown)] for row in records
    ]
    header: Row = ["Covariate", *map(_heading, shown.values())]
    return tabular("l" + "r" * len(shown), [[header], rows])


def numbers_to_latex(records: list[dict[str, Any]], foot: str = "") -> str:
    """Sets rows of a label and some numbers, of which None is left empty, above a line of text."""
    label, *columns = records[0]

    def cell(column: str, value: float | None) -> str:
        return "" if value is None else _pvalue(value) if column == "pvalue" else _number(value)

    rows: list[Row] = [
        [Words(row[label]), *(cell(name, row[name]) for name in columns)] for row in records
    ]
    header = [_HEADINGS.get(name, escaped(name.capitalize())) for name in records[0]]
    return tabular("l" + "r" * len(columns), [[header], rows], [foot] if foot else [])


def traits_to_latex(hidden: Sequence[Hidden], observed: Sequence[Observed], run: str) -> str:
    """Sets the hidden traits that would end a rejection, above the observed traits."""

    def row(label: str, share: float, odds_ratio: float, error: str) -> Row:
        return [Words(label), _math(escaped(pairs_text(share))), _math(f"{odds_ratio:.3g}"), error]

    needed = [
        row(f"Hidden, {count} classes", share, odds_ratio, _math(f"{error:.2g}"))
        for count, share, odds_ratio, error in hidden
    ]
    known = [row(name, share, odds_ratio, "") for name, odds_ratio, share in observed]
    header = ["Trait", "Share of pairs", "Odds ratio", "MC error"]
    return tabular("lrrr", [[header], needed, known], comments=[run])


def models_to_latex(models: list[ModelColumn]) -> str:
    """A regression table: a column for each model, and the benefits above the controls."""
    benefits = _coefficient_rows(models, "taste") + _coefficient_rows(models, "decay")
    controls = _coefficient_rows(models, "control")
    notes = [SCALES_DIFFER] if mix_equilibria(models) else []
    if any(model.robust_errors for model in models):
        notes.append("In brackets: errors robust to differences between networks.")
    header: Row = ["", *(_heading(model.heading) for model in models)]
    runs = [f"{escaped(model.heading)}: {model.run}" for model in models]
    sections = [[header], benefits, controls, _foot(models)]
    return tabular("l" + "c" * len(models), sections, notes, runs)


def _coefficient_rows(models: list[ModelColumn], kind: str) -> list[Row]:
    """Some rows for each name. A logit's ρ of reciprocity is no γ, and stands with the controls."""
    columns = [
        {row.name: row for row in model.coefficients if row.kind == kind} for model in models
    ]
    rows: list[Row] = []
    for name in dict.fromkeys(name for column in columns for name in column):
        # Level with a label's last line, an estimate stays next to its error.
        label = Words(label_text(name) + _SYMBOLS[kind], level="b")
        found = [column.get(name) for column in columns]
        rows.append([label, *(_math(estimate_text(row.estimate)) if row else "" for row in found)])
        rows.append(["", *(_uncertainty(row) if row else "" for row in found)])
        robust = [
            model.robust_errors.get(name, math.nan) if row else math.nan
            for model, row in zip(models, found, strict=True)
        ]
        if not all(map(math.isnan, robust)):
            cells = ["" if math.isnan(x) else f"[{_math(estimate_text(x))}]" for x in robust]
            rows.append(["", *cells])
    return rows


def _uncertainty(row: Coefficient) -> str:
    if row.is_fixed:
        return "(fixed)"
    if row.is_taste_at_zero:
        return f"(at most {_math(estimate_text(row.upper))})"
    if row.at_bound:
        return "(at its bound)"
    return f"({_math(estimate_text(row.std_error))})"


def _foot(models: list[ModelColumn]) -> list[Row]:
    """The rows about the data, of which those that no model can fill are left out."""
    rows: list[Row] = []

    def add(label: str, values: list[Any], show: Callable[[Any], Cell]) -> None:
        if any(value is not None for value in values):
            rows.append([label, *("" if value is None else show(value) for value in values)])

    n_networks = [model.n_networks for model in models]
    if any(count is not None and count > 1 for count in n_networks):
        add("Networks", n_networks, _number)
    add("Nodes", [model.n_nodes for model in models], _number)
    add("Links", [model.n_links for model in models], _number)
    if name_equilibria(models):
        add("Equilibrium", [model.equilibrium for model in models], escaped)
    shares = [model.strategic_share for model in models]
    add("Strategic share", shares, _share)
    add("Held fixed", [model.held_fixed for model in models], Words)
    return rows
