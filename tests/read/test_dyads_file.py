"""Files of dyadic covariates."""

import pandas as pd
import pytest

import schlaufen as sl

TEXT = "hh_1,hh_2,kin,km\n01,02,close,1.5\n01,03,none,NA\n02,03,none,20\n"
EXPECTED = [["01", "02", "close", 1.5], ["01", "03", "none", -1], ["02", "03", "none", 20]]


@pytest.fixture
def read(tmp_path):
    (tmp_path / "arcs.csv").write_text("source,target\n01,02\n02,03\n")

    def read(dyads):
        if isinstance(dyads, str):
            (tmp_path / "dyads.csv").write_text(dyads)
            dyads = tmp_path / "dyads.csv"
        frame = sl.read_network(tmp_path / "arcs.csv", dyads=dyads).dyads
        return frame.fillna({"km": -1}).to_numpy().tolist()

    return read


@pytest.mark.parametrize(
    "text", [TEXT, TEXT.replace(",", ";").replace(".", ","), "Pairs of households\n\n" + TEXT]
)
def test_text(read, text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize(
    ("writer", "name", "needs"),
    [
        ("to_stata", "d.dta", "pandas"),
        ("to_excel", "d.xlsx", "openpyxl"),
        ("to_parquet", "d.parquet", "pyarrow"),
    ],
)
def test_other_formats(read, tmp_path, writer, name, needs):
    pytest.importorskip(needs)
    frame = pd.DataFrame(EXPECTED, columns=["hh_1", "hh_2", "kin", "km"])
    getattr(frame, writer)(tmp_path / name)
    assert read(tmp_path / name) == read(frame) == EXPECTED


def test_the_file_of_arcs_may_hold_them(tmp_path):
    path = tmp_path / "pairs.csv"
    path.write_text("buyer,seller,link,km\na,b,1,5\nb,a,0,6\n")
    network = sl.read_network(path, dyads=path, source="seller", target="buyer")
    assert network.dyads.set_index(["source", "target"])["km"]["b", "a"] == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [(TEXT.partition("\n")[2], "has a header"), (TEXT.replace("\n0", "\n"), "if '1' is '01'")],
)
def test_bad_files(read, text, message):
    with pytest.raises(sl.InputError, match=message):
        read(text)
