"""Whether a fitted model reproduces the mutual dyads and the triangles of the observed networks.

It reads the draws that the estimate has made. Since the model was fitted to the same networks, an
observed count lies nearer to them than a new network's would, and the check errs towards silence.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.stored import as_record, as_tuple_of
from ..._base.types import Floats, Integers
from ..._network.network import Network

MUTUAL_DYADS, CLUSTERING = "mutual dyads", "clustering"
#: A count is missed if it is so many standard deviations from its mean over the draws.
_FAR = 3.0
#: The counts are taken on about so many draws, which know their spread to a tenth.
_N_DRAWS = 64
#: Draws are counted together, up to so many nodes and links in all. Setting up a sparse product
#: takes a small network far longer than the product itself.
_BATCH_SIZE = 1 << 14


@dataclass(frozen=True)
class Feature:
    """A count on the observed networks, and over the draws from the fitted model."""

    name: str
    observed: float
    mean: float
    std: float
    #: Whether the model has a taste that is meant to explain it.
    is_modelled: bool

    @property
    def zscore(self) -> float:
        """The observed count in standard deviations from the mean, one of which is at least 1."""
        return (self.observed - self.mean) / max(self.std, 1)

    @property
    def is_missed(self) -> bool:
        return abs(self.zscore) > _FAR

    def __str__(self) -> str:
        observed = f"the observed {self.observed:,.0f} (z = {self.zscore:.1f})"
        return f"{self.mean:,.0f} {self.name} for {observed}"


STORED_FEATURES = as_tuple_of(as_record(Feature))


def features_of(
    networks: Sequence[Network], draws: Sequence[Sequence[Integers]], modelled: Collection[str]
) -> tuple[Feature, ...]:
    """Compares the networks with their draws. `modelled` holds `MUTUAL_DYADS` or `CLUSTERING`."""
    counts = [
        feature_counts(network, [network.arcs, *own[:: 1 + len(own) // _N_DRAWS]])
        for network, own in zip(networks, draws, strict=True)
    ]
    features = []
    for key, name in _names(networks[0]).items():
        observed = sum(float(own[key][0]) for own in counts)
        values = [own[key][1:] for own in counts]
        mean = sum(float(own.mean()) for own in values)
        std = math.sqrt(sum(own.var(ddof=1) for own in values))
        features.append(Feature(name, observed, mean, std, key in modelled))
    return tuple(features)


def _names(network: Network) -> dict[str, str]:
    """The features that a kind of network has, with what is counted for each."""
    if network.bipartite:
        return {CLUSTERING: "four-cycles"}
    if network.directed:
        return {MUTUAL_DYADS: "mutual dyads", CLUSTERING: "transitive triples"}
    return {CLUSTERING: "triangles"}


def feature_counts(network: Network, draws: Sequence[Integers] | Integers) -> dict[str, Floats]:
    """Counts each feature in each of some draws of a network's links."""
    size = max(1, _BATCH_SIZE // (network.n_nodes + network.n_arcs))
    batches = [
        _batch_counts(network, np.array(draws[first : first + size], np.int64))
        for first in range(0, len(draws), size)
    ]
    return {key: np.concatenate([own[key] for own in batches]) for key in batches[0]}


def _batch_counts(network: Network, draws: Integers) -> dict[str, Floats]:
    """Counts on one matrix, which has a block on its diagonal for each draw."""
    import scipy.sparse

    n_nodes = len(draws) * network.n_nodes
    links = (draws + np.arange(0, n_nodes, network.n_nodes)[:, None, None]).reshape(-1, 2)
    d = scipy.sparse.csr_array((np.ones(len(links)), tuple(links.T)), (n_nodes, n_nodes))
    if network.bipartite:
        shared = scipy.sparse.triu(d @ d.T, 1)
        terms = {CLUSTERING: (shared.multiply(shared) - shared) / 2}
    else:
        # An edge is listed once, from its lower end, so each triangle is one transitive triple.
        terms = {MUTUAL_DYADS: d.multiply(d.T) / 2, CLUSTERING: (d @ d).multiply(d)}
    return {key: own.sum(axis=1).reshape(len(draws), -1).sum(axis=1) for key, own in terms.items()}


def misfit(features: Sequence[Feature], remedy: str) -> str | None:
    """Words a warning if the model misses a count that it is meant to explain."""
    if not (missed := [str(own) for own in features if own.is_modelled and own.is_missed]):
        return None
    return (
        f"the fit is poor: draws from the fitted model have {' and '.join(missed)}, so its "
        f"coefficients do not describe these data; {remedy}"
    )


def fit_facts(features: Sequence[Feature]) -> list[tuple[str, str]]:
    """Gives the verdict in one line of a summary; none for a result that was stored without."""
    if not features:
        return []
    missed = [own for own in features if own.is_missed]
    if not missed:
        # Adding 0 turns a rounded -0.0 into 0.0.
        matched = " and ".join(
            f"{own.name} (z = {round(own.zscore, 1) + 0:.1f})" for own in features
        )
        return [("fit", f"good: the draws match the observed {matched}")]
    counts = " and ".join(map(str, missed))
    if any(own.is_modelled for own in missed):
        return [("fit", f"POOR: the draws have {counts}")]
    return [("fit", f"partial: the draws have {counts}, which no taste in the model explains")]
