"""The estimate of γ, and the pooled logit."""

import itertools
import pickle
import signal
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.special

import controlled_cases
import schlaufen as sl
from controlled_cases import simulated_game
from reference import quiet_network, random_matrix, random_network, reference_set
from schlaufen._inference.estimation.design import Design
from schlaufen._inference.estimation.least.game import FittedGame, game_parameters
from schlaufen._inference.estimation.least.runs import State
from schlaufen._inference.estimation.parameters import Parameter, Parameters
from schlaufen._inference.estimation.solver import Budget, Round, solve
from schlaufen._null.hypothesis import Null
from schlaufen._null.sampler import Chain

TASTES = {"reciprocity": 1.2, "transitivity": 0.15, "support": 0.1}
BOTH = ["reciprocity", "transitivity"]
#: A short run warns that it has not reached its precision.
QUICK = {"max_draws": 200, "rng": 0}
pytestmark = pytest.mark.filterwarnings("ignore:after .* draws the Monte Carlo error")


def runs(network, mu, tastes, n_draws, key=(1, 2, 3, 4)):
    """Runs at the given μ and γ, of the shocks alone and over the reference set."""
    null = Null(network, "groups")
    far = network._nodes.covariates["far"].matrix(network.n_nodes, network.directed)
    design = Design.of([null], [{"far": np.nan_to_num(far)}], False)
    game = FittedGame.without_tastes(
        null, design.members[0].chain_fit, game_parameters(design, list(tastes))
    )
    game.theta.values[: len(tastes)] = list(tastes.values())
    run = game.run(mu, State.observed(null), list(key), n_draws)
    return run(None), game.with_moving_network(run, None)(None)


