"""The commands' arguments and help."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from .. import _core
from .._base.arguments import ALTERNATIVES, METHODS
from .._null.hypothesis import HELD_FIXED
from .._statistics.benefits import benefit_names
from .._statistics.named import statistic_names

_DATA = "arcs.csv --nodes nodes.csv --groups wealth religion"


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
        ", ".join(name for name in statistic_names() if not name.startswith("triad_"))
        + ", triad_003 to triad_300"
    )

    test = _command(commands, "test", "run one exact test", "--benefit transitivity")
    what = test.add_argument_group("what to test (one of the two)")
    what.add_argument(
        "--benefit", metavar="NAME", help=f"the locally best test for a taste for: {benefits}"
    )
    what.add_argument(
        "--statistic",
        metavar="NAME",
        help=f"whether the null explains: {statistics}",
    )
    _add_test_options(test)
    _add_output(test, "the null distribution", latex=True)

    catalog = _command(
        commands, "catalog", "test many statistics on one set of draws", "--alternative two-sided"
    )
    catalog.add_argument(
        "--statistics",
        nargs="+",
        metavar="NAME",
        help=f"default: those that suit the network. Choose from {statistics}, "
        f"triad_census; or for their scores, {benefits}",
    )
    _add_test_options(catalog)
    _add_output(catalog, "the z-scores", latex=True)

    explain = _command(
        commands,
        "explain",
        "test one statistic under nested nulls, adding each control in turn",
        "--dyads dyads.csv --controls kinship reciprocity --statistic transitivity_index",
    )
    either = explain.add_argument_group("what to explain").add_mutually_exclusive_group(
        required=True
    )
    either.add_argument("--benefit", metavar="NAME", help=f"the score for: {benefits}")
    either.add_argument("--statistic", metavar="NAME", help=f"one of: {statistics}")
    _add_test_options(explain)
    _add_output(explain, "the nested nulls", latex=True)

    fit = _command(commands, "fit", "fit the null model", "--plot homophily.png")
    _add_null(fit)
    _add_output(fit, "the homophily matrix")

    sample = _command(
        commands, "sample", "write draws as CSV: draw, source, target", "--draws 10 -o draws.csv"
    )
    chain = _add_chain(sample, METHODS)
    chain.add_argument(
        "-n", "--draws", type=int, default=1, metavar="N", help="number of draws (default: 1)"
    )
    _add_output(sample, "the last draw")

    for command in (test, catalog, explain, fit, sample):
        _add_reading_options(command)
    return parser


def _command(commands: Any, name: str, purpose: str, example: str) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=purpose,
        usage="%(prog)s ARCS [--nodes FILE] [--groups COLUMN ...] [options]",
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=f"example: schlaufen {name} {_DATA} {example}",
        allow_abbrev=False,
    )
    parser.prog = f"schlaufen {name}"
    add = parser.add_argument_group("the network").add_argument
    add(
        "arcs",
        metavar="ARCS",
        help="an edge list or a matrix, as text, Excel, Stata or Parquet; or GraphML, GML or Pajek",
    )
    add("--nodes", metavar="FILE", help="a table of ids and attributes")
    add("--dyads", metavar="FILE", help="a table of two ids and the pair's covariates")
    add(
        "--groups",
        nargs="+",
        metavar="COLUMN",
        help="the attributes whose combinations are the groups",
    )
    add(
        "--undirected",
        dest="directed",
        action="store_const",
        const=False,
        help="ties have no direction",
    )
    add(
        "--bipartite",
        action="store_const",
        const=True,
        help="senders and receivers are two kinds of node",
    )
    add(
        "--non-respondents",
        dest="fixed",
        metavar="COLUMN",
        help="a 0/1 attribute: 1 if the node's arcs are unobserved",
    )
    return parser


def _add_null(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("the null")
    group.add_argument(
        "--null",
        choices=tuple(HELD_FIXED),
        default="groups",
        help="hold fixed degrees and cross links (default), degrees, or the number of arcs",
    )
    group.add_argument(
        "--controls",
        nargs="+",
        default=[],
        metavar="TERM",
        help="also hold fixed: reciprocity, a column of --dyads, 'log(COLUMN)', or from node "
        "attributes 'same(A)', 'gap(A)' or 'distance(X, Y)'",
    )
    group.add_argument(
        "--missing-controls",
        choices=("raise", "fixed"),
        default="raise",
        help="refuse dyads that lack a control's value (default), or hold them fixed",
    )
    return group


def _add_chain(parser: argparse.ArgumentParser, methods: tuple[str, ...]) -> Any:
    group = _add_null(parser)
    group.add_argument(
        "--method",
        choices=methods,
        default="hybrid",
        help="how to get the null's networks (default: hybrid)",
    )
    group.add_argument(
        "--steps", type=int, metavar="N", help="transitions per draw (default: from the degrees)"
    )
    group.add_argument(
        "--seed",
        type=int,
        metavar="N",
        help="repeats a run (default: a new one, which is reported)",
    )
    return group


def _add_test_options(parser: argparse.ArgumentParser) -> None:
    add = _add_chain(parser, (*METHODS, "exact")).add_argument
    add(
        "-n",
        "--draws",
        "--n-resamples",
        type=int,
        default=9999,
        metavar="N",
        help="number of draws (default: 9999)",
    )
    add(
        "--alternative", choices=ALTERNATIVES, default="greater", help="the tail (default: greater)"
    )
    add(
        "--split",
        metavar="COLUMN",
        help="pool separate networks, one for each value of this attribute",
    )
    add("--workers", type=int, default=-1, metavar="N", help="threads (default: every core)")


def _add_output(parser: argparse.ArgumentParser, plotted: str, latex: bool = False) -> None:
    group = parser.add_argument_group("output")
    formats = group.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="write JSON")
    if latex:
        formats.add_argument("--latex", action="store_true", help="write a LaTeX table")
    group.add_argument(
        "-o", "--output", metavar="FILE", help="write to this file instead of the screen"
    )
    group.add_argument(
        "--plot", metavar="FILE", help=f"plot {plotted} to a .png, .pdf or .svg file"
    )


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading the files (an error says which of these it needs)"
    ).add_argument
    add("--source", metavar="COLUMN", help="the senders' column")
    add("--target", metavar="COLUMN", help="the receivers' column")
    add("--link", metavar="COLUMN", help="the column of 0s and 1s, or of weights")
    add("--every-row", dest="link", action="store_const", const=False, help="every row is a link")
    add("--threshold", type=float, metavar="X", help="the least weight that counts as a link")
    add("--id-column", metavar="COLUMN", help="the node table's ids (default: id, else the first)")
    add("--node-columns", nargs="+", metavar="NAME", help="names for a node table without a header")
    add(
        "--bins",
        nargs="+",
        type=_bins,
        default=[],
        metavar="COLUMN=N",
        help="cut a continuous attribute into N quantile bins",
    )
    add(
        "--categorical",
        nargs="+",
        default=[],
        metavar="COLUMN",
        help="take these attributes' values as they are",
    )
    add(
        "--missing",
        choices=("raise", "group"),
        default="raise",
        help="let nodes without a value be a group",
    )
    add("--layout", choices=("edges", "matrix"), help="what ARCS holds")
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first row of ARCS holds names",
    )
    add("--separator", metavar="CHARACTER", help="between the values of a text file")
    add("--encoding", metavar="NAME", help="of a text file, such as cp1250")
    add("--sheet", metavar="NAME", help="the Excel sheet of ARCS")
    add("--node-sheet", metavar="NAME", help="the Excel sheet of the node table")


def _bins(text: str) -> tuple[str, int]:
    name, _, number = text.rpartition("=")
    if not name or not number.isdecimal():
        raise argparse.ArgumentTypeError(f"expected COLUMN=N, such as age=4, not {text!r}")
    return name, int(number)
