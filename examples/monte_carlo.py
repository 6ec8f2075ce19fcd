"""The Monte Carlo experiments of the paper's appendix, with logistic and with Gaussian shocks.

    python examples/monte_carlo.py [--plot power.png]    # the power curves
    python examples/monte_carlo.py --size                # the size, on 10,000 null networks

Every network here is simulated. docs/simulation.md compares the output with the paper's figures.
"""

import argparse

import schlaufen as sl

GAMMAS = [0, 0.005, 0.01, 0.015, 0.02, 0.025]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "--networks", type=int, help="networks at each γ (default: 1,000; 10,000 with --size)"
    )
    parser.add_argument(
        "--size", action="store_true", help="measure only the size, under logistic shocks"
    )
    parser.add_argument("--plot", metavar="FILE", help="save the power curves")
    options = parser.parse_args()

    results = {}
    for shocks in ["logistic"] if options.size else ["logistic", "normal"]:
        results[shocks] = sl.power_analysis(
            sl.paper_design,
            "transitivity",
            [0] if options.size else GAMMAS,
            n_networks=options.networks or (10_000 if options.size else 1000),
            shocks=shocks,
            rng=2020,
        )
        print(f"\n{shocks.capitalize()} shocks\n{results[shocks].summary()}")

    if options.plot:
        import matplotlib.pyplot as plt

        figure, axes = plt.subplots(
            1, len(results), figsize=(10, 4), layout="constrained", squeeze=False
        )
        for ax, (shocks, result) in zip(axes[0], results.items(), strict=True):
            result.plot(ax).set_title(f"{shocks.capitalize()} shocks")
        figure.savefig(options.plot, dpi=150)


if __name__ == "__main__":
    main()
