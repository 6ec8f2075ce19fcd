"""The pooled joint MLE, against a dense logit with dummies and against one masked network."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
from scipy.special import expit

import schlaufen as sl
from schlaufen._inference.estimation.design import Design
from schlaufen._null.hypothesis import Null
from schlaufen._null.terms import common_columns, term_columns


def classroom(n, seed, directed=True):
    """A network with two groups, an isolate and some fixed dyads, and its covariates."""
    rng = np.random.default_rng(seed)
    z, kin, shocks = rng.normal(size=(n, n)), rng.random((n, n)) < 0.3, rng.logistic(size=(n, n))
    fixed = rng.random((n, n)) < 0.05
    if not directed:
        z, kin, shocks, fixed = (np.triu(m, 1) + np.triu(m, 1).T for m in (z, kin, shocks, fixed))
    arcs = 0.7 * z + kin - 0.8 > shocks
    arcs[0] = arcs[:, 0] = False
    np.fill_diagonal(arcs, False)
    np.fill_diagonal(fixed, False)
    network = sl.Network(arcs, np.arange(n) % 2, directed=directed, fixed=fixed)
    return network, {"z": 3 * z + seed, "kin": kin.astype(float)}


def classrooms(directed=True):
    networks, matrices = zip(*(classroom(n, n, directed) for n in (12, 15, 14)), strict=True)
    return list(networks), list(matrices)


def design_of(networks, matrices, reciprocity=False):
    return Design.of([Null(network, "groups") for network in networks], matrices, reciprocity)


def estimates(design):
    """The coefficients and their covariance, in the user's units."""
    covariance = np.linalg.inv(design.information) / np.outer(design.scales, design.scales)
    return design.coefficients / design.scales, covariance


def probabilities(member):
    (a, b, homophily), chain_fit, groups = (
        member.chain_fit.effects,
        member.chain_fit,
        member.null.groups.codes,
    )
    x = a[:, None] + b + homophily[np.ix_(groups, groups)]
    return expit(x + sum(map(np.multiply, chain_fit.coefficients, chain_fit.columns.matrices)))


def dense_logit(networks, matrices):
    """The coefficients and their covariance, with a dummy for each effect of each network."""
    outcomes, covariates, dummies = [], [], []
    for network, own in zip(networks, matrices, strict=True):
        null = Null(network, "groups")
        free, groups, nodes = null.dyads.mask(), null.groups.codes, np.eye(network.n_nodes)
        i, j = np.nonzero(free if network.directed else np.triu(free))
        g, h, blocks = groups[i], groups[j], np.eye(4)
        if network.directed:
            dummies.append(np.hstack([nodes[i], nodes[j], blocks[2 * g + h]]))
        else:
            dummies.append(np.hstack([nodes[i] + nodes[j], blocks[g + h]]))
        outcomes.append(network.to_numpy()[i, j])
        covariates.append(np.column_stack([z[i, j] for z in own.values()]))
    x = np.hstack([np.vstack(covariates), scipy.linalg.block_diag(*dummies)])
    y, beta, k = np.concatenate(outcomes), np.zeros(x.shape[1]), len(matrices[0])
    for _ in range(30):
        p = expit(x @ beta)
        # The ridge only makes the dummies invertible; it does not move the root of the score.
        inverse = np.linalg.inv(x.T * (p * (1 - p)) @ x + 1e-9 * np.eye(len(beta)))
        beta += inverse @ (x.T @ (y - p))
    return beta[:k], inverse[:k, :k]


