"""The commands' arguments and help."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import Any, NoReturn, TypeAlias

from .. import _core
from .._base.arguments import ALTERNATIVES, METHODS
from .._inference.estimation.tastes import ESTIMABLE
from .._inference.testing.sensitivity.analysis import N_CLASSES
from .._input.layout.options import ABSENT, OUTSIDERS
from .._null.hypothesis import HELD_FIXED
from .._statistics.benefits import benefit_names
from .._statistics.benefits.closure import DEFAULT_DECAY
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
    """Parses a value of --dyads: a path, or NAME=FILE for a path with a name."""
    name, _, path = text.partition("=")
    return {name: path} if name and path and not os.path.exists(text) else text


def _sets(dest: str, value: object) -> dict[str, Any]:
    return {"dest": dest, "action": "store_const", "const": value}


def _one_of(choices: Iterable[str], default: str | None = "raise") -> dict[str, Any]:
    return {"choices": tuple(choices), "default": default}


def _integer(default: int | None = None) -> dict[str, Any]:
    return {"type": int, "default": default}


_SEVERAL = {"nargs": "+"}
_ANY = {"nargs": "+", "default": []}
_FLAG = {"action": "store_true"}

_FORMATS = (
    "the file of links: an edge list, a matrix or a survey, as text, Excel, Stata, SPSS, R, "
    "Parquet, MATLAB or NumPy; or Pajek, UCINET DL, Matrix Market, GraphML, GML or GEXF; plain, "
    "gzipped or in a zip"
)
_NETWORK: list[_Row] = [
    ("arcs ARCS", _FORMATS),
    ("--nodes FILE", "the node table, with ids and attributes"),
    (
        "--dyads FILE",
        "covariates of pairs of nodes, such as distance, for --controls: a table with two columns "
        "of ids, or NAME=FILE for a matrix or a network; may be repeated",
        {"action": "append", "type": _dyads},
    ),
    (
        "--groups COLUMN",
        "the attributes whose combinations are the groups; any homophily between groups is allowed",
        _SEVERAL,
    ),
    ("--undirected", "links have no direction", _sets("directed", False)),
    ("--directed", "links have a direction, whatever the file says", _sets("directed", True)),
    ("--bipartite", "senders and receivers are two kinds of node", _sets("bipartite", True)),
    ("--no-bipartite", "senders and receivers are one kind of node", _sets("bipartite", False)),
    (
        "--non-respondents COLUMN",
        "a 0/1 attribute that is 1 for the nodes whose own links are unobserved",
        {"dest": "fixed"},
    ),
]
_COVARIATES = (
    "a column of --dyads; from node attributes, 'same(A)' (1 if equal), 'gap(A)' (the absolute "
    "difference), 'distance(X, Y)' or 'great_circle(LAT, LON)' (in km); 'log(TERM)', "
    "'log1p(TERM)' or 'sqrt(TERM)'; or a product, 'TERM:TERM'. Quote a term that has brackets"
)
_CONTROLS: _Row = (
    "--controls TERM",
    "also keep the totals of these over the links. A term is reciprocity (the number of mutual "
    f"pairs); {_COVARIATES}",
    _ANY,
)
_MISSING_CONTROLS: _Row = (
    "--missing-controls",
    "for pairs that lack a control's value: raise an error (default), or keep them as observed",
    _one_of(("raise", "fixed")),
)
_NULL: list[_Row] = [
    (
        "--null",
        "what the random networks share with yours: the degrees and the link counts between groups "
        "(groups, the default), only the degrees, only the number of links (density), or the "
        "degrees and each pair's number of arcs (pairs, which allows any hidden homophily but has "
        "no fit)",
        _one_of(HELD_FIXED, "groups"),
    ),
    _CONTROLS,
    _MISSING_CONTROLS,
]
_METHOD = (
    "how to draw the random networks: hybrid (default) is the faster Markov chain, and schlaufen "
    "is Pelican and Graham's"
)
_SEED: _Row = (
    "--seed N",
    "the random seed, to repeat a run (default: a new one, which is reported)",
    _integer(),
)
_CHAIN: list[_Row] = [
    (
        "--steps N",
        "steps of the Markov chain for each draw (default: chosen from the degrees)",
        _integer(),
    ),
    _SEED,
]
_SPLIT: _Row = (
    "--split COLUMN",
    "split the network by this attribute, such as the classroom, and pool the parts; 'component' "
    "splits it into its connected components",
)
_DECAY: _Row = (
    "--decay X",
    "for closure and cycles, what each further shared partner is worth beside the one before, "
    f"from 0 to 1 (default: {DEFAULT_DECAY})",
    {"type": float},
)
_WORKERS: _Row = ("--workers N", "number of threads (default: one for each core)", _integer(-1))
_ALTERNATIVE: _Row = (
    "--alternative",
    "whether large values, small values or both count against the null (default: greater)",
    _one_of(ALTERNATIVES, "greater"),
)
_SAMPLE: list[_Row] = [
    *_NULL,
    ("--method", _METHOD, _one_of(METHODS, "hybrid")),
    *_CHAIN,
    ("-n --draws N", "number of random networks (default: 1)", _integer(1)),
]
_TEST: list[_Row] = [
    *_NULL,
    (
        "--method",
        f"{_METHOD}; exact lists them all, for a tiny network",
        _one_of((*METHODS, "exact"), "hybrid"),
    ),
    *_CHAIN,
    ("-n --draws --n-resamples N", "number of random networks (default: 9999)", _integer(9999)),
    _ALTERNATIVE,
    _SPLIT,
    _WORKERS,
]
_ESTIMATE: list[_Row] = [
    (
        "--null",
        "allow for the degrees and for homophily between groups (groups, the default), or only for "
        "the degrees",
        # The estimate refuses "pairs" itself, and says what to use in its place.
        {**_one_of(("groups", "degrees", "pairs"), "groups"), "metavar": "{groups,degrees}"},
    ),
    ("--controls TERM", f"also estimate the coefficients of these. A term is {_COVARIATES}", _ANY),
    _MISSING_CONTROLS,
    *_CHAIN,
    (
        "--max-draws N",
        "stop after this many draws, even if the Monte Carlo error is still large (default: 20000)",
        _integer(20_000),
    ),
    _SPLIT,
    _WORKERS,
]
_SENSITIVITY: list[_Row] = [
    (
        "--null",
        "what the random networks share with yours: the degrees and the link counts between groups "
        "(groups, the default), or only the degrees",
        {"default": "groups", "metavar": "{groups,degrees}"},
    ),
    _CONTROLS,
    _MISSING_CONTROLS,
    ("--alpha X", "the level of the test (default: 0.05)", {"type": float, "default": 0.05}),
    _ALTERNATIVE,
    (
        "--n-classes K",
        f"the numbers of hidden classes to try (default: {' '.join(map(str, N_CLASSES))})",
        {"type": int, "nargs": "+", "default": N_CLASSES},
    ),
    (
        "-n --draws --n-resamples N",
        "random networks for the test; more also make the odds ratios more precise (default: 999)",
        _integer(999),
    ),
    (
        "--steps N",
        "the length of each draw's run, as a multiple of the shortest (default: until it settles)",
        _integer(),
    ),
    _SEED,
    _SPLIT,
    _WORKERS,
]
_SURVEY: list[_Row] = [
    (
        "--relation NAME",
        "which relation or wave to read, by name or as COLUMN=VALUE; '*' merges them",
    ),
    ("--nominations COLUMN", "the columns that name others, or a pattern: 'friend*'", _SEVERAL),
    ("--no-link CODE", "the codes that mean nobody, such as NA or 0", _SEVERAL),
    (
        "--fixed-codes CODE",
        "the codes of missing or impossible ties, such as 9 10 11; those pairs never change",
        _SEVERAL,
    ),
    (
        "--no-fixed-codes",
        "a 10 or 11 in a covariate of 0s and 1s is a number",
        _sets("fixed_codes", ()),
    ),
    (
        "--absent",
        "for nodes without a row of their own: raise an error (default), take their ties as "
        "unobserved (fixed) or as none (empty), or drop them",
        _one_of(ABSENT),
    ),
    (
        "--outsiders",
        "for those who are named but are not in the node table or among the respondents: raise an "
        "error (default), keep them with their own ties unobserved, or drop them",
        _one_of(OUTSIDERS),
    ),
]
_READING: list[_Row] = [
    ("--source COLUMN", "the senders' column, by name or by number from 1"),
    ("--target COLUMN", "the receivers' column, by name or by number from 1"),
    ("--link COLUMN", "the column of 0s and 1s, or of weights"),
    ("--every-row", "every row is a link", _sets("link", False)),
    ("--threshold X", "the least weight that counts as a link", {"type": float}),
    ("--id-column COLUMN", "the node table's ids (default: id, else the first)"),
    ("--node-columns NAME", "names for a node table without a header", _SEVERAL),
    ("--bins COLUMN=N", "cut an attribute into N quantile bins", {**_ANY, "type": _bins}),
    (
        "--categorical COLUMN",
        "take these attributes as categories, even if they look continuous",
        _ANY,
    ),
    (
        "--missing",
        "for nodes that lack a group: raise an error (default), or make them a group of their own",
        _one_of(("raise", "group")),
    ),
    ("--layout", "whether ARCS is an edge list or a matrix", _one_of(("edges", "matrix"), None)),
    ("--header", "whether ARCS begins with names", {"action": argparse.BooleanOptionalAction}),
    ("--separator CHARACTER", "the character between the values of a text file"),
    ("--encoding NAME", "the encoding of a text file, such as cp1250"),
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
        "strategically, or do differences in degree and homophily explain the network? A test "
        "compares it with random networks (draws) that have the same degrees and the same link "
        "counts between groups. Without strategic interaction, it is as likely as any of them.",
        epilog=f"example: schlaufen test {_DATA} --benefit transitivity",
    )
    parser.add_argument("--version", action="version", version=f"schlaufen {_core.VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    benefits = ", ".join(benefit_names())
    statistics = (
        ", ".join(name for name in statistic_names() if not name.startswith(("triad_", *CURVES)))
        + ", the triad counts triad_003 to triad_300, or one count of a distribution, such as "
        "geodesics_3 (the pairs at distance 3)"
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

    describe = command(
        "describe", "show what the network holds, and how its files were read", "--plot network.png"
    )
    _add_output(describe, describe.add_argument_group("output"), "the network")

    test = command(
        "test",
        "test for one kind of strategic linking, or test one statistic",
        "--benefit transitivity",
    )
    _add(
        test.add_argument_group("what to test (one of the two)"),
        (
            "--benefit NAME",
            f"test whether agents choose their links for this benefit: {benefits}",
        ),
        (
            "--statistic NAME",
            f"test whether this statistic is unusual among the random networks: {statistics}",
        ),
    )
    _add(test.add_argument_group("the benefit"), _DECAY)
    _finish(test, _TEST, "the statistic's distribution over the random networks")

    catalog = command(
        "catalog",
        "test many statistics at once, allowing for the number of tests",
        "--alternative two-sided",
    )
    choice = (
        f"Choose from {statistics}; triad_census; the whole distributions {', '.join(CURVES)}; or, "
        f"to test whether agents value them, {benefits}"
    )
    _add(
        catalog,
        (
            "--statistics NAME",
            f"what to test (default: all that suit the network). {choice}",
            _SEVERAL,
        ),
    )
    _finish(catalog, _TEST, "the distributions and the z-scores")

    explain = command(
        "explain",
        "show how much of a statistic the degrees, the groups and each control explain",
        "--dyads dyads.csv --controls kinship reciprocity --statistic transitivity_index",
    )
    _add(
        explain.add_argument_group("what to explain").add_mutually_exclusive_group(required=True),
        ("--benefit NAME", f"the evidence that agents value one of: {benefits}"),
        ("--statistic NAME", f"one of these statistics: {statistics}"),
    )
    _add(explain.add_argument_group("the benefit"), _DECAY)
    _finish(explain, _TEST, "the statistic against each null")

    sensitivity = command(
        "sensitivity",
        "find how strong a hidden trait would have to be to end a test's rejection",
        "--statistic transitivity_index --plot sensitivity.png",
    )
    _add(
        sensitivity.add_argument_group("what to test").add_mutually_exclusive_group(required=True),
        ("--benefit NAME", f"the evidence that agents value one of: {benefits}"),
        ("--statistic NAME", f"one of these statistics: {statistics}"),
    )
    _add(sensitivity.add_argument_group("the benefit"), _DECAY)
    _finish(sensitivity, _SENSITIVITY, "the odds ratio needed, beside the observed traits")

    estimate = command(
        "estimate",
        "estimate how much agents value reciprocity, closure, transitivity or support",
        "--benefit reciprocity closure",
    )
    _add(
        estimate.add_argument_group("what to estimate"),
        (
            "--benefit NAME",
            "the tastes to estimate jointly: any of reciprocity, closure and cycles, or any of "
            "reciprocity, transitivity and support",
            {"dest": "benefits", "nargs": "+", "action": "extend", "required": True},
        ),
        (
            "--by COLUMN",
            "give each level of this node attribute its own tastes, in a stationary estimate",
            {},
        ),
        (
            "--equilibrium",
            "whether agents keep revising their links (stationary, the default with closure or "
            "cycles), or form the sparsest network that they can settle on (least)",
            _one_of(ESTIMABLE, None),
        ),
        (
            "--decay X",
            "fix the decay of closure and cycles: what each further shared partner is worth beside "
            "the one before, from 0 to 1 (default: estimate it)",
            {"type": float},
        ),
    )
    _finish(estimate, _ESTIMATE, "the estimates")

    fit = command("fit", "fit the model without strategic interaction", "--plot homophily.png")
    _finish(fit, _NULL, "the homophily between the groups")
    sample = command(
        "sample",
        "write random networks as CSV, with the columns draw, source and target",
        "--draws 10 -o draws.csv",
    )
    _finish(sample, _SAMPLE, "the last draw")
    return parser


def _add(group: Any, *rows: _Row) -> None:
    for words, text, *more in rows:
        flags, settings = words.split(), dict(*more)
        if flags[-1].isupper():
            settings["metavar"] = flags.pop()
        group.add_argument(*flags, help=text, **settings)


def _finish(parser: argparse.ArgumentParser, null: list[_Row], plotted: str) -> None:
    """Adds the flags of the null hypothesis and of the output."""
    _add(parser.add_argument_group("the null hypothesis (no strategic interaction)"), *null)
    output = parser.add_argument_group("output")
    formats = output.add_mutually_exclusive_group()
    _add(formats, ("--json", "write JSON", _FLAG))
    if null in (_TEST, _ESTIMATE, _SENSITIVITY):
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
