"""The design of the paper's Monte Carlo experiments."""

from __future__ import annotations

import numpy as np

from ..._base.types import Floats, Integers


def paper_design(rng: np.random.Generator, n_nodes: int = 100) -> tuple[Floats, Integers]:
    """Draws the baseline utilities and the groups of the paper's Monte Carlo experiments.

    The utility of a link is μ_ij = A_i + B_j + Λ, as the appendix prints it: A_i is ±0.7, B_j is
    ±0.5, and Λ is −2 within each of two groups and −4 between them. Each node's signs and group
    are chosen by fair coins.

    Parameters
    ----------
    rng : int or numpy.random.Generator
        The seed, or anything else that `numpy.random.default_rng` takes.
    n_nodes : int, default 100
        The number of nodes.

    Returns
    -------
    utility : numpy.ndarray
        The square matrix μ_ij.
    groups : numpy.ndarray
        Each node's group, 0 or 1.

    See Also
    --------
    simulate_network : Simulates a network from these utilities.
    power_analysis : Takes this function as its design.

    References
    ----------
    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    >>> import schlaufen as sl
    >>> utility, groups = sl.paper_design(1, n_nodes=50)
    >>> sl.simulate_network(utility, "transitivity", 0.02, groups, rng=1).n_nodes
    50
    """
    sender, receiver, groups = np.random.default_rng(rng).integers(2, size=(3, n_nodes))
    homophily = np.where(groups[:, None] == groups, -2.0, -4.0)
    return 0.7 * (2 * sender[:, None] - 1) + 0.5 * (2 * receiver - 1) + homophily, groups
