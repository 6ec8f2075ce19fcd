"""The null hypothesis about one network."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .. import _core
from .._base.arguments import check_choice
from .._base.errors import LimitError
from .._network.build.groups import Groups
from .._network.dyads import Dyads
from .._network.network import Network, all_arcs, check_network, core_graph, nodes_of
from .fit.boundary import peel
from .fit.classes import Classes
from .fit.effects import Effects, fit_effects

#: The nulls, from the one that holds most fixed, and what that is.
HELD_FIXED = {
    "groups": "degrees and cross links",
    "degrees": "degrees",
    "density": "number of arcs",
}


@dataclass(frozen=True, eq=False)
class Null:
    """What is held fixed, and with it the reference set and the fitted model."""

    network: Network
    name: str

    @classmethod
    def of(cls, network: object, name: object) -> Null:
        return cls(check_network(network), check_choice("null", name, HELD_FIXED))

    def __getstate__(self) -> dict[str, Any]:
        """Without the fit, which a task on an executor does not need."""
        return {"network": self.network, "name": self.name}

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
    def fit(self) -> Effects:
        return fit_effects(self.classes, self.dyads, all_arcs(self.network), self.keeps_degrees)

    @property
    def is_provably_rigid(self) -> bool:
        """Whether empty and full rows, columns and blocks leave no dyad to choose."""
        if self.keeps_degrees:
            return peel(self.classes).forces_everything
        return int(self.dyads.are_free(self.network.arcs).sum()) in (0, self.dyads.n_free)

    def reference_set(self) -> _core.ReferenceSet:
        groups = self.groups.codes if self.keeps_degrees else None
        return _core.ReferenceSet(core_graph(self.network), self.dyads.to_core(), groups)

    def members(self) -> _core.Enumeration:
        return _core.Enumeration(self.reference_set())

    def members_if_few(self) -> _core.Enumeration | None:
        try:
            return self.members()
        except LimitError:
            return None
