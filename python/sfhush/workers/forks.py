"""Workers that are forked processes, for methods whose many small steps hold the interpreter."""

import os
import pickle
import select
import signal
import struct
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from sfhush.errors import HushError

_MESSAGE = struct.Struct("i")  # the descriptor of a tray; pipes pass so few bytes whole
_THREADS = Path("/proc/self/task")
_MOST_WORKERS = 512  # each costs a descriptor
_NEEDED = (
    (os, ("fork", "memfd_create", "WNOHANG")),
    (select, ("poll",)),
    (signal, ("SIGCHLD", "SIGKILL", "pthread_sigmask")),
)


def can_fork() -> bool:
    """Whether workers can be forked, which is only on Linux. Elsewhere they are threads."""
    has_calls = all(hasattr(module, name) for module, names in _NEEDED for name in names)
    if not has_calls or not _THREADS.is_dir() or "torch" in sys.modules:
        return False
    try:
        import resource
    except ImportError:
        return False
    return (
        len(os.listdir(_THREADS)) == 1  # a fork would inherit the locks of any other thread
        and signal.getsignal(signal.SIGCHLD) == signal.SIG_DFL  # or we cannot wait for workers
        and resource.getrlimit(resource.RLIMIT_FSIZE)[0] == resource.RLIM_INFINITY  # for trays
    )


@dataclass(frozen=True)
class Ticket:
    forks: "Forks"
    tray: int

    def done(self) -> bool:
        return self.forks.holds_result(self.tray, wait=0)


class Forks:
    """Forked workers. Tiles and results pass in trays: files in memory, far faster than pipes."""

    def __init__(self, job: Callable[[Any], Any], workers: int) -> None:
        self._job, self._most = job, min(workers, _MOST_WORKERS)
        self._trays = [os.memfd_create("sfhush") for _ in range(self.room() + 1)]
        self._free = list(self._trays)
        self._finished: set[int] = set()
        self._orders, self._reports = os.pipe(), os.pipe()
        self._reported = select.poll()
        self._reported.register(self._reports[0], select.POLLIN)
        self._workers: list[int] = []

    def room(self) -> int:
        return self._most + 2

    def submit(self, tile: object) -> Ticket:
        if len(self._workers) < self._most:
            self._start_worker()
        tray = self._free.pop()
        _put(tray, tile)
        os.write(self._orders[1], _MESSAGE.pack(tray))
        return Ticket(self, tray)

    def holds_result(self, tray: int, wait: int) -> bool:
        """Whether the result has come, waiting at most `wait` milliseconds for each report."""
        while tray not in self._finished and self._reported.poll(wait):
            self._finished.update(_MESSAGE.unpack(os.read(self._reports[0], _MESSAGE.size)))
        return tray in self._finished

    def result(self, ticket: Ticket) -> Any:
        while not self.holds_result(ticket.tray, wait=200):
            self._check_workers()
        outcome = _take(ticket.tray)
        self._finished.remove(ticket.tray)
        self._free.append(ticket.tray)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        for worker in self._workers:
            os.kill(worker, signal.SIGKILL)
        for worker in self._workers:
            os.waitpid(worker, 0)
        for descriptor in (*self._trays, *self._orders, *self._reports):
            os.close(descriptor)

    def _start_worker(self) -> None:
        # A signal just after the fork would make the worker run its parent's clean-up.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        try:
            self._workers.append(os.fork() or self._serve(mask))
        except OSError as error:
            raise HushError(f"cannot start a worker: {error.strerror}; lower workers=") from None
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _serve(self, mask: set[int | signal.Signals]) -> NoReturn:
        try:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            for parents_end in (self._orders[1], self._reports[0]):
                os.close(parents_end)  # so that the pipes break if the parent dies
            while order := os.read(self._orders[0], _MESSAGE.size):
                (tray,) = _MESSAGE.unpack(order)
                try:
                    _put(tray, self._job(_take(tray)))
                except Exception as error:
                    _put(tray, error)
                os.write(self._reports[1], order)
        finally:
            os._exit(1)

    def _check_workers(self) -> None:
        for worker in self._workers:
            if os.waitpid(worker, os.WNOHANG)[0]:
                self._workers.remove(worker)
                raise HushError("a worker was killed; if memory ran out, lower workers= or tile=")


def _put(tray: int, item: object) -> None:
    with open(tray, "wb", closefd=False) as file:
        file.seek(0)
        pickle.dump(item, file, protocol=5)


def _take(tray: int) -> Any:
    with open(tray, "rb", closefd=False) as file:
        file.seek(0)
        return pickle.load(file)
