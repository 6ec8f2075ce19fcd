import os
from pathlib import Path

import pytest
from hypothesis import settings

import schlaufen as sl

os.environ["MPLBACKEND"] = "agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("SCHLAUFEN_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the published data sets are absent; set SCHLAUFEN_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def nyakatoke(data):
    folder = data / "nyakatoke"
    return sl.read_network(folder / "arcs.csv", folder / "nodes.csv", ["wealth", "religion"])
