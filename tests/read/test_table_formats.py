"""R, MATLAB, NumPy, zip and Parquet; formats that are refused; the limits on a file."""

import bz2
import gzip
import io
import pickle
import sqlite3
import struct
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import schlaufen as sl
from schlaufen._base import limits
from schlaufen._input.files.source import Source
from schlaufen._input.formats import excel, text

LIKE = np.array([[0, 1, 0, 0], [0, 0, 1, 1], [1, 0, 0, 0], [0, 1, 0, 0]])
HELP = LIKE.T.copy()
IDS = ["a", "b", "c", "d"]
FRAME = pd.DataFrame([(IDS[i], IDS[j]) for i, j in np.argwhere(LIKE)], columns=["from", "to"])
CSV = FRAME.to_csv(index=False)


def assert_reads(path, expected=LIKE, **options):
    np.testing.assert_array_equal(sl.read_network(path, **options).to_numpy(), expected)


def save_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data)
    return path


def save(path, objects):
    if path.suffix == ".npz":
        np.savez_compressed(path, **objects)
    elif path.suffix == ".mat":
        scipy.io.savemat(path, objects)
    elif path.suffix == ".rda":
        rdata = pytest.importorskip("rdata")
        if not hasattr(rdata, "write_rda"):
            pytest.skip("this rdata cannot write")
        rdata.write_rda(path, objects)
    elif path.suffix == ".zip":
        save_zip(
            path, {k: pd.DataFrame(v).to_csv(header=False, index=False) for k, v in objects.items()}
        )
    else:
        pytest.importorskip("openpyxl")
        with pd.ExcelWriter(path) as book:
            for name, values in objects.items():
                pd.DataFrame(values).to_excel(book, sheet_name=name, header=False, index=False)
    return path


@pytest.mark.parametrize("suffix", ["npz", "mat", "rda", "zip", "xlsx"])
def test_one_object_is_read_and_of_several_one_is_named(tmp_path, suffix):
    path = save(tmp_path / f"study.{suffix}", {"like": LIKE})
    assert_reads(path)
    assert_reads(path, relation="like")
    save(path, {"like": LIKE, "help": HELP})
    with pytest.raises(sl.InputError, match=r"several \w+, 'like', 'help'.*sheet=.*relation="):
        sl.read_network(path)
    with pytest.raises(sl.InputError, match=r"no \w+ 'hate'.*'like', 'help'"):
        sl.read_network(path, sheet="hate")
    for choice in ({"sheet": "help"}, {"sheet": 1}, {"relation": "help"}, {"relation": 2}):
        assert_reads(path, HELP, **choice)


@pytest.mark.parametrize("suffix", ["npz", "mat", "rda"])
def test_arrays_as_edge_lists_layers_and_small_matrices(tmp_path, suffix):
    path = tmp_path / f"study.{suffix}"
    assert_reads(save(path, {"arcs": np.argwhere(LIKE) + 1.0, "n": np.array([4])}))
    save(path, {"waves": np.stack([HELP, LIKE], axis=2)})
    last = "waves[1]" if suffix == "npz" else "waves[2]"
    with pytest.raises(sl.InputError, match="several objects") as error:
        sl.read_network(path)
    assert last in str(error.value)
    assert_reads(path, relation=last)
    weights = np.array([[0, 2, 0], [0, 0, 3], [4, 0, 0]])
    with pytest.raises(sl.InputError, match='layout="matrix"'):
        sl.read_network(save(path, {"w": weights}), threshold=1)
    assert_reads(path, weights > 0, threshold=1, layout="matrix")


def test_frames_and_lists_of_r(tmp_path):
    # rdata cannot write the strings of Arrow.
    ties, people = (
        FRAME.astype(object),
        pd.DataFrame({"id": IDS, "sex": list("fmfm")}, dtype=object),
    )
    path = save(tmp_path / "study.rda", {"study": {"ties": ties, "people": people}})
    network = sl.read_network(path, path, "sex", sheet="study$ties", node_sheet="study$people")
    np.testing.assert_array_equal(network.to_numpy(), LIKE)
    assert list(network.group_labels) == ["f", "m"]
    pytest.importorskip("rdata").write_rds(tmp_path / "ties.rds", ties)
    assert_reads(tmp_path / "ties.rds")


def r_vector(kind, values, **attributes):
    """A vector as R's saveRDS(ascii = TRUE) writes it."""
    items = [
        f"262153\n{len(v)}\n{v}\n" if kind == 16 else v if kind == 19 else f"{v}\n" for v in values
    ]
    pairs = [f"1026\n1\n262153\n{len(key)}\n{key}\n{value}" for key, value in attributes.items()]
    return "".join(
        [f"{kind + 512 * bool(pairs)}\n{len(items)}\n", *items, *pairs, "254\n" * bool(pairs)]
    )


