"""The value labels of Stata and SPSS. A frame shows them, and ids and links go back to codes."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

from ..._base.errors import DataWarning, InputError, listing, warn
from ..columns.labels import id_key
from ..columns.values import link_values
from .arrays import with_integers

_DENIAL = re.compile(r"(?i)\s*(no|not|none|never|don.?t|do not|refused|missing|unknown)\b")


def labelled(frame: Any, labels: Mapping[str, Mapping[Any, str]]) -> Any:
    """Codes that share a label are kept apart, as "other (1)" and "other (2)"."""
    frame, kept = with_integers(frame), {}
    for name in labels.keys() & set(frame.columns):
        used = set(frame[name].dropna().tolist())
        texts = {code: labels[name][code] for code in used if labels[name].get(code)}
        counts = Counter([*texts.values(), *map(id_key, used - texts.keys())])
        shown = {c: t if counts[t] == 1 else f"{t} ({id_key(c)})" for c, t in texts.items()}
        if shown:
            frame[name] = _mapped(frame[name], shown)
            kept[name] = {text: code for code, text in shown.items()}, dict(labels[name])
    frame.attrs["value_labels"] = _Labels(kept)
    return frame


class _Labels(dict[str, tuple[dict[str, Any], dict[Any, str]]]):
    """For each column, the code of each text that it shows, and all its labels."""

    def __deepcopy__(self, memo: Any) -> _Labels:
        # pandas would copy these for every column that is taken from the frame.
        return self


def labels_of(frame: Any) -> _Labels:
    return getattr(frame, "attrs", {}).get("value_labels", _Labels())


def _mapped(column: Any, new: Mapping[Any, Any]) -> Any:
    return column.astype(object).map(lambda value: new.get(value, value))


def with_codes(frame: Any, names: Collection[str], only: Collection[Any] | None = None) -> Any:
    """The columns with all their codes, or `only` with some."""
    keys = None if only is None else set(map(id_key, only))
    labels, frame = labels_of(frame), frame.copy()
    for name in labels.keys() & names:
        codes = {t: c for t, c in labels[name][0].items() if keys is None or id_key(c) in keys}
        frame[name] = _mapped(frame[name], codes)
    return frame


def with_ids(frame: Any, names: Sequence[str], known: Collection[Hashable] = ()) -> Any:
    """Codes or labels in the columns of ids: whichever are `known`, else whichever are safe."""
    coded = with_codes(frame, names)
    labels_fit, codes_fit = (
        all(id_key(value) in known for name in names for value in table[name].dropna().unique())
        for table in (frame, coded)
    )
    clash = _clash([labels_of(frame)[name][1] for name in names if name in labels_of(frame)])
    if labels_fit != codes_fit and not clash:
        return frame if labels_fit else coded
    return frame if _labels_are_ids(frame, names, clash) else coded


def _clash(sets: list[dict[Any, str]]) -> bool:
    """Whether a code has one label in one column, and another in another."""
    pairs = {pair for labels in sets for pair in labels.items()}
    return len(pairs) > len(dict(pairs))


def _labels_are_ids(frame: Any, names: Sequence[str], clash: bool) -> bool:
    labels = labels_of(frame)
    sets = [labels[name][1] if name in labels else None for name in names]
    are_text = all(isinstance(v, str) for name in names for v in frame[name].dropna().unique())
    # Columns that were encoded one by one agree only in their labels.
    if are_text and clash:
        return True
    texts = [text for _, text in {pair for s in sets for pair in (s or {}).items()}]
    return len(set(texts)) == len(texts) and (are_text or all(s == sets[0] for s in sets))


def with_links(
    frame: Any, names: Collection[str], threshold: float | None, marks: Collection[Any]
) -> Any:
    """Codes in the columns of links, unless the labels are themselves numbers, or yes and no.

    `marks` are the codes whose meaning the user gave.
    """
    frame, given = with_codes(frame, names, marks), set(map(id_key, marks))
    coded, doubtful = [], {}
    for name in labels_of(frame).keys() & names:
        codes = {t: c for t, c in labels_of(frame)[name][0].items() if id_key(c) not in given}
        with contextlib.suppress(InputError):
            link_values(list(codes), name)
            continue
        coded.append(name)
        for text, code in codes.items():
            is_link = code == 1 if threshold is None else code and float(code) >= threshold
            if is_link and _DENIAL.match(text):
                doubtful[f"{id_key(code)} = {text}"] = name
    if doubtful:
        warn(
            f"links go by their codes, so {listing(sorted(doubtful))} in "
            f"{listing(sorted(set(doubtful.values())))} counts as a link; if it is none, recode "
            "it as 0",
            DataWarning,
        )
    return with_codes(frame, coded)
