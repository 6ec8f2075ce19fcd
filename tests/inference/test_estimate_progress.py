"""What a running estimate says of the work that is left."""

import itertools
from types import SimpleNamespace

import pytest

import schlaufen as sl
from reference import random_network
from schlaufen._base.progress import Progress
from schlaufen._inference.study import task_runner

NETWORK = random_network(30, 0.2, 0)


def test_the_bar_follows_the_work_that_is_left(monkeypatch):
    shown, advance = [], Progress.advance

    def record(progress, count):
        advance(progress, count)
        shown.append((progress._done, progress._total))

    monkeypatch.setattr(Progress, "advance", record)
    sl.estimate(NETWORK, "reciprocity", rng=1, workers=1, max_draws=10**6)
    work = shown[-1][0]
    assert all(done <= total for done, total in shown)
    assert all(work / 2 < total < 2 * work for done, total in shown if done > work / 2)


def test_a_long_run_says_so_before_its_first_round_ends(monkeypatch):
    monkeypatch.setattr(task_runner, "_PATIENCE_SECONDS", 1)
    with pytest.raises(sl.LongRunWarning, match="this run may take"):
        sl.estimate(NETWORK, "reciprocity", rng=1, workers=1, steps=10**11)


def test_plot_nulls_refuses_an_estimate_by_name():
    fit = sl.estimate(NETWORK, "reciprocity", rng=1)
    with pytest.raises(sl.InputError, match="EstimateResult"):
        sl.plot_nulls([fit])


def test_rounds_that_add_up_to_a_long_run_say_so(monkeypatch):
    clock = itertools.count(0, 10).__next__
    monkeypatch.setattr(
        task_runner, "time", SimpleNamespace(perf_counter=clock, process_time=clock)
    )
    with task_runner.TaskRunner(1, Progress(0, False)) as runner:
        runner.run([lambda watcher: None], 1)
        with pytest.raises(sl.LongRunWarning, match="minutes"):
            [runner.run([lambda watcher: None], 1) for _ in range(10)]
