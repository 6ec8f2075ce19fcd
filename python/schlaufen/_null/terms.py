"""The terms that a null may control for, and the columns that they give."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.arguments import check_choice
from .._base.errors import DataWarning, InputError, InputTypeError, listing, warn
from .._base.limits import check_memory, check_size
from .._base.types import ControlTerms, Flags, Floats
from .._input.advice import Advice, Remedy
from .._input.columns.frames import match_column
from .._input.parts.assemble import Nodes
from .._input.parts.dyads import NO_NODES
from .._network.network import Network, network_of, nodes_of
from .term_values import RECIPROCITY as RECIPROCITY
from .term_values import Levels, doubts, normalised, refuse_typos, some_dyads, term_values

MAX_CONTROLS = 16
MAX_COVARIATE_NODES = 5000

SPLIT_REMEDY = "split the network into its villages or the like with Network.split (--split)"


def parse_terms(controls: ControlTerms) -> tuple[str, ...]:
    """Turns None, one term or several into a tuple, with one spelling and no repeats."""
    if controls is None:
        return ()
    is_list = isinstance(controls, Iterable) and not isinstance(controls, str | Mapping | Set)
    terms: list[Any] = list(controls) if is_list else [controls]
    for term in terms:
        if not isinstance(term, str):
            raise InputTypeError(
                'controls must be a list of terms such as ["kinship", "log(distance)"], not '
                f"{type(term).__name__}; give a matrix a name with Network.with_dyads"
            )
    return tuple(dict.fromkeys(map(normalised, terms)))


def hold_missing(network: Network, terms: Sequence[str], missing: str) -> Network:
    """Checks the terms, and with `missing="fixed"` fixes the dyads at which one has no value."""
    check_choice("missing_controls", missing, ("raise", "fixed"))
    nodes, covariates = nodes_of(network), _covariates(network, terms)
    # Several terms may share a column, and so a doubt.
    for doubt in dict.fromkeys(doubt for term in covariates for doubt in doubts(nodes, term)):
        warn(doubt, DataWarning)
    if missing == "fixed" and covariates:
        free = nodes.dyads.mask()
        gaps = np.zeros_like(free)
        for term in covariates:
            values, _ = term_values(nodes, term, None)
            gaps |= free & np.isnan(values)
            if gaps.any() and np.array_equal(gaps, free):
                raise InputError(
                    f"the control {term!r} leaves no dyad with a value; fill it in, or drop it"
                )
        if gaps.any():
            network = with_fixed(network, gaps)
    for _ in _columns(network, terms, _indicators([network], terms)):
        pass
    return network


def with_fixed(network: Network, gaps: Flags) -> Network:
    """Fixes the dyads in `gaps`: whole rows and columns by flags, which suit the chain."""
    nodes = nodes_of(network)
    dyads, known = nodes.dyads, nodes.dyads.mask() & ~gaps
    sends = dyads.sends & (known.any(axis=1) | ~gaps.any(axis=1))
    receives = dyads.receives & (known.any(axis=0) | ~gaps.any(axis=0))
    pairs = np.argwhere(gaps & np.outer(sends, receives))
    dyads = replace(dyads, sends=sends, receives=receives).without(pairs, NO_NODES)
    return network_of(replace(nodes, dyads=dyads), network.arcs, type(network))


def term_columns(network: Network, terms: Sequence[str]) -> dict[str, Floats]:
    """An N × N matrix for each term but reciprocity, which is 0 at the dyads that are not free.

    Text gives an indicator for each value but the commonest.
    """
    (columns,) = common_columns([network], terms)
    return columns


def common_columns(
    networks: Sequence[Network], terms: Sequence[str], like: Sequence[Network] | None = None
) -> Iterator[dict[str, Floats]]:
    """The `term_columns` of each network, with the same indicators for all of them.

    Text gives an indicator for each value but the commonest in all the networks together, or in
    those that they are to be `like`.
    """
    indicators = _indicators(like or networks, terms)
    for term in _covariates(networks[0], terms) if like else ():
        old, new = (+_count_levels(own, term) for own in (like or networks, networks))
        if bool(old) != bool(new) or new.keys() - old.keys():
            known = f"only the values {listing(old)}" if old else "numbers"
            raise InputError(f"the control {term!r} was estimated with {known}; keep to those")
    return (dict(_columns(network, terms, indicators)) for network in networks)


def _covariates(network: Network, terms: Sequence[str]) -> list[str]:
    """Returns the terms other than reciprocity, after checking the limits on size."""
    check_size(len(terms), MAX_CONTROLS, "controls", "drop some")
    covariates = [term for term in terms if term != RECIPROCITY]
    if covariates:
        remedy = f"control for reciprocity alone, not {covariates[0]!r}, or {SPLIT_REMEDY}"
        check_size(network.n_nodes, MAX_COVARIATE_NODES, "nodes with a dyadic covariate", remedy)
        _check_room(len(covariates), network.n_nodes)
    return covariates


def _check_room(n_columns: int, n_nodes: int) -> None:
    check_memory((n_columns + 2) * n_nodes**2, "the controls", f"drop some, or {SPLIT_REMEDY}")


def _columns(
    network: Network, terms: Sequence[str], indicators: Mapping[str, list[str]]
) -> Iterator[tuple[str, Floats]]:
    if not (covariates := _covariates(network, terms)):
        return
    nodes = nodes_of(network)
    free = nodes.dyads.mask()
    for term in covariates:
        values, levels = _checked_values(nodes, term, free)
        if levels is None:
            yield term, values
            continue
        for level in indicators[term]:
            matches = values == levels.index(level) if level in levels else np.zeros_like(free)
            yield f"{term}={level}", (matches & free).astype(float)


def _indicators(networks: Sequence[Network], terms: Sequence[str]) -> dict[str, list[str]]:
    """For each term that is text, the values that get an indicator: all but the commonest.

    A lone value gets one, to be dropped as any constant is.
    """
    largest = max(networks, key=lambda network: network.n_nodes)
    indicators, n_columns = {}, len(terms)
    for term in _covariates(largest, terms):
        if not (counts := _count_levels(networks, term)):
            continue
        levels = tuple(sorted(counts))
        refuse_typos(term, levels)
        commonest = max(levels, key=counts.__getitem__)
        others = [level for level in levels if counts[level] and level != commonest]
        indicators[term] = others or [commonest]
        n_columns += len(indicators[term]) - 1
        remedy = (
            f"{term!r} is text ({listing(levels, 3)}) and gives one for each value but the "
            "commonest, so merge some values, or write it as plain numbers"
        )
        check_size(n_columns, MAX_CONTROLS, "controls", remedy)
        _check_room(n_columns, largest.n_nodes)
    return indicators


def _count_levels(networks: Sequence[Network], term: str) -> Counter[str]:
    """How many free dyads have each value of a term. Empty if the term is not text."""
    counts = Counter[str]()
    are_text = [_is_text(nodes_of(network), term) for network in networks]
    if not any(are_text):
        return counts
    for place, network in enumerate(networks):
        nodes = nodes_of(network)
        free = nodes.dyads.mask()
        codes, levels = _checked_values(nodes, term, free)
        if levels is None:
            raise InputError(
                f"the control {term!r} is text in networks[{are_text.index(True)}] but numbers in "
                f"networks[{place}]; write it the same way in all of them"
            )
        numbers = np.bincount(codes[free].astype(np.intp), minlength=len(levels))
        counts.update(dict(zip(levels, numbers.tolist(), strict=True)))
    return counts


def _is_text(nodes: Nodes, term: str) -> bool:
    name = match_column(nodes.covariates, [term])
    return name is not None and nodes.covariates[name].levels is not None


def _checked_values(nodes: Nodes, term: str, free: Flags) -> tuple[Floats, Levels]:
    """Returns a term's checked values in a new matrix, 0 at dyads that are not free."""
    values, levels = term_values(nodes, term, free)
    values[~free] = 0
    _check_values(nodes, term, values)
    return values, levels


def _check_values(nodes: Nodes, term: str, values: Floats) -> None:
    """Refuses missing, infinite or wrongly asymmetric values, and evens out rounding."""
    if (gaps := np.isnan(values)).any():
        raise InputError(
            Advice(
                f"the control {term!r} is missing at {some_dyads(nodes, gaps)}; fill it in (a "
                "pair that is not listed is missing), or hold those dyads fixed with ",
                Remedy(missing_controls="fixed"),
            )
        )
    if (infinite := np.isinf(values)).any():
        raise InputError(
            f"the control {term!r} is infinite at {some_dyads(nodes, infinite)}; write a finite "
            "number, or leave it empty"
        )
    if not nodes.dyads.directed and (differs := values != values.T).any():
        # Matrices that were computed are often symmetric only up to rounding.
        differs[differs] = ~np.isclose(values[differs], values.T[differs], rtol=1e-9, atol=0)
        if differs.any():
            raise InputError(
                f"the network is undirected, but the control {term!r} is asymmetric at "
                f"{some_dyads(nodes, differs | differs.T)}; give each pair one value, such as "
                "the mean"
            )
        np.maximum(values, values.T, out=values)
