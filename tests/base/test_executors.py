import contextlib
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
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
    # Large enough to be kept on the workers, so that a copy is lost too.
    weights = np.random.default_rng(0).random(20_000)

    def statistic(network):
        if os.getpid() != client:
            with calls.open("a") as log:
                log.write(".")
            if calls.stat().st_size > 100 and not obituary.exists():
                obituary.touch()
                os.kill(os.getpid(), signal.SIGTERM)
        return float(weights[network.arcs[:, 0] @ network.arcs[:, 1] % len(weights)])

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


LARGE = random_network(300, 0.01, 0)
LARGE_FIT = np.random.default_rng(0).uniform(0.005, 0.015, (300, 300))


@contextlib.contextmanager
def watched_cluster(n_workers, n_threads=1):
    """A cluster whose workers are threads of this process, to start quickly, but talk over TCP.

    `client.submitted` has the size in bytes of each submission that reaches the scheduler.
    """
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=n_workers,
        threads_per_worker=n_threads,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        memory_limit=0,
    )
    # It would drop the copies of idle workers at moments that differ from run to run.
    cluster.sync(cluster.scheduler_comm.amm_handler, method="stop")
    handlers, submitted = cluster.scheduler.stream_handlers, []
    update_graph = handlers["update-graph"]

    async def weigh(**message):
        submitted.append(sum(memoryview(frame).nbytes for frame in message["expr_ser"].frames))
        await update_graph(**message)

    handlers["update-graph"] = weigh
    with cluster, distributed.Client(cluster) as client:
        client.submitted = submitted
        yield client


def tasks_by_worker(client):
    """How many tasks each worker has run, besides those that only hold an array."""
    counts = []
    for worker in client.cluster.workers.values():
        keys = {key for key, event, *_ in list(worker.state.log) if event == "put-in-memory"}
        counts.append(sum("shared_array" not in key for key in keys))
    return counts


def large_test(workers, n_resamples=999):
    return sl.score_test(
        LARGE, "support", fit=LARGE_FIT, n_resamples=n_resamples, rng=0, workers=workers
    ).null_distribution


@pytest.fixture(scope="module")
def wide_cluster():
    with watched_cluster(10, 7) as client:
        yield client


@pytest.fixture
def wide_client(wide_cluster):
    wide_cluster.submitted.clear()
    for worker in wide_cluster.cluster.workers.values():
        worker.state.log.clear()
        worker.transfer_outgoing_bytes_total = 0
    return wide_cluster


@pytest.mark.xdist_group("wide")
@pytest.mark.long
def test_every_thread_of_a_cluster_gets_a_task_and_every_worker_one_copy(wide_client):
    assert np.array_equal(large_test(wide_client.get_executor()), large_test(2))
    tasks, workers = tasks_by_worker(wide_client), wide_client.cluster.workers.values()
    assert len(tasks) == 10
    assert min(tasks) > 0
    assert sum(tasks) == 70
    assert sum(size > LARGE_FIT.nbytes for size in wide_client.submitted) == 1
    assert sum(w.transfer_outgoing_bytes_total for w in workers) // LARGE_FIT.nbytes == 9


@pytest.mark.xdist_group("wide")
@pytest.mark.long
def test_a_power_analysis_sends_its_design_once(wide_client):
    design = np.random.default_rng(0).normal(-3, 0.3, (100, 100))
    spread, threaded = (
        sl.power_analysis(
            design, "support", [0, 0.01], n_networks=10, n_resamples=19, rng=0, workers=w
        )
        for w in (wide_client.get_executor(), 2)
    )
    assert np.array_equal(spread.pvalues, threaded.pvalues)
    assert min(tasks_by_worker(wide_client)) > 0
    assert sum(size > design.nbytes for size in wide_client.submitted) == 1


@pytest.mark.xdist_group("wide")
@pytest.mark.long
def test_the_rounds_of_a_logit_send_their_covariates_once(wide_client):
    distance = np.random.default_rng(5).random((150, 150))
    network = random_network(150, 0.03, 0).with_dyads({"distance": distance})
    spread, threaded = (
        sl.conditional_logit(network, ["distance"], 0, n_draws=400, n_resamples=99, workers=w)
        for w in (wide_client.get_executor(), 2)
    )
    assert spread.to_frame().equals(threaded.to_frame())
    assert sum(tasks_by_worker(wide_client)) > 12
    # The covariate as it was given and as it is fitted, for the rounds and again for the test.
    assert sum(size > distance.nbytes / 2 for size in wide_client.submitted) <= 4


@pytest.mark.xdist_group("wide")
def test_an_executor_that_is_kept_to_some_workers_stays_there(wide_client):
    chosen = [worker.address for worker in wide_client.cluster.workers.values()][:2]
    assert np.array_equal(
        large_test(wide_client.get_executor(workers=chosen), 99), large_test(2, 99)
    )
    assert not any(tasks_by_worker(wide_client)[2:])


@pytest.mark.xdist_group("wide")
def test_tasks_on_one_worker_do_not_share_a_statistics_scratch_array(wide_client):
    scratch = np.zeros(20_000)

    def statistic(network):
        scratch[0] = network.arcs[:, 0] @ network.arcs[:, 1]
        time.sleep(0.001)
        return scratch[0]

    spread, threaded = (
        sl.adequacy_test(NETWORK, statistic, n_resamples=300, rng=0, workers=w)
        for w in (wide_client.get_executor(), 1)
    )
    assert np.array_equal(spread.null_distribution, threaded.null_distribution)


@pytest.mark.long
def test_an_empty_cluster_is_waited_for_and_its_new_workers_share_the_tasks():
    with watched_cluster(0) as client:

        def grow():
            while len(client.submitted) < 2 and client.status == "running":
                time.sleep(0.01)
            client.cluster.scale(2)

        threading.Thread(target=grow, daemon=True).start()
        assert np.array_equal(large_test(client.get_executor(), 3999), large_test(2, 3999))
        assert min(tasks_by_worker(client)) > 0


def test_dask_is_not_imported_for_another_executor():
    program = (
        "import sys, concurrent.futures as cf, numpy as np, schlaufen as sl\n"
        "network = sl.Network(np.roll(np.eye(20, dtype=int), 1, axis=0))\n"
        "sl.score_test(network, 'reciprocity', rng=0, workers=cf.ThreadPoolExecutor(2))\n"
        "assert not {'dask', 'distributed', 'cloudpickle'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
