"""Power in the stationary equilibrium, on networks with the degrees of an observed one."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
import scipy.stats

import schlaufen as sl
from listed_model import Listed, circulant, maximum
from reference import one_hot, quiet_network, random_matrix, random_network
from schlaufen._base.progress import Progress
from schlaufen._inference.simulation.burn_in import BurnIn
from schlaufen._inference.simulation.stationary import Observed, StationaryDraws
from schlaufen._inference.study.task_runner import TaskRunner
from schlaufen._null.hypothesis import Null
from schlaufen._statistics.benefits import as_benefit

RUN = {"equilibrium": "stationary", "n_resamples": 19, "rng": 1, "workers": 1}
NETWORK = random_network(25, 0.15, 1)
Closure, Cycles = sl.benefits.Closure, sl.benefits.Cycles


def simulator(network, benefit, gamma, controls=None):
    null, generator = Null.of(network, "groups", controls), np.random.default_rng(1)
    with TaskRunner(1, Progress.silent()) as runner:
        return StationaryDraws.of(null, as_benefit(benefit), [gamma], generator, runner)


def simulate(draws, network, n_networks):
    (gamma,), observed = draws.runs, Observed(sl.fit_null(network))
    generator = np.random.default_rng(2)
    return [draws(observed, None, gamma, generator) for _ in range(n_networks)]


def pvalue_of_frequencies(networks, listed, values):
    members = [listed.links.index(tuple(map(tuple, own.arcs.tolist()))) for own in networks]
    counts = np.bincount(members, minlength=len(listed.links))
    return scipy.stats.chisquare(counts, len(members) * listed.probabilities(values)).pvalue


def rates(power, test="feasible"):
    return power.to_frame().query("test == @test")["rejection_rate"].tolist()


@pytest.mark.long
def test_draws_have_the_frequencies_of_the_model():
    listed = Listed(circulant(5, 1, 2), groups=[0, 0, 0, 1, 1])
    network = listed.network(listed.d[listed.given])
    draws = simulator(network, Closure(0.3) + 2 * as_benefit("reciprocity") - Cycles(0.3), 0.25)
    values = {"closure": 0.25, "reciprocity": 0.5, "cycles": -0.25, "decay": 0.3}
    networks = simulate(draws, network, 1200)
    assert pvalue_of_frequencies(networks, listed, values) > 0.01
    assert pvalue_of_frequencies(networks, listed, values | {"closure": 0.75}) < 1e-6


def test_draws_forget_the_observed_network():
    matrix = scipy.linalg.block_diag(*[1 - np.eye(4)] * 3, circulant(12, 1, -1, 6))
    network = quiet_network(matrix, directed=False)

    def share_kept(draws):
        networks = simulate(draws, network, 10)
        return np.mean([(own.to_numpy() * matrix).sum() for own in networks]) / matrix.sum()

    draws = simulator(network, "closure", 1.1)
    ((model, _),) = draws.runs.values()
    # All the nodes have three edges, so each of the 23 others is as likely a partner.
    assert share_kept(draws) == pytest.approx(3 / 23, abs=0.06)
    assert share_kept(replace(draws, runs={1.1: (model, BurnIn(1, True))})) > 0.4


def test_controls_have_their_conditional_estimates_given_gamma():
    listed = Listed(circulant(6, 1, 2), z=np.random.default_rng(5).normal(size=(6, 6)) * 30)
    member = np.flatnonzero((listed.mutual == 3) & (np.abs(listed.total) < 30))[0]
    draws = simulator(listed.network(listed.d[member]), "closure", 0.8, ["z", "reciprocity"])
    estimates, errors = maximum([(listed, member)], ["reciprocity", "z"], {"closure": 0.8})
    ((model, _),) = draws.runs.values()
    for own in model.potential.parameters:
        found = model.values[own.name] / own.scale
        assert found == pytest.approx(estimates[own.name], abs=0.4 * errors[own.name])
    assert set(model.potential.parameters.names) == set(estimates)


def test_draws_keep_the_degrees_the_cross_links_and_the_fixed_dyads():
    fixed = random_matrix(25, 0.1, 7) > 0
    network = random_network(25, 0.15, 1, fixed=fixed)
    d, x = network.to_numpy(), one_hot(network)
    for draw in simulate(simulator(network, "closure", 0.5), network, 3):
        change = draw.to_numpy().astype(float) - d
        assert np.abs(change).sum() > network.n_arcs
        for part in (change.sum(0), change.sum(1), x.T @ change @ x, change[fixed]):
            assert not part.any()


@pytest.mark.long
def test_size_is_the_level_and_power_rises():
    power = sl.power_analysis(NETWORK, "closure", [0, 0.3, 0.8], n_networks=100, alpha=0.2, **RUN)
    size, weak, strong = rates(power)
    assert size == pytest.approx(0.2, abs=0.1)
    assert size + 0.2 < weak < strong
    assert strong > 0.9
    assert (power.n_links == NETWORK.n_arcs).all()


@pytest.mark.long
def test_size_with_controls_that_matter():
    z = np.abs(np.subtract.outer(*[np.linspace(0, 6, 30)] * 2))
    network = sl.simulate_network(-0.5 - z, "reciprocity", 1.5, rng=1).with_dyads({"z": z})
    controls = ["z", "reciprocity"]
    power = sl.power_analysis(
        network, "closure", [0], controls=controls, n_networks=200, alpha=0.2, **RUN
    )
    assert rates(power) == [pytest.approx(0.2, abs=0.08)]


@pytest.mark.parametrize(
    ("network", "gamma"),
    [
        (random_network(25, 0.2, 1, directed=False), 1.0),
        (sl.Network.from_biadjacency(random_matrix(20, 0.2, 1)), -3.0),
    ],
)
def test_other_kinds_of_network(network, gamma):
    alternative = "greater" if gamma > 0 else "less"
    power = sl.power_analysis(
        network, "closure", [0, gamma], n_networks=15, alternative=alternative, **RUN
    )
    size, strong = rates(power)
    assert size < 0.3 < 0.7 < strong


def test_a_chain_that_keeps_its_start_is_warned_of():
    matrix = scipy.linalg.block_diag(1 - np.eye(6), circulant(60, 1, -1, 4, -4, 30))
    network = quiet_network(matrix, directed=False)
    assert not simulator(network, Closure(1), 0.1).concerns
    with pytest.warns(sl.MixingWarning, match="at γ = 0.9 the simulation does not forget"):
        sl.power_analysis(network, Closure(1), [0.9], n_networks=1, **RUN)


def test_the_result_names_its_equilibrium_on_any_workers():
    def power(**options):
        return sl.power_analysis(NETWORK, "cycles", [0.3], n_networks=3, **RUN | options)

    result = pickle.loads(pickle.dumps(power()))
    assert result.equilibrium == result.to_dict()["equilibrium"] == "stationary"
    assert "stationary, with your network's degrees and cross links" in str(result.summary())
    with ThreadPoolExecutor(2) as executor:
        assert np.array_equal(power(workers=executor).pvalues, result.pvalues)
    least = sl.power_analysis(NETWORK, "reciprocity", [0], n_networks=1, rng=1, workers=1)
    assert least.equilibrium == "least"


def test_controls_that_are_redundant_or_separate():
    d, z = NETWORK.to_numpy(), np.random.default_rng(0).normal(size=(25, 25))
    network = quiet_network(d * (1 - d.T)).with_dyads({"sender": z[:, :1] + 0 * z})
    with pytest.warns(sl.DataWarning, match="dropped the control 'sender'"):
        sl.power_analysis(network, "closure", [0.3], controls="sender", n_networks=1, **RUN)
    for draw in simulate(simulator(network, "closure", 0.3, "reciprocity"), network, 3):
        assert not (draw.to_numpy() * draw.to_numpy().T).any()
    sure = d * (z > 1)
    network = NETWORK.with_dyads({"sure": sure})
    draws = simulator(network, "closure", 0.3, "sure")
    assert "separation in the control 'sure'" in draws.concerns[0][0]
    assert (simulate(draws, network, 1)[0].to_numpy() >= sure).all()


@pytest.mark.parametrize(
    ("design", "benefit", "options", "message"),
    [
        (NETWORK, "transitivity", {}, "no stationary model; use 'reciprocity', 'closure'"),
        (NETWORK, Closure(0.2) + Closure(0.4), {}, "two decays"),
        (NETWORK, "reciprocity", {"controls": "reciprocity"}, "both in the benefit and a control"),
        (NETWORK, "closure", {"null": "density"}, "use the null 'degrees' or 'groups'"),
        (NETWORK, "closure", {"shocks": "normal"}, "logistic shocks"),
        (np.zeros((5, 5)), "closure", {}, "pass your network"),
        (sl.paper_design, "closure", {}, "pass your network"),
        (random_network(9, 0.4, 1, directed=False), "cycles", {}, "use 'closure' alone"),
        (quiet_network(np.zeros((4, 4))), "closure", {}, "no other network"),
    ],
)
def test_refusals(design, benefit, options, message):
    with pytest.raises(sl.InputError, match=message):
        sl.power_analysis(design, benefit, [0.5], **RUN | options)
