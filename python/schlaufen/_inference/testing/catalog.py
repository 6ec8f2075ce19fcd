"""The paper's third use case: many statistics on one set of draws."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.types import ControlTerms, Flags, Seed
from ..._null.hypothesis import Null
from ..._null.pairs import PAIRS, held_statistics
from ..._statistics.benefits import Benefit, as_benefit, benefit_names
from ..._statistics.measure import Measure
from ..._statistics.named import TRIADS, Triads, as_measure
from ..._statistics.score import Score
from ..study.settings import Settings
from ..study.study import Measurement, Networks, Study
from .catalog_result import CatalogResult
from .hints import reciprocity_notes
from .result import result_of

_STRUCTURE = ["diameter", "mean_distance", "components", "degree_assortativity"]
_DIRECTED = [
    "reciprocity_index",
    "transitivity_index",
    "support_index",
    "betweenness_gap",
    *_STRUCTURE,
    "triad_census",
]
_UNDIRECTED = [*_DIRECTED[1:-1], Triads(["triad_003", "triad_102", "triad_201", "triad_300"])]
_BIPARTITE = ["c_score", "s_bar_squared", "components", "degree_assortativity"]


def catalog(
    network: Networks,
    statistics: Iterable[Any] | Mapping[str, Any] | None = None,
    *,
    null: str = "groups",
    controls: ControlTerms = None,
    missing_controls: str = "raise",
    alternative: str = "greater",
    n_resamples: int = 9999,
    rng: Seed = None,
    method: str = "hybrid",
    steps: int | None = None,
    workers: int | Executor = -1,
    progress: bool | None = None,
) -> CatalogResult:
    """Tests many statistics on one set of draws, with p-values adjusted for their number.

    The draws are those of `adequacy_test`. The adjustment bounds the chance of any false rejection.

    Parameters
    ----------
    network : Network, or list or dict of Network
        The observed network, or several separate ones, such as villages. Each of those gets its own
        draws, and the test is of the sum of their statistics.
    statistics : list or dict, optional
        Any that `adequacy_test` takes; "triad_census"; the curves "shared_partners", "geodesics"
        and "rich_club"; functions that return a dictionary, a Series or a vector; and benefits,
        which stand for their scores. The keys of a dictionary rename single statistics and
        functions. By default, a selection that suits the kind of network.
    null : {"groups", "degrees", "density", "pairs"}, default "groups"
        What every draw keeps: the degrees and the link counts between groups, the degrees alone, or
        the number of links alone. "pairs" keeps the degrees and each pair's number of arcs in a
        directed network. It allows any homophily, seen or hidden, but has little power.
    controls : str or list of str, optional
        Terms whose totals over the links the draws keep too, such as "reciprocity", "kinship" or
        "log(distance)". `score_test` lists them.
    missing_controls : {"raise", "fixed"}, default "raise"
        Whether a pair of nodes that lacks a control's value is an error, or stays as it is
        observed.
    alternative : {"greater", "less", "two-sided"}, default "greater"
        Which values count against the null: high ones, low ones, or both.
    n_resamples : int, default 9999
        The number of draws. The smallest possible p-value is 1 / (1 + `n_resamples`).
    rng : int or numpy.random.Generator, optional
        A seed, or anything else that ``numpy.random.default_rng`` takes. The result records one.
    method : {"hybrid", "schlaufen", "exact"}, default "hybrid"
        Our fast chain, the paper's chain, or a list of all networks, if the network is tiny.
    steps : int, optional
        The length of the chain's run for each draw. Raise it after a `MixingWarning`. Too few steps
        cost power, but never validity.
    workers : int or concurrent.futures.Executor, default -1
        The number of threads (-1 for every core), or an executor. The result does not depend on it.
    progress : bool, optional
        Whether to show a progress bar. By default a long run does, on a terminal or in a notebook.

    Returns
    -------
    CatalogResult
        A row for each statistic, and for each entry of a curve.

    See Also
    --------
    EstimateResult.catalog : The same on draws from a fitted game.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). *Resampling-Based Multiple Testing*. Wiley.

    Examples
    --------
    >>> import schlaufen as sl
    >>> edges = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    >>> net = sl.Network.from_edgelist(edges, directed=False)
    >>> table = sl.catalog(net, ["shared_partners", "diameter"], alternative="two-sided", rng=1)
    >>> table["shared_partners_2"].statistic
    20.0
    >>> bool(table.to_frame().adjusted_pvalue["shared_partners_2"] < 0.05)
    True
    """
    checked = Settings.checked(
        null, alternative, n_resamples, method, steps, rng, controls, missing_controls
    )
    study = Study.of(network, checked, workers, progress)
    rows = CatalogRows.of(statistics, study.nulls)
    found = study.measure(study.null_sources(), rows.measures)
    notes = reciprocity_notes(study.nulls, (n for own in rows.measures[0] for n in own.names))
    return rows.result(study, found, notes)


@dataclass(frozen=True)
class CatalogRows:
    """The rows of a catalog, and what fills them."""

    #: For each statistic that was asked for, the names of its rows.
    names: list[tuple[str, ...]]
    #: For each network, a measure for each of those statistics.
    measures: list[tuple[Measure, ...]]

    @classmethod
    def of(cls, statistics: Any, nulls: Sequence[Null]) -> CatalogRows:
        names, by_statistic = [], []
        for key, entry in _entries(statistics, nulls[0]):
            if isinstance(entry, Benefit):
                measures: list[Measure] = [Score(entry, null) for null in nulls]
            else:
                measures = entry.for_catalog(nulls, key)
            own = measures[0].names
            names.append(own if key is None or len(own) > 1 else (key,))
            by_statistic.append(measures)
        counts = Counter(name for own in names for name in own)
        if repeated := sorted(name for name, count in counts.items() if count > 1):
            raise InputError(
                f"several statistics are named {listing(repeated)}; drop the repeats, or give your "
                "functions and single statistics other names in a dictionary"
            )
        return cls(names, list(zip(*by_statistic, strict=True)))

    def layout(
        self, are_filled: Flags
    ) -> tuple[list[int], tuple[str, ...], tuple[tuple[str, tuple[str, ...]], ...]]:
        """Returns the columns that are shown, their names, and each curve's name and points.

        `are_filled` flags the columns that are not 0 on every network.
        """
        columns, shown, curves, first = [], list[str](), [], 0
        for names, measure in zip(self.names, self.measures[0], strict=True):
            kept = np.flatnonzero(measure.rows_to_keep(are_filled[first : first + len(names)]))
            own = tuple(names[k] for k in kept)
            if measure.curve and len(names) > 1:
                curves.append((measure.curve, own))
            columns += (first + kept).tolist()
            shown += own
            first += len(names)
        return columns, tuple(shown), tuple(curves)

    def result(
        self, study: Study, found: Measurement, notes: tuple[str, ...] = ()
    ) -> CatalogResult:
        """Makes the catalog from a sample of the measures, summed over the study's networks."""
        sample = found.pooled
        are_filled = (sample.observed != 0) | (sample.draws != 0).any(axis=0)
        kept, names, curves = self.layout(are_filled)
        results = [
            result_of(name, sample, column, study.settings, study.description)
            for name, column in zip(names, kept, strict=True)
        ]
        return CatalogResult(
            tuple(results),
            sample.diagnostics,
            study.settings,
            found.warnings,
            notes,
            _curves=curves,
            _is_bipartite=all(network.bipartite for network in study.networks),
        )


