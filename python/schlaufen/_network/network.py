"""The network that is tested."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.arguments import check_flag
from .._base.errors import DataWarning, InputError, InputTypeError, counted, import_extra, warn
from .._base.limits import check_memory
from .._base.stored import Stored, StoredAttributes
from .._base.types import Floats, Integers
from .._display.drawing import plot_network
from .._input.advice import Advice, Remedy
from .._input.layout.held import Held
from .._input.layout.links import read_content
from .._input.layout.matrix import read_cells
from .._input.layout.options import EDGES, MATRIX, Options
from .._input.parts.assemble import Nodes, Parts
from .._input.parts.bipartite import assemble_bipartite
from .._input.parts.build import build
from .._input.parts.covariates import to_frame
from .._input.parts.dyad_input import with_covariates
from .._input.parts.groups import make_groups
from .._input.tables.graphs import Relation, graph_tables
from . import split
from .stored import NODES
from .summary import summarise

if TYPE_CHECKING:
    import networkx
    import pandas as pd
    import scipy.sparse
    from matplotlib.axes import Axes


class Network(Stored):
    """A simple network whose nodes belong to groups. It never changes once it is built.

    Parameters
    ----------
    adjacency
        A square NumPy array, SciPy sparse matrix or frame of 0s and 1s, with senders in rows.
        A frame's columns are aligned with its rows by label.
    groups
        One label for each node, a mapping from ids to labels, several such columns (their
        combinations are the groups), or names of columns of `nodes`.
    directed
        If False, the matrix must be symmetric.
    fixed
        Dyads that are unobserved or impossible: a mask, pairs of ids, or the ids of
        non-respondents. They stay as they are in every draw, and the fit and the score leave
        them out.
    nodes
        The nodes' ids, or a table of ids and attributes.
    threshold
        For a matrix of weights, the least weight that counts as a link. A 0 never does.
    id_column, bipartite, bins, categorical, missing, no_link, fixed_codes, absent, outsiders
        As for `read_network`.
    dyads
        Dyadic covariates, as for `with_dyads`.
    """

    _stored = StoredAttributes("_links", _nodes=NODES)

    def __init__(
        self,
        adjacency: Any,
        groups: Any = None,
        directed: bool = True,
        fixed: Any = None,
        *,
        nodes: Any = None,
        threshold: float | None = None,
        id_column: str | None = None,
        bipartite: bool | None = None,
        bins: Mapping[str, int] | None = None,
        categorical: Collection[str] = (),
        missing: str = "raise",
        no_link: Any = None,
        fixed_codes: Any = None,
        absent: str = "raise",
        outsiders: str = "raise",
        dyads: Any = None,
    ) -> None:
        options = Options.of(locals(), layout=MATRIX, directed=check_flag("directed", directed))
        content = read_content(Held("the adjacency matrix", adjacency), held_nodes(nodes), options)
        self._nodes, self._links = with_dyad_input(build(content, options), dyads, options)

    @classmethod
    def from_edgelist(
        cls,
        arcs: Any,
        nodes: Any = None,
        groups: Any = None,
        directed: bool = True,
        fixed: Any = None,
        *,
        source: str | int | None = None,
        target: str | int | None = None,
        link: str | bool | None = None,
        threshold: float | None = None,
        id_column: str | None = None,
        bipartite: bool | None = None,
        bins: Mapping[str, int] | None = None,
        categorical: Collection[str] = (),
        missing: str = "raise",
        relation: str | int | None = None,
        nominations: str | Sequence[str] | None = None,
        no_link: Any = None,
        fixed_codes: Any = None,
        absent: str = "raise",
        outsiders: str = "raise",
        dyads: Any = None,
    ) -> Network:
        """Builds a network from a frame of arcs, or from pairs of ids.

        `nodes` gives the nodes' order, the isolates and the attributes; its ids are `id_column`,
        else its `id` column, else its first. Without it, nodes come in order of appearance.
        `source` and `target` name the columns of ids. `link` names a column of 0s and 1s, or of
        weights to hold against `threshold`; `link=False` takes every row as a link. The other
        arguments are as for `read_network`.
        """
        options = Options.of(locals(), layout=EDGES, directed=check_flag("directed", directed))
        content = read_content(Held("the edge list", arcs), held_nodes(nodes), options)
        if directed and not content.directed:
            doubt = "the table says that its edges are undirected; pass "
            warn(Advice(doubt, Remedy(directed=False)), DataWarning)
        return network_of(*with_dyad_input(build(content, options), dyads, options), cls)

    @classmethod
    def from_biadjacency(
        cls,
        matrix: Any,
        row_groups: Any = None,
        column_groups: Any = None,
        fixed: Any = None,
        *,
        threshold: float | None = None,
        bins: Mapping[str, int] | None = None,
        categorical: Collection[str] = (),
        missing: str = "raise",
        no_link: Any = None,
        fixed_codes: Any = None,
        dyads: Any = None,
    ) -> Network:
        """Builds a bipartite network, such as firms by markets or species by sites.

        Arcs go from rows to columns, and the rows come first among the nodes. A frame keeps its
        labels; if the two sides share any, all become ("row", label) and ("column", label).
        Each side's groups are given as for `Network`, and the other arguments as for
        `read_network`.
        """
        options = Options.of(locals())
        options.note("layout", "a matrix of rows by columns")
        cells = read_cells(matrix, options, "the biadjacency matrix")
        parts = assemble_bipartite(cells, row_groups, column_groups, {}, options)
        return network_of(*with_dyad_input(parts, dyads, options), cls)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        groups: Any = None,
        directed: bool | None = None,
        fixed: Any = None,
        *,
        link: str | bool | None = None,
        threshold: float | None = None,
        bipartite: bool | None = None,
        bins: Mapping[str, int] | None = None,
        categorical: Collection[str] = (),
        missing: str = "raise",
        no_link: Any = None,
        fixed_codes: Any = None,
        absent: str = "raise",
        relation: str | int | None = None,
        dyads: Any = None,
    ) -> Network:
        """Builds a network from a NetworkX, igraph or rustworkx graph.

        `groups` names node attributes. The network is directed if the graph is, unless `directed`
        says otherwise. Weighted edges need `threshold`, or `link=False` to take them all; `link`
        may name the attribute that holds the weights. Unless `bipartite` says otherwise, the
        network is bipartite if the attribute `bipartite` (NetworkX) or `type` (igraph) marks two
        sides. `relation` picks one value of an edge attribute such as `relation`, `kind` or
        `layer`. The other arguments are as for `read_network`.
        """
        options = Options.of(locals())
        held = Held("the graph", [Relation(1, "", partial(graph_tables, graph))], is_graph=True)
        parts = build(read_content(held, None, options), options)
        return network_of(*with_dyad_input(parts, dyads, options), cls)

    def with_groups(
        self,
        groups: Any,
        *,
        bins: Mapping[str, int] | None = None,
        categorical: Collection[str] = (),
        missing: str = "raise",
    ) -> Network:
        """The same network with other groups, or with none.

        `bins` cuts continuous attributes by quantiles, as in `{"age": 4}`. Attributes named in
        `categorical` are taken as they are. `missing="group"` lets nodes without a value be a
        group of their own.
        """
        options = Options.of(locals())
        new = make_groups(groups, self._nodes.labels, self._nodes.attributes, options)
        declared = (*self._nodes.categorical, *options.categorical)
        return network_of(
            replace(self._nodes, groups=new, categorical=declared), self._links, type(self)
        )

    def with_dyads(
        self, dyads: Any, *, source: str | None = None, target: str | None = None
    ) -> Network:
        """The same network with more dyadic covariates, for use as controls.

        `dyads` is a frame with two columns of ids, which `source` and `target` may name, and
        columns of numbers or text; or it names covariates, as in `{"distance": matrix}`; or it is
        the path of a file, or a list of these. Each named covariate is an N × N matrix, a path, or
        a `Network`, whose links are 1. A labelled matrix may have further nodes.

        A covariate replaces one of the same name. If no pair is listed both ways, each serves both
        directions. A pair that is not listed has missing values.
        """
        new = with_covariates(self._nodes, _as_parts(dyads), Options.of(locals()), of_arcs=False)
        return network_of(new, self._links, type(self))

    def split(self, by: Any) -> list[Network]:
        """A separate network for each value of a node attribute, such as "classroom".

        `by` is given as `groups` is. Each part keeps its nodes' groups, fixed dyads and
        covariates, and has the value as its `name`. Arcs between parts are dropped, with a warning.
        If no attribute has that name, "component" gives the connected components that have a link.
        """
        return [network_of(*part, type(self)) for part in split.split(self._nodes, self._links, by)]

    @property
    def name(self) -> Any:
        """The value by which `split` made this network, or None."""
        return self._nodes.name

    @property
    def n_nodes(self) -> int:
        return len(self._nodes.labels)

    @property
    def n_arcs(self) -> int:
        """The number of arcs, or of edges if the network is undirected."""
        return len(self._links)

    @property
    def n_groups(self) -> int:
        return len(self._nodes.groups.labels)

    @property
    def directed(self) -> bool:
        return self._nodes.dyads.directed

    @property
    def bipartite(self) -> bool:
        return self._nodes.n_rows is not None

    @cached_property
    def labels(self) -> list[Any]:
        """The nodes' ids, in order."""
        return list(self._nodes.labels)

    @property
    def arcs(self) -> Integers:
        """The arcs as sorted pairs of node positions; an edge appears once."""
        return self._links.astype(np.int64)

    @cached_property
    def groups(self) -> list[Any]:
        """Each node's group: a value, or a tuple of values if several attributes combine."""
        groups = self._nodes.groups
        return [groups.labels[code] for code in groups.codes.tolist()]

    @property
    def group_labels(self) -> list[Any]:
        """The groups, in the order of the rows of `cross_links`."""
        return list(self._nodes.groups.labels)

    @property
    def attributes(self) -> pd.DataFrame:
        """The node table, indexed by id."""
        import pandas as pd

        index = pd.Index(self.labels, name="id", tupleize_cols=False)
        return pd.DataFrame(self._nodes.attributes, index=index)

    @property
    def dyads(self) -> pd.DataFrame:
        """The dyadic covariates, after the ids in `source` and `target`."""
        return to_frame(self._nodes.covariates, self._nodes.labels)

    @property
    def out_degrees(self) -> Integers:
        return np.bincount(all_arcs(self)[:, 0], minlength=self.n_nodes)

    @property
    def in_degrees(self) -> Integers:
        return np.bincount(all_arcs(self)[:, 1], minlength=self.n_nodes)

    @property
    def cross_links(self) -> Integers:
        """The number of arcs from each group to each; if undirected, of edges between them."""
        k, codes = self.n_groups, self._nodes.groups.codes[self._links]
        counts = np.bincount(codes[:, 0] * k + codes[:, 1], minlength=k * k).reshape(k, k)
        return counts if self.directed else counts + counts.T - np.diag(np.diag(counts))

    def to_numpy(self) -> Floats:
        """The N × N adjacency matrix, as float64."""
        check_memory(self.n_nodes**2, "the dense adjacency matrix", "use to_scipy()")
        matrix = np.zeros((self.n_nodes, self.n_nodes))
        matrix[tuple(all_arcs(self).T)] = 1
        return matrix

    def to_biadjacency(self) -> Floats:
        """A bipartite network's rows-by-columns matrix, as float64."""
        if (n_rows := self._nodes.n_rows) is None:
            raise InputError(
                "the network is not bipartite; use to_numpy(), or build it with from_biadjacency"
            )
        shape = n_rows, self.n_nodes - n_rows
        check_memory(shape[0] * shape[1], "the dense biadjacency matrix", "use to_scipy()")
        matrix = np.zeros(shape)
        matrix[self._links[:, 0], self._links[:, 1] - n_rows] = 1
        return matrix

    def to_scipy(self) -> scipy.sparse.csr_array:
        """The adjacency matrix, as a sparse array of float64."""
        import scipy.sparse

        arcs = all_arcs(self).astype(np.int32)
        return scipy.sparse.csr_array(
            (np.ones(len(arcs)), tuple(arcs.T)), shape=(self.n_nodes,) * 2
        )

    def to_networkx(self) -> networkx.Graph:
        """A NetworkX graph on the labels, with the attributes and the `group` of each node."""
        nx = import_extra("networkx", "graphs", "to_networkx")
        graph = nx.DiGraph() if self.directed else nx.Graph()
        labels, columns = self.labels, {"group": self.groups, **self._nodes.attributes}
        graph.add_nodes_from(
            (label, {name: column[position] for name, column in columns.items()})
            for position, label in enumerate(labels)
        )
        graph.add_edges_from((labels[i], labels[j]) for i, j in self._links.tolist())
        return graph

    def plot(self, ax: Axes | None = None, *, positions: Mapping[Any, Any] | None = None) -> Axes:
        """The network, coloured by group. `positions` maps ids to coordinates."""
        groups = self._nodes.groups
        return plot_network(
            self.labels, self._links, self.directed, groups.codes, groups.labels, positions, ax
        )

    def summary(self) -> str:
        """What the network holds, and how its input was read.

        It names the layout, the columns that were used and ignored, and what was dropped. Where a
        file can be read in several ways, this shows which one was taken.
        """
        return summarise(describe(self), self._nodes, self._links)

    def __repr__(self) -> str:
        return f"<Network: {describe(self)}>"


