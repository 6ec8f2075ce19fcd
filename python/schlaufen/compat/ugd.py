"""The interface of ugd 0.7, Pelican and Graham's own package, on top of schlaufen.

Write ``from schlaufen.compat import ugd`` instead of ``import ugd``. The manual's page "Coming
from ugd" lists what differs.
"""

from __future__ import annotations

import importlib.util
import inspect
import random
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from .._base.arguments import check_count
from .._base.errors import DataWarning, InputError, import_extra, warn
from .._base.limits import MAX_DRAWS, MAX_STEPS, check_memory
from .._base.types import Floats
from .._display.plots import histogram_edges, plain_text
from .._network.network import Network, with_links
from .._null.null_fit import fit_null
from .._null.sampler import Sampler
from .._statistics.benefits.custom import Marginal
from .._statistics.measure import call_users, finite_number, name_of
from .._statistics.score import ScoreStatistic

__all__ = ["digraph_hyp_test", "graph_hyp_test", "make_lcl_mst_pwf_stat"]

_Attributes: TypeAlias = Mapping[int, Mapping[Any, Any]] | None
_Statistic: TypeAlias = Callable[[Floats, Any], Any]


def digraph_hyp_test(
    adj_m: Any,
    var_dict: _Attributes = None,
    stat_f: _Statistic | None = None,
    test_variable: Sequence[Any] | None = None,
    controls: Sequence[Any] | None = None,
    mixing_time: int | None = None,
    anz_sim: int = 1000,
    show_plot: bool = False,
    fast_mixing_time_evaluation: bool = False,
) -> dict[str, Any]:
    """Compares a statistic of a directed network with its values on random networks.

    The networks are drawn uniformly from those with the same in-degrees, out-degrees and arc
    counts between groups.

    Parameters
    ----------
    adj_m : array_like
        The N × N adjacency matrix of 0s and 1s, with senders in rows.
    var_dict : dict, optional
        For each node number, from 0 or from 1, a dictionary of the node's attributes.
    stat_f : callable, optional
        The statistic, ``stat_f(adj_m, var_dict)``. Without it or `test_variable`, the number
        of triangles if `adj_m` is symmetric, else the number of mutual pairs.
    test_variable : tuple, optional
        ``(attribute, a, b)`` makes the statistic the sum of `adj_m` over the rows of nodes with
        the value a and the columns of nodes with the value b.
    controls : list, optional
        The attributes in `var_dict` whose combinations are the groups. (The rest of schlaufen
        calls these ``groups``.)
    mixing_time : int, optional
        Has no effect: the length of each draw is chosen as in `schlaufen.Sampler`.
    anz_sim : int, default 1000
        The number of networks to draw. ``random.seed`` makes the draws repeatable.
    show_plot : bool, default False
        Whether to show a histogram of the statistic over the draws.
    fast_mixing_time_evaluation : bool, default False
        Has no effect.

    Returns
    -------
    dict
        With these keys:

        - "graph_list": the draws, as adjacency matrices.
        - "stat_list": the statistic of each draw.
        - "plot": ``matplotlib.pyplot``, or None if matplotlib is not installed.
        - "info_dict": "stat_name"; "original_value", the observed statistic;
          "normalized_numb_graphs_same_as_observed", the share of draws that tie with it; and
          "quantile", the share below it plus half of the ties, which is not a p-value.

    Raises
    ------
    InputError
        If the input is unusable, or no other network has these degrees and arc counts.

    See Also
    --------
    schlaufen.adequacy_test : The same test with a p-value, which keeps no list of matrices.

    Examples
    --------
    >>> import schlaufen as sl
    >>> from schlaufen.compat import ugd
    >>> net = sl.Network.from_edgelist([(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> output = ugd.digraph_hyp_test(net.to_numpy(), anz_sim=100)
    >>> output["info_dict"]["stat_name"], float(output["info_dict"]["original_value"])
    ('reciprocity', 1.0)
    """
    network = _network(adj_m, var_dict, controls, directed=True)
    return _test(network, var_dict, stat_f, test_variable, mixing_time, anz_sim, show_plot)


