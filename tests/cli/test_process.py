"""What only a real process shows: imports, signals, pipes and terminals."""

import os
import pty
import select
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import BIN, MARKER, events, noisy, run, saved, shell, to_rsf, to_segy
from sfhush.programs import NAMES

GATHERS = noisy(np.tile(events(64, 512), (40, 1, 1)))


@pytest.mark.parametrize("name", NAMES)
def test_manual(name):
    text = run([name, "--help"]).out.decode()
    assert text.startswith(f"NAME\n    {name}\nDESCRIPTION")
    assert "verb=n [y/n]" in text
    assert run([name], Path(os.devnull)).out.decode() == text
    assert (BIN / name).exists()


def test_torch_is_imported_only_for_a_network():
    script = """
import sys, numpy, sfhush
from sfhush.cli.selfdoc import manual
from sfhush.programs import NAMES, load
for name in NAMES:
    manual(load(name))
for name in ("fx", "mssa", "ddtf", "wavelet", "emd"):
    getattr(sfhush, name)(numpy.random.rand(20, 20))
print(*{"torch", "scipy", "matplotlib"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


def test_a_closed_pipe_ends_silently_and_leaves_nothing():
    saved("in.rsf", GATHERS)
    done = shell("sfhushfx noise=n.rsf < in.rsf | head -c 10")
    assert (done.status, done.err) == (141, "")
    assert os.listdir() == ["in.rsf"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("form", ["rsf", "segy"])
def test_output_starts_early_and_a_signal_leaves_nothing(number, form):
    gather = np.arange(40 * 64) // 64
    stream = to_rsf(GATHERS) if form == "rsf" else to_segy(GATHERS.reshape(-1, 512), fldr=gather)
    half = saved("../half", stream[: len(stream) // 2])
    read_end, write_end = os.pipe()  # we hold the pipe open, so the input never ends
    feeder = subprocess.Popen(["cat", half], stdout=write_end)
    process = subprocess.Popen(
        [BIN / "sfhushfx", "noise=removed", "key=fldr"], stdin=read_end,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    os.close(read_end)
    assert select.select([process.stdout], [], [], 60)[0]
    assert len(process.stdout.read(200_000)) == 200_000
    process.send_signal(number)
    assert process.communicate()[1] == b""
    os.close(write_end)
    feeder.wait()
    assert process.returncode == -number
    assert not os.listdir()


def test_a_terminal():
    main, terminal = pty.openpty()
    manual = subprocess.run([BIN / "sfhushfx"], stdin=terminal, capture_output=True)
    refusal = subprocess.run([BIN / "sfhushfx", "lenf=3"], stdin=terminal, capture_output=True)
    os.close(main)
    os.close(terminal)
    assert (manual.returncode, manual.stdout[:4]) == (0, b"NAME")
    assert refusal.returncode == 1
    assert b"no data on stdin" in refusal.stderr


def test_a_file_size_limit_is_one_line():
    saved("in.rsf", GATHERS)
    assert shell("ulimit -f 100; sfhushfx noise=n.rsf < in.rsf > out.rsf").failed("File too large")
    assert sorted(os.listdir()) == ["in.rsf", "out.rsf"]


def test_a_chain_of_programs():
    done = shell(
        "sfhushsynth n3=1 | sfhushnoise | sfhushconvert format=segy "
        "| sfhushfx | sfhushconvert format=rsf"
    )
    assert (done.status, done.err) == (0, "")
    assert len(done.out.partition(MARKER)[2]) == 4 * 40 * 500


@pytest.mark.parametrize("name", ["sfhush", "sfhushconvert", "sfhushplot", "sfhushspec"])
@pytest.mark.parametrize("pipe", [False, True])
def test_the_program_before_has_failed(name, pipe):
    done = run([name], b"", pipe=pipe)
    assert done.failed("empty")
    assert done.out == b""
    assert run([name], Path(os.devnull), to="clean.sgy").failed("empty")
