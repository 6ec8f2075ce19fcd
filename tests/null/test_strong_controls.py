"""A control that explains most links, such as an earlier wave, still lets the chain move."""

import numpy as np
import pytest

import controlled_cases as cases
import schlaufen as sl
from plain_sampler import plain_moments
from schlaufen._null.fit.controlled import bias
from schlaufen._null.hypothesis import Null

N_NODES, KEPT_LOG_ODDS = 40, 5.5
OPTIONS = {"controls": "before", "missing_controls": "fixed", "rng": 0}


def two_waves():
    """A network, with the wave `before` and the dyads at which that wave is known.

    One node sends nothing, and another receives nothing.
    """
    rng, shape = np.random.default_rng(0), (N_NODES, N_NODES)
    before = cases.simulate(np.full(shape, -2.4), rng)
    after = cases.simulate(KEPT_LOG_ODDS * before - 4.3, rng)
    after[0] = after[:, 1] = False
    is_known = cases.simulate(np.full(shape, 3.2), rng)
    network = sl.Network(after, dyads={"before": np.where(is_known, before, np.nan)})
    return network, before * 1.0, is_known


def chain_coefficients(network, controls):
    return Null.of(network, "groups", controls, "fixed").holding.chain_fit.coefficients


def test_the_draws_have_the_plain_samplers_null():
    network, before, is_known = two_waves()
    way = np.random.default_rng(1).normal(size=before.shape)
    result = sl.adequacy_test(
        network, lambda net: way[tuple(net.arcs.T)].sum(), n_resamples=999, **OPTIONS
    )
    (mean,), (spread,), _ = plain_moments(
        network, is_known, KEPT_LOG_ODDS * before, [before], [way], False, 0
    )
    assert result.null_mean == pytest.approx(mean, abs=0.2 * spread)
    assert result.null_std == pytest.approx(spread, rel=0.1)


def test_the_score_test_moves():
    result = sl.score_test(two_waves()[0], "transitivity", n_resamples=99, **OPTIONS)
    assert result.diagnostics.found_other_networks
    assert result.diagnostics.forgot_hub


def test_the_joint_estimate_would_stop_the_chain(monkeypatch):
    monkeypatch.setattr(bias, "_HARMLESS", np.inf)
    with pytest.warns(sl.DegenerateWarning, match="did not move"):
        sl.score_test(two_waves()[0], "transitivity", n_resamples=3, **OPTIONS)


def test_the_chain_takes_the_conditional_estimate():
    network, *_ = two_waves()
    logit = sl.conditional_logit(network, "before", missing_controls="fixed", rng=0, n_resamples=19)
    conditional, error = logit.params["before"], logit.bse["before"]
    assert logit.joint_params["before"] > conditional + 2 * error
    assert chain_coefficients(network, "before") == pytest.approx([conditional], abs=0.5 * error)


@pytest.mark.parametrize("seed", [0, 1, 5, 6])
def test_every_network_of_the_reference_set_gives_the_same_coefficients(seed):
    design = cases.second_wave(seed)
    network, controls = design.network, design.controls
    draw = next(sl.Sampler(network, controls=controls, rng=0).networks())
    assert not np.array_equal(draw.arcs, network.arcs)
    own = chain_coefficients(network, controls)
    assert own[0] < 0.9 * sl.fit_null(network, controls=controls).coefficients["before"]
    assert chain_coefficients(draw, controls) == pytest.approx(own, abs=1e-5)
