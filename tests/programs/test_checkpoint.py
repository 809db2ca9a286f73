"""A job with input= and output= goes on after it is stopped, to the same bytes."""

import contextlib
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from helpers import environment, events, from_rsf, noisy, run, saved, to_rsf, to_segy
from lines import line
from sfhush.neural.tae.method import Tae
from sfhush.pipeline.job import Job
from sfhush.programs import checkpoint

DATA, EACH = noisy(np.tile(events(16, 48), (12, 1)), 0.5), np.arange(192)
SHOTS = to_segy(DATA, fldr=EACH // 16 + 1, offset=EACH % 16 * 10)
CELLS = np.indices((60, 36)).reshape(2, -1)
LINE = line(132, 4, 64, static=1, strength=0.2)
LINE_TRACES = LINE.recorded(0.3).reshape(-1, 64)
JOBS = {
    "shots": (SHOTS, "top=0.05 band=0,0,60,90"),
    "a line in tiles": (to_segy(DATA, cdp=EACH), "tile=32"),
    "two sensors": (to_segy(DATA, trid=11 + EACH % 2), "tile=32"),
    "amounts from a file": (SHOTS, "amount=share.rsf format=su"),
    "RSF": (to_rsf(DATA.reshape(12, 16, -1)), ""),
    "a cube": (
        to_segy(noisy(np.zeros((2160, 16))), iline=CELLS[0] + 1, xline=CELLS[1] + 1),
        "dim=3 tile=32",
    ),
    "common offsets": (to_segy(LINE_TRACES, **LINE.headers), "domain=offset tile=32"),
    "shots by channels": (to_segy(LINE_TRACES, **LINE.headers), "dim=3 tile=32"),
}
FILES = "input=in output=clean noise=noise"


class Stopper:
    """Counts the tiles that are denoised, and fails after `limit` of them."""

    def __init__(self, monkeypatch):
        self.count, self.limit, denoise = 0, None, Job.__call__

        def counted(job, tile):
            if self.count == self.limit:
                raise MemoryError
            self.count += 1
            return denoise(job, tile)

        monkeypatch.setattr(Job, "__call__", counted)
        monkeypatch.setattr(checkpoint, "_LEAST_INTERVAL", 0)
        monkeypatch.setattr(checkpoint, "_MOST_COST", np.inf)
        monkeypatch.setattr(os, "fsync", lambda descriptor: None)

    def run(self, command, limit=None):
        self.count, self.limit = 0, limit
        return run(command)


@pytest.fixture
def stopper(monkeypatch):
    return Stopper(monkeypatch)


def taken(*names):
    """The outputs' bytes, which are then deleted. An RSF header differs by its date."""
    contents = []
    for path in map(Path, names):
        binary = Path(f"{path}@")
        is_rsf = binary.exists() or path.suffix == ".rsf"
        contents.append(from_rsf(path).tobytes() if is_rsf else path.read_bytes())
        path.unlink()
        binary.unlink(missing_ok=True)
    return contents


@pytest.mark.parametrize("name", JOBS)
def test_no_tile_is_done_twice_and_the_bytes_are_the_same(name, stopper):
    data, words = JOBS[name]
    saved("in", data)
    saved("share.rsf", np.linspace(0, 1, DATA.size).reshape(DATA.shape))
    command = f"sfhushfx {FILES} {words} workers=1"
    unbroken = stopper.run(command)
    tiles, expected = stopper.count, taken("clean", "noise")
    for limit in (1, 2, 2):
        assert "the work so far is kept" in stopper.run(command, limit).err
        assert not {"clean", "noise"} & set(os.listdir())
    resumed = stopper.run(command)
    assert (resumed.status, stopper.count) == (0, tiles - 5)
    assert "tiles finished: 5," in resumed.err and resumed.err.endswith(unbroken.err)
    assert taken("clean", "noise") == expected
    assert sorted(os.listdir()) == ["in", "share.rsf"]


@pytest.mark.parametrize("limit", [0, 3])
def test_a_model_is_not_trained_again(stopper, monkeypatch, limit):
    saved("in", SHOTS)
    command = f"sfhushtae {FILES} epochs=1 patches=4 batch=2 save=model curve=loss.rsf workers=1"
    assert stopper.run(command).status == 0
    expected = taken("clean", "noise", "model", "loss.rsf")
    assert stopper.run(command, limit).status == 1
    monkeypatch.setattr(Tae, "train", None)
    assert stopper.run(command).status == 0
    assert taken("clean", "noise", "model", "loss.rsf") == expected


def rewrite_input():
    before = os.stat("in")
    saved("in", SHOTS[:4000] + b"\x3f" + SHOTS[4001:])
    os.utime("in", ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    ("change", "words", "cause"),
    [
        (rewrite_input, "", "the file in changed"),
        (lambda: saved("top.rsf@", bytes(DATA[:, 0].nbytes)), "", "the file top.rsf changed"),
        (lambda: None, "lenf=3", "lenf= changed"),
        (lambda: setattr(checkpoint, "__version__", "99"), "", "the version changed"),
        (lambda: saved("clean.checkpoint/state.json", b"{"), "", "damaged"),
        (lambda: next(Path().glob(".noise.*")).unlink(), "", "missing"),
        (lambda: os.truncate(next(Path().glob(".clean.*")), 9), "", "damaged"),
        (lambda: next(Path().glob("*/tile-*")).unlink(), "", "missing"),
    ],
)
def test_another_job_starts_afresh(stopper, monkeypatch, change, words, cause):
    monkeypatch.setattr(checkpoint, "__version__", checkpoint.__version__)
    saved("in", SHOTS)
    saved("top.rsf", b'n1=192 data_format=native_float in="top.rsf@"')
    saved("top.rsf@", np.full(192, 0.1, "f4").tobytes())
    command = f"sfhushfx {FILES} top=top.rsf workers=1"
    stopper.run(command, 4)
    change()
    done = stopper.run(f"{command} {words}")
    assert "starting afresh" in done.err and cause in done.err and stopper.count == 12
    assert taken("clean", "noise")[0] == run(f"sfhushfx top=top.rsf {words}", Path("in")).out
    assert sorted(os.listdir()) == ["in", "top.rsf", "top.rsf@"]


def test_a_failure_before_any_work_leaves_nothing(stopper):
    saved("in", SHOTS)
    assert stopper.run(f"sfhushfx {FILES} workers=1", 0).failed("out of memory")
    assert os.listdir() == ["in"]


def start(words, before=""):
    """A real process that saves its state after every tile."""
    code = (
        f"{before}from sfhush.programs import checkpoint as c, main;"
        "c._LEAST_INTERVAL, c._MOST_COST = 0, 1e9; main.sfhushfx()"
    )
    command = [sys.executable, "-c", code, *words.split()]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment())


