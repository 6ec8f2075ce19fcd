"""The equations of the conditional MLE: the observed totals equal their means over the draws.

Uniform draws lie too far from a real network to say anything about the likelihood there, so the
draws follow the model at the current estimate.
"""

from __future__ import annotations

import itertools

import numpy as np

from ...._base.errors import Concern, ConvergenceError, MixingWarning, SchlaufenError, listing
from ...._base.types import Floats
from ...._null.diagnostics import Diagnostics
from ...._null.terms import RECIPROCITY
from ..design import Design
from ..fit_check import CLUSTERING, MUTUAL_DYADS
from ..parameters import HeldParameter, Theta
from ..separation import MOST_LISTED
from ..solver import Round, Shares, Solution
from .chains import Chains
from .extremes import EXTREME_REMEDY, proved_separation, unopposed_direction
from .phases import PHASE_REMEDY, between_phases, two_phases
from .potential import CLOSURE, DECAY, Potential, Values
from .runs import NetworkModel


class StationaryEquations:
    """The equations of a stationary model, which rounds of each network's chains estimate."""

    def __init__(self, design: Design, potential: Potential, chains: Chains, start: Values) -> None:
        self.design, self.potential, self.chains = design, potential, chains
        self.parameters, self.start = potential.parameters, potential.theta(start)
        self.information: Floats = np.zeros((len(self.parameters),) * 2)
        places = [self.parameters.names.index(name) for name in design.names]
        self.information[np.ix_(places, places)] = design.information
        self.kept = chains.kept
        self.concerns: list[Concern] = []
        #: Why a decay that was to be estimated was not.
        self.notes: list[str] = []
        #: The gaps of the averaged rounds.
        self._gaps: list[Floats] = []

    @property
    def held(self) -> list[HeldParameter]:
        return [
            HeldParameter(own, self.potential.held[own.name], place)
            for place, own in enumerate(self.potential.coefficients)
            if own.name in self.potential.held
        ]

    @property
    def fit_remedy(self) -> str:
        first = ""
        if DECAY in self.potential.held:
            first = "try another decay, or " if self.notes else "let the decay be estimated, or "
        return f"{first}add the controls or groups that are missing, and see fit.catalog()"

    def models(self, theta: Floats) -> list[NetworkModel]:
        values = self.potential.values(theta)
        return [NetworkModel(member, self.potential, values) for member in self.chains.members]

    def diagnose(self) -> list[Diagnostics]:
        return self.chains.diagnose()

    def modelled(self, theta: Theta) -> set[str]:
        features = {RECIPROCITY: MUTUAL_DYADS, CLOSURE: CLUSTERING}
        benefits = [own.benefit for own in self.potential.tastes if theta.tastes.keys() & own.names]
        return {features[name] for name in benefits if name in features}

    def draw(self, theta: Floats, n_draws: int, is_averaged: bool) -> Round:
        if not is_averaged and self.potential.has_closure:
            # A step too far can leave a chain in one large clique, from which it never returns.
            self.chains.restart()
        models = self.models(theta)
        totals = self.chains.advance(models, n_draws, keeps=is_averaged)
        gaps = [
            self.potential.scores(model.observed() - own, model.values)
            for model, own in zip(models, totals, strict=True)
        ]
        informations = np.array([np.atleast_2d(np.cov(own.T)) for own in gaps])
        information = informations.sum(axis=0)
        if is_averaged and self.potential.has_closure:
            # Between two phases the run would use up its draws, and be none the wiser.
            self._gaps.append(np.sum(gaps, axis=0))
            if message := between_phases(np.vstack(self._gaps), self.parameters):
                raise ConvergenceError(message)
        self.chains.adapt(gaps, information, may_shorten=not is_averaged)
        shares = Shares(np.mean(gaps, axis=1), informations, informations)
        return Round(np.sum(gaps, axis=0), information, information, self.chains.n_each, shares)

    def conclude(self, solution: Solution) -> Floats:
        """Checks that the root is finite and the model has one phase. Returns the joint MLE."""
        theta, names = solution.coefficients, self.parameters.names
        is_free = (self.parameters.lower < theta) & (theta < self.parameters.upper)
        # At a finite root the draws lie on all sides of the observed totals.
        if (part := unopposed_direction(-solution.gaps[:, is_free])) is not None:
            direction = np.zeros(len(theta))
            direction[is_free] = part
            raise self.no_variation_error(direction)
        if self.potential.has_closure and (message := two_phases(self.chains, self.models(theta))):
            self.concerns.append((message, MixingWarning))
        if self.parameters.are("control").all() and not self.potential.held:
            joint = dict(zip(self.design.names, self.design.coefficients, strict=True))
            return self.potential.theta(joint)
        return np.full(len(names), np.nan)

    def no_variation_error(self, direction: Floats) -> SchlaufenError:
        if error := proved_separation(self.models(self.start)):
            return error
        if self.potential.has_closure:
            return self._unproved(f"no draw went beyond the data along {self._along(direction)}")
        return ConvergenceError(
            f"the chain did not move along {self._along(direction)}, so that cannot be estimated; "
            "raise steps, or leave it out if the degrees and cross links all but fix its total"
        )

    def divergence_error(self, direction: Floats) -> SchlaufenError:
        if error := proved_separation(self.models(self.start)):
            return error
        problem = f"the conditional MLE did not settle along {self._along(direction)}"
        if self.potential.has_closure:
            return self._unproved(problem)
        return ConvergenceError(f"{problem}; raise steps")

    def _unproved(self, problem: str) -> ConvergenceError:
        """The error for a failure of unknown cause, with a remedy for each that it may have."""
        if "decay" in self.parameters.kinds:
            return ConvergenceError(
                f"{problem}. The decay may not be identified, as when every link has a shared "
                "partner, or the model may have two phases near its estimate; "
                "fix the decay, as in benefits.Closure(decay=0.5)"
            )
        return ConvergenceError(
            f"{problem}. If the chain does not mix, raise steps. If the model has two phases, "
            f"{PHASE_REMEDY}. If there is separation, so that no network is more extreme than "
            f"yours, {EXTREME_REMEDY}"
        )

    def _along(self, direction: Floats) -> str:
        names = self.parameters.along(direction)
        kinds = itertools.compress(self.parameters.kinds, np.isin(self.parameters.names, names))
        what = "the covariate" if set(kinds) == {"control"} else "the coefficient of"
        return f"{what} {listing(names, MOST_LISTED)}"
