"""The value labels of Stata and SPSS. A frame shows them, and remembers their codes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..columns.labels import id_key
from .arrays import with_integers


class ColumnLabels(NamedTuple):
    #: The code of each text that the column shows.
    codes: dict[str, Any]
    #: The label of each code, whether or not the column has it.
    texts: dict[Any, str]


class ValueLabels(dict[str, ColumnLabels]):
    def __deepcopy__(self, memo: object) -> ValueLabels:
        # pandas would copy these for every column that is taken from the frame.
        return self


def labelled(frame: Any, labels: Mapping[str, Mapping[Any, str]]) -> Any:
    """Shows the labels. Codes that share one are kept apart, as "other (1)" and "other (2)"."""
    frame, kept = with_integers(frame), ValueLabels()
    for name in labels.keys() & set(frame.columns):
        used = set(frame[name].dropna().tolist())
        texts = {code: labels[name][code] for code in used if labels[name].get(code)}
        counts = Counter([*texts.values(), *map(id_key, used - texts.keys())])
        shown = {c: t if counts[t] == 1 else f"{t} ({id_key(c)})" for c, t in texts.items()}
        if shown:
            frame[name] = frame[name].astype(object).map(lambda v, new=shown: new.get(v, v))
            codes = {text: code for code, text in shown.items()}
            kept[name] = ColumnLabels(codes, dict(labels[name]))
    frame.attrs["value_labels"] = kept
    return frame


def labels_of(frame: object) -> ValueLabels:
    return getattr(frame, "attrs", {}).get("value_labels", ValueLabels())
