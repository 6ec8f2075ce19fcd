import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from schlaufen._base import machine

ARCS = Path(__file__).parents[2] / "examples" / "simulated_village" / "arcs.csv"
COMMAND = [sys.executable, "-m", "schlaufen"]
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Linux's files and signals")


@pytest.mark.parametrize(
    ("own", "files"),
    [
        (
            "0::/jobs/7/step",
            {
                "jobs/7/step/memory.max": "max",
                "jobs/7/memory.max": "1000000",
                "jobs/7/step/cpu.max": "max 100000",
                "jobs/cpu.max": "50000 100000",
            },
        ),
        (
            "4:memory:/jobs/7\n3:cpu,cpuacct:/jobs/7",
            {
                "memory/jobs/memory.limit_in_bytes": "1000000",
                "cpu/cpu.cfs_quota_us": "-1",
                "cpu/cpu.cfs_period_us": "100000",
                "cpu/jobs/7/cpu.cfs_quota_us": "50000",
                "cpu/jobs/7/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)
def test_the_limits_of_a_nested_control_group(own, files, tmp_path, monkeypatch):
    for name, text in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    for name in ("_granted_memory", "_granted_cores"):
        monkeypatch.setattr(machine, name, getattr(machine, name).__wrapped__)
    assert (machine.total_memory(), machine.n_cores()) == (1_000_000, 1)


def test_ulimit():
    code = "from schlaufen._base.machine import *; print(total_memory())"
    shell = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", sys.executable, "-c", code]
    assert int(subprocess.check_output(shell)) == 2_048_000_000


def test_output_to_dev_stdout_joins_a_redirected_log(tmp_path):
    with (tmp_path / "log").open("wb", buffering=0) as log:
        log.write(b"before\n")
        subprocess.run([*COMMAND, "fit", ARCS, "--output", "/dev/stdout"], stdout=log, check=True)
        log.write(b"after\n")
    lines = (tmp_path / "log").read_text().splitlines()
    assert (lines[0], lines[1][:10], lines[-1]) == ("before", "Null model", "after")


def test_termination_leaves_no_file(tmp_path):
    long_run = ["sample", ARCS, "--steps", str(10**10), "--seed", "0", "-o", tmp_path / "out.csv"]
    with subprocess.Popen([*COMMAND, *long_run]) as process:
        while not os.listdir(tmp_path) and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.2)
        process.terminate()
    assert (process.returncode, os.listdir(tmp_path)) == (128 + signal.SIGTERM, [])
