"""Where there is no stationary estimate to trust, the cause is named, with a remedy."""

import numpy as np
import pytest
import scipy.linalg

import schlaufen as sl
from listed_model import Listed, circulant
from reference import quiet_network, random_matrix

pytestmark = pytest.mark.filterwarnings("ignore:the network falls into")

Closure = sl.benefits.Closure
RING, RANDOM = circulant(20, 1, -1), random_matrix(30, 0.15, 1)
Z = np.random.default_rng(0).normal(size=(30, 30))


def estimate(network, benefits="closure", **options):
    return sl.estimate(network, benefits, **{"rng": 1, "workers": 1} | options)


def undirected(*blocks, **options):
    return quiet_network(scipy.linalg.block_diag(*blocks), directed=False, **options)


def bipartite(*blocks):
    return sl.Network.from_biadjacency(scipy.linalg.block_diag(*blocks))


def cliques(*sizes):
    return [1 - np.eye(size) for size in sizes]


def warned(network, benefits, **options):
    with pytest.warns(sl.SchlaufenWarning) as caught:
        fit = estimate(network, benefits, **options)
    assert all(isinstance(own.message, sl.SchlaufenWarning) for own in caught)
    return fit, "\n".join(fit.warnings)


IN_LAST_THREE = np.logical_or.outer(*[np.arange(23) >= 20] * 2)
REFUSED = {
    "no triangle": (undirected(RING), "closure", "separation.*minus infinity; score_test"),
    "only a fixed triangle": (
        undirected(RING, *cliques(3), fixed=IN_LAST_THREE),
        "closure",
        "no link that can move has any of it.*minus infinity",
    ),
    "only a rigid member's triangle": (
        [undirected(RING), undirected(*cliques(3))],
        "closure",
        "no link that can move has any of it.*minus infinity",
    ),
    "no triangle is possible": (undirected(*cliques(*[2] * 15)), "closure", "estimated; leave it"),
    "groups forbid triangles": (
        undirected(RING, groups=np.arange(20) % 2),
        "closure",
        "estimated; leave it out",
    ),
    "cliques": (undirected(*cliques(4, 4, 5, 3)), "closure", "has more of it.*is infinite; pool"),
    "all mutual": (quiet_network(RING), ["reciprocity", "closure"], "read the network as undir"),
    "no four-cycle": (bipartite(circulant(20, 0, 1)), "closure", "has more of it.*is infinite"),
    "full blocks": (bipartite(*[np.ones((3, 3))] * 5), "closure", "has less of it.*minus infinity"),
    "bipartite without decay": (bipartite(RANDOM), Closure(1), "degrees fix.*lower the decay"),
    "no links": (quiet_network(np.zeros((5, 5))), "closure", "force every dyad"),
    "one cycle": (quiet_network(circulant(3, 1)), "cycles", "fix the total of 'cycles'"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case):
    network, benefits, message = REFUSED[case]
    with pytest.raises(sl.InputError, match=message):
        estimate(network, benefits, steps=2)


def test_separation_that_only_a_listing_proves():
    listed = Listed(circulant(5, 1, 2))
    most = listed.network(listed.d[listed.potential({"cycles": 1}).argmax()])
    with pytest.raises(sl.InputError, match=r"separation in the benefit 'cycles'.*infinite; pool"):
        estimate(most, sl.benefits.Cycles(0.5), steps=2)


def test_separation_that_is_not_proved_is_not_called_infinite():
    matrix = scipy.linalg.block_diag(*cliques(4, 4, 5, 3, 4))
    matrix[0, 4] = matrix[4, 0] = 1
    with pytest.raises(sl.ConvergenceError, match=r"raise steps.*two phases.*separation") as caught:
        estimate(undirected(matrix), Closure(0.5), steps=16, max_draws=500)
    assert "infinite" not in str(caught.value)


def test_no_triangle_beside_another_taste():
    matrix = RANDOM * (np.add.outer(range(30), range(30)) % 2)
    fit, text = warned(quiet_network(matrix), ["reciprocity", "closure"])
    assert "separation in the benefit 'closure'" in text
    assert "keep the benefit" in text
    assert fit.params["closure"] == -np.inf
    assert list(fit.bse.dropna().index) == ["reciprocity"]
    assert "minus infinity" in str(fit.summary())


@pytest.mark.parametrize("is_control", [False, True])
def test_no_mutual_dyad(is_control):
    benefits, controls = (
        ("closure", "reciprocity") if is_control else (["reciprocity", "closure"], None)
    )
    fit, text = warned(quiet_network(RANDOM * (1 - RANDOM.T)), benefits, controls=controls)
    assert "separation in the benefit 'reciprocity'" in text
    assert fit.params["reciprocity"] == -np.inf
    assert list(fit.bse.dropna().index) == ["closure"]


def test_a_control_that_separates_holds_the_dyads_that_it_decides():
    sure = RANDOM * (Z > 1)
    fit, text = warned(quiet_network(RANDOM).with_dyads({"z": sure}), Closure(0.5), controls="z")
    assert "separation in the control 'z'" in text
    assert fit.params["z"] == np.inf
    held = estimate(quiet_network(RANDOM, fixed=sure > 0), Closure(0.5))
    assert fit.params["closure"] == pytest.approx(
        held.params["closure"], abs=held.bse["closure"] / 4
    )


def test_rigid_members_of_a_pool_add_nothing():
    network = quiet_network(RANDOM)
    rigid = [quiet_network(matrix) for matrix in (*cliques(4), np.zeros((3, 3)))]
    assert estimate([rigid[0], network, rigid[1]]).params.equals(estimate(network).params)


def test_a_decay_that_is_not_identified_is_kept():
    fit = estimate(quiet_network(RANDOM))
    assert fit.params["decay"] == 0.5
    assert np.isnan(fit.bse["decay"])
    assert "not identified" in " ".join(str(fit.summary()).split())


@pytest.mark.filterwarnings("ignore::schlaufen.MixingWarning")
@pytest.mark.long
def test_a_few_cliques_take_the_decay_to_its_bound():
    """At the default decay the draws say little about it, but the data are far from them."""
    fit = estimate(undirected(*cliques(6, 6, 6), circulant(200, 1, -1, 4, -4, 100)))
    assert fit.params["decay"] == 1
    assert "on its bound of 1" in " ".join(str(fit.summary()).split())


TWO_PHASES = undirected(*cliques(7, 7, 7), circulant(30, 1, -1, 4, -4, 11, -11))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_phase_of_cliques_that_a_random_network_never_reaches(seed):
    matrix = scipy.linalg.block_diag(*cliques(*[8] * 5))
    for i, j in [(0, 8), (16, 24), (2, 32)]:
        for first, second, value in [(i, i + 1, 0), (j, j + 1, 0), (i, j, 1), (i + 1, j + 1, 1)]:
            matrix[first, second] = matrix[second, first] = value
    _, text = warned(undirected(matrix), Closure(1), steps=8, max_draws=500, rng=seed)
    assert "has two phases" in text
    assert "fix a lower decay" in text


@pytest.mark.long
def test_data_between_two_phases_are_refused_and_a_lower_decay_shows_the_misfit():
    with pytest.raises(sl.ConvergenceError, match=r"has two phases.*fix a lower decay"):
        estimate(TWO_PHASES, Closure(1))
    _, text = warned(TWO_PHASES, Closure(0.3))
    assert "phases" not in text
    assert "the fit is poor" in text


def test_a_chain_that_does_not_mix():
    classes = scipy.linalg.block_diag(*cliques(*[5] * 6)) * random_matrix(30, 0.9, 2, False)
    network = undirected(np.maximum(classes, random_matrix(30, 0.02, 3, False)))
    _, text = warned(network, Closure(0.5), steps=1, max_draws=2000)
    assert "mixing is poor" in text
    assert "raise steps (now 1)" in text