def held_nodes(nodes: object) -> Held | None:
    return None if nodes is None else Held("the node table", nodes)


def with_dyad_input(parts: Parts, dyads: object, options: Options) -> Parts:
    if dyads is None:
        return parts
    return Parts(with_covariates(parts.nodes, _as_parts(dyads), options), parts.links)


def _as_parts(dyads: object) -> object:
    """The argument `dyads`, with each network in it as the parts that the input package knows."""
    if isinstance(dyads, Network):
        return Parts(dyads._nodes, dyads._links)
    if isinstance(dyads, Mapping):
        return {name: _as_parts(v) if isinstance(v, Network) else v for name, v in dyads.items()}
    return list(map(_as_parts, dyads)) if isinstance(dyads, list) else dyads


def refuse_several(given: object) -> None:
    members = list(given.values()) if isinstance(given, dict) else given
    if isinstance(members, list | tuple) and any(isinstance(m, Network) for m in members):
        raise InputTypeError(
            "expected a Network, not several. Only tests pool networks, and each has its own fit "
            "and its own draws; call this once for each"
        )


def check_network(network: object) -> Network:
    if not isinstance(network, Network):
        refuse_several(network)
        raise InputTypeError(
            f"expected a Network, not {type(network).__name__}; build one with Network(matrix), "
            "Network.from_edgelist, Network.from_graph or read_network"
        )
    return network


