"""A long file is read in bulk. It must give what it gives line by line, faults and all."""

import random
import warnings

import numpy as np
import pytest

import schlaufen as sl
from schlaufen._input.columns import column
from schlaufen._input.files.source import Source
from schlaufen._input.formats import long_text, text
from schlaufen._input.formats.rows import Rows

IDS = ["{}", "{}", "{}.0", "{:03}", "n{}", "user_{:05}", "Zoë {}", "Lee, {}", "x" * 70 + "{}"]
VALUES = [
    ["0", "1"],
    ["1", "2", "3", "9"],
    ["0.5", "1.0", "1", "-0", "2e0", "+3", ".5", "NA", ""],
    ["1,5", "2"],
    ["1", "1e999", "9007199254740993"],
    ["1", "1-2", "1_0"],
    ["yes", "no"],
    ["like", "dislike"],
    [""],
]
ODD_CELLS = ["", " ", "NA", "#", "#x", "%", '"', '""', 'a"b', '"a""b"', '"a\nb"', ' "a"', '"a" ']
ODD_CELLS += ["1;2", "a\xa0b", "\xa01", "\u200b1", "1\x0c", "e\u0301", "99", "-9", "N1", "1.0"]
TOPS = ["# a note", "% sym unweighted", "A title", "", "#from to", "sep=;", "Wave 1,,"]


def table(rng, header, rows):
    """As text, in one of many styles and perhaps with faults."""
    separator, quoted = rng.choice([",", ",", "\t", " ", ";", ", ", "  "]), rng.random() < 0.3
    rows = [header] * (rng.random() < 0.7) + rows
    if rng.random() < 0.1:
        rows.insert(rng.randrange(len(rows)), header)
    if rng.random() < 0.1:
        rows = [
            [str(k), *row] if k else [""] * rng.randrange(2) + row for k, row in enumerate(rows)
        ]
    before, after = ([""] * (rng.random() < 0.08) for _ in range(2))
    rows = [
        before + [f'"{c}"' if quoted or separator[0] in c else c for c in row] + after
        for row in rows
    ]
    for _ in range(rng.choice([0, 0, 0, 1, 2])):
        row = rng.choice(rows)
        row[rng.randrange(len(row))] = rng.choice(ODD_CELLS)
    lines = list(map(separator.join, rows))
    for _ in range(rng.choice([0, 0, 0, 1, 2])):
        odd = ["", "", " ", separator * (len(rows[-1]) - 1), "# a note", "1", lines[-1] + separator]
        lines.insert(rng.randrange(len(lines) + 1), rng.choice(odd))
    lines = rng.sample(TOPS, rng.choice([0, 0, 0, 1, 2])) + lines + [""] * rng.randrange(3)
    return rng.choice(["\n", "\n", "\r\n", "\r"]).join(lines)


def write(seed, folder):
    """The arguments of `read_network` for a random pair of files."""
    rng = random.Random(seed)
    ids = list(map(rng.choice(IDS).format, range(1, rng.choice([5, 12, 60]))))
    values = rng.sample(VALUES, rng.choice([0, 0, 1, 1, 2]))
    header = rng.choice([["from", "to"], ["from", "to"], ["giver", "taker"], ["i", "j"]])
    header = header + rng.sample(["weight", "weight", "link", "wave", "note"], len(values))
    pairs = [rng.choices(ids, k=2) for _ in range(rng.randrange(20, 60))]
    if len(ids) < 5 and rng.random() < 0.5:
        pairs = [[i, j] for i in ids for j in ids if i != j]
    rows = [[*pair, *map(rng.choice, values)] for pair in pairs]
    encoding = rng.choice(["utf-8"] * 4 + ["utf-8-sig", "utf-16"])
    options = {"arcs": folder / "arcs.txt"}
    options["arcs"].write_bytes(table(rng, header, rows).encode(encoding))
    if rng.random() < 0.5:
        nodes = [[label, rng.choice("ab")] for label in ids[rng.random() < 0.1 :]]
        options |= {"nodes": folder / "nodes.txt", "groups": rng.choice(["sex", None])}
        options["nodes"].write_bytes(table(rng, ["id", "sex"], nodes).encode(encoding))
    some = [{"directed": False}, {"bipartite": True}, {"outsiders": "drop"}, {"no_link": [""]}]
    some += [{"fixed_codes": [9]}, {"header": False}, {"nominations": header[1]}, *[{}] * 9]
    of_links = [{"threshold": 1}, {"threshold": 1}, {"link": False}, {"relation": "like"}, {}]
    return options | rng.choice(some) | (rng.choice(of_links) if values else {})


