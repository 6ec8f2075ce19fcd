"""A Dask cluster as an executor that knows its size, and sends large arrays once to each worker."""

from __future__ import annotations

import hashlib
import importlib
import itertools
import pickle
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

#: A smaller array travels with each task that needs it.
_LARGE_BYTES = 64 << 10
#: An array stays on the workers until so many rounds have passed without it. An estimate
#: alternates between two kinds of round.
_IDLE_ROUNDS = 2


def is_dask(executor: Executor) -> bool:
    """Tells whether an executor is Dask's, without importing Dask: its owner has done that."""
    module = sys.modules.get("distributed.cfexecutor")
    return module is not None and isinstance(executor, module.ClientExecutor)


class DaskCluster:
    """Submits the tasks of one analysis, in rounds.

    Each large array becomes the result of a Dask task of its own, which the workers fetch from
    each other. Unlike scattered data, it can wait for a first worker, and outlives the last.
    """

    def __init__(self, executor: Executor) -> None:
        self._executor, self._client = executor, vars(executor)["_client"]
        options = vars(executor)["_kwargs"]
        #: To choose a task's worker would override the user's choice, so it carries its arrays.
        self._is_restricted = bool(options.get("workers") or options.get("resources"))
        #: By the digest of an array: Dask's future of it, and the last round that needed it.
        self._sent: dict[bytes, tuple[Any, int]] = {}
        #: The last task's arrays by address and size, with their digests. Holding an array keeps
        #: its address from being used again.
        self._hashed: dict[tuple[int, int], tuple[memoryview, bytes]] = {}
        self._round = 0
        #: The worker for each task of the round, by its number. Empty while there is none.
        self._workers: dict[int, str] = {}

    def threads(self) -> list[str]:
        """Lists the worker's address for each present thread, with the workers taking turns."""
        # `scheduler_info` lists only the first few workers.
        counts = self._client.nthreads() if self._client.status == "running" else {}
        places = [(thread, worker) for worker, n in counts.items() for thread in range(n)]
        return [worker for _, worker in sorted(places)]

    def carried_bytes(self, data: object) -> int:
        """Returns how much of `data` travels with each task."""
        return len(self._pack(data)[0])

    def start_round(self, n_tasks: int) -> list[int]:
        """Deals the tasks to the present workers, and returns the order to submit them in.

        A worker's tasks come together, since Dask takes the arrays from a worker that has none.
        """
        self._workers = dict(zip(range(n_tasks), itertools.cycle(self.threads())))
        self._hashed = {}
        self._sent = {
            digest: (future, needed)
            for digest, (future, needed) in self._sent.items()
            if self._round - needed < _IDLE_ROUNDS
        }
        self._round += 1
        return sorted(range(n_tasks), key=lambda number: self._workers.get(number, ""))

    def submit(self, task: Callable[[], T], number: int) -> Future[T]:
        pickled, arrays = self._pack(task)
        options: dict[str, Any] = {"pure": False}
        # Left to itself, Dask would put every task on the first worker to hold the arrays.
        if arrays and (worker := self._workers.get(number)):
            options |= {"workers": [worker], "allow_other_workers": True}
        digests = self._digests(arrays)
        futures = [self._send(*pair, options) for pair in zip(arrays, digests, strict=True)]
        return self._executor.submit(_run_packed, pickled, *futures, **options)

    def _pack(self, data: object) -> tuple[bytes, list[memoryview]]:
        """Returns the pickle of `data`, and the large arrays that are left out of it."""
        arrays = []

        def stays_inside(buffer: pickle.PickleBuffer) -> bool:
            if self._is_restricted or buffer.raw().nbytes < _LARGE_BYTES:
                return True
            arrays.append(buffer.raw())
            return False

        # Dask requires it, and sends lambdas with it too.
        cloudpickle = importlib.import_module("cloudpickle")
        return cloudpickle.dumps(data, protocol=5, buffer_callback=stays_inside), arrays

    def _digests(self, arrays: list[memoryview]) -> list[bytes]:
        """Hashes the arrays, each only once, since successive tasks mostly hold the same."""
        places = [(np.asarray(array).ctypes.data, array.nbytes) for array in arrays]
        self._hashed = {
            place: self._hashed.get(place) or (array, hashlib.sha256(array).digest())
            for place, array in zip(places, arrays, strict=True)
        }
        return [self._hashed[place][1] for place in places]

    def _send(self, array: memoryview, digest: bytes, options: dict[str, Any]) -> Any:
        """Sends an array to the cluster unless it is there already, and returns its future."""
        future, _ = self._sent.get(digest, (None, 0))
        if future is None or future.status in ("cancelled", "error"):
            with warnings.catch_warnings():
                # Dask's advice is to send the data just once, as is done here.
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(_shared_array, bytes(array), **options)
        self._sent[digest] = future, self._round
        return future


def _shared_array(content: bytes) -> bytes:
    return content


def _run_packed(pickled: bytes, *arrays: bytes) -> Any:
    """Runs a pickled task on copies of the arrays, since a user's function may write to them."""
    return pickle.loads(pickled, buffers=[bytearray(array) for array in arrays])()
