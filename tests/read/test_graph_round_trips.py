"""Random networks, written in each format with its permitted variations, are read back."""

import io
import random

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import schlaufen as sl

NAMES = ["ann", "Bo Li", "O'Neil", "é", "007", "n", "x,y", "data"]


def rows(rng, cells):
    return [rng.choice([" ", "\t", "   "]).join(map(str, row)) for row in cells]


def listed(weights, directed):
    pairs = np.argwhere(weights if directed else np.tril(weights)).tolist()
    return [(i + 1, j + 1, weights[i, j]) for i, j in pairs]


def pajek(rng, weights, names, directed):
    vertices = [(k, f'"{name}"', *[0.5] * rng.randrange(4)) for k, name in enumerate(names, 1)]
    kind, links = "*Arcs" if directed else "*Edges", listed(weights, directed)
    form = rng.choice(["pairs", "list", "matrix"][: 2 + directed])
    if form == "list":
        nodes = range(1, len(names) + 1)
        links = [(k, *(j for i, j, w in links if i == k and w >= 2)) for k in nodes]
        # Each link twice, so that it reaches the threshold.
        kind, links = kind + "list", links * 2
    elif form == "matrix":
        kind, links = "*Matrix", weights.astype(rng.choice([int, float]))
    case = rng.choice([str, str.lower, str.upper])
    head = [*rng.choice([[], ["% note"], ["*Network x"]]), case(f"*Vertices {len(names)}")]
    rng.shuffle(vertices)
    return [
        *head,
        *rows(rng, vertices),
        case(kind) + rng.choice(["", ' :1 "r"']),
        *rows(rng, links),
    ]


def dl(rng, weights, names, directed):
    form = rng.choice(["fullmatrix", "edgelist1"] if directed else ["upperhalf", "lowerhalf"])
    names, n, embedded = [f'"{name}"' for name in names], len(names), rng.random() < 0.5
    diagonal = rng.choice(["present", "absent"])
    if form == "edgelist1":
        name = dict(enumerate(names if embedded else range(1, n + 1), 1))
        data = [(name[i], name[j], w) for i, j, w in listed(weights, True)]
    else:
        side = {"upperhalf": (0, 1), "lowerhalf": (-1, 0)}.get(form, (-1, 0, 1))
        side = set(side) - ({0} if diagonal == "absent" else set())
        data = [[weights[i, j] for j in range(n) if np.sign(j - i) in side] for i in range(n)]
        if embedded:
            data = [names, *([name, *row] for name, row in zip(names, data, strict=True))]
    settings = [f"n{rng.choice(['=', ' = ', ' '])}{n}", f"format={form}", f"diagonal {diagonal}"]
    rng.shuffle(settings)
    head = rng.choice([str, str.upper])(rng.choice([" ", ", ", "\n"]).join(["dl", *settings]))
    labels = ["labels:", rng.choice([",", " ", "\n"]).join(names), *["labels embedded"] * embedded]
    return [head, *labels, "data:", *rows(rng, data)]


def matrix_market(rng, weights, names, directed):
    matrix = rng.choice([np.array, scipy.sparse.coo_matrix])(weights * rng.choice([1, 1.0]))
    scipy.io.mmwrite(file := io.BytesIO(), matrix, symmetry="general" if directed else "symmetric")
    return file.getvalue().decode().splitlines()


def vna(rng, weights, names, directed):
    ties = [(f'"{names[i - 1]}"', f'"{names[j - 1]}"', w) for i, j, w in listed(weights, directed)]
    nodes = rows(rng, [(f'"{name}"', rng.random()) for name in names])
    return ["*Node data", "ID x", *nodes, "*Tie data", "FROM TO talk", *rows(rng, ties)]


def by_networkx(generate):
    def write(rng, weights, names, directed):
        graph = nx.from_numpy_array(weights, create_using=nx.DiGraph if directed else nx.Graph)
        return list(generate(nx.relabel_nodes(graph, dict(enumerate(names)))))

    return write


WRITERS = {writer.__name__: writer for writer in (pajek, dl, matrix_market, vna)} | {
    name: by_networkx(getattr(nx, f"generate_{name}")) for name in ("gexf", "gml", "graphml")
}


def sample(kind, seed):
    """A file's bytes, and the network of its weights from 2."""
    rng = random.Random(seed)
    names, directed = rng.sample(NAMES, rng.randint(3, 8)), kind == "vna" or rng.random() < 0.6
    weights = np.random.default_rng(seed).choice([0, 0, 1, 2, 3], (len(names),) * 2)
    weights[1, 0] = 2
    np.fill_diagonal(weights, 0)
    weights = weights if directed else np.tril(weights) + np.tril(weights).T
    lines = "\n".join(WRITERS[kind](rng, weights, names, directed)).split("\n")
    text = "".join(line + rng.choice(["", " ", "\n"]) + "\n" for line in lines)
    text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), names, directed, weights >= 2


@pytest.mark.filterwarnings("ignore::schlaufen.DataWarning")
@pytest.mark.parametrize("kind", WRITERS)
def test_what_is_written_is_read(kind, tmp_path):
    for seed in range(40):
        data, names, directed, links = sample(kind, seed)
        (tmp_path / "file").write_bytes(data)
        network = sl.read_network(tmp_path / "file", threshold=2)
        assert network.directed == directed, data
        assert np.array_equal(network.to_numpy(), links), data
        assert kind == "matrix_market" or network.labels == names, data
