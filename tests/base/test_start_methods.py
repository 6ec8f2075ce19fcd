"""What goes wrong with executors, above all with the spawned processes of Windows and macOS."""

import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import schlaufen as sl
from reference import random_network

NETWORK = random_network(12, 0.3, 0)
RUN = {"n_resamples": 99, "rng": 1}
UNGUARDED = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import schlaufen as sl

net = sl.Network.from_edgelist([(i, (i + k) % 12) for i in range(12) for k in (1, 2)])
with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
    try:
        sl.adequacy_test(net, "transitivity_index", n_resamples=19, rng=1, workers=pool)
    except sl.SchlaufenError as error:
        print(error)
"""


def test_a_script_without_the_guard_is_told_so(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert 'if __name__ == "__main__"' in run.stdout
    assert "memory" not in run.stdout


def dies_elsewhere(network):
    if multiprocessing.parent_process():
        os._exit(1)
    return 0


def test_an_interactive_statistic_is_told_from_a_worker_that_dies(monkeypatch):
    def typed_in(network):
        return network.arcs[0, 1]

    typed_in.__module__, typed_in.__qualname__ = "__main__", "typed_in"
    monkeypatch.setattr(sys.modules["__main__"], "typed_in", typed_in, raising=False)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with pytest.raises(sl.InputError, match=r"typed_in.*defined interactively"):
            sl.adequacy_test(NETWORK, typed_in, workers=pool, **RUN)
        assert pool.submit(abs, -1).result() == 1
        with pytest.raises(sl.SchlaufenError, match="died, perhaps for want of memory"):
            sl.adequacy_test(NETWORK, dies_elsewhere, workers=pool, **RUN)


def test_a_dask_client_is_asked_for_its_executor():
    distributed = pytest.importorskip("distributed")

    class Unconnected(distributed.Client):
        def __init__(self):
            pass

        def __del__(self):
            pass

    with pytest.raises(sl.InputError, match=r"workers=client\.get_executor\(\)"):
        sl.adequacy_test(NETWORK, "transitivity_index", workers=Unconnected(), **RUN)


def test_an_executor_that_is_shut_down_with_tasks_waiting_raises(monkeypatch):
    pool, released, errors = ThreadPoolExecutor(1), threading.Event(), []
    pool.submit(released.wait)
    real_wait = sl._base.executors.wait

    def wait_after_shutdown(*arguments):
        pool.shutdown(wait=False, cancel_futures=True)
        return real_wait(*arguments)

    def run():
        try:
            sl.adequacy_test(NETWORK, "transitivity_index", workers=pool, **RUN)
        except sl.SchlaufenError as error:
            errors.append(str(error))

    monkeypatch.setattr(sl._base.executors, "wait", wait_after_shutdown)
    # In a thread of its own, a hang fails the test and does not stop the suite.
    (thread := threading.Thread(target=run, daemon=True)).start()
    thread.join(60)
    released.set()
    (error,) = errors
    assert "was shut down" in error