def graph_hyp_test(
    adj_m: Any,
    var_dict: _Attributes = None,
    stat_f: _Statistic | None = None,
    test_variable: Sequence[Any] | None = None,
    controls: Sequence[Any] | None = None,
    mixing_time: int | None = None,
    anz_sim: int = 1000,
    show_plot: bool = False,
    fast_mixing_time_evaluation: bool = False,
) -> dict[str, Any]:
    """Compares a statistic of an undirected network with its values on random networks.

    The networks are drawn uniformly from those with the same degrees and edge counts between
    groups.

    Parameters
    ----------
    adj_m : array_like
        The symmetric N × N adjacency matrix of 0s and 1s.
    var_dict : dict, optional
        For each node number, from 0 or from 1, a dictionary of the node's attributes.
    stat_f : callable, optional
        The statistic, ``stat_f(adj_m, var_dict)``. Without it or `test_variable`, the number
        of triangles if `adj_m` is symmetric, else the number of mutual pairs.
    test_variable : tuple, optional
        ``(attribute, a, b)`` makes the statistic the sum of `adj_m` over the rows of nodes with
        the value a and the columns of nodes with the value b.
    controls : list, optional
        The attributes in `var_dict` whose combinations are the groups. (The rest of schlaufen
        calls these ``groups``.)
    mixing_time : int, optional
        Has no effect: the length of each draw is chosen as in `schlaufen.Sampler`.
    anz_sim : int, default 1000
        The number of networks to draw. ``random.seed`` makes the draws repeatable.
    show_plot : bool, default False
        Whether to show a histogram of the statistic over the draws.
    fast_mixing_time_evaluation : bool, default False
        Has no effect.

    Returns
    -------
    dict
        With these keys:

        - "graph_list": the draws, as adjacency matrices.
        - "stat_list": the statistic of each draw.
        - "plot": ``matplotlib.pyplot``, or None if matplotlib is not installed.
        - "info_dict": "stat_name"; "original_value", the observed statistic;
          "normalized_numb_graphs_same_as_observed", the share of draws that tie with it; and
          "quantile", the share below it plus half of the ties, which is not a p-value.

    Raises
    ------
    InputError
        If the input is unusable, or no other network has these degrees and edge counts.

    See Also
    --------
    schlaufen.adequacy_test : The same test with a p-value, which keeps no list of matrices.

    Examples
    --------
    >>> import schlaufen as sl
    >>> from schlaufen.compat import ugd
    >>> triangles = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
    >>> net = sl.Network.from_edgelist(triangles, directed=False)
    >>> output = ugd.graph_hyp_test(net.to_numpy(), anz_sim=100)
    >>> output["info_dict"]["stat_name"], float(output["info_dict"]["original_value"])
    ('transitivity', 2.0)
    """
    network = _network(adj_m, var_dict, controls, directed=False)
    return _test(network, var_dict, stat_f, test_variable, mixing_time, anz_sim, show_plot)


def make_lcl_mst_pwf_stat(
    adj_m: Any,
    var_dict: _Attributes = None,
    controls: Sequence[Any] | None = None,
    edge_util_function: Callable[[Floats], Any] | None = None,
) -> Callable[..., float]:
    """Makes the locally most powerful statistic, the score, for `digraph_hyp_test`.

    The score is Σ (d_ij − p_ij) s_ij, where d is the adjacency matrix, p_ij is an arc's fitted
    probability without strategic interaction, and s_ij is what the arc adds to the benefit of i.

    Parameters
    ----------
    adj_m : array_like
        The observed N × N adjacency matrix, with senders in rows, to which p_ij is fitted.
    var_dict : dict, optional
        For each node number, from 0 or from 1, a dictionary of the node's attributes.
    controls : list, optional
        The attributes in `var_dict` whose combinations are the groups. (The rest of schlaufen
        calls these ``groups``.)
    edge_util_function : callable, optional
        ``edge_util_function(adj_m)`` returns the matrix of s_ij. By default s_ij counts the paths
        of two arcs from i to j.

    Returns
    -------
    callable
        A function of an adjacency matrix that returns its score, to pass as ``stat_f``.

    See Also
    --------
    schlaufen.score_test : Fits, draws and tests in one call.

    Examples
    --------
    >>> import schlaufen as sl
    >>> from schlaufen.compat import ugd
    >>> net = sl.Network.from_edgelist([(0, 1), (1, 0), (1, 2), (2, 3), (3, 4), (4, 0)])
    >>> adj_m = net.to_numpy()
    >>> score = ugd.make_lcl_mst_pwf_stat(adj_m, edge_util_function=lambda adj_m: adj_m.T)
    >>> len(ugd.digraph_hyp_test(adj_m, stat_f=score, anz_sim=100)["stat_list"])
    100
    """
    network = _network(adj_m, var_dict, controls if var_dict is not None else None, directed=True)
    score = ScoreStatistic(_benefit(edge_util_function or _two_paths), fit_null(network))

    def stat(adj_m: Any, vardict: Any = None) -> float:
        other = _network(adj_m, None, None, directed=True)
        # On the fitted network's own nodes, the score need not be set up again.
        return score(with_links(network, other.arcs) if other.n_nodes == network.n_nodes else other)

    return stat


def _benefit(function: Callable[..., Any]) -> Marginal:
    """Wraps a function for s_ij as ugd calls it: by keyword, and with its result broadcast."""
    try:
        inspect.signature(function).bind(adj_m=None)
        by_keyword = True
    except (TypeError, ValueError):
        by_keyword = False

    def marginal(d: Floats) -> Any:
        s = function(adj_m=d) if by_keyword else function(d)
        return s if np.shape(s) == d.shape else np.broadcast_to(s, d.shape)

    return Marginal(marginal, name_of(function))


def _two_paths(d: Floats) -> Floats:
    return d @ d


