"""What a release stored must open in every later one. Never rewrite the files in `stored/`.

`format-1` holds results on an earlier simulated village; `stored/make.py` made the others.
"""

import copy
import dataclasses
import inspect
import io
import json
import multiprocessing
import pickle
import pickletools
import runpy
import subprocess
import sys
import typing
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
import scipy.sparse

import schlaufen as sl
from schlaufen._base.stored import FORMAT
from schlaufen._old_modules import _OLD_MODULES

STORED = Path(__file__).parent / "stored"
MAKE = runpy.run_path(str(STORED / "make.py"))
NETWORK, values = MAKE["DIRECTED"], MAKE["values"]

pytestmark = pytest.mark.filterwarnings("ignore::schlaufen.SchlaufenWarning")


@pytest.fixture(autouse=True)
def _sparse_arrays_where_later_scipy_has_them(monkeypatch):
    module = sys.modules["scipy.sparse._csr"]
    monkeypatch.setattr(module, "csr_array", scipy.sparse.csr_array, raising=False)


@pytest.fixture(scope="module")
def things():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sl.SchlaufenWarning)
        return MAKE["objects"]()


def pickles(release):
    return pickle.loads((STORED / f"{release}.pickle").read_bytes())


def is_code(thing):
    """Pickle names a bare class or function by its module; see `stored/modules.json`."""
    return inspect.isclass(thing) or inspect.isfunction(thing)


def public_things():
    return {name: getattr(m, name) for m in (sl, sl.benefits) for name in m.__all__}


def test_classes_and_functions_stay_in_the_modules_that_pickles_name():
    """A name that moves must still be found at its old place. Only add to the record."""
    record = json.loads((STORED / "modules.json").read_text())
    for module, names in record.items():
        for name in names:
            assert getattr(sys.modules[module], name) is public_things()[name]
    for name, thing in public_things().items():
        assert not is_code(thing) or name in record[thing.__module__]


def test_source_and_type_hints_can_be_inspected():
    for name, thing in public_things().items():
        if is_code(thing):
            assert f" {name}" in inspect.getsource(thing).partition('"""')[0]
        if inspect.isclass(thing):
            typing.get_type_hints(thing)
    assert typing.get_type_hints(sl.Result)["settings"] is sl.Settings


def test_signatures_show_no_private_fields():
    for kind in filter(dataclasses.is_dataclass, public_things().values()):
        assert not [name for name in inspect.signature(kind).parameters if name.startswith("_")]


def test_pickles_of_format_1():
    old = pickle.loads((STORED / "format-1.pickle").read_bytes())
    network, fit, result = old["network"], old["fit"], old["result"]
    assert (network.n_nodes, network.n_arcs, network.n_groups, network.labels[0]) == (
        80,
        354,
        6,
        "h01",
    )
    assert fit.probabilities() == pytest.approx(sl.fit_null(network).probabilities())
    assert sl.ScoreStatistic(old["benefit"], fit)(network) == pytest.approx(result.statistic)
    assert result.contributions().by_node.contribution.sum() == pytest.approx(result.statistic)
    assert sl.marginal_benefit(old["entry"], old["entry benefit"]).any()
    for name, record in json.loads((STORED / "format-1.json").read_text()).items():
        assert old[name].summary()
        assert_contains(old[name].to_dict(), record)


@pytest.mark.parametrize("release", ["547654e", "format-2", "66eb086", "122b86e"])
def test_every_kind_loads_whole_and_can_be_stored_again(release):
    record = json.loads((STORED / f"{release}.json").read_text())
    for name, stored in pickles(release).items():
        thing = pickle.loads(stored)
        for version in (thing, pickle.loads(pickle.dumps(thing))):
            assert_contains(values(version), record[name.partition(" | ")[0]])
        if name.startswith(("result", "fit")):
            assert thing.summary()
        if not is_code(thing):
            assert_public(pickle.dumps(thing))