def assert_same(found, expected):
    for own, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(own, other, rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("directed", [True, False])
def test_against_a_dense_logit(directed):
    networks, matrices = classrooms(directed)
    design = design_of(networks, matrices)
    assert design.names == ("z", "kin")
    assert_same(estimates(design), dense_logit(networks, matrices))


@pytest.mark.parametrize("directed", [True, False])
def test_the_chain_fits_are_the_fit_in_common_units(directed):
    networks, matrices = classrooms(directed)
    design, squares, weights, score = design_of(networks, matrices), 0, 0, 0
    for member, own in zip(design.members, matrices, strict=True):
        (z, kin), free = member.chain_fit.columns.matrices, member.null.dyads.mask()
        assert not z[~free].any()
        assert z[free].all()
        assert not kin[~free].any()
        assert directed or np.array_equal(z, z.T)
        assert np.array_equal(member.chain_fit.coefficients, design.coefficients)
        assert all(np.isfinite(effects).all() for effects in member.chain_fit.effects)
        live = free & (abs(member.null.effects.matrix() - 0.5) < 0.5)
        p = probabilities(member)
        residual = np.where(live, member.null.network.to_numpy() - p, 0)
        assert abs(residual.sum(0)).max() < 1e-6
        assert abs(residual.sum(1)).max() < 1e-6
        variance = np.where(live, p * (1 - p), 0)
        assert member.chain_fit.arc_variance == pytest.approx(
            variance.sum() / (1 if directed else 2)
        )
        squares, weights = squares + np.sum(variance * z**2), weights + variance.sum()
        score += np.sum(residual * z)
        # A covariate of 0s and 1s has lost its additive part like any other, and nothing else.
        part = np.where(free, own["kin"] - design.scales[1] * kin, np.nan)
        for g, h in np.ndindex(2, 2):
            block = part[g::2, h::2]
            by_row = block[:, None] - block
            assert np.nanmax(abs(by_row[:, :, None] - by_row[..., None]), initial=0) < 1e-6
        assert abs(np.sum(variance * kin, axis=1)).max() < 1e-3
    assert squares / weights == pytest.approx(1)
    assert abs(score) < 1e-6


@pytest.mark.parametrize("names", [(), ("z", "kin")])
def test_reciprocity_against_one_network_under_a_mask(names):
    networks, matrices = classrooms()
    whole = sl.Network(
        scipy.linalg.block_diag(*(network.to_numpy() for network in networks)),
        np.concatenate([2 * k + np.arange(own.n_nodes) % 2 for k, own in enumerate(networks)]),
        fixed=scipy.linalg.block_diag(*(Null(own, "groups").dyads.mask() for own in networks)) == 0,
    )
    if names:
        joined = {name: scipy.linalg.block_diag(*(own[name] for own in matrices)) for name in names}
        whole = whole.with_dyads(joined)
    null = Null.of(whole, "groups", [*names, "reciprocity"])
    covariance = np.linalg.inv(null.fit.covariance) / np.outer(*[null.columns.scales] * 2)
    design = design_of(networks, [{name: own[name] for name in names} for own in matrices], True)
    assert design.names == (*names, "reciprocity")
    assert_same(estimates(design), (null.fit.coefficients, covariance))


def test_lazega_alone_is_the_fit_with_controls(data):
    network = sl.read_network(data / "lazega" / "arcs.csv", data / "lazega" / "nodes.csv")
    terms = ["same(status)", "same(office)", "gap(years)", "gap(age)", "reciprocity"]
    design = design_of([network], common_columns([network], terms), True)
    expected = Null.of(network, "groups", terms).fit.coefficients
    np.testing.assert_allclose(design.coefficients / design.scales, expected, atol=1e-9)


@pytest.mark.parametrize("directed", [True, False])
def test_adding_an_absorbed_part_changes_nothing(directed):
    networks, matrices = classrooms(directed)
    before, rng = design_of(networks, matrices), np.random.default_rng(0)
    for own in matrices:
        groups = np.arange(len(own["z"])) % 2
        part = rng.normal(size=(len(groups), 1)) + np.outer(groups, groups)
        own["z"] += 1000 * (part + (2 * part.T if directed else part.T))
    after = design_of(networks, matrices)
    assert_same((after.scales, after.coefficients), (before.scales, before.coefficients))
    for one, other in zip(before.members, after.members, strict=True):
        np.testing.assert_allclose(
            one.chain_fit.columns.matrices, other.chain_fit.columns.matrices, atol=1e-6
        )
        np.testing.assert_allclose(probabilities(one), probabilities(other), atol=1e-6)


@pytest.mark.parametrize("size", [1e6, 1e12])
@pytest.mark.parametrize("is_forced", [False, True])
def test_an_outlier_leaves_the_other_dyads_ordinary(is_forced, size):
    networks, matrices = classrooms()
    i = 0 if is_forced else 3
    absent = Null(networks[0], "groups").dyads.mask() & (networks[0].to_numpy() == 0)
    j, columns = np.flatnonzero(absent[i])[-1], []
    for value in (-1e4, -size):
        matrices[0]["z"][i, j] = value
        z = design_of(networks, matrices).members[0].chain_fit.columns.matrices[0]
        assert z[i, j] < value / 10
        z[i, j] = 0
        columns.append(z)
    assert abs(columns[1]).max() < 6
    np.testing.assert_allclose(*columns, atol=0.2 if is_forced else 1e-3)


def test_a_covariate_need_only_be_identified_in_the_pool():
    networks, matrices = classrooms()
    matrices[0]["z"], matrices[1]["z"] = np.zeros((12, 12)), np.add.outer(*[np.arange(15.0)] * 2)
    matrices[0]["kin"] = networks[0].to_numpy().astype(float)
    design = design_of(networks, matrices)
    assert_same(estimates(design), dense_logit(networks, matrices))
    assert not design.members[0].chain_fit.columns.matrices[0].any()


def test_a_rigid_network_contributes_nothing():
    networks, matrices = classrooms()
    empty, noise = sl.Network(np.zeros((4, 4))), np.arange(16.0).reshape(4, 4)
    design = design_of([empty, *networks], [{"z": noise, "kin": noise}, *matrices])
    assert design.members[0].chain_fit is None
    assert design.members[1].null.network is networks[0]
    assert np.array_equal(design.coefficients, design_of(networks, matrices).coefficients)
    with pytest.raises(sl.InputError, match="force every dyad"):
        design_of([empty, empty], [{}, {}])


@pytest.mark.parametrize("directed", [True, False])
def test_without_covariates_there_are_only_effects(directed):
    networks, _ = classrooms(directed)
    design = design_of(networks, common_columns(networks, []))
    assert design.names == ()
    assert design.coefficients.shape == design.scales.shape == (0,)
    assert design.information.shape == (0, 0)
    for member in design.members:
        expected = member.null.effects.matrix()
        live = member.null.dyads.mask() & (abs(expected - 0.5) < 0.5)
        np.testing.assert_allclose(probabilities(member)[live], expected[live], atol=1e-7)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (lambda network, z: np.ones_like(z), "'bad' is absorbed"),
        (lambda network, z: np.full_like(z, len(z)), "'bad' is absorbed"),
        (lambda network, z: np.add.outer(z[1], z[2]), "'bad' is absorbed"),
        (lambda network, z: 2 * z + z[1], "'z', 'bad' are collinear"),
        (lambda network, z: network.to_numpy(), "separation in the covariate.*'bad'"),
    ],
)
def test_refusals_name_the_covariate(bad, message):
    networks, matrices = classrooms()
    for network, own in zip(networks, matrices, strict=True):
        own["bad"] = bad(network, own["z"])
    with pytest.raises(sl.InputError, match=message):
        design_of(networks, matrices)


