"""Networks drawn from the stationary model, with the degrees and cross links of an observed one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.arguments import draw_key
from ..._base.errors import (
    Concern,
    ConvergenceError,
    DataWarning,
    InputError,
    MixingWarning,
    listing,
)
from ..._network.network import Network, refuse_several, with_links
from ..._null.hypothesis import Null
from ..._null.null_fit import NullFit
from ..._null.terms import RECIPROCITY, common_columns
from ..._statistics.benefits import Benefit
from ..._statistics.benefits.base import BuiltIn, weighted_parts
from ..._statistics.benefits.closure import DEFAULT_DECAY, Closure, Diminishing
from ..estimation.design import Design
from ..estimation.solver import Budget, solve
from ..estimation.stationary.chains import Chains
from ..estimation.stationary.phases import PHASE_REMEDY
from ..estimation.stationary.potential import CLOSURE, CYCLES, Potential, Taste
from ..estimation.stationary.runs import NetworkModel
from ..estimation.stationary.start import starting_equations
from ..study.task_runner import TaskRunner
from .burn_in import BurnIn, burn_in

#: The controls' coefficients are found to a tenth of a standard error, which power hardly feels.
_BUDGET = Budget(round_draws=96, far_draws=48, max_draws=2000, target=0.1, has_exact_slope=True)


@dataclass(frozen=True)
class Observed:
    """The network whose degrees and cross links every simulated one has, with its null's fit."""

    fit: NullFit

    @property
    def template(self) -> Network:
        return self.fit.network

    @property
    def observed_links(self) -> int:
        return self.template.n_arcs

    def oracle(self) -> NullFit:
        """What the oracle test is given. The model has no true probabilities apart from these."""
        return self.fit


@dataclass(frozen=True)
class StationaryDraws:
    """Simulates a network by a run of its own, from the observed network."""

    #: The model at each γ, and how long its chain must run.
    runs: Mapping[float, tuple[NetworkModel, BurnIn]]
    #: What the fit of the controls warned of.
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls,
        null: Null,
        benefit: Benefit,
        gammas: Sequence[float],
        generator: np.random.Generator,
        runner: TaskRunner,
    ) -> StationaryDraws:
        """Estimates the controls at each γ, and finds how long the chain remembers its start."""
        terms, design = _terms(benefit, null), _design(null)
        tastes = [
            Taste(name, (name,), None if decay is None else f"{name}_decay")
            for name, (_, decay) in terms.items()
        ]
        decays = {f"{name}_decay": own for name, (_, own) in terms.items() if own is not None}
        if clashes := [name for name in design.names if name in terms or name in decays]:
            raise InputError(
                f"the control {listing(clashes)} has the name of a part of the benefit; rename it"
            )
        if RECIPROCITY in null.terms and RECIPROCITY not in null.dropped:
            tastes.append(Taste(RECIPROCITY, (RECIPROCITY,)))
        runs = {}
        for gamma in dict.fromkeys(gammas):
            held = {name: gamma * weight for name, (weight, _) in terms.items()} | decays
            potential = Potential(tuple(tastes), tuple(design.controls), held)
            try:
                model = _fitted(design, potential, generator, runner)
            except ConvergenceError as error:
                raise ConvergenceError(
                    f"at γ = {gamma:g} no coefficients of the controls were found that give your "
                    "network's totals; use a γ nearer to its estimate, or fewer controls"
                ) from error
            runs[gamma] = model, burn_in(model, generator, runner)
        return cls(runs, design.warnings)

    def __call__(
        self, observed: Observed, benefit: Benefit, gamma: float, generator: np.random.Generator
    ) -> Network:
        model, length = self.runs[gamma]
        sampler = model.sampler(model.network.arcs, length.sweeps, draw_key(generator))
        return with_links(observed.template, sampler.links(1).reshape(-1, 2).astype(np.int64))

    @property
    def concerns(self) -> list[Concern]:
        concerns: list[Concern] = [(message, DataWarning) for message in self.warnings]
        if stuck := [gamma for gamma, (_, own) in self.runs.items() if not own.forgets_start]:
            message = (
                f"at γ = {listing(stuck)} the simulation does not forget where it starts: chains "
                "from your network and from random ones stay apart, so the model may have two "
                "phases. Those rejection rates hold only for networks near yours; use a γ nearer "
                f"to 0, {PHASE_REMEDY}"
            )
            concerns.append((message, MixingWarning))
        return concerns


def check_stationary(design: object, null: str, shocks: str) -> None:
    """Refuses the arguments of a power analysis that have no meaning in the stationary model."""
    refuse_several(design)
    if not isinstance(design, Network):
        raise InputError(
            "equilibrium='stationary' keeps the degrees of a network, so the design must be one; "
            "pass your network, or make one with simulate_network"
        )
    if null == "density":
        raise InputError(
            "equilibrium='stationary' keeps the degrees, which the null 'density' does not; use "
            "the null 'degrees' or 'groups'"
        )
    if shocks != "logistic":
        raise InputError("the stationary model has logistic shocks; leave shocks at its default")


def _terms(benefit: Benefit, null: Null) -> dict[str, tuple[float, float | None]]:
    """The weight and the decay of each part of a benefit. A decay is the one that a test takes."""
    terms: dict[str, tuple[float, float | None]] = {}
    for weight, part in weighted_parts(benefit):
        if isinstance(part, Diminishing):
            name = CLOSURE if isinstance(part, Closure) else CYCLES
            decay = DEFAULT_DECAY if part.decay is None else part.decay
        elif isinstance(part, BuiltIn) and part.name == RECIPROCITY:
            name, decay = RECIPROCITY, None
        else:
            raise InputError(
                f"the benefit {part.name!r} has no stationary model; use 'reciprocity', 'closure', "
                "'cycles' or a weighted sum of them, or else equilibrium='least'"
            )
        earlier_weight, earlier_decay = terms.get(name, (0.0, decay))
        if decay != earlier_decay:
            raise InputError(f"the benefit has {name!r} with two decays; give it one")
        terms[name] = earlier_weight + weight, decay
    network = null.network
    if (network.bipartite or not network.directed) and (others := set(terms) - {CLOSURE}):
        raise InputError(
            f"the benefit {listing(sorted(others))} needs arcs that can go both ways, which an "
            "undirected or bipartite network lacks; use 'closure' alone"
        )
    if RECIPROCITY in terms and RECIPROCITY in null.terms:
        raise InputError(
            "'reciprocity' is both in the benefit and a control, which hides it from the tests; "
            "leave it out of one of them"
        )
    return terms


def _design(null: Null) -> Design:
    """Fits the covariates that the null does not drop."""
    if null.is_provably_rigid:
        raise InputError(
            "no other network has these degrees and cross links, so none can be simulated; use "
            "fewer groups"
        )
    plain = [Null(null.network, null.name)]
    (columns,) = common_columns([null.network], [own for own in null.terms if own != RECIPROCITY])
    if kept := {name: matrix for name, matrix in columns.items() if name not in null.dropped}:
        return Design.of(plain, [kept], reciprocity=False)
    return Design.without_controls(plain)


def _fitted(
    design: Design, potential: Potential, generator: np.random.Generator, runner: TaskRunner
) -> NetworkModel:
    """The model in which the controls' totals are the observed ones, on average."""
    equations = starting_equations(
        design, potential, Chains(design.moving, None, generator, runner)
    )
    theta = equations.start
    if len(theta):
        theta = solve(equations, theta, equations.information, _BUDGET, lambda _: None).coefficients
    (model,) = equations.models(theta)
    return model
