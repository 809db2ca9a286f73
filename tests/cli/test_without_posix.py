"""Whole programs in a process that lacks what Windows lacks."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import events, from_rsf, noisy, run, saved, segy_parts, to_rsf, to_segy

GATHERS = noisy(np.tile(events(24, 48), (4, 1, 1)))
# `fcntl` and `pwd` go for our own code, since the libraries choose theirs by the system's name.
TAKE_AWAY = """
import builtins, ctypes, os, select, signal, sys
import concurrent.futures, multiprocessing, random, subprocess, tempfile, threading

absent = {
    signal: "SIGHUP SIGPIPE SIGCHLD SIGKILL SIGALRM SIGQUIT SIGUSR1 SIG_BLOCK SIG_SETMASK "
            "pthread_sigmask pthread_kill setitimer alarm",
    os: "fork forkpty sched_getaffinity sched_setaffinity getuid geteuid getgid "
        "getpgid setsid killpg nice wait WNOHANG mkfifo memfd_create pread pwrite sysconf "
        "getloadavg statvfs fchmod posix_spawn",
    select: "poll epoll",
}
for module, names in absent.items():
    for name in names.split():
        vars(module).pop(name, None)
for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
    os.environ.pop(name, None)


class CDLL(ctypes.CDLL):
    def __init__(self, name, *others, **keywords):
        if name is None:
            raise TypeError("argument of type 'NoneType' is not iterable")
        super().__init__(name, *others, **keywords)


def limited_import(name, scope=None, *others, real=builtins.__import__, **keywords):
    importer = (scope or {}).get("__name__", "")
    if name in ("fcntl", "pwd", "resource", "termios") and importer.startswith(("sfhush", "getp")):
        raise ModuleNotFoundError(name)
    return real(name, scope, *others, **keywords)


ctypes.CDLL, builtins.__import__ = CDLL, limited_import
"""
PROGRAM = "from sfhush.programs.main import main\nmain(sys.argv.pop(1))"


def command(words):
    return [sys.executable, "-c", TAKE_AWAY + PROGRAM, *words.split()]


def bare(words, data=b""):
    done = subprocess.run(command(words), input=data, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def test_every_manual():
    script = """
from sfhush.cli.selfdoc import manual
from sfhush.programs import NAMES, load
assert all(f"\\n    {name} " in manual(load(name)) for name in NAMES)
"""
    subprocess.run([sys.executable, "-c", TAKE_AWAY + script], check=True)
    assert bare("sfhush --help").startswith(b"NAME")


def test_every_byte_survives_stdin_and_stdout():
    line_ends = np.frombuffer(b"\r\n\x1a\x3f\n\n\r\x3f" * 20, ">f4").reshape(4, 10)
    assert bare("sfhushconvert", to_segy(line_ends)) == to_segy(line_ends)


@pytest.mark.parametrize("words", ["sfhushfx", "sfhush adapt=0 bf16=n"])
def test_a_denoiser_with_several_workers(words):
    expected = run(f"{words} workers=1", GATHERS).data
    result = from_rsf(bare(f"{words} workers=3 threads=3", to_rsf(GATHERS)))
    np.testing.assert_allclose(result, expected, atol=1e-4)


def test_a_session_with_no_redirection():
    bare("sfhushsynth n1=64 n2=16 n3=2 times=0.1 format=segy output=clean.sgy")
    bare("sfhushnoise input=clean.sgy output=noisy.sgy")
    bare("sfhushfx input=noisy.sgy output=out.sgy noise=removed.sgy workers=2")
    bare("sfhushqc input=noisy.sgy denoised=out.sgy output=qc.png dpi=30")
    before, after, removed = (
        segy_parts(Path(f"{name}.sgy").read_bytes(), 64)[2] for name in ("noisy", "out", "removed")
    )
    assert removed.any()
    np.testing.assert_allclose(after + removed, before, atol=1e-6)
    assert Path("qc.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("stop", ["closed pipe", "Ctrl-C"])
def test_an_early_end_is_silent_and_leaves_nothing(stop):
    saved("in.rsf", np.tile(GATHERS, (100, 1, 1)))
    process = subprocess.Popen(
        command("sfhushfx input=in.rsf noise=n.rsf workers=2"),
        stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    assert process.stdout.read(10)
    if stop == "Ctrl-C":
        process.send_signal(signal.SIGINT)
    else:
        process.stdout.close()
    assert process.stderr.read() == b""
    assert process.wait() == (-signal.SIGINT if stop == "Ctrl-C" else 141)
    assert os.listdir() == ["in.rsf"]
