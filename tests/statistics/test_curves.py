"""The curves and NODF, against plain versions and published values."""

import itertools

import numpy as np
import pytest
import scipy.sparse.csgraph

import schlaufen as sl
from reference import quiet_network, random_matrix, random_network
from schlaufen._statistics.named import as_measure

CURVES = ["shared_partners", "geodesics", "rich_club"]
pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.DegenerateWarning")


def plain_row(network, name):
    curve, _, label = name.rpartition("_")
    k, d = float(label.rstrip("+")), network.to_numpy().astype(int)
    is_symmetric = not network.directed
    if curve == "rich_club":
        club = (d.sum(0) if is_symmetric else d.sum(0) + d.sum(1)) > k
        return d[np.ix_(club, club)].sum() / (2 if is_symmetric else 1)
    if curve == "geodesics":
        is_symmetric |= network.bipartite
        values = scipy.sparse.csgraph.shortest_path(d, directed=not is_symmetric, unweighted=True)
    elif network.bipartite:
        rows = network.to_biadjacency().astype(int)
        values, is_symmetric = (rows @ rows.T)[~np.eye(len(rows), dtype=bool)], True
    else:
        values = (d @ d)[d == 1]
    counted = (values >= k) & np.isfinite(values) if label.endswith("+") else values == k
    return counted.sum() / (2 if is_symmetric else 1)


def plain_nodf(matrix):
    shares = [
        (a & b).sum() / min(a.sum(), b.sum()) if a.sum() != b.sum() and (a & b).any() else 0
        for side in (matrix, matrix.T)
        for a, b in itertools.combinations(side, 2)
    ]
    return 100 * np.mean(shares)


def web(n_rows, n_columns, density, seed=0):
    return np.random.default_rng(seed).random((n_rows, n_columns)) < density


NETWORKS = {
    "directed": lambda: random_network(70, 0.06, 0),
    "sparse": lambda: random_network(150, 0.008, 1),
    "undirected": lambda: random_network(70, 0.08, 2, directed=False),
    "bipartite": lambda: sl.Network.from_biadjacency(web(30, 45, 0.1)),
    "dense": lambda: random_network(240, 0.93, 3),
    "long ring": lambda: quiet_network(np.roll(np.eye(130), 1, 0)),
}


@pytest.mark.parametrize("kind", NETWORKS)
def test_every_row_matches_the_plain_version(kind):
    network = NETWORKS[kind]()
    table = sl.catalog(network, CURVES, n_resamples=3, rng=0).to_frame()
    assert table.observed.tolist() == [plain_row(network, name) for name in table.index]
    assert ("shared_partners_200+" in table.index) == (kind == "dense")
    assert ("geodesics_50+" in table.index) == (kind == "long ring")
    for name in table.filter(like="+", axis=0).index:
        assert as_measure(name).values(network) == [table.observed[name]]


@pytest.mark.parametrize("null", ["groups", "density"])
@pytest.mark.parametrize("directed", [True, False])
def test_a_curve_is_long_enough_for_every_draw_and_no_longer(null, directed):
    # This ring has no triangle, so the draws alone fill its later rows.
    ring = sum(np.roll(np.eye(30), step, 0) for step in (3, -3, 5, -5))
    network = quiet_network(ring, directed=directed)
    result = sl.catalog(network, CURVES, null=null, n_resamples=299, rng=0)
    rows = {
        curve: np.array(
            [
                [r.statistic, *r.null_distribution]
                for r in result.results
                if r.name.startswith(curve)
            ]
        )
        for curve in CURVES
    }
    assert (rows["shared_partners"].sum(axis=0) == network.n_arcs).all()
    assert (rows["geodesics"].sum(axis=0) == 30 * 29 / (1 if directed else 2)).all()
    assert rows["shared_partners"][-1, 0] == 0 < rows["shared_partners"][-1].max()
    assert rows["geodesics"][-2].any()
    beyond = f"rich_club_{len(rows['rich_club'])}"
    alone = sl.adequacy_test(network, beyond, null=null, n_resamples=299, rng=0)
    assert rows["rich_club"][-1].any()
    assert not alone.null_distribution.any()


def test_a_row_is_a_statistic_by_itself():
    network, options = random_network(30, 0.08, 0), {"n_resamples": 49, "rng": 0}
    whole = sl.catalog(network, CURVES, **options)
    for name in ("shared_partners_1", "geodesics_3", "geodesics_inf", "rich_club_4"):
        alone = sl.adequacy_test(network, name, **options)
        assert alone.name == name
        assert np.array_equal(alone.null_distribution, whole[name].null_distribution)
    with pytest.raises(sl.InputError, match="use catalog, or pick one row such as geodesics_2"):
        sl.adequacy_test(network, "geodesics")
    with pytest.raises(sl.InputError, match="unknown statistic 'rich_club_inf'"):
        sl.catalog(network, ["rich_club_inf"])


def test_pooled_curves_are_sums_over_networks_of_any_size():
    networks = [random_network(n, density, n) for n, density in ((8, 0.3), (40, 0.3), (25, 0.06))]
    table = sl.catalog(networks, CURVES, controls="reciprocity", n_resamples=19, rng=0).to_frame()
    plain = [sum(plain_row(network, name) for network in networks) for name in table.index]
    assert table.observed.tolist() == plain
    assert table.filter(like="shared", axis=0).null_mean.sum() == pytest.approx(
        sum(network.n_arcs for network in networks)
    )


def test_curves_are_not_pooled_over_one_mode_and_two():
    with pytest.raises(sl.InputError, match="each kind by itself"):
        sl.catalog([NETWORKS["directed"](), NETWORKS["bipartite"]()], CURVES)


def test_nyakatoke_matches_an_independent_computation(nyakatoke):
    table = sl.catalog(nyakatoke, CURVES, n_resamples=1999, rng=0).to_frame()
    for name, observed, null_mean in [
        ("shared_partners_0", 282, 398),
        ("shared_partners_3", 41, 14),
        ("geodesics_2", 2538, 3044),
        ("geodesics_4", 3454, 2668),
        ("geodesics_inf", 1512, 1575),
        ("rich_club_10", 264, 257.6),
        ("rich_club_20", 16, 11.2),
    ]:
        assert table.observed[name] == observed
        assert table.null_mean[name] == pytest.approx(null_mean, abs=0.15 * table.null_std[name])


@pytest.mark.parametrize(("shape", "density"), [((5, 3), 0.5), ((20, 31), 0.3), ((70, 12), 0.05)])
def test_nodf_matches_the_plain_version(shape, density):
    matrix = web(*shape, density)
    found = as_measure("nodf").values(sl.Network.from_biadjacency(matrix))
    assert found == pytest.approx([plain_nodf(matrix)])


def test_nodf_of_a_staircase_is_100_and_needs_two_modes():
    staircase = sl.Network.from_biadjacency(np.tri(6))
    assert as_measure("nodf").values(staircase) == pytest.approx([100])
    with pytest.raises(sl.InputError, match="bipartite=True"):
        sl.catalog(quiet_network(random_matrix(9, 0.4, 0)), ["nodf"])


def test_the_nodf_of_the_sipoo_birds(data):
    birds = sl.read_network(data / "r" / "sipoo.rda")
    result = sl.adequacy_test(birds, "nodf", n_resamples=1999, rng=0)
    assert result.statistic == pytest.approx(57.2203, abs=1e-4)
    assert (result.null_mean, result.null_std) == pytest.approx((58.35, 0.82), abs=0.1)