def _network(
    adj_m: Any, var_dict: _Attributes, controls: Sequence[Any] | None, directed: bool
) -> Network:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the network is symmetric|.*directed=False", DataWarning)
        network = Network(adj_m, directed=directed)
    names = [controls] if isinstance(controls, str) else controls or []
    # ugd tells values apart by their text, so None, "NA" and "" are three groups.
    columns = [map(str, _column(var_dict, name, network.n_nodes)) for name in names]
    groups = list(map(repr, zip(*columns, strict=True)))
    return network.with_groups(groups) if groups else network


def _column(var_dict: _Attributes, name: Any, n_nodes: int) -> list[Any]:
    if var_dict is None or set(var_dict) not in (set(range(n_nodes)), set(range(1, n_nodes + 1))):
        raise InputError(f"var_dict must have a key for each node, from 0 to {n_nodes - 1}")
    if lacking := [node for node, attributes in var_dict.items() if name not in attributes]:
        raise InputError(f"var_dict has no {name!r} for node {lacking[0]}; give every node a value")
    return [var_dict[node][name] for node in sorted(var_dict)]


def _statistic(
    observed: Floats,
    var_dict: _Attributes,
    stat_f: _Statistic | None,
    test_variable: Sequence[Any] | None,
) -> tuple[str, _Statistic]:
    if stat_f is not None:
        if test_variable is not None:
            warn("both stat_f and test_variable were given; stat_f is used", DataWarning)
        return name_of(stat_f), stat_f
    if test_variable is not None:
        if len(test_variable) != 3:
            raise InputError("test_variable must be a triple: (attribute, from value, to value)")
        name, source, target = test_variable
        column = _column(var_dict, name, len(observed))
        if source not in column or target not in column:
            raise InputError(
                f"{name!r} must take both {source!r} and {target!r}; check test_variable"
            )
        block = np.ix_(*([value == end for value in column] for end in (source, target)))
        return f"crosslinks {name}: {source} to {target}", lambda d, _: int(d[block].sum())
    if np.array_equal(observed, observed.T):
        return "transitivity", lambda d, _: (d @ d * d.T).sum() / 6
    return "reciprocity", lambda d, _: (d * d.T).sum() / 2


def _test(
    network: Network,
    var_dict: _Attributes,
    stat_f: _Statistic | None,
    test_variable: Sequence[Any] | None,
    mixing_time: int | None,
    anz_sim: int,
    show_plot: bool,
) -> dict[str, Any]:
    if mixing_time is not None:
        check_count("mixing_time", mixing_time, MAX_STEPS, least=0)
    anz_sim = check_count("anz_sim", anz_sim, MAX_DRAWS)
    check_memory(anz_sim * network.n_nodes**2, "graph_list", "lower anz_sim, or use adequacy_test")
    if not network.n_arcs:
        raise InputError("adj_m has no links; ugd's tests need at least one")
    name, function = _statistic(network.to_numpy(), var_dict, stat_f, test_variable)

    def evaluate(member: Network) -> Any:
        value = call_users(function, f"the statistic {name!r}", member.to_numpy(), var_dict)
        finite_number(value, f"the statistic {name!r}")
        return value

    observed = evaluate(network)
    # ugd draws from the module `random`, so a script that seeds it stays repeatable.
    sampler = Sampler(network, rng=random.getrandbits(64))
    draws = [with_links(network, links) for links in sampler.exchangeable(anz_sim)]
    if all(np.array_equal(draw.arcs, network.arcs) for draw in draws) and _stands_still(sampler):
        raise InputError(
            "no other network with these degrees and cross links was found; use fewer controls"
        )
    values = [evaluate(draw) for draw in draws]
    excess = np.ravel(values) - np.ravel(observed)
    tied = np.abs(excess) <= 1e-10 * max(np.abs(observed), np.median(np.abs(values)))
    return {
        "graph_list": [draw.to_numpy() for draw in draws],
        "stat_list": values,
        "plot": _plot(name, observed, values, show_plot),
        "info_dict": {
            "stat_name": name,
            "original_value": observed,
            "normalized_numb_graphs_same_as_observed": float(tied.mean()),
            "quantile": float(np.mean((excess < 0) & ~tied) + tied.mean() / 2),
        },
    }


def _stands_still(sampler: Sampler) -> bool:
    return all(np.array_equal(draw.arcs, sampler.network.arcs) for draw in sampler.networks(64))


def _plot(name: str, observed: float, values: list[float], show: bool) -> Any:
    """Returns pyplot, after showing the histogram if asked; None if matplotlib is absent."""
    if not show and importlib.util.find_spec("matplotlib") is None:
        return None
    pyplot = import_extra("matplotlib.pyplot", "plot", "show_plot")
    if not show:
        return pyplot
    ax = pyplot.figure("ugd", clear=True).subplots()
    ax.hist(values, histogram_edges(np.asarray(values, float).ravel()), label="draws")
    ax.axvline(observed, color="black", linestyle="--", label="observed")
    ax.set_xlabel(plain_text(name))
    ax.legend(frameon=False)
    pyplot.show()
    return pyplot
