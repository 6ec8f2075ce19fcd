"""Output files that are written whole or not at all."""

from __future__ import annotations

import contextlib
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from .errors import InputError


def _descriptor(path: Path) -> int | None:
    """Finds the open file descriptor behind a path such as /dev/stdout, through any links."""
    for _ in range(40):
        name = os.path.join(os.path.realpath(path.parent), path.name)
        if found := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()})/fd/(\d+)", name):
            return int(found[1])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


@contextlib.contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Writes beside `path`, and takes its place only if the block ends without an error."""
    given = Path(path).expanduser()
    if (descriptor := _descriptor(given)) is not None:
        # Opening it anew would truncate or replace the file that a shell has redirected it to.
        sys.stdout.flush()
        with os.fdopen(os.dup(descriptor), "wb") as stream:
            yield stream
        return
    if given.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; name a file in it")
    # A device or a pipe must be written to and not replaced.
    in_place = given.exists() and not given.is_file()
    target = given if in_place else given.resolve()
    partial = (
        target
        if in_place
        else target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    )
    try:
        file = partial.open("wb" if in_place else "xb")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; check the folder") from None
    try:
        with file:
            yield file
        if not in_place:
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
    finally:
        if not in_place:
            partial.unlink(missing_ok=True)
