"""The network that is tested."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._base.arguments import check_flag
from .._base.errors import DataWarning, InputError, InputTypeError, counted, import_extra, warn
from .._base.limits import check_memory
from .._base.printing import printable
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
    """A network without weights or self-loops, whose nodes belong to groups.

    A directed link is an *arc*, an undirected one an *edge*, and a pair of nodes a *dyad*. Tests
    compare the network with others that have the same degrees and the same link counts between
    groups. A network never changes once it is built.

    Parameters
    ----------
    adjacency : array_like, sparse matrix or DataFrame
        A square matrix of 0s and 1s, with senders in rows. A frame's columns are aligned with its
        rows by label.
    groups : str, list of str, array_like or mapping, optional
        Each node's group: the names of node attributes, one label for each node, a mapping
        from ids to labels, or a frame. The combinations of several columns are the groups.
        Tests allow any homophily between groups. By default all nodes are one group.
    directed : bool, default True
        Whether links have a direction. If False, the matrix must be symmetric, or NaN on one
        side of the diagonal.
    fixed : array_like, str or dict, optional
        Dyads (pairs of nodes) that are unobserved or impossible: a mask, pairs of ids, the
        ids of non-respondents, a 0/1 attribute that marks them, or
        ``{"pairs": ..., "nodes": ...}``. They stay as they are in every draw, and the fit and
        the score leave them out.
    nodes : list or DataFrame, optional
        The nodes' ids, or a table of ids and attributes.
    threshold : float, optional
        For weighted data, the least weight that counts as a link. A 0 never does.
    id_column : str, optional
        The node table's column of ids. By default its column "id", else its first.
    bipartite : bool, optional
        Whether senders and receivers are two kinds of node, such as firms and markets. By
        default, only if the input says so, or a labelled matrix has quite different rows
        and columns.
    bins : dict, optional
        Continuous attributes among the groups, each with the number of quantile bins to cut
        it into, as in ``{"age": 4}``.
    categorical : collection of str, optional
        Attributes whose values are taken as they are, even if they look continuous or differ
        only in case or spaces.
    missing : {"raise", "group"}, default "raise"
        Whether nodes that lack a group are an error, or a group of their own.
    no_link : list, optional
        The codes that mean nobody, or no link, such as ``["NA", 0]``. ``""`` is an empty cell.
    fixed_codes : list, optional
        The codes for missing or impossible ties, such as RSiena's ``[9, 10, 11]``. Their
        dyads are fixed, as are those of empty cells; 11 is a link. Among nominations, they
        mark a non-respondent.
    absent : {"raise", "fixed", "empty", "drop"}, default "raise"
        What to do with nodes that have no row of their own: "fixed" if their ties are
        unobserved, "empty" if they named nobody, or "drop" them.
    outsiders : {"raise", "keep", "drop"}, default "raise"
        What to do with those who are named but are not in the node table (without one, who
        have no row): "drop" them, or "keep" them as nodes whose own ties are unobserved.
    dyads : DataFrame, path, dict or list, optional
        Covariates of pairs of nodes, such as distance, for use as controls: a table with two
        columns of ids, or matrices by name. `Network.with_dyads` lists the forms.

    Raises
    ------
    InputError
        If the input cannot be read as a network. The message names the remedy.

    Warns
    -----
    DataWarning
        If self-loops or repeated links are dropped, or the input's meaning is in doubt.

    See Also
    --------
    read_network : Reads a network from files.
    Network.from_edgelist : Builds one from pairs of ids, or from a survey.
    Network.from_biadjacency : Builds one with two kinds of node.
    Network.from_graph : Builds one from a NetworkX, igraph or rustworkx graph.

    Examples
    --------
    >>> import schlaufen as sl
    >>> net = sl.Network([[0, 1, 1], [1, 0, 0], [0, 1, 0]], groups=["a", "a", "b"])
    >>> net
    <Network: 3 nodes, 4 arcs, 2 groups>
    >>> net.out_degrees.tolist()
    [2, 1, 1]
    >>> net.cross_links.tolist()
    [[2, 1], [1, 0]]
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
        options = Options.of(
            groups=groups,
            fixed=fixed,
            threshold=threshold,
            id_column=id_column,
            bipartite=bipartite,
            bins=bins,
            categorical=categorical,
            missing=missing,
            no_link=no_link,
            fixed_codes=fixed_codes,
            absent=absent,
            outsiders=outsiders,
            layout=MATRIX,
            directed=check_flag("directed", directed),
        )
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
        """Builds a network from a table of links, from pairs of ids, or from a survey.

        Parameters
        ----------
        arcs : DataFrame or sequence of pairs
            A pandas or Polars frame with a row for each link, for each pair of nodes (see `link`)
            or for each respondent (see `nominations`); or pairs of ids.
        nodes : list or DataFrame, optional
            The nodes' ids, or a table of ids and attributes. It sets the nodes' order, and adds
            those that have no link. Without it, nodes come in order of appearance.
        groups : str, list of str, array_like or mapping, optional
            Each node's group: the names of node attributes, one label for each node, a mapping
            from ids to labels, or a frame. The combinations of several columns are the groups.
            Tests allow any homophily between groups. By default all nodes are one group.
        directed : bool, default True
            Whether links have a direction.
        fixed : array_like, str or dict, optional
            Dyads (pairs of nodes) that are unobserved or impossible: a mask, pairs of ids, the
            ids of non-respondents, a 0/1 attribute that marks them, or
            ``{"pairs": ..., "nodes": ...}``. They stay as they are in every draw, and the fit and
            the score leave them out.
        source, target : str or int, optional
            The columns of senders and of receivers, by name or by number from 1. By default,
            columns with usual names such as "from" and "to", else the first two.
        link : str or False, optional
            The column of 0s and 1s, or of weights, that says which rows are links. False takes
            every row as a link.
        threshold : float, optional
            For weighted data, the least weight that counts as a link. A 0 never does.
        id_column : str, optional
            The node table's column of ids. By default its column "id", else its first.
        bipartite : bool, optional
            Whether senders and receivers are two kinds of node, such as firms and markets.
        bins : dict, optional
            Continuous attributes among the groups, each with the number of quantile bins to cut
            it into, as in ``{"age": 4}``.
        categorical : collection of str, optional
            Attributes whose values are taken as they are, even if they look continuous or differ
            only in case or spaces.
        missing : {"raise", "group"}, default "raise"
            Whether nodes that lack a group are an error, or a group of their own.
        relation : str or int, optional
            Which of several relations or waves to read. In a table it is a value of some column,
            or ``"column=value"``; ``"*"`` merges them.
        nominations : str or list of str, optional
            For a survey with a row for each respondent, the columns that name others, or a
            pattern such as ``"friend*"``. A cell may name several. The other columns are
            attributes.
        no_link : list, optional
            The codes that mean nobody, or no link, such as ``["NA", 0]``. ``""`` is an empty cell.
        fixed_codes : list, optional
            The codes for missing or impossible ties, such as RSiena's ``[9, 10, 11]``. Their
            dyads are fixed, as are those of empty cells; 11 is a link. Among nominations, they
            mark a non-respondent.
        absent : {"raise", "fixed", "empty", "drop"}, default "raise"
            What to do with nodes that have no row of their own: "fixed" if their ties are
            unobserved, "empty" if they named nobody, or "drop" them.
        outsiders : {"raise", "keep", "drop"}, default "raise"
            What to do with those who are named but are not in the node table (without one, who
            have no row): "drop" them, or "keep" them as nodes whose own ties are unobserved.
        dyads : DataFrame, path, dict or list, optional
            Covariates of pairs of nodes, such as distance, for use as controls: a table with two
            columns of ids, or matrices by name. `Network.with_dyads` lists the forms.

        Returns
        -------
        Network
            The network. Its `summary` shows how the input was read.

        Examples
        --------
        >>> import schlaufen as sl
        >>> sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("bob", "cy")])
        <Network: 3 nodes, 3 arcs, 1 group>

        A survey in which 0 means nobody:

        >>> import pandas as pd
        >>> answers = pd.DataFrame(
        ...     {"id": [1, 2, 3], "sex": list("fmf"), "friend1": [2, 3, 1], "friend2": [3, 0, 0]}
        ... )
        >>> sl.Network.from_edgelist(answers, groups="sex", nominations="friend*", no_link=[0])
        <Network: 3 nodes, 4 arcs, 2 groups>
        """
        options = Options.of(
            groups=groups,
            fixed=fixed,
            source=source,
            target=target,
            link=link,
            threshold=threshold,
            id_column=id_column,
            bipartite=bipartite,
            bins=bins,
            categorical=categorical,
            missing=missing,
            relation=relation,
            nominations=nominations,
            no_link=no_link,
            fixed_codes=fixed_codes,
            absent=absent,
            outsiders=outsiders,
            layout=EDGES,
            directed=check_flag("directed", directed),
        )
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

        Arcs go from rows to columns, and the rows come first among the nodes.

        Parameters
        ----------
        matrix : array_like, sparse matrix or DataFrame
            The rows-by-columns matrix of 0s and 1s. A frame keeps its labels; if the two sides
            share any, all become ``("row", label)`` and ``("column", label)``.
        row_groups, column_groups : array_like, mapping or DataFrame, optional
            The groups of each side: one label for each node, a mapping from ids to labels, or
            several columns, whose combinations are the groups. By default a side is one group.
        fixed : array_like or dict, optional
            Cells that are unobserved or impossible: a mask, pairs of ids, or the ids of nodes
            whose cells are all unobserved. They stay as they are in every draw, and the fit and
            the score leave them out.
        threshold : float, optional
            For weighted data, the least weight that counts as a link. A 0 never does.
        bins : dict, optional
            Continuous attributes among the groups, each with the number of quantile bins to cut
            it into, as in ``{"age": 4}``.
        categorical : collection of str, optional
            Attributes whose values are taken as they are, even if they look continuous or differ
            only in case or spaces.
        missing : {"raise", "group"}, default "raise"
            Whether nodes that lack a group are an error, or a group of their own.
        no_link : list, optional
            The codes that mean no link, such as ``["NA"]``. ``""`` is an empty cell.
        fixed_codes : list, optional
            The codes for missing or impossible ties, such as RSiena's ``[9, 10, 11]``. Their
            cells are fixed, as are empty ones; 11 is a link.
        dyads : DataFrame, path, dict or list, optional
            Covariates of pairs of nodes, such as distance, for use as controls: a table with two
            columns of ids, or matrices by name. `Network.with_dyads` lists the forms.

        Returns
        -------
        Network
            The bipartite network.

        Examples
        --------
        >>> import schlaufen as sl
        >>> sl.Network.from_biadjacency([[1, 0, 1], [0, 1, 1]], row_groups=["big", "small"])
        <Network: 2 × 3 nodes, 4 arcs, 3 groups>
        """
        options = Options.of(
            fixed=fixed,
            threshold=threshold,
            bins=bins,
            categorical=categorical,
            missing=missing,
            no_link=no_link,
            fixed_codes=fixed_codes,
        )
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

        Parameters
        ----------
        graph : graph
            The graph. Its node attributes become the network's.
        groups : str, list of str, array_like or mapping, optional
            Each node's group: the names of node attributes, one label for each node, a mapping
            from ids to labels, or a frame. The combinations of several columns are the groups.
            Tests allow any homophily between groups. By default all nodes are one group.
        directed : bool, optional
            Whether links have a direction. By default, as in the graph.
        fixed : array_like, str or dict, optional
            Dyads (pairs of nodes) that are unobserved or impossible: a mask, pairs of ids, the
            ids of non-respondents, a 0/1 attribute that marks them, or
            ``{"pairs": ..., "nodes": ...}``. They stay as they are in every draw, and the fit and
            the score leave them out.
        link : str or False, optional
            The edge attribute that holds the weights. False takes every edge as a link.
        threshold : float, optional
            The least weight that counts as a link. Weighted edges need this, or ``link=False``.
        bipartite : bool, optional
            Whether there are two kinds of node. By default, if the node attribute "bipartite"
            (NetworkX) or "type" (igraph) marks two sides.
        bins : dict, optional
            Continuous attributes among the groups, each with the number of quantile bins to cut
            it into, as in ``{"age": 4}``.
        categorical : collection of str, optional
            Attributes whose values are taken as they are, even if they look continuous or differ
            only in case or spaces.
        missing : {"raise", "group"}, default "raise"
            Whether nodes that lack a group are an error, or a group of their own.
        no_link : list, optional
            The weights that mean no link.
        fixed_codes : list, optional
            The weights that mark missing or impossible ties, such as RSiena's ``[9, 10, 11]``.
            Their dyads are fixed; 11 is a link.
        absent : {"raise", "fixed", "empty", "drop"}, default "raise"
            What to do with nodes that send no link: "fixed" if their ties are unobserved, "empty"
            if they named nobody, or "drop" them. By default they stay as they are.
        relation : str or int, optional
            Keeps the edges with this value of an attribute, as in "like" or "wave=2". "*" merges
            them.
        dyads : DataFrame, path, dict or list, optional
            Covariates of pairs of nodes, such as distance, for use as controls: a table with two
            columns of ids, or matrices by name. `Network.with_dyads` lists the forms.

        Returns
        -------
        Network
            The network. Its `summary` shows how the input was read.
        """
        options = Options.of(
            groups=groups,
            directed=directed,
            fixed=fixed,
            link=link,
            threshold=threshold,
            bipartite=bipartite,
            bins=bins,
            categorical=categorical,
            missing=missing,
            no_link=no_link,
            fixed_codes=fixed_codes,
            absent=absent,
            relation=relation,
        )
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
        """Returns the same network with other groups, or with none.

        Parameters
        ----------
        groups : str, list of str, array_like, mapping or None
            The names of node attributes, one label for each node, a mapping from ids to labels,
            or a frame. The combinations of several columns are the groups. None makes all nodes
            one group.
        bins : dict, optional
            Continuous attributes among the groups, each with the number of quantile bins to cut
            it into, as in ``{"age": 4}``.
        categorical : collection of str, optional
            Attributes whose values are taken as they are, even if they look continuous or differ
            only in case or spaces.
        missing : {"raise", "group"}, default "raise"
            Whether nodes that lack a group are an error, or a group of their own.

        Returns
        -------
        Network
            A new network, with the same nodes and links.

        Examples
        --------
        >>> import schlaufen as sl
        >>> net = sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("bob", "cy")])
        >>> net.with_groups({"ann": "f", "bob": "m", "cy": "m"}).groups
        ['f', 'm', 'm']
        """
        options = Options.of(groups=groups, bins=bins, categorical=categorical, missing=missing)
        new = make_groups(groups, self._nodes.labels, self._nodes.attributes, options)
        declared = (*self._nodes.categorical, *options.categorical)
        return network_of(
            replace(self._nodes, groups=new, categorical=declared), self._links, type(self)
        )

    def with_dyads(
        self,
        dyads: Any,
        *,
        source: str | None = None,
        target: str | None = None,
        fixed_codes: Any = None,
    ) -> Network:
        """Returns the same network with more covariates of pairs of nodes, for use as controls.

        A covariate replaces one of the same name. If no pair is listed both ways, each serves both
        directions. A pair that is not listed has missing values, not zeros.

        Parameters
        ----------
        dyads : DataFrame, path, dict or list
            A frame with two columns of ids and a column of numbers or text for each covariate; the
            path of a file; covariates by name, as in ``{"distance": matrix}``; or a list of these.
            A named covariate is an N × N matrix, a path, a graph, a frame of links, or a `Network`,
            whose links are 1. A labelled matrix may have further nodes.
        source, target : str, optional
            The table's two columns of ids. By default, columns with usual names such as "from"
            and "to", else the first two that hold ids.
        fixed_codes : list, optional
            The codes for missing or impossible ties in a covariate that is a network, such as an
            earlier wave. By default, those that this network was read with. With ``[]``, every
            value is a number.

        Returns
        -------
        Network
            A new network, whose `dyads` lists the covariates.

        Examples
        --------
        >>> import schlaufen as sl
        >>> net = sl.Network.from_edgelist([("ann", "bob"), ("bob", "ann"), ("bob", "cy")])
        >>> net = net.with_dyads({"distance": [[0, 2, 5], [2, 0, 4], [5, 4, 0]]})
        >>> list(net.dyads.columns)
        ['source', 'target', 'distance']
        """
        new = with_covariates(
            self._nodes,
            _as_parts(dyads),
            Options.of(source=source, target=target, fixed_codes=fixed_codes),
            of_arcs=False,
        )
        return network_of(new, self._links, type(self))

    def split(self, by: Any) -> list[Network]:
        """Splits the network into one for each value of a node attribute, such as the classroom.

        A test takes the list of parts, and pools them.

        Parameters
        ----------
        by : str, list of str, array_like or mapping
            The names of node attributes, one value for each node, or a mapping from ids to values.
            "component" gives the connected components that have a link, unless an attribute has
            that name.

        Returns
        -------
        list of Network
            The parts, in the order of their values. Each has its value as its `name`, and keeps
            its nodes' groups, fixed dyads and covariates.

        Warns
        -----
        DataWarning
            If there are links between parts, which are dropped.

        Examples
        --------
        >>> import schlaufen as sl
        >>> net = sl.Network.from_edgelist([(1, 2), (2, 1), (2, 3), (4, 5)])
        >>> [(part.name, part.n_nodes) for part in net.split(["a", "a", "a", "b", "b"])]
        [('a', 3), ('b', 2)]
        """
        return [network_of(*part, type(self)) for part in split.split(self._nodes, self._links, by)]

    @property
    def name(self) -> Any:
        """The attribute's value if this network is a part made by `split`, else None."""
        return self._nodes.name

    @property
    def n_nodes(self) -> int:
        """The number of nodes, N; of both sides together if the network is bipartite."""
        return len(self._nodes.labels)

    @property
    def n_arcs(self) -> int:
        """The number of arcs, or of edges if the network is undirected."""
        return len(self._links)

    @property
    def n_groups(self) -> int:
        """The number of groups."""
        return len(self._nodes.groups.labels)

    @property
    def directed(self) -> bool:
        """Whether links have a direction. A bipartite network's go from rows to columns."""
        return self._nodes.dyads.directed

    @property
    def bipartite(self) -> bool:
        """Whether there are two kinds of node, with links only from one kind to the other."""
        return self._nodes.n_rows is not None

    @cached_property
    def labels(self) -> list[Any]:
        """The nodes' ids, in the order that every array and matrix follows."""
        return list(self._nodes.labels)

    @property
    def arcs(self) -> Integers:
        """The links, as an array with a row of sender and receiver for each.

        Nodes are given by their positions in `labels`. The rows are sorted, and an edge appears
        once.
        """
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
        """The nodes' attributes, as a pandas frame indexed by id."""
        import pandas as pd

        index = pd.Index(self.labels, name="id", tupleize_cols=False)
        return pd.DataFrame(self._nodes.attributes, index=index)

    @property
    def dyads(self) -> pd.DataFrame:
        """The covariates of pairs of nodes, as a pandas frame.

        The columns "source" and "target" hold the ids, and each further column a covariate.
        """
        return to_frame(self._nodes.covariates, self._nodes.labels)

    @property
    def out_degrees(self) -> Integers:
        """The number of arcs that each node sends; if undirected, its number of edges."""
        return np.bincount(all_arcs(self)[:, 0], minlength=self.n_nodes)

    @property
    def in_degrees(self) -> Integers:
        """The number of arcs that each node receives; if undirected, its number of edges."""
        return np.bincount(all_arcs(self)[:, 1], minlength=self.n_nodes)

    @property
    def cross_links(self) -> Integers:
        """The link counts between groups, which tests hold fixed along with the degrees.

        Entry (k, l) is the number of arcs from group k to group l, in the order of `group_labels`.
        If the network is undirected, it is the number of edges between them. The diagonal counts
        the links within each group.
        """
        k, codes = self.n_groups, self._nodes.groups.codes[self._links]
        counts = np.bincount(codes[:, 0] * k + codes[:, 1], minlength=k * k).reshape(k, k)
        return counts if self.directed else counts + counts.T - np.diag(np.diag(counts))

    def to_numpy(self) -> Floats:
        """Returns the adjacency matrix as a dense array.

        Returns
        -------
        numpy.ndarray
            N × N 0s and 1s, as float64, with senders in rows and nodes in the order of `labels`.

        Raises
        ------
        LimitError
            If the matrix would not fit in memory; use `to_scipy`.
        """
        check_memory(self.n_nodes**2, "the dense adjacency matrix", "use to_scipy()")
        matrix = np.zeros((self.n_nodes, self.n_nodes))
        matrix[tuple(all_arcs(self).T)] = 1
        return matrix

    def to_biadjacency(self) -> Floats:
        """Returns a bipartite network's rows-by-columns matrix.

        Returns
        -------
        numpy.ndarray
            0s and 1s, as float64, with each side in the order of `labels`.

        Raises
        ------
        InputError
            If the network is not bipartite.
        """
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
        """Returns the adjacency matrix as a sparse array.

        Returns
        -------
        scipy.sparse.csr_array
            N × N 0s and 1s, as float64, with senders in rows and nodes in the order of `labels`.
        """
        import scipy.sparse

        arcs = all_arcs(self).astype(np.int32)
        return scipy.sparse.csr_array(
            (np.ones(len(arcs)), tuple(arcs.T)), shape=(self.n_nodes,) * 2
        )

    def to_networkx(self) -> networkx.Graph:
        """Returns the network as a NetworkX graph, which needs the ``graphs`` extra.

        Returns
        -------
        networkx.DiGraph or networkx.Graph
            A graph whose nodes are the ids, each with its attributes and its "group".
        """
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
        """Draws the network with its nodes coloured by group, which needs the ``plot`` extra.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default, those of a new figure.
        positions : mapping, optional
            Each id's coordinates (x, y). By default they are computed from the links.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        LimitError
            If there are more than 5,000 nodes.
        """
        groups = self._nodes.groups
        return plot_network(
            self.labels, self._links, self.directed, groups.codes, groups.labels, positions, ax
        )

    def summary(self) -> str:
        """Describes what the network holds, and how its input was read.

        Where a file can be read in several ways, this shows which one was taken, so look at it
        before the first test.

        Returns
        -------
        str
            Text to print: the first nodes and links, the groups, attributes and covariates; then
            the input's layout, the columns that were used and ignored, and what was dropped.
        """
        return summarise(describe(self), self._nodes, self._links)

    def __repr__(self) -> str:
        return printable(f"<Network: {describe(self)}>")


