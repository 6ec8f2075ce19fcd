"""The command line. It prints each problem as one line, and exits with 1 for an error, 2 for
wrong usage and 130 for Ctrl-C."""

from __future__ import annotations

import contextlib
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence

from .._base.errors import SchlaufenError
from .commands import run
from .parser import build_parser
from .remedies import message_of


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe its code page. A terminal keeps what it can show.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    options = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings(), _tidy_termination():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *details, **more: _say(
                "warning", message_of(message)
            )
            run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (SchlaufenError, OSError, MemoryError) as error:
        _say("error", message_of(error) or "out of memory; use fewer draws or a smaller network")
        return 1
    except KeyboardInterrupt:
        _say("error", "interrupted; no file was written")
        return 130
    return 0


@contextlib.contextmanager
def _tidy_termination() -> Iterator[None]:
    """Turns the signals that end a job into an exit, so that half-written files are removed."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [
        number for number in numbers if is_main and signal.getsignal(number) == signal.SIG_DFL
    ]
    for number in numbers:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _say(kind: str, message: object) -> None:
    print(f"schlaufen: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)