def _defaults(null: Null) -> list[Any]:
    if null.name == PAIRS:
        held = held_statistics([*_DIRECTED, *TRIADS])
        triads = Triads([name for name in TRIADS if name not in held])
        return [*(name for name in _DIRECTED[:-1] if name not in held), triads]
    network = null.network
    return _BIPARTITE if network.bipartite else _DIRECTED if network.directed else _UNDIRECTED


def _entries(statistics: Any, null: Null) -> list[tuple[str | None, Measure | Benefit]]:
    """Each statistic or benefit that is asked for, with the name that a dictionary gives it."""
    if statistics is None:
        statistics = _defaults(null)
    if isinstance(statistics, str) or not isinstance(statistics, Iterable):
        statistics = [statistics]
    if isinstance(statistics, Mapping):
        items: list[tuple[str | None, Any]] = [(str(key), s) for key, s in statistics.items()]
    else:
        items = [(None, statistic) for statistic in statistics]
    if not items:
        raise InputError("statistics is empty; name at least one, or leave it out for the default")
    return [(key, _entry(item)) for key, item in items]


def _entry(item: object) -> Measure | Benefit:
    if isinstance(item, Benefit) or (isinstance(item, str) and item in benefit_names()):
        return as_benefit(item)
    return as_measure(item, other_names=benefit_names())
