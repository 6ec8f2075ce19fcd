"""Pajek networks and projects. NetworkX and igraph refuse or misread most published ones."""

import re
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from ..._base.errors import DataWarning, listing, warn
from ..._base.limits import check_arcs, check_nodes
from ..advice import Advice, Remedy
from ..columns.codes import MISSING_MARKS
from ..columns.labels import id_key
from ..columns.values import typed
from ..files.source import Source
from ..tables.entries import Entries
from ..tables.graphs import GraphTables, Relation
from .graph_file import Edge, check_two_modes, graph_of, warn_of_times
from .words import Line, lines_of, numbers, weights, whole

SIGNATURE = (
    rb"(?i)([%#].*\n)*(\W{0,9}\*(network|vertices|partition|vector)\b|(.*\n){0,3}\* *vertices\s+\d)"
)
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_ATTRIBUTES = ("partition", "vector")
#: Sections that are not read, but have a *Vertices line of their own.
_UNUSED = ("permutation", "cluster", "hierarchy")
#: What Pajek writes for a value that is not defined.
_UNDEFINED = (9999998, 999999998)
_HEADING = re.compile(r"\*\s*(?P<kind>[a-zA-Z]*)\s*(?P<title>.*)")
_RELATION = re.compile(r"(?::\s*(?P<number>\d{1,9})\s*(?P<name>.*)|(?P<quoted>\".*\"))")
_PREFIX = re.compile(r"(?P<relation>\d{1,9})\s*:\s*(?P<rest>.*)")
_TIMES = re.compile(r"\s\[[\d\s,*-]+\]$")


@dataclass
class _Section:
    heading: Line
    kind: str
    title: str
    lines: list[Line] = field(default_factory=list)


@dataclass
class _Network:
    name: str
    vertices: _Section
    size: int
    #: In a two-mode network, how many vertices are of the first kind; otherwise 0.
    n_first: int
    #: The sections of each relation, by its number, or failing that its name or place.
    links: dict[int | str, list[_Section]] = field(default_factory=dict)
    names: dict[int | str, str] = field(default_factory=dict)
    attributes: dict[str, list[Any]] = field(default_factory=dict)


def read(source: Source) -> list[Relation]:
    networks: list[_Network] = []
    attributes, previous = [], None
    for section in _sections(source):
        owner, title = (previous.kind, previous.title.strip('"')) if previous else ("", "")
        if section.kind == "vertices" and owner in _ATTRIBUTES:
            attributes.append((title or owner, _values(section)))
        elif section.kind == "vertices" and owner not in _UNUSED:
            networks.append(
                _Network(title if owner == "network" else "", section, *_sizes(section))
            )
        elif section.kind in _LINKS and networks:
            _add_links(networks[-1], section)
        elif section.kind in _LINKS:
            raise section.heading.fault("comes before *Vertices", "put that line first")
        elif section.lines and section.kind not in ("vertices", "network", "description", *_UNUSED):
            raise section.heading.fault(
                "begins a section that cannot be read",
                "correct it to *Vertices, *Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix",
            )
        previous = section
    for name, values in attributes:
        if not sum(_attach(network, name, values) for network in networks) and networks:
            warn(f"left out {name!r}, which fits no network of {source.name}", DataWarning)
    return _relations(networks)


def _sections(source: Source) -> list[_Section]:
    sections = []
    for line in lines_of(source, ("%", "#")):
        if heading := _HEADING.fullmatch(line.text):
            sections.append(_Section(line, heading["kind"].lower(), heading["title"]))
        elif sections:
            sections[-1].lines.append(line)
    return sections


def _sizes(vertices: _Section) -> tuple[int, int]:
    size, n_first, *_ = map(whole, [*re.split("[%#]", vertices.title)[0].split(), "0", "0"])
    if size is None or n_first is None or n_first > size or not vertices.title:
        raise vertices.heading.fault(
            "must give the number of vertices, and for two modes that of the first", "correct it"
        )
    check_nodes(size)
    return size, n_first if n_first < size else 0


def _values(section: _Section) -> list[Any]:
    words = [word for line in section.lines for word in line.words()]
    if len(words) != _sizes(section)[0]:
        raise section.heading.fault(f"is followed by {len(words):,} values", "give one for each")
    return [None if value in _UNDEFINED else value for value in typed(words, keep_codes=False)]


def _attach(network: _Network, name: str, values: list[Any]) -> bool:
    """Adds an attribute to the network if it fits all vertices or one mode, and tells whether."""
    gap = [None] * (network.size - len(values))
    if len(values) not in (network.size, network.n_first, network.size - network.n_first):
        return False
    if gap and 2 * network.n_first == network.size:
        return False
    taken, unique, count = {*network.attributes, "label", "bipartite"}, name, 1
    while unique in taken:
        unique = f"{name} {(count := count + 1)}"
    network.attributes[unique] = values + gap if len(values) == network.n_first else gap + values
    return True


