"""Networks on which an estimate once went wrong."""

import warnings

import numpy as np

import schlaufen as sl
from reference import quiet_network

BOTH = ["reciprocity", "transitivity"]
#: A filter for the warning that a short run has not reached its precision.
SHORT_RUN = "ignore:after .* draws the Monte Carlo error"


def published(folder, groups=None, links="arcs.csv", **options):
    """A published network, without the warnings about how it was read."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        return sl.read_network(folder / links, folder / "nodes.csv", groups, **options)


def parts(network, by):
    """The parts of a network, without the warning about the links between them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.DataWarning)
        return network.split(by)


def located_households(data):
    """The households of Nyakatoke whose distances are known."""
    folder = data / "nyakatoke"
    whole = published(folder, ["wealth", "religion"], dyads=folder / "dyads.csv")
    return parts(whole, [label in ("047", "063", "091") for label in whole.labels])[0]


def alike(values):
    return np.equal.outer(values, values) * 1.0


def additive(values):
    """x_i + x_j, which the node effects absorb."""
    return np.add.outer(values, values) * 1.0


def clans(seed, directed=True, gamma=0.0, n_loners=3):
    """Four clans of 12 with no link between them. The first few nodes have no links at all."""
    clan = np.arange(48) % 4
    log_odds = np.where(alike(clan), -1.4, -50.0)
    log_odds[:n_loners] = log_odds[:, :n_loners] = -50
    links = sl.simulate_network(log_odds, "transitivity", gamma, rng=seed, directed=directed)
    network = quiet_network(links.to_numpy(), directed=directed)
    return network.with_dyads({"kin": alike(clan)}), alike(clan)
