"""Writes R's vectors, lists and network objects, without R."""

LOGICAL, INTEGER, REAL, TEXT, LIST, NULL = 10, 13, 14, 16, 19, 254
HAS_CLASS, HAS_ATTRIBUTES = 256, 512


def string(text):
    return "9\n-1\n" if text is None else f"262153\n{len(text)}\n{text}\n"


def vector(kind, values, **attributes):
    """A vector as saveRDS(ascii = TRUE) writes it. None is NA, or in a list NULL."""
    if kind == TEXT:
        items = list(map(string, values))
    elif kind == LIST:
        items = [value or f"{NULL}\n" for value in values]
    else:
        items = ["NA\n" if value is None else f"{value:g}\n" for value in values]
    flags = kind
    if attributes:
        flags += HAS_ATTRIBUTES + (HAS_CLASS if "class" in attributes else 0)
        items += [f"1026\n1\n{string(name)}{value}" for name, value in attributes.items()]
        items.append(f"{NULL}\n")
    return f"{flags}\n{len(values)}\n" + "".join(items)


def column(*values):
    kinds = {bool: LOGICAL, int: INTEGER, float: REAL, str: TEXT}
    return vector(kinds[type(values[0])] if values else REAL, values)


def named(members, **attributes):
    return vector(LIST, list(members.values()), names=vector(TEXT, list(members)), **attributes)


def record(values):
    return named({name: column(value) for name, value in values.items()})


def statnet(edges, names="abcd", **about):
    """Each edge is its two ends, from 1, and its attributes; None is one that was deleted."""

    def edge(i, j, data):
        return named({"inl": column(j), "outl": column(i), "atl": record({"na": False} | data)})

    parts = {
        "mel": vector(LIST, [item and edge(*item) for item in edges]),
        "gal": record({"n": len(names), "directed": True, "hyper": False} | about),
        "val": vector(LIST, [record({"na": False, "vertex.names": name}) for name in names]),
    }
    return named(parts, **{"class": column("network")})


def igraph(pairs, of_vertices=None, of_edges=None, is_old=False):
    """Four vertices, and arcs by their ends from 0."""
    ends = [vector(REAL, [pair[end] for pair in pairs]) for end in (0, 1)]
    attributes = [column(1.0, 0.0, 1.0), *(named(a or {}) for a in ({}, of_vertices, of_edges))]
    indices = [column(0.0) if is_old else None] * 4
    parts = [column(4.0), column(True), *ends, *indices, vector(LIST, attributes)]
    return vector(LIST, parts if is_old else [*parts, None], **{"class": column("igraph")})


def save_rds(content, folder):
    (path := folder / "x.rds").write_bytes(f"A\n2\n262914\n131840\n{content}".encode())
    return path
