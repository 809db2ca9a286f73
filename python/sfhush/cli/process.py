"""The process round a program."""

import contextlib
import ctypes
import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from sfhush.cli.program import Program


class _Signalled(BaseException):
    pass


def run_process(load: Callable[[], "Program"]) -> NoReturn:
    """`load` imports the program, once the process is set up for it."""
    # Before numpy loads: our workers have a core each, and idle BLAS threads would only spin.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Torch's threads spin for milliseconds at each barrier, which on a busy machine is ruinous.
    os.environ.setdefault("GOMP_SPINCOUNT", "5000")
    _keep_freed_memory()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _interrupt)
    try:
        from sfhush import report
        from sfhush.cli.run import run_program

        if sys.stderr.isatty():
            report.show_bars.set()
        stdin = sys.stdin.buffer if sys.stdin else open(os.devnull, "rb")  # noqa: SIM115
        stdout = open(1, "wb", closefd=False)  # noqa: SIM115
        status = run_program(load(), sys.argv[1:], stdin, stdout, sys.stderr)
    except BrokenPipeError:
        _die_of(signal.SIGPIPE)
    except _Signalled as stop:
        _die_of(stop.args[0])
    sys.stderr.flush()
    os._exit(status)  # without waiting for workers whose results nobody wants


def _interrupt(number: int, frame: FrameType | None) -> None:
    signal.signal(number, signal.SIG_IGN)  # a second Ctrl-C must not cut the clean-up short
    raise _Signalled(number)


def _die_of(number: int) -> NoReturn:
    """As a C program would, so that shells and scons see the cause."""
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)


def _keep_freed_memory() -> None:
    """glibc returns large arrays to the system at once, and faulting them in again is slow."""
    trim_threshold, mmap_threshold = -1, -3
    with contextlib.suppress(AttributeError, OSError):
        libc = ctypes.CDLL(None)
        libc.mallopt(trim_threshold, 2**28)
        libc.mallopt(mmap_threshold, 2**25)