def test_matrices_of_r_with_names_or_of_text(tmp_path):
    pytest.importorskip("rdata")
    path, head = tmp_path / "x.rds", "A\n2\n262914\n131840\n"
    names = r_vector(19, [r_vector(16, IDS), r_vector(16, IDS[::-1])])
    matrix = r_vector(13, LIKE[:, ::-1].ravel("F"), dim=r_vector(13, [4, 4]), dimnames=names)
    for content in (matrix, r_vector(16, FRAME.to_numpy().ravel("F"), dim=r_vector(13, [5, 2]))):
        path.write_bytes((head + content).encode())
        assert_reads(path)
        assert list(sl.read_network(path).labels) == IDS
    path.write_bytes((head + r_vector(19, [], **{"class": r_vector(16, ["igraph"])})).encode())
    with pytest.raises(sl.InputError, match=r"class igraph.*as_data_frame"):
        sl.read_network(path)


def test_text_of_r_without_a_declared_encoding(tmp_path):
    pytest.importorskip("rdata")
    cells = r_vector(16, ["Zo?", "b", "b", "c"], dim=r_vector(13, [2, 2]))
    # The flags 262153 mark a string as ASCII, and 9 leaves it without a mark.
    content = cells.replace("262153\n3\nZo?", "9\n3\nZo\\353")
    (path := tmp_path / "x.rds").write_bytes(f"A\n2\n262914\n131840\n{content}".encode())
    with pytest.warns(sl.DataWarning, match="Windows-1252: 'Zoë'.*encoding="):
        assert "Zoë" in sl.read_network(path, layout="edges").labels
    assert "Zoë" in sl.read_network(path, layout="edges", encoding="latin-1").labels
    with pytest.raises(sl.InputError, match=r"not valid utf-8.*encoding="):
        sl.read_network(path, encoding="utf-8")


@pytest.mark.parametrize("encoding", ["latin-1", "latin_1", "iso8859_15", "windows-1252"])
def test_spss_takes_pythons_names_of_encodings(tmp_path, encoding):
    path = tmp_path / "a.sav"
    pytest.importorskip("pyreadstat").write_sav(FRAME.replace("a", "Zo?"), str(path))
    path.write_bytes(path.read_bytes().replace(b"Zo?", b"Zo\xeb"))
    assert sl.read_network(path, encoding=encoding).labels == ["Zoë", *IDS[1:]]


