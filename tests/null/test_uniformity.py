"""Both chains against full enumeration. The Rust tests cover each move by itself."""

import functools
import json

import numpy as np
import pytest

import schlaufen as sl
from reference import CHAINS, random_network, reference_set, uniformity_pvalue
from schlaufen._null.hypothesis import Null
from schlaufen._null.sampler import Chain
from small_cases import CASES, case

# A correct chain falls below this in one of all these tests about once in 200 seeds.
LEVEL = 1e-4


@functools.cache
def members(name):
    return reference_set(case(name))


def test_the_cases_are_the_shared_ones(data):
    for shared in json.loads((data / "small_reference_sets.json").read_text()):
        network = case(shared["name"])
        assert network.arcs.tolist() == sorted(shared["arcs"])
        assert network.groups == list(map(str, shared["groups"]))
        assert CASES[shared["name"]][2] == shared["size"]


@pytest.mark.parametrize("divisor", [3, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", CASES)
def test_both_chains_are_uniform_within_their_default_runs(name, divisor):
    """A part of the paper's chain's run is quicker than the whole, and no easier to pass."""
    assert len(members(name)) == CASES[name][2]
    steps = sl.Sampler(case(name), method="schlaufen").steps // divisor
    for options in ({}, {"method": "schlaufen", "steps": steps}):
        draws = sl.Sampler(case(name), rng=1, **options).draw(2000 + 4 * len(members(name)))
        assert uniformity_pvalue(draws, members(name)) > LEVEL


@pytest.mark.parametrize(("method", "steps"), [*CHAINS[:2], ("schlaufen", 1000)])
@pytest.mark.parametrize("seed", range(8))
def test_uniform_on_random_digraphs(seed, method, steps):
    network = random_network(6, 0.4, seed, n_groups=1 + seed % 3)
    everyone = reference_set(network)
    draws = sl.Sampler(network, method=method, steps=steps, rng=seed).exchangeable(
        1000 + 5 * len(everyone)
    )
    assert uniformity_pvalue(draws, everyone) > LEVEL


@pytest.mark.parametrize("kernel", ["swaps", "trades"])
@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("split")])
def test_without_schlaufen_steps_the_split_cases_fail(name, kernel):
    network = case(name)
    chain = Chain(Null(network, "groups"), "within_groups", None, [1, 2, 3, 4], kernel=kernel)
    draws = chain.build().links(2000).reshape(2000, -1, 2)
    assert uniformity_pvalue(draws, members(name)) < 1e-50


def test_the_degrees_null_ignores_the_groups():
    network = case("split_5")
    everyone = reference_set(network.with_groups(None))
    assert len(everyone) > CASES["split_5"][2]
    assert uniformity_pvalue(sl.Sampler(network, "degrees", rng=2).draw(3000), everyone) > LEVEL


def test_the_density_null_is_uniform():
    network = sl.Network.from_edgelist([(0, 1), (1, 2)])
    dyads = [tuple(pair) for pair in np.argwhere(~np.eye(3, dtype=bool)).tolist()]
    everyone = [(a, b) for a in dyads for b in dyads if a < b]
    assert uniformity_pvalue(sl.Sampler(network, "density", rng=3).draw(5000), everyone) > LEVEL


@pytest.mark.parametrize("q", [0.01, 0.9])
def test_any_lazy_probability_is_uniform(q):
    sampler = sl.Sampler(case("three_cycle"), method="schlaufen", steps=400, rng=4, q=q)
    assert uniformity_pvalue(sampler.draw(1000), members("three_cycle")) > LEVEL
