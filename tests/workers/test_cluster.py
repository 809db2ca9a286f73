"""Against a real scheduler and worker processes, all on loopback."""

import json
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from helpers import BIN, environment, events, from_rsf, noisy, run, saved
from sfhush.neural.runtime.device import Backend
from sfhush.programs import checkpoint
from sfhush.workers.cluster import Cluster

distributed = pytest.importorskip("distributed")
GATHERS = noisy(np.tile(events(64, 256), (60, 1, 1)))


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def cluster(tmp_path):
    def start(*words):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": environment()}
        quiet["cwd"] = tmp_path  # the client's files are not theirs
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(
            subprocess.Popen([BIN / "dask", *words, *local, "--scheduler-file", note], **quiet)
        )

    processes, note = [], tmp_path / "scheduler.json"
    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        wait_for(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def start_run(address):
    """Stopped mid-run by a full pipe, until its output is read."""
    with saved("in.rsf", GATHERS).open("rb") as source:
        process = subprocess.Popen(
            [BIN / "sfhushmssa", f"scheduler={address}", "noise=n.rsf"],
            stdin=source, stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0,
        )  # fmt: skip
    start = b""
    while len(start) < 300_000:
        chunk = process.stdout.read(2**16)
        assert chunk, process.stderr.read()
        start += chunk
    return process, start


def check_that_networks_run_on_the_workers(address, monkeypatch):
    training, remote = "sfhushtae epochs=1 patches=4 batch=2 filters=4", f"scheduler={address}"
    local = run(f"{training} verb=y", GATHERS[0])
    with monkeypatch.context() as login_node:
        login_node.setattr(Backend, "choose", lambda *_: pytest.fail("the client chose a device"))
        done = run(f"{training} verb=y save=model {remote}", GATHERS[0])
        np.testing.assert_array_equal(done.data, local.data)
        assert "keeping epoch 1" in done.err
        assert done.err == local.err
        again = run(f"sfhushtae model=model {remote}", GATHERS[0])
        np.testing.assert_array_equal(again.data, local.data)
        assert run(f"sfhushsim model=model {remote}", GATHERS[0]).failed(": model is a model for")
        assert run(f"sfhushtae model=gone {remote}", GATHERS[0]).failed("model=gone")
        assert run(f"sfhushdip device=cuda:99 {remote}", GATHERS[0]).failed("not available")


def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(cluster, monkeypatch):
    address, processes = cluster
    for command in ("sfhush adapt=2 passes=1", "sfhushfx dim=3 tile=32"):
        local = run(command, GATHERS[:3]).data
        np.testing.assert_array_equal(
            run(f"{command} scheduler={address}", GATHERS[:3]).data, local
        )
    check_that_networks_run_on_the_workers(address, monkeypatch)
    assert run(f"sfhushfx fmin=500 scheduler={address}", GATHERS[0]).failed("no frequency")

    process, start = start_run(address)
    processes[1].kill()
    rest, err = process.communicate(timeout=120)
    assert (process.returncode, err) == (0, b"")
    np.testing.assert_array_equal(from_rsf(start + rest), run("sfhushmssa", GATHERS).data)

    Path("n.rsf").unlink()
    process, _ = start_run(address)
    processes[0].kill()
    err = process.communicate(timeout=120)[1].decode()
    assert process.returncode == 1
    assert err.count("\n") == 1
    assert address in err
    assert not Path("n.rsf").exists()


def test_an_unreachable_scheduler():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = run(f"sfhushfx scheduler={address}", GATHERS[0])
    assert done.failed("cannot reach", address)
    assert done.out == b""


def test_a_job_on_a_cluster_goes_on_where_it_stopped(cluster, monkeypatch):
    saved("in.rsf", GATHERS[:12])
    command = f"sfhushfx input=in.rsf output=out.rsf top=0.3 scheduler={cluster[0]}"
    results, fetch = [], Cluster.result

    def result(self, future):
        results.append(future)
        if len(results) == 7:
            raise ConnectionError("lost")
        return fetch(self, future)

    monkeypatch.setattr(Cluster, "result", result)
    monkeypatch.setattr(checkpoint, "_LEAST_INTERVAL", 0)
    monkeypatch.setattr(checkpoint, "_MOST_COST", np.inf)
    assert run(command).failed("the work so far is kept")
    assert "tiles finished: 5," in run(command).err  # the first result was the fit
    expected = run("sfhushfx top=0.3", GATHERS[:12]).data
    assert from_rsf(Path("out.rsf")).tobytes() == expected.tobytes()
