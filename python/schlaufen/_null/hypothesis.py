"""The null hypothesis about one network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from .. import _core
from .._base.arguments import check_choice
from .._base.errors import Concern, DataWarning, InputError, LimitError, listing, warn_all
from .._base.types import ControlTerms
from .._input.parts.dyads import Dyads
from .._input.parts.groups import Groups
from .._network.network import Network, all_arcs, check_network, core_graph, nodes_of
from .columns import Columns
from .fit.controlled.controlled_fit import ControlledFit
from .fit.controlled.fitting import CompactFit, fit_controls
from .fit.plain.boundary import Boundary, find_boundary
from .fit.plain.classes import Classes
from .fit.plain.effects import Effects, fit_effects
from .holding import Holding
from .pairs import PAIRS, check_has_directions, check_symmetric
from .terms import RECIPROCITY, hold_missing, parse_terms, term_columns

#: The nulls that have a fitted model, from the one that holds most fixed.
MODELLED = ("groups", "degrees", "density")
#: What each null holds fixed.
HELD_FIXED = {
    "groups": "degrees and cross links",
    "degrees": "degrees",
    "density": "number of arcs",
    PAIRS: "degrees and number of arcs in each pair",
}
MISSING = ("raise", "fixed")

#: The controls that say nothing new, each with the other controls that take part in that.
Dropped: TypeAlias = Mapping[str, Sequence[str]]


@dataclass(frozen=True, eq=False)
class Null:
    """What is held fixed, and with it the reference set and the fitted model."""

    network: Network
    name: str
    #: The controls. The null "pairs" has none, since it absorbs them.
    terms: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, network: object, name: object, controls: ControlTerms = None, missing: object = "raise"
    ) -> Null:
        """Checks a user's arguments, and makes the null that they describe."""
        network, name = check_network(network), check_choice("null", name, HELD_FIXED)
        terms, missing = parse_terms(controls), check_choice("missing_controls", missing, MISSING)
        if terms and name == "density":
            raise InputError(
                "controls come on top of the degrees; use the null 'degrees' or 'groups'"
            )
        if name == PAIRS:
            check_has_directions(network)
        if terms:
            network = hold_missing(network, terms, missing)
        if name == PAIRS:
            check_symmetric(network, terms)
            return cls(network, name)
        return cls(network, name, terms)

    def __getstate__(self) -> dict[str, Any]:
        """Leaves the fit out of a pickle, since a task on an executor does not need it."""
        return {"network": self.network, "name": self.name, "terms": self.terms}

    @property
    def keeps_degrees(self) -> bool:
        return self.name != "density"

    @property
    def dyads(self) -> Dyads:
        return nodes_of(self.network).dyads

    @property
    def groups(self) -> Groups:
        """The groups whose cross links are held."""
        nodes = nodes_of(self.network)
        return nodes.groups if self.name == "groups" else Groups.single(len(nodes.labels))

    @cached_property
    def classes(self) -> Classes:
        return Classes.of(self.dyads, self.groups, all_arcs(self.network))

    @cached_property
    def boundary(self) -> Boundary | None:
        """The parameters whose estimates are infinite; None under the null "density"."""
        return find_boundary(self.classes) if self.keeps_degrees else None

    @cached_property
    def effects(self) -> Effects:
        """The fit without the controls."""
        return fit_effects(self.classes, self.dyads, all_arcs(self.network), self.boundary)

    @cached_property
    def columns(self) -> Columns:
        return self._new_columns()

    def _new_columns(self) -> Columns:
        matrices = term_columns(self.network, self.terms) if self.terms else {}
        return Columns.of(matrices, RECIPROCITY in self.terms, self.dyads)

    @property
    def fit(self) -> Effects | ControlledFit:
        """The fitted model, which under the null "pairs" is that of the degrees alone.

        After `free_matrices`, each use builds its matrices anew.
        """
        if not self.terms:
            return self.effects
        if isinstance(fit := self._controlled_fit, CompactFit):
            return fit.expanded(self.dyads, all_arcs(self.network), self._new_columns())
        return fit

    @cached_property
    def _controlled_fit(self) -> ControlledFit | CompactFit:
        return fit_controls(self.effects, self.dyads, all_arcs(self.network), self.columns)

    def free_matrices(self) -> None:
        """Forgets the controls' N × N matrices, but keeps the estimates."""
        cache = vars(self)
        cache.pop("columns", None)
        cache.pop("holding", None)
        if isinstance(fit := cache.get("_controlled_fit"), ControlledFit):
            cache["_controlled_fit"] = CompactFit.of(fit)

    @property
    def dropped(self) -> Dropped:
        """The controls whose totals are fixed already."""
        return fit.dropped if self.terms and isinstance(fit := self.fit, ControlledFit) else {}

    @cached_property
    def holding(self) -> Holding | None:
        """How the chain holds the controls; None if there are none, or the margins fix them."""
        if not (self.terms and isinstance(fit := self.fit, ControlledFit) and fit.names):
            return None
        return Holding.of(fit, self.columns.only(fit.names))

    @cached_property
    def n_turnable_arcs(self) -> int | None:
        """The number of arcs that can turn under the null "pairs"; None under any other."""
        return self.reference_set().n_turnable_arcs if self.name == PAIRS else None

    @property
    def is_provably_rigid(self) -> bool:
        """Whether empty and full rows, columns and blocks leave no dyad to choose."""
        if self.name == PAIRS:
            return not self.n_turnable_arcs
        if self.boundary is not None:
            return self.boundary.forces_everything
        return int(self.dyads.are_free(self.network.arcs).sum()) in (0, self.dyads.n_free)

    def reference_set(self) -> _core.ReferenceSet:
        if self.name == PAIRS:
            return _core.ReferenceSet.pairs(core_graph(self.network), self.dyads.to_core())
        groups = self.groups.codes if self.keeps_degrees else None
        return _core.ReferenceSet(core_graph(self.network), self.dyads.to_core(), groups)

    def members(self) -> _core.Enumeration:
        """Enumerates the reference set, or raises `LimitError` if that cannot be done."""
        columns = self.columns
        if continuous := [
            n for n, c in zip(columns.names, columns.are_counts, strict=True) if not c
        ]:
            raise LimitError(
                f"the exact method can hold only counts, and {listing(continuous)} is continuous; "
                "use the default method"
            )
        controls = columns.to_core(self.network.n_nodes) if self.terms else None
        try:
            return _core.Enumeration(self.reference_set(), controls)
        except LimitError as error:
            before = ", before any control is held" if self.terms else ""
            raise LimitError(f"under the null {self.name!r}{before}, {error}") from None

    def members_if_few(self) -> _core.Enumeration | None:
        """Enumerates the reference set, or returns None if that cannot be done."""
        try:
            return self.members()
        except LimitError:
            return None