# What the layers above need of a network, beyond what its users do.


def network_of(nodes: Nodes, links: Integers, kind: type[Network] = Network) -> Network:
    """From parts that are known to be valid, with the links sorted."""
    network = kind.__new__(kind)
    network._nodes, network._links = nodes, np.ascontiguousarray(links, np.uint32)
    return network


def nodes_of(network: Network) -> Nodes:
    return network._nodes


def with_links(network: Network, links: Integers) -> Network:
    """Another network on the same nodes, such as a draw."""
    return network_of(network._nodes, links, type(network))


def all_arcs(network: Network) -> Integers:
    """The links as arcs: an edge gives two."""
    return network._nodes.dyads.both_ways(network._links)


def core_graph(network: Network) -> _core.Graph:
    return _core.Graph(network.n_nodes, network._links, network.directed)


def describe(network: Network) -> str:
    links = counted(network.n_arcs, "arc" if network.directed else "edge")
    nodes, n_rows = counted(network.n_nodes, "node"), network._nodes.n_rows
    if n_rows is not None:
        nodes = f"{n_rows:,} × {network.n_nodes - n_rows:,} nodes"
    text = f"{nodes}, {links}, {counted(network.n_groups, 'group')}"
    n = network.n_nodes
    n_dyads = (
        n * (n - 1) // (1 if network.directed else 2) if n_rows is None else n_rows * (n - n_rows)
    )
    n_fixed = n_dyads - network._nodes.dyads.n_free
    return f"{text}, {counted(n_fixed, 'fixed dyad')}" if n_fixed else text
