"""R's .rda and .rds files: matrices, frames and networks, also within lists."""

import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._base.errors import InputError, import_extra
from ..._base.limits import check_nodes
from ..files.size import check_rows
from ..files.source import Source
from ..tables.arrays import Matrix, Vectors, Vertices, pick_table, tables_in, with_integers
from ..tables.graphs import GraphTables, Relation
from .r_covariates import igraph_matrices, pair_matrix, statnet_matrices
from .r_networks import igraph_tables, is_igraph, is_statnet, statnet_tables, values_of
from .r_objects import Convert, RObject, attributes_of, bare, encoding_of, kind_of, members_of

#: A workspace's mark, if any, and then binary in either byte order, or ASCII.
SIGNATURE = rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n(\d{6}\r?\n){2})"
_NETWORKS = {"igraph": "igraph::as_data_frame(x)", "network": "as.matrix(x)"}


def read(source: Source) -> Any:
    """Returns the object that is picked: a `Matrix`, a frame, or a network as its one relation."""
    rdata = import_extra("rdata", "r", "reading R files")
    is_workspace = source.data.startswith(b"RD")
    with source.reading("an R file"), warnings.catch_warnings():
        # rdata warns of each class that it reads as the plain object beneath, such as a tibble.
        warnings.filterwarnings("ignore", module="rdata")
        try:
            extension = ".rda" if is_workspace else ".rds"
            parsed = rdata.parser.parse_data(source.data, extension=extension)
        except NotImplementedError as error:
            raise InputError(
                f"{source.name} holds an object that cannot be read, such as a vertex sequence of "
                f'igraph ({error}); in R, save the network alone, as in saveRDS(g, "g.rds")'
            ) from None
        encoding = encoding_of(source, parsed.object, parsed.extra.encoding)

        def convert(node: RObject) -> Any:
            return rdata.conversion.convert(node, default_encoding=encoding)

        node = parsed.object
        tables = {} if is_workspace else _tables(source, "x", node, convert)
        members = {} if is_workspace else members_of(node, convert) or {"x": node}
        while is_workspace and kind_of(node) == "LIST":
            member, rest = node.value
            tables |= _tables(source, convert(node.tag), member, convert)
            members[convert(node.tag)], node = member, rest
        is_loose = not tables or (source.sheet in members and source.sheet not in tables)
        return (is_loose and _vectors(source, members, convert)) or pick_table(source, tables)


def _vectors(source: Source, members: dict[str, RObject], convert: Convert) -> Vectors:
    """Returns the vectors as long as the one picked, or as most are. Their names are the ids."""
    plain = {k: node for k, node in members.items() if "dim" not in attributes_of(node, convert)}
    found = {k: values_of(node, convert) for k, node in plain.items() if kind_of(node) != "VEC"}
    counts = Counter(len(cells) for cells in found.values() if len(cells) > 1)
    size = max(counts, key=lambda length: (counts[length], length), default=0)
    size = len(found[source.sheet]) if source.sheet in found else size
    vectors = Vectors({name: cells for name, cells in found.items() if len(cells) == size > 1})
    names = (attributes_of(members[name], convert).get("names") for name in vectors)
    if len(ids := {tuple(values_of(node, convert)) for node in names if node}) > 1:
        raise InputError(f"the vectors in {source.name} differ in their names; save a data frame")
    return Vectors({"id": list(ids.pop())} | vectors) if ids else vectors


