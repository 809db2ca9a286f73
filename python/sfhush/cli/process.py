"""The process round a program, on POSIX systems and on Windows."""

import contextlib
import ctypes
import errno
import io
import os
import signal
import sys
from collections.abc import Callable
from types import FrameType
from typing import TYPE_CHECKING, Any, NoReturn

from sfhush.workers.cores import configure_threads

if TYPE_CHECKING:
    from sfhush.cli.program import Program

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # no system has all four
_CLOSED_PIPE_STATUS = 141  # what a POSIX shell reports for SIGPIPE


class _Signalled(BaseException):
    pass


class _WindowsStdout(io.FileIO):
    """Raises BrokenPipeError when the reader has gone; Windows calls that an invalid argument."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError from None
            raise


def run_process(load: Callable[[], "Program"]) -> NoReturn:
    """Set the process up, run the program that `load` imports, and exit with its status."""
    configure_threads()
    _keep_freed_memory()
    for number in (getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _interrupt)
    try:
        from sfhush import report
        from sfhush.cli.run import run_program
        from sfhush.files import is_terminal

        if is_terminal(sys.stderr):
            report.show_bars.set()
        # Python puts the descriptor of any binary file in binary mode, which Windows needs.
        stdin = sys.stdin.buffer if sys.stdin else open(os.devnull, "rb")  # noqa: SIM115
        raw = io.FileIO if hasattr(signal, "SIGPIPE") else _WindowsStdout
        stdout = io.BufferedWriter(raw(1, "wb", closefd=False))
        status = run_program(load(), sys.argv[1:], stdin, stdout, sys.stderr)
    except BrokenPipeError:
        if hasattr(signal, "SIGPIPE"):
            _die_of(signal.SIGPIPE)
        os._exit(_CLOSED_PIPE_STATUS)
    except _Signalled as stop:
        _die_of(stop.args[0])
    sys.stderr.flush()
    os._exit(status)  # without waiting for workers whose results nobody wants


def _interrupt(number: int, frame: FrameType | None) -> None:
    signal.signal(number, signal.SIG_IGN)  # a second Ctrl-C must not cut the clean-up short
    raise _Signalled(number)


def _die_of(number: int) -> NoReturn:
    """End by a signal as a C program would, so that shells and scons see the cause."""
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)


def _keep_freed_memory() -> None:
    """Stop glibc returning large arrays to the system, since faulting them in again is slow."""
    trim_threshold, mmap_threshold = -1, -3
    with contextlib.suppress(AttributeError, OSError, TypeError):  # macOS, and Windows
        libc = ctypes.CDLL(None)
        libc.mallopt(trim_threshold, 2**28)
        libc.mallopt(mmap_threshold, 2**25)