def held_fixed(name: str, terms: Sequence[str]) -> str:
    """Words what a null and its controls hold fixed."""
    return f"{HELD_FIXED[name]}; {', '.join(terms)}" if terms else HELD_FIXED[name]


def explained(held: str) -> str:
    """Adds the meaning of "cross links" to a text of what is held fixed, for a summary."""
    return held.replace("cross links", "cross links (link counts between groups)", 1)


def warn_of_dropped(nulls: Sequence[Null]) -> list[str]:
    """Warns, once for all networks, of each control that says nothing new. Returns the texts."""
    return list(warn_all(dropped_concerns(nulls[0].name, [null.dropped for null in nulls])))


def dropped_concerns(null: str, dropped: Sequence[Dropped]) -> list[Concern]:
    """Words a warning for each control that was dropped in any of some networks."""
    concerns: list[Concern] = []
    for name in dict.fromkeys(name for own in dropped for name in own):
        others = dict.fromkeys(other for own in dropped for other in own.get(name, ()))
        n = sum(name in own for own in dropped)
        where = f" in {n} of {len(dropped)} networks" if len(dropped) > 1 else ""
        together = f", with {listing(others)}," if others else ""
        message = (
            f"dropped the control {name!r}{where}: the {HELD_FIXED[null]}{together} fix its total "
            "already, so leave it out"
        )
        concerns.append((message, DataWarning))
    return concerns
