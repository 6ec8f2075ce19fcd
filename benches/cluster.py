"""A large test on Dask clusters: its tasks, the workers that they keep busy, and the data sent.

The workers are threads of this process, which talk over TCP on loopback. The counts are those of
any cluster of the same shape; the time is not, and is left out.
"""

import collections
import logging

import distributed
import numpy as np

import schlaufen as sl
from tables import Rows, print_table

N_NODES = 1000
DENSITY = 0.004
N_DRAWS = 1999
#: Workers, and threads of each.
SHAPES = [(4, 1), (12, 1), (24, 4)]


class Ledger(distributed.SchedulerPlugin):
    """Counts the bytes that the client submits, and the tasks of draws that each worker ends."""

    name = "ledger"

    def __init__(self, scheduler: distributed.Scheduler) -> None:
        self.submitted, self.tasks = 0, collections.Counter[str]()
        update_graph = scheduler.stream_handlers["update-graph"]

        async def weigh(**message: object) -> None:
            self.submitted += sum(memoryview(frame).nbytes for frame in message["expr_ser"].frames)
            await update_graph(**message)

        scheduler.stream_handlers["update-graph"] = weigh
        scheduler.add_plugin(self)

    def transition(self, key: str, start: str, finish: str, *_: object, **details: object) -> None:
        if (start, finish) == ("processing", "memory") and "shared_array" not in key:
            self.tasks[details["worker"]] += 1


def row(network: sl.Network, fit: np.ndarray, n_workers: int, n_threads: int) -> list[object]:
    options = {"fit": fit, "n_resamples": N_DRAWS, "rng": 0, "progress": False}
    cluster = distributed.LocalCluster(
        n_workers=n_workers,
        threads_per_worker=n_threads,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        memory_limit=0,
        silence_logs=logging.ERROR,
    )
    with cluster, distributed.Client(cluster) as client:
        ledger = Ledger(cluster.scheduler)
        spread = sl.score_test(network, "support", workers=client.get_executor(), **options)
        fetched = sum(worker.transfer_outgoing_bytes_total for worker in cluster.workers.values())
    threaded = sl.score_test(network, "support", **options)
    return [
        f"{n_workers} × {n_threads}",
        ledger.tasks.total(),
        len(ledger.tasks),
        f"{ledger.submitted / fit.nbytes:.1f}",
        f"{fetched / fit.nbytes:.1f}",
        np.array_equal(spread.null_distribution, threaded.null_distribution),
    ]


def main() -> None:
    adjacency = np.random.default_rng(0).random((N_NODES, N_NODES)) < DENSITY
    np.fill_diagonal(adjacency, False)
    network, fit = sl.Network(adjacency), np.full(adjacency.shape, DENSITY)
    rows: Rows = [row(network, fit, *shape) for shape in SHAPES]
    header = ["Workers × threads", "Tasks", "Workers busy", "Copies from the client"]
    header += ["Copies between workers", "Same draws as on threads"]
    print_table(f"{N_DRAWS:,} draws with a fit of {fit.nbytes / 1e6:g} MB, on Dask", header, rows)


if __name__ == "__main__":
    main()
