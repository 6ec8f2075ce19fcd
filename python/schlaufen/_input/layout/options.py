"""What the user said about the input, and the record of how it was read."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._base.arguments import check_choice
from ..._base.errors import InputError, InputTypeError, listing
from ..advice import Advice, Remedy
from ..columns.codes import Codes

ABSENT = ("raise", "fixed", "empty", "drop")
OUTSIDERS = ("raise", "keep", "drop")
EDGES, MATRIX = "edges", "matrix"
#: As a relation, all of them together.
EVERY = "*"


@dataclass(frozen=True)
class Options:
    """The arguments of `read_network`, which documents them. None means: find it from the input."""

    directed: bool | None = None
    bipartite: bool | None = None
    source: str | int | None = None
    target: str | int | None = None
    link: str | bool | None = None
    threshold: float | None = None
    id_column: str | None = None
    node_columns: Sequence[str] | None = None
    groups: object = None
    fixed: object = None
    bins: Mapping[str, int] | None = None
    categorical: Collection[str] = ()
    missing: str = "raise"
    relation: str | int | None = None
    nominations: str | Sequence[str] | None = None
    no_link: Codes = field(default_factory=Codes)
    fixed_codes: Codes = field(default_factory=Codes)
    absent: str = "raise"
    outsiders: str = "raise"
    layout: str | None = None
    header: bool | None = None
    separator: str | None = None
    encoding: str | None = None
    #: Each decision under its topic, for `Network.summary`. Changed copies share it.
    record: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, **given: Any) -> Options:
        """Checks a public function's arguments, and brings them into their usual form."""
        for name in ("no_link", "fixed_codes"):
            given[name] = Codes.of(given.get(name))
        if isinstance(given.get("categorical"), str):
            given["categorical"] = [given["categorical"]]
        options = cls(**given)
        check_choice("absent", options.absent, ABSENT)
        check_choice("outsiders", options.outsiders, OUTSIDERS)
        check_choice("missing", options.missing, ("raise", "group"))
        if options.layout is not None:
            check_choice("layout", options.layout, (EDGES, MATRIX))
        if options.bins and not isinstance(options.bins, Mapping):
            raise InputTypeError("bins maps an attribute to its number of bins, as in {'age': 4}")
        link = options.link if isinstance(options.link, str) else None
        of_arcs = {"target": options.target, "link": link, "threshold": options.threshold}
        needless = {name: None for name, value in of_arcs.items() if value is not None}
        if options.nominations is not None and needless:
            cause = "nominations name the receivers, and each is a link; leave out "
            raise InputError(Advice(cause, Remedy(**needless)))
        return options

    @property
    def named_columns(self) -> list[str]:
        return [name for name in (self.source, self.target, self.link) if isinstance(name, str)]

    @property
    def marks(self) -> Codes:
        """The codes whose meaning the user gave."""
        return Codes(self.no_link.values + self.fixed_codes.values)

    @property
    def link_rule(self) -> str:
        return "1" if self.threshold is None else f"at least {self.threshold}"

    @property
    def has_roster(self) -> bool:
        return (self.absent, self.outsiders) != ("raise", "raise")

    def note_columns(self, link: str | None, ignored: Collection[str], unit: str) -> None:
        """Records which column marks the links, if not every `unit` is one, and the unused ones."""
        self.note(
            "links", f"every {unit}" if link is None else f"where {link!r} is {self.link_rule}"
        )
        if ignored:
            self.note("ignored", listing(ignored, 30))

    def note(self, topic: str, decision: str) -> None:
        """Records a decision, after any earlier one on the topic."""
        earlier = self.record.get(topic)
        self.record[topic] = f"{earlier}; {decision}" if earlier else decision
