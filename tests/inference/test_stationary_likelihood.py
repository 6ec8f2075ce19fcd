"""The stationary estimate is the maximum of the likelihood, where that can be listed."""

import functools

import numpy as np
import pytest

import schlaufen as sl
from listed_model import Listed, circulant, maximum
from reference import random_matrix

# The networks are independent draws on the same few nodes.
pytestmark = pytest.mark.filterwarnings("ignore:.*share most of their ids")

RUN = {"rng": 1, "workers": 1}
#: Four times the Monte Carlo error at which a run ends, in standard errors.
TOLERANCE = 0.2


def covariate(shape, symmetric=False):
    z = np.random.default_rng(5).normal(size=shape)
    return z + z.T if symmetric else z


@functools.cache
def listed(case):
    if case == "undirected":
        matrix = circulant(8, 1, -1, 4)
        matrix[0, 2] = matrix[2, 0] = 1
        matrix[3, 7] = matrix[7, 3] = 0
        return Listed(matrix, case, z=covariate((8, 8), symmetric=True))
    if case == "bipartite":
        matrix = np.hstack([circulant(4, 0, 1), [[1, 0], [1, 1], [0, 1], [0, 0]]])
        return Listed(np.vstack([matrix, [1, 0, 0, 0, 0, 1]]), case, z=covariate((5, 6)))
    matrix = circulant(6, 1, 2)
    fixed = random_matrix(6, 0.15, 3) > 0 if case == "fixed dyads" else None
    groups = [0, 0, 0, 1, 1, 1] if case == "groups" else None
    return Listed(matrix, groups=groups, fixed=fixed, z=covariate((6, 6)))


def drawn(case, values, n_networks):
    own = listed(case)
    members = np.random.default_rng(2).choice(len(own.d), n_networks, p=own.probabilities(values))
    return [(own, member) for member in members]


def assert_is_maximum(sample, benefits, names, held=None):
    networks = [own.network(own.d[member]) for own, member in sample]
    controls = ["z"] if "z" in names else None
    fit = sl.estimate(networks, benefits, controls=controls, **RUN)
    estimates, errors = maximum(sample, names, held)
    assert list(fit.bse.dropna().index) == names
    for name in names:
        assert fit.params[name] == pytest.approx(estimates[name], abs=TOLERANCE * errors[name])
        # Some 500 draws know a standard deviation to 4%, and it changes with the estimate.
        assert fit.bse[name] == pytest.approx(errors[name], rel=0.15)
    return fit


@pytest.mark.long
@pytest.mark.parametrize("case", ["directed", "groups", "fixed dyads"])
def test_directed_networks_with_every_taste_and_a_control(case):
    values = {"reciprocity": 0.8, "closure": 0.5, "cycles": -0.3, "z": 0.5}
    benefits = ["reciprocity", sl.benefits.Closure(0.3), "cycles"]
    assert_is_maximum(drawn(case, values, 10), benefits, list(values), {"decay": 0.3})


@pytest.mark.parametrize("case", ["undirected", "bipartite"])
def test_other_kinds_of_network(case):
    values = {"closure": 0.4, "z": 0.3}
    assert_is_maximum(
        drawn(case, values, 8), sl.benefits.Closure(0.3), list(values), {"decay": 0.3}
    )


@pytest.mark.parametrize("case", ["directed", "undirected", "bipartite"])
def test_one_network(case):
    own = listed(case)
    totals = own.potential({"closure": 1})
    member = np.argsort(totals, kind="stable")[int(0.75 * len(totals))]
    assert_is_maximum([(own, member)], sl.benefits.Closure(0.5), ["closure"])


@pytest.mark.long
def test_networks_that_differ_in_their_reference_sets():
    values = {"reciprocity": 1.0, "closure": -0.5}
    sample = [pair for case in ("directed", "groups") for pair in drawn(case, values, 4)]
    assert_is_maximum(sample, ["reciprocity", sl.benefits.Closure(0.5)], list(values))


@pytest.mark.long
def test_a_free_decay():
    values = {"closure": 0.9, "decay": 0.3, "z": 0.3}
    fit = assert_is_maximum(drawn("undirected", values, 40), "closure", list(values))
    assert 0 < fit.params["decay"] < 1


@pytest.mark.long
def test_without_mutual_dyads_the_rest_is_estimated_from_the_networks_without_any():
    held, values = {"reciprocity": -np.inf}, {"closure": 0.3, "z": 0.4}
    sample, benefits = (
        drawn("directed", held | values, 8),
        ["reciprocity", sl.benefits.Closure(0.5)],
    )
    with pytest.warns(sl.DataWarning, match="separation in the benefit 'reciprocity'"):
        fit = assert_is_maximum(sample, benefits, list(values), held)
    assert fit.params["reciprocity"] == -np.inf