@pytest.fixture
def long_job():
    """The outputs of an unbroken run."""
    numbers = np.arange(16 * 150)
    data = noisy(np.tile(events(16, 48), (150, 1)), 0.5)
    saved("in", to_segy(data, fldr=numbers // 16 + 1, offset=numbers % 16 * 10))
    assert run(f"sfhushfx {FILES}").status == 0
    return taken("clean", "noise")


def written():
    return max((entry.stat().st_size for entry in Path().glob(".clean.*")), default=0)


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="it needs SIGKILL")
def test_killed_at_random_moments(long_job):
    rng = random.Random(0)
    for share in sorted(rng.uniform(0.1, 0.7) for _ in range(3)):
        with start(f"{FILES} workers=2") as process:
            while process.poll() is None:
                with contextlib.suppress(FileNotFoundError):
                    if written() > share * len(long_job[0]):
                        break
                time.sleep(rng.uniform(0, 0.004))
            process.kill()
        assert process.returncode == -signal.SIGKILL and not Path("clean").exists()
    saved(".noise.0123abcd.partial", b"from a run that was killed as it started")
    assert "resuming" in run(f"sfhushfx {FILES}").err
    assert taken("clean", "noise") == long_job and os.listdir() == ["in"]


def test_a_full_disk(long_job):
    pytest.importorskip("resource")
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (300_000, 300_000));"
    with start(FILES, limit) as process:
        said = process.stderr.read()
    assert process.returncode == 1 and "File too large; the work so far is kept" in said
    assert not Path("clean").exists()
    assert "resuming" in run(f"sfhushfx {FILES}").err
    assert taken("clean", "noise") == long_job and os.listdir() == ["in"]
