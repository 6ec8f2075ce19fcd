"""The fit with controls on covariates as they come, and the chain_fit that it gives the chain."""

import numpy as np
import pytest
from scipy.special import expit

import controlled_cases as cases
import schlaufen as sl
from schlaufen._null.fit.controlled import information
from schlaufen._null.hypothesis import Null

N = 30
PAIRS = ~np.eye(N, dtype=bool)


def coefficients(links, *others, **dyads):
    network = sl.Network(links, dyads=dyads)
    return sl.fit_null(network, controls=[*dyads, *others]).coefficients.to_numpy()


def chain_fit_of(network, controls):
    null = Null.of(network, "groups", controls)
    return null.fit, null.fit.for_chain(null.columns.only(null.fit.names))


def log_odds(chain_fit, groups):
    a, b, homophily = chain_fit.effects
    terms = zip(chain_fit.coefficients, chain_fit.columns.matrices, strict=False)
    return a[:, None] + b + homophily[np.ix_(groups, groups)] + sum(t * z for t, z in terms)


@pytest.fixture(params=["factorised", "conjugate gradients"])
def _both_solvers(request, monkeypatch):
    if request.param == "conjugate gradients":
        monkeypatch.setattr(information, "FEW_EFFECTS", 0)


@pytest.fixture
def village():
    """Links, and the distances that they fall off with."""
    rng = np.random.default_rng(1)
    d = cases.distances(rng.random((N, 2)))
    return cases.simulate(0.5 - 4 * d, rng), d


def test_gravity():
    assert sl.fit_null(cases.gravity(), controls="z").coefficients["z"] == pytest.approx(
        0.0127, abs=5e-5
    )


@pytest.mark.usefixtures("_both_solvers")
@pytest.mark.parametrize("size", [8, 1e6])
def test_a_part_that_the_effects_absorb_changes_nothing(size):
    plain, shifted = (sl.fit_null(cases.shifted(k), controls="d") for k in (0, size))
    assert shifted.coefficients["d"] == pytest.approx(plain.coefficients["d"], rel=1e-7)
    assert np.abs(shifted.probabilities() - plain.probabilities()).max() < 1e-7
    (_, plain), (_, shifted) = (chain_fit_of(cases.shifted(k), "d") for k in (0, size))
    assert np.abs(shifted.columns.matrices[0] - plain.columns.matrices[0]).max() < 1e-6
    assert max(np.abs(effects).max() for effects in shifted.effects) < 10


@pytest.mark.parametrize(("unit", "constant"), [(1e-200, 0), (1e200, 0), (1, 1e8)])
def test_units_and_constants_change_nothing(village, unit, constant):
    links, d = village
    found = coefficients(links, d=d * unit + constant) * unit
    assert found == pytest.approx(coefficients(links, d=d), rel=1e-6)


@pytest.mark.usefixtures("_both_solvers")
@pytest.mark.parametrize("code", [99999, 1e9])
@pytest.mark.filterwarnings("ignore:'d' has 99999, which may be a code")
def test_an_outlier_that_agrees_with_the_rest_is_as_if_its_dyad_were_fixed(village, code):
    links, d = village
    dyad = tuple(np.argwhere(~links & PAIRS)[0])
    fixed = np.zeros((N, N), bool)
    fixed[dyad] = True
    expected, without = chain_fit_of(sl.Network(links, fixed=fixed, dyads={"d": d}), "d")
    d[dyad] = code
    fit, chain_fit = chain_fit_of(sl.Network(links, dyads={"d": d}), "d")
    assert fit.coefficients == pytest.approx(expected.coefficients, rel=1e-6)
    single = chain_fit.columns.matrices[0].astype(np.float32)
    assert np.abs(single - without.columns.matrices[0])[~fixed].max() < 1e-5


@pytest.mark.parametrize("code", [99999, 1e9])
@pytest.mark.filterwarnings("ignore:'d' has 99999, which may be a code")
def test_an_outlier_that_goes_against_the_rest_leaves_a_tiny_finite_coefficient(village, code):
    """Its dyad's 1 − p must offset what the other dyads lack of their total."""
    links, d = village
    dyad = tuple(np.argwhere(links)[0])
    d[dyad] = code
    fit = sl.fit_null(sl.Network(links, dyads={"d": d}), controls="d")
    assert 5 < fit.coefficients["d"] * code < 25
    assert ((links - fit.probabilities()) * d).sum() == pytest.approx(0, abs=1e-4)


def test_two_controls_with_one_outlier_are_not_collinear(village):
    links, d = village
    other = np.random.default_rng(2).random((N, N))
    dyad = tuple(np.argwhere(~links & PAIRS)[0])
    expected = coefficients(links, d=d, other=other)
    d[dyad] = other[dyad] = 1e9
    assert coefficients(links, d=d, other=other) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_sum_of_the_nodes_values_is_dropped_despite_its_rounding(village, kind):
    links, d = village
    wealth = np.random.default_rng(0).normal(10, 1, N)
    with pytest.warns(sl.DataWarning, match="dropped the control 'both'"):
        found = coefficients(links, both=np.add.outer(wealth, wealth).astype(kind), d=d)
    assert found == pytest.approx(coefficients(links, d=d))