def outcome(options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sl.DataWarning)
        try:
            net = sl.read_network(**options)
            result = repr(net), net.labels, net.arcs.tolist(), net.groups, net._nodes.attributes
        except sl.InputError as error:
            result = repr(error)
    return result, [str(warning.message) for warning in caught]


def cells(path):
    try:
        grid = text.read(Source.open(path, None, None, None))
    except sl.InputError as error:
        return repr(error), False
    return (list(grid.rows), grid.lines.tolist(), grid.comments), isinstance(grid.rows, Rows)


def test_both_ways_agree(tmp_path, monkeypatch):
    # So that short files have a head and a body.
    monkeypatch.setattr(text, "_SAMPLE_LINES", 6)
    n_bulk, seeds = 0, range(120)
    for seed in seeds:
        options, found = write(seed, tmp_path), []
        for least in (10**9, 8):
            monkeypatch.setattr(text, "_BULK_BYTES", least)
            monkeypatch.setattr(column, "_HASHED_KEYS", least)
            grid, in_bulk = cells(options["arcs"])
            found.append((grid, outcome(options)))
            n_bulk += in_bulk
        assert found[0] == found[1], seed
    assert n_bulk > len(seeds) / 2


@pytest.mark.parametrize(
    "row", ["{},{}\n", "{}\t{}\r\n", " {}  {} \n", '"Lee, {}","Lee, {}",0.5\n', '"é {}" "é {}"\n']
)
def test_ordinary_files_are_read_in_bulk(row, tmp_path):
    body = "".join(row.format(k + 1000, k + 1001) for k in range(14_000))
    (path := tmp_path / "arcs.txt").write_bytes(f"# A note\n{body}\n".encode())
    grid = text.read(Source.open(path, None, None, None))
    assert isinstance(grid.rows, Rows)
    assert (len(grid.rows), grid.lines[-1]) == (14_000, 14_001)


@pytest.mark.parametrize("length", [7, 8, 9, 31, 32, 33, 63, 64, 65])
def test_a_long_cell_far_down_is_read_whole(length):
    cells = ["a"] * 3000 + ["x" * (length - 2) + end for end in ("é", "è")]
    columns, _ = long_text.split("".join(f"1,{cell}\n" for cell in cells).encode(), 0, ",", 2)
    assert list(columns[1]) == cells


@pytest.mark.parametrize("row", ["1", "1,2,3", "1,2,", '"1,2', '"1"2,3', '"1\n",2', "#1,2"])
def test_rows_that_pandas_would_mend_are_left_to_the_other_reader(row):
    with pytest.raises(long_text.IrregularError):
        long_text.split(f"1,2\n{row}\n3,4\n".encode(), 0, ",", 2)


def test_empty_lines_are_counted_across_the_chunks_of_pandas():
    for separator in ", ":
        data = f"1{separator}2\n\n".encode() * 300_000
        columns, lines = long_text.split(data, 0, separator, 2)
        assert [column.values for column in columns] == [["1"], ["2"]]
        np.testing.assert_array_equal(lines, np.arange(0, 600_000, 2))


def test_cells_that_share_a_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(column, "_MIXER", np.uint64(0))
    ids = ["12345678x", "87654321x", "12345678x"]
    assert list(long_text.split("\n".join(ids).encode(), 0, ",", 1)[0][0]) == ids
    first, second = (long_text.split(f"{k}\n".encode(), 0, ",", 1)[0][0] for k in ids[:2])
    assert list(first + second) == ids[:2]
