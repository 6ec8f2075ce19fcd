import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import schlaufen as sl
from reference import (
    CHAINS,
    one_hot,
    random_matrix,
    random_network,
    reference_set,
    uniformity_pvalue,
)

LABELS = list("abcdef")
MATRIX = random_matrix(6, 0.4, 0)


def random_mask(n, share, directed=True):
    return random_matrix(n, share, 99, directed) > 0


@pytest.mark.parametrize(("method", "steps"), CHAINS)
@pytest.mark.parametrize(
    ("n", "directed", "n_groups"), [(6, True, 1), (7, True, 2), (8, False, 1), (9, False, 2)]
)
def test_uniform_by_enumeration(n, directed, n_groups, method, steps):
    mask = random_mask(n, 0.2, directed)
    network = random_network(n, 0.35, 5, n_groups, directed, mask)
    members = reference_set(network, ~mask)
    assert 3 < len(members) == len(sl.enumerate_networks(network))
    draws = sl.Sampler(network, method=method, steps=steps, rng=0).exchangeable(
        1000 + 6 * len(members)
    )
    assert uniformity_pvalue(draws, members) > 1e-4


@pytest.mark.parametrize("null", ["groups", "degrees", "density"])
@pytest.mark.parametrize("density", [0.05, 0.6])
def test_fixed_dyads_stay_and_free_ones_move(null, density):
    mask = random_mask(90, 0.1)
    mask[:3] = True
    network = random_network(
        90, density, 0, fixed={"mask": mask & (np.arange(90) >= 3)[:, None], "nodes": [0, 1, 2]}
    )
    for draw in sl.Sampler(network, null, rng=0).networks(5):
        changed = draw.to_numpy() != network.to_numpy()
        assert not changed[mask].any()
        assert changed[:, :3].any()


@pytest.mark.parametrize("benefit", ["transitivity", "support", "bridging", "popularity"])
@pytest.mark.parametrize("directed", [True, False])
def test_the_fit_and_the_score_leave_them_out(benefit, directed):
    mask = random_mask(20, 0.25, directed)
    network = random_network(20, 0.35, 0, directed=directed, fixed=mask)
    fit, d, x = sl.fit_null(network), network.to_numpy(), one_hot(network)
    p, free = fit.probabilities(), ~mask & ~np.eye(20, dtype=bool)
    residuals = (d - p) * free
    assert np.array_equal(p[mask], d[mask])
    assert (
        np.abs([*residuals.sum(0), *residuals.sum(1), *(x.T @ residuals @ x).ravel()]).max() < 1e-8
    )
    assert fit.log_likelihood == pytest.approx(
        np.log(np.where(d, p, 1 - p)[free]).sum() / (1 if directed else 2)
    )
    s = sl.marginal_benefit(network, benefit)
    assert sl.ScoreStatistic(benefit, fit)(network) == pytest.approx((residuals * s).sum())
    assert sl.ScoreStatistic(benefit, np.full((20, 20), 0.3))(network) == pytest.approx(
        ((d - 0.3) * s)[free].sum()
    )


ROW_B = np.zeros((6, 6), bool)
ROW_B[1] = True
PAIRS_OF_B = [("b", other) for other in "acdef"]


@pytest.mark.parametrize(
    "fixed",
    [
        ["b"],
        {"b"},
        ROW_B[:, 0],
        "absent",
        ROW_B,
        scipy.sparse.csr_array(ROW_B),
        pd.DataFrame(ROW_B, LABELS, LABELS).iloc[::-1],
        PAIRS_OF_B,
        pd.DataFrame(PAIRS_OF_B),
        {"pairs": PAIRS_OF_B},
    ],
)
def test_every_way_to_say_it(fixed):
    network = sl.Network(MATRIX, fixed=fixed, nodes={"id": LABELS, "absent": ROW_B[:, 0]})
    assert np.array_equal(network._nodes.dyads.mask(), ~ROW_B & ~np.eye(6, dtype=bool))


def test_nan_is_allowed_only_where_dyads_are_fixed():
    matrix = np.where(ROW_B, np.nan, MATRIX)
    assert np.array_equal(sl.Network(matrix, fixed=np.isnan(matrix)).to_numpy(), MATRIX * ~ROW_B)
    with pytest.raises(sl.InputError, match=r"NaN.*fixed="):
        sl.Network(matrix, fixed=[0])


@pytest.mark.parametrize(
    ("fixed", "message"), [(["z"], "'z'"), (np.ones((3, 3)), "6 × 6"), ([True], "flags")]
)
def test_bad_fixed(fixed, message):
    with pytest.raises(sl.InputError, match=message):
        sl.Network(MATRIX, fixed=fixed, nodes=LABELS)
