"""Worker processes: the same result as none, and never left behind."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from helpers import BIN, events, noisy, run, saved, shell, to_rsf

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are threads elsewhere")
GATHERS = noisy(np.tile(events(64, 512), (40, 1, 1)))


def eventually(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("it never happened")


def living():
    """The parent of every process that has not ended."""
    parents = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
        except OSError:
            continue
        if state != "Z":
            parents[int(path.parent.name)] = int(parent)
    return parents


@pytest.fixture
def busy():
    """A run and its two workers, with far more work than a test waits for."""
    with open(saved("../in.rsf", GATHERS), "rb") as source:
        process = subprocess.Popen(
            [BIN / "sfhushddtf", "workers=2", "niter=20", "noise=n.rsf"], stdin=source,
            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )  # fmt: skip

    def workers():
        found = [pid for pid, parent in living().items() if parent == process.pid]
        return found if len(found) == 2 else None

    with process:
        yield process, eventually(workers)
        process.kill()


@pytest.mark.parametrize("name", ["fx", "mssa", "ddtf", "wavelet", "emd"])
def test_processes_give_the_result_of_one_worker(name):
    saved("in.rsf", GATHERS[:7, :16, :64])
    done = shell(f"sfhush{name} workers=3 check=n < in.rsf | cat")
    assert (done.status, done.err) == (0, "")
    alone = run(f"sfhush{name} workers=1", to_rsf(GATHERS[:7, :16, :64]))
    np.testing.assert_array_equal(done.data, alone.data)


def test_an_error_in_a_worker_is_one_line():
    saved("in.rsf", GATHERS)
    assert shell("sfhushfx workers=2 fmin=500 < in.rsf > /dev/null").failed("leave no frequency")


@pytest.mark.parametrize("send, number", [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_a_signal_leaves_no_worker(busy, send, number):
    process, workers = busy
    send(process.pid, number)
    assert process.wait() == -number
    assert not set(workers) & set(living())
    assert process.stderr.read() == b""
    assert not os.listdir()


def test_workers_end_when_their_parent_is_killed(busy):
    process, workers = busy
    process.kill()
    eventually(lambda: not set(workers) & set(living()))


def test_a_killed_worker_is_an_error(busy):
    process, workers = busy
    os.kill(workers[0], signal.SIGKILL)
    assert process.wait() == 1
    assert process.stderr.read().decode().startswith("sfhushddtf: a worker was killed")
    assert not set(workers) & set(living())
    assert not os.listdir()
