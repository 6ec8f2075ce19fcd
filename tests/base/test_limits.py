import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse

import schlaufen as sl

N = 400_000
HUGE = sl.Network(scipy.sparse.eye(N, k=1))


@pytest.mark.parametrize(
    "dense",
    [
        HUGE.to_numpy,
        lambda: sl.fit_null(HUGE).probabilities(),
        lambda: sl.marginal_benefit(HUGE, "support"),
        lambda: sl.simulate_network(sl.fit_null(HUGE)),
        lambda: sl.score_test(HUGE, sl.benefits.Utility(lambda d, i: 0)),
        lambda: sl.conditional_logit(HUGE, {"z": None}),
    ],
)
def test_a_dense_result_that_cannot_fit_is_refused(dense):
    with pytest.raises(sl.LimitError, match="GB of memory"):
        dense()


def test_too_many_nodes_or_groups():
    with pytest.raises(sl.LimitError, match="limit of 10,000,000"):
        sl.Network(scipy.sparse.coo_array((10**9, 10**9)))
    with pytest.raises(sl.LimitError, match="limit of 2,000"):
        HUGE.with_groups(np.arange(N) % 2001)


def test_a_test_on_many_nodes_needs_no_dense_matrix():
    result = sl.score_test(HUGE, "bridging", n_resamples=1, rng=0)
    assert result.diagnostics.hub_overlap < 0.001


def test_importing_loads_nothing_heavy():
    code = "import sys, schlaufen; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "numpy" in loaded.stdout.split()
    assert not {"scipy", "pandas", "matplotlib", "networkx", "tqdm"} & set(loaded.stdout.split())
