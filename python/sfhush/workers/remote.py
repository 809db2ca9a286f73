"""What runs on a Dask worker, which may share neither a disk nor a terminal with its client."""

import logging
import tempfile
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from sfhush.errors import HushError
from sfhush.method import Fitted, Method, Panel
from sfhush.report import Report, log
from sfhush.settings import parameters

_kept: dict[int, Report] = {}  # for each thread that is working for a client


def with_messages(job: Callable[[Any], Any], tile: object, level: int) -> tuple[Any, Report]:
    """The job's result, and what it logged, for the client to log."""
    log.addFilter(_keep_for_client)
    log.setLevel(min(level, log.getEffectiveLevel()))
    report = _kept[threading.get_ident()] = Report()
    try:
        return job(tile), report
    finally:
        del _kept[threading.get_ident()]


def _keep_for_client(record: logging.LogRecord) -> bool:
    report = _kept.get(threading.get_ident())
    if report is not None:
        report.messages.append((record.levelno, record.getMessage()))
    return report is None


@dataclass(frozen=True)
class Fitting:
    """A method, with the content of each file that its parameters name."""

    method: Method
    files: dict[str, bytes]
    threads: int | None

    @classmethod
    def of(cls, method: Method, threads: int | None) -> "Fitting":
        files = {}
        for parameter in parameters(type(method)):
            if parameter.rule.file == "in" and (path := vars(method)[parameter.name]):
                try:
                    files[parameter.name] = Path(path).read_bytes()
                except OSError as error:
                    raise HushError(
                        f"cannot read {parameter.key}={path}: {error.strerror}"
                    ) from None
        return cls(method, files, threads)

    def __call__(self, examples: Sequence[Panel]) -> Fitted:
        with tempfile.TemporaryDirectory() as folder:
            copies: dict[str, Any] = {name: str(Path(folder, name)) for name in self.files}
            for name, copy in copies.items():
                Path(copy).write_bytes(self.files[name])
            try:
                return replace(self.method, **copies).fit(examples, self._cores())
            except HushError as error:
                message = str(error)
                for name, copy in copies.items():
                    message = message.replace(copy, str(vars(self.method)[name]))
                raise HushError(message) from None

    def _cores(self) -> int:
        """The cores to learn on: all of the worker's threads, which otherwise take a tile each."""
        from distributed import get_worker

        return self.threads or (1 if self.method.uses_every_core else get_worker().state.nthreads)