def _add_links(network: _Network, section: _Section) -> None:
    key: int | str = ""
    if named := _RELATION.match(section.title):
        name = (named["name"] or named["quoted"] or "").strip('"“” ')
        key = int(named["number"]) if named["number"] else name
        network.names[key] = name or network.names.get(key, "")
        network.links.setdefault(key, [])
    elif section.kind == "matrix" and any(s.kind == "matrix" for s in network.links.get("", [])):
        key = f"line {section.heading.number}"
    parts: dict[int | str, list[Line]] = {}
    for line in section.lines:
        # A line may give its own relation, as in "2: 5 7".
        if ":" in line.text and (own := _PREFIX.fullmatch(line.text)):
            parts.setdefault(int(own["relation"]), []).append(line._replace(text=own["rest"]))
        else:
            parts.setdefault(key, []).append(line)
    for key, lines in parts.items():
        network.links.setdefault(key, []).append(_Section(section.heading, section.kind, "", lines))


def _relations(networks: list[_Network]) -> list[Relation]:
    """Lists the relations of all networks, under the file's numbers if those tell them apart."""
    found = [(n, key, s) for n in networks for key, s in (n.links or {"": []}).items()]
    numbered = len(networks) == 1 and all(isinstance(key, int) for _, key, _ in found)
    relations = [
        Relation(
            int(key) if numbered else place,
            network.names.get(key) or network.name,
            partial(_graph, network, sections),
            is_empty=not sections,
        )
        for place, (network, key, sections) in enumerate(found, 1)
    ]
    filled = [relation.number for relation in relations if not relation.is_empty]
    return [
        replace(r, read=partial(_read_empty, r, filled)) if r.is_empty and filled else r
        for r in relations
    ]


def _read_empty(relation: Relation, filled: list[int]) -> GraphTables | Entries:
    """Reads an empty relation, with a warning that names those that are not."""
    warn(
        Advice(
            f"the relation {relation.name or relation.number!r} is empty; if its links are listed "
            "without its number, pick them with ",
            Remedy(relation=...),
            f", which has links for {listing(filled, 20)}",
        ),
        DataWarning,
    )
    return relation.read()


def _vertices(network: _Network, ids: list[str]) -> tuple[list[str], dict[str, list[Any]]]:
    """Returns the nodes' labels and attributes. If labels repeat, the numbers take their place."""
    attributes: dict[str, list[Any]] = {}
    labels = list(ids) if network.vertices.lines else ids
    for line in network.vertices.lines:
        number, label, *_ = *line.words(), ""
        position = line.position(number, network.size)
        labels[position] = label.strip() or ids[position]
    if labels != ids and len(set(map(id_key, labels))) < network.size:
        attributes["label"], labels = labels, ids
    if network.n_first:
        attributes["bipartite"] = [int(k >= network.n_first) for k in range(network.size)]
    return labels, attributes | network.attributes


def _graph(network: _Network, sections: list[_Section]) -> GraphTables:
    ids, file = list(map(str, range(1, network.size + 1))), network.vertices.heading.file
    labels, attributes = _vertices(network, ids)
    if any(_TIMES.search(line.text) for section in sections for line in section.lines):
        warn_of_times(file)
    edges = [
        edge
        for section in sections
        for edge in (_matrix if section.kind == "matrix" else _listed)(section, network, labels)
    ]
    # A record for each vertex would take most of the time and memory of a sparse network.
    linked: dict[str, dict[str, Any]] = {end: {} for e in edges for end in (e.source, e.target)}
    graph = replace(graph_of(linked, edges, [], True), labels=labels, attributes=attributes)
    if network.n_first:
        check_two_modes(graph, file, "delete the second number of *Vertices")
    return graph


def _listed(section: _Section, network: _Network, ids: list[str]) -> list[Edge]:
    edges: list[Edge] = []
    weighted = []
    directed, is_list = section.kind.startswith("arcs"), section.kind.endswith("list")
    for line in section.lines:
        timeless = line._replace(text=_TIMES.sub("", line.text)) if "[" in line.text else line
        words = list(takewhile(lambda word: word not in ("%", "#"), timeless.words()))
        if len(words) < (1 if is_list else 2):
            raise line.fault("must have the numbers of two vertices, separated by a space")
        ends, rest = (words, []) if is_list else (words[:2], words[2:])
        first, *others = (ids[line.position(word, network.size)] for word in ends)
        data: dict[str, Any] = {}
        # A weight may come before pairs of a name and a value, such as "c Blue".
        if rest and (len(rest) % 2 or rest[0] in MISSING_MARKS or not rest[0][:1].isalpha()):
            weighted.append((data, rest.pop(0)))
        data.update(zip(rest[::2], rest[1::2], strict=False))
        edges += [Edge(first, other, data, directed) for other in others]
    for (data, _), weight in zip(weighted, weights([w for _, w in weighted]), strict=True):
        data.setdefault("weight", weight)
    return edges


def _matrix(section: _Section, network: _Network, ids: list[str]) -> list[Edge]:
    words = [word for line in section.lines for word in line.words()]
    size, n_first = network.size, network.n_first
    offset = 0 if len(words) == size * size else n_first
    n_rows, n_columns = offset or size, size - offset
    if len(words) != n_rows * n_columns:
        raise section.heading.fault(
            f"is followed by {len(words):,} values, not {n_rows:,} × {n_columns:,}",
            "correct the matrix, or the *Vertices line",
        )
    values = numbers(words, section.heading.file)
    check_arcs(int(np.count_nonzero(values)))
    return [
        Edge(ids[k // n_columns], ids[offset + k % n_columns], {"weight": values[k]}, True)
        for k in np.flatnonzero(values).tolist()
    ]