def _tables(source: Source, name: str, node: RObject, convert: Convert) -> dict[str, Any]:
    kind = kind_of(node)
    if kind not in ("VEC", "S4", "LGL", "INT", "REAL", "STR"):
        return {}
    attributes = convert(node.attributes) if node.attributes else {}
    classes = [str(text) for text in attributes.get("class", ())]
    if "data.frame" in classes:
        return {name: _frame(source, convert(node))}
    if classes in (["dgCMatrix"], ["lgCMatrix"], ["ngCMatrix"]):
        return {name: _sparse(attributes)}
    if "igraph" in classes and is_igraph(node):
        own = {f"{name}${key}": m for key, m in igraph_matrices(node, convert).items()}
        return {name: _network(source, name, partial(igraph_tables, node, convert)), **own}
    if "network" in classes and is_statnet(node, convert):
        read_tables = partial(statnet_tables, node, convert, f"{name!r} in {source.name}")
        own = {f"{name}${key}": m for key, m in statnet_matrices(node, convert).items()}
        return {name: _network(source, name, read_tables), **own}
    if "dist" in classes and (distances := pair_matrix(node, convert)):
        return {name: distances}
    if kind == "S4" or _NETWORKS.keys() & classes:
        remedy = next((_NETWORKS[c] for c in classes if c in _NETWORKS), "as.matrix(x)")
        error = InputError(
            f"{name!r} in {source.name} is of R's class {classes[0]}, in a form that is not read; "
            f"save {remedy} in its place"
        )
        return {name: error}
    if kind == "VEC":
        tables: dict[str, Any] = {}
        keys = list(attributes.get("names", [""] * len(node.value)))
        for number, (key, item) in enumerate(zip(keys, node.value, strict=True), 1):
            path = f"{name}${key}" if key and keys.count(key) == 1 else f"{name}[{number}]"
            tables |= _tables(source, path, item, convert)
        return tables
    if "dim" not in attributes:
        return {}
    # rdata drops the shape of a matrix of text, so shape and names are put on here.
    values = convert(bare(node))
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    values = values.reshape(attributes["dim"], order="F")
    if "n" in attributes and values.shape[1:] in ((2,), (3,)) and "dimnames" not in attributes:
        return {name: _edge_list(values, attributes)}
    return tables_in(name, values, first_number=1, labels=_labels(node, convert))


def _edge_list(values: Any, about: dict[str, Any]) -> Matrix:
    """Reads statnet's edge list, whose attributes hold the vertices."""
    check_nodes(n_nodes := int(about["n"][0]))
    names = about["vnames"].tolist() if "vnames" in about else list(range(1, n_nodes + 1))
    directed, n_first = bool(about.get("directed", [True])[0]), int(about.get("bipartite", [0])[0])
    columns = ["source", "target", "weight"][: values.shape[1]]
    return Matrix(values, None, columns, Vertices(names, directed, n_first))


def _network(source: Source, name: str, read_tables: Callable[[], GraphTables]) -> list[Relation]:
    """Makes a relation that is converted only if it is picked."""
    return [Relation(1, name, source.reading("an R file")(read_tables))]


def _labels(node: RObject, convert: Convert) -> list[Any] | None:
    """Converts the dimnames one by one, since a dictionary would merge those of one name."""
    dimnames = attributes_of(node, convert).get("dimnames")
    return None if dimnames is None else [_as_labels(convert(names)) for names in dimnames.value]


def _as_labels(names: Any) -> list[Any] | None:
    return None if names is None else names.tolist()


def _frame(source: Source, frame: Any) -> Any:
    check_rows(source.name, *frame.shape)
    frame.columns = list(map(str, frame.columns))
    # Numbers as row names are what is left of a subset, unless the columns repeat them.
    if frame.index.dtype.kind in "iu":
        if {name.removeprefix("X") for name in frame.columns} == set(map(str, frame.index)):
            return frame.set_axis(list(map(str, frame.index)))
        frame = frame.reset_index(drop=True)
    return with_integers(frame)


def _sparse(slots: Any) -> Matrix:
    from scipy.sparse import csc_matrix

    values = np.ma.filled(slots.get("x", np.ones(len(slots["i"]))).astype(float), np.nan)
    matrix = csc_matrix((values, slots["i"], slots["p"]), shape=tuple(slots["Dim"]))
    names = slots["Dimnames"]
    names = list(names.values()) if isinstance(names, dict) else names
    return Matrix(matrix, _as_labels(names[0]), _as_labels(names[-1]))
