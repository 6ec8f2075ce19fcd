"""The warning that pooled networks are the waves of a panel."""

from contextlib import nullcontext

import numpy as np
import pytest

import schlaufen as sl
from reference import random_matrix
from schlaufen._inference.study.panel import shared_ids


def is_panel(networks):
    return shared_ids(networks, range(len(networks))) is not None


def classroom(generator, within, groups, directed=True):
    """Thirty pupils in three cliquish groups, as a matrix."""
    links = generator.random((30, 30)) < np.where(groups[:, None] == groups, within, 0.03)
    np.fill_diagonal(links, False)
    return (links if directed else np.triu(links) | np.triu(links).T).astype(int)


def shuffled(matrix, generator, groups=None):
    """The network with the ids s0, s1 and so on, which it lists in a random order."""
    order = generator.permutation(len(matrix))
    nodes = {"id": [f"s{node}" for node in order]}
    if groups is not None:
        nodes["group"] = groups[order].tolist()
    arcs = [(f"s{i}", f"s{j}") for i, j in np.argwhere(matrix)]
    return sl.Network.from_edgelist(arcs, nodes, None if groups is None else "group")


@pytest.mark.parametrize(
    ("label", "kept", "warns"),
    [
        ("p{node}x{node}", 0, True),
        ("h{node:02}", 0.7, True),
        ("h{node:02}", 0, False),
        ("{node}", 0.7, True),
        ("{node}", 0, False),
        ("{wave}-{node}", 1, False),
    ],
)
def test_waves_of_a_panel_are_warned_of_and_numbered_villages_are_not(label, kept, warns):
    first, waves = random_matrix(30, 0.15, 0), {}
    for wave in (1, 2, 3):
        stays = np.random.default_rng(100 + wave).random(first.shape) < kept
        ids = np.array([label.format(wave=wave, node=node) for node in range(1, 31)])
        arcs = np.argwhere(np.where(stays, first, random_matrix(30, 0.15, wave)))
        waves[wave] = sl.Network.from_edgelist(ids[arcs].tolist())
    with pytest.warns(sl.DataWarning, match="1 and 2 share") if warns else nullcontext():
        result = sl.score_test(waves, "transitivity", n_resamples=19, rng=0)
    assert len(result.warnings) == warns


@pytest.mark.parametrize("within", [0.3, 0.5, 0.8])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("groups", "declared"),
    [
        (np.arange(30) // 10, True),
        (np.arange(30) // 10, False),
        (np.random.default_rng(0).permutation(30) % 3, True),
    ],
)
def test_independent_classes_numbered_by_group_are_no_panel(groups, declared, directed, within):
    generator = np.random.default_rng(0)
    matrices = [classroom(generator, within, groups, directed) for _ in range(41)]
    assert not is_panel([sl.Network(m, groups if declared else None, directed) for m in matrices])


@pytest.mark.parametrize("declared", [True, False])
def test_the_order_of_the_ids_does_not_matter(declared):
    generator, groups = np.random.default_rng(1), np.arange(30) // 10
    for _ in range(10):
        first, other = (classroom(generator, 0.5, groups) for _ in range(2))
        later = np.where(generator.random(first.shape) < 0.8, first, other)
        first, other, later = (
            shuffled(matrix, generator, groups if declared else None)
            for matrix in (first, other, later)
        )
        assert is_panel([first, later])
        assert not is_panel([first, other])


def test_a_sparse_panel_that_people_join_and_leave():
    generator = np.random.default_rng(2)
    first, other = (random_matrix(30, 0.1, seed) for seed in (0, 1))
    later = np.where(generator.random(first.shape) < 0.5, first, other)
    later[:3], later[:, :3] = 0, 0
    second = sl.Network.from_edgelist([(f"s{i}", f"s{j}") for i, j in np.argwhere(later)[::-1]])
    assert is_panel([shuffled(first[:27, :27], generator), second])


def test_fixed_arcs_and_empty_networks_are_no_evidence():
    common = random_matrix(30, 0.1, 0) > 0
    matrices = [(common | (random_matrix(30, 0.05, seed) > 0)).astype(int) for seed in (1, 2)]
    assert is_panel([sl.Network(matrix) for matrix in matrices])
    assert not is_panel([sl.Network(matrix, fixed=common) for matrix in matrices])
    empty = sl.Network(np.zeros((30, 30), int))
    assert not is_panel([empty, sl.Network(matrices[0]), empty, empty])


@pytest.mark.filterwarnings("ignore:dropped 1 self-loop")
@pytest.mark.parametrize("by_sex", [True, False])
def test_knechts_waves_are_a_panel(data, by_sex):
    path = data / "knecht" / "knecht.rda"
    waves = [sl.read_network(path, relation=f"friendship$t{t}", fixed_codes=[10]) for t in "234"]
    if by_sex:
        sex = np.loadtxt(data / "knecht" / "attributes.dat", skiprows=1)[:, 0]
        waves = [wave.with_groups(sex) for wave in waves]
    assert is_panel(waves[:2])
    assert is_panel(waves[1:])


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
@pytest.mark.parametrize(
    ("folder", "links", "by"),
    [
        ("classrooms", "arcs", "classroom"),
        ("nepal", "edges", "village"),
        ("karnataka", "arcs", "village"),
    ],
)
def test_real_studies_are_no_panel_even_if_each_network_is_numbered_anew(data, folder, links, by):
    files = data / folder / f"{links}.csv", data / folder / "nodes.csv"
    networks = sl.read_network(*files, directed=links == "arcs").split(by)
    assert not is_panel(networks)
    assert not is_panel([sl.Network(net.to_numpy(), None, net.directed) for net in networks])
