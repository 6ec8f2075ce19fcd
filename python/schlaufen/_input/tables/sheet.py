"""A table with named columns, whether it came from text, from a binary file or from memory."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..._base.errors import DataWarning, InputError, listing, warn
from ..columns.codes import Codes, coded_ids
from ..columns.column import Column
from ..columns.decimals import has_decimal_commas, with_decimal_points
from ..columns.labels import id_key
from ..columns.values import link_values, typed, typed_column
from .value_labels import ValueLabels

_DENIAL = re.compile(r"(?i)\s*(no|not|none|never|don.?t|do not|refused|missing|unknown)\b")


@dataclass(frozen=True)
class Sheet:
    columns: Mapping[str, Sequence[Any]]
    #: Whether the cells are a file's text, in which the numbers are yet to be read.
    is_text: bool = False
    #: What stands between the cells, if that may tell the decimal mark.
    separator: str = ""
    labels: ValueLabels = field(default_factory=ValueLabels)

    def read(self, ids: Collection[str], keep_codes: bool = False) -> dict[str, Sequence[Any]]:
        """Returns the columns, with numbers read in all but `ids`. See `typed` for codes."""
        table = dict(self.columns)
        names = table.keys() - ids if self.is_text else set()
        has_commas = has_decimal_commas((table[name] for name in names), self.separator)
        for name in names:
            column = Column.of(table[name])
            if has_commas:
                column = with_decimal_points(column)
            table[name] = typed(column) if keep_codes else typed_column(column)
        return table

    def with_codes(self, names: Collection[str], only: Codes | None = None) -> Sheet:
        """Puts codes in place of these columns' value labels: all of them, or `only` some."""
        columns = dict(self.columns)
        for name in self.labels.keys() & names:
            codes = self.labels[name].codes
            if only is not None:
                wanted = coded_ids(list(codes.values()), only)
                codes = {text: code for text, code in codes.items() if code in wanted}
            columns[name] = [codes.get(cell, cell) for cell in columns[name]]
        return replace(self, columns=columns)

    def with_hidden(self, names: Collection[str], marks: Codes) -> Sheet:
        """Restores the codes that the file declares missing, if the user gave them a meaning."""
        columns = dict(self.columns)
        for name in self.labels.keys() & names:
            hidden = self.labels[name].hidden
            if wanted := coded_ids(list(hidden.values()), marks):
                back = {row: code for row, code in hidden.items() if code in wanted}
                columns[name] = [back.get(row, cell) for row, cell in enumerate(columns[name])]
        return replace(self, columns=columns)

    def with_ids(self, names: Sequence[str], known: Collection[Hashable]) -> Sheet:
        """Takes codes or labels as ids: whichever are `known`, else whichever are safe."""
        if not self.labels:
            return self
        coded, shown = self.with_codes(names), _present(self, names)
        labels_fit = all(id_key(value) in known for value in shown)
        codes_fit = all(id_key(value) in known for value in _present(coded, names))
        sets = [self.labels[name].texts if name in self.labels else {} for name in names]
        pairs = {pair for texts in sets for pair in texts.items()}
        # A code has one label in one column and another in another, if each was encoded alone.
        clash = len(pairs) > len(dict(pairs))
        if labels_fit != codes_fit and not clash:
            return self if labels_fit else coded
        are_text = all(isinstance(value, str) for value in shown)
        are_distinct = len({text for _, text in pairs}) == len(pairs)
        if are_text:
            return self if clash or are_distinct else coded
        return self if are_distinct and all(texts == sets[0] for texts in sets) else coded

    def with_links(self, names: Collection[str], threshold: float | None, marks: Codes) -> Sheet:
        """Puts codes in the columns of links, unless the labels are numbers, or yes and no.

        `marks` are the codes whose meaning the user gave.
        """
        coded, doubtful = [], {}
        for name in self.labels.keys() & names:
            given = coded_ids(list(self.labels[name].codes.values()), marks)
            codes = {t: code for t, code in self.labels[name].codes.items() if code not in given}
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
                f"{listing(sorted(set(doubtful.values())))} counts as a link; if it is none, "
                "recode it as 0",
                DataWarning,
            )
        return self.with_codes(names, marks).with_codes(coded)


def _present(sheet: Sheet, names: Sequence[str]) -> set[Any]:
    return {cell for name in names for cell in sheet.columns[name]} - {None}
