"""LaTeX tables, for the package booktabs."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from ._report import label_text, number_text, pvalue_text

if TYPE_CHECKING:
    from ._result import Result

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
    return "$" + re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", number) + "$"


def _tabular(alignment: str, header: list[str], rows: list[list[str]]) -> str:
    head, *body = (" & ".join(row) + r" \\" for row in [header, *rows])
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        head,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def results_to_latex(tests: list[tuple[Any, Result]], adjusted: list[float] | None = None) -> str:
    header = ["Statistic", "Held fixed", "Tail", "Observed", "Null mean", "Null s.d.", "$z$", "$p$"]
    rows = []
    for name, result in tests:
        numbers = [
            *map(number_text, (result.statistic, result.null_mean, result.null_std)),
            f"{result.zscore:.2f}",
            pvalue_text(result.pvalue),
        ]
        rows.append(
            [
                _text(name),
                result.settings.held_fixed,
                result.settings.alternative,
                *map(_math, numbers),
            ]
        )
    if adjusted is not None:
        header.append("Adjusted $p$")
        rows = [[*row, _math(pvalue_text(p))] for row, p in zip(rows, adjusted, strict=True)]
    runs = dict.fromkeys(
        f"% {len(result.null_distribution)} draws, {result.settings.method}, steps "
        f"{result.diagnostics.steps}, seed {result.settings._seed_text}\n"
        for _, result in tests
    )
    return "".join(runs) + _tabular("lll" + "r" * (len(header) - 3), header, rows)


def estimates_to_latex(records: list[dict[str, Any]]) -> str:
    columns = ("estimate", "std_error", "joint_mle", "joint_std_error")
    rows = [
        [_text(row["covariate"]), *(_math(number_text(row[name])) for name in columns)]
        for row in records
    ]
    return _tabular("lrrrr", ["Covariate", "Conditional MLE", "s.e.", "Joint MLE", "s.e."], rows)
