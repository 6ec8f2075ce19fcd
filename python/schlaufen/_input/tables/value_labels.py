"""The value labels of Stata and SPSS. A frame shows them, and remembers their codes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..columns.labels import id_key
from .arrays import with_integers


class ColumnLabels(NamedTuple):
    #: The code of each text that the column shows.
    codes: dict[str, Any]
    #: The label of each code, whether or not the column has it.
    texts: dict[Any, str]
    #: The code in each row that the file declares missing, and that the column leaves empty.
    hidden: dict[int, Any]


class ValueLabels(dict[str, ColumnLabels]):
    def __deepcopy__(self, memo: object) -> ValueLabels:
        # pandas would copy these for every column that is taken from the frame.
        return self


def labelled(
    frame: Any,
    labels: Mapping[str, Mapping[Any, str]],
    missing: Mapping[str, Sequence[Mapping[str, Any]]] | None = None,
) -> Any:
    """Shows the labels. Codes that share one are kept apart, as "other (1)" and "other (2)".

    `missing` has each column's ranges of codes that are declared missing, from "lo" to "hi".
    """
    hidden = {name: _hide(frame, name, ranges) for name, ranges in (missing or {}).items()}
    frame, kept = with_integers(frame), ValueLabels()
    for name in (labels.keys() | hidden.keys()) & set(frame.columns):
        used, own = set(frame[name].dropna().tolist()), dict(labels.get(name, {}))
        texts = {code: own[code] for code in used if own.get(code)}
        counts = Counter([*texts.values(), *map(id_key, used - texts.keys())])
        shown = {c: t if counts[t] == 1 else f"{t} ({id_key(c)})" for c, t in texts.items()}
        if shown:
            frame[name] = frame[name].astype(object).map(lambda v, new=shown: new.get(v, v))
        if shown or hidden.get(name):
            codes = {text: code for code, text in shown.items()}
            kept[name] = ColumnLabels(codes, own if shown else {}, hidden.get(name, {}))
    frame.attrs["value_labels"] = kept
    return frame


def _hide(frame: Any, name: str, ranges: Sequence[Mapping[str, Any]]) -> dict[int, Any]:
    """Empties a column's cells within the ranges, and returns what each of those rows held."""
    column = frame[name]
    within = np.any([column.between(span["lo"], span["hi"]) for span in ranges], axis=0)
    frame[name] = column.mask(within)
    return dict(zip(np.flatnonzero(within).tolist(), column[within].tolist(), strict=True))


def labels_of(frame: object) -> ValueLabels:
    return getattr(frame, "attrs", {}).get("value_labels", ValueLabels())
