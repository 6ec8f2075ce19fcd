"""The stationary estimate on real networks, against independent samplers and ergm 4.12."""

import pytest

import schlaufen as sl

pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")

HALF = sl.benefits.Closure(decay=0.5)
FIXED, FREE = ["reciprocity", HALF], ["reciprocity", "closure"]


def file(path, **options):
    return lambda data: sl.read_network(data / path, **options)


def with_nodes(name, groups=None, links="arcs", by=None, **options):
    def read(data):
        files = data / name / f"{links}.csv", data / name / "nodes.csv"
        network = sl.read_network(*files, groups, **options)
        return network.split(by) if by else network

    return read


def located_households(data):
    files = [data / "nyakatoke" / f"{name}.csv" for name in ("arcs", "nodes", "dyads")]
    whole = sl.read_network(*files[:2], ["wealth", "religion"], dyads=files[2])
    return whole.split([label in ("047", "063", "091") for label in whole.labels])[0]


#: The network, the benefits and the controls, with each coefficient's estimate and standard error.
QUICK = {
    "s50": (file("friends/s50.dat"), FIXED, [], [(4.02, 0.53), (1.242, 0.147)]),
    "Nyakatoke": (with_nodes("nyakatoke"), FIXED, [], [(3.497, 0.176), (0.618, 0.056)]),
    "cycles": (
        with_nodes("nyakatoke"),
        [*FIXED, "cycles"],
        [],
        [(3.665, 0.186), (0.785, 0.075), (-0.236, 0.074)],
    ),
    "karate": (file("r/karate.rda", threshold=1), HALF, [], [(0.459, 0.218)]),
    "southern women": (file("r/ison_southern_women.rda"), HALF, [], [(-0.167, 0.233)]),
    "s50, decay": (file("friends/s50.dat"), FREE, [], [(3.96, 0.53), (1.38, 0.21), (0.32, 0.15)]),
    "classrooms": (
        with_nodes("classrooms", "sex", by="classroom"),
        FIXED,
        [],
        [(1.45, 0.17), (0.650, 0.080)],
    ),
    "Nepal": (
        with_nodes("nepal", links="edges", by="village", directed=False),
        HALF,
        [],
        [(0.776, 0.122)],
    ),
}
SLOW = {
    "Coleman": (file("friends/coleman.dat"), FIXED, [], [(2.00, 0.35), (1.717, 0.112)]),
    "Add Health": (file("friends/addhealth.dat"), FIXED, [], [(2.27, 0.14), (1.646, 0.039)]),
    "Coleman, decay": (
        file("friends/coleman.dat"),
        FREE,
        [],
        [(2.06, 0.36), (1.59, 0.16), (0.554, 0.051)],
    ),
    "Nyakatoke, controls": (
        located_households,
        FREE,
        ["log(distance)", "kinship"],
        [(2.84, 0.20), (0.268, 0.064), (0.83, 0.14), (-0.680, 0.052), (1.29, 0.17)],
    ),
    "Glasgow": (
        with_nodes("glasgow", "sex"),
        FREE,
        ["same(smokes)"],
        [(3.14, 0.23), (1.42, 0.09), (0.50, 0.03), (0.32, 0.08)],
    ),
    "Lazega": (
        with_nodes("lazega", "status"),
        FREE,
        ["same(office)", "same(practice)", "gap(age)"],
        [(0.72, 0.19), (0.393, 0.056), (0.876, 0.023), (1.00, 0.10), (0.90, 0.08), (-0.032, 0.006)],
    ),
}


@pytest.mark.filterwarnings("ignore::schlaufen.FitWarning")
@pytest.mark.parametrize(
    "name", [*QUICK, *(pytest.param(name, marks=pytest.mark.long) for name in SLOW)]
)
def test_the_estimates_and_their_errors(data, name):
    read, benefits, controls, expected = (QUICK | SLOW)[name]
    fit = sl.estimate(read(data), benefits, controls=controls, rng=1)
    # A fixed decay has no error. Of the kinds of kin, only close kin, the first, is listed.
    found = fit.to_frame().dropna(subset="std_error").iloc[: len(expected)]
    assert len(found) == len(expected)
    for row, (estimate, error) in zip(found.itertuples(), expected, strict=True):
        assert row.estimate == pytest.approx(estimate, abs=0.3 * error), row.Index
        assert row.std_error == pytest.approx(error, rel=0.15), row.Index
    assert (fit.monte_carlo_error / fit.bse).max() <= 0.05
