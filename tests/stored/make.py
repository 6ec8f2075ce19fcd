"""Makes a release's fixtures: one object of every kind that pickles, and the values it gives.

Run `python make.py <name>` with the release installed; it writes `<name>.pickle` and
`<name>.json`. Each object is pickled alone, so that each can be loaded without the others. Use the
oldest NumPy and pandas that we declare, which cannot read what newer ones write, and SciPy 1.11,
the first whose sparse arrays later ones read.
"""

import dataclasses
import json
import operator
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import schlaufen as sl
from schlaufen import benefits
from schlaufen.compat import ugd

RANDOM = np.random.RandomState(0)
D = (RANDOM.rand(12, 12) < 0.35) * (1 - np.eye(12))
NODES = pd.DataFrame(
    {"id": list("abcdefghijkl"), "kind": ["x", "y"] * 6, "room": [1] * 6 + [2] * 6}
)
DIRECTED = sl.Network(D, "kind", nodes=NODES)
ENTRY = sl.Network.from_biadjacency(
    pd.DataFrame(RANDOM.rand(6, 5) < 0.5, list("ABCDEF"), list("vwxyz")).astype(int), [0, 1] * 3
)
FOR_ENTRY = (
    benefits.Competition,
    benefits.NearbyCompetition,
    benefits.OwnNearby,
    benefits.RouteMap,
)


def raised(function, *arguments):
    try:
        function(*arguments)
    except sl.SchlaufenError as error:
        return error


def objects():
    run = {"n_resamples": 19, "rng": 1}
    networks = {
        "directed": DIRECTED,
        "bipartite": ENTRY,
        "undirected": sl.Network(np.triu(D) + np.triu(D).T, [0, 1] * 6, directed=False),
        "fixed": sl.Network(D, "kind", fixed=[("a", "b"), ("c", "f")], nodes=NODES),
        "silent": sl.Network(D, ["kind", "room"], fixed=["d"], nodes=NODES),
        "part": DIRECTED.split("room")[1],
        "drawn": next(sl.Sampler(DIRECTED, rng=0).networks()),
        "enumerated": sl.enumerate_networks(sl.Network(D[:5, :5]))[0],
    }
    near = pd.DataFrame(np.arange(25.0).reshape(5, 5) % 3, list("zyxwv"), list("zyxwv"))
    routes = [("p", "q"), ("q", "r"), ("r", "s"), ("p", "s"), ("q", "s")]
    # Functions pickle by name, so these come from NumPy.
    marginal, utility = benefits.Marginal(np.transpose), benefits.Utility(np.trace, "own")
    every_benefit = {
        **{
            name: getattr(benefits, name)()
            for name in ("Reciprocity", "Transitivity", "Support", "Popularity", "Betweenness")
        },
        "bridging": benefits.Bridging(),
        "bridging by values": benefits.Bridging([1, 0.25]),
        "bridging by function": benefits.Bridging(np.sqrt),
        "connections": benefits.Connections(0.5, 2),
        "connections by values": benefits.Connections(phi=[1, 0.1]),
        "competition": benefits.Competition(),
        "nearby": benefits.NearbyCompetition(near),
        "own nearby": benefits.OwnNearby(near.to_numpy()),
        "routes": benefits.RouteMap(routes),
        "one stop": benefits.RouteMap(
            pd.DataFrame(routes, list("zyxwv"), ["source", "target"]), "one_stop"
        ),
        "named": sl.ScoreStatistic("support", D).benefit,
        "marginal": marginal,
        "utility": utility,
        "sum": 2 * benefits.Bridging() - "support" + marginal,
    }
    fit, oracle, pooled = sl.fit_null(DIRECTED), np.full((12, 12), 0.3), DIRECTED.split("room")
    between = sl.arcs_between("kind", "x", "y")
    results = {
        **{
            name: sl.score_test(networks[name], "support", **run)
            for name in ("directed", "undirected", "fixed")
        },
        "bipartite": sl.score_test(ENTRY, every_benefit["nearby"], **run),
        "oracle": sl.score_test(DIRECTED, "transitivity", fit=oracle, **run),
        "custom": sl.score_test(DIRECTED, benefits.Marginal(lambda d: d @ d) + "support", **run),
        "exact": sl.score_test(sl.Network(D[:6, :6]), "reciprocity", method="exact", rng=1),
        "pooled": sl.score_test(pooled, "transitivity", null="degrees", **run),
        "generator": sl.score_test(
            DIRECTED, "support", n_resamples=19, rng=np.random.default_rng(1)
        ),
        "adequacy": sl.adequacy_test(DIRECTED, between, null="density", **run),
        "pooled adequacy": sl.adequacy_test(pooled, "transitivity_index", **run),
    }
    kinds = {
        "network": networks,
        "benefit": every_benefit,
        "result": results,
        "fit": {
            **{name: sl.fit_null(network) for name, network in networks.items()},
            **{null: sl.fit_null(DIRECTED, null) for null in ("degrees", "density")},
        },
        "contributions": {
            name: results[name].contributions() for name in ("custom", "oracle", "pooled")
        },
        "statistic": {
            "score": sl.ScoreStatistic("transitivity", fit),
            "oracle": sl.ScoreStatistic(every_benefit["sum"], oracle),
            "between": between,
            "between by values": sl.arcs_between([0, 1, 2] * 4, 0, 2),
        },
        "other": {
            "catalog": sl.catalog(DIRECTED, **run),
            "pooled catalog": sl.catalog(pooled, **run),
            "logit": sl.conditional_logit(DIRECTED, {"z": RANDOM.rand(12, 12)}, n_draws=500, **run),
            "power": sl.power_analysis(
                np.full((10, 10), -1.0), "transitivity", [0, 0.1], n_networks=3, **run
            ),
            "settings": results["directed"].settings,
            "diagnostics": results["directed"].diagnostics,
            "critical value": results["directed"].critical_value(0.1),
            "rigid set": sl.enumerate_networks(sl.Network(1 - np.eye(3))),
        },
        "error": {
            **{
                name: getattr(sl, name)("text")
                for name in sl.__all__
                if name.endswith(("Error", "Warning"))
            },
            "type": raised(sl.fit_null, 1),
            "file": raised(sl.read_network, "absent.csv"),
        },
        "reference": {
            **{name: getattr(sl, name) for name in sl.__all__ if name != "benefits"},
            **{name: getattr(benefits, name) for name in benefits.__all__},
            **{name: getattr(ugd, name) for name in ugd.__all__},
        },
        "method": {
            "function": sl.Network.to_numpy,
            "bound": DIRECTED.to_numpy,
            "summary": sl.Result.summary,
        },
    }
    for kind, more in with_controls(run).items():
        kinds[kind].update(more)
    kinds["estimate"] = estimates(run)
    return {f"{kind}: {name}": thing for kind in kinds for name, thing in kinds[kind].items()}


