"""The command line."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from ._errors import SchlaufenError
from ._read import read_network
from ._testing import adequacy_test, score_test


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="schlaufen")
    test = parser.add_subparsers(required=True).add_parser("test", help="run an exact test")
    test.add_argument("arcs", help="a CSV edge list")
    test.add_argument("--nodes", help="a CSV table of ids and attributes")
    test.add_argument("--groups", nargs="+", help="the attributes that make the groups")
    what = test.add_mutually_exclusive_group(required=True)
    what.add_argument("--benefit", help="test for a taste for this benefit")
    what.add_argument("--statistic", help="test whether the null explains this statistic")
    test.add_argument("--seed", type=int)
    test.add_argument("--json", action="store_true")
    options = parser.parse_args(argv)
    try:
        network = read_network(options.arcs, options.nodes, options.groups)
        run = score_test if options.benefit else adequacy_test
        result = run(network, options.benefit or options.statistic, rng=options.seed)
    except (SchlaufenError, OSError) as error:
        print(f"schlaufen: error: {error}", file=sys.stderr)
        return 1
    print(result.to_json() if options.json else result.summary())
    return 0
