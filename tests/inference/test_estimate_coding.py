"""An estimate does not depend on how a control is coded."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from controlled_cases import distances
from estimate_cases import BOTH, SHORT_RUN, additive, alike, located_households, parts, published
from schlaufen._inference.estimation.design import Design
from schlaufen._inference.estimation.least.game import FittedGame, game_parameters
from schlaufen._null.hypothesis import Null
from schlaufen._null.terms import common_columns, term_columns

pytestmark = pytest.mark.filterwarnings(SHORT_RUN)
LONG = pytest.mark.long
#: The fit of the effects stops a little short of its root, from a start that depends on the coding.
SAME_CHANCE = 1e-3


def school(seed, directed=True, n=50):
    """Pupils with much the same degrees, of whom few smoke.

    The node effects are then shrunk hard, and most of `same(smokes)` is additive.
    """
    rng = np.random.default_rng(seed)
    smokes, sex = (np.arange(n) % 5 == 0) * 1, np.arange(n) % 2
    nodes = pd.DataFrame({"id": range(n), "smokes": smokes, "age": rng.uniform(10, 18, n)})
    nodes[["x", "y"]] = rng.random((n, 2))
    far = distances(nodes[["x", "y"]]) + np.eye(n)
    tie = np.triu(rng.choice(3, (n, n), p=[0.7, 0.2, 0.1]), 1)
    tie += tie.T
    log_odds = 0.5 * alike(sex) + 1.5 * np.outer(smokes, smokes) - 0.45 * additive(smokes)
    log_odds += 0.5 * tie - 0.5 * np.log(far) - 3.2
    taste = ("reciprocity", 1.2) if directed else ("transitivity", 0.05)
    links = sl.simulate_network(log_odds, *taste, rng=rng, directed=directed)
    i, j = np.nonzero(~np.eye(n, dtype=bool))
    names = np.array(["none", "neighbour", "kin"])
    dyads = pd.DataFrame({"source": i, "target": j, "tie": names[tie[i, j]], "far": far[i, j]})
    arcs = pd.DataFrame(links.arcs, columns=["source", "target"])
    nodes["sex"] = sex
    return sl.Network.from_edgelist(arcs, nodes, "sex", dyads=dyads, directed=directed)


KINDS = {
    "directed": lambda: [school(0)],
    "undirected": lambda: [school(1, directed=False, n=60)],
    "pooled": lambda: [school(seed, n=n) for seed, n in enumerate([30, 35, 40])],
}
TERMS = [
    "same(smokes)",
    "tie",
    "far",
    "log(far)",
    "sqrt(far)",
    "gap(age)",
    "distance(x, y)",
    "great_circle(x, y)",
    "same(smokes):log(far)",
]


@dataclass(frozen=True)
class Coding:
    """Other columns for a term: a linear map of its own, plus what the effects absorb."""

    origin: float = 0
    unit: float = 1
    #: The weight of x_i + x_j, and that of being in one group.
    by_node: float = 0
    by_group: float = 0
    #: Whether the first value of a category is the base, in place of the commonest.
    rebased: bool = False

    def matrix(self, n_columns):
        """The new columns are this times the old, so its transpose gives the old coefficients."""
        matrix = np.eye(n_columns)
        if self.rebased:
            matrix[0] = -1
        return self.unit * matrix

    def apply(self, networks, term):
        """The networks with the new columns, and the names of those."""
        recoded = []
        for network, columns in zip(networks, common_columns(networks, [term]), strict=True):
            x = np.random.default_rng(network.n_nodes).normal(size=network.n_nodes)
            groups = [network.group_labels.index(group) for group in network.groups]
            absorbed = self.origin + self.by_node * additive(x) + self.by_group * alike(groups)
            new = np.tensordot(self.matrix(len(columns)), list(columns.values()), 1) + absorbed
            names = [f"z{k}" for k in range(len(new))]
            recoded.append(network.with_dyads(dict(zip(names, new, strict=True))))
        return recoded, names


CODINGS = {
    "origin": Coding(origin=1000),
    "units": Coding(unit=1e-3),
    "flipped": Coding(origin=1, unit=-1),
    "small additive part": Coding(by_node=0.01),
    "large additive part": Coding(by_node=30, by_group=5),
    "other base": Coding(rebased=True),
}
EVERYTHING = Coding(origin=7, unit=-20, by_node=0.2, rebased=True)


def shrunk_chances(networks, terms, to_plain):
    """The probabilities with shrunk effects, if each plain coefficient is 0.3 above its MLE."""
    nulls = [Null(network, "groups") for network in networks]
    design = Design.of(nulls, common_columns(networks, terms), reciprocity=False)
    parameters = game_parameters(design, [])
    change = np.linalg.solve(to_plain, np.full(len(to_plain), 0.3))
    values = []
    for member in design.members:
        if member.chain_fit:
            game = FittedGame.without_tastes(member.null, member.chain_fit, parameters)
            for _ in range(5):
                game.move_to(design.coefficients + change * design.scales, shrinks=True)
            values.append(game.chances[game.margins.free])
    return np.concatenate(values)


def check_the_game_is_the_same(networks, term):
    identity = np.eye(len(term_columns(networks[0], [term])))
    plain = shrunk_chances(networks, [term], identity)
    for name, coding in CODINGS.items():
        recoded = shrunk_chances(*coding.apply(networks, term), coding.matrix(len(identity)).T)
        assert np.abs(recoded - plain).max() < SAME_CHANCE, name


def check_the_estimate_is_the_same(networks, benefits, term, codings, max_draws=200):
    """Returns the estimate with the term as it is."""
    plain = sl.estimate(networks, benefits, controls=term, rng=1, max_draws=max_draws)
    for coding in codings:
        recoded, names = coding.apply(networks, term)
        fit = sl.estimate(recoded, benefits, controls=names, rng=2, max_draws=max_draws)
        to_plain = np.eye(len(fit.names))
        to_plain[-len(names) :, -len(names) :] = coding.matrix(len(names)).T
        # Two runs of 200 draws differ by up to 0.2 standard errors, as a standard deviation.
        assert (abs(to_plain @ fit.params - plain.params) < 0.6 * plain.bse).all()
        errors = np.sqrt(np.diag(to_plain @ fit.cov_params() @ to_plain.T))
        assert errors == pytest.approx(plain.bse.to_numpy(), rel=0.35)
    return plain


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_coding_gives_the_same_probabilities(kind, term):
    check_the_game_is_the_same(KINDS[kind](), term)


@pytest.mark.parametrize(
    "term", [term if term in TERMS[:2] else pytest.param(term, marks=LONG) for term in TERMS]
)
@pytest.mark.parametrize("kind", KINDS)
def test_another_coding_gives_the_same_estimate(kind, term):
    benefits = ["transitivity" if kind == "undirected" else "reciprocity"]
    check_the_estimate_is_the_same(KINDS[kind](), benefits, term, [EVERYTHING])


def test_each_pooled_network_may_have_its_own_origin():
    networks = KINDS["pooled"]()
    shifted = [
        network.with_dyads({"z": alike(network.attributes.smokes.to_numpy()) + k})
        for k, network in enumerate(networks)
    ]
    plain = shrunk_chances(networks, ["same(smokes)"], np.eye(1))
    assert np.abs(shrunk_chances(shifted, ["z"], np.eye(1)) - plain).max() < SAME_CHANCE


def nepal(data):
    return parts(published(data / "nepal", links="edges.csv", directed=False), "village")


REAL = {
    "glasgow": (lambda data: [published(data / "glasgow", "sex")], "same(smokes)"),
    "lazega": (lambda data: [published(data / "lazega", "status")], "same(office)"),
    "lazega by age": (lambda data: [published(data / "lazega", "status")], "gap(age)"),
    "nyakatoke": (lambda data: [located_households(data)], "kinship"),
    "nyakatoke by distance": (lambda data: [located_households(data)], "log(distance)"),
    "nepal": (nepal, "same(treated)"),
}


@pytest.mark.parametrize("name", [*list(REAL)[:-1], pytest.param("nepal", marks=LONG)])
def test_every_coding_gives_the_same_probabilities_on_real_networks(data, name):
    read, term = REAL[name]
    check_the_game_is_the_same(read(data), term)


@LONG
@pytest.mark.filterwarnings("ignore::schlaufen.FitWarning", "ignore:mixing is poor")
def test_smokers_in_glasgow_keep_together(data):
    networks = [published(data / "glasgow", "sex")]
    codings = [CODINGS["flipped"], CODINGS["small additive part"]]
    fit = check_the_estimate_is_the_same(networks, BOTH, "same(smokes)", codings)
    assert fit.params["same(smokes)"] == pytest.approx(0.5, abs=0.1)


@LONG
@pytest.mark.filterwarnings("ignore::schlaufen.FitWarning", "ignore::schlaufen.LongRunWarning")
@pytest.mark.parametrize(
    ("name", "benefits"),
    [("lazega", ["reciprocity"]), ("nyakatoke", BOTH), ("nepal", ["transitivity"])],
)
def test_another_coding_gives_the_same_estimate_on_real_networks(data, name, benefits):
    read, term = REAL[name]
    check_the_estimate_is_the_same(read(data), benefits, term, [EVERYTHING], max_draws=20_000)