def with_controls(run):
    random = np.random.RandomState(1)
    pairs = pd.DataFrame([(i, j) for i in NODES.id for j in NODES.id if i != j], columns=["i", "j"])
    pairs["kin"] = random.choice(["none", "near", "far"], len(pairs))
    pairs["miles"] = 1 + random.rand(len(pairs))
    network = DIRECTED.with_dyads(pairs)
    gaps = DIRECTED.with_dyads(pairs.iloc[3:])
    controls = ["kin", "log(miles)", "same(room)", "reciprocity"]
    fits = {
        "controls": sl.fit_null(network, controls=controls),
        "reciprocity": sl.fit_null(network, controls="reciprocity"),
        "dropped": sl.fit_null(network, controls=["same(kind)", "miles"]),
        "missing": sl.fit_null(gaps, controls="miles", missing_controls="fixed"),
    }
    result = sl.score_test(network, "transitivity", controls=controls, **run)
    return {
        "network": {"dyads": network, "matrix": DIRECTED.with_dyads({"z": random.rand(12, 12)})},
        "fit": fits,
        "result": {
            "controls": result,
            "pooled controls": sl.score_test(
                network.split("room"), "support", null="degrees", controls="miles", **run
            ),
        },
        "contributions": {"controls": result.contributions()},
        "statistic": {"controls": sl.ScoreStatistic("support", fits["controls"])},
        "other": {
            "explain": sl.explain(network, "transitivity_index", controls=controls, **run),
            "catalog with controls": sl.catalog(network, controls="miles", **run),
            "logit of terms": sl.conditional_logit(
                network, ["miles", "reciprocity"], n_draws=500, **run
            ),
            "power with controls": sl.power_analysis(
                network, "support", [0], controls="miles", n_networks=2, **run
            ),
        },
    }


