"""What a release stored must open in every later one. Never rewrite the files in `stored/`.

They hold results on the simulated village of `examples/`.
"""

import json
import pickle
from pathlib import Path

import pytest

import schlaufen as sl

STORED = Path(__file__).parent / "stored"


def test_pickles_of_format_1():
    old = pickle.loads((STORED / "format-1.pickle").read_bytes())
    network, fit, result = old["network"], old["fit"], old["result"]
    assert (network.n_nodes, network.n_arcs, network.n_groups, network.labels[0]) == (
        80,
        354,
        6,
        "h01",
    )
    assert fit.probabilities() == pytest.approx(sl.fit_null(network).probabilities())
    assert sl.ScoreStatistic(old["benefit"], fit)(network) == pytest.approx(result.statistic)
    assert result.contributions().by_node.contribution.sum() == pytest.approx(result.statistic)
    assert sl.marginal_benefit(old["entry"], old["entry benefit"]).any()
    for name, record in json.loads((STORED / "format-1.json").read_text()).items():
        assert old[name].summary()
        assert_contains(old[name].to_dict(), record)


def assert_contains(new, old):
    """Later releases may add keys, and the fit reports the version that reads it."""
    if isinstance(old, dict):
        for key in old.keys() - {"version"}:
            assert_contains(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair)
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old)
