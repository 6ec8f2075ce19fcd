import multiprocessing
import os
import pickle
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import schlaufen as sl
from reference import random_network
from schlaufen import benefits

NETWORK = random_network(30, 0.15, 0)


@pytest.fixture(scope="module")
def dask_executor():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    cluster = distributed.LocalCluster(
        processes=True, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options
    )
    with cluster, distributed.Client(cluster) as client:
        yield client.get_executor()


def assert_same_numbers(executor):
    for run in (
        lambda w: (
            sl.score_test(
                NETWORK, benefits.Connections(), n_resamples=200, rng=1, workers=w
            ).null_distribution
        ),
        lambda w: (
            sl.power_analysis(NETWORK, "support", [0, 0.1], n_networks=5, rng=1, workers=w).pvalues
        ),
    ):
        assert np.array_equal(run(executor), run(2))


def test_threads():
    with ThreadPoolExecutor(3) as executor:
        assert_same_numbers(executor)


def test_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_same_numbers(executor)
        with pytest.raises(sl.InputError, match="top level of a module"):
            sl.adequacy_test(NETWORK, lambda net: net.arcs[0, 1], n_resamples=20, workers=executor)


@pytest.mark.xdist_group("dask")
def test_a_dask_cluster(dask_executor):
    assert_same_numbers(dask_executor)


@pytest.mark.xdist_group("dask")
def test_a_dask_worker_killed_midway(dask_executor, tmp_path):
    calls, obituary, client = tmp_path / "calls", tmp_path / "killed", os.getpid()

    def statistic(network):
        if os.getpid() != client:
            with calls.open("a") as log:
                log.write(".")
            if calls.stat().st_size > 100 and not obituary.exists():
                obituary.touch()
                os.kill(os.getpid(), signal.SIGTERM)
        return float(network.arcs[:, 0] @ network.arcs[:, 1])

    spread, threaded = (
        sl.adequacy_test(NETWORK, statistic, n_resamples=300, rng=0, workers=w)
        for w in (dask_executor, 2)
    )
    assert obituary.exists()
    assert np.array_equal(spread.null_distribution, threaded.null_distribution)


def test_networks_fits_benefits_and_results_pickle():
    def again(thing):
        return pickle.loads(pickle.dumps(thing))

    fit, benefit = (
        sl.fit_null(NETWORK),
        benefits.Connections(0.5, 2) + 2 * benefits.Marginal(np.transpose),
    )
    score = sl.ScoreStatistic(benefit, fit)
    result = sl.score_test(NETWORK, benefit, n_resamples=20, rng=0)
    assert score(NETWORK) == again(score)(again(NETWORK)) == result.statistic
    assert np.array_equal(again(fit).probabilities(), fit.probabilities())
    assert again(result).summary() == result.summary()


def test_a_lost_task_is_run_again():
    class Unlucky(ThreadPoolExecutor):
        n_submitted = 0

        def submit(self, task):
            self.n_submitted += 1
            return super().submit((lambda: 1 / 0) if self.n_submitted == 3 else task)

    with Unlucky(2) as executor:
        assert_same_numbers(executor)


def dies_elsewhere(network):
    if multiprocessing.parent_process():
        os._exit(1)
    return 0


def blames_pickles(network):
    if multiprocessing.parent_process():
        raise ValueError("my pickle is stale")
    return 0


@pytest.mark.parametrize(
    ("statistic", "message"),
    [(dies_elsewhere, "worker of the executor died"), (blames_pickles, "^the statistic.*stale")],
)
def test_a_failure_on_a_worker_is_put_down_to_its_cause(statistic, message):
    with ProcessPoolExecutor(1) as executor, pytest.raises(sl.SchlaufenError, match=message):
        sl.adequacy_test(NETWORK, statistic, n_resamples=20, workers=executor)


def test_a_large_fit_is_sent_about_once_to_each_worker():
    class Weighing(ProcessPoolExecutor):
        sent = 0

        def submit(self, task):
            self.sent += len(pickle.dumps(task))
            return super().submit(task)

    fit = np.full((1000, 1000), 0.002)
    with Weighing(2) as executor:
        sl.score_test(
            random_network(1000, 0.002, 0), "support", fit=fit, n_resamples=999, workers=executor
        )
    assert executor.sent < 2.2 * fit.nbytes
