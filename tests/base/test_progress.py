import itertools
from types import SimpleNamespace

import pytest

from schlaufen._base import progress


@pytest.mark.parametrize(
    ("wall", "used", "is_long"),
    [(0.02, 0.02, True), (0.02, 0.0002, False), (0.0004, 0.0004, False), (0.001, 0.02, False)],
    ids=["slow work", "a busy machine", "a thread's start", "other threads at work"],
)
def test_only_the_work_itself_counts_toward_a_long_run(wall, used, is_long, monkeypatch):
    clocks = {"perf_counter": itertools.count(0, wall), "process_time": itertools.count(0, used)}
    fake = SimpleNamespace(**{name: clock.__next__ for name, clock in clocks.items()})
    monkeypatch.setattr(progress, "time", fake)
    result, seconds = progress.timed(lambda: "done", 10**6)
    assert (result, seconds > 1800) == ("done", is_long)