def test_reciprocity_needs_arcs_that_can_be_returned():
    two_modes = sl.Network(np.random.default_rng(0).random((8, 11)) < 0.4, bipartite=True)
    for network in (classroom(12, 0, directed=False)[0], two_modes):
        with pytest.raises(sl.InputError, match="'reciprocity' is absorbed"):
            design_of([network], [{}], True)


def test_directed_and_undirected_networks_do_not_mix():
    with pytest.raises(sl.InputError, match=r"networks\[1\] is directed and networks\[0\] is not"):
        design_of([classroom(12, 0, directed=False)[0], classroom(12, 0)[0]], [{}, {}])


def with_ties(values):
    """A network of three nodes whose six dyads have these values of "tie"."""
    i, j = np.nonzero(1 - np.eye(3))
    frame = pd.DataFrame({"source": i, "target": j, "tie": values})
    return sl.Network(np.eye(3, k=1)).with_dyads(frame)


def test_text_is_coded_against_the_commonest_value_of_all():
    networks = [with_ties(["kin"] * 4 + ["none"] * 2), with_ties(["none"] * 5 + ["work"])]
    first, second = common_columns(networks, ["tie"])
    assert list(first) == list(second) == ["tie=kin", "tie=work"]
    assert [z.sum() for z in (*first.values(), *second.values())] == [4, 0, 0, 1]
    assert list(next(common_columns(networks[::-1], ["tie"]))) == list(first)
    assert list(term_columns(networks[0], ["tie"])) == ["tie=none"]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (range(6), r"text in networks\[0\] but numbers in networks\[1\]"),
        (["Kin"] * 6, "letter case"),
    ],
)
def test_text_must_agree_between_networks(other, message):
    with pytest.raises(sl.InputError, match=message):
        common_columns([with_ties(["kin", "none"] * 3), with_ties(other)], ["tie"])


def test_reciprocity_alone_takes_no_matrix_of_all_dyads():
    pairs = np.unique(np.random.default_rng(0).integers(20_000, size=(40_000, 2)), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    network = sl.Network.from_edgelist(np.unique(np.vstack([pairs, pairs[:2000, ::-1]]), axis=0))
    tracemalloc.start()
    design_of([network], [{}], True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < network.n_nodes**2 / 4
