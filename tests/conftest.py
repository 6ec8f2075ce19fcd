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


@pytest.fixture
def gather_parts(tmp_path_factory):
    """Stores the rows of a part of a study. Returns all rows if no part is left, and else None."""
    import pandas as pd

    base = tmp_path_factory.getbasetemp()
    # The folders of xdist's workers lie in one that they share.
    folder = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def gather(name, rows, part, n_parts):
        paths = [folder / f"study-{name}-{own}.pickle" for own in range(n_parts)]
        rows.to_pickle(unfinished := paths[part].with_suffix(".unfinished"))
        unfinished.rename(paths[part])
        return pd.concat(map(pd.read_pickle, paths)) if all(map(Path.exists, paths)) else None

    return gather