def estimates(run):
    random = np.random.RandomState(2)
    nodes = pd.DataFrame({"id": range(24), "kind": ["x", "y"] * 12, "age": random.rand(24)})
    arcs = [(random.rand(24, 24) < 0.15) & ~np.eye(24, dtype=bool) for _ in range(2)]
    arcs = [own | (own.T & (random.rand(24, 24) < 0.4)) for own in arcs]
    first, second = (sl.Network(own.astype(int), "kind", nodes=nodes) for own in arcs)
    undirected = sl.Network((arcs[0] | arcs[0].T).astype(int), directed=False)
    short = {"max_draws": 200, "rng": 1}
    fit = sl.estimate(first, ["reciprocity", "transitivity"], controls="gap(age)", **short)
    return {
        "directed": fit,
        "undirected": sl.estimate(undirected, "support", **short),
        "pooled": sl.estimate({"a": first, "b": second}, "reciprocity", **short),
        "pooled logit": sl.conditional_logit([first, second], "gap(age)", n_draws=200, **run),
        "catalog": fit.catalog(["transitivity_index", "shared_partners"], **run),
        "curves": sl.catalog(first, ["geodesics", "rich_club"], **run),
    }


def values(thing):
    """What a user can get from an object, as JSON would hold it."""
    return json.loads(json.dumps(_values(thing), default=operator.methodcaller("tolist")))


def _values(thing):
    def get(names):
        return {name: _values(getattr(thing, name)) for name in names.split()}

    if isinstance(thing, pd.DataFrame):
        return thing.reset_index().to_dict("list")
    if isinstance(thing, pd.Series):
        return thing.to_dict()
    if isinstance(thing, list | tuple):
        return list(map(_values, thing))
    if isinstance(thing, sl.Network):
        own = get("name arcs labels groups group_labels attributes directed bipartite cross_links")
        own["dyads"] = _values(thing.dyads)
        return {**own, "text": repr(thing), "fit": sl.fit_null(thing).log_likelihood}
    if isinstance(thing, sl.NullFit):
        own = get("network null A B homophily log_likelihood n_forced_dyads")
        score = sl.ScoreStatistic("popularity", thing)(thing.network)
        return {**own, "p": thing.probabilities(), "score": score, "dict": thing.to_dict()}
    if isinstance(thing, sl.Contributions):
        return get("by_node by_arc")
    if isinstance(thing, sl.Result):
        own = get("null_distribution pvalue zscore warnings diagnostics")
        is_score = raised(thing.contributions) is None
        own["contributions"] = _values(thing.contributions()) if is_score else None
        own["members"] = None if raised(getattr, thing, "by_network") else _values(thing.by_network)
        return {**own, "dict": thing.to_dict(), "critical": thing.critical_value(0.2)}
    if isinstance(thing, sl.CatalogResult | sl.ExplainResult | sl.LogitResult | sl.PowerResult):
        return {"dict": thing.to_dict(), "frame": _values(thing.to_frame())}
    if isinstance(thing, sl.EstimateResult):
        own = get("params bse joint_params monte_carlo_error strategic_share")
        return {**own, "dict": thing.to_dict(), "frame": _values(thing.to_frame())}
    if isinstance(thing, sl.Settings | sl.Diagnostics):
        return get(" ".join(field.name for field in dataclasses.fields(thing)))
    if isinstance(thing, benefits.Benefit):
        network = ENTRY if isinstance(thing, FOR_ENTRY) else DIRECTED
        return {"name": thing.name, "s": sl.marginal_benefit(network, thing)}
    if isinstance(thing, Exception):
        return {"class": type(thing).__name__, "text": str(thing)}
    if hasattr(thing, "__name__"):
        return thing.__name__
    if callable(thing):
        draws = sl.adequacy_test(DIRECTED, thing, null="density", n_resamples=3, rng=0)
        return {"text": repr(thing), "value": thing(DIRECTED), "tested": draws.statistic}
    return thing


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    things, path = objects(), Path(__file__).with_name(sys.argv[1])
    pickles = {name: pickle.dumps(thing, 4) for name, thing in things.items()}
    record = {name: values(thing) for name, thing in things.items()}
    # Once used, an object holds its cached properties too. Protocol 0 restores objects another way.
    for name in (
        "network: fixed",
        "fit: fixed",
        "result: pooled",
        "contributions: pooled",
        "other: catalog",
        "statistic: score",
        "estimate: directed",
    ):
        pickles[f"{name} | used"] = pickle.dumps(things[name], 5)
        pickles[f"{name} | protocol 0"] = pickle.dumps(things[name], 0)
    with path.with_suffix(".pickle").open("xb") as file:
        pickle.dump(pickles, file, 4)
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in record.items())
    path.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