@pytest.mark.parametrize(
    "name",
    ["network: fixed", "result: pooled", "fit: bipartite", "statistic: between", "benefit: sum"],
)
def test_an_old_pickle_loads_before_the_package_is_imported(name):
    code = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    stored = pickles("547654e")[name]
    run = subprocess.run([sys.executable, "-c", code], input=stored, capture_output=True)
    assert run.stdout.decode().strip() == type(pickle.loads(stored)).__name__, run.stderr


def test_no_old_module_hides_a_real_one():
    for path in _OLD_MODULES:
        place = Path(sl.__file__).parent.joinpath(*path.split("."))
        if place.with_suffix(".py").exists() or (place / "__init__.py").exists():
            assert sys.modules[f"schlaufen.{path}"].__spec__ is not None


def test_every_kind_survives_pickling_and_copying(things):
    for thing in things.values():
        expected = values(thing)
        copies = [pickle.loads(pickle.dumps(thing, protocol)) for protocol in (0, 5)]
        for twin in (*copies, copy.copy(thing), copy.deepcopy(thing)):
            assert type(twin) is type(thing)
            assert_contains(values(twin), expected)


def test_pickles_name_nothing_private(things):
    for thing in things.values():
        # Once Dask is loaded, an error pickles with its traceback, which names every module on it.
        if isinstance(thing, Exception):
            thing.__traceback__ = thing.__context__ = thing.__cause__ = None
        if not is_code(thing):
            assert_public(pickle.dumps(thing))
    with pytest.raises(AssertionError):
        assert_public(pickles("547654e")["network: directed"])


def test_every_public_class_that_pickles_has_a_version():
    classes = [getattr(m, name) for m in (sl, sl.benefits) for name in m.__all__]
    for kind in classes:
        if isinstance(kind, type) and not issubclass(kind, Exception | tuple | sl.Sampler):
            assert kind._stored.kind is kind or not dataclasses.is_dataclass(kind), kind


def test_objects_reach_another_process(things):
    sent = [things[name] for name in ("result: pooled", "statistic: score", "error: type")]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_contains(values(pool.submit(list, sent).result()), values(sent))


class Village(sl.Network):
    pass


class Weighted(sl.benefits.Bridging):
    def __init__(self, weight):
        super().__init__([weight])
        self.weight = weight


def test_subclasses_keep_their_class_and_their_attributes():
    village = Village(NETWORK.to_numpy())
    village.year = 1999
    village, benefit = pickle.loads(pickle.dumps((village, Weighted(2))))
    assert (type(village), village.year, village.n_arcs) == (Village, 1999, NETWORK.n_arcs)
    assert (type(benefit), benefit.weight, benefit.phi) == (Weighted, 2, [2])


def test_a_missing_key_has_its_default_and_an_unknown_one_is_ignored(things):
    diagnostics, blank = things["other: diagnostics"], object.__new__(sl.Diagnostics)
    state = {**diagnostics.__getstate__(), "added later": 1}
    del state["fit_gap"]
    blank.__setstate__(state)
    assert blank == dataclasses.replace(diagnostics, fit_gap=None)


def test_a_newer_format_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("schlaufen._base.stored.FORMAT", FORMAT + 1)
        stored = pickle.dumps(NETWORK)
    with pytest.raises(sl.InputError, match=f"format {FORMAT + 1}.*upgrade"):
        pickle.loads(stored)


def assert_public(stored):
    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("schlaufen") and (module, name) != ("schlaufen", "_restore"):
                assert name.partition(".")[0] in sys.modules[module].__all__
            return super().find_class(module, name)

    assert not [text for _, text, _ in pickletools.genops(stored) if "schlaufen._" in str(text)]
    Reader(io.BytesIO(stored)).load()


def assert_contains(new, old):
    """Later releases may add keys, and the fit reports the version that reads it."""
    if isinstance(old, dict):
        for key in old.keys() - {"version"}:
            assert_contains(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair)
    else:
        assert new == (pytest.approx(old, nan_ok=True) if isinstance(old, float) else old)