def old_workbook(sheets, hidden):
    """The records of an Excel 97 workbook whose sheets hold numbers."""

    def record(code, data=b""):
        return struct.pack("<HH", code, len(data)) + data

    def part(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + b"".join(records) + record(0xA)

    def directory(starts):
        entries = (
            struct.pack("<IBxBx", start, name in hidden, len(name)) + name.encode()
            for name, start in zip(sheets, starts, strict=False)
        )
        return part(0x5, [record(0x85, entry) for entry in entries])

    bodies = [
        part(0x10, [record(0x203, struct.pack("<HH2xd", *at, v)) for at, v in np.ndenumerate(rows)])
        for rows in sheets.values()
    ]
    starts = np.cumsum([len(directory([0] * len(sheets))), *map(len, bodies)])
    return directory(starts) + b"".join(bodies)


def test_a_hidden_sheet_of_an_old_workbook(capfd):
    pytest.importorskip("xlrd")
    data = old_workbook({"help": HELP, "like": LIKE}, hidden=["help"])
    for sheet, expected in [(None, LIKE), ("help", HELP)]:
        grid = excel.read(Source("a.xls", data, sheet, None, None))
        assert grid.rows == expected.astype(str).tolist()
    assert capfd.readouterr() == ("", "")


def test_sparse_matrices_structs_and_cells(tmp_path):
    sparse = scipy.sparse.csc_matrix(LIKE)
    scipy.sparse.save_npz(tmp_path / "a.npz", sparse)
    assert_reads(tmp_path / "a.npz")
    scipy.io.savemat(tmp_path / "a.mat", {"A": LIKE}, format="4")
    assert_reads(tmp_path / "a.mat")
    assert_reads(save(tmp_path / "a.mat", {"Problem": {"A": sparse, "title": "ties"}}))
    assert_reads(save(tmp_path / "a.mat", {"arcs": FRAME.to_numpy(object)}))


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    np.save(path := tmp_path / "a.npy", FRAME.to_numpy(object))
    monkeypatch.setattr(pickle, "load", None)
    with pytest.raises(sl.InputError, match=r"pickled.*astype\(str\)"):
        sl.read_network(path)
    np.save(path, FRAME.to_numpy(object).astype(str))
    assert_reads(path)


def test_a_zip_is_read_past_its_clutter(tmp_path):
    members = {"d/": "", "d/README.txt": "Ties", "__MACOSX/d/._a": "\0", "d/.DS_Store": "\0"}
    assert_reads(
        save_zip(tmp_path / "a.zip", members | {"d/a.csv.gz": gzip.compress(CSV.encode())})
    )
    with pytest.raises(sl.InputError, match="holds no table"):
        sl.read_network(save_zip(tmp_path / "a.zip", members))


def test_a_far_cell(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [("from", "to"), *FRAME.to_numpy().tolist()]:
        book.active.append(row)
    book.active["XFD1048576"] = " "
    book.save(tmp_path / "a.xlsx")
    assert_reads(tmp_path / "a.xlsx")


def test_parquet_indexed_by_its_senders(tmp_path):
    pytest.importorskip("pyarrow")
    FRAME.set_index("from").to_parquet(tmp_path / "a.parquet")
    assert_reads(tmp_path / "a.parquet")


REFUSED = {
    "PDF": b"%PDF-1.4\n1 0\n2 0\n",
    "PNG": b"\x89PNG\r\n\x1a\n",
    "JPEG": b"\xff\xd8\xff\xe0",
    "HDF5": b"\x89HDF\r\n\x1a\n",
    "save -v7": b"MATLAB 7.3 MAT-file",
    "Feather": b"ARROW1\0\0",
    "SAS": b"HEADER RECORD*******LIBRARY HEADER RECORD",
    "pickle": pickle.dumps([(1, 2)]),
    "7z": b"7z\xbc\xaf\x27\x1c",
    "rar": b"Rar!\x1a\x07",
    "JSON": '{\n "links": [[1, 2]]\n}'.encode("utf-16"),
    "is JSON": b"[[1,2],\n[2,3]]",
    "HTML": b"\n<!DOCTYPE html>\n<html lang=en>",
    "XML": b'<?xml version="1.0"?>\n<ties a="1"/>',
    "DOT": b"digraph G {\na -> b\n}",
}


@pytest.mark.parametrize("kind", REFUSED)
def test_other_formats_are_refused_by_name(tmp_path, kind):
    (path := tmp_path / "a.csv").write_bytes(REFUSED[kind])
    with pytest.raises(sl.InputError, match="format is not read") as error:
        sl.read_network(path)
    assert kind in str(error.value).replace(str(path), "")


def test_containers_are_refused_by_name(tmp_path):
    for kind, part in {"ODS": "mimetype", "Word": "word/document.xml"}.items():
        with pytest.raises(sl.InputError, match=kind):
            sl.read_network(save_zip(tmp_path / "a", {part: "", "[Content_Types].xml": ""}))
    with tarfile.open(tmp_path / "b", "w:gz") as file:
        file.addfile(tarfile.TarInfo("a.csv"), io.BytesIO())
    with pytest.raises(sl.InputError, match="a tar archive"):
        sl.read_network(tmp_path / "b")
    FRAME.to_sql("arcs", database := sqlite3.connect(tmp_path / "c"), index=False)
    with pytest.raises(sl.InputError, match=r"SQLite.*read_sql"):
        sl.read_network(tmp_path / "c")
    network = sl.Network.from_edgelist(pd.read_sql("select * from arcs", database))
    database.close()
    np.testing.assert_array_equal(network.to_numpy(), LIKE)


@pytest.mark.parametrize("first", ["<a>", "[a]", "{a}", "BM", "MZ", "ORC", "BZh9", "GIF89a"])
def test_text_that_only_resembles_another_format(tmp_path, first):
    (path := tmp_path / "a.mat").write_text(f"{first} b\nb c\nc {first}\n")
    assert first in sl.read_network(path).labels


@pytest.mark.parametrize("suffix", ["csv.gz", "zip", "parquet", "dta"])
@pytest.mark.parametrize(
    ("name", "value"), [("MAX_ARCS", 100), ("total_memory", lambda: 3_000_000)]
)
def test_rows_are_counted_before_they_are_parsed(tmp_path, monkeypatch, suffix, name, value):
    path, frame = (
        tmp_path / f"a.{suffix}",
        pd.DataFrame(np.ones((15_000, 2), "int8"), columns=["i", "j"]),
    )
    if suffix == "parquet":
        pytest.importorskip("pyarrow")
    {"parquet": frame.to_parquet, "dta": lambda p: frame.to_stata(p, write_index=False)}.get(
        suffix, lambda p: frame.to_csv(p, index=False)
    )(path)
    monkeypatch.setattr(limits, name, value)
    for parser in ((text, "read"), (pd, "read_parquet"), (pd.io.stata.StataReader, "read")):
        monkeypatch.setattr(*parser, None)
    with pytest.raises(sl.LimitError, match="rows"):
        sl.read_network(path)


def test_a_file_at_the_limit_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCS", len(FRAME))
    (path := tmp_path / "a.csv").write_text("# a note\n" * 40 + CSV + "\n")
    assert_reads(path)


def test_the_limit_on_bytes_is_for_what_a_file_unpacks_to(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "total_memory", lambda: 40 * 10_000)
    (tmp_path / "a.bz2").write_bytes(bz2.compress(b"0 " * 10_000, 1))
    save_zip(tmp_path / "a.zip", {"a.txt": "0 " * 10_000})
    save(tmp_path / "a.npz", {"a": np.zeros((100, 100))})
    for path in tmp_path.iterdir():
        with pytest.raises(sl.LimitError, match="holds over"):
            sl.read_network(path)