def held_nodes(nodes: object) -> Held | None:
    return None if nodes is None else Held("the node table", nodes)


def with_dyad_input(parts: Parts, dyads: object, options: Options) -> Parts:
    if dyads is None:
        return parts
    return Parts(with_covariates(parts.nodes, _as_parts(dyads), options), parts.links)


def _as_parts(dyads: object) -> object:
    """Replaces each network in the argument `dyads` with its parts, which `_input` can read."""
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
    """Makes a network from parts that are known to be valid, whose links are sorted."""
    network = kind.__new__(kind)
    network._nodes, network._links = nodes, np.ascontiguousarray(links, np.uint32)
    return network


def nodes_of(network: Network) -> Nodes:
    return network._nodes


def with_links(network: Network, links: Integers) -> Network:
    """Returns another network on the same nodes, such as a draw."""
    return network_of(network._nodes, links, type(network))


def all_arcs(network: Network) -> Integers:
    """Returns the links as arcs: an edge gives two."""
    return network._nodes.dyads.both_ways(network._links)


def core_graph(network: Network) -> _core.Graph:
    return _core.Graph(network.n_nodes, network._links, network.directed)


def describe(network: Network) -> str:
    links = counted(network.n_arcs, "arc" if network.directed else "edge")
    nodes, n_rows = counted(network.n_nodes, "node"), network._nodes.n_rows
    if n_rows is not None:
        nodes = f"{n_rows:,} × {network.n_nodes - n_rows:,} nodes"
    text = f"{nodes}, {links}, {counted(network.n_groups, 'group')}"
    return text + describe_fixed([network])


def describe_fixed(networks: Iterable[Network]) -> str:
    """Counts the networks' fixed dyads, as the end of a description. It is empty without any."""
    n_fixed = 0
    for network in networks:
        n, n_rows = network.n_nodes, network._nodes.n_rows
        n_pairs = n * (n - 1) // (1 if network.directed else 2)
        n_dyads = n_pairs if n_rows is None else n_rows * (n - n_rows)
        n_fixed += n_dyads - network._nodes.dyads.n_free
    return f", {counted(n_fixed, 'fixed dyad')}" if n_fixed else ""