def heavy_tailed(tail, form, rng):
    """A network in two groups, its covariate, and its free dyads."""
    z = {
        "inverse fourth": (cases.distances(rng.random((N, 2))) + np.eye(N)) ** -4,
        "cauchy": rng.standard_cauchy((N, N)),
        "lognormal": rng.lognormal(0, 4, (N, N)),
    }[tail]
    links, free = cases.simulate(0.3 * z / np.median(np.abs(z)) - 1.5, rng), PAIRS
    if form == "undirected":
        z, links = (np.triu(m) + np.triu(m, 1).T for m in (z, links))
    elif form == "bipartite":
        free = np.outer(np.arange(N) < N // 2, np.arange(N) >= N // 2)
        links &= free
    elif form == "fixed":
        free = PAIRS & (rng.random((N, N)) < 0.8)
    options = {"directed": form != "undirected", "fixed": PAIRS & ~free, "dyads": {"z": z}}
    return sl.Network(links, np.arange(N) % 2, **options), z, free


@pytest.mark.parametrize("form", ["directed", "undirected", "bipartite", "fixed"])
@pytest.mark.parametrize("tail", ["inverse fourth", "cauchy", "lognormal"])
def test_a_heavy_tail_is_fitted_and_its_chain_fit_is_that_fit(tail, form):
    network, z, free = heavy_tailed(tail, form, np.random.default_rng(0))
    p = sl.fit_null(network, controls="z").probabilities()
    excess = network.to_numpy() - p
    assert np.abs([excess.sum(0), excess.sum(1)]).max() < 1e-7
    assert abs((excess * z).sum()) < 1e-7 * np.abs(excess * z).sum()

    fit, chain_fit = chain_fit_of(network, "z")
    live, v, (column,) = free & (fit.state == 0), p * (1 - p), chain_fit.columns.matrices
    assert chain_fit.coefficients / chain_fit.columns.scales == pytest.approx(fit.coefficients)
    assert np.abs(expit(log_odds(chain_fit, np.arange(N) % 2)) - p)[live].max() < 1e-7
    assert not column[~free].any()
    assert np.abs([(v * column).sum(0), (v * column).sum(1)]).max() < 1e-6
    assert (v * column**2).sum() == pytest.approx(v.sum())
    # With no part left for the margins to explain, the total's variance is Σ v z².
    assert chain_fit.covariance.item() == pytest.approx(chain_fit.arc_variance)
    if form == "undirected":
        a, b, homophily = chain_fit.effects
        assert np.array_equal(a, b)
        assert np.array_equal(homophily, homophily.T)
        assert np.array_equal(column, column.T)
        assert chain_fit.arc_variance == pytest.approx(v.sum() / 2)


@pytest.mark.usefixtures("_both_solvers")
def test_controls_that_separate_only_together():
    network, controls = cases.separated(), ["z", "reciprocity"]
    assert all(np.isfinite(sl.fit_null(network, controls=c).coefficients[c]) for c in controls)
    fit, chain_fit = chain_fit_of(network, controls)
    assert fit.coefficients.tolist() == [np.inf, np.inf]
    assert ((chain_fit.coefficients > 2) & (chain_fit.coefficients < 8)).all()
    assert np.abs(log_odds(chain_fit, np.zeros(12, int))).max() < 20
    assert np.linalg.eigvalsh(chain_fit.covariance).min() > 0.01


def test_continuous_controls_that_separate(village):
    rng = np.random.default_rng(0)
    _, d = village
    d, noise = d + 0.2 * rng.random((N, N)), rng.normal(size=(N, N))
    links = (d < 0.4) & PAIRS
    assert coefficients(links, d=d).tolist() == [-np.inf]
    assert coefficients(links, blurred=d + noise, noise=noise).tolist() == [-np.inf, np.inf]
    _, chain_fit = chain_fit_of(sl.Network(links, dyads={"d": d}), "d")
    assert np.abs(log_odds(chain_fit, np.zeros(N, int))).max() < 60
    assert chain_fit.arc_variance > 1


def test_a_coefficient_that_the_limit_leaves_open_is_nan(village):
    """Once `wide` rules its dyads out, `narrow`, which lies within it, may have either sign."""
    links, d = village
    chance = np.random.default_rng(0).random((N, N))
    wide, narrow = chance < 0.2, chance < 0.1
    found = coefficients(links & ~wide, narrow=narrow * 1, wide=wide * 1, d=d)
    alone = coefficients(links & ~wide, wide=wide * 1, d=d)
    assert found == pytest.approx([np.nan, -np.inf, alone[-1]], nan_ok=True)


def test_the_chain_fit_of_a_count_at_its_boundary_is_about_half_an_arc_inside():
    _, chain_fit = chain_fit_of(cases.clusters(), "same")
    (same,) = chain_fit.columns.matrices
    assert np.array_equal(
        same, np.equal.outer(cases.CLUSTER, cases.CLUSTER) & ~np.eye(100, dtype=bool)
    )
    leaving = expit(log_odds(chain_fit, cases.SEX))[
        np.not_equal.outer(cases.CLUSTER, cases.CLUSTER)
    ]
    assert 0.25 < leaving.sum() < 1


def test_infinite_effects_get_half_an_arc(village):
    links, d = village
    groups = (np.arange(N) >= 24) * 1
    links[24:, 24:] = links[0] = False
    links[2:, 1] = True
    _, chain_fit = chain_fit_of(sl.Network(links, groups, dyads={"d": d}), "d")
    p = expit(log_odds(chain_fit, groups)) * PAIRS
    strays = [p[0].sum(), (1 - p[2:, 1]).sum(), p[24:, 24:].sum()]
    assert strays == pytest.approx([0.5] * 3, abs=0.15)


def test_every_classroom_fits(data):
    files = [data / "classrooms" / f"{name}.csv" for name in ("arcs", "nodes")]
    for room in sl.read_network(*files, ["sex"]).split("classroom"):
        by_groups = sl.fit_null(room, controls="reciprocity")
        # With two groups, the degrees and the arcs within groups fix all cross links.
        by_control = sl.fit_null(room, "degrees", controls=["same(sex)", "reciprocity"])
        assert np.isfinite(by_control.coefficients).all()
        assert by_control.probabilities() == pytest.approx(by_groups.probabilities(), abs=1e-7)
