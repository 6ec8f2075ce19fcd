"""The commands' arguments and help."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import Any, NoReturn, TypeAlias

from .. import _core
from .._base.arguments import ALTERNATIVES, METHODS
from .._input.layout.options import ABSENT, OUTSIDERS
from .._null.hypothesis import HELD_FIXED
from .._statistics.benefits import benefit_names
from .._statistics.curves import CURVES
from .._statistics.named import statistic_names

_DATA = "arcs.csv --nodes nodes.csv --groups wealth religion"
#: The flags with the name of their value, the help, and what else `add_argument` takes.
_Row: TypeAlias = tuple[str, str] | tuple[str, str, dict[str, Any]]


def _bins(text: str) -> tuple[str, int]:
    name, _, number = text.rpartition("=")
    if not name or not number.isdecimal():
        raise argparse.ArgumentTypeError(f"expected COLUMN=N, such as age=4, not {text!r}")
    return name, int(number)


def _dyads(text: str) -> str | dict[str, str]:
    """A path, or for NAME=FILE the named path."""
    name, _, path = text.partition("=")
    return {name: path} if name and path and not os.path.exists(text) else text


def _sets(dest: str, value: bool) -> dict[str, Any]:
    return {"dest": dest, "action": "store_const", "const": value}


def _one_of(choices: Iterable[str], default: str | None = "raise") -> dict[str, Any]:
    return {"choices": tuple(choices), "default": default}


def _integer(default: int | None = None) -> dict[str, Any]:
    return {"type": int, "default": default}


_SEVERAL = {"nargs": "+"}
_ANY = {"nargs": "+", "default": []}
_FLAG = {"action": "store_true"}

_FORMATS = (
    "an edge list, a matrix or a survey, as text, Excel, Stata, SPSS, R, Parquet, MATLAB or NumPy; "
    "or Pajek, UCINET DL, Matrix Market, GraphML, GML or GEXF; plain, gzipped or in a zip"
)
_NETWORK: list[_Row] = [
    ("arcs ARCS", _FORMATS),
    ("--nodes FILE", "a table of ids and attributes"),
    (
        "--dyads FILE",
        "a table of two ids and the pair's covariates, or NAME=FILE for a matrix or a "
        "network; may be repeated",
        {"action": "append", "type": _dyads},
    ),
    ("--groups COLUMN", "the attributes whose combinations are the groups", _SEVERAL),
    ("--undirected", "ties have no direction", _sets("directed", False)),
    ("--directed", "they have one, whatever the file says", _sets("directed", True)),
    ("--bipartite", "senders and receivers are two kinds of node", _sets("bipartite", True)),
    ("--no-bipartite", "they are one kind", _sets("bipartite", False)),
    (
        "--non-respondents COLUMN",
        "a 0/1 attribute: 1 if its arcs are unobserved",
        {"dest": "fixed"},
    ),
]
_COVARIATES = (
    "a column of --dyads, 'log(COLUMN)', or from node attributes 'same(A)', 'gap(A)' or "
    "'distance(X, Y)'"
)
_MISSING_CONTROLS: _Row = (
    "--missing-controls",
    "refuse dyads that lack a control's value (default), or hold them fixed",
    _one_of(("raise", "fixed")),
)
_NULL: list[_Row] = [
    (
        "--null",
        "hold fixed degrees and cross links (default), degrees, or the number of arcs",
        _one_of(HELD_FIXED, "groups"),
    ),
    ("--controls TERM", f"also hold fixed: reciprocity, {_COVARIATES}", _ANY),
    _MISSING_CONTROLS,
]
_METHOD = "how to get the null's networks (default: hybrid)"
_CHAIN: list[_Row] = [
    ("--steps N", "transitions per draw (default: from the degrees)", _integer()),
    ("--seed N", "repeats a run (default: a new one, which is reported)", _integer()),
]
_SPLIT: _Row = (
    "--split COLUMN",
    "pool a network for each value of this attribute, or each component",
)
_WORKERS: _Row = ("--workers N", "threads (default: every core)", _integer(-1))
_SAMPLE: list[_Row] = [
    *_NULL,
    ("--method", _METHOD, _one_of(METHODS, "hybrid")),
    *_CHAIN,
    ("-n --draws N", "number of draws (default: 1)", _integer(1)),
]
_TEST: list[_Row] = [
    *_NULL,
    ("--method", _METHOD, _one_of((*METHODS, "exact"), "hybrid")),
    *_CHAIN,
    ("-n --draws --n-resamples N", "number of draws (default: 9999)", _integer(9999)),
    ("--alternative", "the tail (default: greater)", _one_of(ALTERNATIVES, "greater")),
    _SPLIT,
    _WORKERS,
]
_ESTIMATE: list[_Row] = [
    (
        "--null",
        "hold fixed degrees and cross links (default), or degrees",
        _one_of(("groups", "degrees"), "groups"),
    ),
    ("--controls TERM", f"also estimate the coefficient of {_COVARIATES}", _ANY),
    _MISSING_CONTROLS,
    *_CHAIN,
    (
        "--max-draws N",
        "stop here even if the Monte Carlo error is still large (default: 20000)",
        _integer(20_000),
    ),
    _SPLIT,
    _WORKERS,
]
_SURVEY: list[_Row] = [
    ("--relation NAME", "one of several relations or waves, or COLUMN=VALUE; '*' merges them"),
    ("--nominations COLUMN", "the columns that name others, or a pattern: 'friend*'", _SEVERAL),
    ("--no-link CODE", "the codes that mean nobody, such as NA or 0", _SEVERAL),
    ("--fixed-codes CODE", "the codes of missing or impossible ties, such as 9 10 11", _SEVERAL),
    ("--absent", "the ties of nodes without a row of their own", _one_of(ABSENT)),
    ("--outsiders", "those who are named from outside the roster", _one_of(OUTSIDERS)),
]
_READING: list[_Row] = [
    ("--source COLUMN", "the senders' column, by name or by number from 1"),
    ("--target COLUMN", "the receivers' column"),
    ("--link COLUMN", "the column of 0s and 1s, or of weights"),
    ("--every-row", "every row is a link", _sets("link", False)),
    ("--threshold X", "the least weight that counts as a link", {"type": float}),
    ("--id-column COLUMN", "the node table's ids (default: id, else the first)"),
    ("--node-columns NAME", "names for a node table without a header", _SEVERAL),
    ("--bins COLUMN=N", "cut an attribute into N quantile bins", {**_ANY, "type": _bins}),
    ("--categorical COLUMN", "take these attributes' values as they are", _ANY),
    ("--missing", "let nodes without a value be a group", _one_of(("raise", "group"))),
    ("--layout", "what ARCS holds", _one_of(("edges", "matrix"), None)),
    ("--header", "whether ARCS begins with names", {"action": argparse.BooleanOptionalAction}),
    ("--separator CHARACTER", "between the values of a text file"),
    ("--encoding NAME", "of a text file, such as cp1250"),
    ("--sheet NAME", "the Excel sheet of ARCS"),
    ("--node-sheet NAME", "the Excel sheet of the node table"),
]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"schlaufen: error: {message}; see '{self.prog} --help'\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="schlaufen",
        description="Exact tests for strategic interaction in networks: do agents link "
        "strategically, or do "
        "degree heterogeneity and homophily explain it?",
        epilog=f"example: schlaufen test {_DATA} --benefit transitivity",
    )
    parser.add_argument("--version", action="version", version=f"schlaufen {_core.VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    benefits = ", ".join(benefit_names())
    statistics = (
        ", ".join(name for name in statistic_names() if not name.startswith(("triad_", *CURVES)))
        + ", triad_003 to triad_300, a row of a curve such as geodesics_3"
    )

    def command(name: str, purpose: str, example: str) -> argparse.ArgumentParser:
        new = commands.add_parser(
            name,
            prog=f"schlaufen {name}",
            help=purpose,
            usage="%(prog)s ARCS [--nodes FILE] [--groups COLUMN ...] [options]",
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=f"example: schlaufen {name} {_DATA} {example}",
            allow_abbrev=False,
        )
        _add(new.add_argument_group("the network"), *_NETWORK)
        return new

    describe = command("describe", "show what was read, and how", "--plot network.png")
    _add_output(describe, describe.add_argument_group("output"), "the network")

    test = command("test", "run one exact test", "--benefit transitivity")
    _add(
        test.add_argument_group("what to test (one of the two)"),
        ("--benefit NAME", f"the locally best test for a taste for: {benefits}"),
        ("--statistic NAME", f"whether the null explains: {statistics}"),
    )
    _finish(test, _TEST, "the null distribution")

    catalog = command(
        "catalog", "test many statistics on one set of draws", "--alternative two-sided"
    )
    choice = (
        f"Choose from {statistics}, triad_census, the curves {', '.join(CURVES)}; or for their "
        f"scores, {benefits}"
    )
    _add(
        catalog, ("--statistics NAME", f"default: those that suit the network. {choice}", _SEVERAL)
    )
    _finish(catalog, _TEST, "the curves and the z-scores")

    explain = command(
        "explain",
        "test one statistic under nested nulls, adding each control in turn",
        "--dyads dyads.csv --controls kinship reciprocity --statistic transitivity_index",
    )
    _add(
        explain.add_argument_group("what to explain").add_mutually_exclusive_group(required=True),
        ("--benefit NAME", f"the score for: {benefits}"),
        ("--statistic NAME", f"one of: {statistics}"),
    )
    _finish(explain, _TEST, "the nested nulls")

    estimate = command(
        "estimate",
        "estimate how strong the tastes are, with intervals",
        "--benefit reciprocity transitivity",
    )
    _add(
        estimate.add_argument_group("what to estimate"),
        (
            "--benefit NAME",
            "the tastes, jointly: any of reciprocity, transitivity and support",
            {"dest": "benefits", "nargs": "+", "action": "extend", "required": True},
        ),
    )
    _finish(estimate, _ESTIMATE, "the estimates")

    fit = command("fit", "fit the null model", "--plot homophily.png")
    _finish(fit, _NULL, "the homophily matrix")
    sample = command(
        "sample", "write draws as CSV: draw, source, target", "--draws 10 -o draws.csv"
    )
    _finish(sample, _SAMPLE, "the last draw")
    return parser


def _add(group: Any, *rows: _Row) -> None:
    for words, text, *more in rows:
        *flags, last = words.split()
        value = {"metavar": last} if last.isupper() else {}
        group.add_argument(*(flags if value else words.split()), help=text, **value, **dict(*more))


def _finish(parser: argparse.ArgumentParser, null: list[_Row], plotted: str) -> None:
    _add(parser.add_argument_group("the null"), *null)
    output = parser.add_argument_group("output")
    formats = output.add_mutually_exclusive_group()
    _add(formats, ("--json", "write JSON", _FLAG))
    if null is _TEST or null is _ESTIMATE:
        _add(formats, ("--latex", "write a LaTeX table", _FLAG))
    _add_output(parser, output, plotted)


def _add_output(parser: argparse.ArgumentParser, output: Any, plotted: str) -> None:
    """Adds the flags that all commands end with."""
    _add(
        output,
        ("-o --output FILE", "write to this file instead of the screen"),
        ("--plot FILE", f"plot {plotted} to a .png, .pdf or .svg file"),
    )
    _add(parser.add_argument_group("surveys"), *_SURVEY)
    reading = "reading the files (an error says which of these it needs)"
    _add(parser.add_argument_group(reading), *_READING)
