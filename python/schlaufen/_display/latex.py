"""LaTeX tables, for the package booktabs."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from .report import label_text, number_text, pvalue_text, share_text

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


def _number(value: float) -> str:
    return _math(number_text(value))


def _pvalue(value: float) -> str:
    return _math(pvalue_text(value))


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


def tests_to_latex(tests: list[dict[str, Any]]) -> str:
    """Each test has some of the keys below, and `run`, which becomes a comment above the table."""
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
    columns = ("estimate", "std_error", "joint_mle", "joint_std_error")
    rows = [[_text(row["covariate"]), *(_number(row[name]) for name in columns)] for row in records]
    return _tabular("lrrrr", ["Covariate", "Conditional MLE", "s.e.", "Joint MLE", "s.e."], rows)
