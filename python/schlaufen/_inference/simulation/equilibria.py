"""Networks simulated from the model: null networks, and equilibria under a benefit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arguments import check_choice, check_flag, check_number, seeded_generator
from ..._base.errors import ConvergenceError, InputError, counted
from ..._base.limits import check_memory
from ..._base.progress import announce_long_run
from ..._base.types import Flags, Floats, Integers, Seed
from ..._input.columns.values import as_numbers
from ..._input.parts.dyadic import dyadic_matrix
from ..._network.network import Network, nodes_of, with_links
from ..._null.null_fit import NullFit, model_of, reciprocal
from ..._statistics.benefits import Benefit, as_benefit
from ..._statistics.benefits.base import marginal, seconds

SHOCKS = ("logistic", "normal")
EQUILIBRIA = ("least", "greatest")
#: Rounds of best responses that may pass without the unstable dyads becoming fewer than ever.
_PATIENCE = 400


@dataclass(frozen=True)
class Baseline:
    """The baseline utilities μ_ij, on the nodes of a network that also supplies the fixed dyads."""

    template: Network
    utility: Floats
    #: The links of the network that the utilities were fitted to, if there is one.
    observed_links: int | None = None

    @classmethod
    def of(
        cls, utility: Any, groups: Any = None, directed: bool = True, bipartite: bool = False
    ) -> Baseline:
        """Checks a user's matrix of utilities or fit, and makes the model from it."""
        if reciprocal(utility):
            raise InputError(
                "a fit with reciprocity gives only null networks, with logistic shocks; leave that "
                "control out, or add 'reciprocity' to the benefit"
            )
        if isinstance(utility, NullFit):
            network = utility.network
            _check_room(network.n_nodes)
            return cls(
                network if groups is None else network.with_groups(groups),
                model_of(utility).utility(),
                network.n_arcs,
            )
        values = as_numbers(utility, "utility")
        if values.ndim != 2:
            raise InputError(
                f"utility must be a matrix of μ_ij or a NullFit, but its shape is {values.shape}"
            )
        _check_room(max(values.shape))
        empty = np.zeros(values.shape, bool)
        if check_flag("bipartite", bipartite) or values.shape[0] != values.shape[1]:
            if groups is not None and len(groups) != 2:
                raise InputError(
                    "for firms and markets, groups is a pair: (row_groups, column_groups)"
                )
            template = Network.from_biadjacency(empty, *(groups or ()))
        else:
            template = Network(empty, groups, directed)
        # Infinite utilities are allowed, and this far out no shock or benefit matters.
        matrix = dyadic_matrix(np.clip(values, -1e100, 1e100), nodes_of(template), "utility")
        if not template.directed and not np.allclose(matrix, matrix.T):
            raise InputError(
                "an undirected network needs a symmetric utility; add it to its transpose"
            )
        return cls(template, matrix)

    def oracle(self) -> Floats:
        """What the oracle test is given: the null probabilities under logistic shocks."""
        return (1 + np.tanh(self.utility / 2)) / 2

    def shocks(self, kind: Any, generator: np.random.Generator) -> Floats:
        """Draws a matrix of shocks of the named kind, or checks the matrix that is given."""
        if not isinstance(kind, str):
            return dyadic_matrix(kind, nodes_of(self.template), "shocks")
        if check_choice("shocks", kind, SHOCKS) == "logistic":
            return generator.logistic(size=self.utility.shape)
        return generator.normal(scale=math.pi / math.sqrt(3), size=self.utility.shape)


def _check_room(n_nodes: int) -> None:
    check_memory(8 * n_nodes**2, "simulating a shock for each dyad", "simulate fewer nodes")


def simulate_network(
    utility: NullFit | Any,
    benefit: Benefit | str | None = None,
    gamma: float = 0.0,
    groups: Any = None,
    shocks: str | Any = "logistic",
    rng: Seed = None,
    *,
    equilibrium: str = "least",
    directed: bool = True,
    bipartite: bool = False,
) -> Network:
    """Simulates a network in which agents choose their links, strategically or not.

    Agent i links to j exactly if μ_ij + γ s_ij(d) ≥ U_ij. Here μ_ij is the baseline utility, the
    benefit s_ij is what the link adds for i given the rest of the network d, and U_ij is a random
    shock. Agents respond to each other until nobody gains by adding or dropping one link.

    Parameters
    ----------
    utility : array_like or NullFit
        The matrix μ_ij, which at γ = 0 holds the log-odds of the links. One that is not square is
        bipartite, such as firms by markets. A `NullFit` also supplies labels, groups and fixed
        dyads. A fit with the control "reciprocity" needs γ = 0 and logistic shocks.
    benefit : str or Benefit, optional
        What agents value: a name such as "transitivity", or an object from `schlaufen.benefits`.
    gamma : float, default 0.0
        The benefit's weight γ. At 0 the network comes from the null model.
    groups : array_like, optional
        Each node's group in the result; for a bipartite network, a pair (row_groups,
        column_groups). They do not change `utility`.
    shocks : {"logistic", "normal"} or array_like, default "logistic"
        The distribution of the shocks, or the matrix U itself. Both have the variance π²/3.
    rng : int or numpy.random.Generator, optional
        The seed, or anything else that `numpy.random.default_rng` takes. By default a new one.
    equilibrium : {"least", "greatest"}, default "least"
        Whether the responses start from the empty network or from the complete one. If γ s_ij never
        falls when a link is added, the result is the sparsest or the densest equilibrium. Otherwise
        it is one that responses in random order reach from there.
    directed : bool, default True
        Whether a square `utility` describes arcs. If not, it must be symmetric, and an edge forms
        if μ_ij + γ (s_ij + s_ji) ≥ U_ij.
    bipartite : bool, default False
        Whether the rows and the columns of a square `utility` are different nodes.

    Returns
    -------
    Network
        The simulated network.

    Raises
    ------
    ConvergenceError
        If the responses do not settle. There may then be no stable network.

    See Also
    --------
    paper_design : The baseline utilities of the paper's experiments.
    power_analysis : Simulates and tests many networks.

    References
    ----------
    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    With the same shocks, a taste for reciprocity adds links:

    >>> import schlaufen as sl
    >>> import numpy as np
    >>> utility = np.full((30, 30), -2.0)
    >>> without = sl.simulate_network(utility, rng=1)
    >>> with_taste = sl.simulate_network(utility, "reciprocity", 2.0, rng=1)
    >>> with_taste.n_arcs > without.n_arcs
    True
    """
    gamma = check_number("gamma", gamma)
    if reciprocal(utility) and not gamma and isinstance(shocks, str) and shocks == "logistic":
        generator, _ = seeded_generator(rng)
        return _with_reciprocity(utility, groups, generator)
    model = Baseline.of(utility, groups, directed, bipartite)
    if benefit is None and gamma:
        raise InputError("gamma is the weight of a benefit; name one, or leave gamma at 0")
    game = Game(model, None if benefit is None else as_benefit(benefit), gamma, equilibrium)
    if game.benefit is not None and gamma:
        announce_long_run(20 * seconds(game.benefit, model.template), "choose a cheaper benefit")
    generator, _ = seeded_generator(rng)
    return game.play(model.shocks(shocks, generator), generator)


