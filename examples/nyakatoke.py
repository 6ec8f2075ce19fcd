"""The paper's application, and whether kinship, distance and reciprocity explain its findings.

    python examples/nyakatoke.py FOLDER [--plot nyakatoke.png]

The data are Joachim De Weerdt's (2004) census of risk sharing in a Tanzanian village, and do not
come with schlaufen. Pelican and Graham's extract is in the GitHub repository
bryangraham/Testing_Networks. Save it in FOLDER as these files:

    arcs.csv    source,target         the source would turn to the target for help
    nodes.csv   id,wealth,religion    wealth in three bins
    dyads.csv   two ids,kinship,distance    optional: without it, reciprocity is the only control
"""

import argparse
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt

import schlaufen as sl


def say(text: str) -> None:
    print(f"\n{textwrap.fill(text, 88)}\n")


def three_nested_nulls(net: sl.Network, n_draws: int) -> sl.ExplainResult:
    say(
        "If households compete to be brokers, a few should win, and betweenness should be unequal. "
        "The paper measures that by the 90th less the 50th percentile of betweenness, and compares "
        "it with three reference sets, each inside the one before."
    )
    table = sl.explain(net, "betweenness_gap", n_resamples=n_draws, rng=1)
    for result in table.results:
        print(
            f"  {result.settings.held_fixed + ' fixed':30} observed {result.statistic:.1f}, "
            f"null {result.null_mean:.1f} ± {result.null_std:.1f}, p = {result.pvalue:.4f}"
        )
    say(
        "A richer null expects a wider gap, so unequal degrees explain part of it. A small p-value "
        "in the last line says that they and homophily do not explain all. It does not say what "
        "does."
    )
    return table


def locally_best_tests(net: sl.Network, n_draws: int) -> dict[str, sl.Result]:
    fit = sl.fit_null(net)
    say(
        "To test for one motive we need its score, which weighs each dyad by how surprising it is "
        "under the fitted null."
    )
    print(fit.summary(), end="\n\n")
    results = {}
    for benefit in ("reciprocity", "support", "transitivity", "bridging", "connections"):
        results[benefit] = result = sl.score_test(net, benefit, n_resamples=n_draws, rng=1)
        print(
            f"  {benefit:13} score {result.statistic:8.1f}, z = {result.zscore:6.1f}, p = "
            f"{result.pvalue:.4f}"
        )
    say(
        "A large positive z is evidence for that taste. In Nyakatoke the motives that close "
        "triangles have one, and bridging lies far in the lower tail: there are fewer bridges than "
        "chance would give. The paper reports the upper tail, because its replication code holds "
        "s_ij at the observed network instead of recomputing it on each draw (see docs/method.md)."
    )
    return results


def net_of_controls(net: sl.Network, controls: list[str], n_draws: int) -> sl.ExplainResult:
    say(
        "Kin and neighbours form triangles without any strategy, and returned arcs change the "
        "counts of triads. So we add each as a control, and see how much of the transitivity is "
        "left. Three households have no distances; their dyads are held fixed in every row."
    )
    options = {"controls": controls, "missing_controls": "fixed", "n_resamples": n_draws, "rng": 1}
    table = sl.explain(net, "transitivity_index", **options)
    print(table.summary())
    say("The locally best test, with all of the controls, says whether a taste remains.")
    print(sl.score_test(net, "transitivity", **options).summary(), end="\n\n")
    return table


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--draws", type=int, default=4999)
    parser.add_argument("--plot", metavar="FILE", default="nyakatoke.png")
    options = parser.parse_args()
    files = options.folder / "arcs.csv", options.folder / "nodes.csv"
    if not all(file.is_file() for file in files):
        parser.error(
            f"{options.folder} must hold arcs.csv and nodes.csv; --help says where to get them"
        )

    net, controls = sl.read_network(*files, groups=["wealth", "religion"]), ["reciprocity"]
    if (dyads := options.folder / "dyads.csv").is_file():
        net = sl.read_network(*files, groups=["wealth", "religion"], dyads=dyads)
        controls = ["kinship", "log(distance)", *controls]
    say(
        f"{net.n_nodes} households send {net.n_arcs} arcs. Wealth and religion put them in "
        f"{net.n_groups} groups."
    )
    gaps = three_nested_nulls(net, options.draws)
    scores = locally_best_tests(net, options.draws)
    table = net_of_controls(net, controls, options.draws)

    figure, panels = plt.subplot_mosaic("AB;CC", figsize=(11, 7.5), layout="constrained")
    sl.plot_nulls(gaps.results, ax=panels["A"]).set_title("A. Betweenness gap under three nulls")
    scores["bridging"].plot(ax=panels["B"]).set_title("B. Locally best test for bridging")
    table.plot(ax=panels["C"]).set_title("C. What explains transitivity", pad=26)
    figure.savefig(options.plot, dpi=150)
    print(f"The figure is in {options.plot}")


if __name__ == "__main__":
    main()