KINDS = {
    "directed": (TASTES, {}),
    "undirected": ({"support": 0.08}, {"directed": False, "level": -2.45}),
    "fixed": (TASTES, {"fixed": np.random.default_rng(0).random((100, 100)) < 0.15}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_at_the_true_parameters_the_gap_has_mean_0_and_the_variance_that_is_reported(kind):
    tastes, options = KINDS[kind]
    scores, by_observed, wrong = [], [], []
    for seed in range(24):
        network, mu = simulated_game(100, tastes, seed, **options)
        assert 150 < network.n_arcs < 900
        observed, drawn = runs(network, mu, tastes, 50, [seed] * 4)
        first, second = (drawn.scores[10:] - drawn.scores[10:].mean(axis=0)).swapaxes(0, 1)
        spread = np.sqrt(np.mean(first * second, axis=0))
        by_observed.append(observed.scores[10:].mean(axis=(0, 1)))
        scores.append((by_observed[-1] - drawn.scores[10:].mean(axis=(0, 1))) / spread)
        if seed < 6:
            observed, drawn = runs(network, mu, {k: v / 3 for k, v in tastes.items()}, 20)
            wrong.append((observed.scores - drawn.scores).mean(axis=(0, 1))[0] / spread[0])
    assert np.abs(np.mean(scores, axis=0)).max() < 3.5 / np.sqrt(24)
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1.05, abs=0.3)
    # The likelihood's own score has mean 0 too, without any conditioning.
    assert (np.abs(np.mean(by_observed, 0)) < 3.5 * np.std(by_observed, 0) / np.sqrt(24)).all()
    assert np.mean(wrong) > 1.5


@pytest.mark.parametrize("kind", KINDS)
def test_without_a_taste_the_score_is_the_tests(kind):
    tastes, options = KINDS[kind]
    network, _ = simulated_game(100, tastes, 0, **options)
    fit = sl.fit_null(network, controls="far")
    mu = scipy.special.logit(fit.probabilities())
    observed, drawn = runs(network, mu, dict.fromkeys(tastes, 0.0), 8)
    draw = sl.Network.from_edgelist(drawn.kept[-1], range(100), directed=network.directed)
    draw = quiet_network(draw.to_numpy(), network.groups, network.directed, options.get("fixed"))
    for k, name in enumerate(tastes):
        test = sl.score_test(network, name, controls="far", n_resamples=9, rng=0)
        assert observed.scores[..., k] == pytest.approx(test.statistic)
        assert drawn.scores[-1, :, k] == pytest.approx(sl.ScoreStatistic(name, fit)(draw))
    assert observed.n_helped == 0


@pytest.fixture(scope="module")
def households(data):
    files = [data / "nyakatoke" / f"{name}.csv" for name in ("arcs", "nodes", "dyads")]
    whole = sl.read_network(*files[:2], ["wealth", "religion"], dyads=files[2])
    with pytest.warns(sl.DataWarning, match="dropped"):
        return whole.split([label in ("047", "063", "091") for label in whole.labels])[0]


CLOSE, DISTANCE = "kinship=close", "log(distance)"
#: Estimates with their standard errors, the strategic share, and the joint MLE of γ.
NYAKATOKE = {
    "two benefits": (
        {
            "reciprocity": (1.74, 0.136),
            "transitivity": (0.171, 0.034),
            CLOSE: (1.73, 0.23),
            "kinship=distant": (1.07, 0.21),
            "kinship=extended": (1.30, 0.25),
            DISTANCE: (-0.879, 0.067),
        },
        0.31,
        [2.03, 0.055],
    ),
    "transitivity": (
        {"transitivity": (0.186, 0.037), CLOSE: (2.07, 0.21), DISTANCE: (-1.001, 0.065)},
        0.17,
        [0.057],
    ),
    "support": (
        {"support": (0.297, 0.063), CLOSE: (2.00, 0.21), DISTANCE: (-1.008, 0.064)},
        0.14,
        [0.199],
    ),
    "no controls": ({"transitivity": (0.322, 0.039)}, 0.27, [0.199]),
}


@pytest.mark.parametrize(
    "row",
    ["two benefits", *(pytest.param(row, marks=pytest.mark.long) for row in list(NYAKATOKE)[1:])],
)
def test_nyakatoke(households, row):
    expected, share, joint = NYAKATOKE[row]
    benefits = [name for name in expected if name in TASTES]
    controls = ["kinship", DISTANCE] if CLOSE in expected else None
    # Without kinship and distance the game makes too few triangles, and the estimate says so.
    with nullcontext() if controls else pytest.warns(sl.FitWarning, match="transitive triples"):
        fit = sl.estimate(households, benefits, controls=controls, rng=1)
    for name, (value, error) in expected.items():
        assert fit.params[name] == pytest.approx(value, abs=0.5 * error)
        assert fit.bse[name] == pytest.approx(error, rel=0.12)
    assert fit.strategic_share == pytest.approx(share, abs=0.015)
    # The reference's own Monte Carlo error is half a standard error here.
    assert (abs(fit.joint_params[benefits] - joint) < fit.bse[benefits]).all()
    assert (fit.monte_carlo_error <= 0.05 * fit.bse).all()
    assert len(fit.warnings) == (0 if controls else 1)


@pytest.mark.long
def test_support_adds_nothing_on_nyakatoke(households):
    controls = ["kinship", DISTANCE, "reciprocity"]
    fit = sl.estimate(households, ["transitivity", "support"], controls=controls, rng=1)
    assert fit.params["support"] < 0.07
    assert fit.bse["support"] == pytest.approx(0.14, rel=0.15)


@pytest.mark.parametrize("kind", KINDS)
def test_pooled_networks_give_the_true_values(kind):
    tastes, options = KINDS[kind]
    networks = [simulated_game(100, tastes, seed, **options)[0] for seed in range(6)]
    fit = sl.estimate(networks, list(tastes), controls="far", **QUICK)
    truth = pd.Series(tastes | {"far": -2.5})
    assert (abs(fit.params - truth) < 3 * fit.bse).all()
    assert fit.bse["far"] < 0.2
    assert fit.diagnostics.matches_fit
    assert "6 networks" in fit.summary()


def test_the_strategic_share_is_that_of_the_simulation():
    network, alone = (simulated_game(150, tastes, 0, level=-3.1)[0] for tastes in (TASTES, {}))
    fit = sl.estimate(network, list(TASTES), controls="far", **QUICK)
    assert fit.strategic_share == pytest.approx(1 - alone.n_arcs / network.n_arcs, abs=0.04)


SMALL = simulated_game(40, {"reciprocity": 1.2, "transitivity": 0.2}, 0, level=-1.8)[0]


def test_the_monte_carlo_error_is_the_spread_over_seeds():
    fits = [sl.estimate(SMALL, BOTH, controls="far", rng=seed, max_draws=600) for seed in range(16)]
    spreads = np.std([fit.params for fit in fits], axis=0, ddof=1)
    reported = np.mean([fit.monte_carlo_error for fit in fits], axis=0)
    assert np.mean(spreads / reported) == pytest.approx(1, abs=0.35)


def test_a_run_that_is_too_short_says_so():
    with pytest.warns(sl.MixingWarning, match=r"not yet 0\.05; raise max_draws"):
        fit = sl.estimate(SMALL, BOTH, max_draws=100, rng=0)
    assert "raise max_draws" in fit.summary()


def test_a_seed_gives_one_result_on_any_workers(capsys):
    options = {"controls": ["far", "reciprocity"], **QUICK}
    alone = sl.estimate(SMALL, "transitivity", workers=1, progress=True, **options)
    assert "draw" in capsys.readouterr().err
    assert alone.benefits == ("transitivity", "reciprocity")
    with ProcessPoolExecutor(2) as pool:
        for workers in (3, pool):
            again = sl.estimate(SMALL, "transitivity", workers=workers, **options)
            assert again.to_dict() == alone.to_dict()
    assert pickle.loads(pickle.dumps(alone)).to_dict() == alone.to_dict()


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_the_run_and_its_threads(workers):
    # A process that was started in the background ignores the signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    before = threading.active_count()
    timer = threading.Timer(1, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        sl.estimate(SMALL, BOTH, steps=10**11, workers=workers)
    signal.signal(signal.SIGINT, handler)
    timer.join()
    assert threading.active_count() <= before


def test_units_and_parts_that_the_effects_absorb_change_nothing():
    far, own = SMALL._nodes.covariates["far"].matrix(40, True), np.arange(40.0)
    other = sl.Network(SMALL.to_numpy(), SMALL.groups, dyads={"far": 1e3 * far + 1e4 * own})
    plain, scaled = (sl.estimate(net, BOTH, controls="far", rng=0) for net in (SMALL, other))
    assert (abs(scaled.params * [1, 1, 1e3] - plain.params) < 0.25 * plain.bse).all()


def test_a_distaste_is_reported_as_0_with_an_upper_bound():
    d = random_matrix(40, 0.2, 0)
    one_way = quiet_network(d * (1 - np.tril(d.T)))
    fit, without = (sl.estimate(one_way, names, rng=0) for names in (BOTH, "transitivity"))
    assert fit.params["reciprocity"] == 0
    assert fit.conf_int().loc["reciprocity"].tolist() == pytest.approx([0, 0.25], abs=0.15)
    assert 'score_test(alternative="less")' in fit.summary()
    assert fit.params["transitivity"] == pytest.approx(
        without.params["transitivity"], abs=0.25 * without.bse["transitivity"]
    )


def cliques():
    return np.kron(np.eye(5), np.ones((3, 3))) - np.eye(15)


UNDIRECTED = random_network(20, 0.3, 0, directed=False)


@pytest.mark.parametrize(
    ("network", "benefits", "message"),
    [
        (SMALL, "bridging", "'bridging' cannot be estimated: it can fall as arcs are added"),
        (SMALL, ["support", sl.benefits.Connections()], "'connections'.*can fall"),
        (SMALL, "popularity", "'popularity'.*receiver effects absorb"),
        (SMALL, sl.benefits.Marginal(np.transpose), "function of your own"),
        (SMALL, sl.benefits.Support() + "reciprocity", "weighted sum"),
        (SMALL, ["support", sl.benefits.Support()], "'support' is listed twice"),
        (SMALL, [], "no benefit.*conditional_logit"),
        (UNDIRECTED, ["transitivity", "support"], "'transitivity' and 'support' coincide"),
        (UNDIRECTED, "reciprocity", "every edge.*is reciprocated"),
        ([SMALL, UNDIRECTED], "support", "is directed and"),
        (sl.Network.from_biadjacency(np.eye(4)), "support", "bipartite"),
        (sl.Network(np.zeros((5, 5))), "support", "force every dyad"),
        (quiet_network(UNDIRECTED.to_numpy()), "reciprocity", "separation.*'reciprocity'"),
        (sl.Network(cliques(), directed=False), "support", "separation.*'support'"),
        (
            sl.Network(np.kron([[0, 1], [0, 0]], np.eye(6))),
            "reciprocity",
            "'reciprocity' does not vary",
        ),
    ],
)
def test_what_cannot_be_estimated_is_refused_by_name(network, benefits, message):
    with pytest.raises(sl.InputError, match=message):
        sl.estimate(network, benefits, rng=0)


def test_reciprocity_is_dropped_where_a_test_drops_it():
    with pytest.warns(sl.DataWarning, match="dropped the control 'reciprocity'"):
        fit = sl.estimate(UNDIRECTED, "support", controls="reciprocity", **QUICK)
    assert fit.names == ("support",)


def test_a_stuck_chain_is_reported(monkeypatch):
    network = controlled_cases.clusters()
    apart = np.not_equal.outer(controlled_cases.CLUSTER, controlled_cases.CLUSTER)
    masked = sl.Network(network.to_numpy(), network.groups, fixed=apart)
    assert sl.estimate(masked, "reciprocity", **QUICK).diagnostics.matches_fit
    build = Chain.build

    def frozen(chain):
        sampler = build(chain)
        sampler.drop_thawing_moves()
        return sampler

    monkeypatch.setattr(Chain, "build", frozen)
    with pytest.warns(sl.MixingWarning, match="far from the fitted probabilities"):
        sl.estimate(masked, "reciprocity", **QUICK)


def test_members_that_say_nothing_do_not_change_a_pooled_estimate():
    empty = sl.Network(np.zeros((6, 6)), nodes=list("abcdef"), dyads={"far": np.ones((6, 6))})
    alone = sl.estimate(SMALL, BOTH, controls="far", **QUICK)
    pooled = sl.estimate({"empty": empty, "small": SMALL}, BOTH, controls="far", **QUICK)
    assert pooled.params.to_dict() == pytest.approx(alone.params.to_dict())


@pytest.mark.parametrize("terms", [["z"], ["z", "reciprocity"]])
def test_the_pooled_logit_is_the_maximum_of_the_enumerated_likelihoods(terms):
    networks, excesses = [], []
    for seed in range(8):
        z = np.random.default_rng([seed, 5]).normal(size=(6, 6))
        networks.append(random_network(6, 0.4, seed, 1).with_dyads({"z": z}))

        def totals(links, z=z):
            mutual = sum(a[::-1] == b for a, b in itertools.combinations(links, 2))
            return np.array([sum(z[arc] for arc in links), mutual])[: len(terms)]

        own = totals(list(map(tuple, networks[-1].arcs.tolist())))
        excesses.append(np.array([totals(links) - own for links in reference_set(networks[-1])]))
    best = scipy.optimize.minimize(
        lambda beta: sum(scipy.special.logsumexp(excess @ beta) for excess in excesses),
        np.zeros(len(terms)),
    ).x
    information = sum(
        np.atleast_2d(np.cov(excess.T, aweights=scipy.special.softmax(excess @ best), ddof=0))
        for excess in excesses
    )
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*share most of their ids")
        fit = sl.conditional_logit(networks, terms, rng=0, n_draws=3000, n_resamples=199)
    assert (abs(fit.params - best) < 0.1 * errors).all()
    assert fit.bse.to_numpy() == pytest.approx(errors, rel=0.08)
    with pytest.raises(sl.InputError, match="as terms"):
        sl.conditional_logit(networks, {"z": np.zeros((6, 6))})


@pytest.mark.parametrize("code", [1e4, 1e7])
def test_a_code_that_would_decide_a_coefficient_is_refused(code):
    far = SMALL._nodes.covariates["far"].matrix(40, True)
    far[tuple(SMALL.arcs[0])] = code
    with pytest.raises(sl.InputError, match="'far' has a value so extreme"):
        sl.estimate(SMALL.with_dyads({"far": far}), BOTH, controls="far", rng=0)


class Rarely:
    """Equations whose gap is 0 during the search, and then points far away."""

    parameters = Parameters([Parameter("z", "control")])

    def draw(self, theta, n_draws, is_averaged):
        return Round(np.full((n_draws, 1), 50.0 * is_averaged), np.eye(1), np.eye(1))

    def divergence_error(self, direction):
        return sl.ConvergenceError("did not settle")


def test_a_root_where_no_draw_was_made_is_not_returned():
    with pytest.raises(sl.ConvergenceError, match="did not settle"):
        solve(Rarely(), np.zeros(1), np.eye(1), Budget(100, 100, 100, 0), lambda n_left: None)


def test_a_run_that_will_take_long_says_so_during_its_first_round(monkeypatch):
    monkeypatch.setattr("schlaufen._base.progress._LONG_RUN_SECONDS", 1)
    with pytest.raises(sl.LongRunWarning, match="may take about"):
        sl.estimate(SMALL, BOTH, steps=10**11, workers=1)