def _with_reciprocity(fit: NullFit, groups: Any, generator: np.random.Generator) -> Network:
    """Draws one arc of each dyad, and then the other given the first."""
    model, network = reciprocal(fit), fit.network
    assert model is not None
    _check_room(network.n_nodes)
    chance = generator.random((network.n_nodes,) * 2)
    first = np.triu(chance < fit.probabilities(), 1)
    given_first = np.where(first.T, model.matrix(returned=True), model.matrix(returned=False))
    second = np.tril(chance < given_first, -1)
    template = network if groups is None else network.with_groups(groups)
    return with_links(template, np.argwhere(first | second))


@dataclass(frozen=True)
class Game:
    """A model with a benefit and its weight, and the equilibrium that is sought."""

    model: Baseline
    benefit: Benefit | None
    gamma: float
    equilibrium: str

    def play(self, shocks: Floats, generator: np.random.Generator) -> Network:
        """Applies best responses until no dyad wants to change, and returns that network."""
        template = self.model.template
        free = nodes_of(template).dyads.mask()
        # An undirected network is played on the upper triangle.
        possible = (
            np.full(free.shape, True) if template.directed else ~np.tri(len(free), dtype=bool)
        )
        free &= possible
        growing = check_choice("equilibrium", self.equilibrium, EQUILIBRIA) == "least"
        links = np.where(free, not growing, (template.to_numpy() > 0) & possible)
        surplus, schedule = self.model.utility - shocks, _Schedule()
        while True:
            network = with_links(template, np.argwhere(links))
            unstable = free & (self._wanted(network, surplus) != links)
            if not unstable.any():
                return network
            # While every change goes one way, all can be made at once (Tarski's iteration).
            schedule.one_way &= not (links[unstable] == growing).any()
            links.flat[schedule.choose(np.flatnonzero(unstable), generator)] ^= True

    def _wanted(self, network: Network, surplus: Floats) -> Flags:
        """Flags the links that agents want, given the rest of the network."""
        if self.benefit is None or not self.gamma:
            return surplus >= 0
        s = marginal(self.benefit, network)
        return surplus + self.gamma * (s if network.directed else s + s.T) >= 0


@dataclass(frozen=True)
class BestResponses:
    """Simulates a network by drawing shocks once, and playing the game to an equilibrium."""

    shocks: str
    equilibrium: str

    def __post_init__(self) -> None:
        check_choice("shocks", self.shocks, SHOCKS)
        check_choice("equilibrium", self.equilibrium, EQUILIBRIA)

    def __call__(
        self, model: Baseline, benefit: Benefit, gamma: float, generator: np.random.Generator
    ) -> Network:
        game = Game(model, benefit, gamma, self.equilibrium)
        return game.play(model.shocks(self.shocks, generator), generator)


@dataclass
class _Schedule:
    """Which unstable dyads respond: ever fewer at a time, as long as there is no progress."""

    one_way: bool = True
    fewest: float = math.inf
    stalled: int = 0
    share: float = 0.5

    def choose(self, unstable: Integers, generator: np.random.Generator) -> Integers:
        if self.one_way:
            return unstable
        self.stalled = 0 if len(unstable) < self.fewest else self.stalled + 1
        self.fewest = min(self.fewest, len(unstable))
        if self.stalled > _PATIENCE:
            raise ConvergenceError(
                f"best responses did not settle: {counted(len(unstable), 'dyad')} would still "
                "change. With a benefit that is not monotone there may be no stable network; try a "
                "smaller gamma or other shocks"
            )
        if self.stalled % 10 == 9:
            self.share /= 2
        return generator.choice(unstable, max(1, int(self.share * len(unstable))), replace=False)
