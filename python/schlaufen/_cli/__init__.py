"""The command line. It prints each problem as one line, and exits with 1 for an error, 2 for
wrong usage and 130 for Ctrl-C."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence

from .._base.errors import SchlaufenError
from .commands import run
from .parser import build_parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *details, **more: _say("warning", message)
            run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (SchlaufenError, OSError, MemoryError) as error:
        _say("error", str(error) or "out of memory; use fewer draws or a smaller network")
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted; no file was written")
        return 130
    return 0


def _say(kind: str, message: object) -> None:
    print(f"schlaufen: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)
