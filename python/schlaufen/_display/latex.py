"""LaTeX tables, for the package booktabs."""

from __future__ import annotations

import math
import re
import textwrap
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
from .report import label_text, number_text, pvalue_text, share_text
from .traits import Hidden, Observed, pairs_text

#: The characters that fit in a column of a regression table.
_COLUMN_WIDTH = 14
#: What follows the name of each kind of coefficient.
_SYMBOLS = {"taste": r" ($\gamma$)", "decay": r" ($\delta$)", "control": ""}
_HEADINGS = {"std_error": "s.e.", "pvalue": "$p$"}
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row these would be read as an argument of the line break before.
        "[": "{[}",
        "*": "{*}",
    }
)


def _text(label: Any) -> str:
    return " ".join(label_text(label).split()).translate(_ESCAPES)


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


def _tabular(alignment: str, header: list[str], *sections: list[list[str]]) -> str:
    """A table with a rule above each section of rows."""
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", _line(header)]
    for rows in sections:
        lines += [r"\midrule", *map(_line, rows)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"]) + "\n"


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def tests_to_latex(tests: list[dict[str, Any]]) -> str:
    """Sets tests as a table. Each has some of the keys below, and `run` for a comment."""
    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "name": ("Statistic", _text),
        "held_fixed": ("Held fixed", _text),
        "alternative": ("Tail", _text),
        "observed": ("Observed", _number),
        "null_mean": ("Null mean", _number),
        "null_std": ("Null s.d.", _number),
        "zscore": ("$z$", lambda z: _math(f"{z:.2f}")),
        "pvalue": ("$p$", _pvalue),
        "adjusted_pvalue": ("Adjusted $p$", _pvalue),
        "share_explained": ("Explained", lambda share: _math(_text(share_text(share)))),
    }
    shown = {key: column for key, column in columns.items() if key in tests[0]}
    rows = [[show(test[key]) for key, (_, show) in shown.items()] for test in tests]
    alignment = "".join("l" if show is _text else "r" for _, show in shown.values())
    runs = "".join(dict.fromkeys(f"% {test['run']}\n" for test in tests))
    return runs + _tabular(alignment, [heading for heading, _ in shown.values()], rows)


def estimates_to_latex(records: list[dict[str, Any]]) -> str:
    headings = {
        "estimate": "Conditional MLE",
        "std_error": "s.e.",
        "robust_std_error": "Robust s.e.",
        "joint_mle": "Joint MLE",
        "joint_std_error": "s.e.",
    }
    shown = {name: heading for name, heading in headings.items() if name in records[0]}
    rows = [[_text(row["covariate"]), *(_number(row[name]) for name in shown)] for row in records]
    return _tabular("l" + "r" * len(shown), ["Covariate", *shown.values()], rows)


def numbers_to_latex(records: list[dict[str, Any]], foot: str = "") -> str:
    """Sets rows of a label and some numbers, of which None is left empty, above a line of text."""
    label, *columns = records[0]

    def cell(column: str, value: float | None) -> str:
        return "" if value is None else _pvalue(value) if column == "pvalue" else _number(value)

    rows = [[_text(row[label]), *(cell(name, row[name]) for name in columns)] for row in records]
    header = [_HEADINGS.get(name, _text(name.capitalize())) for name in records[0]]
    note = rf"\multicolumn{{{len(header)}}}{{p{{0.8\linewidth}}}}{{{_text(foot)}}}"
    sections = [rows, [[note]]] if foot else [rows]
    return _tabular("l" + "r" * len(columns), header, *sections)


def traits_to_latex(hidden: Sequence[Hidden], observed: Sequence[Observed], run: str) -> str:
    """Sets the hidden traits that would end a rejection, above the observed traits."""

    def row(label: str, share: float, odds_ratio: float, error: str) -> list[str]:
        return [_text(label), _math(_text(pairs_text(share))), _math(f"{odds_ratio:.3g}"), error]

    needed = [
        row(f"Hidden, {count} classes", share, odds_ratio, _math(f"{error:.2g}"))
        for count, share, odds_ratio, error in hidden
    ]
    known = [row(name, share, odds_ratio, "") for name, odds_ratio, share in observed]
    header = ["Trait", "Share of pairs", "Odds ratio", "MC error"]
    return f"% {run}\n" + _tabular("lrrr", header, *filter(None, [needed, known]))


def models_to_latex(models: list[ModelColumn]) -> str:
    """A regression table: a column for each model, and the benefits above the controls."""
    benefits = _coefficient_rows(models, "taste") + _coefficient_rows(models, "decay")
    controls = _coefficient_rows(models, "control")
    sections = [rows for rows in (benefits, controls, _foot(models)) if rows]
    notes = [SCALES_DIFFER] if mix_equilibria(models) else []
    if any(model.robust_errors for model in models):
        notes.append("In brackets: errors robust to differences between networks.")
    if notes:
        sections.append([[rf"\multicolumn{{{1 + len(models)}}}{{l}}{{{note}}}"] for note in notes])
    header = ["", *(_text(model.heading) for model in models)]
    runs = "".join(f"% {_text(model.heading)}: {model.run}\n" for model in models)
    return runs + _tabular("l" + "c" * len(models), header, *sections)


def _coefficient_rows(models: list[ModelColumn], kind: str) -> list[list[str]]:
    """Some rows for each name. A logit's ρ of reciprocity is no γ, and stands with the controls."""
    columns = [
        {row.name: row for row in model.coefficients if row.kind == kind} for model in models
    ]
    rows = []
    for name in dict.fromkeys(name for column in columns for name in column):
        label = _text(name) + _SYMBOLS[kind]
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


def _foot(models: list[ModelColumn]) -> list[list[str]]:
    """The rows about the data, of which those that no model can fill are left out."""
    rows = []

    def add(label: str, values: list[Any], show: Callable[[Any], str]) -> None:
        if any(value is not None for value in values):
            rows.append([label, *("" if value is None else show(value) for value in values)])

    n_networks = [model.n_networks for model in models]
    if any(count is not None and count > 1 for count in n_networks):
        add("Networks", n_networks, _number)
    add("Nodes", [model.n_nodes for model in models], _number)
    add("Links", [model.n_links for model in models], _number)
    if name_equilibria(models):
        add("Equilibrium", [model.equilibrium for model in models], _text)
    shares = [model.strategic_share for model in models]
    add("Strategic share", shares, lambda share: _math(_text(share_text(share))))
    add("Held fixed", [model.held_fixed for model in models], _stacked)
    return rows


def _stacked(words: str) -> str:
    """Words on several lines, so that they do not widen a column of numbers."""
    lines = r" \\ ".join(map(_text, textwrap.wrap(words, _COLUMN_WIDTH)))
    return rf"\begin{{tabular}}[t]{{@{{}}c@{{}}}}{lines}\end{{tabular}}"
