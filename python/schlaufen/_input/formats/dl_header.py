"""What a UCINET DL file declares above its data."""

import re
from dataclasses import dataclass

from ..._base.errors import InputError
from ..._base.limits import check_nodes, check_size
from .words import Line

_FORMATS = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el1": "edgelist1",
    "el2": "edgelist2",
    "nl1": "nodelist1",
    "nl2": "nodelist2",
}
_SPELLINGS = {"full": "fm", "edgelist": "el1", "nodelist": "nl1"}
_MAX_MATRICES = 100_000
_KIND = r"(?:(?P<kind>row|col|column|level|matrix)\s+)?"
_STATEMENT = re.compile(
    r"(?i)[\s,;]*(?:dl\b:?"
    r"|(?P<size>n|nr|nc|nm)[\s=,]*(?P<count>\d{1,30})\b"
    r"|format[\s=:]+(?P<format>\w+)"
    r"|diag(?:onal)?[\s=:]+(?P<diagonal>present|absent|yes|no)\b"
    rf"|{_KIND}labels?(?:[\s=:]+(?P<embedded>embedded)\b:?|\s*(?P<labels>[:=]|$))"
    r"|(?P<data>data)\s*(?::|$))[\s,;]*"
)
#: Among labels, only these are surely not labels.
_AFTER_LABELS = re.compile(
    rf"(?i){_KIND}labels?(\s*[:=]|\s+embedded)|data\s*:|(n[rcm]?|format|diagonal)\s*="
)
_QUOTED_OR_SIGN = re.compile(r'("[^"]*")|=')


@dataclass(frozen=True)
class Header:
    file: str
    shape: tuple[int, int]
    n_matrices: int
    format: str
    has_diagonal: bool
    #: Whether rows and columns were declared apart.
    two_mode: bool
    #: The labels of "row", "col" and "level", and which of those come with the data.
    labels: dict[str, list[str]]
    embedded: set[str]


def split(file: str, lines: list[Line]) -> tuple[Header, list[Line]]:
    """Separates the header from the lines of data."""
    settings: dict[str, str] = {}
    listed: dict[str, list[Line]] = {}
    embedded: set[str] = set()
    kinds: list[str] = []
    for place, line in enumerate(lines):
        text = line.text
        if _AFTER_LABELS.match(text):
            kinds = []
        while text and not kinds:
            if not (found := _STATEMENT.match(text)):
                raise line.fault(
                    "is not a statement of UCINET's DL that can be read",
                    "correct it, or put 'data:' above the data",
                )
            text = text[found.end() :]
            if found["data"]:
                rest = [line._replace(text=text)] if text else []
                return _header(file, settings, listed, embedded), rest + lines[place + 1 :]
            kind = (found["kind"] or "").lower().replace("column", "col").replace("matrix", "level")
            if found["embedded"]:
                embedded.update([kind] if kind else ["row", "col"])
            elif found["labels"] is not None:
                kinds = [kind] if kind else ["row", "col"]
            elif found["size"]:
                settings[found["size"].lower()] = found["count"]
            settings.update({k: found[k].lower() for k in ("format", "diagonal") if found[k]})
        for kind in kinds if text else ():
            listed.setdefault(kind, []).append(line._replace(text=text))
    raise InputError(f"{file} is a UCINET DL file without data; put 'data:' above them")


def _header(
    file: str, settings: dict[str, str], listed: dict[str, list[Line]], embedded: set[str]
) -> Header:
    n_rows, n_columns = (int(settings.get(name, settings.get("n", 0))) for name in ("nr", "nc"))
    n_matrices, name = int(settings.get("nm", 1)), settings.get("format", "fm")
    name = _FORMATS.get(_SPELLINGS.get(name, name), name)
    if name not in _FORMATS.values():
        raise InputError(
            f"{file} is in the DL format {name!r}, which cannot be read; export it from UCINET as "
            f"one of {', '.join(_FORMATS.values())}"
        )
    if not (n_rows and n_columns and n_matrices):
        raise InputError(f"{file} does not give its size; add n=, or nr= and nc=, after 'dl'")
    if n_rows != n_columns and name.endswith(("half", "1")):
        raise InputError(f"{file} is in {name}, which is for one mode; give n=, not nr= and nc=")
    two_mode = name.endswith("2") or (name == "fullmatrix" and bool({"nr", "nc"} & set(settings)))
    check_nodes(n_rows + n_columns if two_mode else n_rows)
    check_size(n_matrices, _MAX_MATRICES, "matrices", "export fewer")
    counts = {"row": n_rows, "col": n_columns, "level": n_matrices}
    labels = {kind: _labels(lines, counts[kind]) for kind, lines in listed.items()}
    has_diagonal = settings.get("diagonal") not in ("absent", "no")
    shape = n_rows, n_columns
    return Header(file, shape, n_matrices, name, has_diagonal, two_mode, labels, embedded)


def _labels(lines: list[Line], count: int) -> list[str]:
    """Splits lines into `count` labels: at spaces, or else at line ends, commas or = signs."""
    words = [word for line in lines for word in line.words(commas=True)]
    by_line = [line.text.strip('",') for line in lines]
    by_comma = [part.strip('" ') for line in lines for part in line.text.split(",") if part]
    unsigned = [line._replace(text=_QUOTED_OR_SIGN.sub(r" \1 ", line.text)) for line in lines]
    by_sign = [word for line in unsigned for word in line.words(commas=True)]
    for labels in (by_sign if "=" in words else words, by_line, by_comma, by_sign):
        if len(labels) == count:
            return labels
    raise lines[0].fault(
        f"begins {len(words):,} labels, not {count:,}",
        "give one for each, and put those with spaces in quotes",
    )
